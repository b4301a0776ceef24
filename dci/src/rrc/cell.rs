//! The primary cell, as plain structs.

use std::ops::Range;

use super::control::{Control, Coreset, SearchSpaceSet};
use super::keys::Configs;
use super::messages::Messages;
use super::node::Node;
use super::view::{Group, Link};
use crate::nr::NrConfig;
use crate::{Format, Result};

/// A cell as one UE is configured for it. A field is `None` if the messages do not give it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ServingCell {
    /// The physical cell ID.
    pub phys_cell_id: Option<usize>,
    /// The UE's C-RNTI.
    pub rnti: Option<usize>,
    /// The number of the first frequency band.
    pub band: Option<usize>,
    /// The ARFCN of the SSB.
    pub absolute_frequency_ssb: Option<usize>,
    /// The ARFCN of point A.
    pub absolute_frequency_point_a: Option<usize>,
    /// The resource blocks from point A to the SSB (TS 38.211 4.4.4.2).
    pub offset_to_point_a: Option<usize>,
    /// The subcarrier spacing of the SSB.
    pub ssb_subcarrier_spacing_khz: Option<usize>,
    /// The downlink carrier at each subcarrier spacing.
    pub carriers: Vec<Carrier>,
    /// The cell-specific TDD pattern.
    pub tdd: Option<Tdd>,
    /// The downlink BWPs by ascending ID, from the initial one.
    pub downlink_bwps: Vec<Bwp>,
    /// What the messages leave open, in words for the user.
    pub notes: Vec<String>,
    active: usize,
}

/// `SCS-SpecificCarrier`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Carrier {
    /// The subcarrier spacing.
    pub subcarrier_spacing_khz: usize,
    /// The resource blocks from point A to the carrier.
    pub offset_to_carrier: usize,
    /// The resource blocks of the carrier.
    pub carrier_bandwidth: usize,
}

/// `TDD-UL-DL-ConfigCommon`
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tdd {
    /// The subcarrier spacing that the patterns count in.
    pub reference_subcarrier_spacing_khz: usize,
    /// One pattern, or two that take turns.
    pub patterns: Vec<TddPattern>,
}

/// `TDD-UL-DL-Pattern`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TddPattern {
    /// Its length in microseconds.
    pub periodicity_us: usize,
    /// The whole downlink slots at its start.
    pub downlink_slots: usize,
    /// The downlink symbols after them.
    pub downlink_symbols: usize,
    /// The whole uplink slots at its end.
    pub uplink_slots: usize,
    /// The uplink symbols before them.
    pub uplink_symbols: usize,
}

/// A downlink bandwidth part.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bwp {
    /// Its ID; 0 for the initial one.
    pub id: usize,
    /// Its subcarrier spacing.
    pub subcarrier_spacing_khz: Option<usize>,
    /// Whether it has the extended cyclic prefix.
    pub extended_cyclic_prefix: bool,
    /// Its common resource blocks, counted from point A.
    pub resource_blocks: Option<Range<usize>>,
    /// Its common and dedicated CORESETs, without CORESET 0.
    pub coresets: Vec<Coreset>,
    /// Its common and dedicated search space sets, without search space 0.
    pub search_spaces: Vec<SearchSpaceSet>,
    /// The DCI configuration while it is active.
    pub config: NrConfig,
}

impl ServingCell {
    pub(super) fn new(messages: &Messages) -> Result<Self> {
        let group = Group::new(messages)?;
        let (cell, configs) = (group.primary(), Configs::new(&group, &messages.keys)?);
        let parts = cell.parts(Link::Down)?;
        let mut downlink_bwps = Vec::new();
        for (place, part) in parts.iter().enumerate() {
            let Control { coresets, search_spaces } = Control::read(part)?;
            downlink_bwps.push(Bwp {
                id: part.id,
                subcarrier_spacing_khz: part.spacing_khz,
                extended_cyclic_prefix: part.has_extended_prefix(),
                resource_blocks: part.blocks.clone(),
                coresets,
                search_spaces,
                config: configs.with_active(place)?,
            });
        }

        let frequency =
            |common: &Node, name| common.get("downlinkConfigCommon.frequencyInfoDL").get(name).number();
        let tdd = cell.common.get("tdd-UL-DL-ConfigurationCommon");
        let mut serving = Self {
            phys_cell_id: group.signalled.get("physCellId").optional(0..=1007)?,
            rnti: Node::new(&messages.rnti, "newUE-Identity").optional(0..=65535)?,
            band: cell.band()?,
            absolute_frequency_ssb: frequency(&group.signalled, "absoluteFrequencySSB")?,
            absolute_frequency_point_a: frequency(&group.signalled, "absoluteFrequencyPointA")?,
            offset_to_point_a: frequency(&group.broadcast, "offsetToPointA")?,
            ssb_subcarrier_spacing_khz: group.signalled.get("ssbSubcarrierSpacing").number()?,
            carriers: cell.carriers(Link::Down)?,
            tdd: tdd.exists().then(|| Tdd::read(&tdd)).transpose()?,
            downlink_bwps,
            notes: configs.notes(),
            active: cell.first_active(Link::Down, &parts)?,
        };
        serving.note_gaps(messages);
        Ok(serving)
    }

