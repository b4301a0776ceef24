//! Follows one NR cell and decodes its PDCCH.

mod chunk;
mod describe;
mod grid;
mod overlap;
mod point_a;
mod start;

use std::{collections::BTreeSet, ops::Range};

use pdcch::Decoder;
use rayon::prelude::*;

use self::{
    chunk::{Claim, Context, confidence},
    grid::{Calendar, Grid},
};
use super::{
    Config,
    blind::{FIRM, Survey},
    coreset::CoresetDemodulator,
    plan::Plan,
    sync::{BlockTracking, Clock, Verdict},
};
use crate::{
    Cell, Error, Notice, NoticeKind, Record, RntiType, Stage,
    dsp::decibels,
    receiver::{CellReceiver, Lock, Output, Setup},
    recurrence::Recurrence,
    window::Window,
};

/// Slots that are decoded in one batch. It does not depend on the threads, so neither does the result.
const CHUNK_SLOTS: i64 = 10;
/// Without an SSB, the timing follows the DM-RS once that is off by this share of the prefix.
const MAX_DRIFT: f64 = 0.05;

pub struct NrReceiver {
    cell: Cell,
    clock: Clock,
    /// Nothing for a cell whose timing is configured.
    tracking: Option<BlockTracking>,
    calendar: Calendar,
    lanes: Vec<Lane>,
    decoder: Decoder,
    named_rntis: BTreeSet<u16>,
    recurrence: Recurrence<Record>,
    /// The time of the latest DCI.
    last_dci: Option<f64>,
    unexplained_cces: usize,
    notices: Vec<Notice>,
    /// Why there is no CORESET to decode.
    excuse: Option<Notice>,
    has_bare_records: bool,
}

/// A grid, and how far it has been decoded.
struct Lane {
    grid: Grid,
    /// By monitor.
    surveys: Vec<Survey>,
    next_slot: Option<i64>,
}

impl NrReceiver {
    fn new(
        cell: Cell,
        plan: Plan,
        (clock, tracking): (Clock, Option<BlockTracking>),
        excuse: Option<Notice>,
        setup: &Setup,
        config: &Config,
    ) -> Self {
        let lane = |grid: Grid| Lane {
            surveys: grid.monitors.iter().map(|_| Survey::default()).collect(),
            grid,
            next_slot: None,
        };
        Self {
            calendar: Calendar { uplink: plan.uplink, knows_sfn: cell.sfn.is_some() },
            cell,
            clock,
            tracking,
            lanes: Grid::of(plan.monitors, setup.sample_rate).into_iter().map(lane).collect(),
            decoder: setup.decoder.clone(),
            named_rntis: config.rntis().chain(setup.rntis.iter().copied()).collect(),
            recurrence: Recurrence::new(),
            last_dci: None,
            unexplained_cces: 0,
            notices: plan.notices,
            excuse,
            has_bare_records: false,
        }
    }

    /// The claims of the slots that start in `span`, in order of time.
    fn claims(&mut self, window: &Window, span: Range<i64>) -> Result<Vec<Claim>, Error> {
        let ues = self.recurrence.trusted().chain(self.named_rntis.iter().copied()).collect();
        let context = Context {
            window,
            clock: &self.clock,
            calendar: &self.calendar,
            ues: &ues,
            decoder: &self.decoder,
        };
        let mut claims = Vec::new();
        for lane in &mut self.lanes {
            let slot_from = |position: i64| {
                lane.grid.numerology.first_slot_from(self.clock.tracker.time(position as f64))
            };
            // A slot that starts before the recording may still have a whole CORESET in it.
            let first = lane.next_slot.unwrap_or_else(|| slot_from(span.start) - i64::from(span.start <= 0));
            let slots = first..slot_from(span.end).max(first);
            lane.next_slot = Some(slots.end);
            self.unexplained_cces += lane.decode(&context, slots, &mut claims, &mut self.notices)?;
        }
        if self.lanes.len() > 1 {
            claims.sort_by(|a, b| a.record.time.total_cmp(&b.record.time));
        }
        Ok(claims)
    }

