//! The list decoder of [`polar_codes::fixed`], with a lane for each path of each candidate.
//!
//! No path is ever copied. A subtree leaves behind the shuffle that tells each path's earlier lane,
//! and its parent reads its own rows through that shuffle.
//!
//! A path's score is 127 less its metric, so that signed saturation serves for both.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use polar_codes::PolarCode;
use polar_codes::fixed::RUN;

use super::row::{BLOCK, LANES, Lanes, Row, flip, rebase, shuffle, signs};
use crate::schedule::Step;

const MAX_N: usize = PolarCode::MAX_N;

#[derive(Zeroable)]
pub(super) struct Buffers {
    tree: [Row; MAX_N],
    /// −1 for a one.
    sums: [Row; MAX_N],
    /// For each size of node, the shuffle that the left child left behind.
    left_parents: [Row; MAX_N.ilog2() as usize],
    /// For each fork, each path's earlier lane, with the decided bit in the sign.
    history: [Row; PolarCode::MAX_K],
}

#[inline(always)]
fn f<S: Simd>(simd: S, a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    a.min(b).max(Lanes::splat(simd, 0).saturating_sub(a.max(b)))
}

/// A node's left and right rows, and the rows of its child.
#[inline(always)]
fn node(tree: &mut [Row], half: u16) -> (&[Row], &[Row], &mut [Row]) {
    let half = usize::from(half);
    let (child, parent) = tree[half..4 * half].split_at_mut(half);
    let (left, right) = parent.split_at(half);
    (left, right, child)
}

#[inline(always)]
fn to_left<S: Simd>(simd: S, tree: &mut [Row], half: u16) {
    let (left, right, child) = node(tree, half);
    for ((a, b), child) in left.iter().zip(right).zip(child) {
        child.store(f(simd, a.load(simd), b.load(simd)));
    }
}

#[inline(always)]
fn to_right_of_zeros<S: Simd>(simd: S, tree: &mut [Row], half: u16) {
    let (left, right, child) = node(tree, half);
    for ((a, b), child) in left.iter().zip(right).zip(child) {
        child.store(b.load(simd).saturating_add(a.load(simd)));
    }
}

/// Takes 64 candidates down to the first fork.
#[simd]
pub(super) fn descend<S: Simd>(simd: S, descent: &[Step], shared: &mut [Row]) {
    for &step in descent {
        match step {
            Step::Left { half } => to_left(simd, shared, half),
            Step::PastFrozen { half } => to_right_of_zeros(simd, shared, half),
            _ => {}
        }
    }
}

/// Decodes the 64 / `L` candidates of one pass into `block`, and returns the paths' scores.
#[simd]
pub(super) fn decode<S: Simd, const L: usize>(
    simd: S,
    steps: &[Step],
    interleaver: &[usize],
    pass: usize,
    shared: &[Row],
    buffers: &mut Buffers,
    block: &mut [Row],
) -> Row {
    let Buffers { tree, sums, left_parents, history } = buffers;
    let identity = Row::IDENTITY.load(simd);
    let own_candidate = (identity >> L.ilog2()) + (pass * BLOCK / L) as i8;
    let mut list = List::<S, L> { simd, scores: Lanes::splat(simd, i8::MAX), forks: 0 };
    let mut parents = identity;

    if let Some(&Step::Fork { size, .. }) = steps.first() {
        for row in usize::from(size)..2 * usize::from(size) {
            tree[row].store(list.read(&shared[row], own_candidate));
        }
    }
    for &step in steps {
        match step {
            Step::Left { half } => to_left(simd, tree, half),
            Step::Right { half, at, shared: is_shared } => {
                let half = usize::from(half);
                let (below, above) = tree.split_at_mut(2 * half);
                let (rows, from) =
                    if is_shared { (&shared[2 * half..], own_candidate) } else { (&*above, parents) };
                let (left, right) = rows[..2 * half].split_at(half);
                let inputs = left.iter().zip(right).zip(&sums[usize::from(at)..]);
                for (((a, b), sum), child) in inputs.zip(&mut below[half..]) {
                    child.store(list.read(b, from).saturating_add(flip(list.read(a, from), sum.load(simd))));
                }
                left_parents[half.trailing_zeros() as usize].store(parents);
            }
            Step::PastFrozen { half } if L == 1 => to_right_of_zeros(simd, tree, half),
            Step::PastFrozen { half } => {
                let (left, right, child) = node(tree, half);
                for (index, ((a, b), child)) in left.iter().zip(right).zip(child).enumerate() {
                    let (a, b) = (a.load(simd), b.load(simd));
                    child.store(b.saturating_add(a));
                    list.charge_zero(f(simd, a, b), index);
                }
                list.rebase();
            }
            Step::Frozen { size, at } => {
                let size = usize::from(size);
                for (index, (row, sum)) in tree[size..2 * size].iter().zip(&mut sums[at.into()..]).enumerate()
                {
                    list.charge_zero(row.load(simd), index);
                    *sum = Row::zeroed();
                }
                list.rebase();
                parents = identity;
            }
            Step::Fork { size, at } => {
                let size = usize::from(size);
                let entry = &mut history[list.forks];
                let choices = list.fork(&tree[size..2 * size]);
                entry.store(choices);
                parents = choices & i8::MAX;
                for sum in &mut sums[at.into()..][..size] {
                    sum.store(signs(choices));
                }
            }
            Step::Join { half, at } => {
                let (left, right) = sums[at.into()..].split_at_mut(half.into());
                for (left, right) in left.iter_mut().zip(right) {
                    left.store(list.read(left, parents) ^ right.load(simd));
                }
                parents = list.read(&left_parents[half.trailing_zeros() as usize], parents);
            }
            Step::Mirror { half, at } => {
                let (left, right) = sums[at.into()..].split_at_mut(half.into());
                left.copy_from_slice(&right[..half.into()]);
            }
        }
    }

    let mut lanes = identity;
    for (choices, &position) in history.iter().zip(interleaver).rev() {
        let choices = list.read(choices, lanes);
        block[position].store(choices);
        lanes = choices & i8::MAX;
    }
    let mut scores = Row([0; LANES]);
    scores.store(list.scores);
    scores
}

