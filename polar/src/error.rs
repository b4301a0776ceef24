use crate::PolarCode;

/// Why a code cannot be built or used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// K is outside the range of the input interleaver.
    #[error("a polar block has 1 to {max} bits, not {0} (TS 38.212 5.3.1.1)", max = PolarCode::MAX_K)]
    BlockSize(usize),
    /// E is beyond the limit of the specification.
    #[error("a polar codeword has at most {max} bits, not {0} (TS 38.212 5.4.1.3)", max = PolarCode::MAX_E)]
    CodewordSize(usize),
    /// The block does not fit the codeword.
    #[error(
        "impossible code: K = {k} bits of payload and CRC do not fit E = {e} coded bits (TS 38.212 5.3.1)"
    )]
    RateTooHigh {
        /// The bits of the block.
        k: usize,
        /// The bits of the codeword.
        e: usize,
    },
    /// An input has another length than the code needs.
    #[error("the code takes {expected} values, not {actual}")]
    Length {
        /// The length that the code needs.
        expected: usize,
        /// The length given.
        actual: usize,
    },
    /// The decoder has no such list size.
    #[error("this decoder cannot keep a list of {0}")]
    ListSize(usize),
    /// A soft bit is NaN or infinite.
    #[error("soft bit {0} is not a finite number")]
    NotFinite(usize),
}

pub(crate) fn check_length<T>(values: &[T], expected: usize) -> Result<(), Error> {
    let actual = values.len();
    if actual == expected { Ok(()) } else { Err(Error::Length { expected, actual }) }
}
