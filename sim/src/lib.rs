//! Transmitters, channel models and simulations for 5G NR and LTE control channels.
//!
//! A [`Simulation`] runs cells with thousands of UEs, an [`ErrorCurve`] measures the decoder, and a
//! [`ConformanceTest`] the receiver. A [`Generator`] makes the recording of a loaded cell, and tells which
//! DCIs are in it:
//!
//! ```
//! use pdcch_sim::{Capture, Generator, NrCell, Traffic};
//!
//! let mut capture = Capture::default();
//! capture.duration = 0.005;
//! capture.propagation = "TDLA30-10".parse()?;
//! let recording = Generator::nr(&NrCell::default(), &Traffic::default(), &capture)?.generate()?;
//! assert_eq!(recording.samples.len(), 115_200);
//! assert_eq!(recording.dcis[0].rnti, 0xffff);
//! # Ok::<(), pdcch_sim::Error>(())
//! ```

mod bler;
mod channel;
mod conformance;
mod curve;
mod error;
mod generate;
mod nr_mapping;
mod population;
mod random;
mod rate;
mod simulate;
mod workload;

pub use bler::ErrorCurve;
pub use channel::Propagation;
pub use conformance::{ConformanceTest, Verdict};
pub use curve::Point;
pub use error::Error;
pub use generate::{Block, Capture, Files, Generator, LteCell, NrCell, SentDci, Traffic};
use num_complex::Complex32 as C32;
#[doc(inline)]
pub use pdcch_radio::lte::phy::{CyclicPrefix, PhichDuration, PhichResource};
use pdcch_radio::phasor;
pub use pdcch_radio::{Complex32, Datatype, Rat};
pub use rate::Rate;
pub use simulate::{LevelReport, Reception, Report, Scenario, Simulation, Timing};
// For the project's benchmarks. It may change with any release.
#[doc(hidden)]
pub use workload::{Mix, Workload};

fn from_decibels(db: f64) -> f64 {
    10f64.powf(db / 10.0)
}

/// Rounds a figure in dB to what a simulation can tell.
fn hundredths(db: f64) -> f64 {
    (db * 100.0).round() / 100.0
}

/// The soft bit of a bit without noise.
fn bit_level(bit: bool) -> f32 {
    1.0 - 2.0 * f32::from(bit)
}

/// The least SNR at which any code of this rate could work with two bits to a symbol.
fn capacity_snr_db(code_rate: f64) -> f64 {
    10.0 * ((2.0 * code_rate).exp2() - 1.0).log10()
}
