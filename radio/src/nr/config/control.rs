//! `ControlResourceSet` and `SearchSpace`.

use pdcch_dci::{Format, SearchSpace, lenient};
use serde::{Deserialize, de::IgnoredAny};
use serde_json::Value;

use super::values::{Choice, Count, Ones, between, one_of, same_name};

/// Candidates at levels 1, 2, 4, 8 and 16.
pub type Candidates = [usize; 5];

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct CoresetConfig {
    pub control_resource_set_id: u8,
    #[serde(rename = "bwp-Id")]
    pub bwp_id: Option<usize>,
    pub frequency_domain_resources: Option<Ones>,
    #[serde(rename = "rb-Offset", alias = "rb-Offset-r16")]
    pub rb_offset: Option<usize>,
    #[serde(rename = "first_prb")]
    pub first_prb: Option<usize>,
    #[serde(rename = "n_prb")]
    pub n_prb: Option<usize>,
    pub duration: usize,
    #[serde(rename = "cce-REG-MappingType")]
    pub mapping_type: Option<Choice>,
    #[serde(rename = "reg-BundleSize")]
    pub bundle_size: Option<Count>,
    pub interleaver_size: Option<Count>,
    pub shift_index: Option<usize>,
    pub precoder_granularity: Option<Granularity>,
    #[serde(rename = "tci-PresentInDCI")]
    pub tci_present_in_dci: Option<Value>,
    #[serde(rename = "pdcch-DMRS-ScramblingID")]
    pub scrambling_id: Option<u16>,
    #[serde(rename = "dmrs_reference_prb")]
    pub dmrs_reference_prb: Option<usize>,
    #[serde(rename = "n_cce")]
    pub _n_cce: Option<IgnoredAny>,
    #[serde(rename = "tci-StatesPDCCH-ToAddList")]
    pub _tci_states: Option<IgnoredAny>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Granularity {
    #[serde(rename = "sameAsREG-bundle")]
    Bundle,
    #[serde(rename = "allContiguousRBs")]
    Wideband,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct InterleavedConfig {
    #[serde(rename = "reg-BundleSize")]
    bundle_size: Option<Count>,
    interleaver_size: Option<Count>,
    shift_index: Option<usize>,
}

/// L, R and n_shift of TS 38.211 7.3.2.2.
#[derive(Clone, Copy, Debug)]
pub struct Interleaving {
    pub bundle_size: usize,
    pub rows: usize,
    pub shift: usize,
}

impl CoresetConfig {
    /// Its common resource blocks, in a bandwidth part that starts at `bwp_start`.
    pub fn blocks(&self, bwp_start: usize) -> Result<Vec<usize>, String> {
        match (&self.frequency_domain_resources, self.n_prb) {
            (Some(Ones(groups)), _) => {
                if groups.iter().any(|&group| group >= 45) {
                    return Err("`frequencyDomainResources` has more than 45 bits".into());
                }
                let offset = self.rb_offset.map(|offset| between("rb-Offset", offset, 0, 5)).transpose()?;
                let first = offset.map_or(bwp_start.next_multiple_of(6), |offset| bwp_start + offset);
                let blocks: Vec<_> =
                    groups.iter().flat_map(|group| first + 6 * group..first + 6 * group + 6).collect();
                if self.first_prb.is_some_and(|given| given != blocks[0])
                    || self.n_prb.is_some_and(|n| n != blocks.len())
                {
                    let (first, count) = (blocks[0], blocks.len());
                    return Err(format!(
                        "`frequencyDomainResources` gives {count} blocks from {first} on, but `first_prb` or `n_prb` differs"
                    ));
                }
                Ok(blocks)
            }
            (None, Some(count)) if count.is_multiple_of(6) => {
                let first =
                    between("first_prb", self.first_prb.unwrap_or(bwp_start.next_multiple_of(6)), 0, 2473)?;
                Ok((first..first + between("n_prb", count, 6, 270)?).collect())
            }
            (None, Some(count)) => Err(format!("`n_prb` is {count}, but must be a multiple of 6")),
            (None, None) => Err("`frequencyDomainResources` or `n_prb` is missing".into()),
        }
    }

    /// Nothing if it is not interleaved. CORESET 0 is by default.
    pub fn interleaving(&self, pci: u16) -> Result<Option<Interleaving>, String> {
        let is_zero = self.control_resource_set_id == 0;
        let nested: InterleavedConfig = match &self.mapping_type {
            Some(choice) if choice.is("nonInterleaved") => return Ok(None),
            Some(choice) if !choice.is("interleaved") => {
                return Err(format!(
                    "`cce-REG-MappingType` is {:?}, not interleaved or nonInterleaved",
                    choice.name
                ));
            }
            Some(choice) if !choice.content.is_null() => {
                lenient::read(&choice.content, |text| text.parse().ok())
                    .map_err(|mistake| format!("`cce-REG-MappingType`: {mistake}"))?
            }
            None if !is_zero && self.interleaver_size.is_none() => return Ok(None),
            _ => InterleavedConfig::default(),
        };
        let size = |key: &str, given: Option<Count>, of_zero: usize| {
            let size = given.map(|size| size.0).or(is_zero.then_some(of_zero));
            one_of(key, size.ok_or_else(|| format!("`{key}` is missing"))?, &[2, 3, 6])
        };
        let shift = nested.shift_index.or(self.shift_index).unwrap_or(pci.into());
        Ok(Some(Interleaving {
            bundle_size: size("reg-BundleSize", nested.bundle_size.or(self.bundle_size), 6)?,
            rows: size("interleaverSize", nested.interleaver_size.or(self.interleaver_size), 2)?,
            shift: between("shiftIndex", shift, 0, 1007)?,
        }))
    }

    /// Whether format 1_1 has a TCI field here, if that is said.
    pub fn has_tci(&self) -> Option<bool> {
        self.tci_present_in_dci
            .as_ref()
            .map(|value| value == true || value.as_str().is_some_and(|name| same_name(name, "enabled")))
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct SearchSpaceConfig {
    pub search_space_id: Option<usize>,
    pub control_resource_set_id: u8,
    pub monitoring_slot_periodicity_and_offset: Option<Choice>,
    pub duration: Option<usize>,
    pub monitoring_symbols_within_slot: Option<Ones>,
    #[serde(rename = "first_symbol")]
    pub first_symbol: Option<usize>,
    pub nrof_candidates: Option<CandidatesConfig>,
    pub search_space_type: Option<Choice>,
    #[serde(rename = "dci-Formats")]
    pub dci_formats: Option<Value>,
    #[serde(rename = "occasions")]
    pub _occasions: Option<IgnoredAny>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct CandidatesConfig {
    aggregation_level1: Count,
    aggregation_level2: Count,
    aggregation_level4: Count,
    aggregation_level8: Count,
    aggregation_level16: Count,
}

impl From<Candidates> for CandidatesConfig {
    fn from(counts: Candidates) -> Self {
        let [
            aggregation_level1,
            aggregation_level2,
            aggregation_level4,
            aggregation_level8,
            aggregation_level16,
        ] = counts.map(Count);
        Self {
            aggregation_level1,
            aggregation_level2,
            aggregation_level4,
            aggregation_level8,
            aggregation_level16,
        }
    }
}

/// The slots and symbols of a search space (TS 38.213 10.1).
#[derive(Clone, Debug)]
pub struct Schedule {
    pub period: usize,
    pub offset: usize,
    pub duration: usize,
    pub first_symbols: Vec<usize>,
}

impl Schedule {
    pub fn every_slot(first_symbols: Vec<usize>) -> Self {
        Self { period: 1, offset: 0, duration: 1, first_symbols }
    }
}

impl SearchSpaceConfig {
    pub fn schedule(&self) -> Result<Schedule, String> {
        const KEY: &str = "monitoringSlotPeriodicityAndOffset";
        let (period, offset) = match &self.monitoring_slot_periodicity_and_offset {
            None => (1, 0),
            Some(Choice { name, content }) => {
                let count =
                    |value: Value| Count::try_from(value).map_err(|cause| format!("`{KEY}`: {cause}"));
                let period = between(KEY, count(name.as_str().into())?.0, 1, 20480)?;
                let offset = if period == 1 || content.is_null() { 0 } else { count(content.clone())?.0 };
                (period, between(KEY, offset, 0, period - 1)?)
            }
        };
        let first_symbols = match &self.monitoring_symbols_within_slot {
            Some(Ones(symbols)) => symbols.clone(),
            None => vec![self.first_symbol.unwrap_or(0)],
        };
        Ok(Schedule {
            period,
            offset,
            duration: between("duration", self.duration.unwrap_or(1), 1, period)?,
            first_symbols,
        })
    }

    pub fn candidates(&self) -> Result<Option<Candidates>, String> {
        let Some(c) = self.nrof_candidates else { return Ok(None) };
        let counts = [
            c.aggregation_level1,
            c.aggregation_level2,
            c.aggregation_level4,
            c.aggregation_level8,
            c.aggregation_level16,
        ];
        counts.iter().try_for_each(|count| between("nrofCandidates", count.0, 0, 8).map(drop))?;
        Ok(Some(counts.map(|count| count.0)))
    }

    pub fn kind(&self) -> Result<SearchSpace, String> {
        match &self.search_space_type {
            Some(choice) if choice.is("common") => Ok(SearchSpace::Common),
            Some(choice) if choice.is("ue-Specific") || choice.is("ue") => Ok(SearchSpace::Ue),
            Some(choice) => Err(format!("`searchSpaceType` is {:?}, not common or ue-Specific", choice.name)),
            None => Err("`searchSpaceType` is missing".into()),
        }
    }

    /// The formats that are named, in whatever spelling: `formats0-1-And-1-1`, `dci-Format2-0`, `["1_1"]`.
    pub fn formats(&self) -> Result<Vec<Format>, String> {
        let nested = self.search_space_type.iter().map(|choice| &choice.content);
        let text: Vec<u8> =
            nested.chain(&self.dci_formats).flat_map(|value| value.to_string().into_bytes()).collect();
        let is_name = |w: &&[u8]| w[0].is_ascii_digit() && b"-_".contains(&w[1]) && w[2].is_ascii_digit();
        let names =
            text.windows(3).filter(is_name).map(|w| format!("{}_{}", char::from(w[0]), char::from(w[2])));
        let formats: Vec<Format> = names
            .map(|name| name.parse().map_err(|_| format!("there is no DCI format {name}")))
            .collect::<Result<_, _>>()?;
        match &self.dci_formats {
            Some(value) if formats.is_empty() => Err(format!("`dci-Formats` names no format: {value}")),
            _ => Ok(formats),
        }
    }
}
