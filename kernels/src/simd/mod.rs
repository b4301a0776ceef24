//! The CPU back end: one source, compiled for each instruction set, with a candidate in every lane.

mod encode;
mod fit;
mod instruction_set;
mod list;
mod native;
mod octet;
mod polar;
mod quantise;
mod recover;
mod row;
mod scrambling;
mod transpose;
mod verdict;
mod viterbi;

use std::cell::Cell;

use bytemuck::Zeroable;
use fearless_simd::{Simd, dispatch};

pub use instruction_set::InstructionSet;
pub use quantise::quantise;

use self::octet::Octet;
use self::recover::Recovered;
use self::row::{LANES, Row};
use self::scrambling::Scrambler;
use self::verdict::{Found, Pass, Paths};
use crate::code::Kind;

use crate::work::check_messages;
use crate::{Backend, Code, Error, Job, ListSize, Message, Sink, Work, for_each_task};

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
        thread_local!(static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) });

        let tasks = work.tasks(PATHS_PER_TASK / work.list.paths());
        let threads = if work.jobs() <= LANES { 1 } else { self.threads };
        for_each_task(tasks, threads, |(code, jobs)| {
            let mut scratch = SCRATCH.take().unwrap_or_else(Scratch::new);
            scratch.found.findings.clear();
            for first in (0..jobs.len()).step_by(LANES) {
                let jobs = &jobs[first..];
                dispatch!(self.instruction_set.level(), simd => decode(simd, work, code, jobs, &mut scratch))?;
            }
            // Soft bits that are all zero fit anything.
            scratch.found.findings.retain(|finding| finding.fit.nonzero > 0);
            sink(code, &scratch.found.findings);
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
    scrambler: Scrambler,
    found: Found,
}

#[derive(Zeroable)]
struct Buffers {
    recovered: Recovered,
    /// The decoder's inputs in the upper half, and below them the polar tree that all paths share.
    shared: [Octet; 2 * polar::MAX_OCTETS],
    /// The decided block, a row per bit, in the signs.
    block: [Row; MAX_BLOCK_BITS],
    paths: Paths,
    polar: polar::Buffers,
    viterbi: viterbi::Buffers,
}

impl Scratch {
    fn new() -> Box<Self> {
        Box::new(Self {
            buffers: bytemuck::zeroed_box(),
            scrambler: Scrambler::new(),
            found: Found::default(),
        })
    }
}

/// Decodes the first [`LANES`] jobs.
fn decode<S: Simd>(
    simd: S,
    work: &Work<'_>,
    code: &Code,
    jobs: &[Job],
    scratch: &mut Scratch,
) -> Result<(), Error> {
    let Scratch { buffers, scrambler, found } = scratch;
    let Buffers { recovered, shared, block, paths, polar, viterbi } = &mut **buffers;
    let block = &mut block[..code.block_bits()];
    let list = if matches!(code.kind, Kind::Polar(..)) { work.list } else { ListSize::One };
    let lanes = recover::lanes(list);
    recover::recover(simd, work, code, jobs, lanes, scrambler, recovered)?;
    transpose::transpose(simd, code, recovered, bytemuck::cast_mut(shared));
    if let Kind::Polar(_, schedule) = &code.kind {
        polar::descend(simd, schedule, shared, polar);
    }

    let earlier = found.findings.len();
    found.lanes.clear();
    let passes = jobs.chunks(LANES / list.paths()).zip(lanes.chunks(LANES / list.paths()));
    for (index, (jobs, lanes)) in passes.enumerate() {
        let scores = match &code.kind {
            Kind::Polar(polar_code, schedule) => {
                let decode = match list {
                    ListSize::One => polar::decode::<S, 1>,
                    ListSize::Two => polar::decode::<S, 2>,
                    ListSize::Four => polar::decode::<S, 4>,
                    ListSize::Eight => polar::decode::<S, 8>,
                };
                decode(simd, schedule, polar_code.interleaver(), index, shared, polar, block)
            }
            Kind::TailBiting(_) => {
                let inputs = &shared.as_flattened()[code.period()..2 * code.period()];
                viterbi::decode(simd, code, inputs, jobs.len(), viterbi, block);
                Row([i8::MAX; LANES])
            }
        };
        let passed = verdict::check(simd, code, block, &scores, paths);
        let pass =
            Pass { jobs, log_paths: list.paths().ilog2(), lanes, rnti_sets: work.rnti_sets, scores: &scores };
        verdict::collect(simd, code, &pass, passed, paths, found);
    }
    fit::measure(simd, code, recovered, &found.lanes, &mut found.findings[earlier..]);
    Ok(())
}
