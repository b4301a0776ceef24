//! Finds NR cells anywhere in a recording.
//!
//! A fast search covers every frequency. If it finds nothing, a sensitive one tries the
//! synchronisation raster, and slice by slice the rest of the band.

mod coherent;
mod wideband;

use std::{ops::Range, sync::OnceLock};

pub use coherent::{NarrowSearch, spectrogram};
use rayon::prelude::*;

use super::{
    Config,
    band::{Band, carrier_tolerance},
    phy::{Numerology, raster_points},
    receiver::NrReceiver,
    sync::{BlockReader, Proposal, Sighting},
};
use crate::{
    Error, Notice, Stage,
    dsp::Spectrogram,
    receiver::{CellReceiver, CellSearch, LOOK_AHEAD, Search, Setup},
    window::Window,
};

/// The subcarriers that a recording must span: those of a block in a channel of 3 MHz.
const MIN_SUBCARRIERS: f64 = 144.0;
/// The proposals that are read, of one search at one numerology.
const MAX_PROPOSALS: usize = 48;
/// Off the raster, the sensitive search takes this many subcarriers at a time, and this many such slices.
const SLICE: f64 = 16.0;
const SLICES: usize = 12;
/// Cells that share a frequency differ by no more than this many Hz.
const SAME_CARRIER: f64 = 2e3;
/// Searches for an SSB before a configured timing is taken, in a recording long enough for them.
const SEARCHES_BEFORE_GIVEN: usize = 3;

pub struct NrSearch {
    setup: Setup,
    config: Config,
    searches: usize,
    /// The slices off the raster that have been searched.
    slices: usize,
    /// Whether the cell is being followed by its configured timing.
    is_given: bool,
}

/// The cells of one search so far.
struct Findings<'a> {
    window: &'a Window,
    search: &'a NrSearch,
    span: &'a Range<i64>,
    spectrogram: OnceLock<Spectrogram>,
    sightings: Vec<Sighting>,
    /// The latest stage at which a proposal failed.
    failed: Stage,
}

/// The `count` strongest of `proposals`, the strongest first.
pub fn strongest(mut proposals: Vec<Proposal>, count: usize) -> impl Iterator<Item = Proposal> {
    proposals.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    proposals.into_iter().take(count)
}

impl NrSearch {
    pub fn new(setup: Setup, config: Config) -> Self {
        Self { setup, config, searches: 0, slices: 0, is_given: false }
    }

    fn band(&self, offset: f64) -> Band {
        Band { frequency: self.setup.frequency.map(|centre| centre + offset), number: self.config.band() }
    }

    /// Those that fit the recording: the likely ones, and the others.
    fn numerologies(&self) -> [Vec<Numerology>; 2] {
        let given = self.config.ssb_numerology().ok().flatten();
        let mut lists =
            given.map_or_else(|| self.band(0.0).ssb_numerologies(), |given| [vec![given], Vec::new()]);
        for list in &mut lists {
            list.retain(|numerology| MIN_SUBCARRIERS * numerology.spacing() <= self.setup.sample_rate);
        }
        lists
    }

    /// The configured SSB, from the centre of the recording.
    fn given_offset(&self) -> Option<f64> {
        Some(self.config.ssb_frequency().ok()?? - self.setup.frequency?)
    }

    /// A dead antenna must not hide a cell for ever.
    fn antenna(&self, window: &Window) -> usize {
        self.searches / 2 % window.antennas()
    }

