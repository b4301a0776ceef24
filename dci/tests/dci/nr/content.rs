//! Layouts and readings that depend on a payload's content.

use pdcch_dci::{Columns, Dci, Format, Payload};
use serde_json::json;

use super::*;

const FDRA: &str = "frequency_domain_resource_assignment";
const TDRA: &str = "time_domain_resource_assignment";
const BWP: &str = "bandwidth_part_indicator";

fn dci<'a>(layout: &'a Layout, values: &[(&str, u64)]) -> Dci<'a> {
    layout.split(&layout.pack_partial(values.iter().copied()).unwrap()).unwrap()
}

#[test]
fn several_puschs_have_an_ndi_and_rv_bit_each_and_lose_two_fields() {
    let layout = layout(
        "0_1",
        json!({"multi_pusch_counts": [1, 2, 5], "pusch_max_code_block_groups_per_transport_block": 4}),
    );
    let (one, two) = (dci(&layout, &[(TDRA, 0)]).variant(), dci(&layout, &[(TDRA, 1)]).variant());
    assert_eq!(widths(one), [1, 13, 2, 5, 1, 2, 4, 2, 2, 3, 2, 4, 1, 1]);
    assert_eq!(widths(two), [1, 13, 2, 5, 5, 5, 4, 2, 2, 3, 2, 1]);
    assert_eq!((one.padding_bits(), two.padding_bits()), (2, 0));
}

#[test]
fn several_pdschs_widen_both_transport_blocks() {
    let layout =
        layout("1_1", json!({"multi_pdsch_counts": [8, 1], "max_nrof_code_words_scheduled_by_dci": 2}));
    assert_eq!(
        widths(dci(&layout, &[(TDRA, 0)]).variant()),
        [1, 13, 1, 5, 8, 8, 5, 8, 8, 4, 2, 2, 3, 3, 4, 2, 1]
    );
    assert_eq!(dci(&layout, &[(TDRA, 1)]).variant().padding_bits(), 2 * (16 - 3));
}

#[test]
fn the_named_bwp_counts_the_pdschs_and_the_active_one_sizes_their_fields() {
    let keys = json!({"n_bwp_rrc_dl": 1, "multi_pdsch_counts": [1, 3], "indicated_dl_bwps": {"1": {"multi_pdsch_counts": [8, 1]}}});
    let layout = layout("1_1", keys);
    let ndi_bits = |(bwp, row)| {
        dci(&layout, &[(BWP, bwp), (TDRA, row)]).variant().field("new_data_indicator_tb1").unwrap().width()
    };
    assert_eq!([(0, 0), (0, 1), (1, 0), (1, 1)].map(ndi_bits), [1, 3, 3, 1]);
}

#[test]
fn the_dfi_flag_counts_for_the_cs_rnti_alone() {
    let keys = json!({"shared_spectrum_channel_access": true, "cg_retransmission_timer": true, "cg_nrof_harq_processes": 20});
    let (cs, c) = (layout("0_1 cs-rnti", keys.clone()), layout("0_1", keys));
    let feedback = dci(
        &cs,
        &[("dfi_flag", 1), ("harq_ack_bitmap", 0x8000_0001), ("tpc_command_for_scheduled_pusch", 3)],
    );
    assert_eq!(feedback.payload().to_string(), format!("011{}111{}", "0".repeat(30), "0".repeat(42 - 36)));
    assert_eq!(c.split(&feedback.payload()).unwrap().get(FDRA), Some(1 << 12));
}

#[test]
fn format_1_1_without_resources_indicates_dormancy() {
    let keys = json!({"scell_indexes": [1, 3, 4, 7, 8, 9], "pdsch_harq_ack_one_shot_feedback": true});
    let layout = layout("1_1", keys);
    let values = [
        (FDRA, 8191),
        ("modulation_and_coding_scheme_tb1", 0b10110),
        ("new_data_indicator_tb1", 1),
        ("antenna_ports", 1),
    ];
    let expected = json!({"scell_dormancy_bitmap": "10110100000000010", "dormant_scells": [3, 8]});
    assert_eq!(json!(dci(&layout, &values).meaning()), expected);

    let one_shot = dci(&layout, &[(FDRA, 8191), ("one_shot_harq_ack_request", 1)]);
    assert_eq!(one_shot.meaning().get("dormant_scells"), None);
}

