//! The kernels' one data type: 64 bytes, which are one AVX-512, two AVX2 or four NEON registers.
//!
//! Shuffles stay within blocks of 16 lanes, which every instruction set does in one step.

use std::array;

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{i8x64, mask8x64};

pub(super) const LANES: usize = 64;
pub(super) const BLOCK: usize = 16;

/// A row in registers.
pub(super) type Lanes<S> = i8x64<S>;

/// A row in memory.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Row(pub(super) [i8; LANES]);

impl Row {
    /// Each lane's index in its block: the shuffle that moves nothing.
    pub(super) const IDENTITY: Self = {
        let mut lanes = [0; LANES];
        let mut lane = 0;
        while lane < LANES {
            lanes[lane] = (lane % BLOCK) as i8;
            lane += 1;
        }
        Self(lanes)
    };

    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S) -> Lanes<S> {
        Lanes::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub(super) fn store<S: Simd>(&mut self, lanes: Lanes<S>) {
        lanes.store_array(&mut self.0);
    }
}

/// Gives each lane the value of the lane that `from` names in its block.
#[inline(always)]
pub(super) fn shuffle<S: Simd>(values: Lanes<S>, from: Lanes<S>) -> Lanes<S> {
    /// Hundreds of instructions, which would take minutes to compile at every place.
    #[inline(never)]
    fn emulated(values: &[i8; LANES], from: &[i8; LANES]) -> [i8; LANES] {
        array::from_fn(|lane| values[lane / BLOCK * BLOCK + from[lane] as usize % BLOCK])
    }
    match super::native::has_shuffle(values.simd) {
        true => values.swizzle_dyn_within_blocks(from.to_bytes()),
        false => Lanes::load_array(values.simd, emulated(&values, &from)),
    }
}

/// −1 in the lanes that are negative, else 0.
#[inline(always)]
pub(super) fn signs<S: Simd>(values: Lanes<S>) -> Lanes<S> {
    values.simd_lt(0).to_vector()
}

/// Negates, with saturation, the lanes where `flips` is −1.
#[inline(always)]
pub(super) fn flip<S: Simd>(values: Lanes<S>, flips: Lanes<S>) -> Lanes<S> {
    (values ^ flips).saturating_sub(flips)
}

/// −1 in the lanes whose bit is set, else 0.
#[inline(always)]
pub(super) fn spread_bits<S: Simd>(simd: S, bits: u64) -> Lanes<S> {
    mask8x64::from_bitmask(simd, bits).to_vector()
}

/// In each block, interleaves the first eight lanes of `even` and `odd`.
#[inline(always)]
pub(super) fn zip_low<S: Simd, V: SimdInt<S, Element = i8>>(simd: S, even: V, odd: V) -> V {
    zip::<S, V, 0>(simd, even, odd)
}

/// In each block, interleaves the last eight lanes of `even` and `odd`.
#[inline(always)]
pub(super) fn zip_high<S: Simd, V: SimdInt<S, Element = i8>>(simd: S, even: V, odd: V) -> V {
    zip::<S, V, { BLOCK / 2 }>(simd, even, odd)
}

/// The compiler makes one instruction of this.
#[inline(always)]
fn zip<S: Simd, V: SimdInt<S, Element = i8>, const FIRST: usize>(simd: S, even: V, odd: V) -> V {
    if V::LEN == BLOCK {
        return if FIRST == 0 { even.zip_low(odd) } else { even.zip_high(odd) };
    }
    let from = V::from_fn(simd, |lane| (FIRST + lane % BLOCK / 2) as i8).to_bytes();
    let is_odd = V::from_fn(simd, |lane| lane as i8 & 1).simd_gt(0);
    is_odd.select(odd.swizzle_dyn_within_blocks(from), even.swizzle_dyn_within_blocks(from))
}
