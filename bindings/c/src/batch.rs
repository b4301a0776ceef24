//! Candidates.

use pdcch::{Batch, Candidate, RntiSet, Scrambling};

use crate::boundary::{PdcchStatus, array, given, guard, invalid, put};
use crate::values::{PdcchReserved, PdcchScrambling, channel};

/// For `PdcchCandidate.rnti`: the RNTI is recovered from the CRC.
pub const PDCCH_ANY_RNTI: i32 = -1;

/// Candidates over one pool of soft bits. It serves any number of pools with the same layout.
#[derive(Default)]
pub struct PdcchBatch {
    pub(crate) batch: Batch,
    transmissions: Vec<Scrambling>,
}

/// A set of RNTIs.
pub struct PdcchRntiSet(RntiSet);

/// A place where a DCI may be.
#[repr(C)]
pub struct PdcchCandidate {
    /// A `PDCCH_CHANNEL_` value.
    pub channel: u32,
    /// The RNTI looked for, or `PDCCH_ANY_RNTI`.
    pub rnti: i32,
    /// The index of the first soft bit in the pool.
    pub start: usize,
    /// The number of soft bits, of all repetitions together.
    pub len: usize,
    /// The size of the payload.
    pub payload_bits: usize,
    /// The sequence that the soft bits are still scrambled with.
    pub scrambling: PdcchScrambling,
    /// NULL, or the RNTIs looked for in place of `rnti`.
    pub rntis: *const PdcchRntiSet,
    /// NULL, or the scrambling of each repetition of an MPDCCH or NPDCCH in place of `scrambling`.
    pub repetitions: *const PdcchScrambling,
    /// The number of `repetitions`.
    pub repetition_count: usize,
    /// Zeros.
    pub reserved: PdcchReserved,
}

/// An empty batch.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_batch_new() -> Box<PdcchBatch> {
    Box::default()
}

/// Frees a batch. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_batch_free(batch: Option<Box<PdcchBatch>>) {
    drop(batch);
}

/// Removes all candidates, and keeps the memory.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_batch_clear(batch: Option<&mut PdcchBatch>) -> PdcchStatus {
    guard(|| given(batch, "batch").map(|batch| batch.batch.clear()))
}

/// Adds a candidate. Candidates are numbered from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_batch_push(
    batch: Option<&mut PdcchBatch>,
    candidate: Option<&PdcchCandidate>,
) -> PdcchStatus {
    guard(|| {
        let (PdcchBatch { batch, transmissions }, from) =
            (given(batch, "batch")?, given(candidate, "candidate")?);
        from.reserved.check("PdcchCandidate")?;
        transmissions.clear();
        // SAFETY: the header's contract.
        let rntis = unsafe {
            from.scrambling.transmissions(from.repetitions, from.repetition_count, transmissions)?;
            from.rntis.as_ref()
        };
        let end = from.start.checked_add(from.len).ok_or_else(|| invalid("`start` is beyond any pool"))?;
        let candidate = Candidate::new(channel(from.channel)?, from.start..end, from.payload_bits)
            .repetitions(transmissions);
        batch.push(match (rntis, from.rnti) {
            (Some(set), _) => candidate.rntis(&set.0),
            (None, PDCCH_ANY_RNTI) => candidate,
            (None, rnti) => {
                candidate.rnti(rnti.try_into().map_err(|_| invalid(format!("{rnti} is no RNTI")))?)
            }
        })?;
        Ok(())
    })
}

/// Makes a set of `count` RNTIs. It may be freed while batches use it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pdcch_rnti_set_new(
    rntis: *const u16,
    count: usize,
    set: *mut Box<PdcchRntiSet>,
) -> PdcchStatus {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        put(set, "set", || {
            Ok(Box::new(PdcchRntiSet(array(rntis, count, "rntis")?.iter().copied().collect())))
        })
    })
}

/// Frees a set. NULL is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn pdcch_rnti_set_free(set: Option<Box<PdcchRntiSet>>) {
    drop(set);
}
