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
/// Seconds before the span in which a cell is found again that are decoded with its new timing.
const REDECODED: f64 = 0.020;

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
    /// Where the next search for the cell starts at the earliest.
    searched: i64,
    /// The end of the latest span in which a search has seen the cell. A loss before that is no news:
    /// decoding went back to before the cell was there.
    seen_until: i64,
}

impl Follower {
    /// Decodes from `start` on a cell that was found in a span that ends at `seen_until`.
    pub fn new(receiver: Box<dyn CellReceiver>, centre: Option<f64>, start: i64, seen_until: i64) -> Self {
        Self { receiver, centre, next: start, outage: None, searched: start, seen_until }
    }

    pub fn cell(&self) -> Cell {
        let cell = self.receiver.cell();
        Cell { frequency_hz: self.centre.map(|centre| centre + cell.offset_hz), ..cell }
    }

    pub fn is_locked(&self) -> bool {
        self.outage.is_none()
    }

    pub fn is_gone(&self, window: &Window) -> bool {
        let longest = window.samples_in(MAX_OUTAGE);
        let too_long = |outage: &Outage| outage.next_search - outage.since.max(self.seen_until) > longest;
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
                if since >= self.seen_until {
                    let notice = Notice::new(NoticeKind::SyncLost, format!("lost {}", self.name()));
                    out.notices.push(notice.at(since as f64 / window.sample_rate()));
                }
            }
        }
        Ok(())
    }

    fn reacquire(&mut self, window: &Window, outage: Outage, out: &mut Output) -> Result<(), Error> {
        let span = outage.next_search..outage.next_search + window.samples_in(SEARCH_SPAN);
        // Going back only a little, and not at all if that has just failed, ensures progress.
        let back = if outage.since < self.searched { 0 } else { window.samples_in(REDECODED) };
        if span.start - back > self.next {
            self.next = (span.start - back).max(window.range().start + window.samples_in(LOOK_BEHIND));
        }
        let Some(early) = self.receiver.reacquire(window, span.clone())? else {
            self.outage = Some(Outage { next_search: span.end, ..outage });
            return Ok(());
        };
        let reported = outage.since >= self.seen_until;
        self.searched = if self.next < span.start && back > 0 { span.start } else { span.end };
        self.seen_until = self.seen_until.max(span.end);
        let cause = match early.round() {
            early if early > 1.0 => format!("{early} samples early, as if they were dropped"),
            early if early < -1.0 => format!("{} samples late", -early),
            _ if reported => "at its old timing".into(),
            _ => return Ok(()),
        };
        let notice =
            Notice::new(NoticeKind::Resynchronised, format!("resynchronised to {}, {cause}", self.name()));
        out.notices.push(notice.at(span.start.max(0) as f64 / window.sample_rate()));
        Ok(())
    }

    pub fn finish(&mut self, out: &mut Output) -> Result<(), Error> {
        self.receiver.finish(out)
    }

    fn name(&self) -> String {
        let cell = self.receiver.cell();
        format!("{} cell {}", cell.rat, cell.pci)
    }
}