    fn findings<'a>(&'a self, window: &'a Window, span: &'a Range<i64>) -> Findings<'a> {
        Findings {
            search: self,
            window,
            span,
            spectrogram: OnceLock::new(),
            sightings: Vec::new(),
            failed: Stage::Pss,
        }
    }

    fn tolerance(&self) -> f64 {
        carrier_tolerance(self.setup.frequency.unwrap_or(0.0))
    }

    /// How far from the centre of the recording a PSS can be.
    fn reach(&self, numerology: Numerology) -> f64 {
        self.setup.sample_rate / 2.0 - 64.0 * numerology.spacing()
    }

    fn raster(&self, numerology: Numerology) -> Vec<f64> {
        let (Some(centre), reach) = (self.setup.frequency, self.reach(numerology)) else { return Vec::new() };
        raster_points(centre - reach..centre + reach).map(|(_, frequency)| frequency - centre).collect()
    }

    /// Slices are counted from the centre outwards, and then from the centre again.
    fn slice_centres(&self, numerology: Numerology, slices: Range<usize>) -> Vec<f64> {
        let width = SLICE * numerology.spacing();
        let count = 2 * (self.reach(numerology) / width).round() as usize + 1;
        let centre =
            |slice: usize| slice.div_ceil(2) as f64 * if slice.is_multiple_of(2) { width } else { -width };
        slices.take(count).map(|slice| centre(slice % count)).collect()
    }

    fn failure(&self, stage: Stage) -> Notice {
        let rate = self.setup.sample_rate;
        if self.numerologies().iter().all(Vec::is_empty) {
            let message = format!("{} Msps is too narrow for an NR SSB", rate / 1e6);
            return Notice::failed(Stage::Samples, message)
                .advise("record at least 240 subcarriers: 3.6 MHz at 15 kHz");
        }
        if let Some(offset) = self.given_offset().filter(|offset| offset.abs() > rate / 2.0) {
            let message = format!(
                "the configured SSB is {} MHz from the centre, outside the recorded band",
                offset / 1e6
            );
            return Notice::failed(Stage::Pbch, message)
                .advise("check the recording's frequency and the SSB's");
        }
        match stage {
            Stage::Pbch => Notice::failed(stage, "an NR cell's PSS and SSS were found, but its MIB did not decode")
                .advise("the signal is too weak or distorted, or the SSB lies partly outside the recorded band"),
            // Noise passes for a PSS now and then, so a failed SSS says no more.
            _ => Notice::failed(Stage::Pss, "no NR SSB was found").advise(
                "check the sample rate and the datatype, and that the recording covers the SSB for 20 ms or more; \
                 a cut without one needs physCellId, subcarrierSpacing and first_slot in the configuration",
            ),
        }
    }
}

impl CellSearch for NrSearch {
    fn search(&mut self, window: &Window, span: Range<i64>) -> Result<Search, Error> {
        let mut findings = self.findings(window, &span);
        let [likely, _] = self.numerologies();
        likely.iter().for_each(|&numerology| findings.search_wideband(numerology));
        for &numerology in &likely {
            if findings.lacks_wanted_cell() {
                findings.search_near(numerology, self.given_offset().as_slice(), self.tolerance());
            }
        }
        let mut search = findings.conclude()?;
        self.searches += 1;

        let is_last_chance = window.range().end < span.start + window.samples_in(LOOK_AHEAD);
        let is_due =
            self.config.first_slot.is_some() && (is_last_chance || self.searches == SEARCHES_BEFORE_GIVEN);
        if is_due && !self.is_given && matches!(search, Search::Failed(_)) {
            search =
                Search::Found(vec![Box::new(NrReceiver::from_config(window, &self.setup, &self.config)?)]);
            self.is_given = true;
        }
        Ok(search)
    }

    fn search_harder(&mut self, window: &Window, span: Range<i64>) -> Result<Option<Search>, Error> {
        let slices = self.slices..self.slices + SLICES;
        self.slices = slices.end;
        let mut findings = self.findings(window, &span);
        let [likely, others] = self.numerologies();
        for &numerology in &likely {
            findings.search_near(numerology, &self.raster(numerology), self.tolerance());
        }
        for numerology in others {
            if findings.sightings.is_empty() {
                findings.search_wideband(numerology);
            }
        }
        for numerology in likely {
            if findings.sightings.is_empty() {
                let centres = self.slice_centres(numerology, slices.clone());
                findings.search_near(numerology, &centres, SLICE / 2.0 * numerology.spacing());
            }
        }
        findings.conclude().map(Some)
    }
}

impl Findings<'_> {
    fn lacks_wanted_cell(&self) -> bool {
        !self.sightings.iter().any(|sighting| self.search.config.pci.is_none_or(|pci| pci == sighting.pci))
    }

    /// Adds the weaker cells beside those that were found, and sets their receivers up.
    fn conclude(mut self) -> Result<Search, Error> {
        self.search_neighbours();
        let NrSearch { setup, config, is_given, .. } = self.search;
        self.sightings.retain(|sighting| !is_given || config.pci != Some(sighting.pci));
        if self.sightings.is_empty() {
            return Ok(Search::Failed(self.search.failure(self.failed)));
        }
        self.sightings.sort_by(|a, b| b.snr.total_cmp(&a.snr));
        let follow = |sighting| -> Result<Box<dyn CellReceiver>, Error> {
            Ok(Box::new(NrReceiver::from_sighting(self.window, sighting, setup, config)?))
        };
        self.sightings.iter().map(follow).collect::<Result<_, _>>().map(Search::Found)
    }

    fn search_wideband(&mut self, numerology: Numerology) {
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

    fn search_near(&mut self, numerology: Numerology, frequencies: &[f64], tolerance: f64) {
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
        carriers.sort_by(|a, b| a.1.total_cmp(&b.1));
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
