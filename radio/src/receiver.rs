//! What each radio access technology implements.

use std::ops::Range;

use crate::{Cell, Error, Notice, Record, window::Window};

/// Seconds in a span given to `search` or `reacquire`: a period of the default NR SSB, and of the NSSS.
pub(crate) const SEARCH_SPAN: f64 = 0.020;
/// Seconds that the window holds before a span, where the recording has them.
pub(crate) const LOOK_BEHIND: f64 = 0.005;
/// Seconds that the window holds after a span, where the recording has them.
pub(crate) const LOOK_AHEAD: f64 = 0.025;

/// What is known before the first sample is read.
#[derive(Clone)]
pub(crate) struct Setup {
    pub sample_rate: f64,
    /// The frequency at the centre of the recording.
    pub frequency: Option<f64>,
    /// RNTIs that the user named, besides those in the configuration.
    pub rntis: Vec<u16>,
    pub decoder: pdcch::Decoder,
}

/// The result of a search.
pub(crate) enum Search {
    /// At least one cell, the strongest first.
    Found(Vec<Box<dyn CellReceiver>>),
    /// A `Notice::failed` with the stage that was not passed.
    Failed(Notice),
}

/// Finds the cells of one technology.
pub(crate) trait CellSearch: Send {
    /// Looks for cells whose synchronisation signals start in `span`. It is called for one span after
    /// another, not always adjacent ones, and with I and Q either way round.
    ///
    /// A cell that the configuration gives with its timing is found without a search.
    fn search(&mut self, window: &Window, span: Range<i64>) -> Result<Search, Error>;

    /// A slower, more sensitive search, if there is one. It is called for a few of the spans in
    /// which `search` has found nothing for any technology.
    fn search_harder(&mut self, _window: &Window, _span: Range<i64>) -> Result<Option<Search>, Error> {
        Ok(None)
    }
}

/// Whether a receiver still follows its cell.
pub(crate) enum Lock {
    Held,
    /// Nothing from `since` on has been reported, and it should be decoded again with new timing.
    Lost {
        since: i64,
    },
}

/// What a receiver has found.
#[derive(Default)]
pub(crate) struct Output {
    /// In any order.
    pub records: Vec<Record>,
    pub notices: Vec<Notice>,
}

/// Follows one cell and decodes its control channel.
pub(crate) trait CellReceiver: Send {
    /// The cell as it is known now. `frequency_hz` is filled in by the caller.
    fn cell(&self) -> Cell;

    /// Decodes the slots or subframes that start in `span`.
    ///
    /// Each span starts where the last one ended, except for the first, which may start long before
    /// the cell was found, and the first after `reacquire`.
    fn decode(&mut self, window: &Window, span: Range<i64>, out: &mut Output) -> Result<Lock, Error>;

    /// After `Lock::Lost`, looks for the cell's synchronisation signals in `span`. If they are there,
    /// adopts their timing and returns by how many samples they came earlier than predicted.
    fn reacquire(&mut self, window: &Window, span: Range<i64>) -> Result<Option<f64>, Error>;

    /// The `time` of the earliest record that is being held back, or may yet be found in the spans so far.
    fn held_since(&self) -> Option<f64> {
        None
    }

    /// Releases what is held back. A cell without any DCI adds a `Notice::failed` that says why.
    fn finish(&mut self, out: &mut Output) -> Result<(), Error>;
}
