//! Formats 1_1 and 1_2 (TS 38.212 7.3.1.2.2 and 7.3.1.2.3).

use super::shared::{self, DEFAULT_TDRA_ROWS, IDENTIFIER, TDRA, is_dynamic, keys};
use crate::engine::Table;
use crate::error::require;
use crate::math::ceil_log2;
use crate::nr::{HarqAckCodebook, NrConfig, PrbBundling, meaning};
use crate::{Format, Result};

pub(super) const PORT_KEYS: &str = "pdsch_mapping_type_a_dmrs_type*, pdsch_mapping_type_a_max_length*, \
    pdsch_mapping_type_b_dmrs_type*, pdsch_mapping_type_b_max_length*";

pub fn format_1_1(t: &mut Table, config: &NrConfig) -> Result<()> {
    let format = Format::Nr1_1;
    let (own, extras, feedback) = (&config.downlink, &config.downlink_extras, &config.feedback);
    let blocks = own.max_nrof_code_words_scheduled_by_dci;
    let has_groups = feedback.pdsch_harq_ack_codebook == HarqAckCodebook::EnhancedDynamic;

    t.flag(IDENTIFIER, 1);
    t.optional("carrier_indicator", 3, config.cif_presence, "cif_presence");
    shared::bandwidth_part_indicator(t, config.n_bwp_rrc_dl, "n_bwp_rrc_dl");
    let allocation = shared::frequency_domain(t, config, format)?;
    let several = if extras.multi_pdsch_counts.is_empty() {
        time_domain(t, config, format);
        None
    } else {
        shared::multi_time_domain(t, config, format)?
    };

    resource_mapping(t, config, format, allocation.has_type1());
    for suffix in &["_tb1", "_tb2"][..blocks] {
        shared::transport_block(t, suffix, several);
    }
    shared::wide_harq_process_number(
        t,
        own.pdsch_harq_process_number_size,
        "pdsch_harq_process_number_size",
        format,
    )?;
    downlink_assignment_index(t, config)?;
    t.field("tpc_command_for_scheduled_pucch", 2);
    t.optional(
        "second_tpc_command_for_scheduled_pucch",
        2,
        extras.second_tpc_field_dci_1_1,
        "second_tpc_field_dci_1_1",
    );
    t.field("pucch_resource_indicator", 3);
    feedback_timing(t, config, format);
    let one_shot = feedback.pdsch_harq_ack_one_shot_feedback || feedback.nrof_enh_type3_codebooks > 0;
    t.optional(
        "one_shot_harq_ack_request",
        1,
        one_shot,
        "pdsch_harq_ack_one_shot_feedback, nrof_enh_type3_codebooks",
    );
    enhanced_type3(t, config, feedback.pdsch_harq_ack_enh_type3_dci_field, "");
    t.optional("pdsch_group_index", 1, has_groups, "pdsch_harq_ack_codebook");
    t.optional(
        "new_feedback_indicator",
        1 + usize::from(feedback.nfi_total_dai_included),
        has_groups,
        "pdsch_harq_ack_codebook, nfi_total_dai_included",
    );
    t.optional("number_of_requested_pdsch_groups", 1, has_groups, "pdsch_harq_ack_codebook");
    t.optional("harq_ack_retransmission_indicator", 1, feedback.pdsch_harq_ack_retx, "pdsch_harq_ack_retx");
    t.sized("antenna_ports", own.antenna_ports_bits(), keys(format, PORT_KEYS));
    t.optional("transmission_configuration_indication", 3, extras.tci_present_in_dci, "tci_present_in_dci");
    t.optional("tci_selection", 2, extras.tci_selection_present_in_dci, "tci_selection_present_in_dci");
    shared::srs_request(t, config, 2, "supplementary_uplink");
    let cbg_key = "pdsch_max_code_block_groups_per_transport_block";
    let cbg_bits = shared::cbg_bits(
        extras.pdsch_max_code_block_groups_per_transport_block,
        blocks,
        cbg_key,
        "TS 38.331 6.3.2, PDSCH-ServingCellConfig",
    )?;
    t.sized(
        "cbg_transmission_information",
        cbg_bits,
        format!("{cbg_key}, max_nrof_code_words_scheduled_by_dci"),
    );
    t.optional(
        "cbg_flushing_out_information",
        1,
        extras.code_block_group_flush_indicator,
        "code_block_group_flush_indicator",
    );
    t.field("dmrs_sequence_initialization", 1);
    t.optional("priority_indicator", 1, extras.priority_indicator_dci_1_1, "priority_indicator_dci_1_1");
    channel_access(t, config, format);
    t.optional(
        "minimum_applicable_scheduling_offset_indicator",
        1,
        config.power_saving.minimum_scheduling_offset_k0,
        "minimum_scheduling_offset_k0",
    );
    shared::scell_dormancy(t, config);
    shared::monitoring_adaptation(t, config);
    t.optional("pucch_cell_indicator", 1, feedback.pucch_sscell_dyn, "pucch_sscell_dyn");
    t.optional(
        "co_scheduled_ue_information",
        3,
        extras.adv_receiver_mu_mimo_dci_1_1,
        "adv_receiver_mu_mimo_dci_1_1",
    );
    Ok(())
}

