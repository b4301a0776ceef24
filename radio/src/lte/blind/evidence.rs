//! How well a decoded word explains the soft bits.
//!
//! Evidence is the base-2 logarithm of a likelihood ratio: this codeword against bits of random
//! sign. Whatever their scale, such bits give some word of `k` bits more than `k + n` with a
//! probability below 2⁻ⁿ.

use std::f32::consts::LOG2_E;

use fearless_simd::{Level, dispatch, f32x8, prelude::*, u32x8};
use fearless_simd_macros::simd;

use super::region::Moments;

/// No single soft bit is trusted beyond this log-likelihood ratio: interference comes in bursts.
const MAX_CERTAINTY: f32 = 8.0;

/// log2(1 + exp(-margin)) to within 0.02: the bits lost on a coded bit with this log-likelihood in its favour.
#[inline(always)]
fn loss(margin: f32) -> f32 {
    let root = (1.0 - margin.abs() * (1.0 / 11.0)).max(0.0);
    ((root * root).powi(2)).powi(2) + LOG2_E * (-margin).max(0.0)
}

/// The evidence that is missing for certainty about bits with these log-likelihoods in their favour.
pub(super) fn deficit(margins: &[f32]) -> f32 {
    dispatch!(Level::new(), simd => total_loss(simd, margins, 1.0, f32::MAX))
}

/// The sum of [`loss`] over `scale` times the `margins`, each limited to `limit`.
#[simd]
fn total_loss<S: Simd>(simd: S, margins: &[f32], scale: f32, limit: f32) -> f32 {
    let (runs, rest) = margins.as_chunks();
    let mut sums = f32x8::splat(simd, 0.0);
    for run in runs {
        let margins = (f32x8::load_array_ref(simd, run) * scale).clamp(-limit, limit);
        let root = margins.abs().mul_add(-1.0 / 11.0, 1.0).max(0.0);
        let (square, negative) = (root * root, margins.min(0.0));
        sums += (square * square * (square * square)) - negative * LOG2_E;
    }
    rest.iter().fold(sums.reduce_sum(), |sum, margin| sum + loss((margin * scale).clamp(-limit, limit)))
}

/// Multiplies `soft_bits` by the signs of a `codeword` with eight bits in each byte, the first lowest.
/// Returns the sum of these `agreements`.
pub(super) fn agree(soft_bits: &[f32], codeword: &[u8], agreements: &mut [f32]) -> f32 {
    dispatch!(Level::new(), simd => flip_signs(simd, soft_bits, codeword, agreements))
}

#[simd]
fn flip_signs<S: Simd>(simd: S, soft_bits: &[f32], codeword: &[u8], agreements: &mut [f32]) -> f32 {
    let weights = u32x8::load_array(simd, [1, 2, 4, 8, 16, 32, 64, 128]);
    let mut sums = f32x8::splat(simd, 0.0);
    for ((values, &bits), out) in
        soft_bits.as_chunks().0.iter().zip(codeword).zip(agreements.as_chunks_mut().0)
    {
        let values = f32x8::load_array_ref(simd, values);
        let agreements = (weights & u32::from(bits)).simd_eq(0).select(values, -values);
        agreements.store_array(out);
        sums += agreements;
    }
    sums.reduce_sum()
}

/// The power and the noise of one transmission, which need not be those of the pilots.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    /// Turns soft bits into true log-likelihood ratios.
    pub scale: f32,
    pub snr: f32,
}

impl Fit {
    /// `agreement` is the sum of the soft bits times the signs of the codeword; `moments` are of the same CCEs.
    pub fn new(agreement: f32, moments: Moments) -> Self {
        let amplitude = (agreement / (2.0 * moments.gain)).max(0.0);
        let signal = amplitude * amplitude * moments.gain;
        let noise = (moments.energy - signal).max(1e-4 * moments.energy).max(f32::MIN_POSITIVE);
        Self { scale: amplitude * moments.bits / noise, snr: signal / noise }
    }

    pub fn margin(self, agreement: f32) -> f32 {
        (self.scale * agreement).clamp(-MAX_CERTAINTY, MAX_CERTAINTY)
    }

    pub fn evidence(self, agreements: &[f32]) -> f32 {
        agreements.len() as f32
            - dispatch!(Level::new(), simd => total_loss(simd, agreements, self.scale, MAX_CERTAINTY))
    }
}

/// Whether `evidence` is all that so many `bits` can give, so that each of them is beyond doubt.
pub(super) fn is_flawless(evidence: f32, bits: usize) -> bool {
    evidence >= bits as f32 * (1.0 - loss(MAX_CERTAINTY)) - 0.002
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_loss_is_close_to_its_definition() {
        for margin in (-100..100).map(|tenths| tenths as f32 / 10.0) {
            assert!((loss(margin) - (1.0 + (-margin).exp()).log2()).abs() < 0.02, "{margin}");
            let eight = deficit(&[margin; 8]);
            assert!((eight / 8.0 - loss(margin)).abs() < 1e-4, "{margin}");
        }
    }
}
