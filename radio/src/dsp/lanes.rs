//! Eight complex numbers in one SIMD vector, laid out as they are in memory.

use fearless_simd::{f32x16, prelude::*, u8x64};

use super::C32;

pub(crate) const LANES: usize = 8;
pub(crate) type Lanes<S> = f32x16<S>;

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[C32; LANES]) -> Lanes<S> {
    Lanes::load_array_ref(simd, bytemuck::cast_ref(values))
}

#[inline(always)]
pub(crate) fn store<S: Simd>(values: Lanes<S>, out: &mut [C32; LANES]) {
    values.store_array(bytemuck::cast_mut(out));
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: C32) -> Lanes<S> {
    load(simd, &[value; LANES])
}

/// Of every two neighbours, the floats with these indices.
#[inline(always)]
fn pick<S: Simd, const A: u8, const B: u8, const C: u8, const D: u8>(values: Lanes<S>) -> Lanes<S> {
    let bytes = const {
        let (mut bytes, mut byte) = ([0; 64], 0);
        while byte < bytes.len() {
            bytes[byte] = 4 * [A, B, C, D][byte / 4 % 4] + byte as u8 % 4;
            byte += 1;
        }
        bytes
    };
    values.swizzle_dyn_within_blocks(u8x64::load_array(values.simd, bytes))
}

/// Exchanges the real and the imaginary parts.
#[inline(always)]
pub(crate) fn swap_parts<S: Simd>(values: Lanes<S>) -> Lanes<S> {
    pick::<S, 1, 0, 3, 2>(values)
}

/// Exchanges each even lane with the next.
#[inline(always)]
pub(crate) fn swap_neighbours<S: Simd>(values: Lanes<S>) -> Lanes<S> {
    pick::<S, 2, 3, 0, 1>(values)
}

#[inline(always)]
pub(crate) fn conj<S: Simd>(values: Lanes<S>) -> Lanes<S> {
    values * splat(values.simd, C32::new(1.0, -1.0))
}

#[inline(always)]
pub(crate) fn product<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    a.mul_sub(pick::<S, 0, 0, 2, 2>(b), swap_parts(a) * conj(pick::<S, 1, 1, 3, 3>(b)))
}

/// `a * conj(b)`.
#[inline(always)]
pub(crate) fn conjugate_product<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    a.mul_add(pick::<S, 0, 0, 2, 2>(b), swap_parts(a) * conj(pick::<S, 1, 1, 3, 3>(b)))
}

/// The squared magnitudes, in both parts.
#[inline(always)]
pub(crate) fn powers<S: Simd>(values: Lanes<S>) -> Lanes<S> {
    let squares = values * values;
    squares + swap_parts(squares)
}
