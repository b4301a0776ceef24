//! Narrow bands cut out of a recording, by overlap-save.
//!
//! The wideband transforms are done once. Each band then costs only what its own rate does.

use std::{f32::consts::FRAC_PI_2, ops::Range};

use rayon::prelude::*;

use super::{C32, Fft, rotate};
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
    /// The exact rate, which may be slightly off the one asked for if the recording's is unusual.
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
        let len = multiple_near(sample_rate / BIN_WIDTH, OVERLAP);
        let mut this = Self { sample_rate, span, len, spectra: Vec::new() };
        let mut spectra = vec![C32::ZERO; this.span_len().div_ceil(hop(len)) * len];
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
    /// `rate` should be a multiple of 40 kHz, and may exceed that of the recording.
    pub fn baseband(&self, frequency: f64, rate: f64) -> Baseband {
        let len = multiple_near(rate / self.bin_width(), 2 * OVERLAP);
        let (edge, step) = (len / (2 * OVERLAP), self.len as f64 / len as f64);
        let centre = (frequency / self.bin_width()).round() as i64;
        let (half, recorded) = (len as i64 / 2, self.len as i64 / 2);
        let bins = (centre - half).max(-recorded)..(centre + half).min(recorded);
        let taps: Vec<(usize, usize, f32)> = bins
            .map(|bin| {
                let from_edge = (half - (bin - centre).abs()) as f32 / TAPER as f32;
                let gain = (FRAC_PI_2 * from_edge.min(1.0)).sin().powi(2) / self.len as f32;
                (
                    bin.rem_euclid(self.len as i64) as usize,
                    (bin - centre).rem_euclid(len as i64) as usize,
                    gain,
                )
            })
            .collect();

        let cycles_per_sample = frequency / self.sample_rate;
        let residual = (cycles_per_sample - centre as f64 / self.len as f64) * step;
        let inverse = Fft::inverse(len);
        let mut block = vec![C32::ZERO; len];
        let mut samples = Vec::with_capacity(self.spectra().len() * hop(len));
        for (index, spectrum) in self.spectra().enumerate() {
            block.fill(C32::ZERO);
            for &(from, to, gain) in &taps {
                block[to] = spectrum[from] * gain;
            }
            inverse.run(&mut block);
            let kept = &mut block[edge..len - edge];
            let phase = cycles_per_sample * self.first_sample(index) as f64 + residual * edge as f64;
            rotate(kept, -phase, -residual);
            samples.extend_from_slice(kept);
        }
        samples.truncate((self.span_len() as f64 / step).ceil() as usize);
        let origin = self.first_sample(0) as f64 + edge as f64 * step;
        Baseband { samples, rate: self.sample_rate / step, origin, step }
    }
}

fn hop(len: usize) -> usize {
    len - len / OVERLAP
}

fn multiple_near(value: f64, factor: usize) -> usize {
    ((value / factor as f64).round() as usize).max(1) * factor
}
