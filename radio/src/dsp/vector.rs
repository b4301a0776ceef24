//! Arithmetic on runs of complex samples.

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use num_complex::Complex64;

use super::{
    C32,
    lanes::{self, LANES, Lanes},
};

/// Sums of fewer samples are over before the processor's vector code is chosen.
const SHORT: usize = 2 * LANES;

/// The point of the unit circle at `turns`.
pub fn phasor(turns: f64) -> C32 {
    narrow(wide_phasor(turns))
}

fn wide_phasor(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns.fract())
}

fn narrow(value: Complex64) -> C32 {
    C32::new(value.re as f32, value.im as f32)
}

/// A power ratio in dB, kept finite.
pub(crate) fn decibels(ratio: f32) -> f32 {
    if ratio.is_nan() { 0.0 } else { 10.0 * ratio.clamp(1e-6, 1e6).log10() }
}

/// Multiplies sample `n` by the phasor of `first + n * step` turns.
pub fn rotate(samples: &mut [C32], first: f64, step: f64) {
    rotate_and_scale(samples, first, step, 1.0);
}

/// [`rotate`], with a `gain`.
pub(crate) fn rotate_and_scale(samples: &mut [C32], first: f64, step: f64, gain: f64) {
    let (first, step) = (wide_phasor(first) * gain, wide_phasor(step));
    dispatch!(Level::new(), simd => rotate_in_runs(simd, samples, first, step));
}

/// The phasors within a run are single precision, and only the one that starts it moves on, in double.
#[simd]
fn rotate_in_runs<S: Simd>(simd: S, samples: &mut [C32], mut start: Complex64, mut step: Complex64) {
    const RUN: usize = 4 * LANES;
    let mut within = [Complex64::ONE; LANES];
    for known in [1, 2, 4] {
        for n in 0..known {
            within[known + n] = within[n] * step;
        }
        step *= step;
    }
    let mut factors = [[C32::ZERO; LANES]; RUN / LANES];
    factors[0].iter_mut().zip(within).for_each(|(factor, within)| *factor = narrow(within));
    let mut run_step = step;
    for index in 1..factors.len() {
        let turned = lanes::product(lanes::load(simd, &factors[0]), lanes::splat(simd, narrow(run_step)));
        lanes::store(turned, &mut factors[index]);
        run_step *= step;
    }

    let (runs, rest) = samples.as_chunks_mut::<RUN>();
    for run in runs {
        let first = lanes::splat(simd, narrow(start));
        for (samples, factors) in run.as_chunks_mut().0.iter_mut().zip(&factors) {
            let turned = lanes::product(lanes::load(simd, samples), first);
            lanes::store(lanes::product(turned, lanes::load(simd, factors)), samples);
        }
        start *= run_step;
    }
    for (sample, factor) in rest.iter_mut().zip(factors.as_flattened()) {
        *sample *= narrow(start) * factor;
    }
}

/// Multiplies `samples` by `factors`, element by element.
pub(crate) fn multiply(samples: &mut [C32], factors: &[C32]) {
    dispatch!(Level::new(), simd => multiply_each(simd, samples, factors));
}

#[simd]
fn multiply_each<S: Simd>(simd: S, samples: &mut [C32], factors: &[C32]) {
    let len = samples.len().min(factors.len());
    let (samples, factors) = (samples[..len].as_chunks_mut(), factors[..len].as_chunks());
    for (samples, factors) in samples.0.iter_mut().zip(factors.0) {
        lanes::store(lanes::product(lanes::load(simd, samples), lanes::load(simd, factors)), samples);
    }
    samples.1.iter_mut().zip(factors.1).for_each(|(sample, factor)| *sample *= factor);
}

/// Writes `a[n] * conj(b[n])` to `out`, as far as all three go.
pub(crate) fn conjugate_products(a: &[C32], b: &[C32], out: &mut [C32]) {
    dispatch!(Level::new(), simd => write_conjugate_products(simd, a, b, out));
}

#[simd]
fn write_conjugate_products<S: Simd>(simd: S, a: &[C32], b: &[C32], out: &mut [C32]) {
    let len = a.len().min(b.len()).min(out.len());
    let (a, b, out) = (a[..len].as_chunks(), b[..len].as_chunks(), out[..len].as_chunks_mut());
    for ((out, a), b) in out.0.iter_mut().zip(a.0).zip(b.0) {
        lanes::store(lanes::conjugate_product(lanes::load(simd, a), lanes::load(simd, b)), out);
    }
    out.1.iter_mut().zip(a.1).zip(b.1).for_each(|((out, a), b)| *out = a * b.conj());
}

/// Adds `weight` times each of `values` to `sums`.
pub(crate) fn accumulate(sums: &mut [f32], values: &[f32], weight: f32) {
    dispatch!(Level::new(), simd => accumulate_each(simd, sums, values, weight));
}

#[simd]
fn accumulate_each<S: Simd>(_: S, sums: &mut [f32], values: &[f32], weight: f32) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value * weight;
    }
}

/// The sum of `a[n] * conj(b[n])`.
#[inline]
pub(crate) fn dot(a: &[C32], b: &[C32]) -> C32 {
    if a.len() < SHORT { plain_dot(a, b) } else { long_dot(a, b) }
}

#[inline(always)]
fn plain_dot(a: &[C32], b: &[C32]) -> C32 {
    a.iter().zip(b).fold(C32::ZERO, |sum, (a, b)| sum + a * b.conj())
}

fn long_dot(a: &[C32], b: &[C32]) -> C32 {
    dispatch!(Level::new(), simd => dot_in_lanes(simd, a, b))
}

#[simd]
fn dot_in_lanes<S: Simd>(simd: S, a: &[C32], b: &[C32]) -> C32 {
    let len = a.len().min(b.len());
    let (a, b) = (a[..len].as_chunks(), b[..len].as_chunks());
    let (mut straight, mut crossed) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 0.0));
    for (a, b) in a.0.iter().zip(b.0) {
        let (a, b) = (lanes::load(simd, a), lanes::load(simd, b));
        (straight, crossed) = (a.mul_add(b, straight), lanes::swap_parts(a).mul_add(b, crossed));
    }
    C32::new(straight.reduce_sum(), lanes::conj(crossed).reduce_sum()) + plain_dot(a.1, b.1)
}

/// The sum of the squared magnitudes.
#[inline]
pub(crate) fn energy(samples: &[C32]) -> f32 {
    dot(samples, samples).re
}

/// The largest squared magnitude.
pub(crate) fn peak_power(samples: &[C32]) -> f32 {
    dispatch!(Level::new(), simd => peak_power_in_lanes(simd, samples))
}

#[simd]
fn peak_power_in_lanes<S: Simd>(simd: S, samples: &[C32]) -> f32 {
    let (runs, rest) = samples.as_chunks();
    let mut peaks = Lanes::splat(simd, 0.0);
    for run in runs {
        peaks = peaks.max(lanes::powers(lanes::load(simd, run)));
    }
    rest.iter().map(C32::norm_sqr).fold(peaks.reduce_max(), f32::max)
}

/// The delay in seconds, positive when late, that turns a channel by `rotation` over `spacing` Hz.
///
/// `rotation` is a sum of `h[k + 1] * conj(h[k])`, as from `dot(&h[1..], h)`.
pub(crate) fn delay_of(rotation: C32, spacing: f64) -> f64 {
    -f64::from(rotation.arg()) / (TAU * spacing)
}
