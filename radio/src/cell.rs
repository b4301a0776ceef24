//! Descriptions of the cells in a recording.

use std::{fmt, str::FromStr};

use serde::Serialize;
use serde_json::{Map, Value};

use crate::Error;

/// A radio access technology.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Rat {
    /// 5G NR.
    Nr,
    /// LTE.
    Lte,
    /// Standalone NB-IoT.
    Nbiot,
}

impl fmt::Display for Rat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Nr => "NR",
            Self::Lte => "LTE",
            Self::Nbiot => "NB-IoT",
        })
    }
}

impl FromStr for Rat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().to_ascii_lowercase().as_str() {
            "nr" => Ok(Self::Nr),
            "lte" => Ok(Self::Lte),
            "nbiot" | "nb-iot" | "nb_iot" => Ok(Self::Nbiot),
            _ => Err(Error::Config(format!("unknown technology {text:?}: expected nr, lte or nbiot"))),
        }
    }
}

/// A cell that was found in a recording, or given in the configuration.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cell {
    /// Its technology.
    pub rat: Rat,
    /// Its physical cell identity.
    pub pci: u16,
    /// The centre of its synchronisation signals, if the recording's frequency is known.
    pub frequency_hz: Option<f64>,
    /// The same centre, from that of the recording and without `cfo_hz`.
    pub offset_hz: f64,
    /// The carrier frequency offset.
    pub cfo_hz: f64,
    /// How much too fast the sample clock runs.
    pub clock_ppm: f64,
    /// The subcarrier spacing of the synchronisation signals.
    pub subcarrier_spacing_khz: u16,
    /// The signal-to-noise ratio per subcarrier, if it was measured.
    pub snr_db: Option<f32>,
    /// Seconds from the start of the recording to where the cell was first seen.
    pub time: f64,
    /// The frame number at `time`, if it is known.
    pub sfn: Option<u16>,
    /// The MIB and whatever else was learnt, under the names of the RRC specification where it has one.
    pub details: Map<String, Value>,
}

impl Cell {
    pub(crate) fn new(rat: Rat, pci: u16) -> Self {
        Self {
            rat,
            pci,
            frequency_hz: None,
            offset_hz: 0.0,
            cfo_hz: 0.0,
            clock_ppm: 0.0,
            subcarrier_spacing_khz: 15,
            snr_db: None,
            time: 0.0,
            sfn: None,
            details: Map::new(),
        }
    }

    pub(crate) fn with_detail(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.details.insert(name.to_owned(), value.into());
        self
    }
}
