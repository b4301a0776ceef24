//! A configuration from RRC messages.

use pdcch_dci::{SearchSpace, rrc};
use serde_json::{Value, json};

use super::{
    BwpConfig, Bwps, Config, CoresetConfig, Granularity, Prefix, SearchSpaceConfig, TddConfig,
    values::{Choice, Count, Counts, Micros, Ones},
};
use crate::Error;

impl Config {
    /// From one message or a list of them, as `pdcch_dci::rrc::parse` gives.
    pub(crate) fn from_rrc(messages: &Value) -> Result<Self, Error> {
        let cell = rrc::read(messages).map_err(|error| Error::Config(error.to_string()))?;
        let active = cell.active_downlink_bwp();
        let others = || cell.downlink_bwps.iter().filter(|bwp| bwp.id != active.id);
        let spacing = active.subcarrier_spacing_khz;
        let carrier = cell
            .carriers
            .iter()
            .find(|carrier| spacing.is_none_or(|khz| khz == carrier.subcarrier_spacing_khz));

        // Identities are shared by the bandwidth parts, which may repeat a common CORESET or search space.
        let (mut coresets, mut spaces) = (Vec::new(), Vec::new());
        for bwp in [active].into_iter().chain(others()) {
            for coreset in &bwp.coresets {
                if coresets
                    .iter()
                    .all(|known: &CoresetConfig| usize::from(known.control_resource_set_id) != coreset.id)
                {
                    coresets.push(coreset_config(coreset, bwp.id));
                }
            }
            for space in &bwp.search_spaces {
                if !spaces.contains(&space) {
                    spaces.push(space);
                }
            }
        }
        Ok(Self {
            pci: cell.phys_cell_id.map(|pci| pci as u16),
            band: cell.band.map(Count),
            subcarrier_spacing: carrier.map(|carrier| carrier.subcarrier_spacing_khz).or(spacing).map(Count),
            tdd: cell.tdd.as_ref().map(tdd_config),
            carrier_bandwidth: carrier.map(|carrier| carrier.carrier_bandwidth),
            offset_to_carrier: carrier.map_or(0, |carrier| carrier.offset_to_carrier),
            offset_to_point_a: cell.offset_to_point_a,
            point_a_arfcn: cell.absolute_frequency_point_a.map(|arfcn| arfcn as u32),
            ssb_arfcn: cell.absolute_frequency_ssb.map(|arfcn| arfcn as u32),
            ssb_subcarrier_spacing: cell.ssb_subcarrier_spacing_khz.map(Count),
            bwp: Bwps {
                initial_downlink: cell.downlink_bwps.first().map(bwp_config),
                active_downlink: Some(bwp_config(active)),
                other_downlink: others().map(bwp_config).collect(),
                ..Bwps::default()
            },
            coresets: Some(coresets),
            search_spaces: Some(spaces.into_iter().map(search_space_config).collect()),
            ue_rntis: Some(Counts(cell.rnti.into_iter().filter(|&rnti| rnti != 0).collect())),
            notes: cell.notes.clone(),
            ..Self::default()
        })
    }
}

fn bwp_config(bwp: &rrc::Bwp) -> BwpConfig {
    BwpConfig {
        id: Some(bwp.id),
        start_prb: bwp.resource_blocks.as_ref().map(|blocks| blocks.start),
        n_prb: bwp.resource_blocks.as_ref().map(ExactSizeIterator::len),
        subcarrier_spacing: bwp.subcarrier_spacing_khz.map(Count),
        cyclic_prefix: bwp.extended_cyclic_prefix.then_some(Prefix::Extended),
        dci: serde_json::from_value(json!(bwp.config)).ok(),
        ..BwpConfig::default()
    }
}

fn coreset_config(coreset: &rrc::Coreset, bwp_id: usize) -> CoresetConfig {
    let interleaving = coreset.interleaving.as_ref();
    CoresetConfig {
        control_resource_set_id: coreset.id as u8,
        bwp_id: Some(bwp_id),
        frequency_domain_resources: Some(Ones::of_word(coreset.frequency_domain_resources, 45)),
        rb_offset: coreset.rb_offset,
        duration: coreset.duration,
        bundle_size: interleaving.map(|interleaving| Count(interleaving.reg_bundle_size)),
        interleaver_size: interleaving.map(|interleaving| Count(interleaving.interleaver_size)),
        shift_index: interleaving.and_then(|interleaving| interleaving.shift_index),
        precoder_granularity: coreset.all_contiguous_rbs.then_some(Granularity::Wideband),
        tci_present_in_dci: Some(coreset.tci_present_in_dci.into()),
        scrambling_id: coreset.dmrs_scrambling_id.map(|id| id as u16),
        ..CoresetConfig::default()
    }
}

fn search_space_config(space: &rrc::SearchSpaceSet) -> SearchSpaceConfig {
    let kind = if space.kind == SearchSpace::Ue { "ue-Specific" } else { "common" };
    SearchSpaceConfig {
        search_space_id: Some(space.id),
        control_resource_set_id: space.coreset_id as u8,
        monitoring_slot_periodicity_and_offset: Some(Choice::new(
            format!("sl{}", space.periodicity),
            space.offset,
        )),
        duration: Some(space.duration),
        monitoring_symbols_within_slot: Some(Ones::of_word(space.monitoring_symbols.into(), 14)),
        nrof_candidates: Some(space.candidates.into()),
        search_space_type: Some(Choice::new(kind, json!(space.formats))),
        ..SearchSpaceConfig::default()
    }
}

fn tdd_config(tdd: &rrc::Tdd) -> TddConfig {
    let mut patterns = tdd.patterns.iter().map(|pattern| {
        Box::new(TddConfig {
            periodicity: Some(Micros(pattern.periodicity_us)),
            nrof_downlink_slots: pattern.downlink_slots,
            nrof_downlink_symbols: pattern.downlink_symbols,
            nrof_uplink_slots: pattern.uplink_slots,
            nrof_uplink_symbols: pattern.uplink_symbols,
            ..TddConfig::default()
        })
    });
    TddConfig {
        reference_subcarrier_spacing: Some(Count(tdd.reference_subcarrier_spacing_khz)),
        pattern1: patterns.next(),
        pattern2: patterns.next(),
        ..TddConfig::default()
    }
}