    /// Believes a claim by its own evidence, or by that of others with its RNTI.
    fn consider(&mut self, Claim { mut record, margin }: Claim, accepted: &mut Vec<Record>) {
        match record.rnti_type {
            RntiType::Si | RntiType::P => accepted.push(record),
            _ if self.named_rntis.contains(&record.rnti) => accepted.push(record),
            RntiType::Ra => accepted.extend((margin >= FIRM).then_some(record)),
            _ => {
                // If it is reported at all, its RNTI has recurred.
                record.confidence = record.confidence.max(confidence(margin + FIRM / 2.0));
                self.recurrence.offer(record.rnti, record.time, margin / FIRM, record, accepted);
            }
        }
    }

    /// Keeps the timing of a cell without an SSB, by the delay of its DM-RS.
    fn follow_dmrs(&mut self, span: &Range<i64>) {
        let mut monitors = self.lanes.iter().flat_map(|lane| &lane.grid.monitors);
        let Some((delay, prefix)) = monitors.find_map(|monitor| {
            let (delay, prefix) = (monitor.demodulator.delay(), monitor.layout().numerology.short_prefix());
            (delay.abs() > MAX_DRIFT * prefix).then_some((delay, prefix))
        }) else {
            return;
        };
        let tracker = &mut self.clock.tracker;
        let time = tracker.time(span.end as f64);
        tracker.observe_timing(time, tracker.position(time + delay), MAX_DRIFT * prefix);
        for monitor in self.lanes.iter_mut().flat_map(|lane| &mut lane.grid.monitors) {
            monitor.demodulator = CoresetDemodulator::new(monitor.layout().clone());
        }
    }

    fn report(&mut self, records: Vec<Record>, out: &mut Output) {
        self.last_dci = records.iter().map(|record| record.time).chain(self.last_dci).reduce(f64::max);
        if !self.has_bare_records
            && let Some(bare) = records.iter().find(|record| record.fields.is_none())
        {
            self.has_bare_records = true;
            let message = format!(
                "some DCIs of NR cell {} have no fields: the layout of format {} is unknown",
                bare.pci, bare.format
            );
            let advice = "give the bandwidth parts and the `dci` parameters, or the cell's RRC messages, in the configuration";
            self.notices.push(Notice::new(NoticeKind::Skipped, message).advise(advice));
        }
        out.records.extend(records);
        out.notices.append(&mut self.notices);
    }

    fn why_no_dci(&self) -> Notice {
        let pci = self.cell.pci;
        let ids: Vec<String> = self
            .lanes
            .iter()
            .flat_map(|lane| &lane.grid.monitors)
            .map(|monitor| monitor.id.to_string())
            .collect();
        let (message, advice) = match (self.unexplained_cces > 0, &self.tracking) {
            (true, _) => (
                "shows PDCCH DM-RS, but no DCI decoded",
                "check the CORESET's duration, resource blocks and CCE-to-REG mapping, and the DCI sizes",
            ),
            (false, Some(_)) => (
                "shows no PDCCH",
                "SIB1 may come only every 160 ms, and UEs mostly have CORESETs of their own: record for longer, \
                 or check point A and the CORESETs in the configuration",
            ),
            (false, None) => (
                "shows no PDCCH at the configured timing",
                "check physCellId, first_slot, first_slot_start_sample, the carrier's place and the CORESETs",
            ),
        };
        Notice::failed(Stage::Pdcch, format!("CORESET {} of NR cell {pci} {message}", ids.join(" or ")))
            .advise(advice)
    }
}

