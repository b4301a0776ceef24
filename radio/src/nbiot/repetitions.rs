//! Every way in which an NPDCCH may end in a subframe, with its repetitions combined.
//!
//! The search spaces are set by messages that are not decoded, so any subframe may start one. What
//! remains of TS 36.213 16.6 is that a candidate of R subframes starts a multiple of R into its search
//! space, and that the scrambling starts anew every four subframes of it (TS 36.211 10.2.5.2).

use std::{collections::VecDeque, ops::Range};

use pdcch_crc::Gold;

use super::signals::SUBCARRIERS;
use crate::dsp::sign;

pub const MAX_REPETITIONS: usize = 2048;
/// Subframes that share one run of the scrambling sequence.
const RUN: usize = 4;

/// Where a candidate lies.
#[derive(Clone, Debug)]
pub struct Extent {
    /// Counting only the subframes that can carry an NPDCCH.
    pub subframes: Range<i64>,
    pub ncces: Range<u16>,
    /// The number of the first subframe, and the time in the recording at which it starts.
    pub start: (i64, f64),
}

struct Subframe {
    start: (i64, f64),
    soft_bits: Vec<f32>,
    /// The descrambled sum of the run that ends here, and of all the runs that lead up to it.
    total: Vec<f64>,
}

pub struct Combiner {
    /// For each subframe of a frame, the signs of a run that starts in it.
    scrambling: Vec<Vec<f32>>,
    /// The NCCE of each soft bit.
    ncces: Vec<u16>,
    /// The latest first.
    history: VecDeque<Subframe>,
    count: i64,
}

impl Combiner {
    pub fn new(pci: u16, places: &[usize]) -> Self {
        let ncces: Vec<u16> = places.iter().flat_map(|place| [(place % SUBCARRIERS / 6) as u16; 2]).collect();
        let signs =
            |subframe: u32| Gold::new((subframe << 9) + u32::from(pci)).map(sign).take(RUN * ncces.len());
        Self {
            scrambling: (0..10).map(|subframe| signs(subframe).collect()).collect(),
            ncces,
            history: VecDeque::new(),
            count: 0,
        }
    }

    /// The subframes taken in so far.
    pub fn count(&self) -> i64 {
        self.count
    }

    /// Forgets the subframes before a gap.
    pub fn interrupt(&mut self) {
        self.history.clear();
    }

    /// Takes in the next subframe, and gives `candidate` the descrambled soft bits of each that ends in it.
    pub fn push(
        &mut self,
        start: (i64, f64),
        soft_bits: Vec<f32>,
        mut candidate: impl FnMut(Extent, &[f32]),
    ) {
        let len = soft_bits.len();
        let total = self.history.get(RUN - 1).map_or(vec![0.0; len], |earlier| earlier.total.clone());
        self.history.truncate(MAX_REPETITIONS);
        self.history.push_front(Subframe { start, soft_bits, total });
        self.count += 1;

        // (repetitions, subframes since the scrambling started, this one included)
        for (repetitions, age) in [(1, 1), (1, 2), (1, 3), (1, 4), (2, 2), (2, 4)] {
            candidate(
                self.extent(repetitions.min(self.history.len()), 0..2),
                &self.descrambled(repetitions, age),
            );
        }
        for (ncce, age) in [(0, 1), (0, 2), (1, 1), (1, 2)] {
            let own = self.history[0].soft_bits.iter().zip(&self.ncces).filter(|(_, of)| **of == ncce);
            let signs = &self.signs(age)[(age - 1) * len / 2..];
            let soft_bits: Vec<f32> = own.zip(signs).map(|((soft, _), sign)| soft * sign).collect();
            candidate(self.extent(1, ncce..ncce + 1), &soft_bits);
        }

        let run = self.descrambled(RUN, RUN);
        self.history[0].total.iter_mut().zip(run).for_each(|(total, soft)| *total += f64::from(soft));
        let doublings = std::iter::successors(Some(RUN), |repetitions| Some(2 * repetitions));
        for repetitions in doublings.take_while(|&repetitions| repetitions <= self.history.len()) {
            let before = |bit: usize| self.history.get(repetitions).map_or(0.0, |before| before.total[bit]);
            let sum: Vec<f32> =
                (0..len).map(|bit| (self.history[0].total[bit] - before(bit)) as f32).collect();
            candidate(self.extent(repetitions, 0..2), &sum);
        }
    }

    fn extent(&self, repetitions: usize, ncces: Range<u16>) -> Extent {
        let start = self.history[repetitions - 1].start;
        Extent { subframes: self.count - repetitions as i64..self.count, ncces, start }
    }

    /// The signs of a run whose subframe number `age`, from 1, is the latest.
    fn signs(&self, age: usize) -> &[f32] {
        // Before the start of a recording, all subframes but 0 and 5 are taken to be usable.
        let known = age.min(self.history.len());
        let earlier =
            (1..).map(|back| self.history[known - 1].start.0 - back).filter(|number| number % 5 != 0);
        let first = earlier.take(age - known).last().unwrap_or(self.history[known - 1].start.0);
        &self.scrambling[first.rem_euclid(10) as usize]
    }

    /// The sum of the latest `repetitions` subframes, in a run that is `age` subframes old.
    fn descrambled(&self, repetitions: usize, age: usize) -> Vec<f32> {
        let mut sum = vec![0.0; self.ncces.len()];
        let signs = self.signs(age).chunks(sum.len()).take(age).rev();
        for (subframe, signs) in self.history.iter().take(repetitions).zip(signs) {
            for ((sum, soft), sign) in sum.iter_mut().zip(&subframe.soft_bits).zip(signs) {
                *sum += soft * sign;
            }
        }
        sum
    }
}
