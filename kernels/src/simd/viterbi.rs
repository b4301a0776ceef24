//! The Viterbi decoder of [`crate::scalar::viterbi`], with a lane for each candidate.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::MAX_BLOCK_BITS;
use super::row::{Lanes, Row, rebase, shuffle};
use crate::Code;
use crate::scalar::viterbi::{MAX_OVERLAP, REBASE_INTERVAL, STATES, outputs, overlap};

/// A step's decisions: those of the states 8i to 8i + 7 in row i, the lowest state in the sign.
type Decisions = [Row; STATES / 8];

#[derive(Zeroable)]
pub(super) struct Buffers {
    scores: [[Row; STATES]; 2],
    decisions: [Decisions; MAX_BLOCK_BITS + MAX_OVERLAP],
}

/// For each butterfly, the coded bits of its branch from the even state with a new bit of 0. All
/// generators tap the oldest and the newest bit, so changing either inverts the three.
static BUTTERFLY_OUTPUTS: [[u8; 8]; STATES / 16] = {
    let mut table = [[0; 8]; STATES / 16];
    let mut butterfly = 0;
    while butterfly < STATES / 2 {
        table[butterfly / 8][butterfly % 8] = outputs(2 * butterfly) as u8;
        butterfly += 1;
    }
    table
};

/// Decodes `inputs`, three rows a step, into the signs of `block`.
#[simd]
pub(super) fn decode<S: Simd>(
    simd: S,
    code: &Code,
    inputs: &[Row],
    buffers: &mut Buffers,
    block: &mut [Row],
) {
    let (k, overlap) = (code.block_bits(), overlap(code));
    let [mut scores, mut next] = buffers.scores.each_mut();
    let decisions = &mut buffers.decisions[..k + overlap];
    scores.iter_mut().for_each(|score| score.store(Lanes::splat(simd, i8::MAX)));

    let steps = inputs.as_chunks().0.iter().cycle().skip(overlap.next_multiple_of(k) - overlap);
    for (time, soft_bits) in steps.take(k + 2 * overlap).enumerate() {
        let penalties = penalties(simd, soft_bits);
        match time.checked_sub(overlap) {
            None => add_compare_select::<S, false>(simd, &penalties, scores, next, &mut decisions[0]),
            Some(step) => add_compare_select::<S, true>(simd, &penalties, scores, next, &mut decisions[step]),
        }
        (scores, next) = (next, scores);
        if (time + 1) % REBASE_INTERVAL == 0 {
            let mut best = Lanes::splat(simd, i8::MIN);
            for score in scores.iter() {
                best = best.max(score.load(simd));
            }
            for score in scores.iter_mut() {
                score.store(rebase(score.load(simd), best));
            }
        }
    }
    trace_back(simd, best_state(simd, scores), decisions, block);
}

/// What each pattern of three coded bits adds to a score.
#[inline(always)]
fn penalties<S: Simd>(simd: S, soft_bits: &[Row; 3]) -> [Lanes<S>; 8] {
    let zero = Lanes::splat(simd, 0);
    let mut sums = [zero; 8];
    for (stream, row) in soft_bits.iter().enumerate() {
        let values = row.load(simd);
        for bits in 0..1 << stream {
            sums[bits | 1 << stream] = sums[bits].saturating_sub(values.max(zero));
            sums[bits] = sums[bits].saturating_add(values.min(zero));
        }
    }
    sums
}

#[inline(always)]
fn add_compare_select<S: Simd, const RECORD: bool>(
    simd: S,
    penalties: &[Lanes<S>; 8],
    scores: &[Row; STATES],
    next: &mut [Row; STATES],
    decisions: &mut Decisions,
) {
    for (octet, outputs) in BUTTERFLY_OUTPUTS.iter().enumerate() {
        let mut from_odd = [Lanes::splat(simd, 0); 2];
        for (butterfly, &bits) in (8 * octet..).zip(outputs) {
            let (even, odd) = (scores[2 * butterfly].load(simd), scores[2 * butterfly + 1].load(simd));
            let branches = [penalties[usize::from(bits & 7)], penalties[usize::from(!bits & 7)]];
            for bit in 0..2 {
                let (via_even, via_odd) =
                    (even.saturating_add(branches[bit]), odd.saturating_add(branches[1 - bit]));
                next[butterfly + bit * STATES / 2].store(via_even.max(via_odd));
                from_odd[bit] = from_odd[bit] + from_odd[bit] - via_odd.simd_gt(via_even).to_vector();
            }
        }
        if RECORD {
            decisions[octet].store(from_odd[0]);
            decisions[octet + STATES / 16].store(from_odd[1]);
        }
    }
}

#[inline(always)]
fn best_state<S: Simd>(simd: S, scores: &[Row; STATES]) -> Lanes<S> {
    let (mut best, mut best_score) = (Lanes::splat(simd, 0), scores[0].load(simd));
    for (state, score) in scores.iter().enumerate() {
        best = score.load(simd).simd_gt(best_score).select(Lanes::splat(simd, state as i8), best);
        best_score = best_score.max(score.load(simd));
    }
    best
}

#[inline(always)]
fn trace_back<S: Simd>(simd: S, mut states: Lanes<S>, decisions: &[Decisions], block: &mut [Row]) {
    let weights = Lanes::from_fn(simd, |lane| (0x80_u8 >> (lane % 8)) as i8);
    for (step, decisions) in decisions.iter().enumerate().rev() {
        if let Some(bit) = block.get_mut(step) {
            bit.store(states << 2);
        }
        let mut octets = decisions[0].load(simd);
        for (octet, row) in decisions.iter().enumerate().skip(1) {
            octets = states.simd_gt(8 * octet as i8 - 1).select(row.load(simd), octets);
        }
        let weight = shuffle(weights, states & 7);
        states = ((states + states) & (STATES as i8 - 1)) - (octets & weight).simd_eq(weight).to_vector();
    }
}
