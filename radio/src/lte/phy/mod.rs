//! The LTE downlink of TS 36.211 on the resource grid: a transmitter and a demodulator.
//!
//! Internal: it serves `pdcch-sim`, and may change with any release.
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
pub(crate) mod crs;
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

/// The subcarrier spacing in Hz.
pub(crate) const SPACING: f64 = 15e3;
/// Seconds in a subframe.
pub(crate) const SUBFRAME: f64 = 1e-3;
/// Subframes in a frame.
pub(super) const SUBFRAMES: usize = 10;
/// Frame numbers before they wrap.
pub(super) const FRAMES: u16 = 1024;
/// Coded bits in a control channel element.
pub(super) const CCE_BITS: usize = 72;
/// Hz between the frequencies on which a carrier can be centred (TS 36.101 5.7.2).
pub(crate) const RASTER: f64 = 100e3;

/// Hz from the `centre` of a recording to the nearest raster frequency; 0 if that centre is unknown.
pub(crate) fn nearest_raster_offset(centre: Option<f64>) -> f64 {
    centre.map_or(0.0, |centre| (centre / RASTER).round() * RASTER - centre)
}
