//! Finds a PSS at any frequency of a recording at once.
//!
//! The products of neighbouring subcarriers depend on neither the channel nor the timing, so one
//! correlation along the spectrum tests every frequency, and a few spectra per symbol test every
//! time. The price is sensitivity: it needs about 0 dB.

use std::{f64::consts::TAU, ops::Range};

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use crate::{
    dsp::{
        Aligned, C32, Fft, conjugate_products, energy, fast_len,
        lanes::{self, Lanes},
        rotate,
    },
    nr::{
        phy::{Numerology, pss},
        sync::Proposal,
    },
    window::Window,
};

/// The 126 products of a PSS, rounded up to whole runs.
const WINDOW: usize = 4 * RUN;
/// Subcarriers that are ruled out together.
const RUN: usize = 32;
/// The index within the PSS of the block's subcarrier 120.
const CENTRE: usize = 64;
const SPECTRA_PER_SYMBOL: usize = 3;
const SPECTRA_PER_TASK: usize = 32;
/// Noise exceeds this once in e^13 trials.
const THRESHOLD: f32 = 13.0;

struct Detector {
    /// Samples in a symbol, and subcarriers in the recorded band.
    len: usize,
    spectrum: Fft,
    /// These have a length of their own, as that of a symbol may be a slow one.
    forward: Fft,
    inverse: Fft,
    filters: [Aligned<C32>; 3],
}

struct Scratch {
    spectrum: Aligned<C32>,
    products: Aligned<C32>,
    correlations: Aligned<C32>,
    /// By run.
    energies: Vec<f32>,
    peaks: Vec<f32>,
}

/// The likely places of PSSs that start in `span`, in no order.
pub fn propose(window: &Window, antenna: usize, span: &Range<i64>, numerology: Numerology) -> Vec<Proposal> {
    let len = (window.sample_rate() / numerology.spacing()).round() as usize;
    let detector = Detector::new(len);
    let firsts: Vec<i64> = span.clone().step_by(len / SPECTRA_PER_SYMBOL).collect();
    let scratch = || {
        let [spectrum, products, correlations] = [(); 3].map(|()| Aligned::zeros(detector.forward.len()));
        Scratch {
            spectrum,
            products,
            correlations,
            energies: vec![0.0; len / RUN],
            peaks: vec![0.0; len / RUN],
        }
    };
    let search = |firsts: &[i64]| {
        let (mut scratch, mut proposals) = (scratch(), Vec::new());
        for (&first, half) in firsts.iter().flat_map(|first| [(first, 0.0), (first, 0.5)]) {
            window.read(antenna, first, &mut scratch.spectrum[..len]);
            detector.test(half, &mut scratch, |n_id_2, lowest, correlation, strength| {
                proposals.push(Proposal {
                    position: first as f64 - f64::from(correlation.arg()) / TAU * len as f64,
                    frequency: (((lowest + CENTRE) as f64 + half) / len as f64 - 0.5) * window.sample_rate(),
                    n_id_2,
                    strength,
                });
            });
        }
        proposals
    };
    firsts.par_chunks(SPECTRA_PER_TASK).map(search).collect::<Vec<_>>().concat()
}

impl Detector {
    fn new(len: usize) -> Self {
        let padded = fast_len(len);
        let forward = Fft::forward(padded);
        let filters = [0, 1, 2].map(|n_id_2| {
            let mut filter = Aligned::zeros(padded);
            for (tap, pair) in filter.iter_mut().zip(pss(n_id_2).windows(2)) {
                *tap = C32::from(pair[0] * pair[1] / padded as f32);
            }
            forward.run(&mut filter);
            filter
        });
        Self { len, spectrum: Fft::forward(len), forward, inverse: Fft::inverse(padded), filters }
    }

    /// Tests the symbol's worth of samples in `spectrum` at the frequencies `offset` subcarriers above its
    /// bins. It gives `found` each match's identity, lowest bin, correlation and strength.
    fn test(&self, offset: f64, scratch: &mut Scratch, mut found: impl FnMut(u16, usize, C32, f32)) {
        let Scratch { spectrum, products, correlations, energies, peaks } = scratch;
        // Half a turn for each sample puts the lowest frequency first.
        let bins = &mut spectrum[..self.len];
        rotate(bins, 0.0, 0.5 - offset / self.len as f64);
        self.spectrum.run(bins);
        conjugate_products(&bins[1..], bins, products);
        dispatch!(Level::new(), simd => energies_of_runs(simd, products, energies));
        // Keeps the rounding errors of the strongest products from passing for a match.
        let floor = 1e-11 * energies.iter().copied().fold(0.0, f32::max);
        spectrum.copy_from_slice(products);
        self.forward.run(spectrum);
        for (n_id_2, filter) in (0..).zip(&self.filters) {
            conjugate_products(spectrum, filter, correlations);
            self.inverse.run(correlations);
            dispatch!(Level::new(), simd => peaks_of_runs(simd, correlations, peaks));
            // Every window that starts in a run holds the next three.
            for (run, (&peak, next)) in peaks.iter().zip(energies[1..].windows(3)).enumerate() {
                let least = THRESHOLD * (next[0] + next[1] + next[2] + floor);
                if peak <= least {
                    continue;
                }
                let starts = RUN * run..(RUN * (run + 1)).min(self.len + 1 - WINDOW);
                for lowest in starts.filter(|&lowest| correlations[lowest].norm_sqr() > least) {
                    let strength =
                        correlations[lowest].norm_sqr() / (energy(&products[lowest..][..WINDOW]) + floor);
                    if strength > THRESHOLD {
                        found(n_id_2, lowest, correlations[lowest], strength);
                    }
                }
            }
        }
    }
}

#[simd]
fn energies_of_runs<S: Simd>(simd: S, values: &[C32], energies: &mut [f32]) {
    for (energy, run) in energies.iter_mut().zip(values.as_chunks::<RUN>().0) {
        let mut sums = Lanes::splat(simd, 0.0);
        for values in run.as_chunks().0 {
            let values = lanes::load(simd, values);
            sums = values.mul_add(values, sums);
        }
        *energy = sums.reduce_sum();
    }
}

#[simd]
fn peaks_of_runs<S: Simd>(simd: S, values: &[C32], peaks: &mut [f32]) {
    for (peak, run) in peaks.iter_mut().zip(values.as_chunks::<RUN>().0) {
        let mut most = Lanes::splat(simd, 0.0);
        for values in run.as_chunks().0 {
            most = most.max(lanes::powers(lanes::load(simd, values)));
        }
        *peak = most.reduce_max();
    }
}
