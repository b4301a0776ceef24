//! Follows a cell's SS/PBCH blocks, and notices when they are no longer where they should be.

use std::ops::Range;

use super::{
    BlockReader, Clock, Sighting,
    fit::Fit,
    reader::{pilots, without_pss},
};
use crate::{
    dsp::Tracker,
    nr::{
        phy::{Numerology, Pbch, SsbCase, SsbGrid},
        search::{NarrowSearch, spectrogram, strongest},
    },
    receiver::SEARCH_SPAN,
    window::Window,
};

const HALF_FRAME: f64 = 0.005;
const SFN_PERIOD: f64 = 10.24;
/// Periods in half frames: the one that a UE assumes, and the longest.
const USUAL_PERIOD: i64 = 4;
const LONGEST_PERIOD: i64 = 32;
/// Until this many blocks have been seen, every half frame is looked at, which tells the period.
const SETTLED: u32 = 6;
/// The least `Fit::significance` of a block that is there: about −10 dB.
const PRESENT: f32 = 9.0;
/// A cell has faded once its blocks have been missing for this many half frames.
const FADED: i64 = 16;
/// The sample clock's error before it is measured, and afterwards.
const DRIFT: [f64; 2] = [25e-6, 3e-6];
/// Hz around the tracked carrier, and proposals, in a search for a cell that was missed.
const RELOCATION_TOLERANCE: f64 = 1e3;
const RELOCATION_TRIES: usize = 16;

/// What the blocks say about the timing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Held,
    /// The block at this cell time has turned up elsewhere.
    Moved(f64),
    /// No block has been seen for a long time.
    Faded,
}

struct Measurement {
    /// The cell time at which the prefix of its PSS ends.
    time: f64,
    /// Seconds late, and Hz too high with its deviation.
    delay: f64,
    carrier_offset: (f64, f64),
    turn: f64,
    snr: f32,
}

pub struct BlockTracking {
    reader: BlockReader,
    pci: u16,
    pub case: SsbCase,
    /// The block that is followed.
    pub pbch: Pbch,
    /// The nominal frequency of its subcarrier 120.
    pub frequency: f64,
    pub snr: f32,
    /// In half frames of cell time.
    next: i64,
    last_seen: i64,
    period: Option<i64>,
    sightings: u32,
    moved: Option<f64>,
    /// Whether it moved by whole frames, which the PDCCH does not show.
    has_slipped_frames: bool,
}

impl BlockTracking {
    /// Starts from a sighting whose nominal frequency is `frequency`.
    pub fn new(
        reader: BlockReader,
        sighting: &Sighting,
        case: SsbCase,
        frequency: f64,
        sample_rate: f64,
    ) -> (Self, Tracker) {
        let Sighting { pci, pbch, snr, .. } = *sighting;
        let last_seen = half_frame_of(&pbch);
        let this = Self {
            reader,
            pci,
            case,
            pbch,
            frequency,
            snr,
            next: last_seen,
            last_seen,
            period: None,
            sightings: 1,
            moved: None,
            has_slipped_frames: false,
        };
        let tracker =
            Tracker::new(sample_rate, this.last_seen(), sighting.position, sighting.frequency - frequency);
        (this, tracker)
    }

    pub fn numerology(&self) -> Numerology {
        self.reader.numerology
    }

    /// The cell time of the latest block.
    pub fn last_seen(&self) -> f64 {
        self.time_of(self.last_seen, self.pbch.index)
    }

    /// The cell time from which frame numbers are in doubt, because whole frames went missing after it.
    pub fn sfn_known_until(&self) -> Option<f64> {
        (self.moved.is_some() && self.has_slipped_frames).then(|| self.last_seen())
    }

    /// In milliseconds, once two blocks have been seen.
    pub fn period_ms(&self) -> Option<i64> {
        self.period.map(|period| 5 * period)
    }

    /// Which blocks of the latest burst were there.
    pub fn burst(&self, window: &Window, clock: &Clock) -> Vec<bool> {
        let is_there = |index| {
            let pbch = Pbch { index, ..self.pbch_in(self.last_seen) };
            let received = self.receive(window, clock, self.last_seen, index)?;
            Some(Fit::new(&received, &pilots(self.pci, pbch.dmrs_index())).significance > PRESENT)
        };
        (0..self.pbch.max_blocks)
            .map(|index| index == self.pbch.index || is_there(index) == Some(true))
            .collect()
    }