    /// The first active downlink BWP.
    pub fn active_downlink_bwp(&self) -> &Bwp {
        &self.downlink_bwps[self.active]
    }

    /// The DCI configuration with the first active BWPs.
    pub fn config(&self) -> &NrConfig {
        &self.active_downlink_bwp().config
    }

    fn note_gaps(&mut self, messages: &Messages) {
        use Format::*;
        let config = self.config();
        let mut formats = self.active_downlink_bwp().search_spaces.iter().flat_map(|set| &set.formats);
        let gaps = [
            (
                messages.common.is_null() && !messages.keys.contains_key("initial_dl_bwp_size_rb"),
                "the RRC messages have no SIB1 or ServingCellConfigCommon, which give the initial BWPs, \
                 the carrier's offset and the common time domain lists",
            ),
            (
                messages.cell_group.is_null() && messages.has_encoded_group,
                "a CellGroupConfig is still a string of octets and was not read; add the decoded one",
            ),
            (
                config.uplink_extras.tx_config == Some(crate::nr::TxConfig::NonCodebook)
                    && config.uplink.nrof_srs_resources > 1
                    && config.uplink.pusch_max_mimo_layers.is_none(),
                "without maxMIMO-Layers, the SRS resource indicator depends on the UE's capability; \
                 took one layer for each SRS resource",
            ),
            (
                formats.any(|format| matches!(format, Nr2_3 | Nr2_8 | Nr3_0 | Nr3_1 | Nr3_2 | Nr4_0)),
                "the keys of formats 2_3, 2_8, 3_0 to 3_2 and 4_0 are not read from RRC; add them as {\"dci\": {..}}",
            ),
        ];
        self.notes.extend(gaps.iter().filter(|(is_open, _)| *is_open).map(|(_, note)| (*note).to_owned()));
    }
}

impl Bwp {
    /// The DCI configuration in one of its search space sets, whose CORESET decides on some fields.
    pub fn config_for(&self, search_space: &SearchSpaceSet) -> NrConfig {
        let mut config = self.config.clone();
        let coreset = self.coresets.iter().find(|coreset| coreset.id == search_space.coreset_id);
        config.meaning.coreset_id = Some(search_space.coreset_id);
        config.meaning.coreset_start_rb = coreset
            .zip(self.resource_blocks.as_ref())
            .and_then(|(coreset, blocks)| coreset.start_rb(blocks.start));
        // Other formats keep the widths that size alignment has counted with.
        if [Format::Nr1_1, Format::Nr1_2, Format::Nr1_3]
            .iter()
            .any(|format| search_space.formats.contains(format))
        {
            config.downlink_extras.tci_present_in_dci =
                coreset.is_some_and(|coreset| coreset.tci_present_in_dci);
            config.downlink_extras.tci_present_dci_1_2 =
                coreset.map_or(0, |coreset| coreset.tci_present_dci_1_2);
        }
        config
    }
}

impl Carrier {
    pub(super) fn read(node: &Node) -> Result<Self> {
        Ok(Self {
            subcarrier_spacing_khz: node.get("subcarrierSpacing").required(15..=960)?,
            offset_to_carrier: node.get("offsetToCarrier").required(0..=2199)?,
            carrier_bandwidth: node.get("carrierBandwidth").required(1..=275)?,
        })
    }
}

impl Tdd {
    fn read(node: &Node) -> Result<Self> {
        let patterns = std::iter::once(node.get("pattern1")).chain(node.versions("pattern2"));
        Ok(Self {
            reference_subcarrier_spacing_khz: node.get("referenceSubcarrierSpacing").required(15..=960)?,
            patterns: patterns.map(|pattern| TddPattern::read(&pattern)).collect::<Result<_>>()?,
        })
    }
}

impl TddPattern {
    fn read(node: &Node) -> Result<Self> {
        let period = node.latest("dl-UL-TransmissionPeriodicity");
        let name = period.word()?.ok_or_else(|| period.missing())?.to_ascii_lowercase();
        let milliseconds =
            name.strip_prefix("ms").and_then(|number| number.replace('p', ".").parse::<f64>().ok());
        let milliseconds = milliseconds.filter(|ms| (0.5..=10.0).contains(ms));
        Ok(Self {
            periodicity_us: (1e3 * milliseconds.ok_or_else(|| period.unexpected("a period such as ms2p5"))?)
                as usize,
            downlink_slots: node.get("nrofDownlinkSlots").required(0..=320)?,
            downlink_symbols: node.get("nrofDownlinkSymbols").required(0..=13)?,
            uplink_slots: node.get("nrofUplinkSlots").required(0..=320)?,
            uplink_symbols: node.get("nrofUplinkSymbols").required(0..=13)?,
        })
    }
}
