//! Choosing where the kernels run.

use std::fmt;
use std::str::FromStr;

use pdcch_kernels::{Cpu, Scalar};

use crate::{Error, InstructionSet};

/// Where the kernels run. All back ends give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU for batches that are large enough to gain, else the CPU.
    #[default]
    Auto,
    /// wgpu compute shaders.
    Gpu,
    /// SIMD on rayon's threads.
    Cpu,
    /// The plain reference, some hundred times slower.
    Scalar,
}

impl Backend {
    const ALL: [Self; 4] = [Self::Auto, Self::Gpu, Self::Cpu, Self::Scalar];

    /// The name used on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Gpu => "gpu",
            Self::Cpu => "cpu",
            Self::Scalar => "scalar",
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|backend| backend.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            Error::parameter(
                "backend",
                format!("{name:?} is none of {}", Self::ALL.map(Self::name).join(", ")),
            )
        })
    }
}

/// A back end with its settings, for a [`Decoder`](crate::Decoder) or an [`Encoder`](crate::Encoder).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Engine {
    backend: Backend,
    threads: usize,
    cpu: Cpu,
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

    pub(crate) fn thread_limit(&self) -> usize {
        self.threads
    }

    /// Does `work`, which is worth about `_paths` paths of a polar decoder. `work` may be called a second
    /// time, on another back end, and must then start afresh.
    pub(crate) fn run<T>(
        &self,
        _paths: usize,
        mut work: impl FnMut(&dyn pdcch_kernels::Backend) -> Result<T, pdcch_kernels::Error>,
    ) -> Result<T, Error> {
        let result = match self.backend {
            Backend::Auto | Backend::Cpu => work(&self.cpu),
            Backend::Scalar => work(&Scalar::new().with_threads(self.threads)),
            Backend::Gpu => return Err(Error::Backend("this build has no GPU back end".into())),
        };
        result.map_err(Error::from_kernels)
    }
}

impl From<Backend> for Engine {
    fn from(backend: Backend) -> Self {
        Self::new(backend)
    }
}
