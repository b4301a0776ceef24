//! The scrambling sequences of the jobs in flight.

use std::array;
use std::sync::LazyLock;

use bytemuck::Zeroable;
use fearless_simd::Simd;
use fearless_simd_macros::simd;
use pdcch_crc::Gold;

use super::recover::JOBS_IN_FLIGHT;
use crate::generator::{DigitTables, Period};
use crate::{Code, Job, Sequence};

const MAX_STRETCHES: usize = Code::MAX_CODED_BITS / Code::MAX_PERIOD;

/// The Gold sequence is affine in `c_init`. These are its first stretches, enough for aggregation level 16.
static TABLES: LazyLock<Vec<DigitTables>> = LazyLock::new(|| (0..4).map(tables).collect());

fn tables(stretch: usize) -> DigitTables {
    let bits = |c_init: u32| {
        let mut gold = Gold::new(c_init).skipping(stretch * Code::MAX_PERIOD);
        Period(array::from_fn(|_| gold.next_word()))
    };
    let rows: [Period; 32] = array::from_fn(|bit| bits(1 << (31 - bit)).xor(&bits(0)));
    DigitTables::new(&rows, bits(0))
}

pub(super) struct Scrambler {
    stretches: [[Period; MAX_STRETCHES]; JOBS_IN_FLIGHT],
    /// Whether the first sequence is every job's, as it often is among a cell's candidates.
    shared: bool,
    /// The last sequence that was not in the tables. LTE's candidates are stretches of one.
    walked: (Sequence, Gold),
}

impl Scrambler {
    pub(super) fn new() -> Self {
        let start = Sequence { c_init: 0, offset: 0 };
        Self { stretches: Zeroable::zeroed(), shared: false, walked: (start, start.bits()) }
    }

    /// The sequence of a job that was [prepared](prepare), first bit lowest; zeros if it has none.
    #[inline(always)]
    pub(super) fn words(&self, job: usize) -> &[u64; Code::MAX_CODED_BITS / 64] {
        bytemuck::cast_ref(&self.stretches[if self.shared { 0 } else { job }])
    }

    #[inline(never)]
    fn walk(&mut self, job: usize, sequence: Option<Sequence>, words: usize) {
        let words: &mut [u64] = &mut bytemuck::cast_slice_mut(&mut self.stretches[job])[..words];
        let Some(sequence) = sequence else { return words.fill(0) };
        let (last, gold) = &self.walked;
        let mut gold = match sequence.offset.checked_sub(last.offset) {
            Some(further) if sequence.c_init == last.c_init => gold.clone().skipping(further.into()),
            _ => sequence.bits(),
        };
        self.walked = (sequence, gold.clone());
        words.fill_with(|| gold.next_word());
    }
}

/// Makes `words` words of each job's sequence.
#[simd]
pub(super) fn prepare<S: Simd>(_: S, scrambler: &mut Scrambler, jobs: &[Job], words: usize) {
    scrambler.shared = jobs.iter().all(|job| job.scrambling == jobs[0].scrambling);
    let jobs = &jobs[..jobs.len().min(if scrambler.shared { 1 } else { JOBS_IN_FLIGHT })];
    let tables = TABLES.get(..words.div_ceil(Code::MAX_PERIOD / 64)).unwrap_or_default();
    let mut all_tabled = !tables.is_empty();
    for (stretch, tables) in (0..MAX_STRETCHES).zip(tables) {
        for (job, stretches) in jobs.iter().zip(&mut scrambler.stretches) {
            match job.scrambling {
                Some(Sequence { c_init, offset: 0 }) => stretches[stretch] = tables.apply(c_init),
                _ => all_tabled = false,
            }
        }
    }
    if !all_tabled {
        for (index, job) in jobs.iter().enumerate() {
            if tables.is_empty() || job.scrambling.is_none_or(|sequence| sequence.offset > 0) {
                scrambler.walk(index, job.scrambling, words);
            }
        }
    }
}
