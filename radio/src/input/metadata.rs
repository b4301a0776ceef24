//! What a user states about a recording.

use super::Datatype;
use crate::Error;

/// What a file does not say about its samples. A value set here wins over the file's, with a notice.
#[derive(Clone, Debug, Default)]
pub struct Metadata {
    pub(super) datatype: Option<Datatype>,
    pub(super) sample_rate: Option<f64>,
    pub(super) frequency: Option<f64>,
    pub(super) antennas: Option<usize>,
}

impl Metadata {
    /// States nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sample format.
    pub fn datatype(self, datatype: impl Into<Option<Datatype>>) -> Self {
        Self { datatype: datatype.into(), ..self }
    }

    /// Samples per second.
    pub fn sample_rate(self, rate: impl Into<Option<f64>>) -> Self {
        Self { sample_rate: rate.into(), ..self }
    }

    /// The frequency at the centre of the recording, in Hz.
    pub fn frequency(self, frequency: impl Into<Option<f64>>) -> Self {
        Self { frequency: frequency.into(), ..self }
    }

    /// The number of receive antennas whose samples alternate.
    pub fn antennas(self, antennas: impl Into<Option<usize>>) -> Self {
        Self { antennas: antennas.into(), ..self }
    }
}

/// Reads a frequency or a sample rate: `23040000`, `23.04e6`, `23.04M`, `23.04 Msps` or `3.5GHz`.
pub fn parse_hertz(text: &str) -> Result<f64, Error> {
    let lower = text.to_ascii_lowercase().replace([' ', '_'], "");
    let number = ["hz", "sps", "s/s"].iter().find_map(|unit| lower.strip_suffix(unit)).unwrap_or(&lower);
    // An exponent in the text rounds once, where a multiplication would round twice.
    let scaled = [('k', 3), ('m', 6), ('g', 9)]
        .iter()
        .find_map(|&(prefix, power)| Some(format!("{}e{power}", number.strip_suffix(prefix)?)));
    let hertz = scaled.as_deref().unwrap_or(number).parse::<f64>().ok().filter(|hertz| hertz.is_finite());
    hertz.ok_or_else(|| Error::Recording(format!("{text:?} is not a number such as 23.04e6 or 23.04M")))
}
