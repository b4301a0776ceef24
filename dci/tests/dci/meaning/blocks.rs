//! Modulation and transport blocks, worked out from TS 38.214 5.1.3 and 6.1.4.

use serde_json::{Value, json};

use super::{FDRA, MCS, cell, expect, meaning, riv, symbols};

const MCS1: &str = "modulation_and_coding_scheme_tb1";
const MCS2: &str = "modulation_and_coding_scheme_tb2";

/// Index 20 has another rate in each table.
fn rate_of_index_20(head: &str, keys: Value) -> f64 {
    let name = if head.starts_with("1_1") { MCS1 } else { MCS };
    let new_data = name.replace(MCS, "new_data_indicator");
    1024.0 * meaning(&cell(head, keys), &[(name, 20), (&new_data, 1)])["code_rate"].as_f64().unwrap()
}

#[test]
fn the_format_and_the_rnti_choose_the_downlink_table() {
    let [qam64, qam256, low, qam1024] = [567.0, 682.5, 616.0, 885.0];
    for (head, keys, rate) in [
        ("1_1", json!({"pdsch_mcs_table": "qam256"}), qam256),
        ("1_1", json!({"pdsch_mcs_table": "qam1024"}), qam1024),
        ("1_2", json!({"pdsch_mcs_table": "qam256"}), qam64),
        ("1_0 c-rnti ue", json!({"pdsch_mcs_table": "qam256"}), qam64),
        ("1_0 c-rnti ue", json!({"pdsch_mcs_table": "qam64LowSE"}), low),
        ("1_0 c-rnti common", json!({"pdsch_mcs_table": "qam64LowSE"}), qam64),
        ("1_1", json!({"pdsch_mcs_table": "qam64LowSE", "mcs_c_rnti": true}), qam64),
        ("1_1 mcs-c-rnti", json!({"pdsch_mcs_table": "qam256"}), low),
        ("1_1 cs-rnti", json!({"pdsch_mcs_table": "qam256"}), qam256),
        ("1_1 cs-rnti", json!({"pdsch_mcs_table": "qam64LowSE"}), qam64),
        ("1_1 cs-rnti", json!({"pdsch_mcs_table": "qam256", "sps_mcs_table": "qam64LowSE"}), low),
        ("4_1 g-rnti", json!({"pdsch_mcs_table_dci_4_2": "qam256"}), qam256),
        ("4_1 g-cs-rnti", json!({"pdsch_mcs_table_dci_4_2": "qam256"}), qam64),
    ] {
        assert_eq!(rate_of_index_20(head, keys.clone()), rate, "{head} with {keys}");
    }
}

#[test]
fn the_waveform_chooses_the_uplink_table() {
    let dft = |table| json!({"transform_precoder": "enabled", "pusch_mcs_table_transform_precoder": table});
    assert_eq!(rate_of_index_20("0_1", dft("qam64")), 616.0);
    assert_eq!(rate_of_index_20("0_1", dft("qam256")), 682.5);
    assert_eq!(rate_of_index_20("0_0 c-rnti ue", dft("qam256")), 567.0);
    assert_eq!(rate_of_index_20("0_1 cs-rnti", json!({"cg_mcs_table": "qam256"})), 682.5);

    let switched =
        |pi2| cell("0_1", json!({"dynamic_transform_precoder_field_presence": true, "tp_pi2_bpsk": pi2}));
    let sent = |precoded, modulation, rate: f64| json!({"transform_precoding": precoded, "modulation": modulation, "code_rate": rate / 1024.0});
    expect(&switched(true), &[], sent(true, "pi/2-BPSK", 240.0));
    expect(&switched(false), &[], sent(true, "QPSK", 120.0));
    expect(&switched(true), &[("transform_precoder_indicator", 1)], sent(false, "QPSK", 120.0));
}

#[test]
fn a_retransmission_index_has_no_rate_and_no_size() {
    let layout = cell("1_0", json!({"dmrs_type_a_position": 2}));
    expect(
        &layout,
        &[(MCS, 30)],
        json!({"modulation": "16QAM", "code_rate": "reserved", "transport_block_size": null}),
    );
}

#[test]
fn a_tie_rounds_up() {
    // 32 blocks of 120 − 24 elements, 16QAM at 434/1024: N_info − 24 is 40.5 times 128.
    let keys = json!({"pdsch_time_domain_allocation_list": symbols("typeA", 2, 10), "pdsch_mapping_type_a_additional_position": 1});
    let fields = [(FDRA, riv(0, 32, 52)), (MCS1, 12), ("antenna_ports", 3)];
    expect(&cell("1_1", keys), &fields, json!({"transport_block_size": 41 * 128}));
}

