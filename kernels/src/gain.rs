//! The step from a caller's scale to the decoders'.

/// The mean magnitude that the decoders work at. For noise and for weak signals this is an RMS of
/// about 8: fine enough to lose nothing to rounding, with room for the sums of the decoding tree.
pub(crate) const MEAN_MAGNITUDE: u32 = 7;
pub(crate) const FRACTION_BITS: u32 = 8;
pub(crate) const MAX_FACTOR: u32 = (1 << 13) - 1;

/// A fixed-point factor whose products fit in 16 bits.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(crate) struct Gain {
    /// Odd, so that few products fall on a tie.
    pub(crate) factor: i16,
    /// Values are clamped to ±`limit` first.
    pub(crate) limit: i16,
}

impl Gain {
    /// The gain for `count` values whose magnitudes add up to `magnitude`.
    #[inline(always)]
    pub(crate) fn new(magnitude: u32, count: usize) -> Self {
        let factor = ((MEAN_MAGNITUDE * count as u32) << FRACTION_BITS) / magnitude.max(1);
        let factor = (factor.min(MAX_FACTOR) | 1) as i16;
        Self { factor, limit: i16::MAX >> (factor.ilog2() + 1) }
    }

    pub(crate) fn apply(self, value: i16) -> i8 {
        let product = value.clamp(-self.limit, self.limit) * self.factor;
        ((product + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS) as i8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_value_overflows_at_any_gain() {
        for magnitude in (0..200_000).chain([u32::MAX]) {
            let gain = Gain::new(magnitude, 100);
            assert!(gain.apply(i16::MAX) >= 48 && gain.apply(i16::MIN) >= -127, "{magnitude}");
        }
    }
}
