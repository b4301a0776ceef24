//! Estimates the channel and the noise from the CRS of one subframe.
//!
//! The mean delay and the frequency error are taken out of the pilots. Each port's pilots are then
//! fitted with a straight line in time, and filtered by the delay profile of all ports and antennas.

use std::f64::consts::TAU;

use bytemuck::{cast_slice, cast_slice_mut};

use super::crs::{PILOT_STEP, Pilots};
use super::taps::{MERGED_STEP, Taps};
use super::{Carrier, SPACING, SUBFRAME};
use crate::dsp::{C32, accumulate, delay_of, dot, energy, rotate};

/// No estimate is trusted beyond this signal-to-noise ratio.
const MAX_SNR: f32 = 1e4;
/// Keeps the reciprocal of the noise finite in silence.
const MIN_NOISE: f32 = 1e-20;
/// The variances, in rad², of the turns that synchronisation leaves from one pilot to the next and
/// from one slot to the next.
const USUAL_SLOPE: f32 = 0.25;
const USUAL_TURN: f32 = 0.03;

/// What the antennas receive from each port.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub antennas: Vec<Antenna>,
    /// For each symbol, the factor that undoes the frequency error.
    pub derotations: Vec<C32>,
    /// By how many standard deviations the pilots stand out from random symbols.
    pub presence: f32,
    /// Seconds by which the paths come late on average.
    pub delay: f64,
    /// Hz by which the carrier is too high, if the subframe has pilots in both slots.
    pub frequency_error: Option<f64>,
}

/// The channel at one antenna.
#[derive(Clone, Debug)]
pub(crate) struct Antenna {
    /// For each port, the response on each subcarrier.
    pub responses: Vec<Vec<C32>>,
    /// The power of noise and interference on a resource element.
    pub noise: f32,
    /// The mean power of a pilot.
    pub power: f32,
}

impl Channel {
    /// The channel in the antennas' `grids` around the symbol `target`, which may be fractional.
    pub fn estimate(carrier: &Carrier, pilots: &[Pilots], grids: &[&[C32]], target: f32) -> Self {
        let mut observed: Vec<_> = grids.iter().map(|grid| Observed::new(carrier, pilots, grid)).collect();
        let rows = || observed.iter().flat_map(|antenna| &antenna.rows);
        let along_frequency = Correlation::of_neighbours(rows());
        let in_first_symbol = Correlation::of_neighbours(rows().filter(|row| row.symbol == 0));
        let presence = along_frequency.significance().max(in_first_symbol.significance());

        let slope = along_frequency.likeliest_turns(USUAL_SLOPE) / PILOT_STEP as f64;
        for antenna in &mut observed {
            antenna.remove_slope(slope);
            antenna.drop_absent_symbols();
        }

        let (symbols, slot_symbols) = (carrier.cyclic_prefix.symbols(), carrier.cyclic_prefix.slot_symbols());
        let along_time = Correlation::of(observed.iter().flat_map(Observed::a_slot_apart));
        let turn = along_time.likeliest_turns(USUAL_TURN) / slot_symbols as f64;
        let mut derotations = vec![C32::ONE; symbols];
        rotate(&mut derotations, turn * f64::from(target), -turn);

        let fits: Vec<_> = observed.into_iter().map(|antenna| antenna.fit(carrier, turn, target)).collect();
        let weights = Taps::weights(fits.iter().flat_map(|fit| &fit.ports));
        let response = |taps: Taps| {
            let mut response = taps.response(&weights);
            rotate(&mut response, 0.0, slope);
            response
        };
        let antenna = |Fit { ports, noise, power }| Antenna {
            responses: ports.into_iter().map(response).collect(),
            noise,
            power,
        };
        Self {
            antennas: fits.into_iter().map(antenna).collect(),
            derotations,
            presence,
            delay: delay_of(along_frequency.sum, PILOT_STEP as f64 * SPACING),
            frequency_error: (along_time.terms > 0)
                .then(|| f64::from(along_time.sum.arg()) / TAU / (SUBFRAME / 2.0)),
        }
    }
}

/// A sum of products of two pilots, one of them conjugated.
#[derive(Default)]
struct Correlation {
    sum: C32,
    terms: usize,
    /// The variance of the sum if the pilots were random symbols of the same power.
    variance: f64,
}

impl Correlation {
    fn of<'a>(pairs: impl Iterator<Item = (&'a [C32], &'a [C32])>) -> Self {
        pairs.fold(Self::default(), |Self { sum, terms, variance }, (a, b)| Self {
            sum: sum + dot(a, b),
            terms: terms + a.len(),
            variance: variance + f64::from(energy(b)).powi(2) / b.len() as f64,
        })
    }

    fn of_neighbours<'a>(rows: impl Iterator<Item = &'a Pilots>) -> Self {
        Self::of(rows.map(|row| (&row.values[1..], &row.values[..])))
    }

    /// Its magnitude in standard deviations.
    fn significance(&self) -> f32 {
        self.sum.norm() / (self.variance.sqrt() as f32).max(MIN_NOISE)
    }

    /// Its angle, drawn towards 0 as far as noise makes it less certain than the `usual` variance.
    fn likeliest_turns(&self, usual: f32) -> f64 {
        let strength = self.significance().powi(2);
        let weight = 2.0 * strength / (1.0 - strength / self.terms.max(1) as f32).max(1e-3);
        f64::from((C32::from_polar(weight, self.sum.arg()) + usual.recip()).arg()) / TAU
    }
}

