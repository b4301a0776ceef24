//! Seeded random numbers that do not depend on the order in which work is done.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2};

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use pdcch::Payload;
use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::C32;

pub(crate) type Random = Xoshiro256PlusPlus;

/// What a stream of random numbers is for, so that one use never shifts another.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Ues,
    Traffic,
    Filler,
    Fading,
    Noise,
    Snrs,
}

/// A node in a tree of independent streams: each cell, slot or trial derives its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed(pub u64);

impl Seed {
    pub fn at(self, index: u64) -> Self {
        let mix = |value| SplitMix64::seed_from_u64(value).next_u64();
        Self(mix(mix(self.0) ^ index))
    }

    pub fn of(self, purpose: Purpose) -> Self {
        self.at(u64::MAX - purpose as u64)
    }

    pub fn random(self) -> Random {
        Random::seed_from_u64(self.0)
    }
}

pub(crate) fn payload(random: &mut Random, bits: usize) -> Payload {
    Payload::from_words(std::array::from_fn(|_| random.next_u64()), bits)
}

/// Fills `elements` with 16QAM of mean power 1.
pub(crate) fn fill_with_16qam(random: &mut Random, elements: &mut [C32]) {
    let levels = [-3.0, -1.0, 1.0, 3.0].map(|level| level / 10f32.sqrt());
    for values in bytemuck::cast_slice_mut::<_, f32>(elements).chunks_mut(32) {
        let word = random.next_u64();
        for (n, value) in values.iter_mut().enumerate() {
            *value = levels[(word >> (2 * n) & 3) as usize];
        }
    }
}

/// Adds Gaussian noise of standard deviation `deviation` to every value.
pub(crate) fn add_noise(random: &mut Random, deviation: f32, values: &mut [f32]) {
    dispatch!(Level::new(), simd => add_box_muller(simd, random, deviation, values));
}

/// Adds circular Gaussian noise of mean power `power` to every sample.
pub(crate) fn add_complex_noise(random: &mut Random, power: f32, samples: &mut [C32]) {
    add_noise(random, (power / 2.0).sqrt(), bytemuck::cast_slice_mut(samples));
}

/// The Box-Muller method without branches or library calls: it vectorises, and gives the same
/// bits on every processor.
#[simd]
fn add_box_muller<S: Simd>(_: S, random: &mut Random, deviation: f32, values: &mut [f32]) {
    const PAIRS: usize = 32;
    for values in values.chunks_mut(2 * PAIRS) {
        let (mut radii, mut angles) = ([0; PAIRS], [0; PAIRS]);
        for (radius, angle) in radii.iter_mut().zip(&mut angles) {
            let word = random.next_u64();
            (*radius, *angle) = (word as u32, (word >> 32) as u32);
        }
        let mut noise = [[0.0; PAIRS]; 2];
        for n in 0..PAIRS {
            let radius = deviation * (-2.0 * ln_of_uniform(radii[n])).max(0.0).sqrt();
            let (x, y) = direction(angles[n]);
            (noise[0][n], noise[1][n]) = (radius * x, radius * y);
        }
        for (value, noise) in values.iter_mut().zip(noise.as_flattened()) {
            *value += noise;
        }
    }
}

/// The logarithm of a uniform number in (0, 1], from the series of artanh.
#[inline(always)]
fn ln_of_uniform(word: u32) -> f32 {
    let bits = (((word >> 1) as i32 as f32 + 0.5) / 2f32.powi(31)).to_bits() as i32;
    let exponent = bits.wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits(bits.wrapping_sub(exponent << 23) as u32);
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let z2 = z * z;
    exponent as f32 * LN_2 + z * (2.0 + z2 * (2.0 / 3.0 + z2 * (2.0 / 5.0 + z2 * (2.0 / 7.0))))
}

/// A uniform point of the unit circle: the top bits give an angle in the right half, the lowest the half.
#[inline(always)]
fn direction(word: u32) -> (f32, f32) {
    let (cos, sin) = cos_sin(word as i32 as f32 * (FRAC_PI_2 / 2f32.powi(31)));
    (f32::from_bits(cos.to_bits() ^ word << 31), sin)
}

/// The cosine and sine of an angle of at most a right one, by series that vectorise.
#[inline(always)]
pub(crate) fn cos_sin(x: f32) -> (f32, f32) {
    let series =
        |divisors: [f32; 5]| divisors.iter().fold(1.0, |sum, divisor| 1.0 - x * x * divisor.recip() * sum);
    (series([90.0, 56.0, 30.0, 12.0, 2.0]), x * series([110.0, 72.0, 42.0, 20.0, 6.0]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_is_gaussian_and_white() {
        let mut noise = vec![0.0; 4_000_001];
        add_noise(&mut Seed(1).random(), 3.0, &mut noise);
        let count = noise.len() as f64;
        // One side of the normal distribution beyond 0 to 4 standard deviations.
        for (sigmas, tail) in [0.5, 0.158_655, 0.022_750, 1.349_9e-3, 3.167e-5].into_iter().enumerate() {
            for sign in [-1.0, 1.0] {
                let beyond = noise.iter().filter(|&&x| sign * x > 3.0 * sigmas as f32).count() as f64;
                assert!((beyond - tail * count).abs() < 4.0 * (tail * count).sqrt(), "{sigmas}: {beyond}");
            }
        }
        for lag in [0, 1, 2, 32, 64] {
            let sum: f64 = noise.iter().zip(&noise[lag..]).map(|(a, b)| f64::from(a * b)).sum();
            assert!((sum / count / 9.0 - f64::from(lag == 0)).abs() < 3e-3, "lag {lag}");
        }
    }

    #[test]
    fn the_series_match_the_library() {
        for word in (0..=u32::MAX).step_by(65_537) {
            let uniform = (f64::from(word >> 1) + 0.5) / 2f64.powi(31);
            assert!((f64::from(ln_of_uniform(word)) - uniform.ln()).abs() < 1e-5);
            let (x, y) = direction(word);
            assert!((x.hypot(y) - 1.0).abs() < 1e-5);
        }
    }

    #[test]
    fn streams_do_not_collide() {
        let seeds: std::collections::HashSet<u64> = (0..30)
            .flat_map(|a| (0..30).flat_map(move |b| (0..30).map(move |c| Seed(a).at(b).at(c).0)))
            .collect();
        assert_eq!(seeds.len(), 27_000);
    }
}
