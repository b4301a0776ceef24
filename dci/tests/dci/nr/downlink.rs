//! Formats 1_1, 1_2 and 4_2.

use serde_json::json;

use super::*;

#[test]
fn format_1_1_with_nothing_configured() {
    assert_eq!(widths_of("1_1", json!({})), [1, 13, 4, 5, 1, 2, 4, 2, 2, 3, 3, 4, 2, 1]);
}

#[test]
fn format_1_1_with_every_field() {
    let release_15 = json!({
        "cif_presence": true, "n_bwp_rrc_dl": 4, "pdsch_time_domain_allocation_list_size": 5, "vrb_to_prb_interleaver": true,
        "prb_bundling_type": "dynamicBundling", "rate_match_pattern_group1": true, "rate_match_pattern_group2": true,
        "nrof_aperiodic_zp_csi_rs_resource_sets": 1, "max_nrof_code_words_scheduled_by_dci": 2, "nrof_dl_serving_cells": 2,
        "dl_data_to_ul_ack_size": 3, "tci_present_in_dci": true, "supplementary_uplink": true,
        "pdsch_max_code_block_groups_per_transport_block": 2, "code_block_group_flush_indicator": true,
    });
    let later = json!({
        "pdsch_harq_process_number_size": 5, "pdsch_harq_ack_codebook": "enhancedDynamic", "nfi_total_dai_included": true,
        "second_tpc_field_dci_1_1": true, "nrof_enh_type3_codebooks": 5, "pdsch_harq_ack_enh_type3_dci_field": true,
        "pdsch_harq_ack_retx": true, "pdsch_mapping_type_a_max_length": 2, "pdsch_mapping_type_a_dmrs_type_enh": true,
        "tci_selection_present_in_dci": true, "available_slot_offset_list_size": 4, "priority_indicator_dci_1_1": true,
        "shared_spectrum_channel_access": true, "ul_access_config_list_size_dci_1_1": 9, "minimum_scheduling_offset_k0": true,
        "nrof_dormancy_groups_within_active_time": 5, "pdcch_skipping_duration_list_size": 1, "nrof_search_space_groups": 2,
        "pucch_sscell_dyn": true, "adv_receiver_mu_mimo_dci_1_1": true,
    });
    assert_fields(
        &layout("1_1", merged(release_15, later)).variants()[0],
        "identifier_for_dci_formats:1 carrier_indicator:3 bandwidth_part_indicator:2
         frequency_domain_resource_assignment:13 time_domain_resource_assignment:3 vrb_to_prb_mapping:1
         prb_bundling_size_indicator:1 rate_matching_indicator:2 zp_csi_rs_trigger:1
         modulation_and_coding_scheme_tb1:5 new_data_indicator_tb1:1 redundancy_version_tb1:2
         modulation_and_coding_scheme_tb2:5 new_data_indicator_tb2:1 redundancy_version_tb2:2 harq_process_number:5
         downlink_assignment_index:6 tpc_command_for_scheduled_pucch:2 second_tpc_command_for_scheduled_pucch:2
         pucch_resource_indicator:3 pdsch_to_harq_feedback_timing_indicator:2 one_shot_harq_ack_request:1
         enhanced_type_3_codebook_indicator:3 pdsch_group_index:1 new_feedback_indicator:2
         number_of_requested_pdsch_groups:1 harq_ack_retransmission_indicator:1 antenna_ports:7
         transmission_configuration_indication:3 tci_selection:2 srs_request:3 srs_offset_indicator:2
         cbg_transmission_information:4 cbg_flushing_out_information:1 dmrs_sequence_initialization:1
         priority_indicator:1 channel_access_cpext:4 minimum_applicable_scheduling_offset_indicator:1
         scell_dormancy_indication:5 pdcch_monitoring_adaptation_indication:2 pucch_cell_indicator:1
         co_scheduled_ue_information:3",
    );
}

#[test]
fn two_codewords_double_the_cbg_transmission_information() {
    let keys = json!({"max_nrof_code_words_scheduled_by_dci": 2, "pdsch_max_code_block_groups_per_transport_block": 4});
    assert_eq!(width_of("cbg_transmission_information", "1_1", keys), 8);
}

#[test]
fn the_downlink_assignment_index_follows_the_codebook() {
    let bits = |keys| width_of("downlink_assignment_index", "1_1", keys);
    assert_eq!(bits(json!({"pdsch_harq_ack_codebook": "semiStatic", "nrof_dl_serving_cells": 2})), 0);
    assert_eq!(bits(json!({"joint_ack_nack_feedback": true})), 4);
    assert_eq!(bits(json!({"pdsch_harq_ack_codebook": "enhancedDynamic"})), 2);
    assert_eq!(
        bits(json!({"pdsch_harq_ack_codebook": "enhancedDynamic", "nfi_total_dai_included": true})),
        4
    );
}

#[test]
fn format_1_1_is_as_long_as_in_its_other_coresets() {
    let layout = layout("1_1", json!({"other_pdcchs": [{"tci_present_in_dci": true}]}));
    assert_eq!((layout.size(), padding(&layout)), (50, vec![(3, "the same format in other_pdcchs")]));
}

