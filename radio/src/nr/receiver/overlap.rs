//! CORESETs may overlap, and then a PDCCH of one can show in another, with its DM-RS or whole.

use std::ops::Range;

use super::grid::Demodulated;
use crate::dsp::sort_rising;
use crate::nr::{blind::Job, coreset::Place, plan::Monitor};

/// Resource elements of one slot, with blocks counted alike for all CORESETs.
struct Footprint {
    symbols: Range<usize>,
    blocks: Vec<i64>,
}

impl Footprint {
    fn new(monitor: &Monitor, origin: f64, job: &Job, place: Place) -> Self {
        let layout = monitor.layout();
        let first = ((monitor.frequency - origin) / (12.0 * layout.numerology.spacing())).round() as i64;
        let blocks = layout.blocks_of(place).map(|block| first + block as i64).collect();
        Self { symbols: job.symbol..job.symbol + layout.symbols, blocks }
    }

    fn meets(&self, other: &Self) -> bool {
        self.symbols.start < other.symbols.end
            && other.symbols.start < self.symbols.end
            && self.blocks.iter().any(|block| other.blocks.contains(block))
    }
}

/// Of findings of different occasions that share resource elements, keeps the best. It explains the
/// DM-RS that the other occasions see there.
pub fn settle(monitors: &[Monitor], demodulated: &mut [Demodulated]) {
    let origin = monitors[0].frequency;
    let mut jobs: Vec<(&Monitor, &mut Job)> = (monitors.iter().zip(demodulated))
        .flat_map(|(monitor, demodulated)| demodulated.jobs.iter_mut().map(move |job| (monitor, job)))
        .filter(|(_, job)| !job.findings.is_empty() || job.unexplained() > 0)
        .collect();
    sort_rising(&mut jobs, |(_, job)| job.slot as f64);
    for slot in jobs.chunk_by_mut(|a, b| a.1.slot == b.1.slot).filter(|slot| slot.len() > 1) {
        let mut rivals = Vec::new();
        for (index, (monitor, job)) in slot.iter().enumerate() {
            let footprint = |place| Footprint::new(monitor, origin, job, place);
            rivals
                .extend(job.findings.iter().map(|finding| (index, finding.rank(), footprint(finding.place))));
        }
        for (index, (monitor, job)) in slot.iter_mut().enumerate() {
            let is_beaten = |job: &Job, place, rank: f32| {
                let own = Footprint::new(monitor, origin, job, place);
                let is_better = |other: usize, theirs: f32| other != index && (theirs, index) > (rank, other);
                rivals
                    .iter()
                    .any(|(other, theirs, footprint)| is_better(*other, *theirs) && footprint.meets(&own))
            };
            let mut findings = std::mem::take(&mut job.findings);
            findings.retain(|finding| !is_beaten(job, finding.place, finding.rank()));
            job.findings = findings;
            for place in monitor.layout().places(1) {
                if job.is_unexplained(place) && is_beaten(job, place, 0.0) {
                    job.cede(place.cce);
                }
            }
        }
    }
}
