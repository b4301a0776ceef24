//! How well a decoded word explains the soft bits, and how far it is ahead of other words.
//!
//! Evidence is the base-2 logarithm of a likelihood ratio: this codeword against bits of random
//! sign. Whatever their scale, such bits give some word of `k` bits more than `k + n` with a
//! probability below 2⁻ⁿ.

use std::f32::consts::{LN_2, LOG2_E};

use fearless_simd::{Level, dispatch, f32x8, prelude::*, u32x8};
use fearless_simd_macros::simd;
use pdcch_tbcc::{CodedBit, GENERATORS, MEMORY};

use super::region::Moments;

/// No single soft bit is trusted beyond this log-likelihood ratio: interference comes in bursts.
const MAX_CERTAINTY: f32 = 8.0;
const STATES: usize = 1 << MEMORY;
const RNTI_BITS: usize = 16;

/// The three coded bits for each content of the encoder's register, the first stream lowest.
const OUTPUTS: [u8; 2 * STATES] = {
    let mut outputs = [0; 2 * STATES];
    let mut index = 0;
    while index < GENERATORS.len() * outputs.len() {
        let (register, stream) = (index / GENERATORS.len(), index % GENERATORS.len());
        outputs[register] |= ((register as u8 & GENERATORS[stream]).count_ones() as u8 & 1) << stream;
        index += 1;
    }
    outputs
};

/// log2(1 + exp(-margin)) to within 0.02: the bits lost on a coded bit with this log-likelihood in its favour.
#[inline(always)]
fn loss(margin: f32) -> f32 {
    let root = (1.0 - margin.abs() * (1.0 / 11.0)).max(0.0);
    ((root * root).powi(2)).powi(2) + LOG2_E * (-margin).max(0.0)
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
    scale: f32,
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

    fn margin(self, agreement: f32) -> f32 {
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

/// For each step of the encoder, the log-likelihood in favour of its three coded bits.
#[derive(Clone, Debug)]
pub(super) struct Margins {
    steps: Vec<[f32; 3]>,
    /// The evidence that is missing for certainty.
    deficit: f32,
}

impl Margins {
    pub fn new(fit: Fit, agreements: &[f32], buffer: &[CodedBit]) -> Self {
        let mut combined = vec![0.0; buffer.len().min(agreements.len())];
        for lap in agreements.chunks(buffer.len()) {
            combined.iter_mut().zip(lap).for_each(|(sum, &value)| *sum += fit.margin(value));
        }
        let mut steps = vec![[0.0; 3]; buffer.len() / 3];
        for (bit, &margin) in buffer.iter().zip(&combined) {
            steps[bit.step][bit.stream] = margin;
        }
        Self { steps, deficit: dispatch!(Level::new(), simd => total_loss(simd, &combined, 1.0, f32::MAX)) }
    }

    /// A cheap bound on `rivals`, from all the words of this length, whether codewords or not.
    pub fn rivals_at_most(&self) -> f32 {
        self.deficit.exp2() - 1.0
    }

    /// The likelihood of all the codewords that are one error event away, over that of this one.
    pub fn rivals(&self) -> f32 {
        dispatch!(Level::new(), simd => sum_error_events(simd, &self.steps))
    }

    /// The likelihood of the same payload under the RNTI that differs in the bits of `difference`, over this one's.
    pub fn rival_rnti(&self, difference: u16) -> f32 {
        let first = self.steps.len() - RNTI_BITS;
        let (mut register, mut margin) = (0, 0.0);
        for offset in 0..RNTI_BITS + MEMORY {
            let input = (u32::from(difference) << offset >> (RNTI_BITS - 1) & 1) as usize;
            register = register >> 1 | input << MEMORY;
            let margins = self.steps[(first + offset) % self.steps.len()];
            margin +=
                (0..3).filter(|stream| OUTPUTS[register] >> stream & 1 == 1).map(|s| margins[s]).sum::<f32>();
        }
        (-margin).exp()
    }
}

/// exp(-margin) to within 0.3%, for margins from -20 to 20 and that of the nearer end beyond. It vectorises.
#[inline(always)]
fn error_odds(margin: f32) -> f32 {
    /// Adding this leaves the nearest integer in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let exponent = -LOG2_E * margin.clamp(-20.0, 20.0);
    let whole = exponent + ROUNDER;
    let rest = (exponent - (whole - ROUNDER)) * LN_2;
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * (1.0 / 6.0)));
    f32::from_bits(series.to_bits().wrapping_add(whole.to_bits() << 23))
}

