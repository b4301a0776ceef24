//! Formats 0_3 and 1_3.

use serde_json::json;

use super::*;

/// Cells 0 and 2 have 106 resource blocks, and cell 5 has 25 (9 bits).
fn three_cells(format: &str, keys: Value) -> Value {
    let small = json!({
        "active_dl_bwp_size_rb": 25, "active_ul_bwp_size_rb": 25, "max_nrof_code_words_scheduled_by_dci": 2,
        "pdsch_mapping_type_a_dmrs_type": 2, "number_of_bits_for_rv_dci_0_3": 0, "harq_process_number_size_dci_1_3": 2,
        "tx_config": "codebook", "nrof_srs_resources": 2, "nrof_srs_ports": 2, "codebook_subset": "nonCoherent", "ptrs_max_nrof_ports": 1,
    });
    let set = json!({
        format!("scheduled_cell_list_dci_{format}"): [0, 2, 5],
        format!("tdra_field_index_list_dci_{format}"): [[0, 0, 0], [1, 2, 3], [4, 5, 6]],
        "scheduled_cells": {"5": small},
    });
    merged(set, keys)
}

#[test]
fn format_0_3_has_a_block_for_every_cell_of_the_set() {
    assert_eq!(
        widths_of("0_3", three_cells("0_3", json!({}))),
        [1, 13, 13, 9, 2, 5, 5, 5, 1, 1, 1, 2, 2, 4, 4, 4, 2, 2, 2, 2, 1, 2, 3, 2, 1, 1]
    );
}

#[test]
fn format_0_3_has_blocks_for_the_cells_that_it_names() {
    let keys = json!({
        "nrof_cell_sets": 2, "scheduled_cell_combo_list_dci_0_3": [[0], [1, 2]], "n_bwp_rrc_ul": 1, "frequency_hopping": true,
        "two_harq_ack_sub_codebooks": true, "sri_dci_0_3": "type2", "tpmi_dci_0_3": "type2", "antenna_ports_dci_0_3": "type2",
        "srs_request_list_dci_0_3": [[0, 0, 0], [1, 1, 1]], "srs_offset_list_dci_0_3": [[0, 0, 0], [1, 1, 1]],
        "report_trigger_size": 2, "beta_offsets_dci_0_3": "dynamic", "shared_spectrum_channel_access": true,
        "semi_static_channel_access": true, "p0_pusch_set_list": true, "olpc_parameter_set": 2, "priority_indicator_dci_0_3": true,
        "minimum_scheduling_offset_k0_dci_0_3": true, "dormancy_dci_0_3": true, "nrof_dormancy_groups_within_active_time": 2,
        "pdcch_mon_adapt_dci_0_3": true, "pdcch_skipping_duration_list_size": 1,
    });
    let layout = layout("0_3", three_cells("0_3", keys));
    let variant = |combo| {
        layout.split(&layout.pack_partial([("scheduled_cells_indicator", combo)]).unwrap()).unwrap().variant()
    };
    assert_fields(
        variant(1),
        "identifier_for_dci_formats:1 scheduled_cell_set_indicator:1 scheduled_cells_indicator:1 bandwidth_part_indicator:1
         frequency_domain_resource_assignment_cell2:13 frequency_domain_resource_assignment_cell5:9
         time_domain_resource_assignment:2 frequency_hopping_flag:1 modulation_and_coding_scheme_cell2:5
         modulation_and_coding_scheme_cell5:5 new_data_indicator_cell2:1 new_data_indicator_cell5:1
         redundancy_version_cell2:2 harq_process_number_cell2:4 harq_process_number_cell5:4
         first_downlink_assignment_index:2 second_downlink_assignment_index:2 tpc_command_for_scheduled_pusch_cell2:2
         tpc_command_for_scheduled_pusch_cell5:2 srs_resource_indicator_cell5:1
         precoding_information_and_number_of_layers_cell5:2 antenna_ports_cell2:3 antenna_ports_cell5:3 srs_request:1
         srs_offset_indicator:1 csi_request:2 ptrs_dmrs_association_cell5:2 beta_offset_indicator:2
         dmrs_sequence_initialization:1 ul_sch_indicator:1 channel_access_cpext_capc:2
         open_loop_power_control_parameter_set_indication:2 priority_indicator:1
         minimum_applicable_scheduling_offset_indicator:1 scell_dormancy_indication:2
         pdcch_monitoring_adaptation_indication:1",
    );
    // One large cell lacks the blocks of cell 5.
    assert_eq!(
        (variant(0).padding_bits(), variant(1).padding_bits()),
        (9 + 5 + 1 + 4 + 2 + 1 + 2 + 3 + 2, 0)
    );
}

