//! From a candidate's soft bits to the decoder's: descrambling, combining of repetitions and scaling.
//!
//! Sums and products need 16 bits. A row is widened to its even and its odd lanes, which takes no shuffle.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x16, u16x32};
use fearless_simd_macros::simd;

use super::row::{BLOCK, LANES, Lanes, Row, flip, spread_bits};
use crate::gain::{FRACTION_BITS, Gain};
use crate::{Code, Error, Job, Sequence, Work};

const ROWS: usize = Code::MAX_PERIOD / LANES;
/// A gain comes out of a long chain of dependent steps. Those of so many jobs overlap.
const JOBS_IN_FLIGHT: usize = 4;

#[derive(Zeroable)]
pub(super) struct Recovered {
    /// For each lane, its job's scaled soft bits, and zeros up to the end of their last row.
    pub(super) soft_bits: [[Row; ROWS]; LANES],
    /// The last repetition is padded with zeros.
    descrambled: [Row; (Code::MAX_CODED_BITS + Code::MAX_PERIOD) / LANES + 1],
    sums: [[[Row; 2]; ROWS]; JOBS_IN_FLIGHT],
}

/// The lane of job `index`. A list decoder takes 64 / `paths` jobs in a pass, and they lie so that a
/// shuffle within blocks spreads them over all lanes.
#[inline(always)]
pub(super) fn lane_of(index: usize, paths: usize) -> usize {
    let (pass, lane) = (index * paths / LANES, index * paths % LANES);
    (lane / BLOCK * BLOCK + ((pass * BLOCK + lane % BLOCK) >> paths.trailing_zeros())) % LANES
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
    let Recovered { soft_bits, descrambled, sums } = recovered;
    descrambled[e / LANES..][..ROWS + 1].fill(Row::zeroed());

    for (first, jobs) in (0..).step_by(JOBS_IN_FLIGHT).zip(jobs.chunks(JOBS_IN_FLIGHT)) {
        let mut gains = [Gain::zeroed(); JOBS_IN_FLIGHT];
        for (index, (job, gain)) in jobs.iter().zip(&mut gains).enumerate() {
            let pool = work.soft_bits_from(job, e)?;
            let magnitude = if e <= period {
                let own = &mut soft_bits[lane_of(first + index, paths)][..rows];
                descramble(simd, pool, e, job.scrambling, own)
            } else {
                descramble(simd, pool, e, job.scrambling, descrambled);
                combine(simd, bytemuck::cast_slice(descrambled), e, period, &mut sums[index][..rows])
            };
            *gain = Gain::new(magnitude, distinct);
        }
        for (index, &gain) in gains.iter().enumerate().take(jobs.len()) {
            let own = &mut soft_bits[lane_of(first + index, paths)][..rows];
            if e <= period {
                // An `i8` is within any higher limit.
                let (min, max) =
                    ((-gain.limit).max(i8::MIN.into()) as i8, gain.limit.min(i8::MAX.into()) as i8);
                for row in own {
                    row.store(scale(widen(row.load(simd).max(min).min(max)), gain));
                }
            } else {
                for (row, [even, odd]) in own.iter_mut().zip(&sums[index]) {
                    row.store(scale(
                        [limit(even.load(simd).bitcast(), gain), limit(odd.load(simd).bitcast(), gain)],
                        gain,
                    ));
                }
            }
        }
    }
    Ok(())
}

/// The even and the odd lanes.
#[inline(always)]
fn widen<S: Simd>(values: Lanes<S>) -> [i16x32<S>; 2] {
    let pairs: i16x32<S> = values.bitcast();
    [(pairs << 8) >> 8, pairs >> 8]
}

#[inline(always)]
fn limit<S: Simd>(values: i16x32<S>, gain: Gain) -> i16x32<S> {
    values.max(-gain.limit).min(gain.limit)
}

/// The even and odd lanes, within the gain's limit, times its factor.
#[inline(always)]
fn scale<S: Simd>([even, odd]: [i16x32<S>; 2], gain: Gain) -> Lanes<S> {
    const HALF: i16 = 1 << (FRACTION_BITS - 1);
    let (even, odd) =
        ((even * gain.factor + HALF).cast_unsigned(), (odd * gain.factor + HALF).cast_unsigned());
    (even >> FRACTION_BITS | odd & 0xFF00).bitcast()
}

/// −1 in the lanes that a sequence of `len` values fills in its last row.
#[inline(always)]
fn last_row_mask<S: Simd>(simd: S, len: usize) -> Lanes<S> {
    spread_bits(simd, u64::MAX >> (len.wrapping_neg() % LANES))
}

/// `pool` starts with the `e` soft bits. Returns the sum of their magnitudes, if they are no more than 512.
#[inline(always)]
fn descramble<S: Simd>(simd: S, pool: &[i8], e: usize, scrambling: Option<Sequence>, out: &mut [Row]) -> u32 {
    let whole = (e - 1) / LANES;
    let (rows, rest) = pool.split_at(whole * LANES);
    let mut gold = scrambling.map(Sequence::bits);
    let mut magnitudes = u16x32::splat(simd, 0);
    for (row, out) in rows.as_chunks().0.iter().zip(&mut *out) {
        let flips = gold.as_mut().map_or(0, |gold| gold.next_word());
        let values = flip(Lanes::load_array_ref(simd, row), spread_bits(simd, flips));
        magnitudes += values.unsigned_abs().pairwise_widening_add();
        out.store(values);
    }
    let last = match rest.first_chunk() {
        Some(row) => Lanes::load_array_ref(simd, row),
        None => {
            let mut padded = Row::zeroed();
            padded.0[..rest.len()].copy_from_slice(rest);
            padded.load(simd)
        }
    };
    let flips = gold.as_mut().map_or(0, |gold| gold.next_word());
    let values = flip(last & last_row_mask(simd, e), spread_bits(simd, flips));
    out[whole].store(values);
    let magnitudes = (magnitudes + values.unsigned_abs().pairwise_widening_add()).cast_signed();
    magnitudes.pairwise_dot_product(1).reduce_sum() as u32
}

/// Adds up the repetitions, and returns the sum of the magnitudes.
#[inline(always)]
fn combine<S: Simd>(simd: S, descrambled: &[i8], e: usize, period: usize, sums: &mut [[Row; 2]]) -> u32 {
    let mut magnitudes = i32x16::splat(simd, 0);
    let last = sums.len() - 1;
    for (row, sum) in sums.iter_mut().enumerate() {
        // Modulo 2¹⁶ a pair of lanes is 256 × odd + even, if the even one is taken as unsigned.
        let [mut pairs, mut odd] = [i16x32::splat(simd, 0); 2];
        let (mut start, mut bias) = (row * LANES, 0_i16);
        while start < e {
            let values: i16x32<S> = Lanes::from_slice(simd, &descrambled[start..start + LANES]).bitcast();
            (pairs, odd) = (pairs + (values ^ 0x80), odd + (values >> 8));
            (start, bias) = (start + period, bias + 0x80);
        }
        let mut even = pairs - (odd << 8) - bias;
        if row == last {
            let [even_mask, odd_mask] = widen(last_row_mask(simd, period));
            (even, odd) = (even & even_mask, odd & odd_mask);
        }
        magnitudes += even.abs().pairwise_dot_product(1) + odd.abs().pairwise_dot_product(1);
        sum[0].store::<S>(even.bitcast());
        sum[1].store::<S>(odd.bitcast());
    }
    magnitudes.reduce_sum() as u32
}
