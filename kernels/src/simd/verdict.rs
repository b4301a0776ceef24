//! From decided bits to findings: the CRC of all paths at once, then the few that pass one by one.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{i8x16, i16x32, i32x16, u8x64, u16x32};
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
    for (bits, table) in payload.chunks(4).zip(&code.parity_tables) {
        let digits = pack(simd, bits, 4);
        for (mask, table) in mask.iter_mut().zip(table) {
            *mask ^= shuffle(Lanes::block_splat(i8x16::load_array_ref(simd, table)), digits);
        }
    }
    let lanes_in_use = (jobs.len() * paths - pass * LANES).min(LANES);
    let mut passed = (mask[2].simd_eq(0) & scores.load(simd).simd_gt(i8::MIN)).to_bitmask();
    passed &= u64::MAX >> (LANES - lanes_in_use);

    let mut payloads = None;
    while passed != 0 {
        let lane = passed.trailing_zeros() as usize % LANES;
        passed &= passed - 1;
        let index = (pass * LANES + lane) >> paths.trailing_zeros();
        let (job, rnti) = (&jobs[index], u16::from_le_bytes([mask[0][lane] as u8, mask[1][lane] as u8]));
        if !job.rntis.accepts(rnti, work.rnti_sets) {
            continue;
        }
        let payloads = match &payloads {
            Some(payloads) => payloads,
            None => payloads.insert(Payloads::new(simd, payload)),
        };
        let payload = payloads.get(lane, payload.len());
        let fit = fit(simd, code, &payload, rnti, &recovered.soft_bits[lane_of(index, paths)]);
        if fit.nonzero > 0 {
            verdict.findings.push(Finding {
                tag: job.tag,
                rnti,
                lag: i8::MAX.abs_diff(scores.0[lane]),
                payload,
                fit,
            });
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

/// Every lane's payload, a row for each byte.
struct Payloads([[Row; 8]; 3]);

impl Payloads {
    #[inline(always)]
    fn new<S: Simd>(simd: S, bits: &[Row]) -> Self {
        let mut bytes = [[Row::zeroed(); 8]; 3];
        for (byte, bits) in bytes.as_flattened_mut().iter_mut().zip(bits.chunks(8)) {
            byte.store(pack(simd, bits, 8));
        }
        Self(bytes)
    }

    #[inline(always)]
    fn get(&self, lane: usize, len: usize) -> Payload {
        let word = |index: usize| match len > 64 * index {
            true => u64::from_be_bytes(self.0[index].each_ref().map(|row| row.0[lane] as u8)),
            false => 0,
        };
        Payload::from_words([word(0), word(1), word(2)], len)
    }
}

/// Encodes the block again, and compares it with a job's soft bits.
#[inline(always)]
fn fit<S: Simd>(simd: S, code: &Code, payload: &Payload, rnti: u16, soft_bits: &[Row]) -> Fit {
    let codeword = code.generator.encode(payload, rnti);
    let [mut magnitude, mut disagreement] = [u16x32::splat(simd, 0); 2];
    let (mut nonzero, mut energy) = (u8x64::splat(simd, 0), i32x16::splat(simd, 0));
    for (row, &bits) in soft_bits[..code.distinct_bits().div_ceil(LANES)].iter().zip(&codeword.0) {
        let values = row.load(simd);
        let magnitudes = values.unsigned_abs();
        let wrong = signs(values) ^ spread_bits(simd, bits);
        let (even, odd) = (magnitudes.bitcast::<i16x32<S>>() & 0xFF, magnitudes.bitcast::<i16x32<S>>() >> 8);
        magnitude += (even + odd).cast_unsigned();
        energy += (even * even + odd * odd).pairwise_dot_product(1);
        disagreement += (magnitudes & wrong.cast_unsigned()).pairwise_widening_add();
        nonzero += magnitudes.min(1);
    }
    // 512 values of at most 127 add up within 16 bits.
    let (magnitude, disagreement) = (magnitude.reduce_sum(), disagreement.reduce_sum());
    Fit {
        correlation: i32::from(magnitude) - 2 * i32::from(disagreement),
        magnitude: magnitude.into(),
        energy: energy.reduce_sum() as u32,
        nonzero: nonzero.pairwise_widening_add().reduce_sum().into(),
    }
}
