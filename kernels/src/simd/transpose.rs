//! From a row per candidate to a lane per candidate.

use fearless_simd::i8x16;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use polar_codes::RateMatching;

use super::recover::Recovered;
use super::row::{BLOCK, LANES, Row, zip_high, zip_low};
use crate::Code;
use crate::code::Kind;

const TREE_ROWS: usize = 2 * Code::MAX_PERIOD;

/// Puts the decoder's input i into row `period` + i of `tree`. Undoing the interleaver is free: it only
/// picks the row to store to.
///
/// A tile of 16 rows is too large for the registers unless each row is one, so this takes native vectors.
#[simd]
pub(super) fn transpose<S: Simd>(simd: S, code: &Code, recovered: &Recovered, tree: &mut [Row; TREE_ROWS]) {
    let width = S::i8s::LEN;
    let candidates: &[[[i8; BLOCK]; Code::MAX_PERIOD / BLOCK]; LANES] =
        bytemuck::cast_ref(&recovered.soft_bits);
    for (column, targets) in code.tree_rows.iter().enumerate().take(Code::MAX_PERIOD / BLOCK) {
        for first in (0..LANES).step_by(width) {
            let mut tile = [S::i8s::splat(simd, 0); BLOCK];
            for (lane, row) in tile.iter_mut().enumerate() {
                let block = |index: usize| &candidates[(first + index * BLOCK + lane) % LANES][column];
                *row = join_blocks(simd, [block(0), block(1), block(2), block(3)]);
            }
            let tile = riffle(simd, riffle(simd, riffle(simd, riffle(simd, tile))));
            for (row, &target) in tile.iter().zip(targets) {
                row.store_slice(&mut tree[usize::from(target) % TREE_ROWS].0[first..first + width]);
            }
        }
    }
    let shortened =
        matches!(&code.kind, Kind::Polar(polar, _) if polar.rate_matching() == RateMatching::Shortening);
    for &input in &code.input_of[code.distinct_bits()..] {
        tree[code.period() + usize::from(input)] = Row([if shortened { i8::MAX } else { 0 }; LANES]);
    }
}

/// As many of `blocks` as a native vector holds.
#[inline(always)]
fn join_blocks<S: Simd>(simd: S, blocks: [&[i8; BLOCK]; LANES / BLOCK]) -> S::i8s {
    let pair = |low, high| i8x16::load_array_ref(simd, low).combine(i8x16::load_array_ref(simd, high));
    let lanes = pair(blocks[0], blocks[1]).combine(pair(blocks[2], blocks[3]));
    S::i8s::from_slice(simd, &lanes.as_slice()[..S::i8s::LEN])
}

/// Interleaves the bytes of the two halves of a tile, block by block. Four riffles transpose 16 × 16 blocks.
#[inline(always)]
pub(super) fn riffle<S: Simd, V: SimdInt<S, Element = i8>, const N: usize>(simd: S, tile: [V; N]) -> [V; N] {
    let mut riffled = tile;
    for row in 0..N / 2 {
        riffled[2 * row] = zip_low(simd, tile[row], tile[row + N / 2]);
        riffled[2 * row + 1] = zip_high(simd, tile[row], tile[row + N / 2]);
    }
    riffled
}
