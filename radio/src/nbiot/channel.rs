//! The channel of a carrier that is narrow enough to be flat, from its NRS.

use std::{f32::consts::FRAC_1_SQRT_2, f64::consts::TAU};

use super::signals::{self, Grid, SUBFRAME};
use crate::dsp::{C32, dot, energy};

/// The weight of a new subframe in the noise estimate.
const NOISE_GAIN: f32 = 0.1;
/// Its least weight in the response, which a residual frequency error keeps turning.
const MIN_RESPONSE_GAIN: f32 = 0.3;
const MAX_SNR: f32 = 1e3;

#[derive(Clone, Copy)]
struct Antenna {
    /// From each port.
    responses: [C32; 2],
    noise: f32,
}

impl Antenna {
    fn snr(&self) -> f32 {
        energy(&self.responses) / self.noise
    }
}

pub struct Channel {
    pci: u16,
    ports: usize,
    antennas: Vec<Antenna>,
    /// The subframe that the responses describe on average.
    centre: f64,
    /// New responses against the old ones, and the sum and count of the subframes between them.
    turn: C32,
    lags: (f64, f64),
}

impl Channel {
    pub fn new(pci: u16, ports: usize) -> Self {
        Self { pci, ports, antennas: Vec::new(), centre: 0.0, turn: C32::ZERO, lags: (0.0, 0.0) }
    }

    /// Takes in a subframe. The weaker the signal, the more earlier ones count.
    pub fn update(&mut self, subframe: i64, grids: &[Grid]) {
        let measured: Vec<_> = grids.iter().map(|grid| self.measure(subframe, grid)).collect();
        if self.antennas.is_empty() {
            (self.antennas, self.centre) = (measured, subframe as f64);
            return;
        }
        let (gain, lag) = (self.snr().clamp(MIN_RESPONSE_GAIN, 1.0), subframe as f64 - self.centre);
        for (known, new) in self.antennas.iter_mut().zip(measured) {
            known.noise += NOISE_GAIN * (new.noise - known.noise);
            self.turn += dot(&new.responses, &known.responses) / known.noise;
            for (known, new) in known.responses.iter_mut().zip(new.responses) {
                *known += (new - *known) * gain;
            }
        }
        self.centre += lag * f64::from(gain);
        self.lags = (self.lags.0 + lag, self.lags.1 + 1.0);
    }

    /// The frequency in Hz at which the channel has turned since the last call; NaN if there is no telling.
    pub fn take_drift(&mut self) -> f64 {
        let (turn, (lags, count)) = (std::mem::take(&mut self.turn), std::mem::take(&mut self.lags));
        f64::from(turn.arg()) / (TAU * lags / count * SUBFRAME)
    }

    fn measure(&self, subframe: i64, grid: &Grid) -> Antenna {
        let (mut responses, mut noise) = ([C32::ZERO; 2], 0.0);
        for (port, response) in responses.iter_mut().enumerate().take(self.ports) {
            let pilots = signals::nrs(self.pci, port, subframe.rem_euclid(10) as usize);
            let seen: Vec<C32> = pilots.map(|(place, sent)| grid[place] * sent.conj()).collect();
            *response = seen.iter().sum::<C32>() / seen.len() as f32;
            let scatter: f32 = seen.iter().map(|value| (value - *response).norm_sqr()).sum();
            noise += scatter / ((seen.len() - 1) * self.ports) as f32;
        }
        Antenna { responses, noise: noise.max(energy(&responses) / MAX_SNR).max(1e-20) }
    }

    pub fn snr(&self) -> f32 {
        self.antennas.iter().map(Antenna::snr).sum()
    }

    /// Two soft bits for each of `places`, over all antennas (TS 36.211 6.3.4.3 for two ports).
    pub fn soft_bits(&self, grids: &[Grid], places: &[usize]) -> Vec<f32> {
        let mut symbols = vec![C32::ZERO; places.len()];
        for (grid, antenna) in grids.iter().zip(&self.antennas) {
            // With one port the second response is zero, and this is a plain matched filter.
            let [h0, h1] = antenna.responses.map(|response| response * FRAC_1_SQRT_2 / antenna.noise);
            for (symbols, places) in symbols.as_chunks_mut::<2>().0.iter_mut().zip(places.as_chunks::<2>().0)
            {
                let [y0, y1] = places.map(|place| grid[place]);
                symbols[0] += h0.conj() * y0 + h1 * y1.conj();
                symbols[1] += h0.conj() * y1 - h1 * y0.conj();
            }
        }
        bytemuck::cast_slice(&symbols).to_vec()
    }
}
