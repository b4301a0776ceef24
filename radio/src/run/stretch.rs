//! Works through samples of one frequency, span by span, and keeps what is needed in memory.

use std::ops::Range;

use super::{
    finder::{Effort, Finder},
    follower::{DECODE_SPAN, Follower},
    outlet::{Outlet, Stop, same_cell},
    schedule::{LONGEST_PERIOD, Schedule},
};
use crate::{
    Notice, NoticeKind, Stage,
    input::Feed,
    receiver::{LOOK_AHEAD, LOOK_BEHIND, Output, SEARCH_SPAN},
    window::Window,
};

/// Seconds kept behind the present, so that a cell is decoded from before it was found.
const SEARCH_HISTORY: Range<f64> = 0.025..1.0;
const LOCKED_HISTORY: f64 = 0.045;
/// The history is as long as fits in this.
const HISTORY_BYTES: f64 = 88e6;
/// Seconds ahead of a search span in recordings where that is cheap: NB-IoT's MIB takes 80 ms.
const SEARCH_AHEAD: f64 = 0.100;
const SEARCH_AHEAD_BYTES: f64 = 16e6;
/// A slot that starts this many seconds before the first sample is still whole, as its prefix is longer.
const EARLY_START: f64 = 1.5e-6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Cells,
    Dcis,
}

pub(super) struct Stretch<'a> {
    feed: &'a mut Feed,
    window: Window,
    finder: Finder,
    schedule: Schedule,
    followers: Vec<Follower>,
    goal: Goal,
    frequency: Option<f64>,
    start: i64,
    /// The time before which all records have been found.
    settled: f64,
    /// The first span with a cell.
    first_find: Option<i64>,
}

impl<'a> Stretch<'a> {
    pub fn new(feed: &'a mut Feed, start: i64, frequency: Option<f64>, finder: Finder, goal: Goal) -> Self {
        let window = feed.next_window(start);
        let settled = start as f64 / window.sample_rate() - EARLY_START;
        let schedule = Schedule::starting_at(start);
        let followers = Vec::new();
        Self { feed, window, finder, schedule, followers, goal, frequency, start, settled, first_find: None }
    }

    /// Returns why there was no cell, if there was none.
    pub fn run(mut self, outlet: &mut Outlet) -> Result<Option<Notice>, Stop> {
        let mut position = self.start;
        let outcome = loop {
            match self.step(position, outlet) {
                Ok(Some(end)) => position = end,
                Ok(None) => break Ok(()),
                Err(Stop::Asked) => return Err(Stop::Asked),
                Err(failed) => break Err(failed),
            }
        };
        self.retire(outlet, |_, _| true)?;
        outlet.release(f64::INFINITY)?;
        outcome?;

        let no_samples = |message| Notice::failed(Stage::Samples, message);
        Ok(self.first_find.is_none().then(|| match self.window.is_silent() {
            _ if position == self.start && position > 0 => {
                no_samples("the time range starts after the recording ends")
            }
            _ if position == self.start => no_samples("the recording holds no samples"),
            true => no_samples("the samples are all the same, or too few to hold a signal")
                .advise("check that the radio was receiving, and the datatype"),
            false => self.finder.failure((position - self.start) as f64 / self.window.sample_rate()),
        }))
    }

    /// Handles the span at `position`, and returns its end unless there is nothing more to do.
    fn step(&mut self, position: i64, outlet: &mut Outlet) -> Result<Option<i64>, Stop> {
        let locked = self.goal == Goal::Dcis && self.followers.iter().any(Follower::is_locked);
        let span = self.load(position, locked);
        outlet.notices(&mut self.feed.notices)?;
        let scanned = self.window.samples_in(f64::from(LONGEST_PERIOD) * SEARCH_SPAN);
        if span.is_empty()
            || self.goal == Goal::Cells && self.first_find.is_some_and(|first| position >= first + scanned)
        {
            return Ok(None);
        }

        let searched = span.start..span.end.min(span.start + self.window.samples_in(SEARCH_SPAN));
        if self.schedule.is_due(&self.window, &span, locked) && !self.window.is_silent() {
            self.search(&searched, locked, outlet)?;
        }
        if self.goal == Goal::Dcis {
            self.decode(span.end, outlet)?;
        }
        let rate = self.window.sample_rate();
        outlet.progress(span.start as f64 / rate..span.end as f64 / rate)?;
        Ok(Some(span.end))
    }

