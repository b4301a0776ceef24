//! The step from a caller's scale to the decoders'.
//!
//! Repetitions are added up with a [`weight`] that fills 16 bits, and the sums are then multiplied by a
//! fraction. Processors do each in one instruction.

/// The mean magnitude that the decoders work at. For noise and for weak signals this is an RMS of
/// about 8: fine enough to lose nothing to rounding, with room for the sums of the decoding tree.
pub(crate) const MEAN_MAGNITUDE: u32 = 7;
pub(crate) const FRACTION_BITS: u32 = 15;
pub(crate) const MAX_FACTOR: u32 = (1 << FRACTION_BITS) - 1;

/// What each soft bit counts in the sum of its `repetitions`.
#[inline(always)]
pub(crate) fn weight(repetitions: usize) -> i16 {
    if repetitions == 1 { 256 } else { 255 / repetitions as i16 }
}

/// The fraction for `count` sums whose magnitudes add up to `magnitude`. It is odd, so that few products
/// fall on a tie.
#[inline(always)]
pub(crate) fn factor(magnitude: u32, count: usize) -> i16 {
    let factor = ((MEAN_MAGNITUDE * count as u32) << FRACTION_BITS) / magnitude.max(1);
    (factor.min(MAX_FACTOR) | 1) as i16
}

pub(crate) fn scale(sum: i16, factor: i16) -> i8 {
    let product = i32::from(sum) * i32::from(factor);
    ((product + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS).clamp(-127, 127) as i8
}
