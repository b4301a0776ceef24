//! From a row per candidate to a lane per candidate.

use std::array;

use fearless_simd::prelude::*;
use fearless_simd::{i8x16, i8x32, mask8x32, u8x32};
use fearless_simd_macros::simd;
use polar_codes::RateMatching;

use super::recover::Recovered;
use super::row::{BLOCK, LANES, Row};
use crate::Code;
use crate::code::Kind;

/// Fills the decoder's `inputs`. Undoing the interleaver is free: it only picks the row to store to.
#[simd]
pub(super) fn transpose<S: Simd>(simd: S, code: &Code, recovered: &Recovered, inputs: &mut [Row]) {
    let candidates: &[[[i8; BLOCK]; Code::MAX_PERIOD / BLOCK]; LANES] =
        bytemuck::cast_ref(&recovered.soft_bits);
    let (sent, not_sent) = code.input_of.split_at(code.distinct_bits());
    for (column, targets) in sent.chunks(BLOCK).enumerate().take(Code::MAX_PERIOD / BLOCK) {
        for (half, candidates) in candidates.as_chunks::<{ 2 * BLOCK }>().0.iter().enumerate() {
            let mut tile = [i8x32::splat(simd, 0); BLOCK];
            for (lane, row) in tile.iter_mut().enumerate() {
                let low = i8x16::load_array_ref(simd, &candidates[lane][column]);
                *row = low.combine(i8x16::load_array_ref(simd, &candidates[BLOCK + lane][column]));
            }
            let tile = riffle(simd, riffle(simd, riffle(simd, riffle(simd, tile))));
            for (row, &target) in tile.iter().zip(targets) {
                row.store_array(&mut inputs[usize::from(target)].0.as_chunks_mut().0[half]);
            }
        }
    }
    let shortened =
        matches!(&code.kind, Kind::Polar(polar, _) if polar.rate_matching() == RateMatching::Shortening);
    for &target in not_sent {
        inputs[usize::from(target)] = Row([if shortened { i8::MAX } else { 0 }; LANES]);
    }
}

/// Interleaves the bytes of the two halves of a tile. Four riffles transpose its 16 × 16 blocks.
#[inline(always)]
fn riffle<S: Simd>(simd: S, tile: [i8x32<S>; BLOCK]) -> [i8x32<S>; BLOCK] {
    let mut riffled = tile;
    for row in 0..BLOCK / 2 {
        riffled[2 * row] = zip_blocks::<S, 0>(simd, tile[row], tile[row + BLOCK / 2]);
        riffled[2 * row + 1] = zip_blocks::<S, 8>(simd, tile[row], tile[row + BLOCK / 2]);
    }
    riffled
}

/// Interleaves the eight lanes from `FIRST` of each block. The compiler makes one instruction of this.
#[inline(always)]
fn zip_blocks<S: Simd, const FIRST: usize>(simd: S, even: i8x32<S>, odd: i8x32<S>) -> i8x32<S> {
    let from = u8x32::load_array(simd, array::from_fn(|lane| (FIRST + lane % BLOCK / 2) as u8));
    let odd_lanes = mask8x32::from_vector(i8x32::load_array(simd, array::from_fn(|lane| -(lane as i8 & 1))));
    odd_lanes.select(odd.swizzle_dyn_within_blocks(from), even.swizzle_dyn_within_blocks(from))
}
