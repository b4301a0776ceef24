//! Choosing where the kernels run.

mod backend;
#[cfg_attr(not(feature = "gpu"), path = "no_gpu.rs")]
mod gpu;

use pdcch_kernels::{Cpu, Scalar};

pub use self::backend::Backend;
use crate::{Error, InstructionSet};

/// What the kernels return.
type Outcome<T> = Result<T, pdcch_kernels::Error>;

/// A back end with its settings, for a [`Decoder`](crate::Decoder) or an [`Encoder`](crate::Encoder).
///
/// Engines are cheap to make: a GPU is opened when it is first needed, and shared by all of them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Engine {
    backend: Backend,
    threads: usize,
    cpu: Cpu,
    #[cfg(feature = "gpu")]
    gpu: gpu::Settings,
}

impl Engine {
    /// An engine that uses all threads of the rayon pool that it is called in.
    pub fn new(backend: Backend) -> Self {
        Self { backend, ..Self::default() }
    }

    /// Uses at most this many threads; 0 means all.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, cpu: self.cpu.with_threads(threads), ..self }
    }

    /// Uses this instruction set on the CPU, and not the best one.
    pub fn instruction_set(self, instruction_set: InstructionSet) -> Self {
        Self { cpu: self.cpu.with_instruction_set(instruction_set), ..self }
    }

    pub(crate) fn backend(&self) -> Backend {
        self.backend
    }

    pub(crate) fn thread_limit(&self) -> usize {
        self.threads
    }

    /// Does `work`, which is worth about `paths` paths of a polar decoder. `work` may be called a second
    /// time, on another back end, and must then start afresh.
    pub(crate) fn run<T>(
        &self,
        paths: usize,
        mut work: impl FnMut(&dyn pdcch_kernels::Backend) -> Outcome<T>,
    ) -> Result<T, Error> {
        let outcome = match self.backend {
            Backend::Auto => self.run_automatically(paths, work),
            Backend::Gpu => self.run_on_gpu(work),
            Backend::Cpu => work(&self.cpu),
            Backend::Scalar => work(&Scalar::new().with_threads(self.threads)),
        };
        outcome.map_err(Error::from_kernels)
    }
}

impl From<Backend> for Engine {
    fn from(backend: Backend) -> Self {
        Self::new(backend)
    }
}
