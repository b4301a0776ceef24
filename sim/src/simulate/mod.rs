//! Cells with thousands of UEs: who gets which DCI, and how fast that can be told.

mod air;
mod design;
mod report;
mod scenario;
mod site;

use std::{
    iter::repeat_with,
    sync::atomic::{AtomicU64, Ordering},
    time::{Duration, Instant},
};

use design::{Design, LEVELS};
use pdcch::Decoder;
use rayon::prelude::*;
use report::{Latencies, Tally};
pub use report::{LevelReport, Report, Timing};
pub use scenario::{Reception, Scenario};
use site::Site;

use crate::{Error, Rate};

/// In one step: enough that threads seldom wait for each other.
const SLOTS_PER_WORKER: u64 = 16;

/// Runs a [`Scenario`] step by step, on the threads of the current rayon pool.
///
/// ```
/// use pdcch_sim::{Scenario, Simulation};
///
/// let mut scenario = Scenario::default();
/// (scenario.ues, scenario.slots) = (10_000, 20);
/// let mut simulation = Simulation::new(&scenario, &pdcch::Decoder::new())?;
/// while simulation.step()? {}
/// let report = simulation.report();
/// assert_eq!((report.blind_decodes, report.missed.events()), (44.0, 0));
/// # Ok::<(), pdcch_sim::Error>(())
/// ```
pub struct Simulation {
    design: Design,
    sites: Vec<Site>,
    blind_decodes: f64,
    slots: u64,
    levels: [LevelReport; 5],
    false_dcis: Rate,
    cce_histogram: Vec<u64>,
    latencies: Latencies,
    elapsed: Duration,
}

impl Simulation {
    /// Sets up the cells and their UEs.
    pub fn new(scenario: &Scenario, decoder: &Decoder) -> Result<Self, Error> {
        let design = Design::new(scenario)?;
        let sites = (0..scenario.cells).into_par_iter().map(|index| Site::new(&design, index, decoder));
        let sites = sites.collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            blind_decodes: sites[0].blind_decodes(&design)?,
            slots: 0,
            levels: LEVELS
                .map(|aggregation_level| LevelReport { aggregation_level, ..LevelReport::default() }),
            false_dcis: Rate::default(),
            cce_histogram: vec![0; design.cces + 1],
            latencies: Latencies::default(),
            elapsed: Duration::ZERO,
            design,
            sites,
        })
    }

    /// Simulates the next few slots, and tells whether the scenario has more.
    pub fn step(&mut self) -> Result<bool, Error> {
        let Scenario { slots, slot_by_slot, .. } = self.design.scenario;
        let workers = if slot_by_slot { 1 } else { rayon::current_num_threads() };
        let end = slots.min(self.slots + SLOTS_PER_WORKER * workers as u64);
        let (start, next) = (Instant::now(), AtomicU64::new(self.slots));
        // With a task for each slot, a thread that waits within one would take up another and delay the first.
        let work = |_| {
            let own = repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&slot| slot < end);
            own.map(|slot| self.run_slot(slot)).collect()
        };
        let outcomes: Vec<Vec<_>> = (0..workers).into_par_iter().map(work).collect::<Result<_, Error>>()?;
        for (tallies, latency) in outcomes.into_iter().flatten() {
            tallies.into_iter().for_each(|tally| self.count(&tally));
            self.latencies.add(latency);
        }
        self.elapsed += start.elapsed();
        self.slots = end;
        Ok(end < slots)
    }

    /// The slots so far.
    pub fn slots(&self) -> u64 {
        self.slots
    }

    fn run_slot(&self, slot: u64) -> Result<(Vec<Tally>, Duration), Error> {
        let start = Instant::now();
        let tallies = self.sites.par_iter().map(|site| site.run(&self.design, slot));
        Ok((tallies.collect::<Result<_, _>>()?, start.elapsed()))
    }

    fn count(&mut self, tally: &Tally) {
        for (level, more) in self.levels.iter_mut().zip(&tally.levels) {
            level.blocked += more.blocked;
            level.missed += more.missed;
        }
        self.false_dcis += tally.false_dcis;
        self.cce_histogram[tally.cces] += 1;
    }

    /// The outcome of the slots so far.
    pub fn report(&self) -> Report {
        let used: u64 = (0..).zip(&self.cce_histogram).map(|(cces, count)| cces * count).sum();
        let offered = self.cce_histogram.iter().sum::<u64>() * self.design.cces as u64;
        Report {
            slots: self.slots,
            blind_decodes: self.blind_decodes,
            blocked: self.levels.iter().map(|level| level.blocked).sum(),
            missed: self.levels.iter().map(|level| level.missed).sum(),
            false_dcis: self.false_dcis,
            cce_use: used as f64 / offered.max(1) as f64,
            cce_histogram: self.cce_histogram.clone(),
            levels: self.levels.into_iter().filter(|level| level.blocked.trials() > 0).collect(),
            timing: self.latencies.timing(self.design.slot_seconds, self.elapsed),
        }
    }
}
