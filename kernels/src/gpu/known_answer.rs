//! The test that a device must pass before it is trusted: drivers have bugs, and some end a long loop
//! without a word. It runs every shader, on the longest codes among others.

use std::sync::{Mutex, PoisonError};

use pdcch_crc::{Gold, Payload};

use super::Gpu;
use super::kernel::Kernel;
use crate::{Backend, Code, Cpu, Error, Finding, Group, Job, Message, RntiFilter, Sequence, Work};

const PAYLOAD: [u64; 3] = [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb];
const RNTI: u16 = 0x4601;
const SCRAMBLING: Option<Sequence> = Some(Sequence { c_init: 0x4601_01f4, offset: 1234 });
const FIELDS: [[u32; 2]; 3] = [[0, 1], [25, 13], [60, 64]];

pub(super) fn check(gpu: &Gpu) -> Result<(), Error> {
    let require = |is_right: bool, task: &str| {
        let wrong = || gpu.device.fail(format!("it gives a wrong result when {task} the known answer"));
        is_right.then_some(()).ok_or_else(wrong)
    };
    let longest = Code::MAX_PAYLOAD_BITS;
    let codes = [
        Code::polar(39, 216)?,
        Code::polar(longest, 1728)?,
        Code::tail_biting(27, 288)?,
        Code::tail_biting(longest, 576)?,
    ];
    let messages = codes.each_ref().map(|code| Message {
        code,
        payload: Payload::from_words(PAYLOAD, code.payload_bits()),
        rnti: RNTI,
        scrambling: SCRAMBLING,
    });
    let cpu = Cpu::new().with_threads(1);
    let words = codewords(&cpu, &messages)?;

    let (mut starts, mut groups, mut start) = (Vec::new(), Vec::new(), 0);
    for (index, code) in (0..).zip(&codes) {
        let job = Job { tag: index, source: index, scrambling: SCRAMBLING, rntis: RntiFilter::Any };
        groups.push(Group { code: code.clone(), jobs: vec![job] });
        starts.push(start);
        start += 64 * code.codeword_words();
    }
    let soft_bits = received(&words);
    for list in Kernel::LISTS {
        let work = Work { soft_bits: &soft_bits, starts: &starts, groups: &groups, rnti_sets: &[], list };
        let found = findings(gpu, &work)?;
        let is_found =
            |sent: &Message<'_>| found.iter().any(|it| (it.payload, it.rnti) == (sent.payload, RNTI));
        require(messages.iter().all(is_found) && found == findings(&cpu, &work)?, "decoding")?;
    }

    require(codewords(gpu, &messages)? == words, "encoding")?;

    let payload = Payload::from_words(PAYLOAD, longest);
    let mut values = [[0]; FIELDS.len()];
    gpu.split(&[payload], &FIELDS, &mut values.each_mut().map(|column| &mut column[..]))?;
    require(
        values == FIELDS.map(|[offset, width]| [payload.field(offset as usize, width as usize)]),
        "splitting",
    )
}

fn codewords(backend: &dyn Backend, messages: &[Message<'_>]) -> Result<Vec<u64>, Error> {
    let mut words = vec![0; messages.iter().map(|message| message.code.codeword_words()).sum()];
    backend.encode(messages, &mut words).map(|()| words)
}

/// The bits of `words` with noise that turns one in six of them.
fn received(words: &[u64]) -> Vec<i8> {
    let mut noise = Gold::new(1);
    let bits = words.iter().flat_map(|word| (0..64).map(move |bit| word >> bit & 1 == 1));
    bits.map(|bit| (if bit { -21 } else { 21 }) + (noise.next_word() % 65) as i8 - 32).collect()
}

fn findings(backend: &dyn Backend, work: &Work<'_>) -> Result<Vec<Finding>, Error> {
    let findings = Mutex::new(Vec::new());
    backend.decode(work, &|_, run| {
        findings.lock().unwrap_or_else(PoisonError::into_inner).extend_from_slice(run)
    })?;
    let mut findings = findings.into_inner().unwrap_or_else(PoisonError::into_inner);
    findings.sort_by_key(|finding| finding.tag);
    Ok(findings)
}
