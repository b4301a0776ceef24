//! Estimates one antenna's channel and noise from the CRS of one subframe.
//!
//! The mean delay and the frequency error are taken out of the pilots. Each port's pilots are then
//! fitted with a straight line in time, smoothed along frequency, and interpolated.

use std::f64::consts::TAU;

use super::crs::{PILOT_STEP, Pilots};
use super::{Carrier, SPACING, SUBFRAME, smoother::Smoother};
use crate::dsp::{C32, delay_of, dot, energy, phasor, rotate};

/// No estimate is trusted beyond this signal-to-noise ratio.
const MAX_SNR: f32 = 1e4;
/// Keeps the reciprocal of the noise finite in silence.
const MIN_NOISE: f32 = 1e-30;

/// What one antenna receives from each port.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    /// For each port, the response on each subcarrier.
    pub responses: Vec<Vec<C32>>,
    /// For each symbol, the factor that undoes the frequency error.
    pub derotations: Vec<C32>,
    /// The power of noise and interference on a resource element.
    pub noise: f32,
    /// The mean power of a pilot.
    pub power: f32,
    /// By how many standard deviations the pilots stand out from random symbols.
    pub presence: f32,
    /// Seconds by which the paths come late on average.
    pub delay: f64,
    /// Hz by which the carrier is too high, if the subframe has pilots in both slots.
    pub frequency_error: Option<f64>,
}

impl Channel {
    /// The channel around the symbol `target`, which may be fractional.
    pub fn estimate(carrier: &Carrier, pilots: &[Pilots], grid: &[C32], target: f32) -> Self {
        let mut observed = Observed::new(carrier, pilots, grid);
        let presence = observed.presence();
        let delay = observed.remove_delay();
        let first_noise = observed.noise_along_frequency();
        observed.drop_absent_symbols(first_noise);
        let turn = observed.turn_per_symbol();
        let derotations: Vec<C32> = (0..carrier.cyclic_prefix.symbols())
            .map(|symbol| phasor(turn.unwrap_or(0.0) * (f64::from(target) - symbol as f64)))
            .collect();
        for row in &mut observed.rows {
            row.values.iter_mut().for_each(|value| *value *= derotations[row.symbol]);
        }

        let changes = observed.changes_over_a_slot();
        let total = mean_power(observed.rows.iter().map(|row| &row.values[..]));
        let noise = noise_of_changes(&changes).map_or(first_noise, |noise| noise.min(1.5 * first_noise));
        let noise = noise.max(total / MAX_SNR).max(MIN_NOISE);
        let power = (total - noise).max(0.0);
        let drift = drift_of_changes(&changes, noise) / (observed.slot_symbols as f32).powi(2);

        let mut responses = observed.responses(carrier, target, drift / noise, power / noise);
        responses.iter_mut().for_each(|response| rotate(response, 0.0, -delay * SPACING));
        let frequency_error = turn.map(|turn| turn * derotations.len() as f64 / SUBFRAME);
        Self { responses, derotations, noise, power, presence, delay, frequency_error }
    }
}

/// The received pilots divided by the sent ones.
struct Observed {
    rows: Vec<Pilots>,
    slot_symbols: usize,
}

impl Observed {
    fn new(carrier: &Carrier, pilots: &[Pilots], grid: &[C32]) -> Self {
        let divide = |sent: &Pilots| sent.observed_in(carrier, grid);
        Self { rows: pilots.iter().map(divide).collect(), slot_symbols: carrier.cyclic_prefix.slot_symbols() }
    }

    fn in_symbol(&self, symbol: usize) -> impl Iterator<Item = &[C32]> + Clone {
        self.rows.iter().filter(move |row| row.symbol == symbol).map(|row| &row.values[..])
    }

    fn presence(&self) -> f32 {
        significance(self.in_symbol(0)).max(significance(self.rows.iter().map(|row| &row.values[..])))
    }

    fn remove_delay(&mut self) -> f64 {
        let rotation = neighbour_correlation(self.rows.iter().map(|row| &row.values[..]));
        let delay = delay_of(rotation, PILOT_STEP as f64 * SPACING);
        let step = delay * SPACING;
        for row in &mut self.rows {
            rotate(&mut row.values, row.first as f64 * step, PILOT_STEP as f64 * step);
        }
        delay
    }

    /// From the first symbol's second differences, which a long delay spread inflates.
    fn noise_along_frequency(&self) -> f32 {
        let bends =
            self.in_symbol(0).flat_map(|row| row.windows(3)).map(|h| (h[0] - h[1] * 2.0 + h[2]).norm_sqr());
        mean(bends).unwrap_or(0.0) / 6.0
    }

    /// MBSFN subframes, special subframes and the end of a recording lack the later pilots.
    fn drop_absent_symbols(&mut self, noise: f32) {
        let count = self.in_symbol(0).map(<[C32]>::len).sum::<usize>() as f32;
        let expected = neighbour_correlation(self.in_symbol(0)).norm();
        let deviation = (noise * (count * noise / 2.0 + expected)).sqrt();
        let limit = (0.4 * expected).min(expected - 3.0 * deviation);
        let absent = |&symbol: &usize| {
            self.in_symbol(symbol).zip(self.in_symbol(0)).map(|(a, b)| dot(a, b)).sum::<C32>().norm() < limit
        };
        let slot = self.slot_symbols;
        if let Some(end) = [slot - 3, slot, 2 * slot - 3].into_iter().find(absent) {
            self.rows.retain(|row| row.symbol < end);
        }
    }

