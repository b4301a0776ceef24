//! The back end that defines the results: one candidate at a time, bit by bit.

pub(crate) mod viterbi;

use pdcch_crc::Payload;

use crate::code::Kind;
use crate::work::check_messages;
use crate::{Backend, Code, Error, Finding, Fit, Job, Message, Sequence, Sink, Work, for_each_task, gain};

const JOBS_PER_TASK: usize = 16;

/// The plain back end, which the others are tested against.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scalar {
    threads: usize,
}

impl Scalar {
    /// A back end that uses all threads of the current rayon pool.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses at most `threads` threads; 0 means all.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads }
    }
}

impl Backend for Scalar {
    fn decode(&self, work: &Work<'_>, sink: Sink<'_>) -> Result<(), Error> {
        for_each_task(work.tasks(JOBS_PER_TASK), self.threads, |(code, jobs)| {
            jobs.iter().try_for_each(|job| decode(work, code, job).map(|findings| sink(code, &findings)))
        })
    }

    fn encode(&self, messages: &[Message<'_>], mut words: &mut [u64]) -> Result<(), Error> {
        check_messages(messages, words)?;
        words.fill(0);
        for message in messages {
            let codeword = message.code.kind.encode(&message.payload, message.rnti).unwrap_or_default();
            for (index, (bit, flip)) in codeword.into_iter().zip(flips(message.scrambling)).enumerate() {
                words[index / 64] |= u64::from(bit ^ flip) << (index % 64);
            }
            words = &mut words[message.code.codeword_words()..];
        }
        Ok(())
    }
}

fn flips(scrambling: Option<Sequence>) -> impl Iterator<Item = bool> {
    scrambling.map(Sequence::bits).into_iter().flatten().chain(std::iter::repeat(false))
}

fn decode(work: &Work<'_>, code: &Code, job: &Job) -> Result<Vec<Finding>, Error> {
    let soft_bits = &work.soft_bits_from(job, code.coded_bits())?[..code.coded_bits()];
    let scaled = recover(code, soft_bits, job.scrambling);
    let energy: u32 = scaled.iter().map(|&value| i32::from(value).pow(2) as u32).sum();
    let magnitude = scaled.iter().map(|value| u32::from(value.unsigned_abs())).sum();
    let nonzero = scaled.iter().filter(|&&value| value != 0).count() as u32;
    let paths: Vec<(Vec<bool>, u8)> = match &code.kind {
        Kind::Polar(polar, _) => {
            let paths = polar.decode_fixed(&scaled, work.list.paths()).unwrap_or_default();
            paths.into_iter().map(|path| (path.block, path.metric)).collect()
        }
        Kind::TailBiting(_) => vec![(viterbi::decode(code, &scaled), 0)],
    };
    let finding = |(block, lag): (Vec<bool>, u8)| {
        let (payload, rnti) = code.crc().recover(&Payload::from_bits(block).ok()?)?;
        if energy == 0 || lag == u8::MAX || !job.rntis.accepts(rnti, work.rnti_sets) {
            return None;
        }
        let agreement = |(&value, bit): (&i8, bool)| if bit { -i32::from(value) } else { value.into() };
        let correlation = scaled.iter().zip(code.kind.encode(&payload, rnti)?).map(agreement).sum();
        Some(Finding {
            tag: job.tag,
            rnti,
            lag,
            payload,
            fit: Fit { correlation, magnitude, energy, nonzero },
        })
    };
    Ok(paths.into_iter().filter_map(finding).collect())
}

/// Descrambles, adds up the repetitions and scales.
fn recover(code: &Code, soft_bits: &[i8], scrambling: Option<Sequence>) -> Vec<i8> {
    let mut sums = vec![0_i16; code.distinct_bits()];
    for (index, (&value, flip)) in soft_bits.iter().zip(flips(scrambling)).enumerate() {
        sums[index % code.period()] +=
            code.weight() * i16::from(if flip { value.saturating_neg() } else { value });
    }
    let factor = gain::factor(sums.iter().map(|sum| u32::from(sum.unsigned_abs())).sum(), sums.len());
    sums.into_iter().map(|sum| gain::scale(sum, factor)).collect()
}
