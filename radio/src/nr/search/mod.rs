//! Finds NR cells anywhere in a recording.
//!
//! A fast search covers every frequency. If it finds nothing, a sensitive one tries the
//! synchronisation raster, and slice by slice the rest of the band.

mod coherent;
mod findings;
mod wideband;

use std::ops::Range;

pub use coherent::{NarrowSearch, spectrogram};
use findings::Findings;

use super::{
    Config,
    band::{Band, carrier_tolerance},
    phy::{Numerology, raster_points},
    receiver::NrReceiver,
    sync::Proposal,
};
use crate::{
    Error, Notice, Stage,
    dsp::sort_falling,
    receiver::{CellSearch, LOOK_AHEAD, Search, Setup},
    window::Window,
};

/// The subcarriers that a recording must span: those of a block in a channel of 3 MHz.
const MIN_SUBCARRIERS: f64 = 144.0;
/// Off the raster, the sensitive search takes this many subcarriers at a time, and this many such slices.
const SLICE: f64 = 16.0;
const SLICES: usize = 12;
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

/// The `count` strongest of `proposals`, the strongest first.
pub fn strongest(mut proposals: Vec<Proposal>, count: usize) -> impl Iterator<Item = Proposal> {
    sort_falling(&mut proposals, |proposal| proposal.strength);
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
        let mut findings = Findings::new(self, window, &span);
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
        let mut findings = Findings::new(self, window, &span);
        let [likely, others] = self.numerologies();
        for &numerology in &likely {
            findings.search_near(numerology, &self.raster(numerology), self.tolerance());
        }
        for numerology in others {
            if findings.is_empty() {
                findings.search_wideband(numerology);
            }
        }
        for numerology in likely {
            if findings.is_empty() {
                let centres = self.slice_centres(numerology, slices.clone());
                findings.search_near(numerology, &centres, SLICE / 2.0 * numerology.spacing());
            }
        }
        findings.conclude().map(Some)
    }
}
