//! The paths of 64 / L candidates, side by side, and how they fork.
//!
//! A path's score is 127 less its metric in [`polar_codes::fixed`], so that signed saturation serves for
//! scores and soft bits alike.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::native::is_legacy;
use super::row::{Lanes, Row, shuffle, signs};
use crate::schedule::Forks;

/// For each information bit, each path's earlier lane, with the decided bit in the sign. Any `u8` is an index.
pub(super) type History = [Row; 256];

/// What a subtree has decided.
#[derive(Clone, Copy)]
pub(super) struct Decided<S: Simd> {
    /// Its codeword, repeated to eight bits, the first in the sign.
    pub(super) codeword: Lanes<S>,
    /// The lane that each path held before.
    pub(super) parents: Lanes<S>,
}

pub(super) struct List<'a, S: Simd, const L: usize> {
    pub(super) simd: S,
    pub(super) scores: Lanes<S>,
    history: &'a mut History,
    forks: &'a Forks,
    decisions: u8,
}

impl<'a, S: Simd, const L: usize> List<'a, S, L> {
    #[inline(always)]
    pub(super) fn new(simd: S, forks: &'a Forks, history: &'a mut History) -> Self {
        Self { simd, scores: Lanes::splat(simd, i8::MAX), history, forks, decisions: 0 }
    }

    /// Gives each path the value in the lane that `from` names.
    #[inline(always)]
    pub(super) fn follow(values: Lanes<S>, from: Lanes<S>) -> Lanes<S> {
        if L == 1 { values } else { shuffle(values, from) }
    }

    /// Gives slot p the value of slot p XOR `distance`.
    #[inline(always)]
    fn exchange(&self, values: Lanes<S>, distance: usize) -> Lanes<S> {
        shuffle(values, Row::IDENTITY.load(self.simd) ^ distance as i8)
    }

    /// Lifts the scores so that the best of each list is 127.
    #[inline(always)]
    pub(super) fn rebase(&mut self) {
        let mut best = self.scores;
        for bit in 0..L.ilog2() {
            best = best.max(self.exchange(best, 1 << bit));
        }
        self.scores += best ^ i8::MAX;
    }

    /// Charges the paths for deciding a frozen bit as zero.
    #[inline(always)]
    pub(super) fn charge_zero(&mut self, soft_bits: Lanes<S>) {
        // A single path is rebased to where it was.
        if L > 1 {
            self.scores = self.scores.saturating_add(soft_bits.min(0));
        }
    }

    /// Ends a frozen node.
    #[inline(always)]
    pub(super) fn freeze(&mut self) -> Decided<S> {
        self.rebase();
        Decided { codeword: Lanes::splat(self.simd, 0), parents: Row::IDENTITY.load(self.simd) }
    }

    /// Decides a repetition node.
    #[inline(always)]
    pub(super) fn decide(&mut self, rows: &[Row]) -> Decided<S> {
        #[simd]
        #[inline(never)]
        fn called<S: Simd, const L: usize>(_: S, list: &mut List<S, L>, rows: &[Row]) -> Decided<S> {
            list.decide_here(rows)
        }
        if const { L > 1 && is_legacy::<S>() } {
            called(self.simd, self, rows)
        } else {
            self.decide_here(rows)
        }
    }

    #[inline(always)]
    fn decide_here(&mut self, rows: &[Row]) -> Decided<S> {
        let (simd, identity) = (self.simd, Row::IDENTITY.load(self.simd));
        // The better extension's bit is in the sign.
        let (better, other_scores) = if let [row] = rows {
            let soft_bits = row.load(simd);
            (soft_bits, self.scores.saturating_add(soft_bits.min(-soft_bits)))
        } else {
            let (mut with_zero, mut with_one) = (self.scores, self.scores);
            for row in rows {
                with_zero = with_zero.saturating_add(row.load(simd).min(0));
                with_one = with_one.saturating_sub(row.load(simd).max(0));
            }
            self.scores = with_zero.max(with_one);
            (with_one.simd_gt(with_zero).to_vector(), with_zero.min(with_one))
        };
        let mut choices = if L == 1 { better } else { better & i8::MIN | identity };
        let paths = self.forks[usize::from(self.decisions)];
        if L > 1 && usize::from(paths) >= L {
            choices = self.fork(choices, other_scores);
        } else if L > 1 && paths > 0 {
            // Until the list is full, a slot's number tells its bit.
            choices = (identity & paths as i8).simd_gt(0).to_vector() & i8::MIN | identity;
            self.scores = (choices ^ better).simd_lt(0).select(other_scores, self.scores);
        }
        // A single soft bit costs the best path nothing.
        if rows.len() > 1 {
            self.rebase();
        }
        self.history[usize::from(self.decisions)].store(choices);
        self.decisions = self.decisions.wrapping_add(1);
        Decided { codeword: signs(choices), parents: choices & i8::MAX }
    }

    /// Keeps the best of the paths' better extensions and their spare ones.
    #[inline(always)]
    fn fork(&mut self, mut kept: Lanes<S>, mut spare_scores: Lanes<S>) -> Lanes<S> {
        let mut spare = kept ^ i8::MIN;
        for round in 1..L {
            // The spares stay where the last round put them.
            spare = self.exchange(spare, round ^ (round - 1));
            spare_scores = self.exchange(spare_scores, round ^ (round - 1));
            let swap = spare_scores.simd_gt(self.scores);
            (kept, spare) = (swap.select(spare, kept), swap.select(kept, spare));
            (self.scores, spare_scores) = (self.scores.max(spare_scores), self.scores.min(spare_scores));
        }
        kept
    }

    /// Follows each path back, and puts its bit i into the sign of `block[interleaver[i]]`.
    #[inline(always)]
    pub(super) fn trace_back(&self, interleaver: &[usize], block: &mut [Row]) {
        let mut lanes = Row::IDENTITY.load(self.simd);
        for (choices, &position) in self.history.iter().zip(interleaver).rev() {
            let choices = Self::follow(choices.load(self.simd), lanes);
            block[position].store(choices);
            lanes = choices & i8::MAX;
        }
    }
}
