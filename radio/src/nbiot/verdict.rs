//! Decides which decoded candidates are DCIs.
//!
//! A DCI also decodes from parts of its repetitions, and from stretches that include it. Of hits that
//! overlap, the one with the most signal per square root of its length has the DCI's own extent.

use std::{collections::VecDeque, f32::consts::LN_2};

use pdcch::{Hit, Payload};

use super::repetitions::{Extent, MAX_REPETITIONS};
use crate::dsp::sort_rising;

/// Noise then gives a false DCI in less than one candidate in three million.
pub const MIN_SURPRISE: f32 = 15.0;
/// The Eb/N0 above which fewer than about 1 in 1,000 Viterbi decodes are wrong: 4 dB.
const RELIABLE_EB_N0: f32 = 2.5;
/// How fast wrong decodes fall with Eb/N0, through that same point.
const NEIGHBOUR_EXPONENT: f32 = 2.8;
const CRC_BITS: usize = 16;
/// A UE's search spaces are at least this many subframes apart (TS 36.213 16.6).
const MIN_GAP: i64 = 4;

/// Minus the logarithm of the number of codewords that noise would fit as well as `hit`.
pub fn surprise(hit: &Hit, rnti_is_known: bool) -> f32 {
    let odds = hit.confidence / (1.0 - hit.confidence).max(f64::EPSILON);
    odds.ln() as f32 + if rnti_is_known { CRC_BITS as f32 * LN_2 } else { 0.0 }
}

#[derive(Clone)]
pub struct Finding {
    pub extent: Extent,
    pub rnti: u16,
    pub payload: Payload,
    pub coded_bits: usize,
    /// See [`surprise`].
    pub surprise: f32,
    /// The cosine between the soft bits and the codeword.
    pub correlation: f32,
    /// The length of the soft bits as a vector.
    pub norm: f32,
}

impl Finding {
    pub fn repetitions(&self) -> i64 {
        self.extent.subframes.end - self.extent.subframes.start
    }

    /// The SNR per resource element after combining.
    pub fn combined_snr(&self) -> f32 {
        self.correlation.powi(2) / (1.0 - self.correlation.powi(2)).max(1e-4)
    }

    fn eb_n0(&self) -> f32 {
        self.combined_snr() / 2.0 * self.coded_bits as f32 / (self.payload.len() + CRC_BITS) as f32
    }

    /// Whether the decoded word can be believed without a CRC.
    pub fn is_reliable(&self) -> bool {
        self.eb_n0() > RELIABLE_EB_N0
    }

    /// Leaves out the chance of noise, and that of a neighbouring codeword unless the CRC has been checked.
    pub fn confidence(&self, rnti_is_known: bool) -> f32 {
        let neighbour = (-NEIGHBOUR_EXPONENT * self.eb_n0()).exp() * if rnti_is_known { 1e-4 } else { 1.0 };
        (1.0 - neighbour) * (1.0 - (-self.surprise).exp().min(1.0))
    }

    fn score(&self) -> f32 {
        self.correlation * self.norm * (self.coded_bits as f32 / self.repetitions() as f32).sqrt()
    }

    fn excludes(&self, other: &Self) -> bool {
        let (a, b) = (&self.extent, &other.extent);
        let gap = (a.subframes.start - b.subframes.end).max(b.subframes.start - a.subframes.end);
        let same = (self.rnti, self.payload) == (other.rnti, other.payload);
        gap < 0 && a.ncces.start < b.ncces.end && b.ncces.start < a.ncces.end || same && gap < MIN_GAP
    }
}

#[derive(Default)]
pub struct Verdicts {
    /// None of these excludes another.
    pending: Vec<Finding>,
    accepted: VecDeque<Finding>,
}

impl Verdicts {
    pub fn offer(&mut self, finding: Finding) {
        let beaten =
            self.pending.iter().any(|rival| rival.excludes(&finding) && rival.score() >= finding.score());
        if !beaten && !self.accepted.iter().any(|earlier| earlier.excludes(&finding)) {
            self.pending.retain(|rival| !rival.excludes(&finding));
            self.pending.push(finding);
        }
    }

    /// The findings that no candidate ending after subframe `now` can improve on, in order.
    pub fn settle(&mut self, now: i64) -> Vec<Finding> {
        // If the DCI is longer, a stretch of twice the length scores higher by then.
        let is_final =
            |finding: &mut Finding| now >= finding.extent.subframes.end + finding.repetitions() + MIN_GAP;
        let mut settled: Vec<_> = self.pending.extract_if(.., is_final).collect();
        sort_rising(&mut settled, |finding| finding.extent.subframes.start as f64);
        self.accepted.retain(|finding| finding.extent.subframes.end + MAX_REPETITIONS as i64 > now);
        self.accepted.extend(settled.iter().cloned());
        settled
    }

    pub fn held_since(&self) -> Option<f64> {
        self.pending.iter().map(|finding| finding.extent.start.1).reduce(f64::min)
    }
}
