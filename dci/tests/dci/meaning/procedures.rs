//! The DCIs that are no ordinary grants, and the fields beside a grant, worked out from TS 38.213.

use serde_json::json;

use super::{FDRA, MCS, cell, expect};

const TIMING: &str = "pdsch_to_harq_feedback_timing_indicator";

#[test]
fn a_short_message_schedules_nothing() {
    let layout = cell("1_0 p-rnti", json!({}));
    let fields = [("short_messages_indicator", 2), ("short_messages", 0b0100_0001)];
    expect(
        &layout,
        &fields,
        json!({"purpose": "short_message", "short_messages": ["etwsAndCmasIndication"], "rb_count": null}),
    );
    expect(&layout, &[], json!({"purpose": "reserved", "rb_count": null}));
}

#[test]
fn a_cs_rnti_activates_releases_or_retransmits() {
    let (down, up) = (cell("1_0 cs-rnti", json!({})), cell("0_0 cs-rnti", json!({})));
    expect(&down, &[], json!({"purpose": "sps_activation", "rb_count": 1}));
    expect(&down, &[(FDRA, 2047), (MCS, 31)], json!({"purpose": "sps_release", "rb_count": null, "k1": 1}));
    expect(&down, &[("new_data_indicator", 1)], json!({"purpose": null, "rb_count": 1}));
    expect(&down, &[("redundancy_version", 2)], json!({"purpose": "reserved"}));
    expect(&up, &[(FDRA, 2047), (MCS, 31)], json!({"purpose": "cg_release"}));
    let update = [(FDRA, 2047), ("modulation_and_coding_scheme_tb1", 31), ("redundancy_version_tb1", 3)];
    expect(&cell("1_1 cs-rnti", json!({})), &update, json!({"purpose": "tci_state_update"}));
}

#[test]
fn a_configured_grant_has_its_own_dmrs() {
    let layout = cell(
        "0_0 cs-rnti",
        json!({"configured_grant": {"pusch_mapping_type_a_dmrs_type": 2, "pusch_mapping_type_a_additional_position": 0}}),
    );
    expect(
        &layout,
        &[],
        json!({"purpose": "cg_activation", "dmrs_cdm_groups_without_data": 3, "dmrs_symbol_count": 1}),
    );
    expect(
        &layout,
        &[("new_data_indicator", 1)],
        json!({"dmrs_cdm_groups_without_data": 2, "dmrs_symbol_count": 3}),
    );
}

#[test]
fn a_csi_report_has_no_block_and_no_k2() {
    let layout = cell("0_1", json!({"report_trigger_size": 2, "subcarrier_spacing_khz": 30}));
    let report =
        json!({"purpose": "csi_report", "symbol_count": 14, "k2": null, "transport_block_size": null});
    expect(&layout, &[("ul_sch_indicator", 0), ("csi_request", 1)], report);
    expect(
        &layout,
        &[("ul_sch_indicator", 0), ("srs_request", 2)],
        json!({"purpose": "srs_request", "srs_trigger": 2, "rb_count": null}),
    );
}

#[test]
fn downlink_feedback_lists_processes() {
    let layout =
        cell("0_1 cs-rnti", json!({"shared_spectrum_channel_access": true, "cg_retransmission_timer": true}));
    expect(
        &layout,
        &[("dfi_flag", 1), ("harq_ack_bitmap", 0x8002)],
        json!({"purpose": "cg_dfi", "acknowledged_harq_processes": [0, 14]}),
    );
}

#[test]
fn feedback_timing_and_power_follow_their_tables() {
    expect(
        &cell("1_0", json!({})),
        &[(TIMING, 3), ("tpc_command_for_scheduled_pucch", 3)],
        json!({"k1": 4, "tpc_db": 3}),
    );
    expect(&cell("1_0", json!({"subcarrier_spacing_khz": 960})), &[(TIMING, 0)], json!({"k1": 13}));
    expect(&cell("1_1", json!({})), &[], json!({"k1": null}));
    let listed = cell("1_1", json!({"dl_data_to_ul_ack": [8, -1, 4]}));
    for (index, k1) in [json!(8), json!("inapplicable"), json!(4), json!("reserved")].into_iter().enumerate()
    {
        expect(&listed, &[(TIMING, index as u64)], json!({"k1": k1}));
    }
    expect(&cell("0_0", json!({"pusch_tpc_accumulation": false})), &[], json!({"tpc_db": -4}));
}

#[test]
fn an_srs_request_names_its_uplink_first() {
    let layout = cell("1_1", json!({"supplementary_uplink": true, "available_slot_offset_list_size": 3}));
    expect(
        &layout,
        &[("srs_request", 0b110)],
        json!({"srs_trigger": 2, "srs_uplink": "supplementary", "srs_offset_entry": 0}),
    );
    expect(
        &layout,
        &[("srs_request", 0b001), ("srs_offset_indicator", 3)],
        json!({"srs_uplink": "normal", "srs_offset_entry": "reserved"}),
    );
    expect(&layout, &[("srs_request", 0b100)], json!({"srs_trigger": null}));
}

#[test]
fn a_repeated_msg3_splits_its_mcs_field() {
    let layout = cell("0_0 tc-rnti", json!({"msg3_repetition_requested": true}));
    expect(&layout, &[(MCS, 0b10_011)], json!({"repetitions": 3, "code_rate": 251.0 / 1024.0}));
}