    /// The turn from symbol to symbol that `clock` leaves in the latest block.
    pub fn turn(&self, window: &Window, clock: &Clock) -> f64 {
        self.measure(window, clock, self.last_seen).map_or(0.0, |measurement| measurement.turn)
    }

    /// Takes in the blocks from the first sighting back to the window's start, so that the slots
    /// before it have their timing too.
    pub fn look_back(&mut self, window: &Window, clock: &mut Clock) {
        let first = (clock.tracker.time(window.range().start as f64) / HALF_FRAME).floor() as i64;
        let mut seen = self.last_seen;
        for half_frame in (first..self.last_seen).rev() {
            let Some(measurement) = self.measure(window, clock, half_frame) else { continue };
            if measurement.delay.abs() > self.tolerance(seen - half_frame) {
                break;
            }
            self.observe(clock, &measurement, seen - half_frame);
            seen = half_frame;
        }
    }

    /// Takes in the blocks up to a little after `span`.
    pub fn follow(&mut self, window: &Window, clock: &mut Clock, span: &Range<i64>) -> Verdict {
        let reach = (span.end + window.samples_in(SEARCH_SPAN)).min(window.range().end);
        let length = 4.0 * self.numerology().symbol_period();
        while self.moved.is_none()
            && clock.tracker.position(self.time_of(self.next, self.pbch.index) + length) < reach as f64
        {
            self.visit(window, clock, self.next);
            self.next += 1;
        }
        match self.moved {
            Some(time) => Verdict::Moved(time),
            None if self.next - self.last_seen > FADED.max(self.period.unwrap_or(LONGEST_PERIOD)) => {
                Verdict::Faded
            }
            None => Verdict::Held,
        }
    }

    /// Looks for the cell in `span`, adopts its timing, and returns by how many samples it came early.
    pub fn reacquire(&mut self, window: &Window, clock: &mut Clock, span: &Range<i64>) -> Option<f64> {
        let is_new = |sighting: &Sighting| {
            let (_, time, early) = self.place(clock, sighting);
            self.moved
                .is_none_or(|moved| time >= moved || early.abs() > self.tolerance(0) * window.sample_rate())
        };
        let sighting = self.relocate(window, clock, span, is_new)?;
        let (half_frame, time, early) = self.place(clock, &sighting);
        clock.tracker.realign(time, sighting.position);
        (self.pbch, self.last_seen, self.next, self.moved) =
            (sighting.pbch, half_frame, half_frame + 1, None);
        Some(early)
    }

    fn visit(&mut self, window: &Window, clock: &mut Clock, half_frame: i64) {
        let elapsed = half_frame - self.last_seen;
        let is_due = elapsed > 0 && elapsed % self.period.unwrap_or(USUAL_PERIOD) == 0;
        if !is_due && self.sightings >= SETTLED {
            return;
        }
        let measurement = self.measure(window, clock, half_frame);
        if let Some(measurement) = measurement.filter(|found| found.delay.abs() <= self.tolerance(elapsed)) {
            self.observe(clock, &measurement, elapsed);
            self.last_seen = half_frame;
        } else if is_due && elapsed <= LONGEST_PERIOD {
            let time = self.time_of(half_frame, self.pbch.index);
            let (centre, half) = (clock.tracker.position(time) as i64, window.samples_in(SEARCH_SPAN / 2.0));
            let Some(sighting) = self.relocate(window, clock, &(centre - half..centre + half), |_| true)
            else {
                return;
            };
            let (seen_in, _, early) = self.place(clock, &sighting);
            if early.abs() > self.tolerance(elapsed) * window.sample_rate() {
                self.moved = Some(time);
                let frames = early / window.sample_rate() / (2.0 * HALF_FRAME);
                self.has_slipped_frames = frames.round() != 0.0
                    && (frames - frames.round()).abs() * 2.0 * HALF_FRAME < self.numerology().short_prefix();
            } else {
                // Another beam, or another MIB.
                (self.pbch, self.last_seen) = (sighting.pbch, seen_in.min(half_frame));
            }
        }
    }

