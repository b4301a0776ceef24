//! What can go wrong with a recording.

use std::{io, path::Path};

/// Why a recording could not be opened or decoded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading failed.
    #[error("cannot read {name}: {cause}")]
    #[non_exhaustive]
    Io {
        /// The file or stream.
        name: String,
        /// What the system said.
        cause: io::Error,
    },
    /// Neither the file nor the caller says how to read the samples.
    #[error("{name} does not state its {}", missing(*datatype, *sample_rate))]
    #[non_exhaustive]
    Missing {
        /// The file or stream.
        name: String,
        /// Whether the datatype is missing.
        datatype: bool,
        /// Whether the sample rate is missing.
        sample_rate: bool,
    },
    /// The file or its metadata is malformed or contradictory.
    #[error("{0}")]
    Recording(String),
    /// The configuration is malformed, or does not fit the recording.
    #[error("{0}")]
    Config(String),
    /// The channel decoder failed.
    #[error("the decoder failed: {0}")]
    Decoder(String),
}

fn missing(datatype: bool, sample_rate: bool) -> &'static str {
    match (datatype, sample_rate) {
        (true, true) => "datatype and sample rate",
        (true, false) => "datatype",
        (false, _) => "sample rate",
    }
}

impl Error {
    pub(crate) fn io(path: &Path) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::Io { name: path.display().to_string(), cause }
    }

    /// Adds the name of the file to a message that lacks it.
    pub(crate) fn within(self, name: &str) -> Self {
        match self {
            Self::Recording(cause) => Self::Recording(format!("{name}: {cause}")),
            Self::Config(cause) => Self::Config(format!("{name}: {cause}")),
            other => other,
        }
    }

    pub(crate) fn decoder(cause: impl ToString) -> Self {
        Self::Decoder(cause.to_string())
    }
}
