//! Arithmetic on runs of complex samples.

use std::f64::consts::TAU;

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use num_complex::Complex64;

use super::C32;

/// A float sum vectorises only as several independent ones.
const SUMS: usize = 4;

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
    dispatch!(Level::new(), simd => rotate_in_runs(simd, samples, first, step));
}

#[simd]
fn rotate_in_runs<S: Simd>(_: S, samples: &mut [C32], first: f64, step: f64) {
    const RUN: usize = 64;
    let step = wide_phasor(step);
    let mut run_step = Complex64::ONE;
    let within_run: [C32; RUN] = std::array::from_fn(|_| {
        let current = narrow(run_step);
        run_step *= step;
        current
    });
    let mut run_start = wide_phasor(first);
    for run in samples.chunks_mut(RUN) {
        let start = narrow(run_start);
        for (sample, within) in run.iter_mut().zip(&within_run) {
            *sample *= start * within;
        }
        run_start *= run_step;
    }
}

/// Multiplies `samples` by `factors`, element by element.
pub(crate) fn multiply(samples: &mut [C32], factors: &[C32]) {
    dispatch!(Level::new(), simd => multiply_each(simd, samples, factors));
}

#[simd]
fn multiply_each<S: Simd>(_: S, samples: &mut [C32], factors: &[C32]) {
    for (sample, factor) in samples.iter_mut().zip(factors) {
        *sample *= factor;
    }
}

/// The sum of `a[n] * conj(b[n])`.
pub(crate) fn dot(a: &[C32], b: &[C32]) -> C32 {
    let len = a.len().min(b.len());
    let ((a_runs, a_rest), (b_runs, b_rest)) = (a[..len].as_chunks::<SUMS>(), b[..len].as_chunks::<SUMS>());
    let mut sums = [C32::ZERO; SUMS];
    for (a, b) in a_runs.iter().zip(b_runs) {
        sums = std::array::from_fn(|n| sums[n] + a[n] * b[n].conj());
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b.conj()).chain(sums).sum()
}

/// The sum of the squared magnitudes.
pub(crate) fn energy(samples: &[C32]) -> f32 {
    let (runs, rest) = samples.as_chunks::<SUMS>();
    let mut sums = [C32::ZERO; SUMS];
    for run in runs {
        sums = std::array::from_fn(|n| sums[n] + C32::new(run[n].re * run[n].re, run[n].im * run[n].im));
    }
    rest.iter().map(C32::norm_sqr).chain(sums.map(|sum| sum.re + sum.im)).sum()
}

/// The delay in seconds, positive when late, that turns a channel by `rotation` over `spacing` Hz.
///
/// `rotation` is a sum of `h[k + 1] * conj(h[k])`, as from `dot(&h[1..], h)`.
pub(crate) fn delay_of(rotation: C32, spacing: f64) -> f64 {
    -f64::from(rotation.arg()) / (TAU * spacing)
}
