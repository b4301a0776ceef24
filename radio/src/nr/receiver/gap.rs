//! Dropped samples show only at the next SSB. The slots since the one before are decoded with the old
//! timing and then with the new.

use std::ops::Range;

use pdcch_crc::Payload;

use crate::Record;

/// Seconds within which both timings can decode one DCI: less than the shortest slot.
const SAME_TIME: f64 = 10e-6;

/// A stretch in which samples went missing.
pub struct Gap {
    positions: Range<i64>,
    sample_rate: f64,
    /// The time, RNTI and payload of the DCIs in it.
    seen: Vec<(f64, u16, Payload)>,
}

impl Gap {
    pub fn new(positions: Range<i64>, sample_rate: f64) -> Self {
        Self { positions, sample_rate, seen: Vec::new() }
    }

    pub fn start(&self) -> i64 {
        self.positions.start
    }

    pub fn start_time(&self) -> f64 {
        self.positions.start as f64 / self.sample_rate
    }

    pub fn ends_at(&self, position: i64) -> bool {
        self.positions.end == position
    }

    pub fn is_before(&self, position: i64) -> bool {
        self.positions.end < position
    }

    /// Whether this DCI comes for the first time.
    pub fn is_new(&mut self, record: &Record) -> bool {
        let is_same = |&(time, rnti, payload): &(f64, u16, Payload)| {
            (rnti, payload) == (record.rnti, record.payload) && (time - record.time).abs() < SAME_TIME
        };
        let is_new = !self.seen.iter().any(is_same);
        if is_new && record.time < self.positions.end as f64 / self.sample_rate + SAME_TIME {
            self.seen.push((record.time, record.rnti, record.payload));
        }
        is_new
    }
}
