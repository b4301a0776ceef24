//! From decided bits to findings: the CRC of all paths at once, then those that pass one by one.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{i8x16, i16x32};
use fearless_simd_macros::simd;
use pdcch_crc::Payload;

use super::row::{BLOCK, LANES, Lanes, Row, shuffle, signs};
use super::transpose::riffle;
use crate::{Code, Finding, Fit, Job, RntiSet};

const WORDS: usize = Payload::MAX_BITS / 64;

/// What the paths of one pass have decided.
#[derive(Zeroable)]
pub(super) struct Paths {
    /// A row for each hexadecimal digit of the payloads.
    digits: [Row; 16 * WORDS],
    /// The RNTIs that the CRCs give, low byte first.
    rntis: [Row; 2],
    /// For each word of the payloads, row i has those of the lanes 2i and 2i + 1 of each block.
    words: [[Row; 8]; WORDS],
}

/// Reads the signs of `block`, and returns a bit for each path that is alive and passes the CRC under some RNTI.
#[simd]
pub(super) fn check<S: Simd>(simd: S, code: &Code, block: &[Row], scores: &Row, paths: &mut Paths) -> u64 {
    let (payload, parity) = block.split_at(code.payload_bits());

    // The received CRC XOR the computed one, lowest byte first, is the RNTI.
    let mut mask = [Lanes::splat(simd, 0); 3];
    for (byte, mask) in mask.iter_mut().enumerate() {
        if let Some(bits) = parity.as_chunks::<8>().0.iter().nth_back(byte) {
            *mask = pack(simd, bits) ^ (code.zero_parity >> (8 * byte)) as i8;
        }
    }
    // The last digit may run on into the CRC. Its table ignores those bits.
    let digits = block.as_chunks::<4>().0.iter().take(payload.len().div_ceil(4));
    for ((bits, table), row) in digits.zip(&code.parity_tables).zip(&mut paths.digits) {
        let digits = pack(simd, bits);
        row.store(digits);
        for (mask, table) in mask.iter_mut().zip(table) {
            *mask ^= shuffle(Lanes::block_splat(i8x16::load_array_ref(simd, table)), digits);
        }
    }
    paths.rntis[0].store(mask[0]);
    paths.rntis[1].store(mask[1]);
    (mask[2].simd_eq(0) & scores.load(simd).simd_gt(i8::MIN)).to_bitmask()
}

/// The signs of `bits` as a number, most significant first.
#[inline(always)]
fn pack<S: Simd, const WIDTH: usize>(simd: S, bits: &[Row; WIDTH]) -> Lanes<S> {
    let mut number = Lanes::splat(simd, 0);
    for (place, bit) in bits.iter().rev().enumerate() {
        number |= signs(bit.load(simd)) & (1_u8 << place) as i8;
    }
    number
}

/// The jobs of a pass, each with 2 to the `log_paths` lanes.
pub(super) struct Pass<'a> {
    pub(super) jobs: &'a [Job],
    pub(super) log_paths: u32,
    /// Each job's lane among the recovered soft bits.
    pub(super) lanes: &'a [u8],
    pub(super) rnti_sets: &'a [RntiSet],
    pub(super) scores: &'a Row,
}

/// Findings whose fit is still to be measured, each with its job's lane among the recovered soft bits.
#[derive(Default)]
pub(super) struct Found {
    pub(super) findings: Vec<Finding>,
    pub(super) lanes: Vec<u8>,
}

/// Adds those of the paths that have `passed` whose RNTI their job accepts.
#[simd]
pub(super) fn collect<S: Simd>(
    simd: S,
    code: &Code,
    pass: &Pass<'_>,
    mut passed: u64,
    paths: &mut Paths,
    found: &mut Found,
) {
    let (len, mut gathered) = (code.payload_bits(), false);
    while passed != 0 {
        let lane = passed.trailing_zeros() as usize % LANES;
        passed &= passed - 1;
        let index = lane >> pass.log_paths;
        // Lanes without a job come last.
        let Some(job) = pass.jobs.get(index) else { break };
        let rnti = u16::from_le_bytes(paths.rntis.each_ref().map(|row| row.0[lane] as u8));
        if !job.rntis.accepts(rnti, pass.rnti_sets) {
            continue;
        }
        if !gathered {
            gather(simd, paths, len);
            gathered = true;
        }
        let words: &[[u64; LANES]; WORDS] = bytemuck::cast_ref(&paths.words);
        let place = usize::from(PLACES[lane]) % LANES;
        let payload = Payload::from_words(words.each_ref().map(|words| words[place]), len);
        let lag = i8::MAX.abs_diff(pass.scores.0[lane]);
        found.findings.push(Finding { tag: job.tag, rnti, lag, payload, fit: Fit::default() });
        found.lanes.push(pass.lanes[index]);
    }
}

/// Where each lane's word is after [`gather`].
static PLACES: [u8; LANES] = {
    let (mut places, mut lane) = ([0; LANES], 0);
    while lane < LANES {
        places[lane] = (lane % BLOCK / 2 * 8 + lane / BLOCK * 2 + lane % 2) as u8;
        lane += 1;
    }
    places
};

/// Makes the words from the digits. What follows the payloads is left to chance.
#[simd]
fn gather<S: Simd>(simd: S, paths: &mut Paths, len: usize) {
    for (digits, words) in
        paths.digits.as_chunks::<16>().0.iter().zip(&mut paths.words).take(len.div_ceil(64))
    {
        let mut bytes = [Lanes::splat(simd, 0); 8];
        for (byte, [high, low]) in bytes.iter_mut().rev().zip(digits.as_chunks().0) {
            *byte = (high.load(simd).bitcast::<i16x32<S>>() << 4).bitcast::<Lanes<S>>() | low.load(simd);
        }
        for (word, bytes) in words.iter_mut().zip(riffle(simd, riffle(simd, riffle(simd, bytes)))) {
            word.store(bytes);
        }
    }
}
