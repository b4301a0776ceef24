//! Formats 0_1 and 0_2.

use serde_json::json;

use super::*;

const PRECODING: &str = "precoding_information_and_number_of_layers";

fn codebook(ports: usize, rank: usize, keys: Value) -> Value {
    merged(json!({"tx_config": "codebook", "nrof_srs_ports": ports, "max_rank": rank}), keys)
}

#[test]
fn format_0_1_with_nothing_configured() {
    assert_eq!(widths_of("0_1", json!({})), [1, 13, 4, 5, 1, 2, 4, 2, 2, 3, 2, 1, 1]);
}

#[test]
fn format_0_1_with_every_field_of_one_transport_block() {
    let release_16 = json!({
        "cif_presence": true, "shared_spectrum_channel_access": true, "cg_retransmission_timer": true,
        "supplementary_uplink": true, "sul_carrier": {}, "n_bwp_rrc_ul": 2, "pusch_resource_allocation": "dynamicSwitch",
        "pusch_time_domain_allocation_list_size": 33, "frequency_hopping": true, "pdsch_harq_ack_codebook": "enhancedDynamic",
        "ul_total_dai_included": true, "two_harq_ack_sub_codebooks": true, "nrof_srs_resources": 2,
        "codebook_subset": "partialAndNonCoherent", "report_trigger_size": 3, "ptrs_max_nrof_ports": 1,
        "pusch_max_code_block_groups_per_transport_block": 6, "beta_offsets": "dynamic", "ul_access_config_list_size_dci_0_1": 17,
        "p0_pusch_set_list": true, "olpc_parameter_set": 2, "priority_indicator_dci_0_1": true,
        "invalid_symbol_pattern_indicator_dci_0_1": true, "minimum_scheduling_offset_k2": true,
        "nrof_dormancy_groups_within_active_time": 3, "sidelink_harq_ack": true,
    });
    let later = json!({
        "dynamic_transform_precoder_field_presence": true, "pusch_harq_process_number_size": 5,
        "pdsch_harq_ack_codebook_multicast": "semiStatic", "fdmed_reception_multicast": true, "second_tpc_field_dci_0_1": true,
        "nrof_srs_resources_second_set": 2, "pusch_mapping_type_b_dmrs_type_enh": true, "pusch_mapping_type_b_max_length": 2,
        "available_slot_offset_list_size": 3, "nrof_search_space_groups": 2,
    });
    // 106 resource blocks make 14 groups of 8.
    assert_fields(
        &layout("0_1", codebook(4, 3, merged(release_16, later))).variants()[0],
        "identifier_for_dci_formats:1 carrier_indicator:3 dfi_flag:1 ul_sul_indicator:1 bandwidth_part_indicator:2
         frequency_domain_resource_assignment:15 time_domain_resource_assignment:6 frequency_hopping_flag:1
         modulation_and_coding_scheme:5 new_data_indicator:1 redundancy_version:2 transform_precoder_indicator:1
         harq_process_number:5 first_downlink_assignment_index:4 second_downlink_assignment_index:4
         third_downlink_assignment_index:1 tpc_command_for_scheduled_pusch:2 second_tpc_command_for_scheduled_pusch:2
         srs_resource_set_indicator:2 srs_resource_indicator:1 second_srs_resource_indicator:1
         precoding_information_and_number_of_layers:5 second_precoding_information:4 antenna_ports:5 srs_request:3
         srs_offset_indicator:2 csi_request:3 cbg_transmission_information:6 ptrs_dmrs_association:2
         second_ptrs_dmrs_association:2 beta_offset_indicator:2 dmrs_sequence_initialization:1 ul_sch_indicator:1
         channel_access_cpext_capc:5 open_loop_power_control_parameter_set_indication:1 priority_indicator:1
         invalid_symbol_pattern_indicator:1 minimum_applicable_scheduling_offset_indicator:1
         scell_dormancy_indication:3 sidelink_assignment_index:2 pdcch_monitoring_adaptation_indication:1",
    );
}

