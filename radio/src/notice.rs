//! What a user should know about a run, besides its DCIs.

use std::fmt;

use serde::Serialize;

/// The stages between samples and DCIs, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stage {
    /// Having samples that could hold a cell.
    Samples,
    /// Finding the primary synchronisation signal.
    Pss,
    /// Finding the secondary synchronisation signal.
    Sss,
    /// Decoding the MIB.
    Pbch,
    /// Knowing where the control channel is.
    ControlRegion,
    /// Decoding DCIs.
    Pdcch,
}

/// What a notice is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case", tag = "kind", content = "stage")]
#[non_exhaustive]
pub enum NoticeKind {
    /// The file ends before it should.
    Truncated,
    /// Samples that are not numbers were read as zero.
    InvalidSamples,
    /// I and Q are swapped in the recording, and were swapped back.
    SwappedIq,
    /// The recording goes on at another frequency.
    Retuned,
    /// A cell is no longer where its timing predicts.
    SyncLost,
    /// A cell was found again.
    Resynchronised,
    /// Something that was not given has been estimated or assumed.
    Assumed,
    /// A part of the signal cannot be decoded.
    Skipped,
    /// Some DCIs have no fields, because the configuration does not give their layout.
    NoFields,
    /// Decoding got no further than this stage.
    Failed(Stage),
}

/// A warning, or the reason for an empty result.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Notice {
    /// What it is about. With serde it is the key `kind`, and for a failure also `stage`.
    #[serde(flatten)]
    pub kind: NoticeKind,
    /// Seconds from the start of the recording, if it is about one instant.
    pub time: Option<f64>,
    /// What happened.
    pub message: String,
    /// What to try.
    pub advice: Option<String>,
}

impl Notice {
    pub(crate) fn new(kind: NoticeKind, message: impl Into<String>) -> Self {
        Self { kind, time: None, message: message.into(), advice: None }
    }

    pub(crate) fn failed(stage: Stage, message: impl Into<String>) -> Self {
        Self::new(NoticeKind::Failed(stage), message)
    }

    pub(crate) fn at(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    pub(crate) fn advise(self, advice: impl Into<String>) -> Self {
        Self { advice: Some(advice.into()), ..self }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(time) = self.time {
            write!(f, "at {time:.4} s: ")?;
        }
        f.write_str(&self.message)?;
        self.advice.iter().try_for_each(|advice| write!(f, "; {advice}"))
    }
}
