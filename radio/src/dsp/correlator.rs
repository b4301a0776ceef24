//! Finds known waveforms at unknown times and frequencies.

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;

use super::{Aligned, C32, Fft, conjugate_products, energy, fast_len, peak_power, sort_falling};

/// The transform is this many times as long as a template, or a little more.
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
    /// The spectrum of each template.
    filters: Vec<Aligned<C32>>,
    /// Each frequency as a whole number of bins, so that all of them share a filter.
    shifts: Vec<i64>,
    bin_width: f64,
    forward: Fft,
    inverse: Fft,
}

/// The metrics of one template at one frequency, for some consecutive start samples.
pub(crate) struct Stretch<'a> {
    pub template: usize,
    /// The index of the frequency.
    pub hypothesis: usize,
    /// The first start sample.
    pub first: usize,
    pub metrics: &'a [f32],
}

impl Correlator {
    /// `frequencies` are rounded to an eighth of the templates' resolution.
    pub fn new(templates: &[Vec<C32>], rate: f64, frequencies: &[f64]) -> Self {
        let template_len = templates.first().map_or(1, Vec::len);
        let len = fast_len(BLOCK_TEMPLATES * template_len);
        let (forward, bin_width) = (Fft::forward(len), rate / len as f64);
        let filter = |samples: &Vec<C32>| {
            let (mut filter, scale) = (Aligned::zeros(len), 1.0 / (len as f32 * energy(samples).sqrt()));
            filter.iter_mut().zip(samples).for_each(|(tap, sample)| *tap = sample * scale);
            forward.run(&mut filter);
            filter
        };
        let filters = templates.iter().map(filter).collect();
        let shifts = frequencies.iter().map(|frequency| (frequency / bin_width).round() as i64).collect();
        Self { template_len, filters, shifts, bin_width, forward, inverse: Fft::inverse(len) }
    }

    /// The frequency of a hypothesis, as it is tested.
    pub fn frequency(&self, hypothesis: usize) -> f64 {
        self.shifts[hypothesis] as f64 * self.bin_width
    }

    /// Calls `visit` until every start sample has been covered under every hypothesis. It may leave out
    /// stretches whose metrics are all below `floor`.
    pub fn scan(&self, samples: &[C32], floor: f32, visit: &mut dyn FnMut(Stretch)) {
        let len = self.forward.len();
        let starts = (samples.len() + 1).saturating_sub(self.template_len);
        let hop = len + 1 - self.template_len;
        // The spectrum stands twice, so that every shift of it is a slice.
        let (mut spectra, mut product) = (Aligned::zeros(2 * len), Aligned::zeros(len));
        let mut metrics = vec![0.0; hop];
        for first in (0..starts).step_by(hop) {
            let block = &samples[first..samples.len().min(first + len)];
            let weights = inverse_energies(block, self.template_len);
            // The bits of positive floats are in their order, and the maximum of integers vectorises.
            let most_weight =
                f32::from_bits(weights.iter().fold(0, |most, weight| most.max(weight.to_bits())));
            spectra[..block.len()].copy_from_slice(block);
            spectra[block.len()..len].fill(C32::ZERO);
            self.forward.run(&mut spectra[..len]);
            spectra.copy_within(..len, len);
            for (template, filter) in self.filters.iter().enumerate() {
                for (hypothesis, shift) in self.shifts.iter().enumerate() {
                    conjugate_products(
                        &spectra[shift.rem_euclid(len as i64) as usize..],
                        filter,
                        &mut product,
                    );
                    self.inverse.run(&mut product);
                    if floor <= 0.0 || peak_power(&product[..weights.len()]) * most_weight >= floor {
                        dispatch!(Level::new(), simd => weigh(simd, &product, &weights, &mut metrics));
                        visit(Stretch { template, hypothesis, first, metrics: &metrics[..weights.len()] });
                    }
                }
            }
        }
    }

    /// The matches above `threshold`, best first. Of one template's matches that are at most
    /// `separation` samples apart, at whatever frequency, only the best is kept.
    pub fn peaks(&self, samples: &[C32], threshold: f32, separation: usize) -> Vec<Peak> {
        let mut matches = Vec::new();
        self.scan(samples, threshold, &mut |Stretch { template, hypothesis, first, metrics }| {
            let frequency = self.frequency(hypothesis);
            matches.extend(above(metrics, threshold).map(|n| Peak {
                template,
                frequency,
                index: first + n,
                metric: metrics[n],
            }));
        });
        sort_falling(&mut matches, |peak| peak.metric);
        let mut taken = std::collections::BTreeSet::new();
        matches.retain(|&Peak { template, index, .. }| {
            let near = (template, index.saturating_sub(separation))..=(template, index + separation);
            taken.range(near).next().is_none() && taken.insert((template, index))
        });
        matches
    }
}

/// The indices of the few `values` above `threshold`.
pub(crate) fn above(values: &[f32], threshold: f32) -> impl Iterator<Item = usize> {
    const RUN: usize = 64;
    // Without an early exit this vectorises.
    let has_any =
        move |(_, run): &(usize, &[f32])| run.iter().fold(false, |any, &value| any | (value > threshold));
    let runs = values.chunks(RUN).enumerate().filter(has_any);
    runs.flat_map(|(index, run)| RUN * index..RUN * index + run.len()).filter(move |&n| values[n] > threshold)
}

/// One over the energy of every `len` consecutive samples.
fn inverse_energies(samples: &[C32], len: usize) -> Vec<f32> {
    let (mut total, mut sums) = (0.0, vec![0.0; samples.len() + 1]);
    for (sum, sample) in sums[1..].iter_mut().zip(samples) {
        total += f64::from(sample.norm_sqr());
        *sum = total;
    }
    let floor = (SILENCE * total * len as f64 / samples.len() as f64).max(1e-30);
    sums.iter().zip(&sums[len..]).map(|(before, after)| 1.0 / (after - before + floor) as f32).collect()
}

#[simd]
fn weigh<S: Simd>(_: S, correlations: &[C32], weights: &[f32], metrics: &mut [f32]) {
    for ((metric, correlation), weight) in metrics.iter_mut().zip(correlations).zip(weights) {
        *metric = correlation.norm_sqr() * weight;
    }
}