pub fn format_1_2(t: &mut Table, config: &NrConfig) -> Result<()> {
    let format = Format::Nr1_2;
    let (own, extras, feedback) = (&config.downlink_1_2, &config.downlink_extras, &config.feedback);
    let one_block = own.max_nrof_code_words_scheduled_by_dci == 1;
    require(one_block, "max_nrof_code_words_scheduled_by_dci_dci_1_2", "must be 1", format.clause())?;

    t.flag(IDENTIFIER, 1);
    t.sized("carrier_indicator", extras.carrier_indicator_size_dci_1_2, "carrier_indicator_size_dci_1_2");
    shared::bandwidth_part_indicator(t, config.n_bwp_rrc_dl, "n_bwp_rrc_dl");
    shared::frequency_domain(t, config, format)?;
    time_domain(t, config, format);
    resource_mapping(t, config, format, true);
    t.field("modulation_and_coding_scheme", 5);
    t.field("new_data_indicator", 1);
    t.sized("redundancy_version", extras.number_of_bits_for_rv_dci_1_2, "number_of_bits_for_rv_dci_1_2");
    t.sized(
        "harq_process_number",
        own.pdsch_harq_process_number_size,
        "pdsch_harq_process_number_size_dci_1_2",
    );
    t.sized(
        "downlink_assignment_index",
        extras.downlink_assignment_index_dci_1_2,
        "downlink_assignment_index_dci_1_2",
    );
    t.field("tpc_command_for_scheduled_pucch", 2);
    t.optional(
        "second_tpc_command_for_scheduled_pucch",
        2,
        extras.second_tpc_field_dci_1_2,
        "second_tpc_field_dci_1_2",
    );
    t.sized(
        "pucch_resource_indicator",
        extras.number_of_bits_for_pucch_resource_indicator_dci_1_2,
        "number_of_bits_for_pucch_resource_indicator_dci_1_2",
    );
    feedback_timing(t, config, format);
    t.optional(
        "one_shot_harq_ack_request",
        1,
        feedback.pdsch_harq_ack_one_shot_feedback_dci_1_2,
        "pdsch_harq_ack_one_shot_feedback_dci_1_2",
    );
    enhanced_type3(t, config, feedback.pdsch_harq_ack_enh_type3_dci_field_dci_1_2, "_dci_1_2");
    t.optional(
        "harq_ack_retransmission_indicator",
        1,
        feedback.pdsch_harq_ack_retx_dci_1_2,
        "pdsch_harq_ack_retx_dci_1_2",
    );
    let cause = format!("antenna_ports_field_presence_dci_1_2, {}", keys(format, PORT_KEYS));
    t.optional("antenna_ports", own.antenna_ports_bits(), extras.antenna_ports_field_presence_dci_1_2, cause);
    t.sized("transmission_configuration_indication", extras.tci_present_dci_1_2, "tci_present_dci_1_2");
    t.optional("tci_selection", 2, extras.tci_selection_present_in_dci, "tci_selection_present_in_dci");
    shared::srs_request(t, config, extras.srs_request_dci_1_2, "srs_request_dci_1_2, supplementary_uplink");
    t.optional(
        "dmrs_sequence_initialization",
        1,
        extras.dmrs_sequence_initialization_dci_1_2,
        "dmrs_sequence_initialization_dci_1_2",
    );
    t.optional("priority_indicator", 1, extras.priority_indicator_dci_1_2, "priority_indicator_dci_1_2");
    shared::monitoring_adaptation(t, config);
    channel_access(t, config, format);
    t.optional("pucch_cell_indicator", 1, feedback.pucch_sscell_dyn_dci_1_2, "pucch_sscell_dyn_dci_1_2");
    Ok(())
}

