//! What a back end is given, and what it gives back.

use std::sync::Arc;

use pdcch_crc::{Gold, Payload};

use crate::{Code, Error, ListSize, RntiSet};

/// A way to run the kernels.
pub trait Backend: Send + Sync {
    /// Decodes every job and hands the findings to `sink`.
    ///
    /// `sink` is called any number of times, from any thread and in any order. All findings of a job
    /// come in one call, next to each other and in the order of their slots in the list. After an
    /// error, some may be missing.
    fn decode(&self, work: &Work<'_>, sink: Sink<'_>) -> Result<(), Error>;

    /// Attaches the CRC to each message, encodes, rate-matches and scrambles it.
    ///
    /// The codewords go into `words` one after another, each padded with zeros to
    /// [`Code::codeword_words`], first bit in the least significant place.
    fn encode(&self, messages: &[Message<'_>], words: &mut [u64]) -> Result<(), Error>;
}

/// The receiver of a back end's findings, some of one code at a time.
pub type Sink<'a> = &'a (dyn Fn(&Code, &[Finding]) + Sync);

/// A batch of decodes over one pool of soft bits.
#[derive(Clone, Copy, Debug)]
pub struct Work<'a> {
    /// The pool, at any scale. Positive means bit 0.
    pub soft_bits: &'a [i8],
    /// Where in the pool each [`Job::source`] starts.
    pub starts: &'a [usize],
    /// The jobs, by code.
    pub groups: &'a [Group],
    /// The sets that [`RntiFilter::Set`] refers to.
    pub rnti_sets: &'a [RntiSet],
    /// The list size for polar codes.
    pub list: ListSize,
}

impl Work<'_> {
    /// The number of jobs.
    pub fn jobs(&self) -> usize {
        self.groups.iter().map(|group| group.jobs.len()).sum()
    }

    /// The jobs in pieces of at most `size`, each with its code.
    pub(crate) fn tasks(&self, size: usize) -> std::vec::IntoIter<(&Code, &[Job])> {
        let pieces =
            self.groups.iter().flat_map(|group| group.jobs.chunks(size).map(|jobs| (&*group.code, jobs)));
        pieces.collect::<Vec<_>>().into_iter()
    }

    /// The pool from the first of the `e` soft bits of `job` to its end.
    #[inline]
    pub(crate) fn soft_bits_from(&self, job: &Job, e: usize) -> Result<&[i8], Error> {
        let rest = self.starts.get(job.source as usize).and_then(|&start| self.soft_bits.get(start..));
        rest.filter(|rest| rest.len() >= e).ok_or(Error::Inconsistent("a job reads past the end of the pool"))
    }
}

/// Jobs that share a code.
#[derive(Clone, Debug)]
pub struct Group {
    /// The code.
    pub code: Arc<Code>,
    /// The jobs.
    pub jobs: Vec<Job>,
}

/// One decode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Job {
    /// The caller's name for the job, repeated in its findings.
    pub tag: u32,
    /// The index in [`Work::starts`] of its soft bits.
    pub source: u32,
    /// The sequence that they are scrambled with.
    pub scrambling: Option<Sequence>,
    /// The RNTIs worth reporting.
    pub rntis: RntiFilter,
}

/// A stretch of a Gold sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sequence {
    /// The seed, modulo 2³¹.
    pub c_init: u32,
    /// The n of the first c(n) that is used.
    pub offset: u16,
}

impl Sequence {
    /// The bits of the sequence.
    #[inline]
    pub fn bits(self) -> Gold {
        Gold::new(self.c_init).skipping(self.offset.into())
    }
}

/// The RNTIs under which a CRC counts as passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RntiFilter {
    /// All.
    Any,
    /// This one.
    One(u16),
    /// Those in the set with this index in [`Work::rnti_sets`].
    Set(u32),
}

impl RntiFilter {
    /// Whether `rnti` passes. A set that does not exist is empty.
    #[inline]
    pub fn accepts(self, rnti: u16, sets: &[RntiSet]) -> bool {
        match self {
            Self::Any => true,
            Self::One(wanted) => rnti == wanted,
            Self::Set(index) => sets.get(index as usize).is_some_and(|set| set.contains(rnti)),
        }
    }
}

/// A path whose CRC passes under an accepted RNTI.
///
/// Paths whose metric has saturated are left out, and so are jobs whose soft bits are all zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The job's tag.
    pub tag: u32,
    /// The RNTI that masks the CRC.
    pub rnti: u16,
    /// How far the path's metric is behind the best path's. One unit is two of [`Fit::correlation`].
    pub lag: u8,
    /// The payload.
    pub payload: Payload,
    /// How well its codeword fits the soft bits.
    pub fit: Fit,
}

/// Sums over a job's [`Code::distinct_bits`] combined and scaled soft bits x, and a codeword c.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fit {
    /// Σ x·(1 − 2c).
    pub correlation: i32,
    /// Σ |x|.
    pub magnitude: u32,
    /// Σ x².
    pub energy: u32,
    /// The number of x that are not zero.
    pub nonzero: u32,
}

/// A payload to encode.
#[derive(Clone, Copy, Debug)]
pub struct Message<'a> {
    /// The code, which must be one for payloads of this length.
    pub code: &'a Code,
    /// The payload.
    pub payload: Payload,
    /// The RNTI that masks the CRC.
    pub rnti: u16,
    /// The sequence to scramble with.
    pub scrambling: Option<Sequence>,
}

/// Checks the arguments of [`Backend::encode`].
pub(crate) fn check_messages(messages: &[Message<'_>], words: &[u64]) -> Result<(), Error> {
    if messages.iter().any(|message| message.payload.len() != message.code.payload_bits()) {
        return Err(Error::Inconsistent("a payload has another length than its code"));
    }
    if messages.iter().map(|message| message.code.codeword_words()).sum::<usize>() != words.len() {
        return Err(Error::Inconsistent("the codewords do not fill the output"));
    }
    Ok(())
}
