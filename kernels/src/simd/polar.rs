//! The list decoder of [`polar_codes::fixed`], with a lane for each path of each candidate.
//!
//! No path is ever copied. A subtree leaves behind the shuffle that tells each path's earlier lane,
//! and its parent reads its own rows through that shuffle.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use polar_codes::PolarCode;
use polar_codes::fixed::RUN;

use super::list::{Decided, History, List};
use super::octet::{self, Octet, f, g, past_frozen};
use super::row::{BLOCK, Lanes, Row};
use crate::schedule::{Codeword, Entry, OCTET, Schedule, Step};

pub(super) const MAX_OCTETS: usize = PolarCode::MAX_N / OCTET;

#[derive(Zeroable)]
pub(super) struct Buffers {
    tree: [Octet; MAX_OCTETS],
    /// Eight partial sums in each lane, the first in the sign.
    sums: [Row; MAX_OCTETS],
    /// For each size of node, the shuffle that the left child left behind.
    left_parents: [Row; MAX_OCTETS.ilog2() as usize],
    history: History,
}

/// Takes 64 candidates down to the first leaf.
#[simd]
pub(super) fn descend<S: Simd>(simd: S, schedule: &Schedule, shared: &mut [Octet], buffers: &mut Buffers) {
    for &step in &schedule.descent {
        if let Step::Enter { half, entry } = step {
            enter(
                &mut List::<S, 1>::new(simd, &schedule.forks, &mut buffers.history),
                shared,
                half.into(),
                entry,
            );
        }
    }
}

/// Decodes the 64 / `L` candidates of one pass into `block`, and returns the paths' scores.
#[simd]
pub(super) fn decode<S: Simd, const L: usize>(
    simd: S,
    schedule: &Schedule,
    interleaver: &[usize],
    pass: usize,
    shared: &[Octet],
    buffers: &mut Buffers,
    block: &mut [Row],
) -> Row {
    let Buffers { tree, sums, left_parents, history } = buffers;
    let (identity, follow) = (Row::IDENTITY.load(simd), List::<S, L>::follow);
    let own_candidate = (identity >> L.ilog2()) + (pass * BLOCK / L) as i8;
    let (mut list, mut parents) = (List::<S, L>::new(simd, &schedule.forks, history), identity);

    let leaf = schedule.first_leaf..2 * schedule.first_leaf;
    for (own, shared) in tree[leaf.clone()].as_flattened_mut().iter_mut().zip(shared[leaf].as_flattened()) {
        own.store(follow(shared.load(simd), own_candidate));
    }
    for &step in &schedule.steps {
        let node = |size: u8| usize::from(size)..2 * usize::from(size);
        let (decided, at): (Decided<S>, u8) = match step {
            Step::Enter { half, entry } => {
                enter(&mut list, tree, half.into(), entry);
                continue;
            }
            Step::Right { half, left, shared: is_shared, then } => {
                left_parents[half.trailing_zeros() as usize].store(parents);
                let half = usize::from(half);
                let (below, above) = tree.split_at_mut(2 * half);
                let (rows, from) =
                    if is_shared { (&shared[2 * half..], own_candidate) } else { (&*above, parents) };
                let node = Parent { a: &rows[..half], b: &rows[half..2 * half], from, sums, left };
                node.turn_right(&mut list, below, then);
                continue;
            }
            Step::Join { half, left, right } => {
                let start = usize::from(left.start + left.period - half);
                for index in 0..usize::from(half) {
                    let right = sums[row_of(right, index)].load(simd);
                    let sum = follow(sums[row_of(left, index)].load(simd), parents) ^ right;
                    sums[(start + index) % MAX_OCTETS].store(sum);
                    sums[(start + usize::from(half) + index) % MAX_OCTETS].store(right);
                }
                parents = follow(left_parents[half.trailing_zeros() as usize].load(simd), parents);
                continue;
            }
            Step::Frozen { size, at } => {
                for (index, octet) in tree[node(size)].iter().enumerate() {
                    begin_frozen_octet(&mut list, index);
                    for row in octet {
                        list.charge_zero(row.load(simd));
                    }
                }
                (list.freeze(), at)
            }
            Step::Repetition { size, at } => (list.decide(tree[node(size)].as_flattened()), at),
            Step::Octet { free, at } => (octet::decode(&mut list, &tree[1], free), at),
        };
        sums[usize::from(at) % MAX_OCTETS].store(decided.codeword);
        parents = decided.parents;
    }
    list.trace_back(interleaver, block);
    Row(list.scores.to_array())
}

