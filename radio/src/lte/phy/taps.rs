//! Removes the noise from a port's pilots in the delay domain, where a channel has only a few paths.

use super::crs::PILOT_STEP;
use crate::dsp::{Aligned, C32, Fft};

/// Subcarriers from one pilot to the next, once a port's two interleaved sets are merged.
pub(super) const MERGED_STEP: usize = PILOT_STEP / 2;
const MIN_TRANSFORM: usize = 64;

/// The noisy response of one port at one antenna.
pub(super) struct Taps {
    /// On subcarrier `first` and every third after it.
    pilots: Vec<C32>,
    first: usize,
    /// The same by delay, with the negative delays last.
    taps: Aligned<C32>,
    /// The power of the noise in a tap.
    noise: f32,
}

impl Taps {
    /// `noise` is the mean power of the noise in a pilot.
    pub fn new(pilots: Vec<C32>, first: usize, noise: f32) -> Self {
        let mut taps = Aligned::zeros((pilots.len() * 5 / 4).next_power_of_two().max(MIN_TRANSFORM));
        taps[..pilots.len()].copy_from_slice(&pilots);
        Fft::inverse(taps.len()).run(&mut taps);
        Self { noise: noise * pilots.len() as f32, pilots, first, taps }
    }

    /// The Wiener weight of each delay, from the power that `all` ports and antennas have there.
    pub fn weights<'a>(all: impl Iterator<Item = &'a Self>) -> Vec<f32> {
        let (mut power, mut count) = (Vec::new(), 0.0_f32);
        for Self { taps, noise, .. } in all {
            power.resize(taps.len(), 0.0);
            let scale = noise.recip();
            power.iter_mut().zip(&taps[..]).for_each(|(sum, tap)| *sum += tap.norm_sqr() * scale);
            count += 1.0;
        }
        // The margin keeps most of the delays that hold only noise at zero.
        let floor = count + count.sqrt();
        let len = power.len();
        let weight = |power: &[f32]| {
            (1.0 - 4.0 * floor / (power[0] + 2.0 * power[1] + power[2])).max(0.0) / len as f32
        };
        // The outer half holds the image that unequal weights of the two sets leave, and stays at zero.
        power.rotate_right(len / 4 + 1);
        let mut weights: Vec<f32> = power[..len / 2 + 2].windows(3).map(weight).collect();
        weights.resize(len, 0.0);
        weights.rotate_left(len / 4);
        weights
    }

    /// The response on each subcarrier.
    pub fn response(self, weights: &[f32]) -> Vec<C32> {
        let Self { pilots, first, taps: mut values, .. } = self;
        let (forward, inverse) = (Fft::forward(values.len()), Fft::inverse(values.len()));
        let filter = |taps: &mut [C32]| {
            taps.iter_mut().zip(weights).for_each(|(tap, weight)| *tap *= weight);
            forward.run(taps);
        };
        filter(&mut values);
        // Zeros beyond the band's edges pull the edges down. The first estimate is a better guess there.
        values[..pilots.len()].copy_from_slice(&pilots);
        inverse.run(&mut values);
        filter(&mut values);

        let mut response = vec![values[pilots.len() - 1]; MERGED_STEP * pilots.len()];
        response[..first].fill(values[0]);
        let between = response[first..].as_chunks_mut::<MERGED_STEP>().0;
        for (between, ends) in between.iter_mut().zip(values[..pilots.len()].windows(2)) {
            let step = (ends[1] - ends[0]) * (1.0 / MERGED_STEP as f32);
            *between = [ends[0], ends[0] + step, ends[1] - step];
        }
        response
    }
}
