use crate::Channel;

/// What can go wrong.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The channel has no payloads of this size.
    #[error("{channel} payloads have {} to {} bits, not {bits}", channel.payload_bits().start(), channel.payload_bits().end())]
    #[non_exhaustive]
    PayloadSize {
        /// The channel.
        channel: Channel,
        /// The size asked for.
        bits: usize,
    },
    /// The channel has no codewords of this size.
    #[error("wrong number of coded bits: {channel} has {}, not {bits}", channel.codeword_sizes())]
    #[non_exhaustive]
    CodewordSize {
        /// The channel.
        channel: Channel,
        /// The size asked for.
        bits: usize,
    },
    /// Payload and CRC do not fit the codeword.
    #[error("impossible code: K = {k} bits of payload and CRC do not fit E = {e} coded bits")]
    #[non_exhaustive]
    RateTooHigh {
        /// The bits of payload and CRC.
        k: usize,
        /// The coded bits.
        e: usize,
    },
    /// The pool is shorter than the batch needs.
    #[error("the candidates reach to soft bit {needed}, but there are only {available}")]
    #[non_exhaustive]
    PoolTooShort {
        /// The end of the furthest candidate.
        needed: usize,
        /// The length of the pool.
        available: usize,
    },
    /// A candidate has a soft bit that is NaN or infinite.
    #[error("soft bit {index} is NaN or infinite")]
    #[non_exhaustive]
    NotFinite {
        /// Its index in the pool.
        index: usize,
    },
    /// A parameter has a value that the specification or this library does not allow.
    #[error("{parameter}: {reason}")]
    #[non_exhaustive]
    Parameter {
        /// The parameter, by its name in the specification where it has one.
        parameter: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// A DCI format cannot be laid out, or a payload does not fit it.
    #[error(transparent)]
    Dci(#[from] pdcch_dci::Error),
    /// The back end is missing or has failed.
    #[error("{0}")]
    Backend(String),
    /// The output of a stream has been dropped.
    #[error("nobody receives the stream's results any more")]
    StreamClosed,
}

impl Error {
    pub(crate) fn parameter(parameter: &'static str, reason: impl Into<String>) -> Self {
        Self::Parameter { parameter, reason: reason.into() }
    }

    pub(crate) fn from_kernels(error: pdcch_kernels::Error) -> Self {
        match error {
            pdcch_kernels::Error::RateTooHigh { k, e } => Self::RateTooHigh { k, e },
            other => Self::Backend(other.to_string()),
        }
    }
}

/// Fails with the `reason` unless `valid`.
pub(crate) fn require(
    valid: bool,
    parameter: &'static str,
    reason: impl FnOnce() -> String,
) -> Result<(), Error> {
    if valid { Ok(()) } else { Err(Error::parameter(parameter, reason())) }
}
