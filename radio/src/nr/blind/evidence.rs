//! How sure a decoded DCI is, in bits.
//!
//! The fit of a codeword is log₂ of how much likelier it makes the soft bits than random bits do.
//! Whatever else a candidate holds, one codeword reaches a fit of f in at most 2⁻ᶠ of all cases. So
//! the fit less the bits that were free to choose, the margin, bounds the chance of a false DCI.
//! Fits also add up over soft bits, so they compare across levels.

use std::{collections::BTreeSet, f32::consts::LN_2, sync::LazyLock};

use pdcch_crc::Payload;
use pdcch_dci::{RntiType, SearchSpace};

use super::{Guess, Job};
use crate::nr::{
    coreset::{Place, SOFT_BIT_UNIT},
    plan::{Monitor, Reading},
};

pub(super) const RNTI_BITS: f32 = 16.0;
/// The margin at which a DCI is believed without anything else.
pub const FIRM: f32 = 24.0;
/// The least margin of a DCI whose RNTI is trusted, counting only the trusted RNTIs as free.
const SUFFICIENT: f32 = 17.0;
/// What it costs to lie outside the configured search spaces, which may be another UE's.
const OFF_HASH: f32 = 12.0;
/// What a higher level must gain over a lower one that holds the same DCI.
const LEVEL_STEP: f32 = 2.0;
/// No soft bit is right more surely than this: interference is not in the noise estimate.
const LEAST_ERROR: f32 = 1.0 / 256.0;
/// Fits are summed in integers of this many to the bit.
const FIT_UNIT: f32 = 1024.0;

/// The fit of one soft bit to a 0, and from index 256 on to a 1.
static BIT_FITS: LazyLock<[i16; 512]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let ratio = f32::from(index as u8 as i8) / SOFT_BIT_UNIT * if index < 256 { 1.0 } else { -1.0 };
        let chance = LEAST_ERROR + (1.0 - 2.0 * LEAST_ERROR) / (1.0 + (-ratio).exp());
        (FIT_UNIT * (2.0 * chance).ln() / LN_2).round() as i16
    })
});

/// The fit of a scrambled codeword, whose first bit is the lowest of its first word.
pub(super) fn fit(soft_bits: &[i8], codeword: &[u64]) -> f32 {
    let fits = &*BIT_FITS;
    let of_word = |(soft_bits, &word): (&[i8], &u64)| -> i32 {
        let of_bit = |(i, &soft): (usize, &i8)| {
            i32::from(fits[(word >> i & 1) as usize * 256 + usize::from(soft as u8)])
        };
        soft_bits.iter().enumerate().map(of_bit).sum()
    };
    soft_bits.chunks(64).zip(codeword).map(of_word).sum::<i32>() as f32 / FIT_UNIT
}

/// A DCI that is worth considering.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    pub place: Place,
    /// Indices into the monitor's trials, and into that trial's readings.
    pub trial: usize,
    pub reading: usize,
    pub rnti: u16,
    pub payload: Payload,
    /// Counting any RNTI as free.
    pub margin: f32,
    /// The bits that knowing the RNTI beforehand adds.
    pub familiarity: f32,
    /// The margin, as far as it also holds against the same payload under another RNTI.
    pub certainty: f32,
}

impl Finding {
    /// The best reading of a guess, if it would be believed of a trusted RNTI.
    pub(super) fn judge(
        monitor: &Monitor,
        job: &Job,
        place: Place,
        guess: &Guess,
        fit: f32,
        ues: &BTreeSet<u16>,
    ) -> Option<Self> {
        let Guess { trial, rnti, payload, .. } = *guess;
        let bare = fit - payload.len() as f32 - RNTI_BITS;
        // Reserved bits and the hash cannot make up for a codeword that does not fit.
        if bare < -RNTI_BITS / 2.0 {
            return None;
        }
        let is_ue = ues.contains(&rnti);
        let readings = monitor.trials[trial].readings.iter().enumerate();
        let active = readings.filter(|(_, reading)| job.spaces >> reading.space & 1 == 1);
        let weighed = active.filter_map(|(index, reading)| {
            Some((
                index,
                reading,
                reading.evidence(rnti, &payload, is_ue)? + hash_evidence(monitor, job, place, reading, rnti),
            ))
        });
        let (index, reading, evidence) = weighed.max_by(|a, b| a.2.total_cmp(&b.2))?;
        let is_fixed = matches!(reading.rnti_type, RntiType::Si | RntiType::P);
        let if_trusted = RNTI_BITS - if is_fixed { 1.0 } else { (ues.len() as f32 + 8.0).log2() };
        let (margin, familiarity) = (bare + evidence, if is_fixed || is_ue { if_trusted } else { 0.0 });
        // The RNTI masks the last bits of the polar code, so that a sixteenth of the codeword can change
        // it with the CRC intact. Scrambling that depends on it leaves no such neighbours.
        let is_exposed = !monitor.trials[trial].ue_scrambled;
        let certainty = if is_exposed { margin.min(job.occasion.sixteenth_distance(place)) } else { margin };
        (margin + if_trusted >= SUFFICIENT).then_some(Self {
            certainty,
            place,
            trial,
            reading: index,
            rnti,
            payload,
            margin,
            familiarity,
        })
    }

    /// Whether nothing else needs to be tried where it lies.
    pub(super) fn is_firm(&self) -> bool {
        self.rank() >= FIRM && (self.familiarity > 0.0 || self.certainty >= FIRM)
    }

    /// Of findings that overlap, the one of the highest rank was sent.
    pub fn rank(&self) -> f32 {
        self.margin + self.familiarity - LEVEL_STEP * self.place.level_index() as f32
    }
}

/// What it says that the search space of `rnti` has this place, or has not.
fn hash_evidence(monitor: &Monitor, job: &Job, place: Place, reading: &Reading, rnti: u16) -> f32 {
    let space = &monitor.spaces[reading.space];
    let Some(candidates) = space.candidates.map(|counts| counts[place.level_index()]) else {
        // Common search spaces have the levels of TS 38.213 Table 10.1-1, unless they are configured otherwise.
        return if space.kind == SearchSpace::Common && place.level < 4 { -OFF_HASH } else { 0.0 };
    };
    let cces = monitor.layout().cces();
    let mut firsts =
        monitor.hash(space.kind, rnti, job.slot_in_frame).first_cces(cces, place.level, candidates);
    match (firsts.any(|cce| cce == place.cce), space.kind) {
        (false, _) => -OFF_HASH,
        (true, SearchSpace::Ue) => ((cces / place.level) as f32 / candidates as f32).log2().max(0.0),
        (true, _) => 0.0,
    }
}
