//! OFDM demodulation at any sample rate, straight from the recording.
//!
//! Nothing is resampled. Where a symbol is a whole number of samples this is an FFT; elsewhere it
//! is a chirp-z transform, which evaluates the spectrum at the subcarriers' own frequencies.

use std::{cell::RefCell, ops::Range};

use super::{C32, Fft, fft::fast_len, multiply, phasor, rotate};
use crate::window::Window;

/// An FFT serves when it puts the outermost subcarrier within this fraction of a bin.
const BIN_TOLERANCE: f64 = 0.002;

thread_local! {
    static SYMBOL: RefCell<Vec<C32>> = const { RefCell::new(Vec::new()) };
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
    fft: Fft,
    chirp_z: Option<ChirpZ>,
}

impl Demodulator {
    /// `spacing` is in Hz. The transform starts `advance` seconds before the prefix ends, which
    /// leaves room for paths that arrive early; the phase slope that this causes is removed.
    pub fn new(sample_rate: f64, spacing: f64, subcarriers: Range<i32>, advance: f64) -> Self {
        let period = sample_rate / spacing;
        let count = subcarriers.len() as f64;
        let whole = count <= period && (period - period.round()).abs() / period * count < BIN_TOLERANCE;
        let chirp_z = (!whole).then(|| ChirpZ::new(period, subcarriers.len()));
        let fft = Fft::forward(chirp_z.as_ref().map_or(period.round() as usize, |z| z.kernel.len()));
        Self { sample_rate, period, advance: advance * sample_rate, subcarriers, fft, chirp_z }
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
        let out = &mut out[..self.len()];
        let first = (at.start - self.advance).round();
        let lowest = at.frequency / self.sample_rate + f64::from(self.subcarriers.start) / self.period;
        SYMBOL.with_borrow_mut(|symbol| {
            symbol.resize(self.fft.len(), C32::ZERO);
            let used = self.chirp_z.as_ref().map_or(symbol.len(), |z| z.before.len());
            window.read(antenna, first as i64, &mut symbol[..used]);
            rotate(&mut symbol[..used], 0.0, -lowest);
            match &self.chirp_z {
                Some(chirp_z) => chirp_z.run(&self.fft, symbol),
                None => self.fft.run(symbol),
            }
            let scale = self.period.sqrt().recip() as f32;
            for (out, bin) in out.iter_mut().zip(symbol.iter()) {
                *out = bin * scale;
            }
        });
        let early = at.start - first;
        rotate(out, early * lowest - at.phase, early / self.period);
    }
}

/// Bluestein's algorithm for bins `1 / period` cycles per sample apart.
#[derive(Clone)]
struct ChirpZ {
    before: Vec<C32>,
    kernel: Vec<C32>,
    after: Vec<C32>,
    inverse: Fft,
}

impl ChirpZ {
    fn new(period: f64, bins: usize) -> Self {
        let samples = (period.ceil() as usize).max(2);
        let len = fast_len(samples + bins);
        let chirp = |n: usize| phasor(-((n * n) as f64) / (2.0 * period));

        // Lighter end samples make the sum span exactly one period, which keeps subcarriers orthogonal.
        let mut before: Vec<C32> = (0..samples).map(chirp).collect();
        let end_weight = 1.0 - (samples as f64 - period) as f32 / 2.0;
        before[0] *= end_weight;
        before[samples - 1] *= end_weight;

        let lag = |n: usize| if n < bins { n } else { len - n };
        let mut kernel: Vec<C32> = (0..len).map(|n| chirp(lag(n)).conj() / len as f32).collect();
        Fft::forward(len).run(&mut kernel);
        Self { before, kernel, after: (0..bins).map(chirp).collect(), inverse: Fft::inverse(len) }
    }

    fn run(&self, forward: &Fft, data: &mut [C32]) {
        multiply(data, &self.before);
        data[self.before.len()..].fill(C32::ZERO);
        forward.run(data);
        multiply(data, &self.kernel);
        self.inverse.run(data);
        multiply(data, &self.after);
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
