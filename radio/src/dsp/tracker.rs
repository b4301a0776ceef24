//! Follows the timing, the sample clock and the carrier of one cell.

use super::SymbolAt;

/// The standard deviation of the sample clock's error before any measurement.
const CLOCK_UNCERTAINTY: f64 = 20e-6;
/// The standard deviations of a first timing (s) and a first frequency (Hz) from a cell search.
const TIMING_UNCERTAINTY: f64 = 0.5e-6;
const FREQUENCY_UNCERTAINTY: f64 = 500.0;
/// Random walks, as standard deviations after one second: of the path delay (s), of the
/// sample clock's error, and of the carrier (Hz).
const TIMING_WALK: f64 = 0.2e-6;
const CLOCK_WALK: f64 = 0.5e-6;
const FREQUENCY_WALK: f64 = 100.0;
/// A measurement counts as no more than this many standard deviations off.
const OUTLIER: f64 = 4.0;

/// Maps a cell's own time, in seconds from any instant that the caller chooses, to the recording.
///
/// It is a Kalman filter. Measurements are absolute, so a batch of slots can be demodulated from
/// one state and reported afterwards, and they may come from before the first one.
#[derive(Clone, Debug)]
pub(crate) struct Tracker {
    sample_rate: f64,
    /// The cell time to which the estimates refer.
    time: f64,
    /// The time of the recording at that instant.
    arrival: f64,
    /// The relative error of the sample clock.
    clock: f64,
    /// The covariances of (arrival, arrival), (arrival, clock) and (clock, clock).
    covariance: [f64; 3],
    frequency: f64,
    frequency_variance: f64,
    /// The phase that the frequency error has built up by `time`.
    phase: f64,
}

impl Tracker {
    /// Starts from cell time `time` seen at `position`, with the carrier `frequency_error` Hz too high.
    pub fn new(sample_rate: f64, time: f64, position: f64, frequency_error: f64) -> Self {
        Self {
            sample_rate,
            time,
            arrival: position / sample_rate,
            clock: 0.0,
            covariance: [TIMING_UNCERTAINTY.powi(2), 0.0, CLOCK_UNCERTAINTY.powi(2)],
            frequency: frequency_error,
            frequency_variance: FREQUENCY_UNCERTAINTY.powi(2),
            phase: 0.0,
        }
    }

    /// Moves the timing after a gap in the samples. What is known of the clocks stays.
    pub fn realign(&mut self, time: f64, position: f64) {
        self.time = time;
        self.arrival = position / self.sample_rate;
        self.covariance = [TIMING_UNCERTAINTY.powi(2), 0.0, self.covariance[2]];
    }

    /// The position in the recording of a cell time.
    pub fn position(&self, time: f64) -> f64 {
        (self.arrival + (time - self.time) * (1.0 + self.clock)) * self.sample_rate
    }

    /// The cell time of a position in the recording.
    pub fn time(&self, position: f64) -> f64 {
        self.time + (position / self.sample_rate - self.arrival) / (1.0 + self.clock)
    }

    pub fn frequency_error(&self) -> f64 {
        self.frequency
    }

    /// How much faster the sample clock runs than it should, in parts per million.
    pub fn clock_ppm(&self) -> f64 {
        self.clock * 1e6
    }

    /// The symbol whose prefix ends at cell time `time`, with subcarrier 0 nominally at `frequency`.
    ///
    /// Its phase is that of a carrier which runs at `frequency` from cell time 0, plus the tracked
    /// error, and it has no step when the estimates change.
    pub fn symbol(&self, time: f64, frequency: f64) -> SymbolAt {
        let phase = (frequency * time).fract() + self.phase + self.frequency * (time - self.time);
        SymbolAt { start: self.position(time), frequency: frequency + self.frequency, phase }
    }

    /// Takes in that cell time `time` was seen at `position`, give or take `deviation` seconds.
    pub fn observe_timing(&mut self, time: f64, position: f64, deviation: f64) {
        self.predict(time);
        let [timing, cross, clock] = self.covariance;
        let variance = timing + deviation.powi(2);
        let Some(error) = bounded(position / self.sample_rate - self.arrival, variance) else { return };
        let (timing_gain, clock_gain) = (timing / variance, cross / variance);
        self.arrival += timing_gain * error;
        self.clock += clock_gain * error;
        self.covariance =
            [timing * (1.0 - timing_gain), cross * (1.0 - timing_gain), clock - cross * clock_gain];
    }

    /// Takes in that the whole frequency error at `time` was `frequency_error`, give or take `deviation` Hz.
    pub fn observe_frequency(&mut self, time: f64, frequency_error: f64, deviation: f64) {
        self.predict(time);
        let variance = self.frequency_variance + deviation.powi(2);
        let Some(error) = bounded(frequency_error - self.frequency, variance) else { return };
        let gain = self.frequency_variance / variance;
        self.frequency += gain * error;
        self.frequency_variance *= 1.0 - gain;
    }

    fn predict(&mut self, time: f64) {
        let elapsed = time - self.time;
        let [timing, cross, clock] = self.covariance;
        self.time = time;
        self.arrival += elapsed * (1.0 + self.clock);
        self.phase = (self.phase + elapsed * self.frequency).fract();
        self.covariance = [
            timing + elapsed * (2.0 * cross + elapsed * clock) + elapsed.abs() * TIMING_WALK.powi(2),
            cross + elapsed * clock,
            clock + elapsed.abs() * CLOCK_WALK.powi(2),
        ];
        self.frequency_variance += elapsed.abs() * FREQUENCY_WALK.powi(2);
    }
}

/// `error`, limited so that one wild measurement does little harm; nothing if it is no number.
fn bounded(error: f64, variance: f64) -> Option<f64> {
    let limit = OUTLIER * variance.sqrt();
    (error.is_finite() && limit.is_normal()).then(|| error.clamp(-limit, limit))
}
