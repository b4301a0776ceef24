//! One demodulated monitoring occasion.

use std::{f32::consts::LN_2, sync::Arc};

use super::{CCE_BITS, CoresetLayout, Place, REG_BITS};
use crate::dsp::{bit_capacity, decibels};

/// The soft bit for a log-likelihood ratio of 1.
pub(crate) const SOFT_BIT_UNIT: f32 = 8.0;
/// Standard deviations by which a candidate's DM-RS must stand out. About 2% of empty ones do.
const DMRS_THRESHOLD: f32 = 2.2;
/// The most that one CCE adds, so that it cannot speak for many empty ones.
const DMRS_LIMIT: f32 = 4.0;

/// What the DM-RS tells about a CCE.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CceQuality {
    /// How well the pilots agree, in standard deviations of what noise or other signals would give.
    pub dmrs: f32,
    /// Per resource element, summed over the antennas.
    pub snr: f32,
}

/// The soft bits of a whole CORESET, and which of its CCEs are in use.
#[derive(Clone, Debug)]
pub struct Occasion {
    pub(super) layout: Arc<CoresetLayout>,
    /// By symbol, resource block and subcarrier.
    pub(super) soft_bits: Vec<i8>,
    pub(super) cces: Vec<CceQuality>,
}

impl Occasion {
    pub(crate) fn layout(&self) -> &CoresetLayout {
        &self.layout
    }

    /// The DM-RS test: whether the candidate with `level` CCEs from `cce` on is worth decoding.
    pub fn has_dmrs(&self, level: usize, cce: usize) -> bool {
        let sum: f32 = self.quality(level, cce).iter().map(|cce| cce.dmrs.min(DMRS_LIMIT)).sum();
        sum > DMRS_THRESHOLD * (level as f32).sqrt()
    }

    /// Whether each of a candidate's CCEs passes the DM-RS test alone.
    pub(crate) fn is_filled(&self, place: Place) -> bool {
        place.cces().all(|cce| self.has_dmrs(1, cce))
    }

    /// The bits of information that a candidate's soft bits carry, going by its SNR.
    pub(crate) fn capacity(&self, place: Place) -> f32 {
        self.quality(place.level, place.cce).iter().map(|cce| bit_capacity(cce.snr)).sum::<f32>()
            * CCE_BITS as f32
    }

    /// −log₂ of the chance that noise turns a sixteenth of a candidate's bits over, by Bhattacharyya's bound.
    pub(crate) fn sixteenth_distance(&self, place: Place) -> f32 {
        // Interference, which the SNR does not show, limits what one CCE can add.
        let snrs = self.quality(place.level, place.cce).iter().map(|cce| cce.snr.min(10.0));
        snrs.sum::<f32>() / (2.0 * LN_2) * CCE_BITS as f32 / 16.0
    }

    /// A candidate's SNR per resource element, after combining the antennas.
    pub fn snr_db(&self, level: usize, cce: usize) -> f32 {
        decibels(self.quality(level, cce).iter().map(|cce| cce.snr).sum::<f32>() / level as f32)
    }

    /// Appends a candidate's 108·`level` soft bits, still scrambled. They are 8 times the
    /// log-likelihood ratios, and positive for bit 0.
    pub fn append_soft_bits(&self, level: usize, cce: usize, out: &mut Vec<i8>) {
        let mut buffer = [0; 48];
        let unsorted = self.layout.bundles_of(cce..cce + level);
        let bundles = &mut buffer[..unsorted.len()];
        bundles.copy_from_slice(unsorted);
        bundles.sort_unstable();
        let width = REG_BITS * self.layout.bundle_width();
        for symbol in self.soft_bits.chunks_exact(REG_BITS * self.layout.blocks.len()) {
            for run in bundles.chunk_by(|a, b| a + 1 == *b) {
                out.extend_from_slice(&symbol[run[0] * width..][..run.len() * width]);
            }
        }
    }

    fn quality(&self, level: usize, cce: usize) -> &[CceQuality] {
        &self.cces[cce..cce + level]
    }
}
