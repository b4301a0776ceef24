//! Reads a carrier's resource grid out of the recording.

use std::ops::Range;

use super::phy::{Carrier, SPACING, SUBFRAME, SUBFRAMES, crs, pbch};
use crate::dsp::{C32, Demodulator, SymbolAt, Tracker};
use crate::window::Window;

/// The part of the cyclic prefix that is left for paths which come before the mean delay.
const ADVANCE: f64 = 0.35;

/// A subframe, counted from the one that starts at cell time 0, which is the first of frame 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SubframeIndex(pub i64);

impl SubframeIndex {
    /// The first subframe that starts at `position` or later.
    pub fn from(tracker: &Tracker, position: i64) -> Self {
        Self((tracker.time(position as f64) / SUBFRAME).ceil() as i64)
    }

    /// The subframes that start in `span`.
    pub fn within(tracker: &Tracker, span: &Range<i64>) -> impl Iterator<Item = Self> + Clone + use<> {
        (Self::from(tracker, span.start).0..Self::from(tracker, span.end).0).map(Self)
    }

    /// Its place in its frame.
    pub fn number(self) -> usize {
        self.0.rem_euclid(SUBFRAMES as i64) as usize
    }

    pub fn sfn(self) -> u16 {
        self.0.div_euclid(SUBFRAMES as i64).rem_euclid(super::phy::FRAMES.into()) as u16
    }

    /// The cell time at which it starts.
    pub fn time(self) -> f64 {
        self.0 as f64 * SUBFRAME
    }
}

/// Demodulates the symbols of one carrier. Subcarriers that the recording does not reach stay zero.
pub(super) struct GridReader {
    carrier: Carrier,
    demodulator: Demodulator,
    /// Counted from the unused one at the centre.
    recorded: Range<i32>,
}

impl GridReader {
    /// For a carrier whose centre is at `frequency`.
    pub fn new(carrier: &Carrier, sample_rate: f64, frequency: f64) -> Self {
        let half = carrier.subcarriers() as i32 / 2;
        let reach = |edge: f64| ((edge / SPACING) as i32).clamp(0, half);
        let recorded = -reach(sample_rate / 2.0 + frequency)..reach(sample_rate / 2.0 - frequency) + 1;
        let prefix = carrier.cyclic_prefix.symbol_start(0);
        let demodulator = Demodulator::new(sample_rate, SPACING, recorded.clone(), ADVANCE * prefix);
        Self { carrier: *carrier, demodulator, recorded }
    }

    /// The part of the carrier's subcarriers that the recording holds.
    pub fn coverage(&self) -> f64 {
        (self.recorded.len() - 1) as f64 / self.carrier.subcarriers() as f64
    }

    /// A grid to read into.
    pub fn empty_grid(&self) -> Vec<C32> {
        vec![C32::ZERO; self.carrier.grid_len()]
    }

    /// Writes one symbol to `row`, leaving out the subcarrier at the centre.
    pub fn read_symbol(&self, window: &Window, antenna: usize, at: SymbolAt, row: &mut [C32]) {
        let (lower, upper) = row.split_at_mut(self.carrier.subcarriers() / 2);
        self.demodulator.demodulate_into(window, antenna, at, &mut |bins| {
            let (below, above) = bins.split_at(-self.recorded.start as usize);
            let unreached = lower.len() - below.len();
            lower[unreached..].copy_from_slice(below);
            upper[..above.len() - 1].copy_from_slice(&above[1..]);
        });
    }

    /// Writes the symbols of a subframe that hold pilots to `grid`.
    pub fn read_pilots(&self, source: Source, index: SubframeIndex, grid: &mut [C32]) {
        self.read(source, index, grid, &|symbol| self.has_pilots(symbol));
    }

    /// Adds the rest of `symbols` to a grid that has its pilots.
    pub fn read_data(&self, source: Source, index: SubframeIndex, symbols: Range<usize>, grid: &mut [C32]) {
        self.read(source, index, grid, &|symbol| symbols.contains(&symbol) && !self.has_pilots(symbol));
    }

    fn has_pilots(&self, symbol: usize) -> bool {
        crs::has_pilots(&self.carrier, self.carrier.ports, symbol)
    }

    fn read(&self, source: Source, index: SubframeIndex, grid: &mut [C32], wanted: &dyn Fn(usize) -> bool) {
        let Source { window, tracker, antenna } = source;
        for (symbol, row) in grid.chunks_mut(self.carrier.subcarriers()).enumerate() {
            if wanted(symbol) {
                self.read_symbol(window, antenna, self.locate(tracker, index, symbol), row);
            }
        }
    }

    /// Whether subframe `index` has a PBCH, and the window holds it.
    pub fn covers_pbch(&self, source: Source, index: SubframeIndex) -> bool {
        index.number() == 0 && self.covers(source, index, pbch::symbols(&self.carrier).end - 1)
    }

    /// Whether the window holds a subframe from its first symbol to `last_symbol`.
    pub fn covers(&self, source: Source, index: SubframeIndex, last_symbol: usize) -> bool {
        let held =
            |symbol| self.demodulator.covers(source.window, self.locate(source.tracker, index, symbol));
        held(0) && held(last_symbol)
    }

    fn locate(&self, tracker: &Tracker, index: SubframeIndex, symbol: usize) -> SymbolAt {
        tracker.symbol(index.time() + self.carrier.cyclic_prefix.symbol_start(symbol), 0.0)
    }
}

/// One antenna's samples, with the timing and the frequency of a cell in them.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub window: &'a Window,
    pub tracker: &'a Tracker,
    pub antenna: usize,
}

impl<'a> Source<'a> {
    /// The first antenna, on which cells are searched for and followed.
    pub fn new(window: &'a Window, tracker: &'a Tracker) -> Self {
        Self { window, tracker, antenna: 0 }
    }
}
