//! The CPU back end: one source, compiled for each instruction set, with a candidate in every lane.

mod encode;
mod instruction_set;
mod list;
mod polar;
mod quantise;
mod recover;
mod row;
mod transpose;
mod verdict;
mod viterbi;

use std::cell::Cell;

use bytemuck::Zeroable;
use fearless_simd::{Simd, dispatch};

pub use instruction_set::InstructionSet;
pub use quantise::quantise;

use self::recover::Recovered;
use self::row::{LANES, Row};
use self::verdict::Verdict;
use crate::code::Kind;
use crate::work::check_messages;
use crate::{Backend, Code, Error, Finding, Job, ListSize, Message, Sink, Work, for_each_task};

/// A task is worth some tens of microseconds: long enough to hide its hand-over, short enough to
/// keep the threads level.
const PATHS_PER_TASK: usize = 512;
const MESSAGES_PER_TASK: usize = 1024;
const MAX_BLOCK_BITS: usize = Code::MAX_PAYLOAD_BITS + 24;

/// The vectorised back end.
#[derive(Clone, Copy, Debug)]
pub struct Cpu {
    instruction_set: InstructionSet,
    threads: usize,
}

impl Cpu {
    /// A back end that uses the best instruction set, and all threads of the current rayon pool.
    pub fn new() -> Self {
        Self { instruction_set: InstructionSet::best(), threads: 0 }
    }

    /// Uses at most `threads` threads; 0 means all.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Uses this instruction set.
    #[must_use]
    pub fn with_instruction_set(self, instruction_set: InstructionSet) -> Self {
        Self { instruction_set, ..self }
    }
}

impl Default for Cpu {
    fn default() -> Self {
        Self::new()
    }
}

impl Backend for Cpu {
    fn decode(&self, work: &Work<'_>, sink: Sink<'_>) -> Result<(), Error> {
        thread_local!(static SCRATCH: Cell<Option<Scratch>> = const { Cell::new(None) });

        let tasks = work.tasks(PATHS_PER_TASK / work.list.paths());
        let threads = if work.jobs() <= LANES { 1 } else { self.threads };
        for_each_task(tasks, threads, |(code, jobs)| {
            let mut scratch = SCRATCH.take().unwrap_or_else(Scratch::new);
            scratch.findings.clear();
            for jobs in jobs.chunks(LANES) {
                dispatch!(self.instruction_set.level(), simd => decode(simd, work, code, jobs, &mut scratch))?;
            }
            sink(&scratch.findings);
            SCRATCH.set(Some(scratch));
            Ok(())
        })
    }

    fn encode(&self, messages: &[Message<'_>], mut words: &mut [u64]) -> Result<(), Error> {
        check_messages(messages, words)?;
        let tasks = messages.chunks(MESSAGES_PER_TASK).map(|messages| {
            let len: usize = messages.iter().map(|message| message.code.codeword_words()).sum();
            (messages, words.split_off_mut(..len).unwrap_or_default())
        });
        for_each_task(tasks, self.threads, |(messages, words)| {
            dispatch!(self.instruction_set.level(), simd => encode::encode(simd, messages, words));
            Ok(())
        })
    }
}

/// A thread's working memory. Nothing in it needs clearing between uses.
struct Scratch {
    buffers: Box<Buffers>,
    findings: Vec<Finding>,
}

#[derive(Zeroable)]
struct Buffers {
    recovered: Recovered,
    /// The decoder's inputs in the upper half, and below them the polar tree that all paths share.
    shared: [Row; 2 * Code::MAX_PERIOD],
    /// The decided block, a row per bit, in the signs.
    block: [Row; MAX_BLOCK_BITS],
    polar: polar::Buffers,
    viterbi: viterbi::Buffers,
}

impl Scratch {
    fn new() -> Self {
        Self { buffers: bytemuck::zeroed_box(), findings: Vec::new() }
    }
}

/// Decodes up to [`LANES`] jobs.
fn decode<S: Simd>(
    simd: S,
    work: &Work<'_>,
    code: &Code,
    jobs: &[Job],
    scratch: &mut Scratch,
) -> Result<(), Error> {
    let Buffers { recovered, shared, block, polar, viterbi } = &mut *scratch.buffers;
    let block = &mut block[..code.block_bits()];
    let list = if matches!(code.kind, Kind::Polar(..)) { work.list } else { ListSize::One };
    recover::recover(simd, work, code, jobs, list.paths(), recovered)?;
    let inputs = &mut shared[code.period()..2 * code.period()];
    transpose::transpose(simd, code, recovered, inputs);

    let mut verdict =
        Verdict { work, code, jobs, recovered, paths: list.paths(), findings: &mut scratch.findings };
    let Kind::Polar(polar_code, schedule) = &code.kind else {
        viterbi::decode(simd, code, inputs, viterbi, block);
        verdict::report(simd, &mut verdict, 0, block, &Row([i8::MAX; LANES]));
        return Ok(());
    };
    polar::descend(simd, &schedule.descent, shared);
    let decode_pass = match list {
        ListSize::One => polar::decode::<S, 1>,
        ListSize::Two => polar::decode::<S, 2>,
        ListSize::Four => polar::decode::<S, 4>,
        ListSize::Eight => polar::decode::<S, 8>,
    };
    for pass in 0..(jobs.len() * list.paths()).div_ceil(LANES) {
        let scores = decode_pass(simd, &schedule.steps, polar_code.interleaver(), pass, shared, polar, block);
        verdict::report(simd, &mut verdict, pass, block, &scores);
    }
    Ok(())
}
