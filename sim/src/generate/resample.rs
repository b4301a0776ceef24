//! Band-limited interpolation, for any sample rate and clock error.

use std::f64::consts::PI;

use crate::C32;

/// Rounding a position to one of these steps of an output sample leaves errors below -55 dB.
const PHASES: f64 = 1024.0;
/// Floats that are summed side by side.
const LANES: usize = 16;

/// A Blackman-windowed sinc filter for each fraction of an input sample.
pub(super) struct Interpolator {
    taps: usize,
    phases: f64,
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
        Self { taps, phases, weights: distances.flat_map(|distance| [weight(distance); 2]).collect() }
    }

    /// The input samples that are needed on each side of a position.
    pub fn reach(&self) -> usize {
        self.taps / 2 + 1
    }

    pub fn at(&self, input: &[C32], position: f64) -> C32 {
        let whole = position as usize;
        let phase = ((position - whole as f64) * self.phases + 0.5) as usize;
        let weights = &self.weights[2 * self.taps * phase..][..2 * self.taps];
        let values: &[f32] = bytemuck::cast_slice(&input[whole + 1 - self.taps / 2..][..self.taps]);
        let mut sums = [0.0; LANES];
        for (values, weights) in values.as_chunks::<LANES>().0.iter().zip(weights.as_chunks::<LANES>().0) {
            sums = std::array::from_fn(|lane| sums[lane] + values[lane] * weights[lane]);
        }
        bytemuck::cast_slice::<_, C32>(&sums).iter().sum()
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
                for position in (0..100).map(|n| 500.0 + 3.337 * f64::from(n)).filter(|_| frequency < 0.5) {
                    let error = interpolator.at(&input, position) - phasor(frequency * position) * gain;
                    assert!(error.norm() < 2e-3, "{step} {cycles}: {error}");
                }
            }
        }
    }
}
