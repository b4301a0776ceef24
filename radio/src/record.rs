//! One decoded DCI.

use std::{borrow::Borrow, fmt};

use pdcch_crc::Payload;
use pdcch_dci::{Dci, Layout, Meaning, RntiType};
use serde::{Serialize, Serializer};

use crate::Rat;

/// The fields of a DCI. It serialises to an object of their values, in payload order.
#[derive(Clone)]
pub struct Fields {
    layout: Layout,
    payload: Payload,
}

impl Fields {
    fn split(&self) -> Option<Dci<'_>> {
        self.layout.split(&self.payload).ok()
    }

    /// The value of the field `name`, if there is one.
    pub fn get(&self, name: &str) -> Option<u64> {
        self.split()?.get(name)
    }

    /// Each name with its value, in payload order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, u64)> {
        self.split().into_iter().flat_map(|dci| dci.fields()).map(|(field, value)| (field.name(), value))
    }
}

impl fmt::Debug for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl PartialEq for Fields {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// What the fields of a DCI mean. It is worked out when it is asked for or serialised, because that
/// costs as much as decoding the DCI.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation(Fields);

impl Explanation {
    /// The quantities that the configuration determines.
    pub fn get(&self) -> Meaning {
        self.0.split().map(|dci| dci.meaning()).unwrap_or_default()
    }
}

impl Serialize for Explanation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.get().serialize(serializer)
    }
}

/// A DCI that was found in a recording.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Record {
    /// The technology of its cell.
    pub rat: Rat,
    /// The physical identity of its cell.
    pub pci: u16,
    /// The frame number, unless the cell was given without one or dropped samples leave it in doubt.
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
    /// The DCI format, such as `1_0`, `1A` or `N1`; or `unknown`, if no format has its size.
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
    /// The fields, unless only the size of the format is known.
    pub fields: Option<Fields>,
    /// What the fields mean, as far as the configuration tells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meaning: Option<Explanation>,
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
            fields: None,
            meaning: None,
            snr_db: 0.0,
            confidence: 1.0,
        }
    }

    /// Sets the format, the fields and their meaning.
    pub(crate) fn with_dci<'a>(self, dci: impl Borrow<Dci<'a>>) -> Self {
        let dci = dci.borrow();
        let fields = Fields { layout: dci.layout().clone(), payload: dci.payload() };
        Self {
            format: dci.format().name(),
            meaning: Some(Explanation(fields.clone())),
            fields: Some(fields),
            ..self
        }
    }
}
