//! The modulation symbols that NR, LTE and NB-IoT share.

use std::f32::consts::FRAC_1_SQRT_2;

use super::{C32, phasor};

/// +1 for bit 0, -1 for bit 1.
#[inline]
pub(crate) fn sign(bit: bool) -> f32 {
    f32::from_bits(1f32.to_bits() | u32::from(bit) << 31)
}

/// The QPSK symbol of two bits, with unit power (TS 38.211 5.1.3, TS 36.211 7.1.2).
#[inline]
pub fn qpsk(first: bool, second: bool) -> C32 {
    C32::new(sign(first), sign(second)) * FRAC_1_SQRT_2
}

/// The QPSK symbols of a stream of bits.
pub(crate) fn qpsk_of(mut bits: impl Iterator<Item = bool>) -> impl Iterator<Item = C32> {
    std::iter::from_fn(move || Some(qpsk(bits.next()?, bits.next()?)))
}

/// Close to the information that one bit of a QPSK symbol carries at this `snr`, and never far below it.
pub(crate) fn bit_capacity(snr: f32) -> f32 {
    1.0 - (-0.72 * snr).exp()
}

/// Element `n` of a Zadoff-Chu sequence of odd length.
pub(crate) fn zadoff_chu(root: usize, len: usize, n: usize) -> C32 {
    phasor(-((root * n * (n + 1) % (2 * len)) as f64) / (2 * len) as f64)
}
