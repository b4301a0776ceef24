//! Bulk decoding of 5G NR and LTE control channels.
//!
//! Describe your candidates in a [`Batch`], as ranges of one pool of soft bits, and hand both to a
//! [`Decoder`]. It descrambles, decodes, checks CRC and RNTI, and returns the [`Hit`]s in input order.
//!
//! ```
//! use pdcch::{Batch, Candidate, Channel, Decoder, Encoder, Message, Scrambling};
//!
//! let payload = "100001011111000000101010000000001000011".parse()?;
//! let scrambling = Scrambling::nr_pdcch(500, 0);
//! let message = Message::new(Channel::NrPdcch, payload, 432).rnti(0x4601).scrambling(scrambling);
//! let codewords = Encoder::new().encode(&[message])?;
//!
//! // Positive means bit 0; any scale will do.
//! let soft_bits: Vec<f32> = codewords.iter().flat_map(|c| c.bits()).map(|bit| if bit { -0.3 } else { 0.3 }).collect();
//!
//! let mut batch = Batch::new();
//! for rnti in [0x4600, 0x4601] {
//!     batch.push(Candidate::new(Channel::NrPdcch, 0..432, 39).rnti(rnti).scrambling(scrambling))?;
//! }
//! let hits = Decoder::new().decode(&soft_bits, &batch)?;
//! assert_eq!((hits.len(), hits[0].candidate, hits[0].payload), (1, 1, payload));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`dci`] splits a payload into its fields. [`nr`] and [`lte`] tell where candidates lie, and [`cell`] does
//! all of that for a simulator's UEs. The crate `pdcch-radio` decodes IQ recordings, and `pdcch-sim` makes them.
//!
//! The cargo feature `gpu`, on by default, adds the wgpu back end.

// Hidden items serve the project's other crates, and may change with any release.
mod batch;
mod candidate;
pub mod cell;
mod channel;
mod decoder;
mod encoder;
mod engine;
mod error;
mod evidence;
mod fields;
mod hash;
pub mod lte;
pub mod nr;
mod powers;
mod scrambling;
mod scrambling_keys;
mod staging;
mod stream;

pub use batch::Batch;
pub use candidate::Candidate;
pub use channel::Channel;
pub use decoder::{Decoder, Hit};
pub use encoder::{Codeword, Codewords, Encoder, Message};
pub use engine::{Backend, Engine};
pub use error::Error;
pub use pdcch_crc::{Payload, PayloadError};
pub use pdcch_dci as dci;
#[cfg(feature = "gpu")]
pub use pdcch_kernels::Adapter;
#[cfg(feature = "gpu")]
#[doc(hidden)]
pub use pdcch_kernels::GpuProfile;
pub use pdcch_kernels::{InstructionSet, ListSize, ListSizeError, RntiSet};
pub use scrambling::Scrambling;
pub use scrambling_keys::ScramblingKeys;
pub use staging::SoftBit;
pub use stream::{StreamInput, StreamOutput};
