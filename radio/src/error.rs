//! What can go wrong with a recording.

use std::io;

/// Why a recording could not be opened or decoded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading failed.
    #[error("cannot read {name}: {cause}")]
    Io {
        /// The file or stream.
        name: String,
        /// What the system said.
        cause: io::Error,
    },
    /// The metadata is missing, malformed or contradictory.
    #[error("{0}")]
    Recording(String),
    /// The configuration is malformed, or does not fit the recording.
    #[error("{0}")]
    Config(String),
    /// The channel decoder failed.
    #[error("the decoder failed: {0}")]
    Decoder(String),
}

impl Error {
    pub(crate) fn decoder(cause: impl ToString) -> Self {
        Self::Decoder(cause.to_string())
    }
}