/// The forward algorithm over the paths that leave state 0 and return once, given the margins of each step.
#[simd]
fn sum_error_events<S: Simd>(simd: S, steps: &[[f32; 3]]) -> f32 {
    const VECTORS: usize = STATES / 8;
    /// For each butterfly, the coded bits of its straight branches.
    const STRAIGHT: [[u32; 8]; VECTORS / 2] = {
        let (mut outputs, mut butterfly) = ([[0; 8]; VECTORS / 2], 0);
        while butterfly < STATES / 2 {
            outputs[butterfly / 8][butterfly % 8] = OUTPUTS[2 * butterfly] as u32;
            butterfly += 1;
        }
        outputs
    };
    let mut odds = steps.to_vec();
    for value in odds.as_flattened_mut() {
        *value = error_odds(*value);
    }
    let (zero, one) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 1.0));
    let first = f32x8::load_array(simd, [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    // Half a lap ahead lets the events that wrap around begin.
    let lead = odds.len() / 2;
    let (mut open, mut total) = ([zero; VECTORS], zero);
    for step in odds.len() - lead..2 * odds.len() {
        let is_counted = step >= odds.len();
        let odds = odds[if is_counted { step - odds.len() } else { step }];
        let mut next = [zero; VECTORS];
        for (index, outputs) in STRAIGHT.iter().enumerate() {
            // Every generator taps both ends of the register, so crossing branches have opposite outputs.
            let (mut straight, mut crossed) = (one, one);
            for (stream, &odds) in odds.iter().enumerate() {
                let is_right = (u32x8::load_array_ref(simd, outputs) & 1 << stream).simd_eq(0);
                let odds = f32x8::splat(simd, odds);
                straight *= is_right.select(one, odds);
                crossed *= is_right.select(odds, one);
            }
            let (even, odd) = open[2 * index].deinterleave(open[2 * index + 1]);
            next[index] = even.mul_add(straight, odd * crossed);
            next[index + VECTORS / 2] = even.mul_add(crossed, odd * straight);
        }
        // The limits keep the products finite and normal.
        for (open, mass) in open.iter_mut().zip(next) {
            *open = mass.simd_lt(1e-12).select(zero, mass.min(1e9));
        }
        if is_counted {
            total += open[0];
        }
        open[0] *= one - first;
        open[VECTORS / 2] += first * (odds[0] * odds[1] * odds[2]);
    }
    total[0]
}

#[cfg(test)]
mod tests {
    use pdcch_tbcc::TailBitingCode;

    use super::*;

    #[test]
    fn the_approximations_are_close_to_their_definitions() {
        for margin in (-100..100).map(|tenths| tenths as f32 / 10.0) {
            assert!((loss(margin) - (1.0 + (-margin).exp()).log2()).abs() < 0.02, "{margin}");
            let eight = dispatch!(Level::new(), simd => total_loss(simd, &[margin; 8], 1.0, f32::MAX));
            assert!((eight / 8.0 - loss(margin)).abs() < 1e-4, "{margin}");
            assert!((error_odds(margin) * margin.exp() - 1.0).abs() < 0.003, "{margin}");
        }
    }

    #[test]
    fn rivals_are_the_sum_over_the_other_codewords() {
        let code = TailBitingCode::new(44, 144).unwrap();
        let agreements: Vec<f32> = (0..144).map(|i| (i * 37 % 23) as f32 / 6.0 - 0.2).collect();
        let margins = Margins::new(Fit { scale: 1.0, snr: 1.0 }, &agreements, code.circular_buffer());
        let odds = |pattern: u64, shift: usize| {
            let message: Vec<bool> = (0..44).map(|i| pattern >> ((i + shift) % 44) & 1 == 1).collect();
            let flipped = code.encode(&message).unwrap().into_iter().zip(&agreements).filter(|(bit, _)| *bit);
            (-flipped.map(|(_, margin)| margin).sum::<f32>()).exp()
        };
        let short_events: f32 =
            (0..44).flat_map(|shift| (0..2048).map(move |n| odds(2 * n + 1, shift))).sum();
        assert!((margins.rivals() / short_events - 1.0).abs() < 0.02, "{} {short_events}", margins.rivals());
        assert!(margins.rivals() < margins.rivals_at_most());
        assert!((margins.rival_rnti(0b11) / odds(0b11 << 42, 0) - 1.0).abs() < 1e-3);
    }
}