    /// Slides the window to the span at `position`, and returns as much of that as there is.
    fn load(&mut self, position: i64, locked: bool) -> Range<i64> {
        let affordable = |bytes: f64| bytes / self.window.bytes_per_second();
        let history = affordable(HISTORY_BYTES).clamp(SEARCH_HISTORY.start, SEARCH_HISTORY.end);
        let (behind, len, ahead) = if locked {
            (history.min(LOCKED_HISTORY), DECODE_SPAN, LOOK_AHEAD)
        } else {
            (history, SEARCH_SPAN, affordable(SEARCH_AHEAD_BYTES).clamp(LOOK_AHEAD, SEARCH_AHEAD))
        };
        // A search for a lost cell may start at the very end of the span.
        let ahead = if self.followers.is_empty() { ahead } else { ahead.max(LOOK_AHEAD + SEARCH_SPAN) };
        let [behind, len, ahead] = [behind, len, ahead].map(|seconds| self.window.samples_in(seconds));
        self.feed.slide(&mut self.window, position - behind..position + len + ahead);
        position..self.window.range().end.min(position + len)
    }

    fn search(&mut self, span: &Range<i64>, locked: bool, outlet: &mut Outlet) -> Result<(), Stop> {
        let usual = self.schedule.effort();
        let harder = usual.harder.filter(|_| self.followers.is_empty());
        let effort = Effort { harder, every_rat: self.goal == Goal::Cells, ..usual };
        let found = self.finder.search(&mut self.window, span, effort)?;
        if found.is_empty() && !locked {
            self.schedule.miss(&self.window, span);
            return Ok(());
        }
        self.schedule = Schedule::after_find(&self.window, span, self.goal == Goal::Dcis);
        self.first_find.get_or_insert(span.start);
        if self.finder.swapped() {
            let message =
                "I and Q are swapped in this recording (its spectrum is mirrored); decoding it swapped back";
            outlet.notice(Notice::new(NoticeKind::SwappedIq, message))?;
        }

        let held = self.window.range().start;
        let earliest = if held > self.start { held + self.window.samples_in(LOOK_BEHIND) } else { i64::MIN };
        for receiver in found {
            let follower = Follower::new(
                receiver,
                self.frequency,
                self.window.samples_in(self.settled).max(earliest),
                span.end,
            );
            let cell = follower.cell();
            if !self.followers.iter().any(|known| same_cell(&known.cell(), &cell)) {
                self.followers.push(follower);
                outlet.cell(cell)?;
            }
        }
        Ok(())
    }

    /// Decodes up to `end` on the pool, while this thread hands out the records of the span before.
    fn decode(&mut self, end: i64, outlet: &mut Outlet) -> Result<(), Stop> {
        let mut results: Vec<_> = self.followers.iter().map(|_| (Output::default(), Ok(()))).collect();
        rayon::in_place_scope(|scope| {
            for (follower, (output, outcome)) in self.followers.iter_mut().zip(&mut results) {
                let window = &self.window;
                scope.spawn(move |_| *outcome = follower.advance(window, end, output));
            }
            outlet.release(self.settled)
        })?;
        for (mut output, outcome) in results {
            outlet.take(&mut output)?;
            outcome?;
        }
        let settled = self.followers.iter().map(|follower| follower.settled(&self.window)).reduce(f64::min);
        if self.retire(outlet, Follower::is_gone)? > 0 {
            self.schedule = Schedule::starting_at(end);
        }
        self.settled = settled.map_or(self.settled, |settled| settled.max(self.settled));
        Ok(())
    }

    /// Finishes the followers that are `done`, and counts them.
    fn retire(&mut self, outlet: &mut Outlet, done: fn(&Follower, &Window) -> bool) -> Result<usize, Stop> {
        let retired: Vec<Follower> =
            self.followers.extract_if(.., |follower| done(follower, &self.window)).collect();
        let count = retired.len();
        for mut follower in retired {
            let mut output = Output::default();
            if self.goal == Goal::Dcis {
                follower.finish(&mut output)?;
            }
            outlet.cell(follower.cell())?;
            outlet.take(&mut output)?;
        }
        Ok(count)
    }
}