impl Lane {
    /// Decodes `slots`, and again for as long as that proves new DCI sizes. Returns the unexplained CCEs.
    fn decode(
        &mut self,
        context: &Context,
        slots: Range<i64>,
        claims: &mut Vec<Claim>,
        notices: &mut Vec<Notice>,
    ) -> Result<usize, Error> {
        loop {
            let firsts: Vec<i64> = slots.clone().step_by(CHUNK_SLOTS as usize).collect();
            let chunks = firsts
                .into_par_iter()
                .map(|first| context.decode(&self.grid, first..slots.end.min(first + CHUNK_SLOTS)));
            let (found, mut remains): (Vec<_>, Vec<_>) =
                chunks.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
            let mut has_new_sizes = false;
            for (index, (monitor, survey)) in self.grid.monitors.iter_mut().zip(&mut self.surveys).enumerate()
            {
                let unexplained =
                    remains.iter_mut().flat_map(|chunk| std::mem::take(&mut chunk[index].unexplained));
                for bits in survey.run(monitor, unexplained.collect(), context.decoder)? {
                    monitor.add_size(bits);
                    has_new_sizes = true;
                    let message = format!(
                        "CORESET {} of NR cell {} turns out to have DCIs of {bits} bits",
                        monitor.id, monitor.pci
                    );
                    notices.push(Notice::new(NoticeKind::Assumed, message));
                }
            }
            if !has_new_sizes {
                claims.extend(found.into_iter().flatten());
                let unexplained_cces = remains.iter().flatten().map(|remains| remains.unexplained_cces).sum();
                for (monitor, remains) in self.grid.monitors.iter_mut().zip(remains.pop().unwrap_or_default())
                {
                    monitor.demodulator = remains.demodulator;
                }
                return Ok(unexplained_cces);
            }
        }
    }
}

impl CellReceiver for NrReceiver {
    fn cell(&self) -> Cell {
        let tracker = &self.clock.tracker;
        let cell = Cell {
            cfo_hz: tracker.frequency_error(),
            clock_ppm: tracker.clock_ppm(),
            snr_db: self.tracking.as_ref().map(|tracking| decibels(tracking.snr)),
            ..self.cell.clone()
        };
        match self.tracking.as_ref().and_then(BlockTracking::period_ms) {
            Some(period) => cell.with_detail("ssb-periodicityServingCell", format!("ms{period}")),
            None => cell,
        }
    }

    fn decode(&mut self, window: &Window, span: Range<i64>, out: &mut Output) -> Result<Lock, Error> {
        let rate = window.sample_rate();
        let verdict = self
            .tracking
            .as_mut()
            .map_or(Verdict::Held, |tracking| tracking.follow(window, &mut self.clock, &span));
        let moved = if let Verdict::Moved(time) = verdict {
            Some(self.clock.tracker.position(time) as i64)
        } else {
            None
        };
        let moved = moved.filter(|&position| position < span.end);

        let mut accepted = Vec::new();
        self.recurrence.expire(span.start as f64 / rate);
        let known_until = self.tracking.as_ref().and_then(BlockTracking::sfn_known_until);
        let known_until = known_until.map_or(f64::INFINITY, |time| self.clock.tracker.position(time) / rate);
        for mut claim in self.claims(window, span.start..moved.unwrap_or(span.end))? {
            claim.record.sfn = claim.record.sfn.filter(|_| claim.record.time <= known_until);
            self.consider(claim, &mut accepted);
        }
        self.report(accepted, out);

        let Some(tracking) = &self.tracking else {
            self.follow_dmrs(&span);
            return Ok(Lock::Held);
        };
        // Samples went missing at some time after the last DCI and the last SSB.
        let last_dci = self.last_dci.map_or(i64::MIN, |time| (time * rate) as i64);
        let is_silent = verdict == Verdict::Faded && last_dci < span.start;
        if moved.is_none() && !is_silent {
            return Ok(Lock::Held);
        }
        let last_block = self.clock.tracker.position(tracking.last_seen()) as i64;
        let symbol = window.samples_in(tracking.numerology().symbol_period());
        Ok(Lock::Lost { since: last_dci.max(last_block) + 3 * symbol })
    }

    fn reacquire(&mut self, window: &Window, span: Range<i64>) -> Result<Option<f64>, Error> {
        self.lanes.iter_mut().for_each(|lane| lane.next_slot = None);
        Ok(self.tracking.as_mut().and_then(|tracking| tracking.reacquire(window, &mut self.clock, &span)))
    }

    fn held_since(&self) -> Option<f64> {
        self.recurrence.held_since()
    }

    fn finish(&mut self, out: &mut Output) {
        out.notices.append(&mut self.notices);
        if self.last_dci.is_none() {
            out.notices.push(self.excuse.take().unwrap_or_else(|| self.why_no_dci()));
        }
    }
}
