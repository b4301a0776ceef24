//! The wrap-around Viterbi decoder in 8-bit arithmetic, ties included.
//!
//! All states start equal, some way before step 0 of the circular trellis. The decoder runs the same
//! way past the end, and traces back from the best state (the lowest of equals).
//!
//! A state is the last six bits, the newest in bit 5. Its score is 127 less its distance behind the best
//! state, and saturates at −128.

use std::array;

use pdcch_tbcc::{GENERATORS, MEMORY};

use crate::Code;

pub(crate) const STATES: usize = 1 << MEMORY;
/// Scores are rebased on the best state after every so many steps.
pub(crate) const REBASE_INTERVAL: usize = 8;

/// The received bits that it takes to forget the start, or to settle a decision.
const OVERLAP_BITS: usize = 108;
pub(crate) const MAX_OVERLAP: usize = OVERLAP_BITS.next_multiple_of(REBASE_INTERVAL);

/// The steps taken before and after the block. A punctured code needs more.
pub(crate) fn overlap(code: &Code) -> usize {
    (OVERLAP_BITS * code.block_bits()).div_ceil(code.distinct_bits()).next_multiple_of(REBASE_INTERVAL)
}

/// The coded bits, stream s in bit s, for a register with the new bit above the old state.
pub(crate) const fn outputs(register: usize) -> usize {
    let (mut bits, mut stream) = (0, 0);
    while stream < GENERATORS.len() {
        bits |= ((register & GENERATORS[stream] as usize).count_ones() as usize & 1) << stream;
        stream += 1;
    }
    bits
}

/// What sending `bits` adds to a score: minus the magnitudes of the soft bits that disagree.
fn penalty(soft_bits: &[i8], bits: usize) -> i8 {
    let signed =
        |(stream, &value): (usize, &i8)| if bits >> stream & 1 == 1 { value.saturating_neg() } else { value };
    soft_bits.iter().enumerate().map(signed).fold(0, |sum, value| sum.saturating_add(value.min(0)))
}

pub(super) fn decode(code: &Code, scaled: &[i8]) -> Vec<bool> {
    let mut inputs = vec![0; code.period()];
    for (&value, &input) in scaled.iter().zip(&code.input_of) {
        inputs[usize::from(input)] = value;
    }
    let (k, overlap) = (code.block_bits(), overlap(code));
    let mut scores = [i8::MAX; STATES];
    let mut from_odd: Vec<[bool; STATES]> = Vec::new();
    let first_step = overlap.next_multiple_of(k) - overlap;
    for (time, soft_bits) in inputs.chunks(3).cycle().skip(first_step).take(k + 2 * overlap).enumerate() {
        let penalties: [i8; 8] = array::from_fn(|bits| penalty(soft_bits, bits));
        let via = |register: usize| scores[register % STATES].saturating_add(penalties[outputs(register)]);
        from_odd.push(array::from_fn(|state| via(2 * state + 1) > via(2 * state)));
        scores = array::from_fn(|state| via(2 * state).max(via(2 * state + 1)));
        if (time + 1) % REBASE_INTERVAL == 0 {
            let best = scores.into_iter().max().unwrap_or(i8::MAX);
            scores = scores.map(|score| score.wrapping_sub(best).wrapping_add(i8::MAX));
        }
    }
    let mut state = (0..STATES).rev().max_by_key(|&state| scores[state]).unwrap_or(0);
    let mut bits = vec![false; from_odd.len()];
    for (bit, from_odd) in bits.iter_mut().zip(&from_odd).rev() {
        *bit = state >= STATES / 2;
        state = 2 * state % STATES + usize::from(from_odd[state]);
    }
    bits[overlap..overlap + k].to_vec()
}
