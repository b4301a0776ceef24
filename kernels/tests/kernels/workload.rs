//! Seeded batches of noisy, empty and extreme candidates.

use std::sync::{Arc, Mutex};

use pdcch_crc::Payload;
use pdcch_kernels::*;
use proptest::prelude::{Strategy, any, prop_oneof};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

pub const LISTS: [ListSize; 4] = [ListSize::One, ListSize::Two, ListSize::Four, ListSize::Eight];

/// Every NR PDCCH code.
pub fn nr_codes() -> Vec<Arc<Code>> {
    let sizes = (12..=140).flat_map(|a| [1, 2, 4, 8, 16].map(|level| (a, 108 * level)));
    sizes.filter(|(a, e)| a + 24 <= *e).map(|(a, e)| Code::polar(a, e).unwrap()).collect()
}

/// Every LTE PDCCH code up to 80 bits.
pub fn lte_codes() -> Vec<Arc<Code>> {
    let sizes = (8..=80).flat_map(|a| [1, 2, 4, 8].map(|level| (a, 72 * level)));
    sizes.filter(|(a, e)| a + 16 <= *e).map(|(a, e)| Code::tail_biting(a, e).unwrap()).collect()
}

/// Codes of any size, as the sidelink and the EPDCCH have them.
pub fn any_code() -> impl Strategy<Value = Arc<Code>> {
    let spare_bits = prop_oneof![0..64_usize, 0..700_usize, 0..8000_usize];
    (any::<bool>(), 1..=140_usize, spare_bits).prop_filter_map("no such code", |(polar, a, spare)| {
        if polar { Code::polar(a, a + 24 + spare).ok() } else { Code::tail_biting(a, a + 16 + spare).ok() }
    })
}

pub struct Workload {
    rng: Xoshiro256PlusPlus,
    /// The seed that the jobs of a group share, as those of a cell do, and whether they all start at 0.
    cell: Option<(u32, bool)>,
    pub soft_bits: Vec<i8>,
    pub starts: Vec<usize>,
    pub groups: Vec<Group>,
    pub rnti_sets: Vec<RntiSet>,
}

impl Workload {
    pub fn new(seed: u64) -> Self {
        let rnti_sets = vec![(0..=u16::MAX).step_by(2).collect(), RntiSet::new()];
        let rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self { rng, cell: None, soft_bits: Vec::new(), starts: Vec::new(), groups: Vec::new(), rnti_sets }
    }

    pub fn message<'a>(&mut self, code: &'a Code) -> Message<'a> {
        let rng = &mut self.rng;
        let offset = if rng.random_bool(0.3) { rng.random_range(0..7000) } else { 0 };
        let own = rng.random_bool(0.8).then_some(Sequence { c_init: rng.random(), offset });
        let shared = |(c_init, from_start)| Sequence { c_init, offset: if from_start { 0 } else { offset } };
        Message {
            code,
            payload: Payload::from_words(rng.random(), code.payload_bits()),
            rnti: rng.random(),
            scrambling: self.cell.map(shared).or(own),
        }
    }

    /// Adds a group of `count` jobs.
    pub fn add(&mut self, code: &Arc<Code>, count: usize) {
        self.cell = self.rng.random_bool(0.3).then(|| self.rng.random());
        let jobs = (0..count).map(|_| self.job(code)).collect();
        self.groups.push(Group { code: Arc::clone(code), jobs });
    }

    fn job(&mut self, code: &Code) -> Job {
        let message = self.message(code);
        let mut words = vec![0; code.codeword_words()];
        Cpu::new().encode(&[message], &mut words).unwrap();
        let rng = &mut self.rng;
        // Around the noise at which the code starts to fail.
        let rate = (code.payload_bits() + 24) as f32 / code.coded_bits() as f32;
        let sigma = rng.random_range(0.4..0.8) / rate.sqrt();
        let (signal, noise) = match rng.random_range(0..20) {
            0 => (0.0, 0.0),
            1 => (1.0, 0.0),
            2..6 => (0.0, 1.0),
            _ => (1.0 / sigma.hypot(1.0), sigma / sigma.hypot(1.0)),
        };
        let scale = 2_f32.powf(rng.random_range(-0.5..9.0));
        let outliers = if rng.random_bool(0.1) { 0.05 } else { 0.0 };
        let source = self.starts.len() as u32;
        self.starts.push(self.soft_bits.len());
        self.soft_bits.extend((0..code.coded_bits()).map(|i| {
            let sent = if words[i / 64] >> (i % 64) & 1 == 1 { -signal } else { signal };
            let boost = if rng.random_bool(outliers) { 30.0 } else { 1.0 };
            (boost * scale * (sent + noise * rng.sample::<f32, _>(StandardNormal))).round() as i8
        }));
        let rntis = match rng.random_range(0..10) {
            0..3 => RntiFilter::One(message.rnti),
            3 => RntiFilter::Set(0),
            4 => RntiFilter::Set(rng.random_range(0..2)),
            _ => RntiFilter::Any,
        };
        Job { tag: source, source, scrambling: message.scrambling, rntis }
    }

    pub fn work(&self, list: ListSize) -> Work<'_> {
        let Self { soft_bits, starts, groups, rnti_sets, .. } = self;
        Work { soft_bits, starts, groups, rnti_sets, list }
    }

    /// By job, then by slot.
    pub fn findings(&self, backend: &dyn Backend, list: ListSize) -> Vec<Finding> {
        let findings = Mutex::new(Vec::new());
        backend.decode(&self.work(list), &|_, run| findings.lock().unwrap().extend_from_slice(run)).unwrap();
        let mut findings = findings.into_inner().unwrap();
        findings.sort_by_key(|finding| finding.tag);
        findings
    }
}

pub fn codewords(backend: &dyn Backend, messages: &[Message<'_>]) -> Vec<u64> {
    let mut words = vec![u64::MAX; messages.iter().map(|message| message.code.codeword_words()).sum()];
    backend.encode(messages, &mut words).unwrap();
    words
}

pub fn assert_same(found: &[Finding], expected: &[Finding], context: &str) {
    for (found, expected) in found.iter().zip(expected) {
        assert_eq!(found, expected, "{context}");
    }
    assert_eq!(found.len(), expected.len(), "{context}");
}
