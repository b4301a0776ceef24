//! Follows one LTE cell through a recording.

use std::ops::Range;

use super::Config;
use super::blind::{BlindSearch, Occasion};
use super::grid::{GridReader, Source, SubframeIndex};
use super::lock::{self, CellLock, Measurement};
use super::phy::{
    Carrier, ControlDemodulator, FRAMES, RASTER, SUBFRAME, SUBFRAMES, SubframeKind, nearest_raster_offset,
};
use super::search::{Finder, Sighting};
use super::subframes::Subframes;
use crate::dsp::decibels;
use crate::receiver::{CellReceiver, Lock, Output, SEARCH_SPAN, Setup};
use crate::{Cell, Error, Notice, NoticeKind, Rat, Stage, window::Window};

/// Seconds by which a new sighting may differ and still confirm the timing.
const SAME_TIMING: f64 = 2.5e-6;

pub(super) struct LteReceiver {
    carrier: Carrier,
    knows_sfn: bool,
    /// The carrier's nominal centre, from that of the recording.
    offset: f64,
    /// The time in the recording, and the frame number, of the first sighting.
    first_seen: (f64, u16),
    finder: Finder,
    reader: GridReader,
    demodulator: ControlDemodulator,
    lock: CellLock,
    search: BlindSearch,
    /// The last span's subframes. They are searched while the next ones are demodulated.
    waiting: Vec<Occasion>,
    /// The next subframe to decode, unless the timing is new.
    next: Option<SubframeIndex>,
    notices: Vec<Notice>,
}

impl LteReceiver {
    pub fn new(
        window: &Window,
        sighting: Sighting,
        finder: Finder,
        setup: &Setup,
        config: &Config,
    ) -> Result<Self, Error> {
        let mut carrier = sighting.carrier;
        let frequency = sighting.tracker.frequency_error();
        let reader = GridReader::new(&carrier, window.sample_rate(), frequency);
        let mut lock = CellLock::new(&sighting);
        let measurements = lock.train(window, &carrier, &reader);

        let mut notices = Vec::new();
        let name = format!("LTE cell {}", carrier.pci);
        if carrier.tdd.is_some() {
            let (assignment, certain) = match config.subframe_assignment {
                Some(assignment) => (assignment, true),
                None => lock::subframe_assignment(&carrier, &measurements),
            };
            carrier = carrier.with_tdd(assignment)?;
            if !certain {
                let message = format!("less than a frame of {name} suggests TDD configuration {assignment}");
                notices.push(Notice::new(NoticeKind::Assumed, message).advise("give `subframeAssignment`"));
            }
        }
        if reader.coverage() < 1.0 {
            let message =
                format!("the recording holds only {:.0}% of {name}", (100.0 * reader.coverage()).floor());
            notices.push(Notice::new(NoticeKind::Skipped, message).advise(advice_on_bandwidth(&carrier)));
        }

        let seen_at = lock.tracker.position(sighting.seen.time()) / window.sample_rate();
        Ok(Self {
            carrier,
            knows_sfn: sighting.knows_sfn,
            offset: config
                .frequency_offset
                .unwrap_or_else(|| nominal_offset(frequency, setup, finder.tolerance())),
            first_seen: (seen_at.max(0.0), sighting.seen.sfn()),
            finder,
            reader,
            demodulator: ControlDemodulator::new(&carrier),
            lock,
            search: BlindSearch::new(&carrier, setup, config)?,
            waiting: Vec::new(),
            next: None,
            notices,
        })
    }

    pub fn pilot_power(&self) -> f32 {
        self.lock.pilot_power()
    }

    fn search_waiting(&mut self, out: &mut Output) -> Result<(), Error> {
        self.search.run(&std::mem::take(&mut self.waiting), &mut out.records)
    }

    /// Tracks through `measurements`, and returns the subframe since which the cell is lost, if it is.
    fn follow(&mut self, window: &Window, measurements: &[Measurement]) -> Option<SubframeIndex> {
        measurements.iter().find_map(|measurement| {
            let index = measurement.index;
            if self.lock.doubts_pbch(measurement)
                && let Some(sighting) = self.find_again(window, self.lock.span(index, SEARCH_SPAN))
            {
                if self.seconds_early(&sighting).abs() > SAME_TIMING {
                    return Some(self.lock.absent_since().unwrap_or(index));
                }
                self.carrier.mib_extension = sighting.carrier.mib_extension;
            }
            self.lock.follow(measurement)
        })
    }

    fn find_again(&self, window: &Window, span: Range<i64>) -> Option<Sighting> {
        self.finder.find_again(window, span, self.carrier.pci, self.lock.tracker.frequency_error())
    }

    /// By how much a sighting comes before the nearest subframe of the same number in the old timing.
    fn seconds_early(&self, sighting: &Sighting) -> f64 {
        let frames = if self.knows_sfn && sighting.knows_sfn { FRAMES } else { 1 };
        let period = f64::from(frames) * SUBFRAMES as f64 * SUBFRAME;
        let time = sighting.seen.time();
        let early = time - self.lock.tracker.time(sighting.tracker.position(time));
        early - (early / period).round() * period
    }
}

