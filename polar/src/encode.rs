use crate::error::check_length;
use crate::{Error, PolarCode};

impl PolarCode {
    /// Interleaves, encodes and rate-matches a block of K bits to a codeword of E bits.
    pub fn encode(&self, block: &[bool]) -> Result<Vec<bool>, Error> {
        check_length(block, self.k())?;
        let mut bits = vec![false; self.n()];
        let inputs = bits.iter_mut().zip(self.frozen()).filter(|(_, frozen)| !**frozen);
        for ((input, _), &position) in inputs.zip(self.interleaver()) {
            *input = block[position];
        }
        transform(&mut bits);
        Ok(self.transmission_order().cycle().take(self.e()).map(|position| bits[position]).collect())
    }
}

/// Multiplies by G_N, which is its own inverse.
pub(crate) fn transform(bits: &mut [bool]) {
    if bits.len() > 1 {
        let (left, right) = bits.split_at_mut(bits.len() / 2);
        transform(left);
        transform(right);
        left.iter_mut().zip(right).for_each(|(left, right)| *left ^= *right);
    }
}
