//! The LTE downlink of TS 36.211 on the resource grid: a transmitter and a demodulator.
//!
//! A grid is one subframe of one antenna: symbol after symbol, each with its
//! [`Carrier::subcarriers`] from the lowest up. The unused subcarrier at the centre has no place in it.
//!
//! ```
//! use pdcch_radio::lte::phy::{Carrier, ControlDemodulator, Subframe};
//!
//! let carrier = Carrier::new(301, 25, 2)?;
//! let mut subframe = Subframe::new(&carrier, 0, 3, 2)?;
//! subframe.put_pdcch(4, &[true; 144], 1.0)?;
//!
//! let [port0, port1] = subframe.grids() else { unreachable!() };
//! let received: Vec<_> = port0.iter().zip(port1).map(|(a, b)| a + b).collect();
//! let region = ControlDemodulator::new(&carrier).demodulate(3, &[received])?;
//! assert_eq!(region.cfi(), 2);
//! assert!(region.soft_bits()[4 * 72..6 * 72].iter().all(|&value| value < 0.0));
//! # Ok::<(), pdcch_radio::Error>(())
//! ```

mod carrier;
pub(super) mod channel;
pub(super) mod crs;
pub(super) mod demodulator;
pub(super) mod diversity;
mod layout;
pub(super) mod pbch;
pub(super) mod sync;
mod taps;
mod transmitter;

pub(super) use carrier::BANDWIDTHS;
pub use carrier::{Carrier, CyclicPrefix, PhichDuration, PhichResource, SubframeKind};
pub use demodulator::{ControlDemodulator, ControlRegion};
pub use transmitter::Subframe;

use crate::dsp::C32;

/// The subcarrier spacing in Hz.
pub(super) const SPACING: f64 = 15e3;
/// Seconds in a subframe.
pub(super) const SUBFRAME: f64 = 1e-3;
/// Subframes in a frame.
pub(super) const SUBFRAMES: usize = 10;
/// Frame numbers before they wrap.
pub(super) const FRAMES: u16 = 1024;
/// Coded bits in a control channel element.
pub(super) const CCE_BITS: usize = 72;

/// +1 for bit 0, -1 for bit 1.
pub(super) fn sign(bit: bool) -> f32 {
    if bit { -1.0 } else { 1.0 }
}

/// The QPSK symbols (TS 36.211 7.1.2) of a stream of bits.
fn qpsk(mut bits: impl Iterator<Item = bool>) -> impl Iterator<Item = C32> {
    std::iter::from_fn(move || {
        Some(C32::new(sign(bits.next()?), sign(bits.next()?)) * std::f32::consts::FRAC_1_SQRT_2)
    })
}
