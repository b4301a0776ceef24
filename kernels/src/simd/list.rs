//! The paths of 64 / L candidates, side by side, and how they fork.
//!
//! A path's score is 127 less its metric in [`polar_codes::fixed`], so that signed saturation serves for
//! scores and soft bits alike.

use fearless_simd::prelude::*;
use polar_codes::fixed::RUN;

use super::row::{Lanes, Row, rebase, shuffle};

pub(super) struct List<S: Simd, const L: usize> {
    simd: S,
    pub(super) scores: Lanes<S>,
    pub(super) forks: usize,
}

impl<S: Simd, const L: usize> List<S, L> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        Self { simd, scores: Lanes::splat(simd, i8::MAX), forks: 0 }
    }

    /// Gives each path the value in the lane that `from` names.
    #[inline(always)]
    pub(super) fn read(&self, row: &Row, from: Lanes<S>) -> Lanes<S> {
        if L == 1 { row.load(self.simd) } else { shuffle(row.load(self.simd), from) }
    }

    /// Gives slot p the value of slot p XOR `distance`.
    #[inline(always)]
    fn exchange(&self, values: Lanes<S>, distance: usize) -> Lanes<S> {
        shuffle(values, Row::IDENTITY.load(self.simd) ^ distance as i8)
    }

    #[inline(always)]
    pub(super) fn rebase(&mut self) {
        let mut best = self.scores;
        for bit in 0..L.ilog2() {
            best = best.max(self.exchange(best, 1 << bit));
        }
        self.scores = rebase(self.scores, best);
    }

    /// Charges the paths for deciding row `index` of a frozen node as zero.
    #[inline(always)]
    pub(super) fn charge_zero(&mut self, soft_bits: Lanes<S>, index: usize) {
        // A single path is rebased to where it was.
        if L == 1 {
            return;
        }
        if index > 0 && index.is_multiple_of(RUN) {
            self.rebase();
        }
        self.scores = self.scores.saturating_add(soft_bits.min(0));
    }

    /// Decides a repetition node. Returns each path's earlier lane, with its bit in the sign.
    #[inline(always)]
    pub(super) fn fork(&mut self, rows: &[Row]) -> Lanes<S> {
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
