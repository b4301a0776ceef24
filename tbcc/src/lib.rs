//! The tail-biting convolutional code of 3GPP TS 36.212, which protects LTE's control and broadcast
//! channels: encoding (5.1.3.1), rate matching (5.1.4.2) and a reference decoder.
//!
//! The code here is plain and exact rather than fast. The `pdcch` crate decodes in bulk.
//!
//! ```
//! use pdcch_tbcc::TailBitingCode;
//!
//! // 27 payload bits and a 16-bit CRC on two CCEs.
//! let code = TailBitingCode::new(43, 144)?;
//! let block: Vec<bool> = (0..43).map(|i| i % 3 == 0).collect();
//! let codeword = code.encode(&block)?;
//!
//! // A positive soft bit means 0.
//! let mut soft_bits: Vec<f32> = codeword.iter().map(|&bit| if bit { -1.0 } else { 1.0 }).collect();
//! soft_bits[7] *= -1.0;
//! assert_eq!(code.decode(&soft_bits)?, block);
//! # Ok::<(), pdcch_tbcc::Error>(())
//! ```

mod code;
mod interleaver;
mod trellis;

pub use code::{CodedBit, Error, TailBitingCode};
pub use interleaver::sub_block_interleaver;
pub use trellis::{GENERATORS, MEMORY};
