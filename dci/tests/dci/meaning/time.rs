//! Slots and symbols, worked out from TS 38.214 5.1.2.1 and 6.1.2.1.

use serde_json::{Value, json};

use super::{TDRA, cell, expect, line, meaning, symbols};
use crate::support::try_layout;

fn at(start: impl Into<Value>, count: impl Into<Value>) -> Value {
    json!({"start_symbol": start.into(), "symbol_count": count.into()})
}

#[test]
fn default_tables_depend_on_the_mib() {
    let sib1 = |keys| cell("1_0 si-rnti", keys);
    expect(
        &sib1(json!({"dmrs_type_a_position": 3})),
        &[],
        json!({"k0": 0, "mapping_type": "A", "start_symbol": 3, "symbol_count": 11}),
    );
    expect(&sib1(json!({})), &[], at(Value::Null, Value::Null));
    expect(&sib1(json!({})), &[(TDRA, 11)], at(1, 13));
    expect(&sib1(json!({"shared_spectrum_channel_access": true})), &[(TDRA, 8)], at(6, 7));
    let pattern = |number| sib1(json!({"ssb_coreset_multiplexing_pattern": number}));
    expect(
        &pattern(2),
        &[(TDRA, 14)],
        json!({"k0": 1, "mapping_type": "B", "start_symbol": 2, "symbol_count": 4}),
    );
    expect(&pattern(2), &[(TDRA, 15)], at("reserved", Value::Null));
    expect(&pattern(3), &[(TDRA, 6)], at("reserved", Value::Null));
}

#[test]
fn default_k2_depends_on_the_spacing() {
    for (khz, k2) in
        [(json!(30), json!(4)), (json!(120), json!(6)), (json!(960), json!(24)), (json!(null), json!(null))]
    {
        let layout = cell("0_0", json!({"subcarrier_spacing_khz": khz}));
        expect(&layout, &[(TDRA, 15)], json!({"k2": k2, "start_symbol": 0, "symbol_count": 10}));
    }
}

#[test]
fn the_rnti_and_the_coreset_choose_the_list() {
    let start = |head, coreset: usize, fields| {
        let keys = json!({"dmrs_type_a_position": 2, "coreset_id": coreset,
            "pdsch_time_domain_allocation_list_common": symbols("typeB", 4, 2),
            "pdsch_time_domain_allocation_list": [{"k0": 1, "mappingType": "typeB", "startSymbolAndLength": 14 + 6}],
            "pdsch_time_domain_allocation_list_dci_1_2": symbols("typeB", 8, 2)});
        meaning(&cell(head, keys), fields)["start_symbol"].clone()
    };
    assert_eq!(start("1_0 si-rnti", 0, &[]), 2);
    assert_eq!(start("1_0 si-rnti", 0, &[("system_information_indicator", 1)]), 4);
    assert_eq!(start("1_0 tc-rnti", 1, &[]), 4);
    assert_eq!(start("1_0 c-rnti common", 0, &[]), 4);
    assert_eq!(start("1_0 c-rnti common", 1, &[]), 6);
    assert_eq!(start("1_0 c-rnti ue", 0, &[]), 6);
    assert_eq!(start("1_0 c-rnti ue", 0, &[(TDRA, 1)]), "reserved");
    assert_eq!(start("1_1", 1, &[]), 6);
    assert_eq!(start("1_2", 1, &[]), 8);
    assert_eq!(start("4_2", 1, &[]), 4);
}

#[test]
fn a_list_that_is_only_counted_gives_no_symbols() {
    let keys = json!({"dmrs_type_a_position": 2, "pdsch_time_domain_allocation_list_size": 3});
    let open = json!({"start_symbol": null, "transport_block_size": null, "layers": 1});
    expect(&cell("1_1", keys.clone()), &[(TDRA, 2)], open.clone());
    expect(&cell("1_0 c-rnti ue", keys.clone()), &[], open);
    expect(&cell("1_1", keys), &[(TDRA, 3)], at("reserved", Value::Null));
}

#[test]
fn several_puschs_follow_each_other() {
    let half = |start| json!({"mapping_type": "typeB", "start_symbol": start, "length": 7});
    let first = json!({"k2": 3, "mapping_type": "typeB", "start_symbol": 7, "length": 7});
    let keys = json!({"multi_pusch_counts": [3, 4], "multi_pusch_time_domain_allocation_list":
                      [[first, half(0), half(7)], [half(0), half(7), half(0), half(7)]]});
    // The last PUSCH has the lowest bit.
    let found =
        meaning(&cell("0_1", keys), &[("new_data_indicator", 0b0100), ("redundancy_version", 0b0011)]);
    let each =
        |key| found["puschs"].as_array().unwrap().iter().map(|pusch| pusch[key].clone()).collect::<Value>();
    assert_eq!(each("k2"), json!([3, 4, 4]));
    assert_eq!(each("new_data_indicator"), json!([1, 0, 0]));
    assert_eq!(each("redundancy_version"), json!([0, 2, 2]));
    // 1 block of 84 − 2 · 6 elements, QPSK at 120/1024.
    assert_eq!(each("transport_block_size"), json!([24, 24, 24]));
}

#[test]
fn bad_lists_are_refused() {
    for (keys, cause) in [
        (
            json!({"pdsch_time_domain_allocation_list": [{"mapping_type": "typeA", "start_symbol_and_length": 127}]}),
            "127 is no start",
        ),
        (json!({"pdsch_time_domain_allocation_list": [{"mapping_type": "typeA", "lenght": 2}]}), "lenght"),
        (json!({"pusch_time_domain_allocation_list": symbols("typeA", 0, 15)}), "out of range"),
        (
            json!({"pdsch_time_domain_allocation_list": symbols("typeA", 2, 12), "pdsch_time_domain_allocation_list_size": 2}),
            "is 2",
        ),
        (json!({"multi_pdsch_time_domain_allocation_list": [symbols("typeA", 2, 12)]}), "multi_pdsch_counts"),
        (json!({"dl_data_to_ul_ack": [1, 200]}), "dl_data_to_ul_ack"),
        (json!({"pusch_mcs_table": "qam1024"}), "6.1.4.1"),
        (json!({"configured_grant": {"pusch_rbg": "config2"}}), "pusch_rbg"),
    ] {
        let error = try_layout(&line("1_1", keys)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
