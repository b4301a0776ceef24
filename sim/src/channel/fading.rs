//! Rayleigh taps with the classical Doppler spectrum, applied to OFDM symbols.

use std::{array, f32::consts::PI};

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use rand::RngExt;

use super::{Correlation, Propagation};
use crate::{
    C32, phasor,
    random::{Random, Seed, cos_sin},
};

/// Waves per tap and antenna pair: the fourth moment of their sum is within 2% of Rayleigh's.
const WAVES: usize = 32;

/// The statistics of the way from some transmit antennas to some receive antennas.
pub(crate) struct Link {
    doppler_hz: f64,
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
            receivers,
            mixing: correlation.mixing(transmitters, receivers),
            taps: propagation.profile.iter().flat_map(|profile| profile.taps()).map(factors).collect(),
        }
    }

    /// Draws one course of the channel over time.
    pub fn draw(&self, seed: Seed) -> Fading {
        let mut random = seed.random();
        Fading((0..self.taps.len() * self.mixing.len()).map(|_| Waves::draw(&mut random)).collect())
    }

    /// Each tap's gain at `time`, for each antenna pair: `[pair][tap]`, of mean power 1.
    pub(super) fn gains(&self, fading: &Fading, time: f64) -> Vec<Vec<C32>> {
        let independent: Vec<C32> = fading.0.iter().map(|waves| waves.sum(self.doppler_hz * time)).collect();
        let mix =
            |row: &[f64], tap: &[C32]| row.iter().zip(tap).map(|(&weight, gain)| gain * weight as f32).sum();
        let pairs = self.mixing.len();
        self.mixing.iter().map(|row| independent.chunks(pairs).map(|tap| mix(row, tap)).collect()).collect()
    }

    /// Passes one OFDM symbol of each transmit antenna to each receive antenna, without noise.
    ///
    /// The channel stands still for a symbol, and no echo reaches the next one.
    pub fn pass(&self, fading: &Fading, time: f64, sent: &[impl AsRef<[C32]>]) -> Vec<Vec<C32>> {
        let mut response = vec![C32::ZERO; sent[0].as_ref().len()];
        let mut received = vec![response.clone(); self.receivers];
        for (pair, gains) in self.gains(fading, time).iter().enumerate() {
            let (transmitter, receiver) = (pair / self.receivers, pair % self.receivers);
            // Without fading the phases still differ from pair to pair, so that no two ports cancel.
            let steady = phasor(0.3 * transmitter as f64 + 0.15 * receiver as f64);
            response.fill(if self.taps.is_empty() { steady } else { C32::ZERO });
            let (sent, received) = (sent[transmitter].as_ref(), &mut received[receiver]);
            dispatch!(Level::new(), simd => add_path(simd, (gains, &self.taps), &mut response, sent, received));
        }
        received
    }
}

/// Adds the taps at their gains to `response`, and what that makes of `sent` to `received`.
#[simd]
fn add_path<S: Simd>(
    _: S,
    (gains, taps): (&[C32], &[Vec<C32>]),
    response: &mut [C32],
    sent: &[C32],
    received: &mut [C32],
) {
    for (&gain, factors) in gains.iter().zip(taps) {
        for (sum, factor) in response.iter_mut().zip(factors) {
            *sum += gain * factor;
        }
    }
    for ((received, sent), response) in received.iter_mut().zip(sent).zip(&*response) {
        *received += sent * response;
    }
}

/// One draw of a [`Link`]: the waves of each tap and antenna pair.
pub(crate) struct Fading(Vec<Waves>);

struct Waves {
    /// As shares of the greatest Doppler shift.
    dopplers: [f32; WAVES],
    /// In turns.
    phases: [f32; WAVES],
}

impl Waves {
    /// Evenly spaced angles of arrival, turned at random, give the classical spectrum even in one draw.
    fn draw(random: &mut Random) -> Self {
        let turn: f32 = random.random();
        Self {
            dopplers: array::from_fn(|n| cos_sin(PI * ((n as f32 + turn) / WAVES as f32 - 0.5)).1),
            phases: array::from_fn(|_| random.random()),
        }
    }

    /// The gain after `cycles` periods of the greatest Doppler shift.
    fn sum(&self, cycles: f64) -> C32 {
        /// Adding this and taking it away again rounds to an integer, without a library call.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let (mut re, mut im) = ([0.0; WAVES], [0.0; WAVES]);
        for n in 0..WAVES {
            let turns = f64::from(self.dopplers[n]) * cycles + f64::from(self.phases[n]);
            let (cos, sin) = cos_sin(PI * (turns - (turns + ROUNDER - ROUNDER)) as f32);
            (re[n], im[n]) = (cos * cos - sin * sin, 2.0 * cos * sin);
        }
        C32::new(re.iter().sum(), im.iter().sum()) / (WAVES as f32).sqrt()
    }
}
