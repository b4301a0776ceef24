use std::sync::{Mutex, PoisonError};

use pdcch_kernels::{Finding, RntiFilter, Work};

use crate::evidence::{Weighed, weigh};
use crate::staging::Staged;
use crate::{Batch, Engine, Error, ListSize, Payload, SoftBit};

/// A candidate that holds a DCI.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The index of the candidate in its batch.
    pub candidate: usize,
    /// The RNTI that masks the CRC; 0 on the sidelink.
    pub rnti: u16,
    /// The payload.
    pub payload: Payload,
    /// From 0 to 1: how surely this is a signal. Noise gives a hit of confidence c or more in at most
    /// about (1 − c) / c of all candidates. It does not tell whether size and level are the sender's.
    pub confidence: f64,
    /// The cosine between the codeword and the soft bits, their repetitions combined. Near 1 for a clean
    /// signal on a flat channel.
    pub correlation: f32,
}

/// Decodes batches. It is cheap to clone and can be shared by threads.
#[derive(Clone, Debug)]
#[must_use]
pub struct Decoder {
    pub(crate) engine: Engine,
    list: ListSize,
    pub(crate) min_confidence: f64,
}

impl Decoder {
    /// The confidence that a hit needs unless [`min_confidence`](Self::min_confidence) says otherwise.
    pub const DEFAULT_MIN_CONFIDENCE: f64 = 0.9;

    /// A decoder with a list of 8 on the default [`Engine`].
    pub fn new() -> Self {
        Self {
            engine: Engine::default(),
            list: ListSize::Eight,
            min_confidence: Self::DEFAULT_MIN_CONFIDENCE,
        }
    }

    /// Runs on this engine.
    pub fn engine(self, engine: impl Into<Engine>) -> Self {
        Self { engine: engine.into(), ..self }
    }

    /// Keeps this many paths for polar codes. The Viterbi decoder has no list.
    pub fn list(self, list: ListSize) -> Self {
        Self { list, ..self }
    }

    /// Drops hits below this [`Hit::confidence`]. It matters where the RNTI is not known.
    pub fn min_confidence(self, min_confidence: f64) -> Self {
        Self { min_confidence, ..self }
    }

    /// The hits among the candidates of `batch`, at most one each, in the order of the candidates.
    ///
    /// The result is the same on every back end and for any number of threads.
    pub fn decode<B: SoftBit>(&self, soft_bits: &[B], batch: &Batch) -> Result<Vec<Hit>, Error> {
        self.decode_staged(&batch.sources.stage(soft_bits, self.engine.thread_limit())?, batch)
    }

    pub(crate) fn decode_staged(&self, staged: &Staged<'_>, batch: &Batch) -> Result<Vec<Hit>, Error> {
        let mut runs = self.collect(
            staged,
            batch,
            #[inline(always)]
            |decode, hits| self.judge(decode, batch, hits),
        )?;
        runs.sort_unstable_by_key(|hits| hits[0].candidate);
        let mut hits = runs.concat();
        if !hits.is_sorted_by_key(|hit| hit.candidate) {
            hits.sort_by_key(|hit| hit.candidate);
        }
        Ok(hits)
    }

    /// Runs the kernels, and `judge` on the findings of each decode. Returns what that has pushed, in
    /// runs that are not empty and come in any order.
    pub(crate) fn collect<T: Send>(
        &self,
        staged: &Staged<'_>,
        batch: &Batch,
        judge: impl Fn(Weighed<'_>, &mut Vec<T>) + Sync,
    ) -> Result<Vec<Vec<T>>, Error> {
        let work = Work {
            soft_bits: &staged.soft_bits,
            starts: batch.sources.starts_in(staged),
            groups: &batch.groups,
            rnti_sets: &batch.rnti_sets,
            list: self.list,
        };
        self.engine.run(work.jobs() * self.list.paths(), |backend| {
            let runs = Mutex::new(Vec::new());
            backend.decode(&work, &|code, findings| {
                let mut run = Vec::with_capacity(findings.len());
                weigh(
                    code,
                    findings,
                    #[inline(always)]
                    |decode| judge(decode, &mut run),
                );
                if !run.is_empty() {
                    runs.lock().unwrap_or_else(PoisonError::into_inner).push(run);
                }
            })?;
            Ok(runs.into_inner().unwrap_or_else(PoisonError::into_inner))
        })
    }

    #[inline(always)]
    fn judge(&self, decode: Weighed<'_>, batch: &Batch, hits: &mut Vec<Hit>) {
        for (candidate, filter) in batch.watchers_of(decode.tag()) {
            let rntis = match filter {
                RntiFilter::Any => 1 << 16,
                RntiFilter::One(_) => 1,
                RntiFilter::Set(index) => batch.rnti_sets[index as usize].len() as u32,
            };
            let accepts = |rnti| filter.accepts(rnti, &batch.rnti_sets);
            if let Some((finding, evidence, confidence)) =
                decode.best_hit(accepts, rntis, self.min_confidence)
            {
                let Finding { rnti, payload, .. } = *finding;
                hits.push(Hit { candidate, rnti, payload, confidence, correlation: evidence.correlation });
            }
        }
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}
