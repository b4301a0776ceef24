//! From decided bits to findings: the CRC of all paths at once, then the few that pass one by one.

use fearless_simd::prelude::*;
use fearless_simd::{i8x16, u8x64, u16x32};
use fearless_simd_macros::simd;
use pdcch_crc::Payload;

use super::recover::{Recovered, lane_of};
use super::row::{LANES, Lanes, Row, shuffle, signs, spread_bits};
use crate::{Code, Finding, Fit, Job, Work};

/// Up to 64 jobs, and where their findings go.
pub(super) struct Verdict<'a> {
    pub(super) work: &'a Work<'a>,
    pub(super) code: &'a Code,
    pub(super) jobs: &'a [Job],
    pub(super) recovered: &'a Recovered,
    /// The lanes that a job takes.
    pub(super) paths: usize,
    pub(super) findings: &'a mut Vec<Finding>,
}

/// Adds the findings of one pass of a decoder.
#[simd]
pub(super) fn report<S: Simd>(simd: S, verdict: &mut Verdict<'_>, pass: usize, block: &[Row], scores: &Row) {
    let Verdict { work, code, jobs, recovered, paths, .. } = *verdict;
    let (payload, parity) = block.split_at(code.payload_bits());

    // The received CRC XOR the computed one, lowest byte first, is the RNTI.
    let mut mask = [Lanes::splat(simd, 0); 3];
    for (byte, (mask, bits)) in mask.iter_mut().zip(parity.rchunks(8)).enumerate() {
        *mask = pack(simd, bits, 8) ^ (code.zero_parity >> (8 * byte)) as i8;
    }
    let mut bytes = [Lanes::splat(simd, 0); Code::MAX_PAYLOAD_BITS.div_ceil(8)];
    for (index, (bits, table)) in payload.chunks(4).zip(&code.parity_tables).enumerate() {
        let digits = pack(simd, bits, 4);
        for (mask, table) in mask.iter_mut().zip(table) {
            *mask ^= shuffle(Lanes::block_splat(i8x16::load_array_ref(simd, table)), digits);
        }
        bytes[index / 2] |= if index % 2 == 0 { digits << 4 } else { digits };
    }
    let bytes = &bytes[..payload.len().div_ceil(8)];

    let lanes_in_use = (jobs.len() * paths - pass * LANES).min(LANES);
    let mut passed = (mask[2].simd_eq(0) & scores.load(simd).simd_gt(i8::MIN)).to_bitmask();
    passed &= u64::MAX >> (LANES - lanes_in_use);
    while passed != 0 {
        let lane = passed.trailing_zeros() as usize % LANES;
        passed &= passed - 1;
        let index = (pass * LANES + lane) >> paths.trailing_zeros();
        let (job, home) = (&jobs[index], lane_of(index, paths));
        let rnti = u16::from_le_bytes([mask[0][lane] as u8, mask[1][lane] as u8]);
        if recovered.energies[home] > 0 && job.rntis.accepts(rnti, work.rnti_sets) {
            let payload = payload_in(bytes, lane, payload.len());
            let fit = fit(simd, code, &payload, rnti, recovered, home);
            let lag = i8::MAX.abs_diff(scores.0[lane]);
            verdict.findings.push(Finding { tag: job.tag, rnti, lag, payload, fit });
        }
    }
}

/// The signs of `bits` as a number of `width` bits, most significant first.
#[inline(always)]
fn pack<S: Simd>(simd: S, bits: &[Row], width: usize) -> Lanes<S> {
    let mut number = Lanes::splat(simd, 0);
    for index in 0..width {
        number += number;
        if let Some(bit) = bits.get(index) {
            number -= signs(bit.load(simd));
        }
    }
    number
}

#[inline(always)]
fn payload_in<S: Simd>(bytes: &[Lanes<S>], lane: usize, len: usize) -> Payload {
    let mut words = [0; 3];
    for (word, bytes) in words.iter_mut().zip(bytes.chunks(8)) {
        *word = bytes.iter().fold(0, |word, row| word << 8 | u64::from(row[lane] as u8))
            << (64 - 8 * bytes.len());
    }
    Payload::from_words(words, len)
}

/// Encodes the block again, and compares it with the soft bits of the job in `lane`.
#[inline(always)]
fn fit<S: Simd>(
    simd: S,
    code: &Code,
    payload: &Payload,
    rnti: u16,
    recovered: &Recovered,
    lane: usize,
) -> Fit {
    let codeword = code.generator.encode(payload, rnti);
    let rows = &recovered.soft_bits[lane][..code.distinct_bits().div_ceil(LANES)];
    let [mut magnitude, mut disagreement] = [u16x32::splat(simd, 0); 2];
    let mut nonzero = u8x64::splat(simd, 0);
    for (row, &bits) in rows.iter().zip(&codeword.0) {
        let values = row.load(simd);
        let magnitudes = values.unsigned_abs();
        let wrong = signs(values) ^ spread_bits(simd, bits);
        magnitude += magnitudes.pairwise_widening_add();
        disagreement += (magnitudes & wrong.cast_unsigned()).pairwise_widening_add();
        nonzero += magnitudes.min(1);
    }
    // 512 values of at most 127 add up within 16 bits.
    let (magnitude, disagreement) = (magnitude.reduce_sum(), disagreement.reduce_sum());
    Fit {
        correlation: i32::from(magnitude) - 2 * i32::from(disagreement),
        magnitude: magnitude.into(),
        energy: recovered.energies[lane],
        nonzero: nonzero.pairwise_widening_add().reduce_sum().into(),
    }
}
