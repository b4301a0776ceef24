//! Picks the messages out of a JSON value and applies them in order.

use serde_json::{Map, Value};

use super::delta;
use crate::{Error, Result};

/// Of a list or an object. TS 38.331 6.4 gives the lists that matter here at most 512.
const MAX_ENTRIES: usize = 1024;
/// Each message copies what is stored, so the sum of those values over all messages bounds the time.
const MAX_COPIED_VALUES: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Mib,
    /// `ServingCellConfigCommon` or `ServingCellConfigCommonSIB`.
    Common,
    CellGroup,
    /// An `SpCellConfig` without its cell group.
    SpCell,
    /// A `ServingCellConfig` without its cell group.
    Dedicated,
    /// A message whose `CellGroupConfig` is a string of octets.
    Encoded,
    /// The flat keys of a DCI configuration.
    Keys,
}

/// The fields that tell a kind of message.
pub const MARKERS: [(&str, Kind); 8] = [
    ("pdcch-ConfigSIB1", Kind::Mib),
    ("downlinkConfigCommon", Kind::Common),
    ("cellGroupId", Kind::CellGroup),
    ("spCellConfig", Kind::CellGroup),
    ("spCellConfigDedicated", Kind::SpCell),
    ("reconfigurationWithSync", Kind::SpCell),
    ("masterCellGroup", Kind::Encoded),
    ("secondaryCellGroup", Kind::Encoded),
];

/// The messages at any depth of `json`, in order.
pub fn find(json: &Value) -> Vec<(Kind, &Value)> {
    let object = match json {
        Value::Array(items) => return items.iter().flat_map(find).collect(),
        Value::Object(object) => object,
        _ => return Vec::new(),
    };
    let marks = |&&(key, kind): &&(&str, Kind)| {
        object.get(key).is_some_and(|value| kind != Kind::Encoded || value.is_string())
    };
    if let Some(&(_, kind)) = MARKERS.iter().find(marks) {
        return vec![(kind, json)];
    }
    if ["pdcch-Config", "pdsch-Config"].iter().any(|key| !json["initialDownlinkBWP"][key].is_null()) {
        return vec![(Kind::Dedicated, json)];
    }
    let keys = object.get("dci").filter(|keys| keys.is_object() && object.len() == 1);
    keys.map_or_else(|| object.values().flat_map(find).collect(), |keys| vec![(Kind::Keys, keys)])
}

/// What a UE has stored after the messages. A part that none of them had is null.
#[derive(Default)]
pub struct Messages {
    pub mib: Value,
    /// The latest `ServingCellConfigCommonSIB`.
    pub broadcast: Value,
    /// The latest `ServingCellConfigCommon`.
    pub signalled: Value,
    /// The later of those two.
    pub common: Value,
    pub cell_group: Value,
    pub rnti: Value,
    pub keys: Map<String, Value>,
    pub has_encoded_group: bool,
}

impl Messages {
    pub fn new(json: &Value) -> Result<Self> {
        let mut stored = Self::default();
        let mut copied = 0;
        for (kind, message) in find(json) {
            copied += count_values(message)?;
            let message = &tidied(message);
            match kind {
                Kind::Mib => stored.mib = message.clone(),
                Kind::Common => stored.set_common(message),
                Kind::CellGroup => stored.reconfigure(message),
                Kind::SpCell => stored.reconfigure(&serde_json::json!({ "spCellConfig": message })),
                Kind::Dedicated => {
                    stored.reconfigure(
                        &serde_json::json!({ "spCellConfig": { "spCellConfigDedicated": message } }),
                    );
                }
                Kind::Encoded => stored.has_encoded_group = true,
                Kind::Keys => stored.keys.extend(message.as_object().cloned().unwrap_or_default()),
            }
            if matches!(kind, Kind::CellGroup | Kind::SpCell | Kind::Dedicated) {
                copied += count_values(&stored.cell_group)?;
            }
            if copied > MAX_COPIED_VALUES {
                return Err(invalid("there are too many RRC messages: give those of one UE"));
            }
        }
        if stored.common.is_null() && stored.cell_group.is_null() {
            let reason = match stored.has_encoded_group {
                true => "the CellGroupConfig is still a string of octets; give the decoded one",
                false => "found no CellGroupConfig, ServingCellConfigCommon or SIB1",
            };
            return Err(invalid(reason));
        }
        Ok(stored)
    }

    fn set_common(&mut self, common: &Value) {
        let is_broadcast = !common["downlinkConfigCommon"]["frequencyInfoDL"]["offsetToPointA"].is_null();
        self.common = delta::apply(&Value::Null, common);
        *(if is_broadcast { &mut self.broadcast } else { &mut self.signalled }) = self.common.clone();
    }

    fn reconfigure(&mut self, cell_group: &Value) {
        let sync = &cell_group["spCellConfig"]["reconfigurationWithSync"];
        if let Some(common) = sync.get("spCellConfigCommon") {
            self.set_common(common);
        }
        if let Some(rnti) = sync.get("newUE-Identity") {
            self.rnti = rnti.clone();
        }
        // Another cell group inherits nothing.
        if cell_group
            .get("cellGroupId")
            .is_some_and(|id| self.cell_group.get("cellGroupId").is_some_and(|own| own != id))
        {
            self.cell_group = Value::Null;
        }
        self.cell_group = delta::apply(&self.cell_group, cell_group);
    }
}

/// Without the spaces around names, and with `48` for the `48.0` that numerical tools write.
fn tidied(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(tidied).collect(),
        Value::Object(fields) => fields.iter().map(|(name, field)| (name.trim(), tidied(field))).collect(),
        Value::String(name) => name.trim().into(),
        _ => match value.as_f64().filter(|number| value.is_f64() && number.fract() == 0.0) {
            Some(whole) => (whole as i64).into(),
            None => value.clone(),
        },
    }
}

fn count_values(value: &Value) -> Result<usize> {
    let items = value.as_array().into_iter().flatten();
    let mut parts = items.chain(value.as_object().into_iter().flat_map(Map::values)).enumerate();
    parts.try_fold(1, |count, (index, part)| match index {
        MAX_ENTRIES => Err(invalid(format!("an RRC list or object has more than {MAX_ENTRIES} entries"))),
        _ => Ok(count + count_values(part)?),
    })
}

pub fn invalid(reason: impl Into<String>) -> Error {
    Error::InvalidKey { key: "config".to_owned(), reason: reason.into() }
}