#[test]
fn format_0_3_keeps_the_ptrs_association_of_a_single_non_codebook_layer() {
    let keys = json!({"tx_config": "nonCodebook", "pusch_max_mimo_layers": 1, "ptrs_max_nrof_ports": 1});
    assert_eq!(width_of("ptrs_dmrs_association", "0_1", keys.clone()), 0);
    assert_eq!(width_of("ptrs_dmrs_association_cell0", "0_3", three_cells("0_3", keys)), 2);
}

#[test]
fn format_1_3_has_a_second_transport_block_for_some_cells() {
    assert_eq!(
        widths_of("1_3", three_cells("1_3", json!({}))),
        [1, 13, 13, 9, 2, 5, 5, 5, 1, 1, 1, 2, 2, 2, 5, 1, 2, 4, 4, 2, 4, 2, 3, 3, 5, 1]
    );
}

#[test]
fn format_1_3_with_every_field() {
    let two = json!([[0, 0, 0], [1, 1, 1]]);
    let keys = json!({
        "scheduled_cell_combo_list_dci_1_3": [[0]], "n_bwp_rrc_dl": 2, "resource_allocation_dci_1_3": "resourceAllocationType0",
        "rbg_size_dci_1_3": "config3", "vrb_to_prb_interleaver": true, "prb_bundling_type": "dynamicBundling",
        "rate_match_list_dci_1_3": two, "zp_csi_rs_list_dci_1_3": two, "pdsch_harq_ack_one_shot_feedback_dci_1_3": true,
        "pdsch_harq_ack_enh_type3_dci_field_dci_1_3": true, "nrof_enh_type3_codebooks": 3, "pdsch_harq_ack_retx_dci_1_3": true,
        "antenna_ports_dci_1_3": "type2", "tci_present_in_dci": true, "tci_list_dci_1_3": two, "srs_request_list_dci_1_3": two,
        "srs_offset_list_dci_1_3": two, "priority_indicator_dci_1_3": true, "shared_spectrum_channel_access": true,
        "ul_access_config_list_size_dci_1_1": 5, "minimum_scheduling_offset_k0_dci_1_3": true, "dormancy_dci_1_3": true,
        "nrof_dormancy_groups_within_active_time": 1, "pdcch_mon_adapt_dci_1_3": true, "nrof_search_space_groups": 3,
        "pucch_sscell_dyn_dci_1_3": true,
    });
    assert_fields(
        &layout("1_3", three_cells("1_3", keys)).variants()[0],
        "identifier_for_dci_formats:1 bandwidth_part_indicator:2 frequency_domain_resource_assignment_cell0:4
         time_domain_resource_assignment:2 vrb_to_prb_mapping:1 prb_bundling_size_indicator:1 rate_matching_indicator:1
         zp_csi_rs_trigger:1 modulation_and_coding_scheme_tb1_cell0:5 new_data_indicator_tb1_cell0:1
         redundancy_version_tb1_cell0:2 harq_process_number_cell0:4 downlink_assignment_index:4
         tpc_command_for_scheduled_pucch:2 pucch_resource_indicator:3 pdsch_to_harq_feedback_timing_indicator:3
         one_shot_harq_ack_request:1 enhanced_type_3_codebook_indicator:2 harq_ack_retransmission_indicator:1
         antenna_ports_cell0:4 transmission_configuration_indication:1 srs_request:1 srs_offset_indicator:1
         dmrs_sequence_initialization:1 priority_indicator:1 channel_access_cpext:3
         minimum_applicable_scheduling_offset_indicator:1 scell_dormancy_indication:1
         pdcch_monitoring_adaptation_indication:2 pucch_cell_indicator:1",
    );
}

#[test]
fn a_cell_without_resources_is_not_scheduled_and_its_block_indicates_dormancy() {
    let layout = layout("1_3", three_cells("1_3", json!({"scell_indexes": [2, 5]})));
    let values = [
        ("frequency_domain_resource_assignment_cell2", 8191),
        ("modulation_and_coding_scheme_tb1_cell2", 0b01000),
        ("time_domain_resource_assignment", 1),
    ];
    let meaning = json!(layout.split(&layout.pack_partial(values).unwrap()).unwrap().meaning());
    let rows = |key| {
        Vec::from_iter(meaning["cells"].as_array().unwrap().iter().map(|cell| cell[key].as_u64().unwrap()))
    };
    assert_eq!(rows("serving_cell_index"), [0, 5]);
    assert_eq!(rows("time_domain_resource_assignment"), [1, 3]);
    assert_eq!(meaning["scell_dormancy_bitmap"], "010000000000");
    assert_eq!(meaning["dormant_scells"], json!([2]));
}

#[test]
fn a_code_point_beyond_the_list_of_combinations_is_reserved() {
    let layout =
        layout("1_3", three_cells("1_3", json!({"scheduled_cell_combo_list_dci_1_3": [[0], [1], [2]]})));
    let payload = layout.pack([("scheduled_cells_indicator", 3)]).unwrap();
    assert_eq!(json!(layout.split(&payload).unwrap().meaning()), json!({"cells": "reserved"}));
}
