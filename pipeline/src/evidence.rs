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

/// A path that is less likely than the best one by more than this many nats is no hit. The CRC picks
/// among paths that the soft bits leave in doubt, and cannot overrule them.
const MAX_LAG: f32 = 9.0;
/// Nor is a path if noise would offer more than 2 to this power blocks, of any CRC, that fit as well.
/// This keeps false alarms below the 2⁻²¹ that eight paths and 24 CRC bits alone would give.
const MAX_LOG2_RIVALS: f32 = 8.0;
/// Beyond this many bits of margin, a confidence is 1 in `f64`.
const CERTAIN: f32 = 54.0;

/// What a finding's soft bits say for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    /// −log₂ of the chance that noise fits any payload this well, under one RNTI.
    pub(crate) margin: f32,
    /// The cosine between soft bits and codeword.
    pub(crate) correlation: f32,
}

impl Evidence {
    /// `None` if the finding is no hit, whatever its RNTI.
    #[inline]
    pub(crate) fn of(finding: &Finding, code: &Code) -> Option<Self> {
        let Fit { correlation, magnitude, energy, nonzero } = finding.fit;
        let [correlation, magnitude, energy, n] =
            [correlation as f32, magnitude as f32, energy as f32, nonzero as f32];
        let exponent = magnitude * magnitude / (n * energy * 2.0 * LN_2);
        let doubt = |agreement: f32| (1.0 - agreement * agreement).max(0.0);
        if finding.lag > 0 {
            // The slope of the measure at the best path is the scale that makes the soft bits true LLRs.
            let lag = 2.0 * f32::from(finding.lag) / magnitude;
            let best = correlation / magnitude + lag;
            let slope = n * LN_2 * exponent * doubt(best).powf(exponent - 1.0) * 2.0 * best;
            if lag * slope > MAX_LAG {
                return None;
            }
        }
        let margin = n * (1.0 - doubt(correlation / magnitude).powf(exponent)) - code.payload_bits() as f32;
        let plausible = correlation > 0.0 && margin + MAX_LOG2_RIVALS >= code.crc().parity_bits() as f32;
        plausible.then(|| Self {
            margin,
            correlation: correlation / (energy * code.distinct_bits() as f32).sqrt(),
        })
    }

    /// 1 / (1 + λ), where noise fits on average λ of the codewords of `rntis` RNTIs this well.
    #[inline]
    pub(crate) fn confidence(self, rntis: usize) -> f64 {
        if self.margin > CERTAIN + 16.0 {
            return 1.0;
        }
        1.0 / (1.0 + rntis as f64 * f64::from((-self.margin).exp2()))
    }
}

/// The hit among a decode's `findings` for somebody who looks for `rntis` RNTIs, those that `accepts`:
/// the best path that is plausible and confident enough.
#[inline]
pub(crate) fn best_hit<'a>(
    findings: &'a [Finding],
    code: &Code,
    (accepts, rntis): (impl Fn(u16) -> bool, usize),
    min_confidence: f64,
) -> Option<(&'a Finding, Evidence, f64)> {
    let best = findings.iter().filter(|finding| accepts(finding.rnti)).min_by_key(|finding| finding.lag)?;
    let evidence = Evidence::of(best, code)?;
    let confidence = evidence.confidence(rntis);
    (confidence >= min_confidence).then_some((best, evidence, confidence))
}
