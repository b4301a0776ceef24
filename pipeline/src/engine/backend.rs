use std::fmt;
use std::str::FromStr;

use crate::Error;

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
