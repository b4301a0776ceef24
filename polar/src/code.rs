//! Code construction: TS 38.212 5.3.1 and the frozen set of 5.4.1.1.

use crate::tables::{INPUT_INTERLEAVER, RELIABILITY_ORDER, SUB_BLOCK_ORDER};
use crate::{Error, RateMatching};

const MIN_LOG_N: u32 = 5;
const MAX_LOG_N: u32 = 9;

/// The code that takes a block of K bits (payload and CRC) to a codeword of E bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PolarCode {
    e: usize,
    rate_matching: RateMatching,
    frozen: Vec<bool>,
    interleaver: Vec<usize>,
}

impl PolarCode {
    /// The largest block.
    pub const MAX_K: usize = INPUT_INTERLEAVER.len();
    /// The largest mother code.
    pub const MAX_N: usize = 1 << MAX_LOG_N;
    /// The longest codeword.
    pub const MAX_E: usize = 8192;

    /// Constructs the code for blocks of `k` bits and codewords of `e` bits.
    pub fn new(k: usize, e: usize) -> Result<Self, Error> {
        if !(1..=Self::MAX_K).contains(&k) {
            return Err(Error::BlockSize(k));
        }
        if e > Self::MAX_E {
            return Err(Error::CodewordSize(e));
        }
        if k > e {
            return Err(Error::RateTooHigh { k, e });
        }
        let n = mother_length(k, e);
        let rate_matching = RateMatching::choose(k, e, n);
        let frozen = frozen_set(k, e, n, rate_matching).ok_or(Error::RateTooHigh { k, e })?;
        let unused = Self::MAX_K - k;
        let interleaver =
            INPUT_INTERLEAVER.iter().filter_map(|&m| usize::from(m).checked_sub(unused)).collect();
        Ok(Self { e, rate_matching, frozen, interleaver })
    }

    /// K, the bits of a block.
    pub fn k(&self) -> usize {
        self.interleaver.len()
    }

    /// N, the length of the mother code.
    pub fn n(&self) -> usize {
        self.frozen.len()
    }

    /// E, the bits of a codeword.
    pub fn e(&self) -> usize {
        self.e
    }

    /// How N bits become E.
    pub fn rate_matching(&self) -> RateMatching {
        self.rate_matching
    }

    /// For each of the N encoder inputs, whether it is frozen to zero.
    pub fn frozen(&self) -> &[bool] {
        &self.frozen
    }

    /// Π: for each input that is not frozen, in order, the bit of the block that it carries.
    pub fn interleaver(&self) -> &[usize] {
        &self.interleaver
    }

    /// The block whose interleaved bits are `decisions`.
    pub(crate) fn deinterleave(&self, decisions: &[bool]) -> Vec<bool> {
        let mut block = vec![false; self.k()];
        for (&bit, &position) in decisions.iter().zip(&self.interleaver) {
            block[position] = bit;
        }
        block
    }
}

fn mother_length(k: usize, e: usize) -> usize {
    let ceil_log2 = |value: usize| value.next_power_of_two().ilog2();
    let just_above_a_power = 16 * e <= 9 * e.next_power_of_two();
    let n1 = ceil_log2(e) - u32::from(just_above_a_power && 16 * k < 9 * e);
    let n2 = ceil_log2(8 * k);
    1 << n1.min(n2).clamp(MIN_LOG_N, MAX_LOG_N)
}

/// J(i): the mother-code bit at place `i` of the circular buffer.
pub(crate) fn sub_block_interleaver(i: usize, n: usize) -> usize {
    let sub_block = n / SUB_BLOCK_ORDER.len();
    usize::from(SUB_BLOCK_ORDER[i / sub_block]) * sub_block + i % sub_block
}

/// `None` if rate matching leaves fewer than `k` inputs.
fn frozen_set(k: usize, e: usize, n: usize, rate_matching: RateMatching) -> Option<Vec<bool>> {
    let mut barred = vec![false; n];
    let not_sent = match rate_matching {
        RateMatching::Repetition => 0..0,
        RateMatching::Shortening => e..n,
        RateMatching::Puncturing => {
            let weakened =
                if 4 * e >= 3 * n { (3 * n - 2 * e).div_ceil(4) } else { (9 * n - 4 * e).div_ceil(16) };
            barred[..weakened].fill(true);
            0..n - e
        }
    };
    not_sent.for_each(|i| barred[sub_block_interleaver(i, n)] = true);

    let mut usable = RELIABILITY_ORDER.iter().rev().map(|&i| usize::from(i)).filter(|&i| i < n && !barred[i]);
    let mut frozen = vec![true; n];
    for _ in 0..k {
        frozen[usable.next()?] = false;
    }
    Some(frozen)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mother_lengths_of_the_aggregation_levels() {
        let lengths = [1, 2, 4, 8, 16].map(|level| PolarCode::new(64, 108 * level).unwrap().n());
        assert_eq!(lengths, [128, 256, 512, 512, 512]);
        assert_eq!(PolarCode::new(40, 144).unwrap().n(), 128);
        assert_eq!(PolarCode::new(81, 144).unwrap().n(), 256);
    }

    #[test]
    fn impossible_codes_are_refused() {
        assert_eq!(PolarCode::new(109, 108), Err(Error::RateTooHigh { k: 109, e: 108 }));
        assert_eq!(PolarCode::new(165, 432), Err(Error::BlockSize(165)));
        assert_eq!(PolarCode::new(0, 0), Err(Error::BlockSize(0)));
        assert_eq!(PolarCode::new(64, 9000), Err(Error::CodewordSize(9000)));
    }
}
