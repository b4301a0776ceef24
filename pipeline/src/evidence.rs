//! Telling a DCI from noise that passed the CRC, and from the neighbour of another DCI.
//!
//! The measure is how unlikely it is that soft bits of the same magnitudes, with random signs, fit a
//! codeword this well. For n equal magnitudes with a share δ of wrong signs that is
//! exp(−n (ln 2 − H(δ))), and Topsøe's bound H(δ) ≤ ln 2 · (4δ(1 − δ))^(1 / ln 4) is nearly exact.
//! With δ weighted by magnitude, and the exponent scaled by mean² / mean square, the same formula
//! follows the Chernoff bound for the unequal magnitudes of noise and fading. It needs no knowledge
//! of the soft bits' scale.

use std::f32::consts::LN_2;

use pdcch_kernels::{Code, Finding, Fit};

use crate::powers::{exp2, log2};

/// A path that is less likely than the best one by more than this many nats is no hit. The CRC picks
/// among paths that the soft bits leave in doubt, and cannot overrule them.
const MAX_LAG: f32 = 9.0;
/// Nor is a path if noise would offer more than 2 to this power blocks, of any CRC, that fit as well.
/// This keeps false alarms below the 2⁻²¹ that eight paths and 24 CRC bits alone would give.
const MAX_LOG2_RIVALS: f32 = 8.0;
/// Findings are weighed so many at a time, in loops that the compiler vectorises. The paths of a list fit.
const CHUNK: usize = 64;

/// What a finding's soft bits say for it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evidence {
    /// −log₂ of the chance that noise fits any payload this well, under one RNTI.
    pub(crate) margin: f32,
    /// That chance.
    chance: f32,
    /// The cosine between soft bits and codeword.
    pub(crate) correlation: f32,
}

/// A [`Fit`] in floating point.
#[derive(Clone, Copy)]
struct Sums {
    correlation: f32,
    magnitude: f32,
    energy: f32,
    n: f32,
}

impl Sums {
    #[inline]
    fn new(Fit { correlation, magnitude, energy, nonzero }: Fit) -> Self {
        let [correlation, magnitude, energy, n] =
            [correlation, magnitude as i32, energy as i32, nonzero as i32].map(|sum| sum as f32);
        Self { correlation, magnitude, energy, n }
    }

    #[inline]
    fn exponent(self) -> f32 {
        self.magnitude * self.magnitude / (self.n * self.energy * 2.0 * LN_2)
    }

    /// How many nats a path with this `lag` is behind the best one.
    #[cold]
    fn nats(self, lag: u8) -> f32 {
        // The slope of the measure at the best path is the scale that makes the soft bits true LLRs.
        let lag = 2.0 * f32::from(lag) / self.magnitude;
        let (best, exponent) = (self.correlation / self.magnitude + lag, self.exponent());
        lag * self.n * LN_2 * exponent * exp2(log2_doubt(best) * (exponent - 1.0)) * 2.0 * best
    }
}

/// log₂ 4δ(1 − δ), for an `agreement` of 1 − 2δ.
#[inline]
fn log2_doubt(agreement: f32) -> f32 {
    // Full agreement leaves no doubt, however small the exponent.
    if agreement < 1.0 { log2(1.0 - agreement * agreement) } else { -1e9 }
}

/// The findings of one decode, with their evidence.
#[derive(Clone, Copy)]
pub(crate) struct Weighed<'a> {
    pub(crate) findings: &'a [Finding],
    evidence: &'a [Evidence],
    min_margin: f32,
}

