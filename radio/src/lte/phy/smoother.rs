//! Wiener smoothing of one symbol's pilots along frequency.

use std::{f64::consts::TAU, sync::OnceLock};

use super::{SPACING, crs::PILOT_STEP};
use crate::dsp::{C32, decibels, dot};

/// The RMS delay spreads, in seconds, for which there are filters.
const SPREADS: [f64; 6] = [0.03e-6, 0.1e-6, 0.25e-6, 0.5e-6, 1e-6, 1.8e-6];
/// The signal-to-noise ratios, in dB, for which there are filters.
const SNRS: [f32; 7] = [-3.0, 3.0, 9.0, 15.0, 21.0, 27.0, 33.0];
/// Filter lengths: all the pilots of the narrowest carrier, and a window on the others.
const TAPS: [usize; 2] = [12, 21];
/// The distances, in pilots, at which the channel's correlation is measured.
const LAGS: [usize; 4] = [1, 2, 4, 8];

/// The correlation of pilots `lag` apart for a two-sided exponential delay profile, whose
/// long tails make the filters forgiving of a wrong spread.
fn correlation(spread: f64, lag: usize) -> f64 {
    1.0 / (1.0 + (TAU * SPACING * (PILOT_STEP * lag) as f64 * spread).powi(2) / 2.0)
}

/// A square matrix: row `i` estimates place `i` of a window of pilots.
pub(super) struct Smoother {
    taps: usize,
    rows: Vec<f32>,
}

impl Smoother {
    /// The filter that suits `rows` of pilots, whose mean delay has been removed, at the ratio `snr`.
    pub fn suited_to(rows: &[&[C32]], snr: f32) -> &'static Self {
        static FILTERS: [[[OnceLock<Smoother>; SNRS.len()]; SPREADS.len()]; TAPS.len()] =
            [const { [const { [const { OnceLock::new() }; SNRS.len()] }; SPREADS.len()] }; TAPS.len()];

        let measured = LAGS.map(|lag| {
            rows.iter().map(|row| f64::from(dot(&row[lag..], row).re) / (row.len() - lag) as f64).sum::<f64>()
        });
        let spread = best_index(SPREADS.map(|spread| {
            let model = LAGS.map(|lag| correlation(spread, lag));
            let agreement: f64 = model.iter().zip(measured).map(|(model, measured)| model * measured).sum();
            agreement / model.iter().map(|value| value * value).sum::<f64>().sqrt()
        }));
        let level = best_index(SNRS.map(|level| -f64::from(level - decibels(snr)).abs()));
        let length = usize::from(rows.iter().all(|row| row.len() >= TAPS[1]));
        FILTERS[length][spread][level]
            .get_or_init(|| Self::design(TAPS[length], SPREADS[spread], SNRS[level]))
    }

    /// R (R + N I)⁻¹, as I - N (R + N I)⁻¹ by Gauss-Jordan elimination in place.
    fn design(taps: usize, spread: f64, snr_db: f32) -> Self {
        let noise = 10f64.powf(-f64::from(snr_db) / 10.0);
        let identity = |index: usize| f64::from(index / taps == index % taps);
        let mut matrix: Vec<f64> = (0..taps * taps)
            .map(|index| correlation(spread, (index / taps).abs_diff(index % taps)) + noise * identity(index))
            .collect();
        for pivot in 0..taps {
            let mut pivot_row = matrix[pivot * taps..][..taps].to_vec();
            let scale = std::mem::replace(&mut pivot_row[pivot], 1.0).recip();
            pivot_row.iter_mut().for_each(|value| *value *= scale);
            for row in matrix.chunks_mut(taps) {
                let factor = std::mem::take(&mut row[pivot]);
                row.iter_mut().zip(&pivot_row).for_each(|(value, pivot)| *value -= factor * pivot);
            }
            matrix[pivot * taps..][..taps].copy_from_slice(&pivot_row);
        }
        let rows = matrix.iter().enumerate().map(|(index, value)| (identity(index) - noise * value) as f32);
        Self { taps, rows: rows.collect() }
    }

    pub fn smooth(&self, pilots: &[C32]) -> Vec<C32> {
        let (half, len) = (self.taps / 2, pilots.len());
        let row = |place: usize| &self.rows[place * self.taps..][..self.taps];
        let mut smoothed = vec![C32::ZERO; len];

        // Away from the edges every output has the same taps, and this order of the loops vectorises.
        let inner = half..len + half + 1 - self.taps;
        for (offset, tap) in row(half).iter().enumerate() {
            smoothed[inner.clone()]
                .iter_mut()
                .zip(&pilots[offset..])
                .for_each(|(sum, pilot)| *sum += pilot * tap);
        }
        for index in (0..inner.start).chain(inner.end..len) {
            let start = index.saturating_sub(half).min(len - self.taps);
            smoothed[index] =
                row(index - start).iter().zip(&pilots[start..]).map(|(tap, pilot)| pilot * tap).sum();
        }
        smoothed
    }
}

fn best_index<const N: usize>(scores: [f64; N]) -> usize {
    (0..N).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0)
}
