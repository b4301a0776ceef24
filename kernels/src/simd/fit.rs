//! Encoding a finding again, to compare it with its job's soft bits.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x16, u16x32};
use fearless_simd_macros::simd;

use super::native::dot_pairs;
use super::recover::{ROWS, Recovered};
use super::row::{LANES, Row, spread_bits};
use crate::generator::Period;
use crate::{Code, Finding, Fit};

/// Fills in the fit of each finding. `lanes` tells where its job's soft bits are.
#[simd]
pub(super) fn measure<S: Simd>(
    simd: S,
    code: &Code,
    recovered: &Recovered,
    lanes: &[u8],
    findings: &mut [Finding],
) {
    let rows = code.distinct_bits().div_ceil(LANES).clamp(1, ROWS);
    for (finding, &lane) in findings.iter_mut().zip(lanes) {
        let codeword = code.generator.encode(&finding.payload, finding.rnti);
        finding.fit = fit(simd, &codeword, &recovered.soft_bits[usize::from(lane) % LANES][..rows]);
    }
}

#[inline(always)]
fn fit<S: Simd>(simd: S, codeword: &Period, soft_bits: &[Row]) -> Fit {
    let (mut magnitude, mut correlation) = (u16x32::splat(simd, 0), i16x32::splat(simd, 0));
    let (mut nonzero, mut energy) = (0, i32x16::splat(simd, 0));
    for (row, &bits) in soft_bits.iter().zip(&codeword.0) {
        let (values, ones) = (row.load(simd), spread_bits(simd, bits));
        let magnitudes = values.unsigned_abs();
        magnitude += magnitudes.pairwise_widening_add();
        correlation += ((values ^ ones) - ones).pairwise_widening_add();
        energy += dot_pairs(magnitudes, magnitudes.cast_signed()).pairwise_dot_product(1);
        nonzero += values.simd_eq(0).to_bitmask().count_zeros();
    }
    // The scale keeps the magnitude below 2¹³, so two sums can share a reduction.
    let both = correlation.pairwise_dot_product(1) << 16 | magnitude.cast_signed().pairwise_dot_product(1);
    let both = both.reduce_sum();
    Fit {
        correlation: both >> 16,
        magnitude: both as u32 & 0xFFFF,
        energy: energy.reduce_sum() as u32,
        nonzero,
    }
}
