//! When to search for cells, and how hard.

use std::ops::Range;

use super::finder::Effort;
use crate::{receiver::SEARCH_SPAN, window::Window};

/// Search spans in the longest period of an SSB, 160 ms.
pub(super) const LONGEST_PERIOD: u32 = 8;
/// Seconds between searches, at most, while there is no cell and while there is one.
const MAX_PAUSE: f64 = 1.0;
const RESCAN_PAUSE: f64 = 5.0;
/// A span with this many times the power of all before it is searched at once.
const POWER_STEP: f64 = 2.0;

/// Which spans are searched: all at first, then ever fewer, so that noise is got through quickly.
pub(super) struct Schedule {
    next: i64,
    misses: u32,
    loudest: f64,
}

impl Schedule {
    pub fn starting_at(next: i64) -> Self {
        Self { next, misses: 0, loudest: 0.0 }
    }

    /// After a search of `span` that found cells, or did not have to. `is_decoding` makes the next one wait.
    pub fn after_find(window: &Window, span: &Range<i64>, is_decoding: bool) -> Self {
        let pause = if is_decoding { window.samples_in(RESCAN_PAUSE) } else { 0 };
        Self { next: span.end + pause, misses: 0, loudest: window.power(span) }
    }

    /// While a cell is `locked`, its own power says nothing of new ones.
    pub fn is_due(&mut self, window: &Window, span: &Range<i64>, locked: bool) -> bool {
        let power = window.power(span);
        if !locked && power > POWER_STEP * self.loudest {
            *self = Self { loudest: power, ..Self::starting_at(span.start) };
        }
        span.start >= self.next
    }

    /// Swapped I and Q and very weak cells are rare and costly to look for, so most searches leave them out.
    pub fn effort(&self) -> Effort {
        let misses = self.misses;
        let harder = match misses {
            2 => Some(true),
            _ => (misses == 0 || misses >= LONGEST_PERIOD && misses.is_power_of_two()).then_some(false),
        };
        let swapped = misses == 0 || misses >= LONGEST_PERIOD && misses.is_multiple_of(3);
        Effort { swapped, harder, every_rat: false }
    }

    pub fn miss(&mut self, window: &Window, span: &Range<i64>) {
        self.misses += 1;
        // Whole periods are skipped, so that successive searches see every part of one.
        let periods = (self.misses + 1).saturating_sub(LONGEST_PERIOD);
        let period = f64::from(LONGEST_PERIOD) * SEARCH_SPAN;
        self.next =
            span.end + window.samples_in(f64::from(periods).min((MAX_PAUSE / period).floor() - 1.0) * period);
    }
}