#[test]
fn eight_layers_bring_a_second_transport_block() {
    let keys = json!({
        "codebook_type_ul": "codebook2", "ptrs_max_nrof_ports": 2, "pusch_max_code_block_groups_per_transport_block": 4,
        "pusch_mapping_type_a_dmrs_type": 2, "pusch_mapping_type_a_max_length": 2, "pusch_mapping_type_a_dmrs_type_enh": true,
    });
    assert_eq!(
        widths_of("0_1", codebook(8, 8, keys)),
        [1, 13, 4, 5, 1, 2, 5, 1, 2, 4, 2, 2, 10, 6, 2, 8, 4, 1, 1]
    );
}

#[test]
fn the_transform_precoder_leaves_one_layer_whatever_the_maximum_rank() {
    for (ports, subset, bits) in [
        (4, "fullyAndPartialAndNonCoherent", 5),
        (4, "partialAndNonCoherent", 4),
        (4, "nonCoherent", 2),
        (2, "fullyAndPartialAndNonCoherent", 3),
        (2, "nonCoherent", 1),
    ] {
        let keys = codebook(
            ports,
            ports,
            json!({"transform_precoder": "enabled", "codebook_subset": subset, "ptrs_max_nrof_ports": 1}),
        );
        assert_eq!(widths_of("0_1", keys), [1, 13, 4, 5, 1, 2, 4, 2, 2, bits, 2, 2, 1]);
    }
}

#[test]
fn a_switched_transform_precoder_takes_the_wider_fields() {
    let keys = json!({
        "transform_precoder": "enabled", "dynamic_transform_precoder_field_presence": true,
        "codebook_subset": "nonCoherent", "ptrs_max_nrof_ports": 1,
    });
    assert_eq!(widths_of("0_1", codebook(4, 2, keys)), [1, 13, 4, 5, 1, 2, 1, 4, 2, 2, 4, 3, 2, 2, 1, 1]);
}

#[test]
fn full_power_mode_1_widens_the_precoding() {
    let bits = |ports, rank, key: &str, value: &str| {
        width_of(
            PRECODING,
            "0_1",
            codebook(ports, rank, json!({"ul_full_power_transmission": "fullpowerMode1", key: value})),
        )
    };
    assert_eq!([1, 2, 3, 4].map(|rank| bits(4, rank, "codebook_subset", "nonCoherent")), [3, 4, 4, 4]);
    assert_eq!(
        [1, 2, 3, 4].map(|rank| bits(4, rank, "codebook_subset", "partialAndNonCoherent")),
        [4, 5, 6, 6]
    );
    assert_eq!([1, 2].map(|rank| bits(2, rank, "codebook_subset", "nonCoherent")), [2, 2]);
    assert_eq!(
        [1, 2, 3, 4, 6, 7].map(|rank| bits(8, rank, "codebook_type_ul", "codebook4")),
        [4, 6, 7, 8, 8, 9]
    );
}

#[test]
fn a_non_codebook_sri_counts_the_subsets_of_srs_resources() {
    let keys = |resources: usize, layers: usize| json!({"tx_config": "nonCodebook", "nrof_srs_resources": resources, "pusch_max_mimo_layers": layers});
    // 3, 6, 7, 10, 15, 36 and 255 subsets.
    let cases = [(2, 2), (3, 2), (3, 4), (4, 2), (4, 4), (8, 2), (8, 8)];
    assert_eq!(
        cases.map(|(n, l)| width_of("srs_resource_indicator", "0_1", keys(n, l))),
        [2, 3, 3, 4, 4, 6, 8]
    );

    // The second indicator picks among the subsets of one size, at most 6, unless the panels send different layers.
    let two_sets = merged(keys(4, 2), json!({"nrof_srs_resources_second_set": 4}));
    assert_eq!(width_of("second_srs_resource_indicator", "0_1", two_sets.clone()), 3);
    let sdm = merged(two_sets, json!({"multipanel_scheme": "sdm", "multipanel_max_layers": 2}));
    assert_eq!(width_of("second_srs_resource_indicator", "0_1", sdm), 4);
}