/// The lists of 64 / `L` candidates, side by side.
struct List<S: Simd, const L: usize> {
    simd: S,
    scores: Lanes<S>,
    forks: usize,
}

impl<S: Simd, const L: usize> List<S, L> {
    /// Gives each path the value in the lane that `from` names.
    #[inline(always)]
    fn read(&self, row: &Row, from: Lanes<S>) -> Lanes<S> {
        if L == 1 { row.load(self.simd) } else { shuffle(row.load(self.simd), from) }
    }

    /// Gives slot p the value of slot p XOR `distance`.
    #[inline(always)]
    fn exchange(&self, values: Lanes<S>, distance: usize) -> Lanes<S> {
        shuffle(values, Row::IDENTITY.load(self.simd) ^ distance as i8)
    }

    #[inline(always)]
    fn rebase(&mut self) {
        let mut best = self.scores;
        for bit in 0..L.ilog2() {
            best = best.max(self.exchange(best, 1 << bit));
        }
        self.scores = rebase(self.scores, best);
    }

    /// Charges the paths for deciding row `index` of a frozen node as zero.
    #[inline(always)]
    fn charge_zero(&mut self, soft_bits: Lanes<S>, index: usize) {
        if index > 0 && index.is_multiple_of(RUN) {
            self.rebase();
        }
        self.scores = self.scores.saturating_add(soft_bits.min(0));
    }

    /// Decides a repetition node. Returns each path's earlier lane, with its bit in the sign.
    #[inline(always)]
    fn fork(&mut self, rows: &[Row]) -> Lanes<S> {
        let identity = Row::IDENTITY.load(self.simd);
        let (mut with_zero, mut with_one) = (self.scores, self.scores);
        for row in rows {
            with_zero = with_zero.saturating_add(row.load(self.simd).min(0));
            with_one = with_one.saturating_sub(row.load(self.simd).max(0));
        }
        let filling = self.forks < L.ilog2() as usize;
        let ones =
            if filling { (identity & 1 << self.forks).simd_gt(0) } else { with_one.simd_gt(with_zero) };
        let mut kept = identity | ones.to_vector() & i8::MIN;
        if filling {
            self.scores = ones.select(with_one, with_zero);
        } else {
            self.scores = with_zero.max(with_one);
            let (mut spare, mut spare_scores) = (kept ^ i8::MIN, with_zero.min(with_one));
            for round in 1..L {
                // The spares stay where the last round put them.
                spare = self.exchange(spare, round ^ (round - 1));
                spare_scores = self.exchange(spare_scores, round ^ (round - 1));
                let swap = spare_scores.simd_gt(self.scores);
                (kept, spare) = (swap.select(spare, kept), swap.select(kept, spare));
                (self.scores, spare_scores) = (self.scores.max(spare_scores), self.scores.min(spare_scores));
            }
        }
        // A single soft bit costs the best path nothing.
        if rows.len() > 1 {
            self.rebase();
        }
        self.forks += 1;
        kept
    }
}
