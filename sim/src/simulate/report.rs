//! What a simulation has found.

use std::{collections::BTreeMap, time::Duration};

use serde::Serialize;

use crate::Rate;

/// The outcome of a simulation. All but `timing` follows from the scenario and the decoder's settings.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The slots or subframes so far.
    pub slots: u64,
    /// The mean number of blind decodes of a UE in a slot.
    pub blind_decodes: f64,
    /// Grants that found no free candidate.
    pub blocked: Rate,
    /// DCIs that were sent and that their UE did not find.
    pub missed: Rate,
    /// How often a UE, in a slot, found a DCI that was not sent to it.
    pub false_dcis: Rate,
    /// The share of the CCEs that carried a DCI.
    pub cce_use: f64,
    /// For each number of CCEs from 0, how often a cell used that many in a slot.
    pub cce_histogram: Vec<u64>,
    /// Each aggregation level that was asked for.
    pub levels: Vec<LevelReport>,
    /// How fast the simulation ran.
    pub timing: Timing,
}

/// The grants of one aggregation level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LevelReport {
    /// The level.
    pub aggregation_level: usize,
    /// As [`Report::blocked`].
    pub blocked: Rate,
    /// As [`Report::missed`].
    pub missed: Rate,
}

/// The wall-clock time of slots, from scheduling to every UE's DCIs in all cells. Percentiles are good to 1%.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// Simulated time over wall-clock time: above 1 is faster than real time.
    pub real_time_factor: f64,
    /// The time that a slot stands for, in µs.
    pub slot_us: f64,
    /// The median latency of a slot, in µs.
    pub latency_p50_us: f64,
    /// Its 90th percentile.
    pub latency_p90_us: f64,
    /// Its 99th percentile.
    pub latency_p99_us: f64,
    /// Its maximum.
    pub latency_max_us: f64,
}

/// The counts of one cell in one slot.
#[derive(Default)]
pub(super) struct Tally {
    /// By the logarithm of the level.
    pub levels: [LevelReport; 5],
    pub false_dcis: Rate,
    pub cces: usize,
}

/// A histogram of latencies, in constant memory.
#[derive(Default)]
pub(super) struct Latencies {
    /// Bins are 1% wide.
    counts: BTreeMap<i32, u64>,
}

impl Latencies {
    const BINS_PER_E_FOLD: f64 = 100.0;

    pub fn add(&mut self, latency: Duration) {
        let bin = (latency.as_secs_f64() * 1e6).ln() * Self::BINS_PER_E_FOLD;
        *self.counts.entry(bin.round() as i32).or_default() += 1;
    }

    pub fn timing(&self, slot_seconds: f64, elapsed: Duration) -> Timing {
        let slots = self.counts.values().sum::<u64>() as f64;
        let percentile = |share: f64| {
            let mut passed = 0;
            let bin = self.counts.iter().find(|(_, count)| {
                passed += **count;
                passed as f64 >= share * slots
            });
            bin.map_or(0.0, |(&bin, _)| (f64::from(bin) / Self::BINS_PER_E_FOLD).exp().round())
        };
        Timing {
            real_time_factor: slots * slot_seconds / elapsed.as_secs_f64().max(1e-9),
            slot_us: (slot_seconds * 1e6).round(),
            latency_p50_us: percentile(0.5),
            latency_p90_us: percentile(0.9),
            latency_p99_us: percentile(0.99),
            latency_max_us: percentile(1.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_within_one_percent() {
        let mut latencies = Latencies::default();
        (1..=1000).rev().for_each(|us| latencies.add(Duration::from_micros(us)));
        let timing = latencies.timing(1e-3, Duration::from_millis(500));
        let Timing {
            latency_p50_us: p50, latency_p90_us: p90, latency_p99_us: p99, latency_max_us: max, ..
        } = timing;
        for (measured, expected) in
            [(p50, 500.0), (p90, 900.0), (p99, 990.0), (max, 1000.0), (timing.real_time_factor, 2.0)]
        {
            assert!((measured / expected - 1.0).abs() < 0.01, "{measured} for {expected}");
        }
    }
}
