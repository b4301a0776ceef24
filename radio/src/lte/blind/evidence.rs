//! How well a decoded word explains the soft bits, and how far it is ahead of other words.
//!
//! Evidence is the base-2 logarithm of a likelihood ratio: this codeword against bits of random
//! sign. Whatever their scale, such bits give some word of `k` bits more than `k + n` with a
//! probability below 2⁻ⁿ.

use std::f32::consts::LOG2_E;

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use pdcch_tbcc::{CodedBit, GENERATORS, MEMORY};

use super::occupancy::Moments;
use crate::lte::phy::CCE_BITS;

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

/// A sum that vectorises, over a whole number of CCEs.
fn sum_of(values: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    let mut sums = [0.0; 8];
    for chunk in values.as_chunks::<8>().0 {
        sums.iter_mut().zip(chunk).for_each(|(sum, &value)| *sum += term(value));
    }
    sums.iter().sum()
}

/// log2(1 + exp(-margin)) to within 0.02: the bits lost on a coded bit with this log-likelihood in its favour.
fn loss(margin: f32) -> f32 {
    let root = (1.0 - margin.abs() / 11.0).max(0.0);
    ((root * root).powi(2)).powi(2) + LOG2_E * (-margin).max(0.0)
}

/// The power and the noise of one transmission, which need not be those of the pilots.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    /// Turns soft bits into true log-likelihood ratios.
    scale: f32,
    pub snr: f32,
}

impl Fit {
    /// `agreements` are the soft bits times the signs of the codeword; `moments` are of the same CCEs.
    pub fn new(agreements: &[f32], moments: Moments) -> Self {
        let amplitude = (sum_of(agreements, |value| value) / (2.0 * moments.gain)).max(0.0);
        let signal = amplitude * amplitude * moments.gain;
        let noise = (moments.energy - signal).max(1e-4 * moments.energy).max(f32::MIN_POSITIVE);
        Self { scale: amplitude * moments.bits / noise, snr: signal / noise }
    }

    fn margin(self, agreement: f32) -> f32 {
        (self.scale * agreement).clamp(-MAX_CERTAINTY, MAX_CERTAINTY)
    }

    pub fn evidence(self, agreements: &[f32]) -> f32 {
        debug_assert!(agreements.len().is_multiple_of(CCE_BITS));
        agreements.len() as f32 - sum_of(agreements, |value| loss(self.margin(value)))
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
        Self { steps, deficit: combined.into_iter().map(loss).sum() }
    }

    /// A cheap bound on `rivals`, from all the words of this length, whether codewords or not.
    pub fn rivals_at_most(&self) -> f32 {
        self.deficit.exp2() - 1.0
    }

    /// The likelihood of all the codewords that are one error event away, over that of this one.
    pub fn rivals(&self) -> f32 {
        let odds: Vec<[f32; 3]> = self
            .steps
            .iter()
            .map(|margins| margins.map(|margin| (-margin.clamp(-20.0, 20.0)).exp()))
            .collect();
        dispatch!(Level::new(), simd => sum_error_events(simd, &odds))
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

/// The forward algorithm over the paths that leave state 0 and return once, given the odds of an error
/// in each coded bit.
#[simd]
fn sum_error_events<S: Simd>(_: S, odds: &[[f32; 3]]) -> f32 {
    const HALF: usize = STATES / 2;
    // The limits keep the products finite and normal.
    let limited = |mass: f32| {
        if mass < 1e-12 {
            0.0
        } else if mass > 1e9 {
            1e9
        } else {
            mass
        }
    };
    let outputs: [u32; HALF] = std::array::from_fn(|butterfly| OUTPUTS[2 * butterfly].into());
    // Half a lap ahead lets the events that wrap around begin.
    let lead = odds.len() / 2;
    let (mut open, mut total) = ([0.0; STATES], 0.0);
    for (step, &[a, b, c]) in odds[odds.len() - lead..].iter().chain(odds).enumerate() {
        let mut next = [0.0; STATES];
        for butterfly in 0..HALF {
            // Every generator taps both ends of the register, so crossing branches have opposite outputs.
            let split =
                |mask: u32, odds: f32| if outputs[butterfly] & mask == 0 { (1.0, odds) } else { (odds, 1.0) };
            let (a, b, c) = (split(1, a), split(2, b), split(4, c));
            let (straight, crossed) = (a.0 * b.0 * c.0, a.1 * b.1 * c.1);
            let (even, odd) = (open[2 * butterfly], open[2 * butterfly + 1]);
            next[butterfly] = limited(even * straight + odd * crossed);
            next[butterfly + HALF] = limited(even * crossed + odd * straight);
        }
        if step >= lead {
            total += next[0];
        }
        open = next;
        open[0] = 0.0;
        open[HALF] += a * b * c;
    }
    total
}

#[cfg(test)]
mod tests {
    use pdcch_tbcc::TailBitingCode;

    use super::*;

    #[test]
    fn the_loss_is_close_to_its_definition() {
        for margin in (-100..100).map(|tenths| tenths as f32 / 10.0) {
            assert!((loss(margin) - (1.0 + (-margin).exp()).log2()).abs() < 0.02, "{margin}");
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
