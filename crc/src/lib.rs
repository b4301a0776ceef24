//! The bit-level parts that all 5G NR and LTE control channels share: the [`Payload`], the
//! [`Crc`]s, the RNTI-masked [`DciCrc`] and the [`Gold`] scrambling sequence.
//!
//! ```
//! use pdcch_crc::{DciCrc, Payload};
//!
//! let payload: Payload = "100001011111000000101010".parse()?;
//! let block = DciCrc::Nr.attach(&payload, 0x4601)?;
//! assert_eq!(DciCrc::Nr.recover(&block), Some((payload, 0x4601)));
//! # Ok::<(), pdcch_crc::PayloadError>(())
//! ```

mod crc;
mod dci;
mod gold;
mod payload;

pub use crc::Crc;
pub use dci::DciCrc;
pub use gold::Gold;
pub use payload::{Payload, PayloadError};
