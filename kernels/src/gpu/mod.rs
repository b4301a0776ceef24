//! The GPU back end: wgpu compute shaders, for Vulkan, Metal and DX12.
//!
//! [`decode`], [`encode`] and [`split`] cut their work into [`chunk`]s, and [`run`] takes those through
//! the device. A decode is four shaders: `recover`, then `polar` or `viterbi`, `check` and `fit`.

mod adapter;
mod chunk;
mod decode;
mod device;
mod encode;
mod fault;
mod kernel;
mod known_answer;
mod layout;
mod run;
mod slot;
mod split;
mod tables;

use std::fmt;
use std::sync::{Arc, Mutex};

pub use adapter::Adapter;
pub use fault::Fault;
pub use run::GpuProfile;

use self::device::Device;
use crate::{Backend, Error, Message, Sink, Work};

/// The back end on one adapter. Clones share the device, and threads may use it at the same time.
///
/// After one [`Error::Gpu`] the device is of no more use, and every call gives that error.
#[derive(Clone)]
pub struct Gpu {
    device: Arc<Device>,
    threads: usize,
    chunk_items: usize,
    profile: Option<Arc<Mutex<Option<GpuProfile>>>>,
    fault: Option<Fault>,
}

impl Gpu {
    /// Compiles the shaders for `adapter`, and checks them against a known answer.
    pub fn open(adapter: &'static Adapter) -> Result<Self, Error> {
        Self::open_with_fault(adapter, None)
    }

    /// Like [`open`](Self::open), on a device that is going to fail.
    #[doc(hidden)]
    pub fn open_with_fault(adapter: &'static Adapter, fault: Option<Fault>) -> Result<Self, Error> {
        let device = Arc::new(Device::open(adapter)?);
        fault.inspect(|fault| fault.before_known_answer(&device));
        let gpu = Self { device, threads: 0, chunk_items: usize::MAX, profile: None, fault: None };
        known_answer::check(&gpu)?;
        Ok(Self { fault, ..gpu })
    }

    /// The adapter that the shaders run on.
    pub fn adapter(&self) -> &'static Adapter {
        self.device.adapter
    }

    /// Hands findings to a sink on at most `threads` threads; 0 means all.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Submits about so many jobs, messages or payloads at a time, if the limits of a device allow as many.
    #[must_use]
    pub fn with_chunk_size(self, items: usize) -> Self {
        Self { chunk_items: items.max(1), ..self }
    }

    /// Adds the times of upload, compute and read-back to `profile`. The three then do not overlap.
    #[must_use]
    pub fn with_profile(self, profile: Arc<Mutex<Option<GpuProfile>>>) -> Self {
        Self { profile: Some(profile), ..self }
    }
}

impl Backend for Gpu {
    fn decode(&self, work: &Work<'_>, sink: Sink<'_>) -> Result<(), Error> {
        decode::decode(self, work, sink)
    }

    fn encode(&self, messages: &[Message<'_>], words: &mut [u64]) -> Result<(), Error> {
        encode::encode(self, messages, words)
    }
}

impl fmt::Debug for Gpu {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Gpu({})", self.adapter())
    }
}
