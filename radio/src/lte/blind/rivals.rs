//! How far a decoded word is ahead of the other codewords on its CCEs.

use std::f32::consts::{LN_2, LOG2_E};

use fearless_simd::{Level, dispatch, f32x8, prelude::*, u32x8};
use fearless_simd_macros::simd;
use pdcch_tbcc::{CodedBit, GENERATORS, MEMORY};

use super::evidence::{Fit, deficit};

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
        Self { steps, deficit: deficit(&combined) }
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
    fn the_odds_are_close_to_their_definition() {
        for margin in (-200..200).map(|tenths| tenths as f32 / 10.0) {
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
