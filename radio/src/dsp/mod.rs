//! Signal processing that every radio access technology uses.
//!
//! Positions are in samples of the recording, frequencies in Hz from its centre, phases in turns.

mod correlator;
mod fft;
mod ofdm;
mod spectrogram;
#[cfg(test)]
mod tests;
mod tracker;
mod transform;
mod vector;

pub(crate) use correlator::Correlator;
pub(crate) use fft::Fft;
pub(crate) use ofdm::{Demodulator, SymbolAt, waveform};
pub(crate) use spectrogram::{Baseband, Spectrogram};
pub(crate) use tracker::Tracker;
pub(crate) use vector::{decibels, delay_of, dot, energy, multiply};
pub use vector::{phasor, rotate};

pub(crate) type C32 = num_complex::Complex32;
