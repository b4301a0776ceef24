//! Narrow bands cut out of a recording, by overlap-save.
//!
//! The wideband transforms are done once. Each band then costs only what its own rate does.

use std::{f32::consts::FRAC_PI_2, ops::Range};

use rayon::prelude::*;

use super::{Aligned, C32, Fft, rotate, transform::Transform};
use crate::window::Window;

/// Gives a whole number of bins at the usual sample rates, 19.5 and 25 Msps included.
const BIN_WIDTH: f64 = 2500.0;
/// Consecutive transforms share one part in this many.
const OVERLAP: usize = 8;
/// Bins over which a band fades out at each edge.
const TAPER: usize = 8;

/// A band of a recording, moved to 0 Hz and decimated.
pub(crate) struct Baseband {
    pub samples: Vec<C32>,
    pub rate: f64,
    origin: f64,
    step: f64,
}

impl Baseband {
    /// The position in the recording of `samples[index]`.
    pub fn position(&self, index: f64) -> f64 {
        self.origin + index * self.step
    }
}

/// Overlapping spectra of a stretch of one antenna's samples.
pub(crate) struct Spectrogram {
    sample_rate: f64,
    span: Range<i64>,
    len: usize,
    spectra: Vec<C32>,
}

impl Spectrogram {
    pub fn new(window: &Window, antenna: usize, span: Range<i64>) -> Self {
        let sample_rate = window.sample_rate();
        let len = ((sample_rate / BIN_WIDTH / OVERLAP as f64).round() as usize).max(1) * OVERLAP;
        let mut this = Self { sample_rate, span, len, spectra: Vec::new() };
        let mut spectra = bytemuck::zeroed_vec(this.span_len().div_ceil(hop(len)) * len);
        let fft = Fft::forward(len);
        spectra.par_chunks_mut(len).enumerate().for_each(|(index, spectrum)| {
            window.read(antenna, this.first_sample(index), spectrum);
            fft.run(spectrum);
        });
        this.spectra = spectra;
        this
    }

    fn span_len(&self) -> usize {
        (self.span.end - self.span.start).max(0) as usize
    }

    fn first_sample(&self, index: usize) -> i64 {
        self.span.start - self.len.div_ceil(2 * OVERLAP) as i64 + (index * hop(self.len)) as i64
    }

    /// The width of a bin in Hz.
    pub fn bin_width(&self) -> f64 {
        self.sample_rate / self.len as f64
    }

    /// The spectra in order of time, each with 0 Hz first, as an FFT leaves it.
    pub fn spectra(&self) -> std::slice::ChunksExact<'_, C32> {
        self.spectra.chunks_exact(self.len)
    }

    /// The band of width `rate` around `frequency`, with the phase of `SymbolAt::new`.
    /// `rate` may exceed that of the recording.
    pub fn baseband(&self, frequency: f64, rate: f64) -> Baseband {
        let (len, step) = (self.len as f64, self.sample_rate / rate);
        let transform = Transform::new(len / step, (hop(self.len) as f64 / step).ceil() as usize + 1);
        let lowest = (frequency / self.bin_width()).round() as i64 - transform.inputs() as i64 / 2;
        let taps = self.taps(lowest, transform.inputs());
        let (origin, mixer) = (self.span.start as f64, frequency / self.sample_rate);
        let count_before = |offset: usize| (offset.min(self.span_len()) as f64 / step - 1e-6).ceil() as usize;

        let mut samples = Vec::with_capacity(count_before(usize::MAX));
        let mut block = Aligned::zeros(transform.len());
        for (index, spectrum) in self.spectra().enumerate() {
            let position = origin + samples.len() as f64 * step;
            let delay = (position - self.first_sample(index) as f64) / len;
            // Conjugates on both sides turn the forward transform into the inverse one.
            let inputs = &mut block[..taps.len()];
            for (input, &(bin, gain)) in inputs.iter_mut().zip(&taps) {
                *input = spectrum[bin].conj() * gain;
            }
            rotate(inputs, 0.0, -delay);
            transform.run(&mut block);
            let kept = &mut block[..count_before((index + 1) * hop(self.len)) - samples.len()];
            rotate(kept, mixer * position - lowest as f64 * delay, (mixer - lowest as f64 / len) * step);
            samples.extend(kept.iter().map(C32::conj));
        }
        Baseband { samples, rate, origin, step }
    }

    /// The place in a spectrum and the gain of `count` bins from `lowest` on.
    fn taps(&self, lowest: i64, count: usize) -> Vec<(usize, f32)> {
        let len = self.len as i64;
        let tap = |(index, bin): (usize, i64)| {
            let from_edge = index.min(count - index) as f32 / TAPER as f32;
            let gain = (FRAC_PI_2 * from_edge.min(1.0)).sin().powi(2) / len as f32;
            (bin.rem_euclid(len) as usize, if (-len / 2..len / 2).contains(&bin) { gain } else { 0.0 })
        };
        (0..count).zip(lowest..).map(tap).collect()
    }
}

fn hop(len: usize) -> usize {
    len - len / OVERLAP
}
