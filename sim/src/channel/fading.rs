//! Rayleigh taps with the classical Doppler spectrum, applied to OFDM symbols.

use std::f32::consts::PI;

use rand::RngExt;

use super::{Correlation, Propagation};
use crate::{C32, phasor, random::Seed};

/// Waves per tap and antenna pair: the fourth moment of their sum is within 2% of Rayleigh's.
const WAVES: usize = 32;

/// The statistics of the way from some transmit antennas to some receive antennas.
pub(crate) struct Link {
    doppler_hz: f64,
    transmitters: usize,
    receivers: usize,
    mixing: Vec<Vec<f64>>,
    /// Each tap's amplitude and delay, as a factor for each subcarrier. Empty without fading.
    taps: Vec<Vec<C32>>,
}

impl Link {
    /// `subcarriers` are their frequencies in Hz.
    pub fn new(
        propagation: Propagation,
        correlation: Correlation,
        (transmitters, receivers): (usize, usize),
        subcarriers: &[f64],
    ) -> Self {
        let factors = |(delay, power): (f64, f64)| {
            subcarriers.iter().map(|hz| phasor(-hz * delay) * power.sqrt() as f32).collect()
        };
        Self {
            doppler_hz: propagation.doppler_hz,
            transmitters,
            receivers,
            mixing: correlation.mixing(transmitters, receivers),
            taps: propagation.profile.iter().flat_map(|profile| profile.taps()).map(factors).collect(),
        }
    }

    /// Draws one course of the channel over time.
    pub fn draw(&self, seed: Seed) -> Fading {
        let mut random = seed.random();
        let mut process = || {
            // Evenly spaced angles of arrival, turned at random, give the spectrum even in one draw.
            let turn: f32 = random.random();
            std::array::from_fn(|n| Wave {
                doppler: (PI * (n as f32 + turn) / WAVES as f32).cos(),
                phase: random.random(),
            })
        };
        Fading((0..self.taps.len() * self.mixing.len()).map(|_| process()).collect())
    }

    /// Each tap's gain at `time`, for each antenna pair: `[pair][tap]`, of mean power 1.
    pub fn gains(&self, fading: &Fading, time: f64) -> Vec<Vec<C32>> {
        let sum = |waves: &[Wave; WAVES]| {
            let turns =
                |wave: &Wave| f64::from(wave.doppler) * self.doppler_hz * time + f64::from(wave.phase);
            waves.iter().map(|wave| phasor(turns(wave))).sum::<C32>() / (WAVES as f32).sqrt()
        };
        let independent: Vec<C32> = fading.0.iter().map(sum).collect();
        let mix =
            |row: &[f64], tap: &[C32]| row.iter().zip(tap).map(|(&weight, gain)| gain * weight as f32).sum();
        let pairs = self.mixing.len();
        self.mixing.iter().map(|row| independent.chunks(pairs).map(|tap| mix(row, tap)).collect()).collect()
    }

    /// The response on each subcarrier to one antenna pair's `gains`.
    pub fn response(&self, gains: &[C32], response: &mut [C32]) {
        response.fill(C32::ZERO);
        for (gain, factors) in gains.iter().zip(&self.taps) {
            for (sum, factor) in response.iter_mut().zip(factors) {
                *sum += gain * factor;
            }
        }
    }

    /// Passes one OFDM symbol of each transmit antenna to each receive antenna, without noise.
    ///
    /// The channel stands still for a symbol, and no echo reaches the next one.
    pub fn pass(&self, fading: &Fading, time: f64, sent: &[&[C32]]) -> Vec<Vec<C32>> {
        let gains = self.gains(fading, time);
        let mut response = vec![C32::ZERO; sent[0].len()];
        let mut received = vec![response.clone(); self.receivers];
        for (transmitter, sent) in sent.iter().enumerate().take(self.transmitters) {
            for (receiver, received) in received.iter_mut().enumerate() {
                if self.taps.is_empty() {
                    // Fixed phases that differ from pair to pair, so that no two ports cancel.
                    response.fill(phasor(0.3 * transmitter as f64 + 0.15 * receiver as f64));
                } else {
                    self.response(&gains[transmitter * self.receivers + receiver], &mut response);
                }
                for ((received, sent), response) in received.iter_mut().zip(*sent).zip(&response) {
                    *received += sent * response;
                }
            }
        }
        received
    }
}

/// One draw of a [`Link`]: the waves of each tap and antenna pair.
pub(crate) struct Fading(Vec<[Wave; WAVES]>);

struct Wave {
    /// As a share of the greatest Doppler shift.
    doppler: f32,
    /// In turns.
    phase: f32,
}