#[test]
fn two_panels_of_one_layer_need_a_ptrs_association_only_if_they_share_a_port() {
    let bits = |scheme: &str, ports: usize| {
        let keys = json!({
            "nrof_srs_resources_second_set": 1, "multipanel_scheme": scheme, "multipanel_max_layers": 1,
            "ptrs_max_nrof_ports": 1, "ptrs_max_nrof_ports_sdm": ports,
        });
        width_of("ptrs_dmrs_association", "0_1", codebook(1, 1, keys))
    };
    assert_eq!([bits("sdm", 1), bits("sdm", 2), bits("sfn", 1)], [2, 0, 0]);
}

#[test]
fn format_0_2_at_its_smallest() {
    // Units of 16 from resource block 10: ⌈116 / 16⌉ = 8, which have 36 runs.
    let keys = json!({
        "resource_allocation_type1_granularity_dci_0_2": 16, "active_ul_bwp_start_rb": 10, "number_of_bits_for_rv_dci_0_2": 0,
        "pusch_harq_process_number_size_dci_0_2": 0, "pusch_time_domain_allocation_list_size": 2,
    });
    assert_eq!(widths_of("0_2", keys), [1, 6, 1, 5, 1, 2, 1]);
}

#[test]
fn format_0_2_with_every_field() {
    let own = json!({
        "carrier_indicator_size_dci_0_2": 2, "pusch_resource_allocation_dci_0_2": "resourceAllocationType0",
        "pusch_rbg_size_dci_0_2": "config2", "pusch_time_domain_allocation_list_size_dci_0_2": 5, "frequency_hopping_dci_0_2": true,
        "number_of_bits_for_rv_dci_0_2": 1, "dynamic_transform_precoder_field_presence_dci_0_2": true,
        "pusch_harq_process_number_size_dci_0_2": 3, "downlink_assignment_index_dci_0_2": true, "second_tpc_field_dci_0_2": true,
        "nrof_srs_resources_second_set_dci_0_2": 2, "nrof_srs_resources_dci_0_2": 2, "max_rank_dci_0_2": 4,
        "codebook_subset_dci_0_2": "fullyAndPartialAndNonCoherent", "antenna_ports_field_presence_dci_0_2": true,
        "srs_request_dci_0_2": 1, "report_trigger_size_dci_0_2": 1, "ptrs_max_nrof_ports_dci_0_2": 2,
        "beta_offsets_dci_0_2": "dynamic", "nrof_beta_offsets_dci_0_2": 2, "dmrs_sequence_initialization_dci_0_2": true,
        "ul_access_config_list_size_dci_0_2": 3, "priority_indicator_dci_0_2": true, "invalid_symbol_pattern_indicator_dci_0_2": true,
    });
    let shared = json!({
        "supplementary_uplink": true, "sul_carrier": {}, "n_bwp_rrc_ul": 1, "two_harq_ack_sub_codebooks": true,
        "pdsch_harq_ack_codebook_multicast": "dynamic", "available_slot_offset_list_size": 2,
        "shared_spectrum_channel_access": true, "p0_pusch_set_list": true, "pdcch_skipping_duration_list_size": 2,
    });
    assert_fields(
        &layout("0_2", codebook(4, 1, merged(own, shared))).variants()[0],
        "identifier_for_dci_formats:1 carrier_indicator:2 ul_sul_indicator:1 bandwidth_part_indicator:1
         frequency_domain_resource_assignment:7 time_domain_resource_assignment:3 frequency_hopping_flag:1
         modulation_and_coding_scheme:5 new_data_indicator:1 redundancy_version:1 transform_precoder_indicator:1
         harq_process_number:3 first_downlink_assignment_index:2 second_downlink_assignment_index:2
         third_downlink_assignment_index:2 tpc_command_for_scheduled_pusch:2 second_tpc_command_for_scheduled_pusch:2
         srs_resource_set_indicator:2 srs_resource_indicator:1 second_srs_resource_indicator:1
         precoding_information_and_number_of_layers:6 second_precoding_information:5 antenna_ports:3 srs_request:2
         srs_offset_indicator:1 csi_request:1 ptrs_dmrs_association:2 second_ptrs_dmrs_association:2
         beta_offset_indicator:1 dmrs_sequence_initialization:1 ul_sch_indicator:1 channel_access_cpext_capc:2
         open_loop_power_control_parameter_set_indication:1 priority_indicator:1 invalid_symbol_pattern_indicator:1
         pdcch_monitoring_adaptation_indication:2",
    );
}
