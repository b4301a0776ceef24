//! A few slots of one grid, from samples to records. Chunks run in parallel.

use std::{collections::BTreeSet, ops::Range};

use pdcch::Decoder;

use super::{
    grid::{Calendar, Demodulated, Grid},
    overlap,
};
use crate::{
    Error, Rat, Record,
    dsp::{sort_falling, sort_rising},
    nr::{
        blind::{Blind, FIRM, Finding, Job},
        coreset::CoresetDemodulator,
        plan::Monitor,
        sync::Clock,
    },
    window::Window,
};

/// Of each chunk and CORESET, a survey gets no more occasions than this.
const MAX_UNEXPLAINED: usize = 4;

/// What the chunks of a span share.
pub struct Context<'a> {
    pub window: &'a Window,
    pub clock: &'a Clock,
    pub calendar: &'a Calendar,
    pub ues: &'a BTreeSet<u16>,
    pub decoder: &'a Decoder,
}

/// A DCI that is yet to be believed.
pub struct Claim {
    pub record: Record,
    pub margin: f32,
    pub certainty: f32,
}

/// What a chunk leaves of one CORESET.
pub struct Remains {
    pub demodulator: CoresetDemodulator,
    /// The CCEs with a strong PDCCH that did not decode, and some of their occasions.
    pub unexplained_cces: usize,
    pub unexplained: Vec<Job>,
}

impl Context<'_> {
    /// Returns the claims in order of time, and the remains by monitor.
    pub fn decode(&self, grid: &Grid, slots: Range<i64>) -> Result<(Vec<Claim>, Vec<Remains>), Error> {
        let mut demodulated = grid.demodulate(self.window, self.clock, self.calendar, slots);
        for (monitor, Demodulated { jobs, .. }) in grid.monitors.iter().zip(&mut demodulated) {
            Blind::new(monitor, self.ues, self.decoder).decode(jobs)?;
        }
        overlap::settle(&grid.monitors, &mut demodulated);

        let (mut claims, mut remains) = (Vec::new(), Vec::new());
        for (monitor, Demodulated { mut jobs, demodulator }) in grid.monitors.iter().zip(demodulated) {
            for job in &jobs {
                claims.extend(job.findings.iter().map(|finding| self.claim(monitor, job, finding)));
            }
            let unexplained_cces = jobs.iter().map(Job::unexplained).sum();
            jobs.retain(|job| job.unexplained() > 0);
            sort_falling(&mut jobs, |job| job.unexplained() as f64);
            jobs.truncate(MAX_UNEXPLAINED);
            remains.push(Remains { demodulator, unexplained_cces, unexplained: jobs });
        }
        if grid.monitors.len() > 1 {
            sort_rising(&mut claims, |claim| claim.record.time);
        }
        Ok((claims, remains))
    }

    fn claim(&self, monitor: &Monitor, job: &Job, finding: &Finding) -> Claim {
        let Finding { place, rnti, payload, margin, familiarity, certainty, .. } = *finding;
        let (numerology, reading) =
            (monitor.layout().numerology, &monitor.trials[finding.trial].readings[finding.reading]);
        let frame = job.slot.div_euclid(numerology.slots_per_frame() as i64);
        let position = self.clock.tracker.position(numerology.slot_start(job.slot));
        let record = Record {
            sfn: self.calendar.knows_sfn.then_some(frame.rem_euclid(1024) as u16),
            slot: Some(job.slot_in_frame as u16),
            time: position.max(0.0) / self.window.sample_rate(),
            rnti_type: reading.rnti_type,
            format: reading.format.name(),
            other_formats: reading.other_formats(),
            coreset: Some(monitor.id),
            symbol: Some(job.symbol as u8),
            aggregation_level: place.level as u8,
            cce: place.cce as u16,
            snr_db: job.occasion.snr_db(place.level, place.cce),
            confidence: confidence(if familiarity > 0.0 { margin + familiarity } else { certainty }),
            ..Record::new(Rat::Nr, monitor.pci, rnti, payload)
        };
        let dci = reading.layout.as_ref().and_then(|layout| layout.split(&payload).ok());
        Claim { record: if let Some(dci) = dci { record.with_dci(dci) } else { record }, margin, certainty }
    }
}

/// The chance that a DCI with this many bits of evidence is real, where one candidate in 2⁸ holds a DCI.
pub fn confidence(evidence: f32) -> f32 {
    1.0 / (1.0 + (FIRM / 3.0 - evidence).exp2())
}
