//! Powers and logarithms of two in plain arithmetic. Unlike the system's they vectorise, and give the
//! same bits on every platform.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;

/// log₂ of a positive, normal number.
#[inline]
pub(crate) fn log2(x: f32) -> f32 {
    // x = 2^exponent · m, with m from √½ to √2.
    let exponent = x.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()).cast_signed() >> MANTISSA_BITS;
    let m = f32::from_bits(x.to_bits().wrapping_sub(exponent.cast_unsigned() << MANTISSA_BITS));
    // ln m = 2 artanh t.
    let t = (m - 1.0) / (m + 1.0);
    let t2 = t * t;
    exponent as f32 + 2.0 / LN_2 * t * (1.0 + t2 * (1.0 / 3.0 + t2 * (1.0 / 5.0 + t2 * (1.0 / 7.0))))
}

/// 2ˣ, with x held within ±100.
#[inline]
pub(crate) fn exp2(x: f32) -> f32 {
    /// Adding it leaves the nearest integer in the low bits.
    const ROUNDER: f32 = (3 << (MANTISSA_BITS - 1)) as f32;
    let x = x.clamp(-100.0, 100.0);
    let rounded = x + ROUNDER;
    let y = (x - (rounded - ROUNDER)) * LN_2;
    let y2 = y * y;
    let series = (1.0 + y) + y2 * ((0.5 + y * (1.0 / 6.0)) + y2 * (1.0 / 24.0 + y * (1.0 / 120.0)));
    f32::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << MANTISSA_BITS))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_are_within_a_few_millionths() {
        for step in -10_000..=10_000 {
            let x = step as f32 / 100.0;
            assert!((exp2(x) / x.exp2() - 1.0).abs() < 4e-6, "{x}");
            assert!((log2(x.exp2()) - x).abs() < 2e-7 * (1.0 + x.abs()), "{x}");
        }
    }
}
