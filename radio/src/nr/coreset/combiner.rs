//! From the resource elements of a CORESET at all antennas to its soft bits.

use std::{f32::consts::SQRT_2, ops::Range};

use fearless_simd::{Level, dispatch, i32x16, prelude::*};
use fearless_simd_macros::simd;

use super::{
    CoresetLayout, REG_BITS, REG_PILOTS, SOFT_BIT_UNIT,
    wiener::{HALVES, Smoother},
};
use crate::dsp::{
    C32,
    lanes::{self, LANES, Lanes},
};

const DATA_SUBCARRIERS: [usize; 9] = [0, 2, 3, 4, 6, 7, 8, 10, 11];
const MAX_SYMBOLS: usize = 3;

/// What one antenna received.
pub(super) struct Antenna<'a> {
    /// By symbol and block.
    pub regs: &'a [[C32; 12]],
    /// The channel at the pilots, averaged over the symbols.
    pub pilots: &'a [C32],
    pub cces: Vec<CceChannel>,
}

/// The filter and the powers of one CCE.
pub(super) struct CceChannel {
    pub smoother: Smoother,
    pub signal: f32,
    pub noise: f32,
}

/// Maximum-ratio combining into log-likelihood ratios, by symbol, block and subcarrier.
///
/// `owners` has the CCE of each bundle, and `runs` are the bundles that a filter may span.
pub(super) fn combine(
    layout: &CoresetLayout,
    owners: &[usize],
    runs: &[Range<usize>],
    antennas: &[Antenna],
) -> Vec<i8> {
    let mut regs = vec![[0; REG_BITS]; layout.blocks.len() * layout.symbols];
    dispatch!(Level::new(), simd => combine_blocks(simd, layout, owners, runs, antennas, &mut regs));
    regs.into_flattened()
}

#[simd]
fn combine_blocks<S: Simd>(
    simd: S,
    layout: &CoresetLayout,
    owners: &[usize],
    runs: &[Range<usize>],
    antennas: &[Antenna],
    regs: &mut [[i8; REG_BITS]],
) {
    let (blocks, width) = (layout.blocks.len(), layout.bundle_width());
    for run in runs {
        let run = run.start * width..run.end * width;
        for block in run.clone() {
            let mut sums = [[Lanes::splat(simd, 0.0); 2]; MAX_SYMBOLS];
            for antenna in antennas {
                let CceChannel { smoother, signal, noise } = antenna.cces[owners[block / width]];
                let pilots = &antenna.pilots[REG_PILOTS * run.start..REG_PILOTS * run.end];
                let channel = smoother.estimate(simd, pilots, block - run.start);
                let gain = 2.0 * SQRT_2 * SOFT_BIT_UNIT / (noise + channel.error * signal);
                for (symbol, sums) in sums.iter_mut().enumerate().take(layout.symbols) {
                    let reg = &antenna.regs[symbol * blocks + block];
                    for half in 0..2 {
                        let received = lanes::load(simd, &reg[HALVES[half]..].as_chunks().0[0]);
                        sums[half] = lanes::conjugate_product(received, channel.halves[half])
                            .mul_add(gain, sums[half]);
                    }
                }
            }
            for (symbol, &sums) in sums.iter().enumerate().take(layout.symbols) {
                quantise(sums, &mut regs[symbol * blocks + block]);
            }
        }
    }
}

/// Rounds the data subcarriers of a block's two halves.
#[inline(always)]
fn quantise<S: Simd>([lower, upper]: [Lanes<S>; 2], bits: &mut [i8; REG_BITS]) {
    let lower: i32x16<S> = lower.clamp(-127.0, 127.0).round_ties_even().to_int();
    let upper: i32x16<S> = upper.clamp(-127.0, 127.0).round_ties_even().to_int();
    let (lower, upper) = lower.saturating_narrow(upper).split();
    let rounded = lower.saturating_narrow(upper).to_array();
    for (pair, k) in bits.as_chunks_mut().0.iter_mut().zip(DATA_SUBCARRIERS) {
        *pair = rounded.as_chunks::<2>().0[if k < LANES { k } else { LANES + k - HALVES[1] }];
    }
}
