//! Operations that are one instruction in AVX2 and AVX-512, and that `fearless_simd` lacks. Each has its
//! definition here, which serves the other instruction sets.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, u8x64};

use super::row::{BLOCK, Lanes, Row, shuffle};

/// Returns from the function with the result of the instruction, if the instruction set has it. The vectors
/// are at least as wide as native ones.
macro_rules! prefer {
    ($avx512:ident, $avx2:ident, $a:ident, $b:ident) => {
        #[cfg(target_arch = "x86_64")]
        {
            prefer!(Avx512, as_avx512, u8x64, $avx512, $a, $b);
            prefer!(Avx2, as_avx2, u8x32, $avx2, $a, $b);
        }
    };
    ($level:ident, $as_level:ident, $native:ident, $instruction:ident, $a:ident, $b:ident) => {
        if let Some(simd) = $a.token().level().$as_level() {
            use fearless_simd::{kernel, $level, $native};

            kernel!(
                #[inline(always)]
                fn apply(simd: $level, a: $native<$level>, b: $native<$level>) -> $native<$level> {
                    std::arch::x86_64::$instruction(a.into(), b.into()).simd_into(simd)
                }
            );
            let (mut a, b) = ($a.to_bytes(), $b.to_bytes());
            for (a, b) in a.as_mut_slice().as_chunks_mut().0.iter_mut().zip(b.as_slice().as_chunks().0) {
                *a = *apply(simd, $native::load_array(simd, *a), $native::load_array(simd, *b));
            }
            return Bytes::from_bytes(a);
        }
    };
}

/// Whether this is x86 before AVX2. Few run it, so its code should be small and quick to compile.
pub(super) const fn is_legacy<S: Simd>() -> bool {
    cfg!(any(target_arch = "x86", target_arch = "x86_64")) && S::i8s::LEN == BLOCK
}

/// Whether a byte shuffle is an instruction. In the baseline of x86 it is not.
#[inline(always)]
pub(super) fn has_shuffle<S: Simd>(_simd: S) -> bool {
    cfg_select! {
        any(target_arch = "x86", target_arch = "x86_64") => _simd.level().as_sse4_2().is_some(),
        _ => true,
    }
}

/// Saturates to eight bits. Each block takes its first eight lanes from `low`, as the zips have parted them.
#[inline(always)]
pub(super) fn narrow<S: Simd>(low: i16x32<S>, high: i16x32<S>) -> Lanes<S> {
    prefer!(_mm512_packs_epi16, _mm256_packs_epi16, low, high);
    let lane = Row::IDENTITY.load(low.simd);
    let from = (lane + lane) & (BLOCK as i8 - 1);
    let (low, high) = (low.clamp(-128, 127).bitcast(), high.clamp(-128, 127).bitcast());
    lane.simd_lt(BLOCK as i8 / 2).select(shuffle(low, from), shuffle(high, from))
}

/// The products of neighbouring lanes, added in pairs. The sums must fit.
#[inline(always)]
pub(super) fn dot_pairs<S: Simd>(a: u8x64<S>, b: Lanes<S>) -> i16x32<S> {
    prefer!(_mm512_maddubs_epi16, _mm256_maddubs_epi16, a, b);
    let (a, b): (i16x32<S>, i16x32<S>) = (a.bitcast(), b.bitcast());
    (a & 0xFF) * ((b << 8) >> 8) + (a >> 8 & 0xFF) * (b >> 8)
}

/// (a·b + 2¹⁴) / 2¹⁵, rounded down.
#[inline(always)]
pub(super) fn multiply_fractions<S: Simd>(a: i16x32<S>, b: i16x32<S>) -> i16x32<S> {
    prefer!(_mm512_mulhrs_epi16, _mm256_mulhrs_epi16, a, b);
    let (low, high) = a.widening_mul(b);
    ((low + (1 << 14)) >> 15).narrow((high + (1 << 14)) >> 15)
}

/// Asks for memory to be brought near. Any address will do.
#[inline(always)]
pub(super) fn prefetch(_address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};

        fearless_simd::kernel!(
            #[inline(always)]
            fn prefetch(_simd: Sse2, address: *const i8) {
                _mm_prefetch::<_MM_HINT_T1>(address);
            }
        );
        if let Some(sse2) = fearless_simd::Level::baseline().as_sse2() {
            prefetch(sse2, _address);
        }
    }
}

/// Shifts out the lowest bit of each lane, which must be zero, and shifts in a one where `mask` is −1.
#[inline(always)]
pub(super) fn shift_in<S: Simd>(bits: S::i8s, mask: S::i8s) -> S::i8s {
    prefer!(_mm512_avg_epu8, _mm256_avg_epu8, bits, mask);
    (bits.cast_unsigned() >> 1).cast_signed() | mask & i8::MIN
}
