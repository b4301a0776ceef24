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
mod stages;
mod transpose;
mod verdict;
mod viterbi;

use std::cell::Cell;

use fearless_simd::dispatch;

pub use instruction_set::InstructionSet;
pub use quantise::quantise;

use self::row::LANES;
use self::stages::Scratch;
use crate::work::check_messages;
use crate::{Backend, Error, Message, Sink, Work, for_each_task};

/// A task is worth ten or more microseconds: long enough to hide its hand-over, short enough to
/// keep the threads level.
const PATHS_PER_TASK: usize = 128;
const MESSAGES_PER_TASK: usize = 1024;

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

        let tasks = work.tasks((PATHS_PER_TASK / work.list.paths()).max(LANES));
        let threads = if work.jobs() <= LANES { 1 } else { self.threads };
        for_each_task(tasks, threads, |(code, jobs)| {
            let mut scratch = SCRATCH.take().unwrap_or_else(Scratch::new);
            let level = self.instruction_set.level();
            sink(code, dispatch!(level, simd => stages::decode(simd, work, code, jobs, &mut scratch))?);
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
