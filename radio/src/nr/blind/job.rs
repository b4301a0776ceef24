//! Which CCEs of an occasion are explained.

use super::Finding;
use crate::{
    dsp::sort_falling,
    nr::coreset::{Occasion, Place},
};

/// A PDCCH above this should decode at its right size.
const STRONG_SNR_DB: f32 = 3.0;

/// One occasion, and what has been found in it.
#[derive(Clone)]
pub struct Job {
    /// The slot in cell time, and in its frame.
    pub slot: i64,
    pub slot_in_frame: usize,
    pub symbol: usize,
    /// The monitor's search spaces that it belongs to, as bits.
    pub spaces: u64,
    pub occasion: Occasion,
    pub findings: Vec<Finding>,
    /// By CCE: whether a firm finding has it, or in the end any finding.
    taken: Vec<bool>,
}

impl Job {
    pub fn new(slot: i64, symbol: usize, spaces: u64, occasion: Occasion) -> Self {
        let slot_in_frame = slot.rem_euclid(occasion.layout().numerology.slots_per_frame() as i64) as usize;
        let taken = vec![false; occasion.layout().cces()];
        Self { slot, slot_in_frame, symbol, spaces, occasion, findings: Vec::new(), taken }
    }

    /// Marks a CCE as explained by a DCI of another CORESET.
    pub fn cede(&mut self, cce: usize) {
        self.taken[cce] = true;
    }

    pub(super) fn take(&mut self, place: Place) {
        self.taken[place.cces()].fill(true);
    }

    fn is_free(&self, place: Place) -> bool {
        !self.taken[place.cces()].contains(&true)
    }

    pub(super) fn is_clear(&self, place: Place) -> bool {
        self.is_free(place) && self.occasion.is_filled(place)
    }

    pub(super) fn is_possible(&self, place: Place) -> bool {
        // A DCI of level 16 can also decode from its first eight CCEs.
        let is_upper_half_open = || {
            let (lower, upper) = (Place { level: 8, ..place }, Place { level: 8, cce: place.cce + 8 });
            self.findings.iter().any(|finding| finding.place == lower) && self.is_possible(upper)
        };
        (self.is_free(place) || place.level == 16 && is_upper_half_open())
            && self.occasion.has_dmrs(place.level, place.cce)
    }

    /// Keeps the best of findings that overlap.
    pub(super) fn settle(&mut self) {
        sort_falling(&mut self.findings, Finding::rank);
        let mut kept: Vec<Finding> = Vec::with_capacity(self.findings.len());
        for finding in self.findings.drain(..) {
            if !kept.iter().any(|better| better.place.overlaps(finding.place)) {
                self.taken[finding.place.cces()].fill(true);
                kept.push(finding);
            }
        }
        self.findings = kept;
    }

    /// The CCEs that hold a strong PDCCH which nothing explains.
    pub fn unexplained(&self) -> usize {
        (0..self.taken.len()).filter(|&cce| self.is_unexplained(Place { level: 1, cce })).count()
    }

    pub fn is_unexplained(&self, place: Place) -> bool {
        self.is_clear(place) && self.occasion.snr_db(place.level, place.cce) > STRONG_SNR_DB
    }
}
