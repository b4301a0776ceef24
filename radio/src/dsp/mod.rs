//! Signal processing that every radio access technology uses.
//!
//! Positions are in samples of the recording, frequencies in Hz from its centre, phases in turns.

mod aligned;
mod correlator;
mod fft;
pub(crate) mod lanes;
mod ofdm;
mod order;
mod spectrogram;
mod symbols;
#[cfg(test)]
mod tests;
mod tracker;
mod transform;
mod vector;

pub(crate) use aligned::Aligned;
pub(crate) use correlator::{Correlator, above};
pub use fft::Fft;
pub(crate) use fft::fast_len;
pub(crate) use ofdm::{Demodulator, SymbolAt, waveform};
pub(crate) use order::{sort_falling, sort_rising};
pub(crate) use spectrogram::{Baseband, Spectrogram};
pub use symbols::qpsk;
pub(crate) use symbols::{bit_capacity, qpsk_of, sign, zadoff_chu};
pub(crate) use tracker::Tracker;
pub(crate) use vector::{
    accumulate, conjugate_products, decibels, delay_of, dot, energy, multiply, peak_power,
};
pub use vector::{phasor, rotate};

pub(crate) type C32 = num_complex::Complex32;
