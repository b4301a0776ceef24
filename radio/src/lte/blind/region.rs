//! Which CCEs of a control region hold energy, and how many bits it could carry.

use std::ops::Range;

use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::addressing::{LEVELS, Place};
use crate::dsp::bit_capacity;
use crate::lte::phy::{CCE_BITS, diversity::SoftBits};

/// The standard deviation of an empty CCE's energy, relative to its mean.
const DEVIATION: f32 = 0.17;

/// Sums over the soft bits of one or more CCEs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    pub bits: f32,
    /// The received energy, in which the pilots' noise has a power of 1.
    pub energy: f32,
    /// The energy that a signal as strong as the pilots would add.
    pub gain: f32,
}

/// The soft bits of a control region, and the energy on each of its CCEs.
pub(crate) struct Region {
    pub soft_bits: Vec<f32>,
    cces: Vec<Moments>,
    /// For each level, the capacity of each place.
    capacities: [Vec<f32>; LEVELS.len()],
}

impl Region {
    pub fn new(soft: SoftBits) -> Self {
        let mut cces = vec![Moments::default(); soft.values.len() / CCE_BITS];
        dispatch!(Level::new(), simd => measure(simd, &soft, &mut cces));
        // The noise on the CCEs is below that on the pilots when an idle neighbour's pilots fall on those.
        let quietest = cces.iter().map(|cce| cce.energy / cce.bits).fold(f32::INFINITY, f32::min);
        let noise = (quietest / (1.0 - 2.5 * DEVIATION)).clamp(1e-3, 1.0);
        let snrs: Vec<f32> = cces.iter().map(|cce| cce.energy / (cce.bits * noise) - 1.0).collect();
        let capacities = LEVELS.map(|level| snrs.chunks_exact(level).map(capacity).collect());
        Self { soft_bits: soft.values, cces, capacities }
    }

    pub fn n_cce(&self) -> usize {
        self.cces.len()
    }

    pub(super) fn moments(&self, cces: Range<usize>) -> Moments {
        self.cces[cces].iter().fold(Moments::default(), |sum, cce| Moments {
            bits: sum.bits + cce.bits,
            energy: sum.energy + cce.energy,
            gain: sum.gain + cce.gain,
        })
    }

    /// A generous estimate of the bits that one transmission at `place` could convey.
    pub(super) fn capacity(&self, place: Place) -> f32 {
        let level = place.level.ilog2();
        self.capacities[level as usize][place.cce >> level]
    }
}

/// From the signal-to-noise ratio of each CCE.
fn capacity(snrs: &[f32]) -> f32 {
    let snr = snrs.iter().sum::<f32>() / snrs.len() as f32;
    // One transmission has about one power on all its CCEs.
    if snrs.iter().any(|&own| own < 0.2 * snr - 3.0 * DEVIATION) {
        return 0.0;
    }
    (snrs.len() * CCE_BITS) as f32 * bit_capacity(snr)
}

#[simd]
fn measure<S: Simd>(simd: S, soft: &SoftBits, cces: &mut [Moments]) {
    let each = soft.values.as_chunks::<CCE_BITS>().0.iter().zip(soft.gains.as_chunks::<CCE_BITS>().0);
    for (cce, (values, gains)) in cces.iter_mut().zip(each) {
        let (mut energy, mut gain) = (f32x8::splat(simd, 0.0), f32x8::splat(simd, 0.0));
        for (values, gains) in values.as_chunks().0.iter().zip(gains.as_chunks().0) {
            let (values, gains) = (f32x8::load_array_ref(simd, values), f32x8::load_array_ref(simd, gains));
            energy += values * values / (gains * 4.0).max(f32::MIN_POSITIVE);
            gain += gains;
        }
        *cce = Moments { bits: CCE_BITS as f32, energy: energy.reduce_sum(), gain: gain.reduce_sum() };
    }
}
