//! Cells with thousands of UEs: who gets which DCI, and how fast that can be told.

mod air;
mod design;
mod report;
mod scenario;
mod site;

use std::time::Instant;

use design::{Design, LEVELS};
use pdcch::Decoder;
use rayon::prelude::*;
use report::Latencies;
pub use report::{LevelReport, Report, Timing};
pub use scenario::{Reception, Scenario};
use site::Site;

use crate::{Error, Rate};

/// Runs a [`Scenario`] slot by slot, on the threads of the current rayon pool.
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
            design,
            sites,
        })
    }

    /// Simulates the next slot in every cell, and tells whether the scenario has more.
    pub fn step(&mut self) -> Result<bool, Error> {
        let start = Instant::now();
        let tallies = self.sites.par_iter().map(|site| site.run(&self.design, self.slots));
        for tally in tallies.collect::<Result<Vec<_>, _>>()? {
            for (level, more) in self.levels.iter_mut().zip(tally.levels) {
                level.blocked += more.blocked;
                level.missed += more.missed;
            }
            self.false_dcis += tally.false_dcis;
            self.cce_histogram[tally.cces] += 1;
        }
        self.latencies.add(start.elapsed());
        self.slots += 1;
        Ok(self.slots < self.design.scenario.slots)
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
            timing: self.latencies.timing(self.design.slot_seconds),
        }
    }
}