pub(super) fn time_domain(t: &mut Table, config: &NrConfig, format: Format) {
    let inherited =
        config.downlink.pdsch_time_domain_allocation_list_size.filter(|_| format == Format::Nr1_2);
    let rows = config
        .downlink_for(format)
        .pdsch_time_domain_allocation_list_size
        .or_else(|| meaning::time_domain_rows(config, format))
        .or(inherited);
    t.sized(
        TDRA,
        ceil_log2(rows.unwrap_or(DEFAULT_TDRA_ROWS)),
        keys(format, "pdsch_time_domain_allocation_list_size*"),
    );
}

/// The four fields between the time domain and the transport blocks.
pub(super) fn resource_mapping(t: &mut Table, config: &NrConfig, format: Format, can_interleave: bool) {
    let own = config.downlink_for(format);

    t.optional(
        "vrb_to_prb_mapping",
        1,
        own.vrb_to_prb_interleaver && can_interleave,
        keys(format, "vrb_to_prb_interleaver*, pdsch_resource_allocation*"),
    );
    t.optional(
        "prb_bundling_size_indicator",
        1,
        own.prb_bundling_type == PrbBundling::DynamicBundling,
        keys(format, "prb_bundling_type*"),
    );
    t.sized(
        "rate_matching_indicator",
        own.rate_match_groups(),
        keys(format, "rate_match_pattern_group1*, rate_match_pattern_group2*"),
    );
    t.sized(
        "zp_csi_rs_trigger",
        ceil_log2(own.nrof_aperiodic_zp_csi_rs_resource_sets + 1),
        keys(format, "nrof_aperiodic_zp_csi_rs_resource_sets*"),
    );
}

pub(super) fn feedback_timing(t: &mut Table, config: &NrConfig, format: Format) {
    let listed = meaning::feedback_timings(config, format).map(<[_]>::len);
    let inherited = config.downlink.dl_data_to_ul_ack_size.filter(|_| format == Format::Nr4_2);
    let entries = config.downlink_for(format).dl_data_to_ul_ack_size.or(listed).or(inherited).unwrap_or(8);
    t.sized(
        "pdsch_to_harq_feedback_timing_indicator",
        ceil_log2(entries),
        keys(format, "dl_data_to_ul_ack_size*"),
    );
}

pub(super) fn enhanced_type3(t: &mut Table, config: &NrConfig, present: bool, suffix: &str) {
    let cause = format!("pdsch_harq_ack_enh_type3_dci_field{suffix}, nrof_enh_type3_codebooks");
    t.optional(
        "enhanced_type_3_codebook_indicator",
        ceil_log2(config.feedback.nrof_enh_type3_codebooks),
        present,
        cause,
    );
}

pub(super) fn channel_access(t: &mut Table, config: &NrConfig, format: Format) {
    let (bits, cause) = shared::channel_access(config, format);
    t.sized("channel_access_cpext", bits, cause);
}

fn downlink_assignment_index(t: &mut Table, config: &NrConfig) -> Result<()> {
    let feedback = &config.feedback;
    let codebook = feedback.pdsch_harq_ack_codebook;
    let other_group = feedback.nfi_total_dai_included;
    let fits = !other_group || codebook == HarqAckCodebook::EnhancedDynamic;
    require(fits, "nfi_total_dai_included", "needs the enhancedDynamic codebook", "TS 38.213 9.1.3.3")?;

    let joint = feedback.joint_ack_nack_feedback && codebook == HarqAckCodebook::Dynamic;
    let total = feedback.nrof_dl_serving_cells > 1 || joint;
    // A counter, then perhaps a total, then perhaps the other PDSCH group's total.
    let bits = 2 * (1 + usize::from(total) + usize::from(other_group));
    let cause =
        "pdsch_harq_ack_codebook, nrof_dl_serving_cells, joint_ack_nack_feedback, nfi_total_dai_included";
    t.optional("downlink_assignment_index", bits, is_dynamic(codebook), cause);
    Ok(())
}
