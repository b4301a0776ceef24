//! Cell search: band edges, PSS, SSS, CRS and PBCH.

mod mib;
mod pss;
mod spectrum;
mod sss;

use std::ops::Range;

use rayon::prelude::*;

use super::grid::SubframeIndex;
use super::phy::sync::SYNC_LEN;
use super::phy::{Carrier, SPACING};
use super::{Config, receiver::LteReceiver};
use crate::dsp::{Spectrogram, Tracker, sort_falling};
use crate::receiver::{CellReceiver, CellSearch, LOOK_AHEAD, Search, Setup};
use crate::{Error, Notice, Stage, window::Window};

/// Seconds from one PSS to the next.
const HALF_FRAME: f64 = 5e-3;
/// The relative error of an oscillator that a search at a nominal frequency allows for, and its limits in Hz.
const OSCILLATOR_ERROR: f64 = 40e-6;
const TOLERANCES: Range<f64> = 50e3..120e3;
/// Hz by which a centre from the band edges, or one that was tracked, may be off.
const MEASURED_TOLERANCE: f64 = 22.5e3;
/// A sweep of every frequency goes this many Hz from the centre, in bands of this half-width, and
/// follows up this many peaks.
const SWEEP_REACH: f64 = 5e6;
const SWEEP_TOLERANCE: f64 = 105e3;
const SWEEP_PEAKS: usize = 48;
/// Sightings of one identity that are closer than this, in Hz, are one cell.
const CARRIER_SEPARATION: f64 = 500e3;

/// A cell at one instant.
#[derive(Clone, Debug)]
pub(super) struct Sighting {
    /// The TDD configuration in it is a placeholder.
    pub carrier: Carrier,
    /// Its frequency error is the whole distance from the centre of the recording.
    pub tracker: Tracker,
    /// A subframe for which the timing holds.
    pub seen: SubframeIndex,
    /// Without it, cell time 0 is the start of any frame.
    pub knows_sfn: bool,
}

/// What a search without a result did not get.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Failure {
    Pss,
    Sss,
    Mib { pci: u16 },
}

/// Looks for the cells that the configuration admits.
#[derive(Clone)]
pub(super) struct Finder {
    setup: Setup,
    config: Config,
}

impl Finder {
    pub fn new(setup: &Setup, config: &Config) -> Self {
        Self { setup: setup.clone(), config: config.clone() }
    }

    /// Hz by which a carrier may be off its nominal frequency.
    pub fn tolerance(&self) -> f64 {
        (self.setup.frequency.unwrap_or(0.0) * OSCILLATOR_ERROR).clamp(TOLERANCES.start, TOLERANCES.end)
    }

    /// The cell with this identity at about this frequency, if it is in `span`.
    pub fn find_again(
        &self,
        window: &Window,
        span: Range<i64>,
        pci: u16,
        frequency: f64,
    ) -> Option<Sighting> {
        let peaks = pss::peaks(&Spectrogram::new(window, 0, span.clone()), frequency, MEASURED_TOLERANCE);
        self.sightings(window, &span, &peaks, Some(pci)).ok()?.into_iter().next()
    }

    fn find(&self, window: &Window, span: Range<i64>) -> Result<Vec<Sighting>, Failure> {
        let spectrogram = Spectrogram::new(window, 0, span.clone());
        let mut bands = vec![(self.config.frequency_offset.unwrap_or(0.0), self.tolerance())];
        if self.config.frequency_offset.is_none() {
            let elsewhere = |centre: &f64| centre.abs() + SPACING > self.tolerance();
            let centres = spectrum::carrier_centres(&spectrogram).into_iter().filter(elsewhere);
            bands.extend(centres.map(|centre| (centre, MEASURED_TOLERANCE)));
        }
        let peaks: Vec<_> = bands
            .into_iter()
            .flat_map(|(centre, tolerance)| pss::peaks(&spectrogram, centre, tolerance))
            .collect();
        self.sightings(window, &span, &peaks, self.config.phys_cell_id)
    }

