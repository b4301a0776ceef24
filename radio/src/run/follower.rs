//! Keeps one cell's receiver going across dropped samples.

use crate::{
    Cell, Error, Notice, NoticeKind,
    receiver::{CellReceiver, LOOK_BEHIND, Lock, Output, SEARCH_SPAN},
    window::Window,
};

/// Seconds in a span given to `decode`.
pub(super) const DECODE_SPAN: f64 = 0.040;
/// Seconds after which a lost cell is left to the general search.
const MAX_OUTAGE: f64 = 0.5;

struct Outage {
    /// Where the next attempt to find the cell starts.
    next_search: i64,
    since: i64,
}

pub(super) struct Follower {
    receiver: Box<dyn CellReceiver>,
    /// The frequency at the centre of the recording.
    centre: Option<f64>,
    /// Where the next span starts.
    next: i64,
    outage: Option<Outage>,
    /// The end of the span in which the cell was last found again: no later search starts before it.
    searched: i64,
}

impl Follower {
    pub fn new(receiver: Box<dyn CellReceiver>, centre: Option<f64>, start: i64) -> Self {
        Self { receiver, centre, next: start, outage: None, searched: start }
    }

    pub fn cell(&self) -> Cell {
        let cell = self.receiver.cell();
        Cell { frequency_hz: self.centre.map(|centre| centre + cell.offset_hz), ..cell }
    }

    pub fn is_locked(&self) -> bool {
        self.outage.is_none()
    }

    pub fn is_gone(&self, window: &Window) -> bool {
        let too_long = |outage: &Outage| outage.next_search - outage.since > window.samples_in(MAX_OUTAGE);
        self.outage.as_ref().is_some_and(too_long)
    }

    /// The time before which all its records are out.
    pub fn settled(&self, window: &Window) -> f64 {
        let next = self.next as f64 / window.sample_rate();
        self.receiver.held_since().map_or(next, |held| held.min(next))
    }

    /// Decodes up to `end`.
    pub fn advance(&mut self, window: &Window, end: i64, out: &mut Output) -> Result<(), Error> {
        loop {
            match self.outage.take() {
                None if self.next < end => self.decode(window, end, out)?,
                Some(outage) if outage.next_search < end => self.reacquire(window, outage, out)?,
                outage => {
                    self.outage = outage;
                    return Ok(());
                }
            }
        }
    }

    fn decode(&mut self, window: &Window, end: i64, out: &mut Output) -> Result<(), Error> {
        // A span may run a little over, rather than leave a sliver for a batch of its own.
        let span_len = window.samples_in(DECODE_SPAN);
        let end = if end - self.next > span_len + span_len / 16 { self.next + span_len } else { end };
        match self.receiver.decode(window, self.next..end, out)? {
            Lock::Held => self.next = end,
            Lock::Lost { since } => {
                let next_search = since.max(self.searched).max(window.range().start);
                self.outage = Some(Outage { next_search, since });
                self.next = since;
                let message = format!("lost {}", self.name());
                out.notices.push(
                    Notice::new(NoticeKind::SyncLost, message).at(since.max(0) as f64 / window.sample_rate()),
                );
            }
        }
        Ok(())
    }

    fn reacquire(&mut self, window: &Window, outage: Outage, out: &mut Output) -> Result<(), Error> {
        let span = outage.next_search..outage.next_search + window.samples_in(SEARCH_SPAN);
        self.next = self.next.max(window.range().start + window.samples_in(LOOK_BEHIND));
        let Some(early) = self.receiver.reacquire(window, span.clone())? else {
            self.outage = Some(Outage { next_search: span.end, ..outage });
            return Ok(());
        };
        self.searched = span.end;
        let cause = match early.round() {
            early if early > 1.0 => format!("{early} samples early, as if they were dropped"),
            early if early < -1.0 => format!("{} samples late", -early),
            _ => "at its old timing".into(),
        };
        let notice =
            Notice::new(NoticeKind::Resynchronised, format!("resynchronised to {}, {cause}", self.name()));
        out.notices.push(notice.at(span.start.max(0) as f64 / window.sample_rate()));
        Ok(())
    }

    pub fn finish(&mut self, out: &mut Output) {
        self.receiver.finish(out);
    }

    fn name(&self) -> String {
        let cell = self.receiver.cell();
        format!("{} cell {}", cell.rat, cell.pci)
    }
}
