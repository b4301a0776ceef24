//! One search of one span: follows the proposals up, and gathers the cells behind them.

use std::{ops::Range, sync::OnceLock};

use rayon::prelude::*;

use super::{NarrowSearch, NrSearch, spectrogram, strongest, wideband};
use crate::{
    Error, Stage,
    dsp::{Spectrogram, sort_falling, sort_rising},
    nr::{
        phy::Numerology,
        receiver::NrReceiver,
        sync::{BlockReader, Proposal, Sighting},
    },
    receiver::{CellReceiver, Search},
    window::Window,
};

/// The proposals that are read, of one search at one numerology.
const MAX_PROPOSALS: usize = 48;
/// Cells that share a frequency differ by no more than this many Hz.
const SAME_CARRIER: f64 = 2e3;

/// The cells of one search so far.
pub(super) struct Findings<'a> {
    window: &'a Window,
    search: &'a NrSearch,
    span: &'a Range<i64>,
    spectrogram: OnceLock<Spectrogram>,
    sightings: Vec<Sighting>,
    /// The latest stage at which a proposal failed.
    failed: Stage,
}

impl<'a> Findings<'a> {
    pub fn new(search: &'a NrSearch, window: &'a Window, span: &'a Range<i64>) -> Self {
        Self { search, window, span, spectrogram: OnceLock::new(), sightings: Vec::new(), failed: Stage::Pss }
    }

    pub fn is_empty(&self) -> bool {
        self.sightings.is_empty()
    }

    pub fn lacks_wanted_cell(&self) -> bool {
        !self.sightings.iter().any(|sighting| self.search.config.pci.is_none_or(|pci| pci == sighting.pci))
    }

    /// Adds the weaker cells beside those that were found, and sets their receivers up.
    pub fn conclude(mut self) -> Result<Search, Error> {
        self.search_neighbours();
        let NrSearch { setup, config, is_given, .. } = self.search;
        self.sightings.retain(|sighting| !is_given || config.pci != Some(sighting.pci));
        if self.sightings.is_empty() {
            return Ok(Search::Failed(self.search.failure(self.failed)));
        }
        sort_falling(&mut self.sightings, |sighting| sighting.snr);
        let follow = |sighting| -> Result<Box<dyn CellReceiver>, Error> {
            Ok(Box::new(NrReceiver::from_sighting(self.window, sighting, setup, config)?))
        };
        self.sightings.iter().map(follow).collect::<Result<_, _>>().map(Search::Found)
    }

    pub fn search_wideband(&mut self, numerology: Numerology) {
        let proposals =
            wideband::propose(self.window, self.search.antenna(self.window), self.span, numerology);
        // One PSS shows in several spectra, and weaker under the other two identities.
        let (samples, hertz) =
            (self.window.sample_rate() / numerology.spacing() / 2.0, 127.0 * numerology.spacing());
        let mut distinct: Vec<Proposal> = Vec::new();
        for proposal in strongest(proposals, usize::MAX) {
            let is_near = |kept: &Proposal| {
                (kept.position - proposal.position).abs() < samples
                    && (kept.frequency - proposal.frequency).abs() < hertz
            };
            if distinct.len() < 4 * MAX_PROPOSALS && !distinct.iter().any(is_near) {
                distinct.push(proposal);
            }
        }
        self.read(numerology, distinct);
    }

    pub fn search_near(&mut self, numerology: Numerology, frequencies: &[f64], tolerance: f64) {
        if frequencies.is_empty() {
            return;
        }
        let spectrogram = self
            .spectrogram
            .get_or_init(|| spectrogram(self.window, self.search.antenna(self.window), self.span));
        let search = NarrowSearch::new(numerology, tolerance);
        let proposals =
            frequencies.par_iter().flat_map_iter(|&frequency| search.propose(spectrogram, frequency));
        self.read(numerology, strongest(proposals.collect(), MAX_PROPOSALS).collect());
    }

    /// Looks for weaker cells on the frequencies of those that were found.
    fn search_neighbours(&mut self) {
        let mut carriers: Vec<_> =
            self.sightings.iter().map(|seen| (seen.numerology, seen.frequency)).collect();
        sort_rising(&mut carriers, |&(_, frequency)| frequency);
        carriers.dedup_by(|a, b| a.0 == b.0 && (a.1 - b.1).abs() < SAME_CARRIER);
        for (numerology, frequency) in carriers {
            self.search_near(numerology, &[frequency], SAME_CARRIER);
        }
    }

    fn read(&mut self, numerology: Numerology, proposals: Vec<Proposal>) {
        let reader = BlockReader::new(self.window.sample_rate(), numerology);
        for proposal in proposals {
            let is_known = |sightings: &[Sighting], pci| {
                let is_near = |seen: &Sighting| {
                    (seen.frequency - proposal.frequency).abs() < 64.0 * numerology.spacing()
                };
                sightings.iter().any(|seen| seen.pci == pci && is_near(seen))
            };
            let band = self.search.band(proposal.frequency);
            match reader.read(self.window, proposal, &band.max_blocks(numerology), |pci| {
                is_known(&self.sightings, pci)
            }) {
                Ok(found) => self.sightings.extend(found),
                Err(stage) => self.failed = self.failed.max(stage),
            }
        }
    }
}