    /// The cells behind `peaks`, of which there is at least one.
    fn sightings(
        &self,
        window: &Window,
        span: &Range<i64>,
        peaks: &[pss::PssPeak],
        wanted: Option<u16>,
    ) -> Result<Vec<Sighting>, Failure> {
        let half_frames =
            ((span.end - span.start) as f64 / window.sample_rate() / HALF_FRAME - 0.01).ceil().max(1.0);
        let mut identities: Vec<_> = peaks
            .par_iter()
            .flat_map_iter(|peak| sss::identities(window, peak, half_frames as usize))
            .collect();
        identities.retain(|identity| wanted.is_none_or(|pci| pci == identity.pci));
        sort_falling(&mut identities, |identity| identity.score);

        // A subframe that starts with the recording may seem to start a little before it.
        let span = span.start - window.samples_in(2e-6)..span.end + window.samples_in(LOOK_AHEAD);
        let span = span.start..span.end.min(window.range().end);
        let confirmed: Vec<_> =
            identities.par_iter().filter_map(|identity| mib::confirm(window, &span, identity)).collect();
        let mut failure = if peaks.is_empty() { Failure::Pss } else { Failure::Sss };
        let mut cells: Vec<Sighting> = Vec::new();
        for sighting in confirmed {
            let is_same = |cell: &Sighting| {
                let distance = (cell.tracker.frequency_error() - sighting.tracker.frequency_error()).abs();
                cell.carrier.pci == sighting.carrier.pci && distance < CARRIER_SEPARATION
            };
            if cells.iter().any(is_same) {
                continue;
            }
            match mib::read(window, &span, &sighting).or_else(|| self.config.in_place_of_mib(&sighting)) {
                Some(cell) => cells.push(cell),
                None if failure == Failure::Sss => failure = Failure::Mib { pci: sighting.carrier.pci },
                None => {}
            }
        }
        if cells.is_empty() { Err(failure) } else { Ok(cells) }
    }

    fn conclude(&self, window: &Window, sightings: Result<Vec<Sighting>, Failure>) -> Result<Search, Error> {
        let sightings = match sightings {
            Ok(sightings) => sightings,
            Err(failure) => return Ok(Search::Failed(self.explain(failure))),
        };
        let start = |sighting| LteReceiver::new(window, sighting, self.clone(), &self.setup, &self.config);
        let mut receivers: Vec<LteReceiver> =
            sightings.into_par_iter().map(start).collect::<Result<_, _>>()?;
        sort_falling(&mut receivers, LteReceiver::pilot_power);
        let boxed = |receiver| Box::new(receiver) as Box<dyn CellReceiver>;
        Ok(Search::Found(receivers.into_iter().map(boxed).collect()))
    }

    fn explain(&self, failure: Failure) -> Notice {
        let tuning =
            "check the sample rate and the datatype, and give `frequencyOffset` if the carrier is off centre";
        match (failure, self.config.phys_cell_id) {
            (Failure::Pss, _) => Notice::failed(Stage::Pss, "no LTE PSS was found").advise(tuning),
            (Failure::Sss, Some(pci)) => Notice::failed(Stage::Sss, format!("LTE cell {pci} was not found"))
                .advise("leave out `physCellId` to see which cells there are"),
            // Any strong OFDM signal has peaks, so they alone are no sign of LTE.
            (Failure::Sss, None) => {
                Notice::failed(Stage::Pss, "no LTE PSS with an SSS was found").advise(tuning)
            }
            (Failure::Mib { pci }, _) => {
                Notice::failed(Stage::Pbch, format!("no MIB of LTE cell {pci} was decoded"))
                    .advise("record at least 40 ms, or give `dl-Bandwidth` and `antennaPortsCount`")
            }
        }
    }
}

impl CellSearch for Finder {
    fn search(&mut self, window: &Window, span: Range<i64>) -> Result<Search, Error> {
        if window.sample_rate() < (SYNC_LEN + 1) as f64 * SPACING {
            let notice = Notice::failed(Stage::Samples, "the sample rate is too low for LTE");
            return Ok(Search::Failed(notice.advise("the narrowest carrier needs 1.1 Msps")));
        }
        let sightings = match self.config.given_cell(window.sample_rate())? {
            Some(sighting) => Ok(vec![sighting]),
            None => self.find(window, span),
        };
        self.conclude(window, sightings)
    }

    /// Finds carriers off the centre whose edges do not show, because they are weak or partly recorded.
    fn search_harder(&mut self, window: &Window, span: Range<i64>) -> Result<Option<Search>, Error> {
        let reach = ((window.sample_rate() - SYNC_LEN as f64 * SPACING) / 2.0).min(SWEEP_REACH);
        let steps = (reach / (2.0 * SWEEP_TOLERANCE)).round() as i32;
        if self.config.frequency_offset.is_some() || steps <= 0 {
            return Ok(None);
        }
        let span = span.start..span.end.min(span.start + window.samples_in(2.0 * HALF_FRAME));
        let spectrogram = Spectrogram::new(window, 0, span.clone());
        let around =
            |step| pss::peaks(&spectrogram, f64::from(step) * 2.0 * SWEEP_TOLERANCE, SWEEP_TOLERANCE);
        let mut peaks: Vec<_> = (-steps..=steps).into_par_iter().flat_map_iter(around).collect();
        sort_falling(&mut peaks, |peak| peak.strength);
        peaks.truncate(SWEEP_PEAKS);
        self.conclude(window, self.sightings(window, &span, &peaks, self.config.phys_cell_id)).map(Some)
    }
}
