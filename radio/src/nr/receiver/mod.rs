//! Follows one NR cell and decodes its PDCCH.

mod chunk;
mod describe;
mod gap;
mod grid;
mod lane;
mod overlap;
mod point_a;
mod start;

use std::{collections::BTreeSet, ops::Range};

use pdcch::Decoder;

use self::{
    chunk::{Claim, Context, confidence},
    gap::Gap,
    grid::{Calendar, Grid},
    lane::Lane,
};
use super::{
    Config,
    blind::FIRM,
    coreset::CoresetDemodulator,
    plan::{Monitor, Plan},
    sync::{BlockTracking, Clock, Verdict},
};
use crate::{
    Cell, Error, Notice, NoticeKind, Record, RntiType, Stage,
    dsp::{decibels, sort_rising},
    receiver::{CellReceiver, Lock, Output, Setup},
    recurrence::Recurrence,
    window::Window,
};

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
    gap: Option<Gap>,
    /// The time of the latest DCI.
    last_dci: Option<f64>,
    unexplained_cces: usize,
    notices: Vec<Notice>,
    /// Why there is no CORESET to decode.
    excuse: Option<Notice>,
    has_bare_records: bool,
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
        Self {
            calendar: Calendar { uplink: plan.uplink, knows_sfn: cell.sfn.is_some() },
            cell,
            clock,
            tracking,
            lanes: Grid::of(plan.monitors, setup.sample_rate).into_iter().map(Lane::new).collect(),
            decoder: setup.decoder.clone(),
            named_rntis: config.rntis().chain(setup.rntis.iter().copied()).collect(),
            recurrence: Recurrence::new(),
            gap: None,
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
            sort_rising(&mut claims, |claim| claim.record.time);
        }
        Ok(claims)
    }

    /// Believes a claim by its own evidence, or by that of others with its RNTI.
    fn consider(&mut self, Claim { mut record, margin, certainty }: Claim, accepted: &mut Vec<Record>) {
        match record.rnti_type {
            RntiType::Si | RntiType::P => accepted.push(record),
            _ if self.named_rntis.contains(&record.rnti) => accepted.push(record),
            // An RA-RNTI need not come again.
            RntiType::Ra => accepted.extend((margin >= FIRM && certainty >= FIRM / 2.0).then_some(record)),
            _ => {
                // If it is reported at all, its RNTI has recurred.
                record.confidence = record.confidence.max(confidence(margin + FIRM / 2.0));
                self.recurrence.offer(record.rnti, record.time, certainty / FIRM, record, accepted);
            }
        }
    }

    fn monitors(&mut self) -> impl Iterator<Item = &mut Monitor> {
        self.lanes.iter_mut().flat_map(|lane| &mut lane.grid.monitors)
    }

    /// Brings the clock up to date for `span`: by the SSB, or without one by the delay of the DM-RS.
    fn keep_time(&mut self, window: &Window, span: &Range<i64>) -> Verdict {
        let time = self.clock.tracker.time(span.start as f64);
        let verdict = match &mut self.tracking {
            Some(tracking) => tracking.follow(window, &mut self.clock, span),
            None => {
                let drifts = self.monitors().map(|monitor| {
                    (monitor.demodulator.delay(), MAX_DRIFT * monitor.layout().numerology.short_prefix())
                });
                if let Some((delay, limit)) =
                    drifts.into_iter().filter(|(delay, limit)| delay.abs() > *limit).last()
                {
                    let tracker = &mut self.clock.tracker;
                    tracker.observe_timing(time, tracker.position(time + delay), limit);
                }
                Verdict::Held
            }
        };
        let later = (self.clock.tracker.position(time) - span.start as f64) / window.sample_rate();
        self.monitors().for_each(|monitor| monitor.demodulator.retime(later));
        verdict
    }

    /// A position just after the last DCI and the last SSB.
    fn last_sign_of_life(&self, window: &Window) -> i64 {
        let Some(tracking) = &self.tracking else { return i64::MIN };
        let last_dci = self.last_dci.map_or(i64::MIN, |time| window.samples_in(time));
        let last_block = self.clock.tracker.position(tracking.last_seen()) as i64;
        last_dci.max(last_block) + window.samples_in(3.0 * tracking.numerology().symbol_period())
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
            self.notices.push(Notice::new(NoticeKind::NoFields, message).advise(advice));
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
        let verdict = self.keep_time(window, &span);
        let moved = if let Verdict::Moved(time) = verdict {
            Some(self.clock.tracker.position(time) as i64)
        } else {
            None
        };
        self.gap = match (self.gap.take(), moved) {
            (Some(gap), Some(end)) if gap.ends_at(end) => Some(gap),
            (_, Some(end)) => Some(Gap::new(self.last_sign_of_life(window)..end, rate)),
            (gap, None) => gap.filter(|gap| !gap.is_before(span.start)),
        };
        let known_until = self.tracking.as_ref().and_then(BlockTracking::sfn_known_until);
        let known_until = known_until.map_or(f64::INFINITY, |time| self.clock.tracker.position(time) / rate);

        let mut accepted = Vec::new();
        self.recurrence.expire(span.start as f64 / rate);
        for mut claim in self.claims(window, span.start..span.end.min(moved.unwrap_or(span.end)))? {
            claim.record.sfn = claim.record.sfn.filter(|_| claim.record.time <= known_until);
            if self.gap.as_mut().is_none_or(|gap| gap.is_new(&claim.record)) {
                self.consider(claim, &mut accepted);
            }
        }
        self.report(accepted, out);

        let last_sign = self.last_sign_of_life(window);
        Ok(match &self.gap {
            Some(gap) if moved.is_some_and(|position| position < span.end) => {
                Lock::Lost { since: gap.start() }
            }
            _ if verdict == Verdict::Faded && last_sign < span.start => Lock::Lost { since: last_sign },
            _ => Lock::Held,
        })
    }

    fn reacquire(&mut self, window: &Window, span: Range<i64>) -> Result<Option<f64>, Error> {
        self.lanes.iter_mut().for_each(|lane| lane.next_slot = None);
        for monitor in self.monitors() {
            monitor.demodulator = CoresetDemodulator::new(monitor.layout().clone());
        }
        Ok(self.tracking.as_mut().and_then(|tracking| tracking.reacquire(window, &mut self.clock, &span)))
    }

    fn held_since(&self) -> Option<f64> {
        self.recurrence
            .held_since()
            .into_iter()
            .chain(self.gap.as_ref().map(Gap::start_time))
            .reduce(f64::min)
    }

    fn finish(&mut self, out: &mut Output) -> Result<(), Error> {
        out.notices.append(&mut self.notices);
        if self.last_dci.is_none() {
            out.notices.push(self.excuse.take().unwrap_or_else(|| self.why_no_dci()));
        }
        Ok(())
    }
}
