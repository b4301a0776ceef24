//! The polar code of 3GPP TS 38.212 as the downlink and sidelink use it (PDCCH, PBCH, SCI):
//! n<sub>max</sub> = 9, an interleaved input and no parity-check bits.
//!
//! [`PolarCode::decode`] is a plain reference in floating point, written to be read. The `pdcch` crate
//! decodes in bulk.
//!
//! ```
//! use polar_codes::PolarCode;
//!
//! let code = PolarCode::new(64, 216)?;
//! let block: Vec<bool> = (0..64).map(|i| i % 3 == 0).collect();
//! let mut soft_bits: Vec<f32> = code.encode(&block)?.iter().map(|&bit| if bit { -1.0 } else { 1.0 }).collect();
//! soft_bits[7] *= -1.0;
//! assert_eq!(code.decode(&soft_bits, 8)?[0].block, block);
//! # Ok::<(), polar_codes::Error>(())
//! ```

mod code;
mod encode;
mod error;
// The 8-bit arithmetic of `pdcch-kernels`, which may change with any release.
#[doc(hidden)]
pub mod fixed;
mod float;
mod rate_matching;
mod tables;

pub use code::PolarCode;
pub use error::Error;
pub use rate_matching::{RateMatching, channel_interleaver};

/// One entry of a decoder's list.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Path<Metric = f32> {
    /// The block c₀, c₁, …, with its CRC, which the caller checks.
    pub block: Vec<bool>,
    /// How far the path is behind the best one, in the unit of the soft bits.
    pub metric: Metric,
}
