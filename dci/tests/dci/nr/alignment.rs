//! The steps of TS 38.212 7.3.1.0.
//!
//! Before alignment, with nothing else configured: 1_0 has 39 bits in a common search space and 41 in a
//! UE-specific one, 0_1 has 41, 1_1 has 47, 0_2 has 33 and 1_2 has 38.

use serde_json::json;

use super::*;

fn sizes<const N: usize>(formats: [&str; N], keys: &Value) -> [usize; N] {
    formats.map(|format| layout(&format!("{format} c-rnti ue"), keys.clone()).size())
}

fn pairs(keys: Value) -> Value {
    merged(json!({"ue_formats_0_0_and_1_0": true, "ue_formats_0_1_and_1_1": true}), keys)
}

#[test]
fn step_1_pads_1_0_to_a_larger_0_0() {
    let layout = layout("1_0 c-rnti ue", json!({"active_dl_bwp_size_rb": 6, "active_ul_bwp_size_rb": 273}));
    assert_eq!((layout.size(), padding(&layout)), (36, vec![(3, "size alignment step 1")]));
}

#[test]
fn steps_1_and_2_pad_the_smaller_of_two_uplinks() {
    let keys = pairs(json!({
        "coreset0_size_rb": null, "initial_dl_bwp_size_rb": 6, "active_ul_bwp_size_rb": 25,
        "supplementary_uplink": true, "sul_carrier": {"active_ul_bwp_size_rb": 273},
    }));
    // 0_0 has 29 or 36 bits and 1_0 has 33. 0_1 has 39 or 46, with its two bits about the carrier, and 1_1 has 40.
    // With the 33 bits of the common search space that is one size too many, so step 4A applies.
    assert_eq!(sizes(["0_0", "1_0", "0_1", "1_1"], &keys), [33, 33, 46, 40]);
    let fallback_only = merged(keys, json!({"ue_formats_0_1_and_1_1": false}));
    assert_eq!(sizes(["0_0", "1_0"], &fallback_only), [36, 36]);
}

#[test]
fn step_2_adds_a_bit_to_a_format_of_the_fallback_size() {
    let layout = layout("0_1", pairs(json!({"coreset0_size_rb": null})));
    assert_eq!((layout.size(), padding(&layout)), (42, vec![(1, "size alignment step 2")]));
}

#[test]
fn step_4a_takes_the_bit_of_step_2_away() {
    // After step 2 the sizes are 39, 41, 42 and 47.
    assert_eq!(sizes(["0_0", "1_0", "0_1", "1_1"], &pairs(json!({}))), [39, 39, 41, 47]);
    assert_eq!(padding(&layout("0_0", pairs(json!({})))), [(6, "size alignment step 4A")]);
}

#[test]
fn step_4b_comes_before_step_4c() {
    let formats = ["0_1", "1_1", "0_2", "1_2"];
    // One more bit gives 1_2 the size of 1_0, so that step 4B is enough.
    let keys = pairs(json!({"ue_formats_0_2_and_1_2": true, "priority_indicator_dci_1_2": true}));
    assert_eq!(sizes(formats, &keys), [41, 47, 39, 39]);

    let keys = pairs(json!({"ue_formats_0_2_and_1_2": true}));
    assert_eq!(sizes(formats, &keys), [47, 47, 38, 38]);
    assert_eq!(padding(&layout("0_2", keys.clone())), [(5, "size alignment step 4B")]);
    assert_eq!(padding(&layout("0_1", keys)), [(6, "size alignment step 4C")]);
}

#[test]
fn sizes_without_a_c_rnti_count_towards_four() {
    assert_eq!(sizes(["0_1", "1_1"], &json!({"other_dci_sizes": [20]})), [41, 47]);
    assert_eq!(sizes(["0_1", "1_1"], &json!({"other_dci_sizes": [20, 30]})), [47, 47]);
}

#[test]
fn step_4d_joins_0_3_and_1_3() {
    let keys = json!({
        "ue_format_0_3": true, "ue_format_1_3": true,
        "scheduled_cell_list_dci_0_3": [0, 1], "tdra_field_index_list_dci_0_3": [[0, 0]],
        "scheduled_cell_list_dci_1_3": [0, 1], "tdra_field_index_list_dci_1_3": [[0, 0]],
    });
    // 0_3: 1 + 2 (13 + 5 + 1 + 2 + 4 + 2) + 2 + 3 + 1 + 1. 1_3: 1 + 2 (13 + 5 + 1 + 2 + 4) + 4 + 2 + 3 + 3 + 4 + 1.
    assert_eq!(sizes(["0_3", "1_3"], &keys), [62, 68]);
    assert_eq!(sizes(["0_1", "0_3", "1_3"], &pairs(keys.clone())), [47, 68, 68]);
    assert_eq!(padding(&layout("0_3", pairs(keys))), [(6, "size alignment step 4D")]);
}

#[test]
fn fallback_formats_default_to_the_search_space_that_is_configured() {
    assert_eq!(layout("1_0", json!({})).size(), 39);
    assert_eq!(layout("1_0", json!({"ue_formats_0_0_and_1_0": true})).size(), 41);
    assert_eq!(layout("1_0 si-rnti", json!({"ue_formats_0_0_and_1_0": true})).size(), 39);
}