#[test]
fn paging_scales_the_size() {
    // 48 blocks of 144 − 36 elements, QPSK at 379/1024: N_info is 3837.4, 1918.7 and 959.3.
    let layout = cell("1_0 p-rnti", json!({"dmrs_type_a_position": 2, "pdsch_x_overhead": 18}));
    for (scaling, size) in [json!(3840), json!(1928), json!(984), json!("reserved")].into_iter().enumerate() {
        let fields = [
            ("short_messages_indicator", 1),
            (FDRA, riv(0, 48, 48)),
            (MCS, 5),
            ("tb_scaling", scaling as u64),
        ];
        expect(&layout, &fields, json!({"transport_block_size": size}));
    }
}

#[test]
fn a_block_is_disabled_by_index_26_with_version_1() {
    let layout =
        cell("1_1", json!({"max_nrof_code_words_scheduled_by_dci": 2, "pdsch_mapping_type_a_max_length": 2}));
    let both = json!({"layers": 5, "modulation": "64QAM", "modulation_tb2": "QPSK"});
    expect(&layout, &[(MCS1, 26)], both);
    let second = json!({"layers": 1, "modulation": null, "modulation_tb2": "QPSK"});
    expect(&layout, &[(MCS1, 26), ("redundancy_version_tb1", 1)], second);
    let first = json!({"layers": 1, "modulation": "QPSK", "modulation_tb2": null});
    expect(&layout, &[(MCS2, 26), ("redundancy_version_tb2", 1)], first);
    expect(
        &cell("1_1", json!({})),
        &[(MCS1, 26), ("redundancy_version_tb1", 1)],
        json!({"modulation": "64QAM"}),
    );
}

#[test]
fn the_dmrs_of_a_pusch_follows_its_duration_and_its_hops() {
    // TS 38.211 tables 6.4.1.1.3-3 and 6.4.1.1.3-6
    for (mapping_type, length, additional, position, hops, count) in [
        ("typeA", 14, 2, 2, 0, json!(3)),
        ("typeA", 9, 3, 2, 0, json!(2)),
        ("typeB", 10, 3, 2, 0, json!(4)),
        ("typeB", 4, 2, 2, 0, json!(1)),
        ("typeA", 14, 2, 2, 1, json!(4)),
        ("typeA", 14, 1, 3, 1, json!(3)),
        ("typeA", 14, 0, 2, 1, json!(2)),
        ("typeB", 9, 1, 2, 1, json!(3)),
        ("typeA", 7, 1, 2, 1, json!(null)),
    ] {
        let keys = json!({"pusch_time_domain_allocation_list": symbols(mapping_type, 0, length), "frequency_hopping": true,
            "dmrs_type_a_position": position, "pusch_mapping_type_a_additional_position": additional,
            "pusch_mapping_type_b_additional_position": additional});
        expect(&cell("0_1", keys), &[("frequency_hopping_flag", hops)], json!({"dmrs_symbol_count": count}));
    }
}

#[test]
fn a_block_can_span_slots() {
    // 4 slots of 2 blocks of 168 − 18 − 6 elements, QPSK at 120/1024: N_info is 270.
    let row =
        json!([{"mapping_type": "typeA", "start_symbol": 0, "length": 14, "slots_per_transport_block": 4}]);
    let layout =
        cell("0_1", json!({"pusch_time_domain_allocation_list_dci_0_1": row, "pusch_x_overhead": 6}));
    expect(&layout, &[(FDRA, riv(0, 2, 52))], json!({"transport_block_size": 272}));
}

#[test]
fn defaults_are_named() {
    let mut keys = json!({"pdsch_time_domain_allocation_list": symbols("typeA", 2, 12)});
    let defaults = ["pdsch_mcs_table", "pdsch_mapping_type_a_additional_position", "pdsch_x_overhead"];
    expect(&cell("1_1", keys.clone()), &[], json!({"assumed": defaults}));
    for (key, value) in defaults.into_iter().zip([json!("qam64"), json!(2), json!(0)]) {
        keys[key] = value;
    }
    expect(&cell("1_1", keys), &[], json!({"assumed": null, "transport_block_size": 24}));
}
