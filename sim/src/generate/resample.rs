//! Band-limited interpolation, for any sample rate and clock error.

use std::f64::consts::PI;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;

use crate::C32;

/// Rounding a position to one of these steps of an output sample leaves errors below -55 dB.
const PHASES: f64 = 1024.0;
/// Floats that are summed side by side.
const LANES: usize = 16;
/// The binary places of a position.
const FRACTION_BITS: u32 = 40;

/// A Blackman-windowed sinc filter for each fraction of an input sample.
pub(super) struct Interpolator {
    taps: usize,
    phases: u64,
    /// Each weight twice, for I and for Q.
    weights: Vec<f32>,
}

impl Interpolator {
    /// `step` is the input samples per output sample, about 1 or more. `occupancy` is the share of the
    /// output band that must pass unharmed.
    pub fn new(step: f64, occupancy: f64) -> Self {
        let output_taps = (5.5 / (1.0 - occupancy).max(0.06)).max(16.0);
        let taps = ((output_taps * step) as usize).next_multiple_of(LANES / 2);
        let weight = |distance: f64| {
            let (x, angle) = (PI * distance / step, 2.0 * PI * distance / taps as f64);
            let window = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
            (if x == 0.0 { 1.0 } else { x.sin() / x } * window / step) as f32
        };
        let phases = (PHASES / step).ceil();
        let distances = (0..=phases as usize).flat_map(|phase| {
            (0..taps).map(move |tap| (tap + 1) as f64 - (taps / 2) as f64 - phase as f64 / phases)
        });
        Self {
            taps,
            phases: phases as u64,
            weights: distances.flat_map(|distance| [weight(distance); 2]).collect(),
        }
    }

    /// The input samples that are needed on each side of a position.
    pub fn reach(&self) -> usize {
        self.taps / 2 + 1
    }

    /// Fills every `stride`th place of `out` with the `input` at `first`, `first + step` and so on.
    pub fn resample(&self, input: &[C32], (first, step): (f64, f64), out: &mut [C32], stride: usize) {
        let fixed = |position: f64| (position * f64::from(FRACTION_BITS).exp2()).round() as u64;
        let (input, positions) =
            (&input[first as usize + 1 - self.taps / 2..], (fixed(first.fract()), fixed(step)));
        dispatch!(Level::new(), simd => interpolate(simd, self, input, positions, out, stride));
    }
}

/// `position` is that of the first tap.
#[simd]
fn interpolate<S: Simd>(
    simd: S,
    filter: &Interpolator,
    input: &[C32],
    (mut position, step): (u64, u64),
    out: &mut [C32],
    stride: usize,
) {
    for sample in out.iter_mut().step_by(stride) {
        let (whole, fraction) = (position >> FRACTION_BITS, position % (1 << FRACTION_BITS));
        let phase = (fraction * filter.phases + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS;
        let weights = &filter.weights[2 * filter.taps * phase as usize..][..2 * filter.taps];
        let values: &[f32] = bytemuck::cast_slice(&input[whole as usize..][..filter.taps]);
        let mut sums = f32x16::splat(simd, 0.0);
        for (values, weights) in values.as_chunks().0.iter().zip(weights.as_chunks().0) {
            sums += f32x16::load_array_ref(simd, values) * f32x16::load_array_ref(simd, weights);
        }
        let (lower, upper) = sums.split();
        let (lower, upper) = (lower + upper).split();
        let [re, im, other_re, other_im] = (lower + upper).to_array();
        *sample = C32::new(re + other_re, im + other_im);
        position += step;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::phasor;

    #[test]
    fn tones_in_the_band_pass_and_others_do_not() {
        for (step, occupancy) in [(1.000_02, 0.8), (1.6, 0.9375), (7.3, 0.5)] {
            let interpolator = Interpolator::new(step, occupancy);
            for (cycles, gain) in
                [(0.0, 1.0), (-0.21, 1.0), (occupancy / 2.0, 1.0), (1.0 - occupancy / 2.0, 0.0)]
            {
                let frequency = cycles / step;
                let input: Vec<C32> = (0..2000).map(|n| phasor(frequency * f64::from(n))).collect();
                let mut output = [C32::ZERO; 100];
                interpolator.resample(&input, (500.2, 3.337), &mut output, 1);
                for (n, sample) in (0..).zip(output).filter(|_| frequency < 0.5) {
                    let error = sample - phasor(frequency * (500.2 + 3.337 * f64::from(n))) * gain;
                    assert!(error.norm() < 2e-3, "{step} {cycles}: {error}");
                }
            }
        }
    }
}
