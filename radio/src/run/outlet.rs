//! Hands results to the caller in order, and keeps the summary.

use std::ops::{ControlFlow, Range};

use super::{Event, Summary};
use crate::{Cell, Error, Notice, NoticeKind, Record, receiver::Output};

const MAX_KEPT_NOTICES: usize = 1000;
/// Cells of one identity whose centres are closer than this, in Hz, are one cell.
const SAME_CENTRE: f64 = 90e3;

/// Why a run ends before the recording does.
pub(super) enum Stop {
    Asked,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) fn same_cell(a: &Cell, b: &Cell) -> bool {
    let centre = |cell: &Cell| cell.frequency_hz.unwrap_or(cell.offset_hz);
    (a.rat, a.pci) == (b.rat, b.pci) && (centre(a) - centre(b)).abs() < SAME_CENTRE
}

/// Drops the decimals that no measurement has, and the sign of zero.
fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale + 0.0
}

pub(super) struct Outlet<'a> {
    on_event: &'a mut dyn FnMut(Event) -> ControlFlow<()>,
    wanted: Range<f64>,
    /// Records that wait for the earlier ones of other cells.
    waiting: Vec<Record>,
    summary: Summary,
}

impl<'a> Outlet<'a> {
    pub fn new(on_event: &'a mut dyn FnMut(Event) -> ControlFlow<()>, wanted: Range<f64>) -> Self {
        Self { on_event, wanted, waiting: Vec::new(), summary: Summary::default() }
    }

    pub fn into_summary(self) -> Summary {
        self.summary
    }

    pub fn has_cells(&self) -> bool {
        !self.summary.cells.is_empty()
    }

    /// Announces a cell, or updates what is known of it.
    pub fn cell(&mut self, cell: Cell) -> Result<(), Stop> {
        let cell = Cell {
            frequency_hz: cell.frequency_hz.map(f64::round),
            offset_hz: rounded(cell.offset_hz, 0),
            cfo_hz: rounded(cell.cfo_hz, 0),
            clock_ppm: rounded(cell.clock_ppm, 1),
            snr_db: cell.snr_db.map(|snr| rounded(snr.into(), 1) as f32),
            time: rounded(cell.time.max(0.0), 9),
            ..cell
        };
        if let Some(known) = self.summary.cells.iter_mut().find(|known| same_cell(known, &cell)) {
            *known = Cell { time: known.time, sfn: known.sfn, ..cell };
            return Ok(());
        }
        self.summary.cells.push(cell.clone());
        self.send(Event::Cell(cell))
    }

    pub fn notice(&mut self, notice: Notice) -> Result<(), Stop> {
        let kept = &mut self.summary.notices;
        if kept.contains(&notice) {
            return Ok(());
        }
        if kept.len() < MAX_KEPT_NOTICES || matches!(notice.kind, NoticeKind::Failed(_)) {
            kept.push(notice.clone());
        }
        self.send(Event::Notice(notice))
    }

    pub fn notices(&mut self, notices: &mut Vec<Notice>) -> Result<(), Stop> {
        notices.drain(..).try_for_each(|notice| self.notice(notice))
    }

    pub fn take(&mut self, output: &mut Output) -> Result<(), Stop> {
        self.waiting.extend(output.records.drain(..).filter(|record| self.wanted.contains(&record.time)));
        self.notices(&mut output.notices)
    }

    /// Reports the records before `time`.
    pub fn release(&mut self, time: f64) -> Result<(), Stop> {
        let place = |record: &Record| (record.pci, record.symbol, record.coreset, record.cce);
        // Records are large, so only their keys are moved about. The bits of positive floats are in order.
        self.waiting
            .sort_by_cached_key(|record| (record.time.max(f64::MIN_POSITIVE).to_bits(), place(record)));
        let due = self.waiting.partition_point(|record| record.time < time);
        for record in self.waiting.drain(..due) {
            let (time, snr_db) = (rounded(record.time.max(0.0), 9), rounded(record.snr_db.into(), 1) as f32);
            let record = Record { time, snr_db, ..record };
            self.summary.dcis += 1;
            if (self.on_event)(Event::Record(record)).is_break() {
                return Err(Stop::Asked);
            }
        }
        Ok(())
    }

    /// Reports that these seconds of the recording have been worked through.
    pub fn progress(&mut self, done: Range<f64>) -> Result<(), Stop> {
        self.summary.seconds += (done.end.min(self.wanted.end) - done.start.max(self.wanted.start)).max(0.0);
        self.send(Event::Progress(done.end))
    }

    fn send(&mut self, event: Event) -> Result<(), Stop> {
        (self.on_event)(event).continue_value().ok_or(Stop::Asked)
    }
}
