//! Keeps to one cell's timing and frequency, and notices when they are gone.

use std::ops::Range;

use super::grid::{GridReader, Source, SubframeIndex};
use super::phy::channel::Channel;
use super::phy::{Carrier, ControlDemodulator, SUBFRAMES, SubframeKind, pbch};
use super::search::Sighting;
use crate::dsp::{C32, Tracker, sign};
use crate::window::Window;

/// The pilots' presence, in standard deviations, that random symbols reach in under 1% of subframes.
const MIN_PRESENCE: f32 = 2.2;
/// A cell whose pilots usually stand out further must reach up to this. The CRS of another subframe is
/// not quite random, and passes the lower limit in the same subframes of every frame.
const CLEAR_PRESENCE: f32 = 4.0;
/// The cell is lost when the subframes without pilots exceed twice those with them by this many.
const MAX_ABSENCE: usize = 8;
/// Seconds by which the mean delay moves with fading alone.
const DELAY_JITTER: f64 = 0.15e-6;
/// Hz by which the measured frequency moves with fading alone.
const FREQUENCY_JITTER: f64 = 30.0;
/// A delay beyond this many seconds, in this many subframes in a row, is a step and not a drift.
const STEP: (f64, usize) = (1e-6, 4);
/// The subframes from which a new cell's clocks and TDD configuration are learnt.
const TRAINING: i64 = 30;
/// A PBCH that usually agrees less than this with the expected one, from 0 to 1, can tell nothing.
const MIN_PBCH_AGREEMENT: f32 = 0.4;
/// The weight of one subframe, or one PBCH, in a running mean.
const FORGETTING: f32 = 0.05;

/// What the pilots of one subframe say.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measurement {
    pub index: SubframeIndex,
    presence: f32,
    power: f32,
    noise: f32,
    delay: f64,
    position: f64,
    frequency: Option<f64>,
    pub pbch_agreement: Option<f32>,
}

impl Measurement {
    pub fn new(tracker: &Tracker, index: SubframeIndex, channel: &Channel) -> Self {
        Self {
            index,
            presence: channel.presence,
            power: channel.antennas.iter().map(|antenna| antenna.power).sum(),
            noise: channel.antennas.iter().map(|antenna| antenna.noise).sum(),
            delay: channel.delay,
            position: tracker.position(index.time() + channel.delay),
            frequency: channel.frequency_error.map(|error| tracker.frequency_error() + error),
            pbch_agreement: None,
        }
    }

    pub fn has_pilots(&self) -> bool {
        self.presence > MIN_PRESENCE
    }
}

/// The state of synchronisation with one cell.
pub(super) struct CellLock {
    pub tracker: Tracker,
    /// Subframes before this one may lie before a gap, so their missing pilots mean nothing.
    seen: SubframeIndex,
    /// The first of the latest subframes without pilots, and their excess.
    absence: Option<(SubframeIndex, usize)>,
    displaced: usize,
    /// The running mean of the pilots' presence.
    presence: f32,
    /// The running means of the pilots' power and of the noise.
    levels: Option<(f32, f32)>,
    /// How well the PBCH usually agrees with the one that is expected.
    pbch_agreement: Option<f32>,
}

impl CellLock {
    pub fn new(sighting: &Sighting) -> Self {
        let (tracker, seen) = (sighting.tracker.clone(), sighting.seen);
        Self { tracker, seen, absence: None, displaced: 0, presence: 0.0, levels: None, pbch_agreement: None }
    }

    /// Learns the clocks from the subframes that follow the sighting, one at a time so that a large
    /// clock error cannot run away. Returns those measurements.
    pub fn train(&mut self, window: &Window, carrier: &Carrier, reader: &GridReader) -> Vec<Measurement> {
        let demodulator = ControlDemodulator::new(carrier);
        let mut grid = reader.empty_grid();
        let mut measurements = Vec::new();
        let seen = self.seen.0;
        for index in
            (seen..seen + TRAINING).chain((seen + 1 - SUBFRAMES as i64..seen).rev()).map(SubframeIndex)
        {
            let source = Source::new(window, &self.tracker);
            if reader.covers(source, index, 0) {
                reader.read_pilots(source, index, &mut grid);
                let received = demodulator.receive(index.number(), &[&grid]);
                let measurement = Measurement::new(&self.tracker, index, &received.channel);
                self.observe(&measurement);
                measurements.push(measurement);
            }
        }
        measurements
    }

    /// Takes the timing of a new sighting, and keeps what is known of the clocks.
    pub fn adopt(&mut self, sighting: &Sighting) {
        let time = sighting.seen.time();
        if (sighting.tracker.frequency_error() - self.tracker.frequency_error()).abs()
            > 10.0 * FREQUENCY_JITTER
        {
            self.tracker = sighting.tracker.clone();
        }
        self.tracker.realign(time, sighting.tracker.position(time));
        (self.seen, self.absence, self.displaced) = (sighting.seen, None, 0);
    }

