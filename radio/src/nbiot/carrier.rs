//! From samples to the grids of a carrier, kept in step by its NPSS.

use std::f64::consts::TAU;

use super::signals::{self, BROADCAST_SYMBOLS, Grid, NPSS_COVER, SPACING, SUBCARRIERS, SUBFRAME, SYMBOLS};
use crate::{
    dsp::{C32, Demodulator, SymbolAt, Tracker, delay_of, dot, energy},
    lte::phy::CyclicPrefix,
    window::Window,
};

/// Half a cyclic prefix, in seconds.
const ADVANCE: f64 = 2.3e-6;
/// The coherence above which an NPSS is there: noise gives 1/121 on average.
const NPSS_PRESENT: f32 = 0.06;
/// What one NPSS tells at 0 dB, in seconds and in Hz.
const TIMING_DEVIATION: f64 = 0.5e-6;
const FREQUENCY_DEVIATION: f64 = 50.0;
/// What the NRS of one frame tells.
const DRIFT_DEVIATION: f64 = 15.0;

/// Subframes are numbered by cell time in milliseconds.
#[derive(Clone)]
pub struct Carrier {
    /// The nominal centre.
    pub offset: f64,
    /// How far the subcarriers lie above whole multiples of their spacing: half of it, by the standard.
    pub shift: f64,
    pub tracker: Tracker,
    demodulator: Demodulator,
}

/// What one NPSS shows.
pub struct Npss {
    /// The share of the received energy that it explains.
    pub coherence: f32,
    /// Where its subframe starts.
    pub position: f64,
    pub frequency_error: f64,
}

impl Npss {
    pub fn is_present(&self) -> bool {
        self.coherence > NPSS_PRESENT
    }

    pub fn snr(&self) -> f32 {
        self.coherence / (1.0 - self.coherence).max(1e-4)
    }
}

impl Carrier {
    /// A carrier whose `subframe` starts at `position`.
    pub fn new(sample_rate: f64, offset: f64, subframe: i64, position: f64, frequency_error: f64) -> Self {
        Self {
            offset,
            shift: SPACING / 2.0,
            tracker: Tracker::new(sample_rate, subframe as f64 * SUBFRAME, position, frequency_error),
            demodulator: Demodulator::new(sample_rate, SPACING, -6..6, ADVANCE),
        }
    }

    pub fn position(&self, subframe: i64) -> f64 {
        self.tracker.position(subframe as f64 * SUBFRAME)
    }

    /// The first subframe that starts at or after `position`.
    pub fn subframe_from(&self, position: i64) -> i64 {
        (self.tracker.time(position as f64) / SUBFRAME).ceil() as i64
    }

    /// The shift starts anew in each symbol, so it does not add to the phase (TS 36.211 10.2.8).
    fn symbol(&self, subframe: i64, symbol: usize) -> SymbolAt {
        let time = subframe as f64 * SUBFRAME + CyclicPrefix::Normal.symbol_start(symbol);
        let at = self.tracker.symbol(time, self.offset);
        SymbolAt { frequency: at.frequency + self.shift, ..at }
    }

    /// Each antenna's grid, if the window holds the subframe.
    pub fn grids(&self, window: &Window, subframe: i64) -> Option<Vec<Grid>> {
        let covered = |symbol| self.demodulator.covers(window, self.symbol(subframe, symbol));
        let grid = |antenna| {
            let mut grid = [C32::ZERO; SUBCARRIERS * SYMBOLS];
            for (symbol, row) in grid.chunks_mut(SUBCARRIERS).enumerate() {
                self.demodulator.demodulate(window, antenna, self.symbol(subframe, symbol), row);
            }
            grid
        };
        (covered(0) && covered(SYMBOLS - 1)).then(|| (0..window.antennas()).map(grid).collect())
    }

    pub fn measure_npss(&self, subframe: i64, grids: &[Grid]) -> Npss {
        let sequence = signals::npss();
        let (mut explained, mut received) = (0.0, f32::MIN_POSITIVE);
        let (mut over_frequency, mut over_time) = (C32::ZERO, C32::ZERO);
        for grid in grids {
            let (mut by_subcarrier, mut by_symbol) = ([C32::ZERO; 11], [C32::ZERO; 11]);
            for (index, row) in grid.chunks(SUBCARRIERS).skip(BROADCAST_SYMBOLS.start).enumerate() {
                for (k, (value, sent)) in row.iter().zip(sequence).enumerate() {
                    let response = value * sent.conj() * NPSS_COVER[index];
                    by_subcarrier[k] += response;
                    by_symbol[index] += response;
                }
                received += energy(&row[..11]);
            }
            explained += by_symbol.iter().sum::<C32>().norm_sqr() / 121.0;
            over_frequency += halves_turn(&by_subcarrier);
            over_time += halves_turn(&by_symbol);
        }
        let delay = delay_of(over_frequency, 6.0 * SPACING);
        let drift = f64::from(over_time.arg()) / (TAU * 6.0 * SUBFRAME / SYMBOLS as f64);
        Npss {
            coherence: explained / received,
            position: self.tracker.position(subframe as f64 * SUBFRAME + delay),
            frequency_error: self.tracker.frequency_error() + drift,
        }
    }

    /// `drift` is the frequency error that the NRS showed since the last NPSS.
    pub fn follow(&mut self, subframe: i64, npss: &Npss, drift: f64) {
        let (time, spread) = (subframe as f64 * SUBFRAME, f64::from(npss.snr().min(25.0)).sqrt().recip());
        let by_nrs = self.tracker.frequency_error() + drift;
        self.tracker.observe_timing(time, npss.position, TIMING_DEVIATION * spread);
        self.tracker.observe_frequency(time, npss.frequency_error, FREQUENCY_DEVIATION * spread);
        // The NRS is more precise, but ambiguous beyond some 100 Hz.
        if (by_nrs - npss.frequency_error).abs() < 3.0 * FREQUENCY_DEVIATION * spread {
            self.tracker.observe_frequency(time, by_nrs, DRIFT_DEVIATION * spread);
        }
    }
}

/// The rotation from the first five values to the last five, which lie six further on.
fn halves_turn(values: &[C32; 11]) -> C32 {
    dot(&[values[6..].iter().sum()], &[values[..5].iter().sum()])
}
