//! A code of one size: the mother code behind the rate matching of TS 36.212 5.1.4.2.

use crate::interleaver::sub_block_interleaver;
use crate::trellis::{self, GENERATORS, MEMORY};

/// The longest block. The standard sets no limit, and no channel comes near this one.
const MAX_BLOCK_BITS: usize = 8192;

/// Why a code cannot be built or applied.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The block is too short to fill the shift register, or absurdly long.
    #[error("a tail-biting code takes {MEMORY} to {MAX_BLOCK_BITS} bits, not {0}")]
    BlockSize(usize),
    /// The codeword is shorter than the block.
    #[error("{k} bits do not fit in a codeword of {e} bits")]
    RateTooHigh {
        /// The block length asked for.
        k: usize,
        /// The codeword length asked for.
        e: usize,
    },
    /// An input does not have the code's length.
    #[error("expected {expected} bits, got {actual}")]
    Length {
        /// The code's length.
        expected: usize,
        /// The input's length.
        actual: usize,
    },
}

/// One output bit of the mother code: `d(stream)[step]`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CodedBit {
    /// The index into [`GENERATORS`].
    pub stream: usize,
    /// The index of the block bit that enters the encoder.
    pub step: usize,
}

/// The tail-biting code from `k` bits, CRC included, to `e` rate-matched bits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TailBitingCode {
    e: usize,
    buffer: Vec<CodedBit>,
}

impl TailBitingCode {
    /// Builds the code, or says why these sizes have none.
    pub fn new(k: usize, e: usize) -> Result<Self, Error> {
        if !(MEMORY..=MAX_BLOCK_BITS).contains(&k) {
            return Err(Error::BlockSize(k));
        }
        if e < k {
            return Err(Error::RateTooHigh { k, e });
        }
        let buffer = (0..GENERATORS.len())
            .flat_map(|stream| sub_block_interleaver(k).map(move |step| CodedBit { stream, step }))
            .collect();
        Ok(Self { e, buffer })
    }

    /// The block length.
    pub fn k(&self) -> usize {
        self.buffer.len() / GENERATORS.len()
    }

    /// The codeword length.
    pub fn e(&self) -> usize {
        self.e
    }

    /// What the `3 k` places of the circular buffer hold. Codeword bit `j` is place `j mod 3 k`.
    pub fn circular_buffer(&self) -> &[CodedBit] {
        &self.buffer
    }

    /// Encodes and rate-matches a block of `k` bits.
    pub fn encode(&self, block: &[bool]) -> Result<Vec<bool>, Error> {
        check_length(self.k(), block.len())?;
        let coded = trellis::encode(block);
        Ok(self.buffer.iter().cycle().take(self.e).map(|bit| coded[bit.step][bit.stream]).collect())
    }

    /// Turns `e` soft bits into the three of each step. Repeated bits add up, and punctured ones are 0.
    pub fn recover_rate(&self, soft_bits: &[f32]) -> Result<Vec<[f32; 3]>, Error> {
        check_length(self.e, soft_bits.len())?;
        let mut steps = vec![[0.0; 3]; self.k()];
        for (bit, value) in self.buffer.iter().cycle().zip(soft_bits) {
            steps[bit.step][bit.stream] += value;
        }
        Ok(steps)
    }

    /// The most likely block for `e` soft bits at any scale, where positive means 0.
    pub fn decode(&self, soft_bits: &[f32]) -> Result<Vec<bool>, Error> {
        Ok(trellis::decode(&self.recover_rate(soft_bits)?))
    }
}

fn check_length(expected: usize, actual: usize) -> Result<(), Error> {
    if expected == actual { Ok(()) } else { Err(Error::Length { expected, actual }) }
}