/// A DCI that names BWP 1 means what one with the `resized` values means once that BWP is active.
#[track_caller]
fn assert_resized(format: &str, active: Value, other: Value, sent: &[(&str, u64)], resized: &[(&str, u64)]) {
    let active = merged(active, json!({"n_bwp_rrc_dl": 1, "n_bwp_rrc_ul": 1}));
    let key = if format.starts_with('0') { "indicated_ul_bwps" } else { "indicated_dl_bwps" };
    let before = layout(format, merged(active.clone(), json!({key: {"1": other}})));
    let after = layout(format, merged(active, other));
    let expected =
        merged(json!({"bwp_change": true}), json!(dci(&after, &[resized, &[(BWP, 1)]].concat()).meaning()));
    assert_eq!(json!(dci(&before, &[sent, &[(BWP, 1)]].concat()).meaning()), expected);
}

#[test]
fn fields_are_cut_or_extended_for_another_bwp() {
    assert_resized(
        "1_1",
        json!({}),
        json!({"active_dl_bwp_size_rb": 25}),
        &[(FDRA, 0x1200 + 77)],
        &[(FDRA, 77)],
    );
    // The zero in front selects allocation type 0.
    let switched = json!({"active_dl_bwp_size_rb": 273, "pdsch_resource_allocation": "dynamicSwitch"});
    assert_resized("1_1", json!({}), switched, &[(FDRA, 0x1001)], &[(FDRA, 0x1001)]);
}

#[test]
fn interlaces_and_rb_sets_are_resized_one_by_one() {
    let active = json!({"interlace_subcarrier_spacing_khz": 30, "nrof_ul_rb_sets": 4});
    assert_resized(
        "0_1",
        active,
        json!({"nrof_ul_rb_sets": 2}),
        &[(FDRA, 0b10011 << 4 | 0b0101)],
        &[(FDRA, 0b10011 << 2 | 0b01)],
    );
}

#[test]
fn nothing_is_claimed_about_a_bwp_that_the_configuration_does_not_describe() {
    let layout = layout("1_1", json!({"n_bwp_rrc_dl": 1, "active_dl_bwp_indicator": 0}));
    assert_eq!(json!(dci(&layout, &[(BWP, 1)]).meaning()), json!({"bwp_change": true}));
}

#[test]
fn the_flag_bit_picks_between_formats_of_one_size() {
    let downlink = layout("1_0", json!({}));
    let uplink = downlink.counterpart().unwrap();
    for (bit, format) in [("0", Format::Nr0_0), ("1", Format::Nr1_0)] {
        let payload: Payload = format!("{bit:0<39}").parse().unwrap();
        assert_eq!(Layout::pick([&downlink, &uplink], &payload).unwrap().format(), format);
        assert_eq!(downlink.split_by_flag(&payload).unwrap().format(), format);
    }
    assert!(layout("1_1", json!({})).counterpart().is_none());
    assert!(layout("1_0 si-rnti", json!({})).counterpart().is_none());
}

#[test]
fn a_set_padding_or_reserved_bit_is_noticed() {
    for what in ["0_0", "1_0 si-rnti"] {
        let layout = layout(what, json!({}));
        let is_clean =
            |last: &str| layout.split(&format!("{last:0>39}").parse().unwrap()).unwrap().has_clean_filler();
        assert!(is_clean("0") && !is_clean("1"));
    }
}

#[test]
fn fields_have_their_offsets() {
    let rows = [[0, 11], [11, 4], [15, 1], [16, 5], [21, 2], [23, 16]];
    let layout = layout("1_0 ra-rnti", json!({}));
    assert!(layout.variants()[0].fields().map(|field| [field.offset(), field.width()]).eq(rows));
}

#[test]
fn columns_keep_the_rows_before_a_bad_payload() {
    let layout = layout("1_0", json!({}));
    let good = dci(&layout, &[(TDRA, 9)]).payload();
    for (bad, complaint) in [("1".repeat(40), "40 bits"), ("0".repeat(39), "identifier_for_dci_formats")] {
        let mut columns = Columns::new(&layout);
        let payloads = [vec![good; 300], vec![bad.parse().unwrap(), good]].concat();
        assert!(columns.extend(&payloads).unwrap_err().to_string().contains(complaint));
        assert_eq!(columns.get(TDRA).unwrap(), [9; 300]);
    }
}