/// Calls `judge` for each decode that has `findings`.
#[inline]
pub(crate) fn weigh(code: &Code, mut findings: &[Finding], mut judge: impl FnMut(Weighed<'_>)) {
    let min_margin = code.crc().parity_bits() as f32 - MAX_LOG2_RIVALS;
    let mut evidence = [Evidence::default(); CHUNK];
    while !findings.is_empty() {
        let mut len = findings.len().min(CHUNK);
        while len > 1 && findings.get(len).is_some_and(|next| next.tag == findings[len - 1].tag) {
            len -= 1;
        }
        let chunk;
        (chunk, findings) = findings.split_at(len);
        weigh_chunk(code, chunk, &mut evidence);
        let mut start = 0;
        while start < len {
            // Nearly every decode has one finding, and the compiler makes short work of that case.
            if chunk.get(start + 1).is_none_or(|next| next.tag != chunk[start].tag) {
                judge(Weighed {
                    findings: &chunk[start..=start],
                    evidence: &evidence[start..=start],
                    min_margin,
                });
                start += 1;
            } else {
                let end = start
                    + chunk[start..].iter().take_while(|finding| finding.tag == chunk[start].tag).count();
                judge(Weighed { findings: &chunk[start..end], evidence: &evidence[start..end], min_margin });
                start = end;
            }
        }
    }
}

fn weigh_chunk(code: &Code, findings: &[Finding], evidence: &mut [Evidence; CHUNK]) {
    let (payload_bits, distinct_bits) = (code.payload_bits() as f32, code.distinct_bits() as f32);
    let [mut correlation, mut magnitude, mut energy, mut n] = [[1.0; CHUNK]; 4];
    for (i, finding) in findings.iter().enumerate().take(CHUNK) {
        Sums { correlation: correlation[i], magnitude: magnitude[i], energy: energy[i], n: n[i] } =
            Sums::new(finding.fit);
    }
    // Short loops, so that the processor overlaps their rounds.
    let lanes = 0..findings.len().next_multiple_of(8).min(CHUNK);
    let [mut power, mut margin, mut chance] = [[0.0; CHUNK]; 3];
    for i in lanes.clone() {
        let sums = Sums { correlation: correlation[i], magnitude: magnitude[i], energy: energy[i], n: n[i] };
        // A codeword that disagrees has no margin.
        power[i] = log2_doubt(sums.correlation.max(0.0) / sums.magnitude) * sums.exponent();
        correlation[i] /= (sums.energy * distinct_bits).sqrt();
    }
    for i in lanes.clone() {
        margin[i] = n[i] * (1.0 - exp2(power[i])) - payload_bits;
    }
    for i in lanes.clone() {
        chance[i] = exp2(-margin[i]);
    }
    for i in lanes {
        evidence[i] = Evidence { margin: margin[i], chance: chance[i], correlation: correlation[i] };
    }
}

impl<'a> Weighed<'a> {
    #[inline]
    pub(crate) fn tag(self) -> u32 {
        self.findings[0].tag
    }

    /// The hit for somebody who looks for `rntis` RNTIs, those that `accepts`: the best path, if it is
    /// plausible and confident enough.
    ///
    /// The confidence is 1 / (1 + λ), where noise fits on average λ of those RNTIs' codewords this well.
    #[inline(always)]
    pub(crate) fn best_hit(
        self,
        accepts: impl Fn(u16) -> bool,
        rntis: u32,
        min_confidence: f64,
    ) -> Option<(&'a Finding, Evidence, f64)> {
        let (mut best, mut best_lag) = (None, u16::MAX);
        for (index, path) in self.findings.iter().enumerate() {
            if accepts(path.rnti) && u16::from(path.lag) < best_lag {
                (best, best_lag) = (Some(index), path.lag.into());
            }
        }
        let (best, evidence) = (&self.findings[best?], self.evidence[best?]);
        let confidence = 1.0 / (1.0 + f64::from(rntis) * f64::from(evidence.chance));
        let is_hit = evidence.margin >= self.min_margin
            && confidence >= min_confidence
            && (best.lag == 0 || Sums::new(best.fit).nats(best.lag) <= MAX_LAG);
        is_hit.then_some((best, evidence, confidence))
    }
}
