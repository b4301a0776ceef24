//! The keys of the PDSCH.

use super::writer::Rule::*;
use super::writer::{PLAIN, Suffix, Writer, agreed, largest};
use super::{Active, time_domain};
use crate::Format::*;
use crate::Result;
use crate::rrc::node::Node;

pub fn write(keys: &mut Writer, active: &Active) -> Result<()> {
    let part = active.downlink;
    let common = part.common.get("pdsch-ConfigCommon.pdsch-TimeDomainAllocationList");
    let common_rows = match part.common.exists() {
        true => time_domain::write(keys, "pdsch_time_domain_allocation_list_common", &common)?,
        false => None,
    };
    keys.set("pdsch_time_domain_allocation_list_size", common_rows);
    if !active.cell.dedicated.exists() {
        return Ok(());
    }

    let pdsch = part.dedicated.get("pdsch-Config");
    write_format(keys, &pdsch, PLAIN, common_rows)?;
    keys.copy(
        &pdsch,
        PLAIN,
        &[
            Number("harq-ProcessNumberSizeDCI-1-1", "pdsch_harq_process_number_size"),
            Number("maxNrofCodeWordsScheduledByDCI", "max_nrof_code_words_scheduled_by_dci"),
            Flag("priorityIndicatorDCI-1-1", "priority_indicator_dci_1_1"),
            Flag("advancedReceiver-MU-MIMO.advReceiver-MU-MIMO-DCI-1-1", "adv_receiver_mu_mimo_dci_1_1"),
            Flag("minimumSchedulingOffsetK0", "minimum_scheduling_offset_k0"),
            Number("pdsch-AggregationFactor", "pdsch_aggregation_factor"),
        ],
    )?;
    keys.set("fdm_scheme_b", pdsch.get("repetitionSchemeConfig.fdm-TDM.repetitionScheme").is("fdmSchemeB"));
    keys.set(
        "tci_selection_present_in_dci",
        part.dedicated.get("tci-InDCI.tci-SelectionPresentInDCI").is_set(),
    );
    time_domain::write_multi(keys, "pdsch", &pdsch.get("pdsch-TimeDomainAllocationListForMultiPDSCH"))?;
    if active.control.has_ue_specific(Nr1_2) {
        write_format_1_2(keys, &pdsch)?;
    }
    write_serving_cell(keys, active)?;
    write_semi_persistent(keys, &part.dedicated)?;
    write_multicast(keys, active, common_rows)
}

/// What formats 1_1, 1_2 and 4_2 each have their own of.
fn write_format(
    keys: &mut Writer,
    pdsch: &Node,
    suffix: Suffix,
    inherited_rows: Option<usize>,
) -> Result<()> {
    let field = |name: &str| pdsch.latest(&[name, suffix.0].concat());
    let key = |name: &str| [name, suffix.1].concat();
    keys.copy(
        pdsch,
        suffix,
        &[
            Word("resourceAllocation", "pdsch_resource_allocation"),
            Flag("vrb-ToPRB-Interleaver", "vrb_to_prb_interleaver"),
            Number("vrb-ToPRB-Interleaver", "vrb_to_prb_bundle_size"),
            Flag("rateMatchPatternGroup1", "rate_match_pattern_group1"),
            Flag("rateMatchPatternGroup2", "rate_match_pattern_group2"),
            Length("aperiodic-ZP-CSI-RS-ResourceSetsToAddModList", "nrof_aperiodic_zp_csi_rs_resource_sets"),
            WordOr("mcs-Table", "pdsch_mcs_table", "qam64"),
        ],
    )?;
    keys.set(key("pdsch_rbg_size"), pdsch.get("rbg-Size").word()?);
    keys.set(key("prb_bundling_type"), field("prb-BundlingType").choice().map(|(name, _)| name));
    let list = field("pdsch-TimeDomainAllocationList");
    let rows = time_domain::write(keys, &key("pdsch_time_domain_allocation_list"), &list)?;
    keys.set(key("pdsch_time_domain_allocation_list_size"), rows.or(inherited_rows));
    for letter in ["a", "b"] {
        let dmrs = field(&format!("dmrs-DownlinkForPDSCH-MappingType{letter}"));
        super::write_dmrs(keys, &dmrs, |name| key(&format!("pdsch_mapping_type_{letter}_{name}")))?;
    }
    Ok(())
}

