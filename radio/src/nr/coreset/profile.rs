//! What the channel is like in the long run: its delay, its spread, and its turn from symbol to symbol.
//!
//! Only products of pilots within a REG bundle are used, so precoding does not disturb them. REGs
//! without DM-RS add only noise, so nothing needs to be detected first.

use std::f32::consts::TAU;

use bytemuck::{cast_slice, cast_slice_mut, zeroed_vec};

use super::{CoresetLayout, REG_PILOTS};
use crate::dsp::{C32, accumulate, conjugate_products, phasor};

/// The spread that is assumed as long as the measurements allow it: 270 ns at 30 kHz.
const DEFAULT_SPREAD: f32 = 0.2;
/// One over the variance, in rad², of the phase steps that synchronisation leaves between
/// neighbouring pilots, and of the others.
const SLOPE_PRIOR: f32 = 40.0;
const LOOSE_PRIOR: f32 = 10.0;
/// What is left of the past after an occasion, while the slope is uncertain and once it is not.
const LONG_MEMORY: f32 = 0.997;
const SHORT_MEMORY: f32 = 0.5;
const CERTAIN: f32 = 2500.0;
/// The past is dropped if an occasion of this significance differs from it by this many radians.
const CLEAR: f32 = 50.0;
const JUMP: f32 = 0.6;

/// A sum of products of two pilots.
#[derive(Clone, Copy, Debug, Default)]
struct Correlation {
    sum: C32,
    variance: f32,
    terms: f32,
}

impl Correlation {
    fn add(&mut self, sum: C32, terms: usize, variance_of_term: f32) {
        self.sum += sum;
        self.variance += terms as f32 * variance_of_term;
        self.terms += terms as f32;
    }

    fn blend(&mut self, memory: f32, new: Self, weight: f32) {
        self.sum = self.sum * memory + new.sum * weight;
        self.variance = self.variance * memory.powi(2) + new.variance * weight * weight;
        self.terms = self.terms * memory + new.terms;
    }

    /// How far the sum stands out of its noise, as a ratio of powers.
    fn significance(&self) -> f32 {
        if self.variance > 0.0 { self.sum.norm_sqr() / self.variance } else { 0.0 }
    }

    /// The most probable angle, where `expected` has the weight `prior`.
    fn angle(&self, expected: f32, prior: f32) -> f32 {
        let weight = 2.0 * (self.significance() - 3.0).max(0.0);
        expected + (C32::from_polar(weight, self.sum.arg() - expected) + prior).arg()
    }
}

/// The channel's second-order statistics.
#[derive(Clone, Debug, Default)]
pub(super) struct Profile {
    /// Of neighbours in frequency, of pilots `far_lag` apart, and of neighbours in time.
    near: Correlation,
    far: Correlation,
    across: Correlation,
    far_lag: usize,
    /// The usual power of an occasion. A burst above it counts for less.
    level: f32,
}

impl Profile {
    pub fn new(layout: &CoresetLayout) -> Self {
        Self { far_lag: (2 * layout.bundle_width()).min(6), ..Self::default() }
    }

    /// Takes in one occasion's channel at the pilots, by antenna, symbol and frequency.
    pub fn learn(&mut self, layout: &CoresetLayout, pilots: &[C32]) {
        let (row, width) = (REG_PILOTS * layout.blocks.len(), REG_PILOTS * layout.bundle_width());
        let (symbols, mut total) = (layout.symbols, 0.0);
        let [mut near, mut far, mut across] = [Correlation::default(); 3];
        for antenna in pilots.chunks_exact(row * symbols) {
            // For each bundle, the sum of the products of its pilots that are `lag` apart.
            let sums = |lag: usize, symbols: usize, terms: usize| -> Vec<C32> {
                let (mut products, mut sums): (Vec<C32>, Vec<C32>) =
                    (zeroed_vec(antenna.len()), zeroed_vec(row));
                conjugate_products(&antenna[lag..], antenna, &mut products);
                for products in products.chunks_exact(row).take(symbols) {
                    accumulate(cast_slice_mut(&mut sums), cast_slice(products), 1.0);
                }
                sums.chunks_exact(width).map(|bundle| bundle[..terms].iter().sum()).collect()
            };
            let [energies, near_sums, far_sums] =
                [0, 1, self.far_lag].map(|lag| sums(lag, symbols, width - lag));
            for (bundle, turned) in sums(row, symbols - 1, width).into_iter().enumerate() {
                let power = energies[bundle].re / (symbols * width) as f32;
                let (near_sum, near_terms) = (near_sums[bundle], symbols * (width - 1));
                let signal_squared = (near_sum / near_terms as f32).norm_sqr();
                let variance = (power * power - signal_squared).max(0.01 * power * power);
                near.add(near_sum, near_terms, variance);
                far.add(far_sums[bundle], symbols * (width - self.far_lag), variance);
                across.add(turned, (symbols - 1) * width, variance);
                total += power;
            }
        }
        if !(total * total).is_normal() {
            return;
        }
        let weight = total.max(self.level).recip();
        self.level += 0.1 * (total - self.level);
        let has_jumped = near.significance() > CLEAR && (near.sum * self.near.sum.conj()).arg().abs() > JUMP;
        let memory = match self.near.significance() > CERTAIN {
            _ if has_jumped => 0.0,
            true => SHORT_MEMORY,
            false => LONG_MEMORY,
        };
        self.near.blend(memory, near, weight);
        self.far.blend(memory, far, weight);
        self.across.blend(memory, across, weight);
    }

    /// Follows a change of the slope that is known beforehand, in turns per subcarrier.
    pub fn tilt(&mut self, slope: f64) {
        self.near.sum *= phasor(4.0 * slope);
        self.far.sum *= phasor(4.0 * self.far_lag as f64 * slope);
    }

    /// The phase, in turns, that the channel gains from one subcarrier to the next.
    pub fn slope(&self) -> f64 {
        let lag = self.far_lag as f32;
        let coarse = self.near.angle(0.0, SLOPE_PRIOR);
        f64::from(self.far.angle(coarse * lag, LOOSE_PRIOR) / (4.0 * lag * TAU))
    }

    /// The phase, in turns, that the channel gains from one symbol to the next.
    pub fn turn(&self) -> f64 {
        f64::from(self.across.angle(0.0, LOOSE_PRIOR) / TAU)
    }

    /// The RMS delay spread, as the radians that it makes between neighbouring pilots.
    pub fn spread(&self) -> f32 {
        let significance = self.near.significance();
        if significance < 10.0 {
            return DEFAULT_SPREAD;
        }
        let mean = |correlation: &Correlation| correlation.sum.norm() / correlation.terms;
        let (ratio, doubt) = (mean(&self.far) / mean(&self.near), 1.5 / significance.sqrt());
        // Inverts the ratio of `wiener::correlation` at the two lags.
        let lag_squared = (self.far_lag * self.far_lag) as f32;
        let spread_at =
            |ratio: f32| (2.0 * (1.0 - ratio).max(0.0) / (ratio * lag_squared - 1.0).max(0.1)).sqrt();
        DEFAULT_SPREAD.min(spread_at(ratio - doubt)).max(spread_at(ratio + doubt))
    }
}
