//! Finds the NPSS in time and frequency.
//!
//! Its eleven symbols are alike but for their signs, so products of samples one symbol apart show it
//! at any frequency error. A matched filter then settles what their phase leaves open.

use std::{f64::consts::TAU, ops::Range};

use super::signals::{self, BROADCAST_SYMBOLS, NPSS_COVER, SPACING, SUBFRAME};
use crate::{
    dsp::{Baseband, C32, Correlator, Spectrogram, phasor},
    lte::phy::CyclicPrefix,
};

/// A symbol with its prefix is 20 samples at this rate.
const RATE: f64 = 280e3;
const SYMBOL: usize = 20;
const LEN: usize = NPSS_COVER.len() * SYMBOL;
const FRAME: usize = 140 * SYMBOL;
/// The products repeat at multiples of this frequency.
const AMBIGUITY: f64 = RATE / SYMBOL as f64;
/// Multiples on either side: enough for half the 100 kHz raster.
const ALIASES: i32 = 4;
/// Frequency errors of the products' phase that are tried.
const FINE_STEPS: [f64; 5] = [-1000.0, -500.0, 0.0, 500.0, 1000.0];
/// Multiples of the mean in noise above which the products, and the matched filter, count.
const PRODUCT_THRESHOLD: f32 = 10.0;
const MATCH_THRESHOLD: f32 = 14.0;

/// The likeliest NPSS on one raster frequency.
pub struct Sighting {
    pub offset: f64,
    pub strength: f32,
    band: Baseband,
    index: usize,
    frequency: f64,
}

/// Sums the products of every frame in `spectrogram` and looks for a peak.
pub fn sight(spectrogram: &Spectrogram, offset: f64) -> Option<Sighting> {
    let band = spectrogram.baseband(offset, RATE);
    let samples = &band.samples;
    let products = samples.iter().zip(samples.get(SYMBOL..)?).map(|(early, late)| late * early.conj());
    let (mut folded, mut powers) = (vec![C32::ZERO; FRAME], vec![0.0; FRAME]);
    for (index, product) in products.enumerate() {
        folded[index % FRAME] += product;
        powers[index % FRAME] += product.norm_sqr();
    }
    let (folded, powers) = (symbol_sums(&folded), symbol_sums(&powers));
    let at = |index: usize| {
        let steps = NPSS_COVER.windows(2).zip((index..).step_by(SYMBOL));
        let (sum, power) = steps.fold((C32::ZERO, f32::MIN_POSITIVE), |(sum, power), (cover, index)| {
            (sum + folded[index % FRAME] * cover[0] * cover[1], power + powers[index % FRAME])
        });
        (index, sum, sum.norm_sqr() / power)
    };
    let (index, sum, strength) = (0..FRAME).map(at).max_by(|a, b| a.2.total_cmp(&b.2))?;
    // The half-subcarrier shift starts anew in each symbol, so it leaves this phase alone.
    let frequency = f64::from(sum.arg()) / TAU * AMBIGUITY;
    (strength > PRODUCT_THRESHOLD).then_some(Sighting { offset, strength, band, index, frequency })
}

/// The sum of one symbol's length from each value on, around the frame.
fn symbol_sums<T: Copy + std::iter::Sum>(values: &[T]) -> Vec<T> {
    let wrapped = [values, &values[..SYMBOL - 1]].concat();
    wrapped.windows(SYMBOL).map(|symbol| symbol.iter().copied().sum()).collect()
}

impl Sighting {
    /// Where the first NPSS's subframe starts and the frequency error, if the matched filter agrees.
    pub fn confirm(&self, sample_rate: f64) -> Option<(f64, f64)> {
        let aliases = (-ALIASES..=ALIASES).map(|alias| self.frequency + f64::from(alias) * AMBIGUITY);
        let frequencies: Vec<f64> = aliases.flat_map(|alias| FINE_STEPS.map(|step| alias + step)).collect();
        let correlator = Correlator::new(&[template()], self.band.rate, &frequencies);

        let lags = 2 * SYMBOL + 1;
        let first = (self.index + FRAME - SYMBOL) % FRAME;
        let stretches =
            (first..).step_by(FRAME).map_while(|at| self.band.samples.get(at..at + lags + LEN - 1));
        let (mut sums, mut frames) = (vec![0.0; frequencies.len() * lags], 0.0f32);
        for stretch in stretches {
            let mut rows = sums.chunks_mut(lags);
            correlator.scan(stretch, |_, _, _, metrics| {
                rows.next().into_iter().flatten().zip(metrics).for_each(|(sum, metric)| *sum += metric);
            });
            frames += 1.0;
        }
        let (best, sum) = sums.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
        let position = self.band.position((first + best % lags) as f64) - template_span().start * sample_rate;
        (sum * LEN as f32 > MATCH_THRESHOLD + 2.0 * frames).then(|| (position, frequencies[best / lags]))
    }
}

/// The seconds of its subframe that the NPSS takes.
fn template_span() -> Range<f64> {
    CyclicPrefix::Normal.symbol_start(BROADCAST_SYMBOLS.start - 1) + SPACING.recip()..SUBFRAME
}

/// The whole NPSS (TS 36.211 10.2.8).
fn template() -> Vec<C32> {
    let (sequence, start) = (signals::npss(), template_span().start);
    let sample = |n: usize| {
        let time =
            start + n as f64 / RATE - CyclicPrefix::Normal.symbol_start(BROADCAST_SYMBOLS.start + n / SYMBOL);
        let tones =
            sequence.iter().zip(-6..).map(|(value, k)| value * phasor((f64::from(k) + 0.5) * SPACING * time));
        tones.sum::<C32>() * NPSS_COVER[n / SYMBOL]
    };
    (0..LEN).map(sample).collect()
}
