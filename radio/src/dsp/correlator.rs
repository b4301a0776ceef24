//! Finds known waveforms at unknown times and frequencies.

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;

use super::{C32, Fft, energy, multiply, rotate};

/// The transform is this many times as long as a template.
const BLOCK_TEMPLATES: usize = 8;
/// Stretches this far below the mean power of their block hold only rounding errors.
const SILENCE: f64 = 1e-6;

/// A match of one template.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peak {
    pub template: usize,
    /// The frequency hypothesis that matched best.
    pub frequency: f64,
    /// The sample at which the template starts.
    pub index: usize,
    pub metric: f32,
}

/// Correlates with several templates of one length, each at several frequencies.
///
/// The metric is the share of the received energy that the template explains: 1 for a perfect match,
/// and exponentially distributed around `1 / template length` in white noise.
pub(crate) struct Correlator {
    template_len: usize,
    hypotheses: Vec<Hypothesis>,
    forward: Fft,
    inverse: Fft,
}

struct Hypothesis {
    template: usize,
    frequency: f64,
    filter: Vec<C32>,
}

impl Correlator {
    pub fn new(templates: &[Vec<C32>], rate: f64, frequencies: &[f64]) -> Self {
        let template_len = templates.first().map_or(1, Vec::len);
        let len = (BLOCK_TEMPLATES * template_len).next_power_of_two();
        let forward = Fft::forward(len);
        let mut hypotheses = Vec::new();
        for (template, samples) in templates.iter().enumerate() {
            let scale = 1.0 / (len as f32 * energy(samples).sqrt());
            for &frequency in frequencies {
                let mut filter = samples.clone();
                rotate(&mut filter, 0.0, frequency / rate);
                filter.resize(len, C32::ZERO);
                forward.run(&mut filter);
                filter.iter_mut().for_each(|bin| *bin = bin.conj() * scale);
                hypotheses.push(Hypothesis { template, frequency, filter });
            }
        }
        Self { template_len, hypotheses, forward, inverse: Fft::inverse(len) }
    }

    /// Calls `visit(template, frequency, first, metrics)` until every start sample has been covered
    /// under every hypothesis. `metrics[n]` is for a template that starts at `samples[first + n]`.
    pub fn scan(&self, samples: &[C32], mut visit: impl FnMut(usize, f64, usize, &[f32])) {
        let len = self.forward.len();
        let starts = (samples.len() + 1).saturating_sub(self.template_len);
        let hop = len + 1 - self.template_len;
        let (mut spectrum, mut product) = (Vec::with_capacity(len), vec![C32::ZERO; len]);
        let mut metrics = vec![0.0; hop];
        for first in (0..starts).step_by(hop) {
            let block = &samples[first..samples.len().min(first + len)];
            let weights = inverse_energies(block, self.template_len);
            spectrum.clear();
            spectrum.extend_from_slice(block);
            spectrum.resize(len, C32::ZERO);
            self.forward.run(&mut spectrum);
            for hypothesis in &self.hypotheses {
                product.copy_from_slice(&spectrum);
                multiply(&mut product, &hypothesis.filter);
                self.inverse.run(&mut product);
                dispatch!(Level::new(), simd => weigh(simd, &product, &weights, &mut metrics));
                visit(hypothesis.template, hypothesis.frequency, first, &metrics[..weights.len()]);
            }
        }
    }

    /// The matches above `threshold`, best first. Of one template's matches that are at most
    /// `separation` samples apart, at whatever frequency, only the best is kept.
    pub fn peaks(&self, samples: &[C32], threshold: f32, separation: usize) -> Vec<Peak> {
        let mut matches = Vec::new();
        self.scan(samples, |template, frequency, first, metrics| {
            // Without an early exit this vectorises, and most blocks have no match.
            if metrics.iter().fold(false, |any, &metric| any | (metric > threshold)) {
                let above = metrics.iter().zip(first..).filter(|(metric, _)| **metric > threshold);
                matches.extend(above.map(|(&metric, index)| Peak { template, frequency, index, metric }));
            }
        });
        matches.sort_by(|a, b| b.metric.total_cmp(&a.metric));
        let mut taken = std::collections::BTreeSet::new();
        matches.retain(|&Peak { template, index, .. }| {
            let near = (template, index.saturating_sub(separation))..=(template, index + separation);
            taken.range(near).next().is_none() && taken.insert((template, index))
        });
        matches
    }
}

/// One over the energy of every `len` consecutive samples.
fn inverse_energies(samples: &[C32], len: usize) -> Vec<f32> {
    let mut total = 0.0;
    let running = samples.iter().map(|sample| {
        total += f64::from(sample.norm_sqr());
        total
    });
    let sums: Vec<f64> = std::iter::once(0.0).chain(running).collect();
    let floor = (SILENCE * total * len as f64 / samples.len() as f64).max(1e-30);
    sums.iter().zip(&sums[len..]).map(|(before, after)| 1.0 / (after - before + floor) as f32).collect()
}

#[simd]
fn weigh<S: Simd>(_: S, correlations: &[C32], weights: &[f32], metrics: &mut [f32]) {
    for ((metric, correlation), weight) in metrics.iter_mut().zip(correlations).zip(weights) {
        *metric = correlation.norm_sqr() * weight;
    }
}
