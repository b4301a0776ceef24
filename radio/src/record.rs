//! One decoded DCI.

use pdcch_crc::Payload;
use serde::Serialize;
use serde_json::Value;

use crate::Rat;

/// What an RNTI is used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RntiType {
    /// System information.
    Si,
    /// Paging.
    P,
    /// A random-access response.
    Ra,
    /// A UE during random access.
    Tc,
    /// A UE.
    C,
    /// Multicast control.
    M,
    /// Any other use.
    Other,
}

/// A DCI that was found in a recording.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// The technology of its cell.
    pub rat: Rat,
    /// The physical identity of its cell.
    pub pci: u16,
    /// The frame number, unless the cell was given without one.
    pub sfn: Option<u16>,
    /// NR: the slot in the frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slot: Option<u16>,
    /// LTE and NB-IoT: the subframe in the frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subframe: Option<u8>,
    /// Seconds from the start of the recording to that of the slot or subframe.
    pub time: f64,
    /// The RNTI that masks its CRC.
    pub rnti: u16,
    /// What that RNTI is used for.
    pub rnti_type: RntiType,
    /// The DCI format, such as `1_0`, `1A` or `N1`.
    pub format: &'static str,
    /// Other formats of the same size, which nothing rules out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_formats: Vec<&'static str>,
    /// NR: the CORESET.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coreset: Option<u8>,
    /// NR: the first symbol of the CORESET in the slot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbol: Option<u8>,
    /// The number of CCEs.
    pub aggregation_level: u8,
    /// The first CCE.
    pub cce: u16,
    /// NB-IoT: the number of subframes that were combined.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repetitions: Option<u16>,
    /// The payload, without the CRC.
    pub payload: Payload,
    /// The fields in payload order; null if the layout is unknown.
    pub fields: Value,
    /// What the fields mean, as far as the configuration tells.
    #[serde(skip_serializing_if = "Value::is_null")]
    pub meaning: Value,
    /// The signal-to-noise ratio per resource element.
    pub snr_db: f32,
    /// From 0 to 1: how sure it is that this DCI was sent.
    pub confidence: f32,
}

impl Record {
    /// A start for struct update syntax, with nothing optional set.
    pub(crate) fn new(rat: Rat, pci: u16, rnti: u16, payload: Payload) -> Self {
        Self {
            rat,
            pci,
            sfn: None,
            slot: None,
            subframe: None,
            time: 0.0,
            rnti,
            rnti_type: RntiType::C,
            format: "",
            other_formats: Vec::new(),
            coreset: None,
            symbol: None,
            aggregation_level: 1,
            cce: 0,
            repetitions: None,
            payload,
            fields: Value::Null,
            meaning: Value::Null,
            snr_db: 0.0,
            confidence: 1.0,
        }
    }

    pub(crate) fn with_fields(self, fields: impl Serialize) -> Self {
        Self { fields: serde_json::to_value(fields).unwrap_or_default(), ..self }
    }

    pub(crate) fn with_meaning(self, meaning: impl Serialize) -> Self {
        Self { meaning: serde_json::to_value(meaning).unwrap_or_default(), ..self }
    }
}
