//! Which CCEs hold energy, and how many bits it could carry.

use std::ops::Range;

use crate::lte::phy::CCE_BITS;
use crate::lte::phy::diversity::{PAIR_BITS, SoftBits};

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

/// The energy on each CCE of a control region.
pub(super) struct Occupancy {
    cces: Vec<Moments>,
    /// The noise on the CCEs. It is below that on the pilots when an idle neighbour's pilots fall on those.
    pub noise: f32,
}

impl Occupancy {
    pub fn new(soft: &SoftBits) -> Self {
        let pairs = soft.values.as_chunks::<PAIR_BITS>().0.chunks(CCE_BITS / PAIR_BITS);
        let moments = |(pairs, gains): (&[[f32; PAIR_BITS]], &[f32])| {
            let energy = |(values, gain): (&[f32; PAIR_BITS], &f32)| {
                values.iter().map(|value| value * value).sum::<f32>() / (4.0 * gain).max(f32::MIN_POSITIVE)
            };
            let gain = PAIR_BITS as f32 * gains.iter().sum::<f32>();
            Moments { bits: CCE_BITS as f32, energy: pairs.iter().zip(gains).map(energy).sum(), gain }
        };
        let cces: Vec<Moments> = pairs.zip(soft.gains.chunks(CCE_BITS / PAIR_BITS)).map(moments).collect();
        let quietest = cces.iter().map(|cce| cce.energy / cce.bits).fold(f32::INFINITY, f32::min);
        Self { noise: (quietest / (1.0 - 2.5 * DEVIATION)).clamp(1e-3, 1.0), cces }
    }

    pub fn moments(&self, cces: Range<usize>) -> Moments {
        self.cces[cces].iter().fold(Moments::default(), |sum, cce| Moments {
            bits: sum.bits + cce.bits,
            energy: sum.energy + cce.energy,
            gain: sum.gain + cce.gain,
        })
    }

    fn snr(&self, moments: Moments) -> f32 {
        moments.energy / moments.bits / self.noise - 1.0
    }

    /// A generous estimate of the bits that one transmission on all of `cces` could convey.
    pub fn capacity(&self, cces: Range<usize>) -> f32 {
        let whole = self.moments(cces.clone());
        let snr = self.snr(whole);
        // One transmission has about one power on all its CCEs.
        if self.cces[cces].iter().any(|&cce| self.snr(cce) < 0.2 * snr - 3.0 * DEVIATION) {
            return 0.0;
        }
        // Close to the capacity of BPSK, and never far below it.
        whole.bits * (1.0 - (-0.72 * snr).exp())
    }
}
