//! From a recording to events: finds cells, follows them, and puts their DCIs in order.

mod finder;
mod follower;
mod outlet;
mod schedule;
mod stretch;

use std::ops::{ControlFlow, Range};

use pdcch::Decoder;
use serde::Serialize;

use crate::{Cell, Config, Error, Notice, NoticeKind, Rat, Record, Recording, input::Feed, receiver::Setup};
use outlet::{Outlet, Stop};
use stretch::{Goal, Stretch};

/// Seconds decoded on either side of a time range, so that its DCIs have the evidence of a whole run.
const RANGE_MARGIN: f64 = 0.25;
/// Slots often start at round times. Cutting a little earlier keeps jitter from moving them across.
const CUT_LEAD: f64 = 3.7e-6;

/// Something that happened while decoding.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "nearly all events are records")]
pub enum Event {
    /// A cell was found.
    Cell(Cell),
    /// A DCI was decoded. These come in order of time.
    Record(Record),
    /// A warning, or the reason for an empty result.
    Notice(Notice),
    /// The recording has been worked through up to this many seconds.
    Progress(f64),
}

/// What a whole run found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The cells, as they were last known.
    pub cells: Vec<Cell>,
    /// The notices, of which only the first thousand are kept, and every failure.
    pub notices: Vec<Notice>,
    /// The number of DCIs.
    pub dcis: u64,
    /// The seconds of the recording that were worked through.
    pub seconds: f64,
}

/// Finds the cells in recordings and decodes their control channels.
#[derive(Clone, Debug)]
#[must_use]
pub struct Receiver {
    rat: Option<Rat>,
    config: Config,
    rntis: Vec<u16>,
    decoder: Decoder,
    time_range: Range<f64>,
}

impl Default for Receiver {
    fn default() -> Self {
        Self {
            rat: None,
            config: Config::default(),
            rntis: Vec::new(),
            decoder: Decoder::new(),
            time_range: 0.0..f64::INFINITY,
        }
    }
}

impl Receiver {
    /// A receiver that works everything out from the samples.
    pub fn new() -> Self {
        Self::default()
    }

    /// Looks for this technology only.
    pub fn rat(self, rat: impl Into<Option<Rat>>) -> Self {
        Self { rat: rat.into(), ..self }
    }

    /// Uses what `config` says about the cells, and looks only for the technologies that it names.
    pub fn config(self, config: Config) -> Self {
        Self { config, ..self }
    }

    /// Names RNTIs that are in use. Their DCIs are found in more noise; others are still reported.
    pub fn rntis(self, rntis: impl IntoIterator<Item = u16>) -> Self {
        Self { rntis: rntis.into_iter().collect(), ..self }
    }

    /// Decodes with this back end and list size. The rest of the work runs on the current rayon pool.
    pub fn decoder(self, decoder: Decoder) -> Self {
        Self { decoder, ..self }
    }

    /// Reports only the DCIs whose `time` is in `seconds`, and reads little more than that.
    /// Adjacent ranges give each DCI once.
    pub fn time_range(self, seconds: Range<f64>) -> Self {
        Self { time_range: seconds, ..self }
    }

    /// Lists the cells. It reads only until shortly after the first ones are found.
    pub fn scan(&self, recording: Recording) -> Result<Summary, Error> {
        self.run(recording, Goal::Cells, &mut |_| ControlFlow::Continue(()))
    }

    /// Decodes in constant memory, and stops early if `on_event` breaks.
    ///
    /// If reading fails midway, the DCIs before that point are reported before the error is returned.
    pub fn decode(
        &self,
        recording: Recording,
        mut on_event: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Summary, Error> {
        self.run(recording, Goal::Dcis, &mut on_event)
    }

    /// Decodes, and collects the DCIs in memory.
    pub fn decode_all(&self, recording: Recording) -> Result<(Vec<Record>, Summary), Error> {
        let mut records = Vec::new();
        let summary = self.decode(recording, |event| {
            if let Event::Record(record) = event {
                records.push(record);
            }
            ControlFlow::Continue(())
        })?;
        Ok((records, summary))
    }

    fn run(
        &self,
        recording: Recording,
        goal: Goal,
        on_event: &mut dyn FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Summary, Error> {
        let Range { start, end } = self.time_range;
        if !(0.0..end).contains(&start) {
            return Err(Error::Config(format!(
                "the time range from {start} s to {end} s is empty or negative"
            )));
        }
        let first = if start > 0.0 { start - CUT_LEAD } else { f64::NEG_INFINITY };
        let mut outlet = Outlet::new(on_event, first..end - CUT_LEAD);
        match self.run_stretches(recording, goal, &mut outlet) {
            Ok(()) | Err(Stop::Asked) => Ok(outlet.into_summary()),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    /// Works through each stretch of the recording that has one frequency.
    fn run_stretches(&self, mut recording: Recording, goal: Goal, outlet: &mut Outlet) -> Result<(), Stop> {
        let rats = self.rats()?;
        outlet.notices(&mut recording.notices)?;
        let sample_rate = recording.sample_rate();
        let margin = if goal == Goal::Dcis { RANGE_MARGIN } else { 0.0 };
        let stretches = stretches(&recording, self.time_range.start - margin..self.time_range.end + margin);
        let mut feed = Feed::start(recording, stretches.iter().map(|(range, _)| range.clone()).collect());
        let mut failure = None;
        for (index, (range, frequency)) in stretches.into_iter().enumerate() {
            if feed.exhausted {
                break;
            }
            if let Some(frequency) = frequency.filter(|_| index > 0) {
                let message = format!("the recording goes on at {} MHz", frequency / 1e6);
                outlet
                    .notice(Notice::new(NoticeKind::Retuned, message).at(range.start as f64 / sample_rate))?;
            }
            let setup =
                Setup { sample_rate, frequency, rntis: self.rntis.clone(), decoder: self.decoder.clone() };
            let finder = finder::Finder::new(&setup, &self.config, &rats)?;
            failure = Stretch::new(&mut feed, range.start, frequency, finder, goal).run(outlet)?.or(failure);
        }
        if let Some(error) = feed.error {
            return Err(error.into());
        }
        failure.filter(|_| !outlet.has_cells()).map_or(Ok(()), |failure| outlet.notice(failure))
    }

    /// The technologies that were asked for; none means any.
    fn rats(&self) -> Result<Vec<Rat>, Error> {
        match (self.rat, self.config.rats()) {
            (Some(rat), sections) if sections.is_empty() || sections.contains(&rat) => Ok(vec![rat]),
            (Some(rat), _) => Err(Error::Config(format!(
                "{rat} was asked for, but the configuration has no section for it"
            ))),
            (None, sections) => Ok(sections),
        }
    }
}

/// The positions and the frequency of each tuning, as far as it lies within `seconds`.
fn stretches(recording: &Recording, seconds: Range<f64>) -> Vec<(Range<i64>, Option<f64>)> {
    // Far beyond any recording, yet safe to add to.
    const END: i64 = 1 << 60;
    let position = |seconds: f64| ((seconds * recording.sample_rate()) as i64).clamp(0, END - 1);
    let wanted = position(seconds.start)..position(seconds.end) + 1;
    let starts = recording.tunings.iter().map(|tuning| tuning.start.min(END as u64) as i64);
    let ranges = starts
        .clone()
        .zip(starts.skip(1).chain([END]))
        .map(|(start, end)| start.max(wanted.start)..end.min(wanted.end));
    ranges
        .zip(recording.tunings.iter().map(|tuning| tuning.frequency))
        .filter(|(range, _)| !range.is_empty())
        .collect()
}
