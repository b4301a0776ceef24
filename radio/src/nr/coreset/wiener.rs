//! Wiener filters from the pilots around a resource block to the channel in it.

use std::sync::OnceLock;

use fearless_simd::prelude::*;

use super::REG_PILOTS;
use crate::dsp::{
    C32,
    lanes::{self, LANES, Lanes},
};

/// The most resource blocks that a filter takes in on each side.
const REACH: usize = 5;
/// Filters exist for spreads and SNRs in geometric steps: (first, ratio, count).
const SPREADS: (f32, f32, usize) = (0.02, 1.5, 11);
const SNRS: (f32, f32, usize) = (0.125, 2.0, 15);
/// Above this SNR of the pilots, far ones add nothing that matters.
const CLEAN: f32 = 30.0;
/// Two vectors that overlap hold the 12 subcarriers of a block. They start at these.
pub(super) const HALVES: [usize; 2] = [0, 12 - LANES];
const WINDOWS: usize = (REACH + 1) * (REACH + 1);

static FILTERS: [OnceLock<Box<Filter>>; SPREADS.2 * SNRS.2 * WINDOWS] =
    [const { OnceLock::new() }; SPREADS.2 * SNRS.2 * WINDOWS];

/// The channel's correlation over a distance counted in pilots.
///
/// The delay profile is taken as a two-sided exponential: its long tails forgive a wrong spread.
pub(super) fn correlation(spread: f32, distance: f32) -> f32 {
    1.0 / (1.0 + (spread * distance).powi(2) / 2.0)
}

/// The filters for one spread and one SNR.
#[derive(Clone, Copy)]
pub(super) struct Smoother {
    spread: usize,
    snr: usize,
    reach: usize,
}

/// The channel in a resource block.
pub(super) struct Estimate<S: Simd> {
    /// At the subcarriers from each of `HALVES` on.
    pub halves: [Lanes<S>; 2],
    /// The expected squared error, as a share of the channel's power.
    pub error: f32,
}

impl Smoother {
    /// The smoother for `spread` at any SNR.
    pub fn for_spread(spread: f32) -> impl Fn(f32) -> Self {
        let class = |value: f32, (first, ratio, count): (f32, f32, usize)| {
            (((value / first).log(ratio) + 0.5) as usize).min(count - 1)
        };
        let spread = class(spread, SPREADS);
        move |snr| Self { spread, snr: class(snr, SNRS), reach: if snr > CLEAN { 2 } else { REACH } }
    }

    /// Estimates block `block` of `pilots`, a run of blocks over which the channel has no step.
    #[inline(always)]
    pub fn estimate<S: Simd>(self, simd: S, pilots: &[C32], block: usize) -> Estimate<S> {
        let below = block.min(self.reach);
        let above = (pilots.len() / REG_PILOTS - 1 - block).min(self.reach);
        let index = (self.spread * SNRS.2 + self.snr) * WINDOWS + below * (REACH + 1) + above;
        let filter = FILTERS[index].get_or_init(|| Box::new(self.design(below, above)));
        let mut halves = [Lanes::splat(simd, 0.0); 2];
        for (&pilot, weights) in pilots[REG_PILOTS * (block - below)..].iter().zip(&filter.weights) {
            for (half, weights) in halves.iter_mut().zip(weights) {
                *half = lanes::splat(simd, pilot).mul_add(Lanes::load_array_ref(simd, weights), *half);
            }
        }
        Estimate { halves, error: filter.error }
    }

    fn design(self, below: usize, above: usize) -> Filter {
        let spread = SPREADS.0 * SPREADS.1.powi(self.spread as i32);
        let noise = f64::from(SNRS.0 * SNRS.1.powi(self.snr as i32)).recip();
        let count = REG_PILOTS * (below + 1 + above);
        let between = |pilot: usize, position: f32| f64::from(correlation(spread, pilot as f32 - position));
        let wanted =
            |pilot: usize, k: usize| between(pilot, (REG_PILOTS * below) as f32 + (k as f32 - 1.0) / 4.0);
        let mut rows: Vec<Vec<f64>> = (0..count)
            .map(|i| {
                let covariances = (0..count).map(|j| between(i, j as f32) + if i == j { noise } else { 0.0 });
                covariances.chain((0..12).map(|k| wanted(i, k))).collect()
            })
            .collect();
        eliminate(&mut rows);
        let explained: f64 =
            (0..count * 12).map(|n| rows[n / 12][count + n % 12] * wanted(n / 12, n % 12)).sum();
        Filter {
            weights: rows
                .iter()
                .map(|row| HALVES.map(|first| std::array::from_fn(|n| row[count + first + n / 2] as f32)))
                .collect(),
            error: (1.0 - explained / 12.0).max(0.0) as f32,
        }
    }
}

struct Filter {
    /// By pilot and half: each subcarrier's weight, for both its parts.
    weights: Vec<[[f32; 2 * LANES]; 2]>,
    error: f32,
}

/// Gauss-Jordan elimination of an augmented matrix. A positive definite one needs no pivoting.
fn eliminate(rows: &mut [Vec<f64>]) {
    for i in 0..rows.len() {
        let pivot: Vec<f64> = rows[i].iter().map(|value| value / rows[i][i]).collect();
        for row in rows.iter_mut() {
            let factor = row[i];
            row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
        rows[i] = pivot;
    }
}