    /// Each row of the second slot with the row on the same subcarriers in the first.
    fn a_slot_apart(&self) -> impl Iterator<Item = (&[C32], &[C32])> {
        self.rows.iter().filter_map(|late| {
            let same = |early: &&Pilots| {
                (early.port, early.first, early.symbol + self.slot_symbols)
                    == (late.port, late.first, late.symbol)
            };
            Some((&late.values[..], &self.rows.iter().find(same)?.values[..]))
        })
    }

    fn turn_per_symbol(&self) -> Option<f64> {
        let rotation = self.a_slot_apart().map(|(late, early)| dot(late, early)).reduce(|a, b| a + b)?;
        Some(f64::from(rotation.arg()) / TAU / self.slot_symbols as f64)
    }

    fn changes_over_a_slot(&self) -> Vec<Vec<C32>> {
        self.a_slot_apart()
            .map(|(late, early)| late.iter().zip(early).map(|(a, b)| a - b).collect())
            .collect()
    }

    /// Each port's response at `target`. `drift` is the power of the change per symbol over the noise.
    fn responses(&self, carrier: &Carrier, target: f32, drift: f32, snr: f32) -> Vec<Vec<C32>> {
        let fits: Vec<_> = (0..carrier.ports).map(|port| self.fit_in_time(port, target, drift)).collect();
        let combs: Vec<&[C32]> = fits.iter().flat_map(|fit| &fit.combs).map(|(_, comb)| &comb[..]).collect();
        let smoother = Smoother::suited_to(&combs, snr / fits[0].noise_gain);
        let response = |fit: &Fit| {
            let mut response = vec![C32::ZERO; carrier.subcarriers()];
            for (first, comb) in &fit.combs {
                add_interpolated(&smoother.smooth(comb), *first, &mut response);
            }
            response
        };
        fits.iter().map(response).collect()
    }

    /// Linear regression over a port's symbols, with the slope shrunk by its prior.
    fn fit_in_time(&self, port: usize, target: f32, drift: f32) -> Fit {
        /// The part of a pilot's noise that is left after smoothing, roughly.
        const SMOOTHED: f32 = 0.25;
        let rows = self.rows.iter().filter(|row| row.port == port);
        let count = rows.clone().count() as f32;
        let centre = rows.clone().map(|row| row.symbol as f32).sum::<f32>() / count;
        let scatter: f32 = rows.clone().map(|row| (row.symbol as f32 - centre).powi(2)).sum();
        let slope = (target - centre) * drift / (scatter * drift + SMOOTHED);

        let mut fit = Fit { combs: Vec::new(), noise_gain: 0.0 };
        for row in rows {
            let weight = 1.0 / count + slope * (row.symbol as f32 - centre);
            fit.noise_gain += weight * weight;
            let weighted = row.values.iter().map(|value| value * weight);
            match fit.combs.iter_mut().find(|(first, _)| *first == row.first) {
                Some((_, comb)) => comb.iter_mut().zip(weighted).for_each(|(sum, value)| *sum += value),
                None => fit.combs.push((row.first, weighted.collect())),
            }
        }
        fit
    }
}

/// Weighted sums of one port's pilots, which add up to its response.
struct Fit {
    /// The first subcarrier and the values of each of the two interleaved sets of pilots.
    combs: Vec<(usize, Vec<C32>)>,
    /// The sum of the squared weights.
    noise_gain: f32,
}

fn mean(values: impl Iterator<Item = f32>) -> Option<f32> {
    let (sum, count) = values.fold((0.0, 0_usize), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / count as f32)
}

fn mean_power<'a>(rows: impl Iterator<Item = &'a [C32]>) -> f32 {
    mean(rows.map(|row| energy(row) / row.len() as f32)).unwrap_or(0.0)
}

fn neighbour_correlation<'a>(rows: impl Iterator<Item = &'a [C32]>) -> C32 {
    rows.map(|row| dot(&row[1..], row)).sum()
}

/// The neighbours' correlation over what random symbols of the same power would give.
fn significance<'a>(rows: impl Iterator<Item = &'a [C32]> + Clone) -> f32 {
    let variance: f64 = rows.clone().map(|row| f64::from(energy(row)).powi(2) / row.len() as f64).sum();
    neighbour_correlation(rows).norm() / (variance.sqrt() as f32).max(MIN_NOISE)
}

/// Differences in both time and frequency leave little of even a fast and dispersive channel.
fn noise_of_changes(changes: &[Vec<C32>]) -> Option<f32> {
    mean(changes.iter().flat_map(|row| row.windows(2)).map(|d| (d[1] - d[0]).norm_sqr() / 4.0))
}

/// The power of the channel's own change over a slot, less a standard deviation of its estimate.
fn drift_of_changes(changes: &[Vec<C32>], noise: f32) -> f32 {
    let count = changes.iter().map(Vec::len).sum::<usize>().max(1) as f32;
    let drift = neighbour_correlation(changes.iter().map(Vec::as_slice)).re / count;
    (drift - noise * (2.0 / count).sqrt()).max(0.0)
}

/// Adds the straight lines through `comb`, whose values lie on subcarrier `first` and every sixth after it.
fn add_interpolated(comb: &[C32], first: usize, response: &mut [C32]) {
    let (before, rest) = response.split_at_mut(first);
    let (between, after) = rest.split_at_mut(PILOT_STEP * (comb.len() - 1));
    before.iter_mut().for_each(|value| *value += comb[0]);
    after.iter_mut().for_each(|value| *value += comb[comb.len() - 1]);
    for (run, ends) in between.as_chunks_mut::<PILOT_STEP>().0.iter_mut().zip(comb.windows(2)) {
        let step = (ends[1] - ends[0]) * (1.0 / PILOT_STEP as f32);
        for (offset, value) in run.iter_mut().enumerate() {
            *value += ends[0] + step * offset as f32;
        }
    }
}
