//! Finds a PSS at any frequency of a recording at once.
//!
//! The products of neighbouring subcarriers depend on neither the channel nor the timing, so one
//! correlation along the spectrum tests every frequency, and a few spectra per symbol test every
//! time. The price is sensitivity: it needs about 0 dB.

use std::{f64::consts::TAU, ops::Range};

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use rayon::prelude::*;

use crate::{
    dsp::{C32, Fft, multiply},
    nr::{
        phy::{Numerology, pss},
        sync::Proposal,
    },
    window::Window,
};

/// The 126 products of a PSS, rounded up so that their energy is summed by doubling.
const WINDOW: usize = 128;
/// The index within the PSS of the block's subcarrier 120.
const CENTRE: usize = 64;
const SPECTRA_PER_SYMBOL: usize = 3;
/// Noise exceeds this once in e^13 trials.
const THRESHOLD: f32 = 13.0;

struct Detector {
    /// Samples in a symbol, and subcarriers in the recorded band.
    len: usize,
    padded: Fft,
    forward: Fft,
    inverse: Fft,
    filters: [Vec<C32>; 3],
}

#[derive(Default)]
struct Scratch {
    spectrum: Vec<C32>,
    products: Vec<C32>,
    correlations: Vec<C32>,
    energies: Vec<f32>,
}

/// The likely places of PSSs that start in `span`, in no order.
pub fn propose(window: &Window, antenna: usize, span: &Range<i64>, numerology: Numerology) -> Vec<Proposal> {
    let len = (window.sample_rate() / numerology.spacing()).round() as usize;
    let detector = Detector::new(len);
    let firsts: Vec<i64> = span.clone().step_by(len / SPECTRA_PER_SYMBOL).collect();
    let found = firsts
        .into_par_iter()
        .map_init(Scratch::default, |scratch, first| detector.test(window, antenna, first, scratch));
    found.flatten_iter().collect()
}

impl Detector {
    fn new(len: usize) -> Self {
        let forward = Fft::forward(len);
        let filters = [0, 1, 2].map(|n_id_2| {
            let mut filter: Vec<C32> =
                pss(n_id_2).windows(2).map(|pair| C32::from(pair[0] * pair[1])).collect();
            filter.resize(len, C32::ZERO);
            forward.run(&mut filter);
            filter.into_iter().map(|bin| bin.conj() / len as f32).collect()
        });
        Self { len, padded: Fft::forward(2 * len), forward, inverse: Fft::inverse(len), filters }
    }

    /// Tests the symbol's worth of samples from `first` on.
    fn test(&self, window: &Window, antenna: usize, first: i64, scratch: &mut Scratch) -> Vec<Proposal> {
        let Scratch { spectrum, products, correlations, energies } = scratch;
        let (len, mut proposals) = (self.len, Vec::new());
        spectrum.clear();
        spectrum.resize(2 * len, C32::ZERO);
        window.read(antenna, first, &mut spectrum[..len]);
        self.padded.run(spectrum);
        // The lowest frequency first.
        spectrum.rotate_left(len);
        for half in 0..2 {
            dispatch!(Level::new(), simd => multiply_neighbours(simd, spectrum, half, products, energies));
            self.forward.run(products);
            for (n_id_2, filter) in (0..).zip(&self.filters) {
                correlations.clone_from(products);
                multiply(correlations, filter);
                self.inverse.run(correlations);
                if !dispatch!(Level::new(), simd => has_match(simd, correlations, energies)) {
                    continue;
                }
                let matches =
                    correlations.iter().zip(&*energies).enumerate().filter(|(_, pair)| stands_out(*pair));
                proposals.extend(matches.map(|(lowest, (correlation, energy))| Proposal {
                    position: first as f64 - f64::from(correlation.arg()) / TAU * len as f64,
                    frequency: ((2 * (lowest + CENTRE) + half) as f64 / (2 * len) as f64 - 0.5)
                        * window.sample_rate(),
                    n_id_2,
                    strength: correlation.norm_sqr() / energy,
                }));
            }
        }
        proposals
    }
}

#[inline(always)]
fn stands_out((correlation, energy): (&C32, &f32)) -> bool {
    correlation.norm_sqr() > THRESHOLD * energy
}

/// Without an early exit this vectorises, and nearly all spectra have no match.
#[simd]
fn has_match<S: Simd>(_: S, correlations: &[C32], energies: &[f32]) -> bool {
    correlations.iter().zip(energies).fold(false, |any, pair| any | stands_out(pair))
}

/// The products of neighbours among the even or the odd bins, and the energy of every `WINDOW`
/// consecutive ones, kept above the rounding errors of the strongest.
#[simd]
fn multiply_neighbours<S: Simd>(
    _: S,
    spectrum: &[C32],
    half: usize,
    products: &mut Vec<C32>,
    energies: &mut Vec<f32>,
) {
    let pairs = spectrum[half..].as_chunks::<2>().0;
    products.clear();
    products.resize(spectrum.len() / 2, C32::ZERO);
    for ((product, lower), upper) in products.iter_mut().zip(pairs).zip(&pairs[1..]) {
        *product = upper[0] * lower[0].conj();
    }
    energies.resize(products.len(), 0.0);
    for (energy, product) in energies.iter_mut().zip(&*products) {
        *energy = product.norm_sqr();
    }
    // The bits of positive floats are in their order, and the maximum of integers vectorises.
    let floor = 1e-12 * f32::from_bits(energies.iter().fold(0, |most, energy| most.max(energy.to_bits())));
    let mut sums = vec![0.0; energies.len()];
    for width in (0..WINDOW.ilog2()).map(|step| 1 << step) {
        sums.truncate(energies.len() - width);
        for ((sum, lower), upper) in sums.iter_mut().zip(&*energies).zip(&energies[width..]) {
            *sum = lower + upper + floor;
        }
        std::mem::swap(energies, &mut sums);
    }
}
