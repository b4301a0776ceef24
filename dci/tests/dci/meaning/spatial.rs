//! Layers, precoders and ports beyond the tables of Release 15, worked out from TS 38.212 7.3.1.1.2.

use serde_json::{Value, json};

use super::{cell, expect};

const PRECODING: &str = "precoding_information_and_number_of_layers";
const SETS: &str = "srs_resource_set_indicator";
const PTRS: &str = "ptrs_dmrs_association";

fn codebook(ports: usize, rank: usize, subset: &str, more: Value) -> pdcch_dci::Layout {
    let mut keys = json!({"tx_config": "codebook", "nrof_srs_ports": ports, "max_rank": rank, "codebook_subset": subset});
    keys.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    cell("0_1", keys)
}

fn precoder(layers: usize, tpmi: usize) -> Value {
    json!({"layers": layers, "tpmi": tpmi})
}

#[test]
fn full_power_adds_precoders() {
    let mode1 = |rank| {
        codebook(4, rank, "partialAndNonCoherent", json!({"ul_full_power_transmission": "fullpowerMode1"}))
    };
    expect(&mode1(1), &[(PRECODING, 4)], precoder(1, 13));
    expect(&mode1(2), &[(PRECODING, 21)], precoder(1, 14));
    expect(&mode1(4), &[(PRECODING, 33)], precoder(3, 2));
    expect(
        &mode1(4),
        &[(PRECODING, 36)],
        json!({"tpmi": "reserved", "layers": "reserved", "dmrs_ports": null}),
    );

    let mode2 = |ports| {
        let keys = json!({"ul_full_power_transmission": "fullpowerMode2", "nrof_srs_resources": 2, "srs_resource_ports": ports});
        codebook(4, 4, "partialAndNonCoherent", keys)
    };
    expect(&mode2(json!([[2, 4]])), &[(PRECODING, 2)], precoder(2, 0));
    expect(&mode2(json!([[2, 4]])), &[(PRECODING, 2), ("srs_resource_indicator", 1)], precoder(1, 2));
    expect(&mode2(json!([])), &[(PRECODING, 2)], json!({"tpmi": null, "layers": null}));
}

#[test]
fn eight_ports_carry_two_codewords() {
    let keys = json!({"codebook_type_ul": "codebook2", "pusch_mapping_type_a_max_length": 2, "ptrs_max_nrof_ports": 1});
    let layout = codebook(8, 8, "nonCoherent", keys);
    // 5 layers from index 636; ports 0 and 1 carry the first codeword.
    let fields = [(PRECODING, 637), ("modulation_and_coding_scheme_tb2", 1), (PTRS, 2)];
    expect(
        &layout,
        &fields,
        json!({"layers": 5, "tpmi": 1, "dmrs_ports": [0, 1, 2, 3, 4], "ptrs_dmrs_port": 4}),
    );
}

#[test]
fn a_second_set_keeps_the_layers_of_the_first() {
    let layout =
        codebook(4, 2, "nonCoherent", json!({"nrof_srs_resources_second_set": 1, "ptrs_max_nrof_ports": 1}));
    let fields = |sets| [(SETS, sets), (PRECODING, 5), ("second_precoding_information", 5), (PTRS, 1)];
    expect(
        &layout,
        &fields(3),
        json!({"srs_resource_sets": [1, 0], "layers": 2, "tpmi": 1, "second_tpmi": 5,
                                        "ptrs_dmrs_port": 0, "second_ptrs_dmrs_port": 1}),
    );
    expect(&layout, &fields(1), json!({"srs_resource_sets": [1], "second_tpmi": null, "ptrs_dmrs_port": 1}));

    let layout = cell(
        "0_1",
        json!({"tx_config": "nonCodebook", "nrof_srs_resources": 4, "nrof_srs_resources_second_set": 4}),
    );
    let fields = [(SETS, 2), ("srs_resource_indicator", 5), ("second_srs_resource_indicator", 4)];
    expect(&layout, &fields, json!({"srs_resources": [0, 2], "second_srs_resources": [1, 3], "layers": 2}));
}

#[test]
fn two_panels_add_their_layers() {
    let keys = json!({"nrof_srs_resources_second_set": 1, "multipanel_scheme": "sdm", "multipanel_max_layers": 2,
                      "ptrs_max_nrof_ports": 2, "ptrs_max_nrof_ports_sdm": 2});
    let layout = codebook(2, 2, "nonCoherent", keys);
    let fields = [(SETS, 2), ("second_precoding_information", 2), ("antenna_ports", 1), (PTRS, 1)];
    expect(
        &layout,
        &fields,
        json!({"layers": 3, "dmrs_ports": [0, 2, 3], "ptrs_dmrs_port": 0, "second_ptrs_dmrs_port": 3}),
    );
    expect(&layout, &[(SETS, 3)], json!({"srs_resource_sets": "reserved"}));
}

#[test]
fn ptrs_goes_with_a_scheduled_port() {
    let layout = |ports| codebook(4, 4, "nonCoherent", json!({"ptrs_max_nrof_ports": ports}));
    let two_layers = |association| [(PRECODING, 4), ("antenna_ports", 2), (PTRS, association)];
    expect(&layout(1), &two_layers(1), json!({"dmrs_ports": [2, 3], "ptrs_dmrs_port": 3}));
    expect(&layout(1), &two_layers(2), json!({"ptrs_dmrs_port": "reserved"}));
    expect(&layout(2), &[(PRECODING, 11), (PTRS, 2)], json!({"ptrs_dmrs_places": [1, 0]}));
}

#[test]
fn the_mapping_type_chooses_the_port_table() {
    let keys = |list| {
        json!({"pdsch_mapping_type_a_dmrs_type": 1, "pdsch_mapping_type_b_dmrs_type": 2,
                             "pdsch_time_domain_allocation_list_size": 1, "pdsch_time_domain_allocation_list": list})
    };
    let fields = [("antenna_ports", 16)];
    expect(&cell("1_1", keys(super::symbols("typeB", 2, 7))), &fields, json!({"dmrs_ports": [1005]}));
    expect(&cell("1_1", keys(super::symbols("typeA", 2, 7))), &fields, json!({"dmrs_ports": "reserved"}));
    expect(&cell("1_1", keys(Value::Null)), &fields, json!({"dmrs_ports": null}));
}

#[test]
fn pi2_bpsk_has_two_sequences_on_a_port() {
    let keys = json!({"transform_precoder": "enabled", "tp_pi2_bpsk": true, "dmrs_uplink_transform_precoding": true});
    let layout = cell("0_1", keys);
    expect(&layout, &[("antenna_ports", 3)], json!({"dmrs_ports": [2], "dmrs_scrambling_identity": 1}));
    expect(
        &layout,
        &[("antenna_ports", 3), (super::MCS, 2)],
        json!({"dmrs_ports": [3], "dmrs_scrambling_identity": null}),
    );
}