    fn observe(&mut self, clock: &mut Clock, measurement: &Measurement, elapsed: i64) {
        let Measurement { time, delay, carrier_offset: (offset, deviation), snr, .. } = *measurement;
        let tracker = &mut clock.tracker;
        // Fading moves the mean delay by more than noise does, at all but the lowest SNR.
        let doubt = 0.02 * self.numerology().short_prefix() * (1.0 + 1.0 / f64::from(snr.max(0.05))).sqrt();
        tracker.observe_timing(time, tracker.position(time + delay), doubt);
        tracker.observe_frequency(
            time,
            tracker.frequency_error() + offset,
            deviation.max(1e-3 * self.numerology().spacing()),
        );
        if elapsed > 0 {
            self.sightings += 1;
            self.snr += (snr - self.snr) / self.sightings.min(16) as f32;
            // Periods are powers of two.
            let period = (1 << elapsed.trailing_zeros()).min(LONGEST_PERIOD);
            self.period = Some(self.period.map_or(period, |known| known.min(period)));
        }
    }

    /// Seconds by which a block may be off, `elapsed` half frames after the last.
    fn tolerance(&self, elapsed: i64) -> f64 {
        0.4 * self.numerology().short_prefix()
            + DRIFT[usize::from(self.sightings > 1)] * elapsed as f64 * HALF_FRAME
    }

    /// Nothing unless the block is there and says what it should, its frame number included.
    fn measure(&self, window: &Window, clock: &Clock, half_frame: i64) -> Option<Measurement> {
        let pbch = self.pbch_in(half_frame);
        let received = self.receive(window, clock, half_frame, pbch.index)?;
        let known = without_pss(self.pci, &pbch);
        let fit = Some(Fit::new(&received, &known)).filter(|fit| fit.significance > PRESENT)?;
        let channel = fit.channel();
        channel.carries(&received, &known, self.pci).then(|| Measurement {
            time: self.time_of(half_frame, pbch.index),
            delay: fit.delay / self.numerology().spacing(),
            carrier_offset: self.reader.carrier_offset(&channel, &received, &known),
            turn: fit.turn,
            snr: channel.snr,
        })
    }

    fn receive(&self, window: &Window, clock: &Clock, half_frame: i64, index: u8) -> Option<Vec<SsbGrid>> {
        let first = self.first_symbol(half_frame, index);
        self.reader.receive(window, &[1, 2, 3], |symbol| {
            clock.symbol(self.numerology(), first + symbol as i64, self.frequency)
        })
    }

    /// The strongest block of this cell in `span` that is `wanted`.
    fn relocate(
        &self,
        window: &Window,
        clock: &Clock,
        span: &Range<i64>,
        wanted: impl Fn(&Sighting) -> bool,
    ) -> Option<Sighting> {
        let search = NarrowSearch::new(self.numerology(), RELOCATION_TOLERANCE);
        let proposals =
            search.propose(&spectrogram(window, 0, span), self.frequency + clock.tracker.frequency_error());
        let mut sightings = strongest(proposals, RELOCATION_TRIES).flat_map(|proposal| {
            self.reader.read(window, proposal, &[self.pbch.max_blocks], |_| false).unwrap_or_default()
        });
        sightings.find(|sighting| sighting.pci == self.pci && wanted(sighting))
    }

    /// The half frame and the cell time of a sighting, and the samples by which it is early.
    fn place(&self, clock: &Clock, sighting: &Sighting) -> (i64, f64, f64) {
        let within = half_frame_of(&sighting.pbch);
        let wraps =
            ((clock.tracker.time(sighting.position) - within as f64 * HALF_FRAME) / SFN_PERIOD).round();
        let half_frame = within + 2048 * wraps as i64;
        let time = self.time_of(half_frame, sighting.pbch.index);
        (half_frame, time, clock.tracker.position(time) - sighting.position)
    }

    fn pbch_in(&self, half_frame: i64) -> Pbch {
        let within = half_frame.rem_euclid(2048);
        Pbch { sfn: (within / 2) as u16, half_frame: within % 2 == 1, ..self.pbch }
    }

    fn first_symbol(&self, half_frame: i64, index: u8) -> i64 {
        half_frame * 7 * self.numerology().slots_per_frame() as i64 + self.case.first_symbol(index) as i64
    }

    fn time_of(&self, half_frame: i64, index: u8) -> f64 {
        self.numerology().prefix_end(self.first_symbol(half_frame, index))
    }
}

fn half_frame_of(pbch: &Pbch) -> i64 {
    2 * i64::from(pbch.sfn) + i64::from(pbch.half_frame)
}
