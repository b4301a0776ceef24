//! From a candidate's soft bits to the decoder's: descrambling, combining of repetitions and scaling.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x16, u8x64, u16x32};
use fearless_simd_macros::simd;

use super::native::{dot_pairs, multiply_fractions, narrow, prefetch};
use super::row::{BLOCK, LANES, Lanes, Row, flip, spread_bits, zip_high, zip_low};
use super::scrambling::{self, Scrambler};
use crate::{Code, Error, Job, ListSize, Work, gain};

pub(super) const ROWS: usize = Code::MAX_PERIOD / LANES;
/// A job is a long chain of dependent stages. So many jobs take each stage together, and thus overlap.
pub(super) const JOBS_IN_FLIGHT: usize = 8;

/// A row of sums, as [`narrow`] takes them.
type Sums = [Row; 2];

#[derive(Zeroable)]
pub(super) struct Recovered {
    /// For each lane, its job's scaled soft bits, and zeros up to the end of their last row.
    pub(super) soft_bits: [[Row; ROWS]; LANES],
    sums: [[Sums; ROWS]; JOBS_IN_FLIGHT],
    /// Parts of the sum of the magnitudes, in 32 bits.
    magnitudes: [Row; JOBS_IN_FLIGHT],
    /// Zeros follow the last repetition, up to an even number of them.
    descrambled: [Row; (Code::MAX_CODED_BITS + 2 * Code::MAX_PERIOD) / LANES + 2],
}

/// The lane of each job. A list decoder takes 64 / `paths` jobs in a pass, and they lie so that a shuffle
/// within blocks spreads them over all lanes.
pub(super) fn lanes(list: ListSize) -> &'static [u8; LANES] {
    const fn lanes(paths: usize) -> [u8; LANES] {
        let (mut lanes, mut index) = ([0; LANES], 0);
        while index < LANES {
            let (pass, lane) = (index * paths / LANES, index * paths % LANES);
            lanes[index] = (lane / BLOCK * BLOCK + (pass * BLOCK + lane % BLOCK) / paths) as u8;
            index += 1;
        }
        lanes
    }
    static LANES_BY_LIST: [[u8; LANES]; 4] = [lanes(1), lanes(2), lanes(4), lanes(8)];
    &LANES_BY_LIST[list.paths().ilog2() as usize]
}

/// Takes the first 64 of `jobs`. The soft bits of later ones are fetched into the cache.
pub(super) fn recover<S: Simd>(
    simd: S,
    work: &Work<'_>,
    code: &Code,
    jobs: &[Job],
    lanes: &[u8; LANES],
    scrambler: &mut Scrambler,
    recovered: &mut Recovered,
) -> Result<(), Error> {
    let recover = if code.repetitions() == 1 { recover_single } else { recover_repeated };
    let mut pools = [work.soft_bits; LANES + JOBS_IN_FLIGHT];
    for (pool, job) in pools.iter_mut().zip(jobs) {
        *pool = work.soft_bits_from(job, code.coded_bits())?;
    }
    for (flight, (jobs, lanes)) in jobs.chunks(JOBS_IN_FLIGHT).zip(lanes.as_chunks().0).enumerate() {
        let [pools, next] = [flight, flight + 1].map(|flight| &pools.as_chunks().0[flight]);
        scrambling::prepare(simd, scrambler, jobs, code.codeword_words());
        recover(simd, code, &Flight { pools: &pools[..jobs.len()], scrambler, lanes, next }, recovered);
    }
    Ok(())
}

/// Up to [`JOBS_IN_FLIGHT`] jobs.
struct Flight<'a> {
    /// The pool from each job's first soft bit on.
    pools: &'a [&'a [i8]],
    scrambler: &'a Scrambler,
    lanes: &'a [u8; JOBS_IN_FLIGHT],
    /// The pools of the next flight, to be fetched into the cache.
    next: &'a [&'a [i8]; JOBS_IN_FLIGHT],
}

#[simd]
fn recover_single<S: Simd>(simd: S, code: &Code, flight: &Flight<'_>, recovered: &mut Recovered) {
    let e = code.coded_bits();
    let (rows, last_row) = (e.div_ceil(LANES).clamp(1, ROWS), last_row_mask(simd, e));
    let Recovered { soft_bits, magnitudes, .. } = recovered;
    for job in 0..flight.pools.len().min(JOBS_IN_FLIGHT) {
        let own = &mut soft_bits[usize::from(flight.lanes[job]) % LANES][..rows];
        let magnitude = descramble(flight, job, last_row, own).cast_signed();
        magnitudes[job].store::<S>(magnitude.pairwise_dot_product(gain::weight(1)).bitcast());
    }
    // A zero byte below a soft bit gives it its weight.
    let zero = Lanes::splat(simd, 0);
    for (&lane, factor) in flight.lanes.iter().zip(factors(simd, magnitudes, e)).take(flight.pools.len()) {
        for row in &mut soft_bits[usize::from(lane) % LANES][..rows] {
            let values = row.load(simd);
            row.store(scale(zip_low(simd, zero, values), zip_high(simd, zero, values), factor));
        }
    }
}

