//! The list decoder of [`polar_codes::fixed`], with a lane for each path of each candidate.
//!
//! No path is ever copied. A subtree leaves behind the shuffle that tells each path's earlier lane,
//! and its parent reads its own rows through that shuffle.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use polar_codes::PolarCode;

use super::list::List;
use super::row::{BLOCK, Lanes, Row, flip, signs};
use crate::schedule::{Codeword, Entry, Step};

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

/// Takes 64 candidates down to the first fork.
#[simd]
pub(super) fn descend<S: Simd>(simd: S, descent: &[Step], shared: &mut [Row]) {
    for &step in descent {
        if let Step::Enter { half, entry } = step {
            enter(simd, &mut List::<S, 1>::new(simd), shared, half.into(), entry);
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
    let (mut list, mut parents) = (List::<S, L>::new(simd), identity);

    if let Some(&Step::Fork { size, .. }) = steps.first() {
        for row in usize::from(size)..2 * usize::from(size) {
            tree[row].store(list.read(&shared[row], own_candidate));
        }
    }
    for &step in steps {
        match step {
            Step::Enter { half, entry } => enter(simd, &mut list, tree, half.into(), entry),
            Step::Right { half, left, shared: is_shared, then } => {
                left_parents[half.trailing_zeros() as usize].store(parents);
                let half = usize::from(half);
                let (below, above) = tree.split_at_mut(2 * half);
                let (rows, from) =
                    if is_shared { (&shared[2 * half..], own_candidate) } else { (&*above, parents) };
                let node = Parent { simd, a: &rows[..half], b: &rows[half..2 * half], from, sums, left };
                node.turn_right(&mut list, below, then);
            }
            Step::Frozen { size, at } => {
                for (index, row) in tree[size.into()..2 * usize::from(size)].iter().enumerate() {
                    list.charge_zero(row.load(simd), index);
                }
                list.rebase();
                sums[usize::from(at)] = Row::zeroed();
                parents = identity;
            }
            Step::Fork { size, at } => {
                let entry = &mut history[list.forks];
                let choices = list.fork(&tree[size.into()..2 * usize::from(size)]);
                entry.store(choices);
                sums[usize::from(at)].store(signs(choices));
                parents = choices & i8::MAX;
            }
            Step::Join { half, left, right } => {
                let start = usize::from(left.start + left.period - half);
                for index in 0..usize::from(half) {
                    let right = sums[row_of(right, index)].load(simd);
                    let sum = list.read(&sums[row_of(left, index)], parents) ^ right;
                    sums[(start + index) % MAX_N].store(sum);
                    sums[(start + usize::from(half) + index) % MAX_N].store(right);
                }
                parents = list.read(&left_parents[half.trailing_zeros() as usize], parents);
            }
        }
    }

    let mut lanes = identity;
    for (choices, &position) in history.iter().zip(interleaver).rev() {
        let choices = list.read(choices, lanes);
        block[position].store(choices);
        lanes = choices & i8::MAX;
    }
    Row(list.scores.to_array())
}

/// The row of the partial sums with bit `index` of `codeword`. The last modulo only spares a check.
#[inline(always)]
fn row_of(codeword: Codeword, index: usize) -> usize {
    (usize::from(codeword.start) + (index & usize::from(codeword.period - 1))) % MAX_N
}

#[inline(always)]
fn f<S: Simd>(simd: S, a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    a.min(b).max(Lanes::splat(simd, 0).saturating_sub(a.max(b)))
}

/// Row `index` of the right child of a node whose left child is frozen.
#[inline(always)]
fn past_frozen<S: Simd, const L: usize>(
    simd: S,
    list: &mut List<S, L>,
    a: Lanes<S>,
    b: Lanes<S>,
    index: usize,
) -> Lanes<S> {
    list.charge_zero(f(simd, a, b), index);
    b.saturating_add(a)
}

#[inline(always)]
fn enter<S: Simd, const L: usize>(
    simd: S,
    list: &mut List<S, L>,
    tree: &mut [Row],
    half: usize,
    entry: Entry,
) {
    let (child, node) = tree[half..4 * half].split_at_mut(half);
    let rows = node[..half].iter().zip(&node[half..]).zip(child);
    match entry {
        Entry::Left => {
            for ((a, b), child) in rows {
                child.store(f(simd, a.load(simd), b.load(simd)));
            }
        }
        Entry::PastFrozen => {
            for (index, ((a, b), child)) in rows.enumerate() {
                child.store(past_frozen(simd, list, a.load(simd), b.load(simd), index));
            }
            list.rebase();
        }
    }
}

/// A node whose left child is decoded.
struct Parent<'a, S: Simd> {
    simd: S,
    /// The halves of its soft bits, and the lanes that the paths read them in.
    a: &'a [Row],
    b: &'a [Row],
    from: Lanes<S>,
    sums: &'a [Row; MAX_N],
    left: Codeword,
}

impl<S: Simd> Parent<'_, S> {
    /// Row `index` of the right child.
    #[inline(always)]
    fn g<const L: usize>(&self, list: &List<S, L>, index: usize) -> Lanes<S> {
        let flips = self.sums[row_of(self.left, index)].load(self.simd);
        list.read(&self.b[index], self.from).saturating_add(flip(list.read(&self.a[index], self.from), flips))
    }

    /// `below` is the tree up to this node's rows.
    #[inline(always)]
    fn turn_right<const L: usize>(&self, list: &mut List<S, L>, below: &mut [Row], then: Option<Entry>) {
        let (half, quarter) = (self.a.len(), self.a.len() / 2);
        let (grandchild, child) = below[quarter..2 * half].split_at_mut(half - quarter);
        match then {
            None => {
                for (index, child) in child.iter_mut().enumerate() {
                    child.store(self.g(list, index));
                }
            }
            Some(Entry::Left) => {
                let (low, high) = child.split_at_mut(quarter);
                for (index, ((low, high), grandchild)) in low.iter_mut().zip(high).zip(grandchild).enumerate()
                {
                    let (a, b) = (self.g(list, index), self.g(list, quarter + index));
                    low.store(a);
                    high.store(b);
                    grandchild.store(f(self.simd, a, b));
                }
            }
            // The child is never read again.
            Some(Entry::PastFrozen) => {
                for (index, grandchild) in grandchild.iter_mut().enumerate() {
                    let (a, b) = (self.g(list, index), self.g(list, quarter + index));
                    grandchild.store(past_frozen(self.simd, list, a, b, index));
                }
                list.rebase();
            }
        }
    }
}
