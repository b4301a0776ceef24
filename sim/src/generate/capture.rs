//! What lies between a cell's antennas and the file: the channel and the recording radio.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::{
    Error, Propagation,
    error::{ensure, ensure_within},
};

/// Bounds the size of the transforms and of a block of samples.
const MAX_SAMPLE_RATE: f64 = 500e6;

/// How a cell is recorded. By default: 40 ms at 20 dB, with a perfect radio.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Capture {
    /// Decides the UEs, their traffic, the fading and the noise.
    pub seed: u64,
    /// The length in seconds.
    pub duration: f64,
    /// Samples per second; by default the usual rate for the cell's bandwidth.
    pub sample_rate: Option<f64>,
    /// The mean signal-to-noise ratio per resource element and antenna, in dB.
    pub snr_db: f64,
    /// The multipath channel.
    pub propagation: Propagation,
    /// Receive antennas, which fade independently.
    pub antennas: usize,
    /// Hz from the carrier's centre to the frequency that the radio is tuned to.
    pub tuning_offset_hz: f64,
    /// Hz by which the signal appears higher than the tuning says.
    pub cfo_hz: f64,
    /// Parts per million by which the radio's sample clock is fast.
    pub clock_ppm: f64,
    /// The power of a constant offset, in dB over that of the loaded cell.
    pub dc_spur_db: Option<f64>,
    /// Whether I and Q change places.
    pub swap_iq: bool,
    /// Samples from the start of the cell's first frame to that of the recording.
    pub start_sample: u64,
    /// Dropped samples, in order: where in the recording they are missing, and how many.
    pub dropped: Vec<(u64, u64)>,
}

impl Default for Capture {
    fn default() -> Self {
        Self {
            seed: 1,
            duration: 0.04,
            sample_rate: None,
            snr_db: 20.0,
            propagation: Propagation::default(),
            antennas: 1,
            tuning_offset_hz: 0.0,
            cfo_hz: 0.0,
            clock_ppm: 0.0,
            dc_spur_db: None,
            swap_iq: false,
            start_sample: 0,
            dropped: Vec::new(),
        }
    }
}

impl Capture {
    pub(super) fn check(&self, sample_rate: f64) -> Result<(), Error> {
        ensure_within("sample_rate", sample_rate, 1e6..=MAX_SAMPLE_RATE)?;
        ensure_within("duration", self.duration, 0.001..=86_400.0)?;
        ensure_within("snr_db", self.snr_db, -100.0..=200.0)?;
        ensure_within("antennas", self.antennas, 1..=8)?;
        ensure_within("tuning_offset_hz", self.tuning_offset_hz, -100e6..=100e6)?;
        ensure_within("cfo_hz", self.cfo_hz, -5e6..=5e6)?;
        ensure_within("clock_ppm", self.clock_ppm, -1000.0..=1000.0)?;
        ensure_within("dc_spur_db", self.dc_spur_db.unwrap_or(0.0), -100.0..=60.0)?;
        ensure_within("start_sample", self.start_sample, 0..=(100.0 * sample_rate) as u64)?;
        ensure!(self.dropped.is_sorted(), "the dropped samples must be listed in order of position");
        for &(position, count) in &self.dropped {
            ensure_within("the position of dropped samples", position, 0..=self.samples(sample_rate))?;
            ensure_within("the number of dropped samples", count, 0..=(10.0 * sample_rate) as u64)?;
        }
        Ok(())
    }

    pub(super) fn samples(&self, sample_rate: f64) -> u64 {
        (self.duration * sample_rate).round() as u64
    }

    /// The runs of samples that reach the recording, counted from the cell's first frame.
    pub(super) fn kept(&self, sample_rate: f64) -> Vec<Range<u64>> {
        let (mut missing, mut position) = (self.start_sample, 0);
        let run_until = |&(end, count): &(u64, u64)| {
            let run = position + missing..end + missing;
            (missing, position) = (missing + count, end);
            run
        };
        self.dropped.iter().chain([&(self.samples(sample_rate), 0)]).map(run_until).collect()
    }
}
