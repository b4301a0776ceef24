//! From a candidate's soft bits to the decoder's: descrambling, combining of repetitions and scaling.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x16};
use fearless_simd_macros::simd;

use super::row::{BLOCK, LANES, Lanes, Row, flip, spread_bits};
use crate::gain::{FRACTION_BITS, Gain};
use crate::{Code, Error, Job, Sequence, Work};

const ROWS: usize = Code::MAX_PERIOD / LANES;

#[derive(Zeroable)]
pub(super) struct Recovered {
    /// For each lane, its job's scaled soft bits, and zeros up to the end of their last row.
    pub(super) soft_bits: [[Row; ROWS]; LANES],
    pub(super) energies: [u32; LANES],
    /// The last repetition is padded with zeros.
    descrambled: [Row; (Code::MAX_CODED_BITS + Code::MAX_PERIOD) / LANES + 1],
}

/// The lane of job `index`. A list decoder takes 64 / `paths` jobs in a pass, and they lie so that a
/// shuffle within blocks spreads them over all lanes.
#[inline(always)]
pub(super) fn lane_of(index: usize, paths: usize) -> usize {
    let (pass, lane) = (index * paths / LANES, index * paths % LANES);
    lane / BLOCK * BLOCK + ((pass * BLOCK + lane % BLOCK) >> paths.trailing_zeros())
}

#[simd]
pub(super) fn recover<S: Simd>(
    simd: S,
    work: &Work<'_>,
    code: &Code,
    jobs: &[Job],
    paths: usize,
    recovered: &mut Recovered,
) -> Result<(), Error> {
    let (e, period, distinct) = (code.coded_bits(), code.period(), code.distinct_bits());
    let rows = distinct.div_ceil(LANES);
    let Recovered { soft_bits, energies, descrambled } = recovered;
    descrambled[e / LANES..][..ROWS + 1].fill(Row::zeroed());
    let mut sums = [[i16x32::splat(simd, 0); 2]; ROWS];

    for (index, job) in jobs.iter().enumerate() {
        descramble(simd, work.soft_bits_from(job, e)?, e, job.scrambling, descrambled);
        let magnitude = combine(simd, bytemuck::cast_slice(descrambled), e, period, &mut sums[..rows]);
        let lane = lane_of(index, paths);
        energies[lane] = scale(simd, &sums[..rows], Gain::new(magnitude, distinct), &mut soft_bits[lane]);
    }
    Ok(())
}

/// −1 in the lanes that a sequence of `len` values fills in its last row.
#[inline(always)]
fn last_row_mask<S: Simd>(simd: S, len: usize) -> Lanes<S> {
    spread_bits(simd, u64::MAX >> (len.wrapping_neg() % LANES))
}

/// `pool` starts with the `e` soft bits.
#[inline(always)]
fn descramble<S: Simd>(simd: S, pool: &[i8], e: usize, scrambling: Option<Sequence>, out: &mut [Row]) {
    let whole = (e - 1) / LANES;
    let (rows, rest) = pool.split_at(whole * LANES);
    let last = match rest.first_chunk() {
        Some(row) => Lanes::load_array_ref(simd, row),
        None => {
            let mut padded = Row::zeroed();
            padded.0[..rest.len()].copy_from_slice(rest);
            padded.load(simd)
        }
    };
    let mut gold = scrambling.map(Sequence::bits);
    for (row, out) in rows.as_chunks().0.iter().zip(&mut *out) {
        let flips = gold.as_mut().map_or(0, |gold| gold.next_word());
        out.store(flip(Lanes::load_array_ref(simd, row), spread_bits(simd, flips)));
    }
    let flips = gold.as_mut().map_or(0, |gold| gold.next_word());
    out[whole].store(flip(last & last_row_mask(simd, e), spread_bits(simd, flips)));
}

/// Adds up the repetitions, and returns the sum of the magnitudes.
#[inline(always)]
fn combine<S: Simd>(
    simd: S,
    descrambled: &[i8],
    e: usize,
    period: usize,
    sums: &mut [[i16x32<S>; 2]],
) -> u32 {
    let ones = i16x32::splat(simd, 1);
    let mut magnitudes = i32x16::splat(simd, 0);
    let last = sums.len() - 1;
    for (row, sum) in sums.iter_mut().enumerate() {
        let (mut low, mut high) = (i16x32::splat(simd, 0), i16x32::splat(simd, 0));
        let mut start = row * LANES;
        while start < e {
            let mut values = Lanes::from_slice(simd, &descrambled[start..start + LANES]);
            if row == last {
                values &= last_row_mask(simd, e.min(period));
            }
            let widened = values.widen();
            (low, high) = (low + widened.0, high + widened.1);
            start += period;
        }
        magnitudes += low.abs().pairwise_dot_product(ones) + high.abs().pairwise_dot_product(ones);
        *sum = [low, high];
    }
    magnitudes.reduce_sum() as u32
}

/// Returns the energy of the result.
#[inline(always)]
fn scale<S: Simd>(simd: S, sums: &[[i16x32<S>; 2]], gain: Gain, out: &mut [Row]) -> u32 {
    #[inline(always)]
    fn apply<S: Simd>(gain: Gain, values: i16x32<S>) -> i16x32<S> {
        (values.max(-gain.limit).min(gain.limit) * gain.factor + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS
    }
    let mut energies = i32x16::splat(simd, 0);
    for (&[low, high], out) in sums.iter().zip(out) {
        let (low, high) = (apply(gain, low), apply(gain, high));
        energies += low.pairwise_dot_product(low) + high.pairwise_dot_product(high);
        out.store(low.saturating_narrow(high));
    }
    energies.reduce_sum() as u32
}