/// The raster point behind a carrier that was measured at `frequency`, both from the recording's centre.
fn nominal_offset(frequency: f64, setup: &Setup, tolerance: f64) -> f64 {
    let first_point = nearest_raster_offset(setup.frequency);
    if (frequency - first_point).abs() <= tolerance {
        return first_point;
    }
    first_point + ((frequency - first_point) / RASTER).round() * RASTER
}

fn advice_on_bandwidth(carrier: &Carrier) -> String {
    format!("record all of its {} MHz", carrier.n_rb as f64 * 180.0 / 1e3)
}

impl CellReceiver for LteReceiver {
    fn cell(&self) -> Cell {
        let carrier = &self.carrier;
        let cell = Cell {
            offset_hz: self.offset,
            cfo_hz: self.lock.tracker.frequency_error() - self.offset,
            clock_ppm: self.lock.tracker.clock_ppm(),
            snr_db: self.lock.snr().map(decibels),
            time: self.first_seen.0,
            sfn: self.knows_sfn.then_some(self.first_seen.1),
            ..Cell::new(Rat::Lte, carrier.pci)
        };
        let cell = cell
            .with_detail("duplex", if carrier.tdd.is_some() { "tdd" } else { "fdd" })
            .with_detail("cyclicPrefix", serde_json::json!(carrier.cyclic_prefix))
            .with_detail("dl-Bandwidth", carrier.n_rb)
            .with_detail("antennaPortsCount", carrier.ports)
            .with_detail("phich-Duration", serde_json::json!(carrier.phich_duration))
            .with_detail("phich-Resource", serde_json::json!(carrier.phich_resource))
            .with_detail("schedulingInfoSIB1-BR", carrier.mib_extension >> 5);
        carrier
            .tdd
            .into_iter()
            .fold(cell, |cell, assignment| cell.with_detail("subframeAssignment", assignment))
    }

    fn decode(&mut self, window: &Window, span: Range<i64>, out: &mut Output) -> Result<Lock, Error> {
        out.notices.append(&mut self.notices);
        let first = self.next.unwrap_or_else(|| SubframeIndex::from(&self.lock.tracker, span.start));
        let end = SubframeIndex::from(&self.lock.tracker, span.end).max(first);
        let downlink =
            |index: &SubframeIndex| self.carrier.subframe_kind(index.number()) != SubframeKind::Uplink;
        let indices: Vec<_> = (first.0..end.0).map(SubframeIndex).filter(downlink).collect();

        let subframes = Subframes {
            source: Source::new(window, &self.lock.tracker),
            carrier: &self.carrier,
            knows_sfn: self.knows_sfn,
            reader: &self.reader,
            demodulator: &self.demodulator,
        };
        let (searched, (measurements, occasions)) = rayon::join(
            || self.search.run(&self.waiting, &mut out.records),
            || subframes.demodulate(&indices),
        );
        self.waiting = occasions;
        searched?;
        let lost = self.follow(window, &measurements);
        if let Some(since) = lost {
            self.waiting.truncate(measurements.partition_point(|measurement| measurement.index < since));
            self.search_waiting(out)?;
        }

        self.next = Some(end);
        // Half a subframe keeps the new timing from skipping the first subframe that is to be decoded again.
        let position =
            |since: SubframeIndex| self.lock.tracker.position(since.time() - SUBFRAME / 2.0) as i64;
        Ok(lost.map_or(Lock::Held, |since| Lock::Lost { since: position(since) }))
    }

    fn reacquire(&mut self, window: &Window, span: Range<i64>) -> Result<Option<f64>, Error> {
        let Some(sighting) = self.find_again(window, span) else { return Ok(None) };
        let early = self.seconds_early(&sighting) * window.sample_rate();
        self.lock.adopt(&sighting);
        (self.knows_sfn, self.next) = (sighting.knows_sfn, None);
        Ok(Some(early))
    }

    fn held_since(&self) -> Option<f64> {
        let waiting = self.waiting.first().map(|occasion| occasion.time);
        self.search.held_since().into_iter().chain(waiting).reduce(f64::min)
    }

    fn finish(&mut self, out: &mut Output) -> Result<(), Error> {
        self.search_waiting(out)?;
        out.notices.append(&mut self.notices);
        if !self.search.has_reported() {
            let advice = match self.lock.snr().map(decibels) {
                _ if self.reader.coverage() < 1.0 => advice_on_bandwidth(&self.carrier),
                Some(snr) if snr > 3.0 => {
                    "the cell may be idle: record at least 20 ms, the period of SIB1".into()
                }
                _ => "the signal is weak: check the gain and the antenna".into(),
            };
            let message = format!("no DCI of LTE cell {} was decoded", self.carrier.pci);
            out.notices.push(Notice::failed(Stage::Pdcch, message).advise(advice));
        }
        Ok(())
    }
}