/// The row of the partial sums with octet `index` of `codeword`. The last modulo only spares a check.
#[inline(always)]
fn row_of(codeword: Codeword, index: usize) -> usize {
    (usize::from(codeword.start) + (index & usize::from(codeword.period - 1))) % MAX_OCTETS
}

#[inline(always)]
fn begin_frozen_octet<S: Simd, const L: usize>(list: &mut List<S, L>, index: usize) {
    if index > 0 && index.is_multiple_of(RUN / OCTET) {
        list.rebase();
    }
}

#[inline(always)]
fn enter<S: Simd, const L: usize>(list: &mut List<S, L>, tree: &mut [Octet], half: usize, entry: Entry) {
    let simd = list.simd;
    let (child, node) = tree[half..4 * half].split_at_mut(half);
    let octets = node[..half].iter().zip(&node[half..]).zip(child);
    match entry {
        Entry::Left => {
            for ((a, b), child) in octets {
                for row in 0..OCTET {
                    child[row].store(f(a[row].load(simd), b[row].load(simd)));
                }
            }
        }
        Entry::PastFrozen => {
            for (index, ((a, b), child)) in octets.enumerate() {
                begin_frozen_octet(list, index);
                for row in 0..OCTET {
                    child[row].store(past_frozen(list, a[row].load(simd), b[row].load(simd)));
                }
            }
            list.rebase();
        }
    }
}

/// A node whose left child is decoded.
struct Parent<'a, S: Simd> {
    /// The halves of its soft bits, and the lanes that the paths read them in.
    a: &'a [Octet],
    b: &'a [Octet],
    from: Lanes<S>,
    sums: &'a [Row; MAX_OCTETS],
    left: Codeword,
}

/// An octet of a right child's soft bits, whose rows are to be taken in order.
struct RightOctet<'a, S: Simd, const L: usize> {
    a: &'a Octet,
    b: &'a Octet,
    from: Lanes<S>,
    sums: Lanes<S>,
}

impl<S: Simd, const L: usize> RightOctet<'_, S, L> {
    #[inline(always)]
    fn take(&mut self, row: usize) -> Lanes<S> {
        let (simd, follow) = (self.from.simd, List::<S, L>::follow);
        g(
            follow(self.a[row].load(simd), self.from),
            follow(self.b[row].load(simd), self.from),
            &mut self.sums,
        )
    }
}

impl<S: Simd> Parent<'_, S> {
    #[inline(always)]
    fn right_octet<const L: usize>(&self, index: usize) -> RightOctet<'_, S, L> {
        let sums = self.sums[row_of(self.left, index)].load(self.from.simd);
        RightOctet { a: &self.a[index], b: &self.b[index], from: self.from, sums }
    }

    /// `below` is the tree up to this node's rows.
    #[inline(always)]
    fn turn_right<const L: usize>(&self, list: &mut List<S, L>, below: &mut [Octet], then: Option<Entry>) {
        let (half, quarter) = (self.a.len(), self.a.len() / 2);
        let (grandchild, child) = below[quarter..2 * half].split_at_mut(half - quarter);
        match then {
            None => {
                for (index, child) in child.iter_mut().enumerate() {
                    let mut octet = self.right_octet::<L>(index);
                    for (row, child) in child.iter_mut().enumerate() {
                        child.store(octet.take(row));
                    }
                }
            }
            Some(Entry::Left) => {
                let (low, high) = child.split_at_mut(quarter);
                for (index, ((low, high), grandchild)) in low.iter_mut().zip(high).zip(grandchild).enumerate()
                {
                    let (mut a, mut b) =
                        (self.right_octet::<L>(index), self.right_octet::<L>(quarter + index));
                    for row in 0..OCTET {
                        let (a, b) = (a.take(row), b.take(row));
                        low[row].store(a);
                        high[row].store(b);
                        grandchild[row].store(f(a, b));
                    }
                }
            }
            // The child is never read again.
            Some(Entry::PastFrozen) => {
                for (index, grandchild) in grandchild.iter_mut().enumerate() {
                    begin_frozen_octet(list, index);
                    let (mut a, mut b) =
                        (self.right_octet::<L>(index), self.right_octet::<L>(quarter + index));
                    for (row, grandchild) in grandchild.iter_mut().enumerate() {
                        grandchild.store(past_frozen(list, a.take(row), b.take(row)));
                    }
                }
                list.rebase();
            }
        }
    }
}
