//! From a cell's grids, through the channel, to the waveform at each receive antenna.

use pdcch_radio::Fft;

use super::{
    Capture,
    downlink::{Downlink, SentDci},
};
use crate::{
    C32, Error,
    channel::{Correlation, Fading, Link},
    phasor,
    random::{Purpose, Seed},
};

/// Cyclic prefixes are whole samples when the transform's length is a multiple of this.
const FFT_STEP: f64 = 128.0;
/// The share of its band that a signal may fill and still be interpolated.
const MAX_OCCUPANCY: f64 = 0.9;

pub(super) struct Modulator {
    pub downlink: Box<dyn Downlink>,
    /// At least the recording's rate, and wide enough for the whole cell.
    pub sample_rate: f64,
    inverse_fft: Fft,
    fft_len: usize,
    link: Link,
    fading: Fading,
    antennas: usize,
    /// Hz from the recording's centre to the carrier's.
    shift: f64,
    /// Gives a resource element of power 1 that power at the recording's rate.
    amplitude: f32,
}

impl Modulator {
    pub fn new(downlink: Box<dyn Downlink>, capture: &Capture, recording_rate: f64) -> Self {
        let carrier = downlink.carrier();
        let shift = capture.cfo_hz - capture.tuning_offset_hz;
        let needed_rate = recording_rate.max((carrier.bandwidth() + 2.0 * shift.abs()) / MAX_OCCUPANCY);
        let fft_len = (needed_rate / carrier.spacing / FFT_STEP).ceil() * FFT_STEP;
        let frequencies: Vec<f64> =
            carrier.subcarriers.iter().map(|&k| f64::from(k) * carrier.spacing).collect();
        let link =
            Link::new(capture.propagation, Correlation::Low, (carrier.ports, capture.antennas), &frequencies);
        Self {
            sample_rate: fft_len * carrier.spacing,
            inverse_fft: Fft::inverse(fft_len as usize),
            fft_len: fft_len as usize,
            fading: link.draw(Seed(capture.seed).of(Purpose::Fading)),
            link,
            antennas: capture.antennas,
            shift,
            amplitude: (carrier.spacing / recording_rate).sqrt() as f32,
            downlink,
        }
    }

    /// In seconds from the cell's first frame.
    pub fn slot_start(&self, slot: u64) -> f64 {
        self.downlink.symbol_start(slot * self.downlink.carrier().symbols_per_slot as u64)
    }

    pub fn sample_at(&self, time: f64) -> i64 {
        (time * self.sample_rate).round() as i64
    }

    /// The samples of a slot at each antenna.
    pub fn modulate(&self, slot: u64, dcis: &[SentDci]) -> Result<Vec<Vec<C32>>, Error> {
        let carrier = self.downlink.carrier();
        let ports = self.downlink.transmit(slot, dcis)?;
        let (len, width) = (self.fft_len, carrier.subcarriers.len());
        let mut body = vec![C32::ZERO; len];
        let samples = self.sample_at(self.slot_start(slot + 1)) - self.sample_at(self.slot_start(slot));
        let mut waveforms: Vec<_> =
            (0..self.antennas).map(|_| Vec::with_capacity(samples as usize)).collect();
        for in_slot in 0..carrier.symbols_per_slot {
            let symbol = slot * carrier.symbols_per_slot as u64 + in_slot as u64;
            let [start, end] = [symbol, symbol + 1].map(|symbol| self.downlink.symbol_start(symbol));
            let prefix = (self.sample_at(end) - self.sample_at(start)) as usize - len;
            let factor = phasor(self.downlink.symbol_phase(symbol)) * self.amplitude;
            let sent: Vec<&[C32]> = ports.iter().map(|grid| &grid[in_slot * width..][..width]).collect();
            let received = self.link.pass(&self.fading, (start + end) / 2.0, &sent);
            for (elements, waveform) in received.iter().zip(&mut waveforms) {
                body.fill(C32::ZERO);
                for (&k, element) in carrier.subcarriers.iter().zip(elements) {
                    body[if k < 0 { len as i32 + k } else { k } as usize] = element * factor;
                }
                self.inverse_fft.run(&mut body);
                waveform.extend_from_slice(&body[len - prefix..]);
                waveform.extend_from_slice(&body);
            }
        }
        if self.shift != 0.0 {
            for waveform in &mut waveforms {
                pdcch_radio::rotate(
                    waveform,
                    self.shift * self.slot_start(slot),
                    self.shift / self.sample_rate,
                );
            }
        }
        Ok(waveforms)
    }
}
