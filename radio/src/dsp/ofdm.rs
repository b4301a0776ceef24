//! OFDM demodulation at any sample rate, straight from the recording.
//!
//! Nothing is resampled. Where a symbol is a whole number of samples this is an FFT; elsewhere it
//! is a chirp-z transform, which evaluates the spectrum at the subcarriers' own frequencies.

use std::{cell::RefCell, ops::Range};

use super::{Aligned, C32, Fft, rotate, transform::Transform, vector::rotate_and_scale};
use crate::window::Window;

thread_local! {
    static SYMBOL: RefCell<Aligned<C32>> = const { RefCell::new(Aligned::new()) };
}

/// Where an OFDM symbol lies in a recording.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SymbolAt {
    /// The position at which the cyclic prefix ends.
    pub start: f64,
    /// The frequency of subcarrier 0.
    pub frequency: f64,
    /// The phase of the carrier at `start`, which demodulation removes.
    pub phase: f64,
}

impl SymbolAt {
    /// A symbol on a carrier that has run at `frequency` since sample 0.
    pub fn new(start: f64, frequency: f64, sample_rate: f64) -> Self {
        Self { start, frequency, phase: (start * frequency / sample_rate).fract() }
    }

    /// The same symbol, if the transmitter also turned it by `turns`.
    pub fn turned(self, turns: f64) -> Self {
        Self { phase: self.phase + turns.fract(), ..self }
    }
}

/// Extracts a range of subcarriers from OFDM symbols. Threads can share one.
#[derive(Clone)]
pub(crate) struct Demodulator {
    sample_rate: f64,
    /// Samples in a symbol without its prefix.
    period: f64,
    /// Samples by which the transform starts inside the prefix.
    advance: f64,
    subcarriers: Range<i32>,
    transform: Transform,
}

impl Demodulator {
    /// `spacing` is in Hz. The transform starts `advance` seconds before the prefix ends, which
    /// leaves room for paths that arrive early; the phase slope that this causes is removed.
    pub fn new(sample_rate: f64, spacing: f64, subcarriers: Range<i32>, advance: f64) -> Self {
        let period = sample_rate / spacing;
        let transform = Transform::new(period, subcarriers.len());
        Self { sample_rate, period, advance: advance * sample_rate, subcarriers, transform }
    }

    /// The number of subcarriers that `demodulate` writes.
    pub fn len(&self) -> usize {
        self.subcarriers.len()
    }

    /// Whether the window holds the symbol, but for a sample or two at its edges.
    pub fn covers(&self, window: &Window, at: SymbolAt) -> bool {
        let (first, held) = (at.start - self.advance, window.range());
        first + 2.0 >= held.start as f64 && first + self.period - 2.0 <= held.end as f64
    }

    /// Writes the subcarriers, lowest first, to the start of `out`. White noise keeps its power.
    pub fn demodulate(&self, window: &Window, antenna: usize, at: SymbolAt, out: &mut [C32]) {
        self.demodulate_into(window, antenna, at, &mut |bins| out[..bins.len()].copy_from_slice(bins));
    }

    /// The same, for a caller that stores them in its own way.
    pub fn demodulate_into(
        &self,
        window: &Window,
        antenna: usize,
        at: SymbolAt,
        store: &mut dyn FnMut(&[C32]),
    ) {
        let first = (at.start - self.advance).round();
        let lowest = at.frequency / self.sample_rate + f64::from(self.subcarriers.start) / self.period;
        SYMBOL.with_borrow_mut(|symbol| {
            symbol.set_len(self.transform.len());
            let samples = &mut symbol[..self.transform.inputs()];
            window.read(antenna, first as i64, samples);
            rotate(samples, 0.0, -lowest);
            self.transform.run(symbol);
            let (bins, early) = (&mut symbol[..self.len()], at.start - first);
            rotate_and_scale(
                bins,
                early * lowest - at.phase,
                early / self.period,
                self.period.sqrt().recip(),
            );
            store(bins);
        });
    }
}

/// The `len` samples of one OFDM symbol without its prefix, from `(subcarrier, value)` pairs.
pub(crate) fn waveform(len: usize, subcarriers: impl IntoIterator<Item = (i32, C32)>) -> Vec<C32> {
    let mut symbol = vec![C32::ZERO; len];
    for (k, value) in subcarriers {
        symbol[k.rem_euclid(len as i32) as usize] = value / (len as f32).sqrt();
    }
    Fft::inverse(len).run(&mut symbol);
    symbol
}