    /// Takes in the next downlink subframe. If the cell is lost, returns the subframe since which.
    pub fn follow(&mut self, measurement: &Measurement) -> Option<SubframeIndex> {
        if self.observe(measurement) || measurement.index < self.seen {
            self.absence = self.absence.and_then(|(since, count)| (count > 2).then(|| (since, count - 2)));
            return None;
        }
        let (since, count) = self.absence.get_or_insert((measurement.index, 0));
        *count += 1;
        (*count >= MAX_ABSENCE).then_some(*since)
    }

    /// The subframe since which the pilots have mostly been missing, if they have.
    pub fn absent_since(&self) -> Option<SubframeIndex> {
        self.absence.map(|(since, _)| since)
    }

    /// Tracks by `measurement` if it has the cell's pilots, and returns whether it has.
    fn observe(&mut self, measurement: &Measurement) -> bool {
        if measurement.presence <= (self.presence / 2.0).clamp(MIN_PRESENCE, CLEAR_PRESENCE) {
            return false;
        }
        self.presence += FORGETTING * (measurement.presence - self.presence);
        let (power, noise) = self.levels.get_or_insert((measurement.power, measurement.noise));
        *power += FORGETTING * (measurement.power - *power);
        *noise += FORGETTING * (measurement.noise - *noise);

        // A correlation that stands n deviations out of the noise has a phase error of about 1 / n radians.
        let phase_error = f64::from(measurement.presence).recip();
        let time = measurement.index.time();
        self.displaced = if measurement.delay.abs() > STEP.0 { self.displaced + 1 } else { 0 };
        if self.displaced >= STEP.1 && measurement.index > self.seen {
            self.tracker.realign(time, measurement.position);
        }
        self.tracker.observe_timing(time, measurement.position, DELAY_JITTER + 1.3e-6 * phase_error);
        if let Some(frequency) = measurement.frequency {
            self.tracker.observe_frequency(time, frequency, FREQUENCY_JITTER + 300.0 * phase_error);
        }
        true
    }

    /// Whether the subframe has a PBCH that agrees with the expected one much less than usual.
    ///
    /// The pilots miss a gap of whole frames, and one of a few times their 11 µs ambiguity.
    pub fn doubts_pbch(&mut self, measurement: &Measurement) -> bool {
        let Some(agreement) = measurement.pbch_agreement.filter(|_| measurement.index >= self.seen) else {
            return false;
        };
        let usual = self.pbch_agreement.get_or_insert(agreement);
        let doubtful = *usual > MIN_PBCH_AGREEMENT && agreement < 0.6 * *usual;
        *usual += FORGETTING * (agreement - *usual);
        doubtful
    }

    /// The positions from the start of subframe `index` on, for `seconds`.
    pub fn span(&self, index: SubframeIndex, seconds: f64) -> Range<i64> {
        self.tracker.position(index.time()) as i64..self.tracker.position(index.time() + seconds) as i64
    }

    pub fn pilot_power(&self) -> f32 {
        self.levels.map_or(0.0, |(power, _)| power)
    }

    pub fn snr(&self) -> Option<f32> {
        self.levels.map(|(power, noise)| power / noise)
    }
}

/// From -1 to 1: how well the PBCH in `grid`, of subframe `index`, agrees with the one that should be there.
pub(super) fn pbch_agreement(carrier: &Carrier, index: SubframeIndex, grid: &[C32]) -> f32 {
    let centre = Carrier { ports: carrier.ports, ..Carrier::centre(carrier.pci, carrier.cyclic_prefix) };
    let margin = (carrier.subcarriers() - centre.subcarriers()) / 2;
    let rows: Vec<_> =
        grid.chunks(carrier.subcarriers()).map(|row| &row[margin..row.len() - margin]).collect();
    let soft_bits = pbch::demodulate(&centre, &rows.concat());
    let expected = pbch::encode(carrier, index.sfn());
    let correlation: f32 = soft_bits.iter().zip(expected).map(|(value, bit)| value * sign(bit)).sum();
    correlation / soft_bits.iter().map(|value| value.abs()).sum::<f32>().max(f32::MIN_POSITIVE)
}

/// The TDD configuration whose downlink subframes are those with pilots, and whether every subframe was seen.
pub(super) fn subframe_assignment(carrier: &Carrier, measurements: &[Measurement]) -> (u8, bool) {
    let score = |assignment: &u8| {
        let carrier = Carrier { tdd: Some(*assignment), ..*carrier };
        let downlink = |m: &&Measurement| carrier.subframe_kind(m.index.number()) != SubframeKind::Uplink;
        // Roughly the log-likelihood ratio of pilots against none.
        measurements.iter().filter(downlink).map(|m| m.presence.powi(2).min(10.0) - 4.0).sum::<f32>()
    };
    let best = (0..Carrier::TDD_CONFIGURATIONS).max_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or(0);
    let seen = |number| measurements.iter().any(|measurement| measurement.index.number() == number);
    (best, (0..SUBFRAMES).all(seen))
}