#[simd]
fn recover_repeated<S: Simd>(simd: S, code: &Code, flight: &Flight<'_>, recovered: &mut Recovered) {
    let (e, period) = (code.coded_bits(), code.period());
    let (rows, last_row) = (period.div_ceil(LANES).clamp(1, ROWS), last_row_mask(simd, e));
    let Recovered { soft_bits, descrambled, sums, magnitudes } = recovered;
    let (sent, padding) = (e.div_ceil(LANES), code.repetitions().next_multiple_of(2) * period / LANES + 2);
    descrambled[sent..padding].fill(Row::zeroed());
    for job in 0..flight.pools.len().min(JOBS_IN_FLIGHT) {
        descramble(flight, job, last_row, &mut descrambled[..sent]);
        let magnitude = combine(simd, code, bytemuck::cast_slice(descrambled), &mut sums[job][..rows]);
        magnitudes[job].store::<S>(magnitude.bitcast());
    }
    let jobs = flight.lanes.iter().zip(&*sums).zip(factors(simd, magnitudes, period));
    for ((&lane, sums), factor) in jobs.take(flight.pools.len()) {
        for (row, [low, high]) in soft_bits[usize::from(lane) % LANES][..rows].iter_mut().zip(sums) {
            row.store(scale(low.load(simd), high.load(simd), factor));
        }
    }
}

#[inline(always)]
fn factors<S: Simd>(simd: S, magnitudes: &[Row; JOBS_IN_FLIGHT], count: usize) -> [i16; JOBS_IN_FLIGHT] {
    let mut factors = [0; JOBS_IN_FLIGHT];
    for (factor, parts) in factors.iter_mut().zip(magnitudes) {
        *factor = gain::factor(parts.load(simd).bitcast::<i32x16<S>>().reduce_sum() as u32, count);
    }
    factors
}

#[inline(always)]
fn scale<S: Simd>(low: Lanes<S>, high: Lanes<S>, factor: i16) -> Lanes<S> {
    let factor = i16x32::splat(low.simd, factor);
    narrow(multiply_fractions(low.bitcast(), factor), multiply_fractions(high.bitcast(), factor)).max(-127)
}

/// −1 in the lanes that a sequence of `len` values fills in its last row.
#[inline(always)]
fn last_row_mask<S: Simd>(simd: S, len: usize) -> Lanes<S> {
    spread_bits(simd, u64::MAX >> (len.wrapping_neg() % LANES))
}

/// Fills `out`, and returns parts of the sum of the magnitudes, if there are no more than 512.
#[inline(always)]
fn descramble<S: Simd>(flight: &Flight<'_>, job: usize, last_row: Lanes<S>, out: &mut [Row]) -> u16x32<S> {
    let (simd, whole) = (last_row.simd, out.len() - 1);
    let (pool, flips, mut ahead) =
        (flight.pools[job], &flight.scrambler.words(job)[..=whole], flight.next[job].as_ptr());
    let (rows, rest) = pool.split_at(whole * LANES);
    let mut magnitudes = u16x32::splat(simd, 0);
    for ((row, &flips), out) in rows.as_chunks().0.iter().zip(flips).zip(&mut out[..whole]) {
        let values = flip(Lanes::load_array_ref(simd, row), spread_bits(simd, flips));
        magnitudes += values.unsigned_abs().pairwise_widening_add();
        out.store(values);
        prefetch(ahead);
        ahead = ahead.wrapping_add(LANES);
    }
    prefetch(ahead);
    let last = match rest.first_chunk() {
        Some(row) => Lanes::load_array_ref(simd, row),
        None => padded(rest).load(simd),
    };
    let values = flip(last & last_row, spread_bits(simd, flips[whole]));
    out[whole].store(values);
    magnitudes + values.unsigned_abs().pairwise_widening_add()
}

#[cold]
fn padded(values: &[i8]) -> Row {
    let mut row = Row::zeroed();
    row.0[..values.len()].copy_from_slice(values);
    row
}

/// Adds up the repetitions, two at a time, and returns parts of the sum of the magnitudes.
#[inline(always)]
fn combine<S: Simd>(simd: S, code: &Code, descrambled: &[i8], sums: &mut [Sums]) -> i32x16<S> {
    let (e, period, last) = (code.coded_bits(), code.period(), sums.len() - 1);
    let weights = u8x64::splat(simd, code.weight() as u8);
    let mut magnitudes = i32x16::splat(simd, 0);
    for (row, sum) in sums.iter_mut().enumerate() {
        let [mut low, mut high] = [i16x32::splat(simd, 0); 2];
        let mut start = row * LANES;
        while start < e {
            let pair = &descrambled[start..][..period + LANES];
            let (a, b) = (Lanes::from_slice(simd, &pair[..LANES]), Lanes::from_slice(simd, &pair[period..]));
            low += dot_pairs(weights, zip_low(simd, a, b));
            high += dot_pairs(weights, zip_high(simd, a, b));
            start += 2 * period;
        }
        if row == last {
            let mask = last_row_mask(simd, period);
            low &= zip_low(simd, mask, mask).bitcast::<i16x32<S>>();
            high &= zip_high(simd, mask, mask).bitcast::<i16x32<S>>();
        }
        magnitudes += low.abs().pairwise_dot_product(1) + high.abs().pairwise_dot_product(1);
        sum[0].store::<S>(low.bitcast());
        sum[1].store::<S>(high.bitcast());
    }
    magnitudes
}
