//! The signals and tables of TS 38.211 to 38.213 that a transmitter and a receiver share.
//!
//! Internal: it serves `pdcch-sim`, and may change with any release.

mod numerology;
mod pbch;
mod raster;
mod sequences;
mod ssb;
mod type0;
mod type0_tables;

pub use super::coreset::{CoresetDemodulator, CoresetLayout, Occasion};
pub use numerology::Numerology;
pub use pbch::{Mib, PBCH_BITS, Pbch};
pub use raster::{arfcn_frequency, gscn_frequency, raster_points};
pub use sequences::{PDCCH_DMRS_SUBCARRIERS, pbch_dmrs, pdcch_dmrs, pss, sss};
pub use ssb::{SSB_SUBCARRIERS, SSB_SYMBOLS, SYNC_SUBCARRIERS, SsbCase, SsbGrid, pbch_elements, ssb_grid};
pub use type0::{Spectrum, Type0, Type0Occasion};

pub use crate::dsp::qpsk;
