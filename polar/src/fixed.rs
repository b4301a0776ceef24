//! The list decoder in 8-bit arithmetic, ties included.
//!
//! This module is the definition that vectorised and GPU decoders are held to. Soft bits saturate at
//! the limits of `i8`, and should have an RMS near 8. A path's metric is its distance behind the best
//! path and saturates at 255.
//!
//! - Subtrees are classified as [`Node`]s. Those before the first information bit cost nothing.
//! - Only the less reliable information bits [fork](forks) the list. At the others each path keeps its
//!   better extension: for a single soft bit the one of its sign, else the one with the lower metric, and
//!   zero if they are equal.
//! - The list always holds L slots. At first they are equal; the first log₂ L forks tell them apart,
//!   fork j giving slot p the bit j of p.
//! - Every later fork keeps exactly the best L of the 2L extensions, without sorting: each slot starts
//!   with its better extension, and in round r = 1 … L − 1 swaps it for the spare one of slot p XOR r
//!   if that is strictly better.

use std::array;

use crate::error::check_length;
use crate::tables::RELIABILITY_ORDER;
use crate::{Error, Path, PolarCode};

/// Metrics are rebased on the best path after at most this many soft bits, so that the best one does
/// not saturate. Repetition nodes are no longer than this.
pub const RUN: usize = 32;

/// What a subtree of the code is to the decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Node {
    /// All inputs are frozen: the codeword is zero.
    Frozen,
    /// Only the last input is free, as in a single information bit: one decision is taken.
    Repetition,
    /// Anything else: its halves are decoded in turn.
    Mixed,
}

impl Node {
    /// Classifies the subtree with these frozen inputs.
    pub fn of(frozen: &[bool]) -> Self {
        match frozen.iter().position(|&frozen| !frozen) {
            None => Self::Frozen,
            Some(first) if first + 1 == frozen.len() && frozen.len() <= RUN => Self::Repetition,
            Some(_) => Self::Mixed,
        }
    }
}

/// For each information bit, in the order of decoding, whether the list forks at it.
///
/// The three fifths that TS 38.212 ranks lowest do. The true path is practically never wrong about the
/// others: forking at them too corrects no more blocks, in white noise or in fading, and at half it
/// begins to show.
pub fn forks(code: &PolarCode) -> Vec<bool> {
    let is_free = |input: &usize| code.frozen().get(*input) == Some(&false);
    let mut is_doubtful = vec![false; code.n()];
    for input in
        RELIABILITY_ORDER.iter().map(|&input| input.into()).filter(is_free).take((3 * code.k()).div_ceil(5))
    {
        is_doubtful[input] = true;
    }
    (0..code.n()).filter(is_free).map(|input| is_doubtful[input]).collect()
}

/// The soft bit of a XOR b: the smaller magnitude with the product of the signs.
pub fn f(a: i8, b: i8) -> i8 {
    a.min(b).max(a.max(b).saturating_neg())
}

/// The soft bit of b, once a XOR b is known to be `sum`.
pub fn g(a: i8, b: i8, sum: bool) -> i8 {
    if sum { b.saturating_sub(a) } else { b.saturating_add(a) }
}

impl PolarCode {
    /// Decodes min(E, N) soft bits, their repetitions already combined, with a list of 1 (plain SC),
    /// 2, 4 or 8. The paths come in slot order.
    #[doc(hidden)]
    pub fn decode_fixed(&self, combined: &[i8], list: usize) -> Result<Vec<Path<u8>>, Error> {
        check_length(combined, self.n().min(self.e()))?;
        let soft_bits = self.to_mother_code(combined, i8::MAX);
        match list {
            1 => Ok(List::<1>::decode(self, &soft_bits)),
            2 => Ok(List::<2>::decode(self, &soft_bits)),
            4 => Ok(List::<4>::decode(self, &soft_bits)),
            8 => Ok(List::<8>::decode(self, &soft_bits)),
            _ => Err(Error::ListSize(list)),
        }
    }
}

/// For each slot, the slot that its path held before.
type Parents<const L: usize> = [usize; L];

/// One way to continue a path.
#[derive(Clone, Copy)]
struct Extension {
    metric: u8,
    parent: usize,
    bit: bool,
}

struct List<const L: usize> {
    metrics: [u8; L],
    forks: Vec<bool>,
    decisions: Vec<[Extension; L]>,
}