#[test]
fn format_1_2_at_its_smallest_is_padded_to_12_bits() {
    let keys = json!({
        "active_dl_bwp_size_rb": 24, "resource_allocation_type1_granularity_dci_1_2": 16,
        "pdsch_time_domain_allocation_list_size_dci_1_2": 1, "number_of_bits_for_rv_dci_1_2": 0,
        "pdsch_harq_process_number_size_dci_1_2": 0, "number_of_bits_for_pucch_resource_indicator_dci_1_2": 0,
        "dl_data_to_ul_ack_size_dci_1_2": 1,
    });
    let layout = layout("1_2", keys);
    assert_eq!(widths(&layout.variants()[0]), [1, 2, 5, 1, 2]);
    assert_eq!(padding(&layout), [(1, "the smallest DCI size")]);
}

#[test]
fn format_1_2_with_every_field() {
    let own = json!({
        "carrier_indicator_size_dci_1_2": 1, "pdsch_resource_allocation_dci_1_2": "dynamicSwitch", "pdsch_rbg_size_dci_1_2": "config2",
        "resource_allocation_type1_granularity_dci_1_2": 4, "vrb_to_prb_interleaver_dci_1_2": true,
        "prb_bundling_type_dci_1_2": "dynamicBundling", "rate_match_pattern_group2_dci_1_2": true,
        "nrof_aperiodic_zp_csi_rs_resource_sets_dci_1_2": 3, "downlink_assignment_index_dci_1_2": 1, "second_tpc_field_dci_1_2": true,
        "number_of_bits_for_pucch_resource_indicator_dci_1_2": 2, "dl_data_to_ul_ack_size_dci_1_2": 2,
        "pdsch_harq_ack_one_shot_feedback_dci_1_2": true, "pdsch_harq_ack_enh_type3_dci_field_dci_1_2": true,
        "pdsch_harq_ack_retx_dci_1_2": true, "antenna_ports_field_presence_dci_1_2": true, "pdsch_mapping_type_b_dmrs_type_dci_1_2": 2,
        "tci_present_dci_1_2": 2, "srs_request_dci_1_2": 2, "dmrs_sequence_initialization_dci_1_2": true,
        "priority_indicator_dci_1_2": true, "pucch_sscell_dyn_dci_1_2": true,
    });
    let shared = json!({
        "n_bwp_rrc_dl": 3, "pdsch_time_domain_allocation_list_size": 4, "nrof_enh_type3_codebooks": 2,
        "tci_selection_present_in_dci": true, "available_slot_offset_list_size": 2, "nrof_search_space_groups": 3,
        "frequency_range_2_2": true, "channel_access_mode2": true, "ul_access_config_list_size_dci_1_1": 2,
    });
    // 27 units of 4 have 378 runs, which need more bits than 7 groups of 16.
    assert_fields(
        &layout("1_2", merged(own, shared)).variants()[0],
        "identifier_for_dci_formats:1 carrier_indicator:1 bandwidth_part_indicator:2
         frequency_domain_resource_assignment:10 time_domain_resource_assignment:2 vrb_to_prb_mapping:1
         prb_bundling_size_indicator:1 rate_matching_indicator:1 zp_csi_rs_trigger:2 modulation_and_coding_scheme:5
         new_data_indicator:1 redundancy_version:2 harq_process_number:4 downlink_assignment_index:1
         tpc_command_for_scheduled_pucch:2 second_tpc_command_for_scheduled_pucch:2 pucch_resource_indicator:2
         pdsch_to_harq_feedback_timing_indicator:1 one_shot_harq_ack_request:1 enhanced_type_3_codebook_indicator:1
         harq_ack_retransmission_indicator:1 antenna_ports:5 transmission_configuration_indication:2 tci_selection:2
         srs_request:2 srs_offset_indicator:1 dmrs_sequence_initialization:1 priority_indicator:1
         pdcch_monitoring_adaptation_indication:2 channel_access_cpext:1 pucch_cell_indicator:1",
    );
}

#[test]
fn format_4_2_with_nothing_configured() {
    assert_eq!(widths_of("4_2", json!({})), [13, 4, 5, 1, 2, 4, 3, 3, 4, 1]);
}

#[test]
fn format_4_2_reserves_the_rest_of_its_configured_size() {
    // 51 resource blocks from 3 touch 14 groups of 4.
    let keys = json!({
        "cfr_size_rb": 51, "cfr_start_rb": 3, "pdsch_resource_allocation_dci_4_2": "resourceAllocationType0",
        "vrb_to_prb_interleaver_dci_4_2": true, "pdsch_time_domain_allocation_list_size_dci_4_2": 2,
        "max_nrof_code_words_scheduled_by_dci_dci_4_2": 2, "pdsch_harq_ack_codebook_multicast": "dynamic", "dl_data_to_ul_ack_size": 4,
        "tci_present_in_dci_4_2": true, "priority_indicator_dci_4_2": true, "harq_feedback_dci_enabler_multicast": true, "size_dci_4_2": 140,
    });
    assert_eq!(widths_of("4_2", keys), [14, 1, 5, 1, 2, 5, 1, 2, 4, 2, 3, 2, 4, 3, 1, 1, 1, 64, 24]);
}
