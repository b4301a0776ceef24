//! The Viterbi decoder of [`crate::scalar::viterbi`], with a lane for each candidate.
//!
//! It takes one native vector of lanes at a time, so that a step's eight penalties stay in registers.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::native::shift_in;
use super::row::{LANES, Row};
use crate::Code;
use crate::scalar::viterbi::{MAX_OVERLAP, REBASE_INTERVAL, STATES, outputs, overlap};

/// The vectors that a step's decisions take: those of the states 8i to 8i + 7 are in vector i, the lowest
/// state in the lowest bit.
const OCTETS: usize = STATES / 8;

/// Native vectors end to end, with room for the widest.
type Scores = [i8; STATES * LANES];

#[derive(Zeroable)]
pub(super) struct Buffers {
    scores: [[Row; STATES]; 2],
    decisions: [[Row; OCTETS]; Code::MAX_BLOCK_BITS + MAX_OVERLAP],
}

#[inline(always)]
fn load<S: Simd>(simd: S, vectors: &[i8], index: usize) -> S::i8s {
    S::i8s::from_slice(simd, &vectors[index * S::i8s::LEN..][..S::i8s::LEN])
}

#[inline(always)]
fn store<S: Simd>(vectors: &mut [i8], index: usize, vector: S::i8s) {
    vector.store_slice(&mut vectors[index * S::i8s::LEN..][..S::i8s::LEN]);
}

/// Decodes the first `lanes` of `inputs`, three rows a step, into the signs of `block`.
pub(super) fn decode<S: Simd>(
    simd: S,
    code: &Code,
    inputs: &[Row],
    lanes: usize,
    buffers: &mut Buffers,
    block: &mut [Row],
) {
    for part in 0..lanes.min(LANES).div_ceil(S::i8s::LEN) {
        decode_part(simd, code, inputs, part, buffers, block);
    }
}

#[simd]
fn decode_part<S: Simd>(
    simd: S,
    code: &Code,
    inputs: &[Row],
    part: usize,
    buffers: &mut Buffers,
    block: &mut [Row],
) {
    let (k, overlap, width) = (code.block_bits(), overlap(code), S::i8s::LEN);
    let part = part % (LANES / width);
    let [mut scores, mut next] = buffers.scores.each_mut().map(bytemuck::cast_mut::<_, Scores>);
    let decisions: &mut [i8] =
        &mut bytemuck::cast_slice_mut(&mut buffers.decisions)[..(k + overlap) * OCTETS * width];
    scores[..STATES * width].fill(i8::MAX);

    let steps = inputs.as_chunks().0.iter().cycle().skip(overlap.next_multiple_of(k) - overlap);
    for (time, soft_bits) in steps.take(k + 2 * overlap).enumerate() {
        let step = Step { simd, penalties: penalties(simd, soft_bits, part), scores };
        match time.checked_sub(overlap) {
            None => step.take(next, None),
            Some(index) => step.take(next, Some(&mut decisions[index * OCTETS * width..][..OCTETS * width])),
        }
        (scores, next) = (next, scores);
        if (time + 1) % REBASE_INTERVAL == 0 {
            rebase(simd, scores);
        }
    }

    let weights = S::i8s::from_fn(simd, |lane| (1_u8 << (lane % 8)) as i8);
    let mut states = best_state(simd, scores);
    for (step, decisions) in decisions.chunks_exact(OCTETS * width).enumerate().rev() {
        if let Some(bit) = block.get_mut(step) {
            store::<S>(&mut bit.0, part, states << 2);
        }
        let mut octets = load(simd, decisions, 0);
        for octet in 1..OCTETS {
            octets = states.simd_gt(8 * octet as i8 - 1).select(load(simd, decisions, octet), octets);
        }
        let weight = weights.swizzle_dyn_within_blocks((states & 7).to_bytes());
        states = ((states + states) & (STATES as i8 - 1)) - (octets & weight).simd_eq(weight).to_vector();
    }
}

/// What each pattern of three coded bits adds to a score.
#[inline(always)]
fn penalties<S: Simd>(simd: S, soft_bits: &[Row; 3], part: usize) -> [S::i8s; 8] {
    let mut sums = [S::i8s::splat(simd, 0); 8];
    for (stream, row) in soft_bits.iter().enumerate() {
        let values = load(simd, &row.0, part);
        for bits in 0..1 << stream {
            sums[bits | 1 << stream] = sums[bits].saturating_sub(values.max(0));
            sums[bits] = sums[bits].saturating_add(values.min(0));
        }
    }
    sums
}

/// One step of the trellis.
struct Step<'a, S: Simd> {
    simd: S,
    penalties: [S::i8s; 8],
    scores: &'a Scores,
}

/// A loop whose index the compiler knows in each round.
macro_rules! unroll {
    (for $index:ident in [$($value:literal),*] $body:block) => {
        $({
            const $index: usize = $value;
            $body
        })*
    };
}

impl<S: Simd> Step<'_, S> {
    #[inline(always)]
    fn take(&self, next: &mut Scores, mut decisions: Option<&mut [i8]>) {
        unroll!(for OCTET in [0, 1, 2, 3] {
            let mut from_odd = [S::i8s::splat(self.simd, 0); 2];
            unroll!(for INDEX in [0, 1, 2, 3, 4, 5, 6, 7] {
                self.butterfly::<{ 8 * OCTET + INDEX }>(next, &mut from_odd);
            });
            if let Some(decisions) = &mut decisions {
                store::<S>(decisions, OCTET, from_odd[0]);
                store::<S>(decisions, OCTET + OCTETS / 2, from_odd[1]);
            }
        });
    }

    /// From the states 2i and 2i + 1 to the states i and i + 32.
    #[inline(always)]
    fn butterfly<const I: usize>(&self, next: &mut Scores, from_odd: &mut [S::i8s; 2]) {
        let (even, odd) = (load(self.simd, self.scores, 2 * I), load(self.simd, self.scores, 2 * I + 1));
        // All generators tap the oldest and the newest bit, so changing either inverts the three outputs.
        let bits = const { outputs(2 * I) };
        let branches = [self.penalties[bits], self.penalties[bits ^ 7]];
        for bit in 0..2 {
            let (via_even, via_odd) =
                (even.saturating_add(branches[bit]), odd.saturating_add(branches[1 - bit]));
            store::<S>(next, I + bit * STATES / 2, via_even.max(via_odd));
            from_odd[bit] = shift_in::<S>(from_odd[bit], via_odd.simd_gt(via_even).to_vector());
        }
    }
}

/// Lifts the scores so that the best is 127.
#[inline(always)]
fn rebase<S: Simd>(simd: S, scores: &mut Scores) {
    let mut best = load(simd, scores, 0);
    for state in 1..STATES {
        best = best.max(load(simd, scores, state));
    }
    for state in 0..STATES {
        let lifted = load(simd, scores, state) + (best ^ i8::MAX);
        store::<S>(scores, state, lifted);
    }
}

#[inline(always)]
fn best_state<S: Simd>(simd: S, scores: &Scores) -> S::i8s {
    let (mut best, mut best_score) = (S::i8s::splat(simd, 0), load(simd, scores, 0));
    for state in 1..STATES {
        let score = load(simd, scores, state);
        best = score.simd_gt(best_score).select(S::i8s::splat(simd, state as i8), best);
        best_score = best_score.max(score);
    }
    best
}