impl<const L: usize> List<L> {
    fn decode(code: &PolarCode, soft_bits: &[i8]) -> Vec<Path<u8>> {
        let mut list = Self { metrics: [0; L], forks: forks(code), decisions: Vec::new() };
        let rows: Vec<[i8; L]> = soft_bits.iter().map(|&value| [value; L]).collect();
        list.descend(code.frozen(), &rows);
        let path =
            |slot| Path { block: code.deinterleave(&list.trace_back(slot)), metric: list.metrics[slot] };
        (0..L).map(path).collect()
    }

    /// Decodes a subtree and returns its codeword, a row per bit.
    fn descend(&mut self, frozen: &[bool], rows: &[[i8; L]]) -> (Vec<[bool; L]>, Parents<L>) {
        match Node::of(frozen) {
            Node::Frozen => {
                if !self.decisions.is_empty() {
                    rows.chunks(RUN).for_each(|run| self.rebase(self.metrics_after(run, false)));
                }
                (vec![[false; L]; rows.len()], array::from_fn(|slot| slot))
            }
            Node::Repetition => {
                let kept = self.decide(rows);
                self.rebase(kept.map(|extension| extension.metric));
                self.decisions.push(kept);
                (
                    vec![kept.map(|extension| extension.bit); rows.len()],
                    kept.map(|extension| extension.parent),
                )
            }
            Node::Mixed => {
                let half = rows.len() / 2;
                let pairs = rows[..half].iter().zip(&rows[half..]);
                let to_left: Vec<_> = pairs.clone().map(|(a, b)| array::from_fn(|p| f(a[p], b[p]))).collect();
                let (left, first) = self.descend(&frozen[..half], &to_left);
                let to_right: Vec<_> = (pairs.zip(&left))
                    .map(|((a, b), sum)| array::from_fn(|p| g(a[first[p]], b[first[p]], sum[p])))
                    .collect();
                let (right, second) = self.descend(&frozen[half..], &to_right);
                let sums = left.iter().zip(&right).map(|(l, r)| array::from_fn(|p| l[second[p]] ^ r[p]));
                (sums.chain(right.iter().copied()).collect(), second.map(|slot| first[slot]))
            }
        }
    }

    /// Each path's metric if all of `rows` are decided as `bit`.
    fn metrics_after(&self, rows: &[[i8; L]], bit: bool) -> [u8; L] {
        let cost = |value: i8| if (value < 0) == bit { 0 } else { value.unsigned_abs() };
        array::from_fn(|p| {
            rows.iter().fold(self.metrics[p], |metric, row| metric.saturating_add(cost(row[p])))
        })
    }

    fn rebase(&mut self, metrics: [u8; L]) {
        let best = metrics.into_iter().min().unwrap_or(0);
        self.metrics = metrics.map(|metric| metric - best);
    }

    fn decide(&self, rows: &[[i8; L]]) -> [Extension; L] {
        let (with_zero, with_one) = (self.metrics_after(rows, false), self.metrics_after(rows, true));
        let extend = |parent: usize, bit: bool| Extension {
            metric: if bit { with_one[parent] } else { with_zero[parent] },
            parent,
            bit,
        };
        let prefers_one = |p: usize| if let [row] = rows { row[p] < 0 } else { with_one[p] < with_zero[p] };
        let mut kept = array::from_fn(|p| extend(p, prefers_one(p)));
        if !self.forks[self.decisions.len()] {
            return kept;
        }
        let earlier_forks = self.forks[..self.decisions.len()].iter().filter(|&&forks| forks).count();
        if earlier_forks < L.ilog2() as usize {
            return array::from_fn(|p| extend(p, p >> earlier_forks & 1 == 1));
        }
        let mut spare: [Extension; L] = array::from_fn(|p| extend(p, !kept[p].bit));
        for round in 1..L {
            for p in 0..L {
                if spare[p ^ round].metric < kept[p].metric {
                    std::mem::swap(&mut kept[p], &mut spare[p ^ round]);
                }
            }
        }
        kept
    }

    fn trace_back(&self, mut slot: usize) -> Vec<bool> {
        let mut bits = vec![false; self.decisions.len()];
        for (bit, decision) in bits.iter_mut().zip(&self.decisions).rev() {
            (*bit, slot) = (decision[slot].bit, decision[slot].parent);
        }
        bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_list_forks_at_the_inputs_that_the_specification_ranks_lowest() {
        // Table 5.3.1.2-1 ranks the best five of 64 inputs as 55, 59, 61, 62, 63.
        let code = PolarCode::new(5, 64).unwrap();
        assert!((0..64).filter(|&input| !code.frozen()[input]).eq([55, 59, 61, 62, 63]));
        assert_eq!(forks(&code), [true, true, true, false, false]);
    }
}
