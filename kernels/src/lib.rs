//! The hot loops of [`pdcch`](https://docs.rs/pdcch), behind one [`Backend`] trait.
//!
//! **This crate is internal.** Programs use `pdcch`, which sorts candidates into [`Work`] and judges the
//! [`Finding`]s. Only the types that `pdcch` exports are stable; all else here may change with any release.
//!
//! The integer arithmetic is defined once, by the [`Scalar`] back end. Every other back end gives the
//! same findings, bit for bit.
//!
//! ```
//! use pdcch_kernels::{Backend, Code, Cpu, Message};
//!
//! let code = Code::polar(40, 108)?;
//! let payload = pdcch_crc::Payload::from_words([0x5eed << 48, 0, 0], 40);
//! let mut codeword = [0; 2];
//! Cpu::new().encode(&[Message { code: &code, payload, rnti: 0x4601, scrambling: None }], &mut codeword)?;
//! # Ok::<(), pdcch_kernels::Error>(())
//! ```

mod code;
mod error;
mod gain;
mod generator;
#[cfg(feature = "gpu")]
mod gpu;
mod list_size;
mod rnti_set;
mod scalar;
mod schedule;
mod simd;
mod tasks;
mod work;

pub use code::Code;
pub use error::Error;
#[cfg(feature = "gpu")]
#[doc(hidden)]
pub use gpu::Fault;
#[cfg(feature = "gpu")]
pub use gpu::{Adapter, Gpu, GpuProfile};
pub use list_size::{ListSize, ListSizeError};
pub use rnti_set::RntiSet;
pub use scalar::Scalar;
pub use simd::{Cpu, InstructionSet, quantise};
pub use tasks::for_each_task;
pub use work::{Backend, Finding, Fit, Group, Job, Message, RntiFilter, Sequence, Sink, Work};
