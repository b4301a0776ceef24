//! Bandwidth parts, and the DCI sizes that hold in them.

use std::{collections::BTreeMap, ops::Range};

use pdcch_dci::{Format, Overrides, SearchSpace};
use serde::Deserialize;
use serde_json::Value;

use super::values::{Count, Counts, between};
use crate::nr::phy::Numerology;

const MAX_BLOCKS: usize = 275;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Bwps {
    #[serde(rename = "initialDownlinkBWP")]
    pub initial_downlink: Option<BwpConfig>,
    #[serde(rename = "initialUplinkBWP")]
    pub initial_uplink: Option<BwpConfig>,
    pub active_downlink: Option<BwpConfig>,
    pub active_uplink: Option<BwpConfig>,
    pub other_downlink: Vec<BwpConfig>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BwpConfig {
    #[serde(rename = "bwp-Id")]
    pub id: Option<usize>,
    #[serde(rename = "locationAndBandwidth")]
    pub location_and_bandwidth: Option<usize>,
    pub start_prb: Option<usize>,
    pub n_prb: Option<usize>,
    #[serde(rename = "subcarrierSpacing")]
    pub subcarrier_spacing: Option<Count>,
    #[serde(rename = "cyclicPrefix")]
    pub cyclic_prefix: Option<Prefix>,
    pub dci: Option<Overrides>,
    pub dci_sizes: Option<DciSizes>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Prefix {
    Normal,
    Extended,
}

impl Bwps {
    /// The downlink part with this identity, or else the active one.
    pub fn downlink(&self, id: Option<usize>) -> Result<Option<&BwpConfig>, String> {
        let Some(id) = id else {
            return Ok(self.active_downlink.as_ref().or(self.initial_downlink.as_ref()));
        };
        match self.active_downlink.iter().chain(&self.other_downlink).find(|bwp| bwp.id == Some(id)) {
            None if id == 0 => Ok(self.initial_downlink.as_ref()),
            None => Err(format!("no downlink BWP has `bwp-Id` {id}")),
            found => Ok(found),
        }
    }
}

impl BwpConfig {
    /// Its common resource blocks, if they are given.
    pub fn blocks(&self, offset_to_carrier: usize) -> Result<Option<Range<usize>>, String> {
        if let Some(riv) = self.location_and_bandwidth {
            // TS 38.214 5.1.2.2.2
            let riv = between("locationAndBandwidth", riv, 0, 37949)?;
            let (count, start) = (riv / MAX_BLOCKS + 1, riv % MAX_BLOCKS);
            let mirrored = (MAX_BLOCKS + 2 - count, MAX_BLOCKS - 1 - start);
            let (count, start) = if start + count <= MAX_BLOCKS { (count, start) } else { mirrored };
            if self.n_prb.is_some_and(|given| given != count) {
                return Err(format!(
                    "`locationAndBandwidth` {riv} gives {count} blocks, but `n_prb` differs"
                ));
            }
            return Ok(Some(offset_to_carrier + start..offset_to_carrier + start + count));
        }
        let start = between("start_prb", self.start_prb.unwrap_or(offset_to_carrier), 0, 2473)?;
        self.n_prb.map(|count| Ok(start..start + between("n_prb", count, 1, MAX_BLOCKS)?)).transpose()
    }
}

impl Prefix {
    pub fn apply(prefix: Option<Self>, numerology: Numerology) -> Result<Numerology, String> {
        match prefix {
            Some(Self::Extended) => {
                numerology.with_extended_prefix().ok_or("the extended prefix needs 60 kHz".into())
            }
            _ => Ok(numerology),
        }
    }
}

/// A payload size that is to be tried.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DciSize {
    pub bits: usize,
    /// Empty if it is not said.
    pub formats: Vec<Format>,
    pub kind: Option<SearchSpace>,
}

/// Sizes alone, or under keys that name their formats: `1_1`, `1_0_common`, `0_0_and_1_0_ue`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Value")]
pub struct DciSizes(pub Vec<DciSize>);

impl TryFrom<Value> for DciSizes {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let named: BTreeMap<String, Value> = match value {
            Value::Object(table) => table.into_iter().collect(),
            sizes => [(String::new(), sizes)].into(),
        };
        let mut sizes = Vec::new();
        for (key, value) in named {
            let key = key.to_ascii_lowercase().replace('-', "_");
            let (names, kind) = match (key.strip_suffix("_common"), key.strip_suffix("_ue")) {
                (Some(names), _) => (names, Some(SearchSpace::Common)),
                (_, Some(names)) => (names, Some(SearchSpace::Ue)),
                _ => (key.as_str(), None),
            };
            let parse =
                |name: &str| name.parse().map_err(|_| format!("`{key}` names no DCI format, as `1_1` would"));
            let formats: Vec<Format> =
                names.split_terminator("_and_").map(parse).collect::<Result<_, _>>()?;
            for bits in Counts::try_from(value)?.0 {
                sizes.push(DciSize {
                    bits: between("dci_sizes", bits, 12, 140)?,
                    formats: formats.clone(),
                    kind,
                });
            }
        }
        Ok(Self(sizes))
    }
}
