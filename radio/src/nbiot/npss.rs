//! Finds the NPSS in time and frequency.
//!
//! Its eleven symbols are alike but for their signs, so products of samples one symbol apart show it
//! at any frequency error. A matched filter then settles what their phase leaves open.

use std::{f64::consts::TAU, ops::Range};

use super::signals::{self, BROADCAST_SYMBOLS, NPSS_COVER, SPACING, SUBFRAME};
use crate::{
    dsp::{Baseband, C32, Correlator, Spectrogram, above, accumulate, conjugate_products, phasor},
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
    let (mut products, mut folded, mut powers) = ([C32::ZERO; FRAME], [C32::ZERO; FRAME], [0.0; FRAME]);
    for (late, early) in band.samples.get(SYMBOL..)?.chunks(FRAME).zip(band.samples.chunks(FRAME)) {
        conjugate_products(late, early, &mut products);
        for ((sum, power), product) in folded.iter_mut().zip(&mut powers).zip(&products[..late.len()]) {
            (*sum, *power) = (*sum + product, *power + product.norm_sqr());
        }
    }
    let sums =
        over_symbols(bytemuck::cast_slice(&folded), |symbol| NPSS_COVER[symbol] * NPSS_COVER[symbol + 1]);
    let (sums, powers): (&[C32], _) = (bytemuck::cast_slice(&sums), over_symbols(&powers, |_| 1.0));
    let strengths: Vec<f32> =
        sums.iter().zip(powers).map(|(sum, power)| sum.norm_sqr() / (power + f32::MIN_POSITIVE)).collect();
    let index =
        above(&strengths, PRODUCT_THRESHOLD).max_by(|&a, &b| strengths[a].total_cmp(&strengths[b]))?;
    // The half-subcarrier shift starts anew in each symbol, so it leaves this phase alone.
    let frequency = f64::from(sums[index].arg()) / TAU * AMBIGUITY;
    Some(Sighting { offset, strength: strengths[index], band, index, frequency })
}

/// For each sample of a `frame` of real or complex values: the sum over the ten symbols from there on,
/// each with its `weight`.
fn over_symbols(frame: &[f32], weight: fn(usize) -> f32) -> Vec<f32> {
    let comb = |values: &[f32], teeth: usize, distance: usize, weight: fn(usize) -> f32| {
        let distance = distance * frame.len() / FRAME;
        let mut sums = vec![0.0; values.len() - (teeth - 1) * distance];
        (0..teeth).for_each(|tooth| accumulate(&mut sums, &values[tooth * distance..], weight(tooth)));
        sums
    };
    let wrapped = [frame, &frame[..(LEN - SYMBOL - 1) * frame.len() / FRAME]].concat();
    let symbols = comb(&comb(&wrapped, 4, 1, |_| 1.0), SYMBOL / 4, 4, |_| 1.0);
    comb(&symbols, NPSS_COVER.len() - 1, SYMBOL, weight)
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
            correlator.scan(stretch, 0.0, &mut |found| {
                accumulate(&mut sums[found.hypothesis * lags..], found.metrics, 1.0);
            });
            frames += 1.0;
        }
        let (best, sum) = sums.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
        let position = self.band.position((first + best % lags) as f64) - template_span().start * sample_rate;
        (sum * LEN as f32 > MATCH_THRESHOLD + 2.0 * frames)
            .then(|| (position, correlator.frequency(best / lags)))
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
