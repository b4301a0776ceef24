use crate::Code;

/// Why a code cannot be built, or a back end cannot do its work.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The payload is empty or too long.
    #[error("a payload has 1 to {max} bits, not {0}", max = Code::MAX_PAYLOAD_BITS)]
    PayloadSize(usize),
    /// The codeword is too long.
    #[error("a codeword has at most {max} bits, not {0}", max = Code::MAX_CODED_BITS)]
    CodewordSize(usize),
    /// Payload and CRC do not fit the codeword.
    #[error("impossible code: K = {k} bits of payload and CRC do not fit E = {e} coded bits")]
    RateTooHigh {
        /// The bits of payload and CRC.
        k: usize,
        /// The coded bits.
        e: usize,
    },

    /// The parts of the work do not fit together.
    #[error("inconsistent work: {0}")]
    Inconsistent(&'static str),
    /// A GPU is missing or has failed.
    #[error("{0}")]
    Gpu(String),
}
