//! Recordings of loaded cells, with the truth about every DCI in them.

mod capture;
mod downlink;
mod lte;
mod modulator;
mod nr;
mod resample;
mod sigmf;
mod stream;
mod traffic;

use std::{fmt, ops::Range};

pub use capture::Capture;
use downlink::Downlink;
pub use downlink::SentDci;
pub use lte::LteCell;
use modulator::Modulator;
pub use nr::NrCell;
use resample::Interpolator;
pub use sigmf::Files;
pub use stream::Block;
pub use traffic::Traffic;

use crate::{Error, from_decibels, random::Seed};

/// Makes the recording of a loaded cell. The same settings always give the same samples.
///
/// A slot that the recording does not hold whole carries no DCI, so every DCI can be decoded.
pub struct Generator {
    capture: Capture,
    sample_rate: f64,
    kept: Vec<Range<u64>>,
    modulator: Modulator,
    /// Absent if the modulator runs at the recording's rate.
    interpolator: Option<Interpolator>,
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = self.modulator.downlink.description();
        f.debug_struct("Generator")
            .field("cell", &cell)
            .field("capture", &self.capture)
            .finish_non_exhaustive()
    }
}

impl Generator {
    /// A generator for an NR cell.
    pub fn nr(cell: &NrCell, traffic: &Traffic, capture: &Capture) -> Result<Self, Error> {
        Self::new(Box::new(nr::Transmitter::new(cell, traffic, Seed(capture.seed))?), capture)
    }

    /// A generator for an LTE cell.
    pub fn lte(cell: &LteCell, traffic: &Traffic, capture: &Capture) -> Result<Self, Error> {
        Self::new(Box::new(lte::Transmitter::new(cell, traffic, Seed(capture.seed))?), capture)
    }

    fn new(downlink: Box<dyn Downlink>, capture: &Capture) -> Result<Self, Error> {
        let sample_rate = capture.sample_rate.unwrap_or(downlink.carrier().usual_sample_rate());
        capture.check(sample_rate)?;
        let mut generator = Self {
            capture: capture.clone(),
            sample_rate,
            kept: capture.kept(sample_rate),
            modulator: Modulator::new(downlink, capture, sample_rate),
            interpolator: None,
        };
        if generator.step() != 1.0 {
            let off_centre = 2.0 * (capture.cfo_hz - capture.tuning_offset_hz).abs() / sample_rate;
            generator.interpolator =
                Some(Interpolator::new(generator.step(), generator.occupancy() + off_centre));
        }
        Ok(generator)
    }

    /// The recording, in blocks of at most 10 ms. A resource element has power 1 before fading.
    pub fn blocks(&self) -> impl Iterator<Item = Result<Block, Error>> + Send {
        stream::Stream::new(self)
    }

    /// The whole recording in memory.
    pub fn generate(&self) -> Result<Block, Error> {
        self.blocks().try_fold(Block::default(), |mut whole, block| {
            let block = block?;
            whole.samples.extend(block.samples);
            whole.dcis.extend(block.dcis);
            Ok(whole)
        })
    }

    /// The samples per second that the recording claims.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// The number of samples per antenna.
    pub fn samples(&self) -> u64 {
        self.capture.samples(self.sample_rate)
    }

    /// The frequency in Hz that the radio is tuned to.
    pub fn frequency(&self) -> f64 {
        self.modulator.downlink.carrier().frequency + self.capture.tuning_offset_hz
    }

    /// The C-RNTIs of the cell's UEs.
    pub fn rntis(&self) -> Vec<u16> {
        self.modulator.downlink.rntis()
    }

    /// The TOML text of a [`pdcch_radio::Config`] for the cell. It lists no RNTI.
    pub fn config(&self) -> String {
        toml::to_string(&self.modulator.downlink.config()).expect("a configuration has no null")
    }

    /// The cell and its channel in one line.
    pub fn description(&self) -> String {
        let Capture { propagation, snr_db, .. } = self.capture;
        format!("{}, {propagation} at {snr_db} dB", self.modulator.downlink.description())
    }

    /// The DCIs of a slot; none unless the recording holds all of it.
    fn dcis_of(&self, slot: u64) -> Vec<SentDci> {
        let [start, end] = [slot, slot + 1].map(|slot| self.modulator.slot_start(slot) * self.true_rate());
        let mut earlier_samples = 0;
        for run in &self.kept {
            if run.start <= start.round() as u64 && end.round() as u64 <= run.end {
                let time = (start - (run.start - earlier_samples) as f64) / self.sample_rate;
                let time = (time.max(0.0) * 1e9).round() / 1e9;
                let dcis = self.modulator.downlink.schedule(slot);
                return dcis.into_iter().map(|dci| SentDci { time, ..dci }).collect();
            }
            earlier_samples += run.end - run.start;
        }
        Vec::new()
    }

    fn true_rate(&self) -> f64 {
        self.sample_rate * (1.0 + self.capture.clock_ppm * 1e-6)
    }

    /// The modulator's samples for each one of the recording.
    fn step(&self) -> f64 {
        self.modulator.sample_rate / self.true_rate()
    }

    fn reach(&self) -> usize {
        self.interpolator.as_ref().map_or(0, Interpolator::reach)
    }

    /// The share of the recorded band that the cell fills, which is also its power when fully loaded.
    fn occupancy(&self) -> f64 {
        (self.modulator.downlink.carrier().bandwidth() / self.sample_rate).min(1.0)
    }

    fn mean_power(&self) -> f64 {
        let spur = self.capture.dc_spur_db.map_or(0.0, from_decibels);
        self.occupancy() * (1.0 + spur) + from_decibels(-self.capture.snr_db)
    }
}
