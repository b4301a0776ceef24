//! Formats 0_0, 1_0, 4_0 and 4_1.

use serde_json::json;

use super::*;

#[test]
fn format_0_0_is_padded_to_1_0() {
    let layout = layout("0_0", json!({}));
    assert_eq!(widths(&layout.variants()[0]), [1, 13, 4, 1, 5, 1, 2, 4, 2]);
    assert_eq!(padding(&layout), [(39 - 33, "size alignment step 0")]);
}

#[test]
fn format_0_0_with_interlaces_names_rb_sets_in_a_ue_search_space_only() {
    let keys = json!({"shared_spectrum_channel_access": true, "interlace_subcarrier_spacing_khz": 30, "nrof_ul_rb_sets": 4});
    // Four RB sets have ten runs.
    assert_eq!(widths_of("0_0 c-rnti ue", keys.clone()), [1, 5 + 4, 4, 1, 5, 1, 2, 4, 2, 2]);
    assert_eq!(widths_of("0_0 tc-rnti", keys), [1, 5, 4, 1, 5, 1, 2, 4, 2, 2]);
}

#[test]
fn format_0_0_loses_the_top_of_its_frequency_domain_to_a_small_1_0() {
    // 1_0 has 28 + 5 bits, 0_0 would have 20 + 16.
    let keys = json!({"coreset0_size_rb": null, "initial_dl_bwp_size_rb": 6, "initial_ul_bwp_size_rb": 273, "supplementary_uplink": true});
    assert_eq!(widths_of("0_0", keys), [1, 13, 4, 1, 5, 1, 2, 4, 2]);
}

#[test]
fn the_ul_sul_indicator_of_0_0_follows_the_padding_and_picks_the_carrier() {
    let layout =
        layout("0_0", json!({"supplementary_uplink": true, "sul_carrier": {"initial_ul_bwp_size_rb": 25}}));
    for (carrier, fdra_bits) in [(0, 13), (1, 9)] {
        let payload = layout.pack_partial([("ul_sul_indicator", carrier)]).unwrap();
        assert_eq!(payload.to_string(), format!("{}{carrier}", "0".repeat(38)));
        assert_eq!(widths(layout.split(&payload).unwrap().variant()), [1, fdra_bits, 4, 1, 5, 1, 2, 4, 2, 1]);
    }
}

#[test]
fn format_1_0_has_a_content_for_each_rnti_type() {
    let keys = json!({"msgb_response_window_above_10ms": true, "ra_response_window_above_10ms": true, "trs_highest_ind_bit_id": 3});
    assert_eq!(widths_of("1_0 tc-rnti", keys.clone()), [1, 11, 4, 1, 5, 1, 2, 4, 2, 2, 3, 3]);
    assert_eq!(widths_of("1_0 p-rnti", keys.clone()), [2, 8, 11, 4, 1, 5, 2, 4, 2]);
    assert_eq!(widths_of("1_0 si-rnti", keys.clone()), [11, 4, 1, 5, 2, 1, 15]);
    assert_eq!(widths_of("1_0 ra-rnti", keys.clone()), [11, 4, 1, 5, 2, 16]);
    assert_eq!(widths_of("1_0 msgb-rnti", keys), [11, 4, 1, 5, 2, 2, 14]);
}

#[test]
fn format_1_0_grows_by_two_bits_in_shared_spectrum() {
    let keys = json!({"shared_spectrum_channel_access": true, "ra_response_window_above_10ms": true});
    assert_eq!(widths_of("1_0", keys.clone()), [1, 11, 4, 1, 5, 1, 2, 4, 2, 2, 3, 3, 2]);
    assert_eq!(widths_of("1_0 p-rnti", keys.clone()), [2, 8, 11, 4, 1, 5, 2, 8]);
    assert_eq!(widths_of("1_0 si-rnti", keys.clone()), [11, 4, 1, 5, 2, 1, 17]);
    assert_eq!(widths_of("1_0 ra-rnti", keys), [11, 4, 1, 5, 2, 2, 16]);
}

#[test]
fn frequency_range_2_2_reserves_two_bits_in_a_common_search_space_only() {
    let keys = json!({"frequency_range_2_2": true});
    assert_eq!(width_of("reserved_bits", "1_0 c-rnti common", keys.clone()), 2);
    assert_eq!(layout("1_0 c-rnti ue", keys).size(), 28 + 13);
}

#[test]
fn a_frequency_domain_of_ones_is_a_pdcch_order_for_the_c_rnti_alone() {
    let payload = concat!("1", "11111111111", "101010", "0", "000011", "0001", "0000000000").parse().unwrap();
    let c_rnti = layout("1_0", json!({}));
    let order = c_rnti.split(&payload).unwrap();
    let expected = json!({
        "identifier_for_dci_formats": 1, "frequency_domain_resource_assignment": 2047, "random_access_preamble_index": 42,
        "ul_sul_indicator": 0, "ss_pbch_index": 3, "prach_mask_index": 1, "reserved_bits": 0,
    });
    assert_eq!(json!(order).to_string(), expected.to_string());
    assert!(order.variant().is("pdcch_order"));
    assert_eq!(
        layout("1_0 cs-rnti", json!({})).split(&payload).unwrap().get("time_domain_resource_assignment"),
        Some(10)
    );
}

#[test]
fn the_release_18_fields_of_a_pdcch_order_come_out_of_its_reserved_bits() {
    let layout = layout("1_0", json!({"nrof_early_ul_sync_cells": 4, "two_timing_advance_groups": true}));
    assert_eq!(widths(labelled(&layout, "pdcch_order")), [1, 11, 6, 1, 6, 4, 3, 1, 1, 10 - 4 - 1]);
}

#[test]
fn formats_4_0_and_4_1_have_the_size_of_1_0() {
    let no_coreset0 = json!({"coreset0_size_rb": null});
    assert_eq!(widths_of("4_0", json!({})), [11, 4, 1, 5, 2, 2, 14]);
    assert_eq!(widths_of("4_0 g-rnti", no_coreset0.clone()), [13, 4, 1, 5, 2, 2, 14]);
    assert_eq!(widths_of("4_1", json!({})), [11, 4, 1, 5, 1, 2, 4, 2, 3, 3, 3]);
    assert_eq!(widths_of("4_1 g-cs-rnti", no_coreset0), [13, 4, 1, 5, 1, 2, 4, 2, 3, 3, 3]);
}