/// The pilots that one antenna received, divided by the sent ones.
struct Observed {
    rows: Vec<Pilots>,
    slot_symbols: usize,
    /// From the first symbol alone, and too high if the delay spread is long.
    rough_noise: f32,
}

/// One antenna's responses before they are filtered.
struct Fit {
    ports: Vec<Taps>,
    noise: f32,
    power: f32,
}

impl Observed {
    fn new(carrier: &Carrier, pilots: &[Pilots], grid: &[C32]) -> Self {
        let rows = pilots.iter().map(|sent| sent.observed_in(carrier, grid)).collect();
        Self { rows, slot_symbols: carrier.cyclic_prefix.slot_symbols(), rough_noise: 0.0 }
    }

    fn in_symbol(&self, symbol: usize) -> impl Iterator<Item = &[C32]> {
        self.rows.iter().filter(move |row| row.symbol == symbol).map(|row| &row.values[..])
    }

    /// Takes out `slope` turns for each subcarrier, after which second differences are mostly noise.
    fn remove_slope(&mut self, slope: f64) {
        for row in &mut self.rows {
            rotate(&mut row.values, -slope * row.first as f64, -slope * PILOT_STEP as f64);
        }
        let bends = self.in_symbol(0).map(|row| step_power(&difference(&row[1..], row)) / 6.0);
        self.rough_noise = mean(bends).unwrap_or(0.0);
    }

    /// MBSFN subframes, special subframes and the end of a recording lack the later pilots.
    fn drop_absent_symbols(&mut self) {
        let (noise, count) = (self.rough_noise, self.in_symbol(0).map(<[C32]>::len).sum::<usize>() as f32);
        let expected = self.in_symbol(0).map(|row| dot(&row[1..], row)).sum::<C32>().norm();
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

    /// `turn` is that of the frequency error from one symbol to the next.
    fn fit(mut self, carrier: &Carrier, turn: f64, target: f32) -> Fit {
        for row in &mut self.rows {
            rotate(&mut row.values, turn * (f64::from(target) - row.symbol as f64), 0.0);
        }
        let change = |(late, early): (&[C32], &[C32])| difference(late, early);
        let changes: Vec<Vec<C32>> = self.a_slot_apart().map(change).collect();

        // Differences in both time and frequency leave little of even a fast and dispersive channel.
        let noise = mean(changes.iter().map(|row| step_power(row) / 4.0));
        let total = mean(self.rows.iter().map(|row| mean_power(&row.values))).unwrap_or(0.0);
        let noise = noise.map_or(self.rough_noise, |noise| noise.min(1.5 * self.rough_noise));
        let noise = noise.max(total / MAX_SNR).max(MIN_NOISE);

        // The channel's own change is alike on neighbouring pilots. A standard deviation is left out.
        let count = changes.iter().map(Vec::len).sum::<usize>().max(1) as f32;
        let alike = changes.iter().map(|row| dot(&row[1..], row).re).sum::<f32>() / count;
        let drift = (alike / noise - (2.0 / count).sqrt()).max(0.0) / (self.slot_symbols as f32).powi(2);

        let ports = (0..carrier.ports).map(|port| self.fit_port(port, target, drift, noise)).collect();
        Fit { ports, noise, power: (total - noise).max(0.0) }
    }

    /// Linear regression over a port's symbols. `drift`, the power of the change per symbol over that
    /// of the noise, is the prior of the slope.
    fn fit_port(&self, port: usize, target: f32, drift: f32, noise: f32) -> Taps {
        /// The part of a pilot's noise that is left after filtering, roughly.
        const FILTERED: f32 = 0.25;
        let rows = self.rows.iter().filter(|row| row.port == port);
        let count = rows.clone().count() as f32;
        let centre = rows.clone().map(|row| row.symbol as f32).sum::<f32>() / count;
        let scatter: f32 = rows.clone().map(|row| (row.symbol as f32 - centre).powi(2)).sum();
        let slope = (target - centre) * drift / (scatter * drift + FILTERED);

        let (mut sets, mut noise_gain) = ([(); 2].map(|()| vec![C32::ZERO; self.rows[0].values.len()]), 0.0);
        for row in rows {
            // Twice the weight, since each row fills every second place.
            let weight = 2.0 * (1.0 / count + slope * (row.symbol as f32 - centre));
            noise_gain += weight * weight / 2.0;
            accumulate(cast_slice_mut(&mut sets[row.first / MERGED_STEP]), cast_slice(&row.values), weight);
        }
        let merged = sets[0].iter().zip(&sets[1]).map(|(&a, &b)| [a, b]).collect::<Vec<_>>().into_flattened();
        Taps::new(merged, self.rows[0].first % MERGED_STEP, noise * noise_gain)
    }
}

fn mean(values: impl Iterator<Item = f32>) -> Option<f32> {
    let (sum, count) = values.fold((0.0, 0_usize), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / count as f32)
}

fn mean_power(values: &[C32]) -> f32 {
    energy(values) / values.len() as f32
}

fn difference(a: &[C32], b: &[C32]) -> Vec<C32> {
    let mut difference = a.to_vec();
    accumulate(cast_slice_mut(&mut difference), cast_slice(b), -1.0);
    difference
}

/// The mean power of the steps from each value to the next.
fn step_power(values: &[C32]) -> f32 {
    let (later, earlier) = (&values[1..], &values[..values.len() - 1]);
    (energy(later) + energy(earlier) - 2.0 * dot(later, earlier).re).max(0.0) / later.len() as f32
}