fn write_format_1_2(keys: &mut Writer, pdsch: &Node) -> Result<()> {
    const SUFFIX: Suffix = ("DCI-1-2", "_dci_1_2");
    write_format(keys, pdsch, SUFFIX, None)?;
    keys.set(
        "pdsch_harq_ack_enh_type3_dci_field_dci_1_2",
        pdsch.get("pdsch-HARQ-ACK-EnhType3DCI-Field-1-2").is_set(),
    );
    let asks = ["pdsch-HARQ-ACK-OneShotFeedbackDCI-1-2", "pdsch-HARQ-ACK-EnhType3DCI-1-2"];
    keys.set("pdsch_harq_ack_one_shot_feedback_dci_1_2", asks.iter().any(|name| pdsch.get(name).is_set()));
    keys.copy(
        pdsch,
        SUFFIX,
        &[
            Number("harq-ProcessNumberSize", "pdsch_harq_process_number_size"),
            Number("resourceAllocationType1Granularity", "resource_allocation_type1_granularity"),
            Number("numberOfBitsForRV", "number_of_bits_for_rv"),
            Flag("antennaPortsFieldPresence", "antenna_ports_field_presence"),
            Flag("dmrs-SequenceInitialization", "dmrs_sequence_initialization"),
            Flag("priorityIndicator", "priority_indicator"),
            Flag("referenceOfSLIV", "reference_of_sliv"),
            Flag("pdsch-HARQ-ACK-Retx", "pdsch_harq_ack_retx"),
            Flag("pucch-sSCellDyn", "pucch_sscell_dyn"),
        ],
    )
}

fn write_serving_cell(keys: &mut Writer, active: &Active) -> Result<()> {
    let serving = active.cell.dedicated.get("pdsch-ServingCellConfig");
    let groups = active.by_priority(
        &serving.get("pdsch-CodeBlockGroupTransmissionList"),
        serving.get("codeBlockGroupTransmission"),
    )?;
    keys.set(
        "pdsch_max_code_block_groups_per_transport_block",
        largest(&groups, "maxCodeBlockGroupsPerTransportBlock")?,
    );
    keys.set(
        "code_block_group_flush_indicator",
        groups.iter().any(|node| node.get("codeBlockGroupFlushIndicator").is_set()),
    );
    keys.copy(&serving, PLAIN, &[NumberOr("xOverhead", "pdsch_x_overhead", 0)])
}

/// With several configurations, the DCI's HARQ process number picks one; their keys count where they agree.
fn write_semi_persistent(keys: &mut Writer, dedicated: &Node) -> Result<()> {
    let configs =
        [dedicated.versions("sps-Config"), dedicated.get("sps-ConfigToAddModList").items()?].concat();
    for rule in [
        WordOr("mcs-Table", "sps_mcs_table", "qam64"),
        Number("pdsch-AggregationFactor", "sps_aggregation_factor"),
    ] {
        keys.0
            .extend(agreed(&configs, |own, config| own.copy(config, PLAIN, &[rule]))?.unwrap_or_default().0);
    }
    Ok(())
}

fn write_multicast(keys: &mut Writer, active: &Active, common_rows: Option<usize>) -> Result<()> {
    const SUFFIX: Suffix = ("", "_dci_4_2");
    let resource = active.downlink.multicast();
    if !resource.exists() {
        return Ok(());
    }
    let blocks = active.downlink.locate(&resource.get("locationAndBandwidthMulticast"))?;
    keys.set("cfr_start_rb", blocks.as_ref().map(|blocks| blocks.start));
    keys.set("cfr_size_rb", blocks.map(|blocks| blocks.len()));
    let pdsch = resource.get("pdsch-ConfigMulticast");
    write_format(keys, &pdsch, SUFFIX, common_rows)?;
    keys.copy(
        &pdsch,
        SUFFIX,
        &[
            Number("maxNrofCodeWordsScheduledByDCI", "max_nrof_code_words_scheduled_by_dci"),
            NumberOr("xOverheadMulticast", "pdsch_x_overhead", 0),
            Flag("priorityIndicatorDCI-4-2", "priority_indicator"),
            Number("sizeDCI-4-2", "size"),
        ],
    )?;
    let has_tci =
        active.control.carrying(&[Nr4_2]).into_iter().flatten().any(|coreset| coreset.tci_present_in_dci);
    keys.set("tci_present_in_dci_4_2", has_tci);
    keys.set("fdmed_reception_multicast", active.cell.dedicated.get("fdmed-ReceptionMulticast").is_set());
    Ok(())
}
