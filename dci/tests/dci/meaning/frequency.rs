//! Resource blocks, worked out from TS 38.214 5.1.2.2, 6.1.2.2 and 6.3, and TS 38.211 7.3.1.6.

use serde_json::json;

use super::{FDRA, cell, expect, meaning, riv};

#[test]
fn every_run_comes_back_and_every_other_value_is_reserved() {
    for size in [2, 11, 24, 51] {
        let layout = cell("1_1", json!({"active_dl_bwp_size_rb": size}));
        for (start, length) in
            (0..size).flat_map(|start| (1..=size - start).map(move |length| (start, length)))
        {
            expect(
                &layout,
                &[(FDRA, riv(start, length, size))],
                json!({"rb_start": start, "rb_count": length}),
            );
        }
        let beyond = json!({"rb_start": "reserved", "rb_count": "reserved", "transport_block_size": null});
        expect(&layout, &[(FDRA, size * (size + 1) / 2)], beyond);
    }
}

#[test]
fn groups_are_aligned_to_point_a() {
    // 52 blocks from 3 in groups of 4: a first group of 1, twelve of 4, and a last of 3.
    let keys = |kind| json!({"pdsch_resource_allocation": kind, "active_dl_bwp_start_rb": 3});
    let expected =
        json!({"resource_allocation_type": 0, "rb_count": 12, "prbs": [[0, 4], [9, 12], [49, 51]]});
    expect(&cell("1_1", keys("resourceAllocationType0")), &[(FDRA, 0b11_0100_0000_0001)], expected.clone());

    let switched = cell("1_1", keys("dynamicSwitch"));
    expect(&switched, &[(FDRA, 0b11_0100_0000_0001)], expected);
    let run = json!({"resource_allocation_type": 1, "rb_start": 7, "rb_count": 40, "prbs": null});
    expect(&switched, &[(FDRA, 1 << 14 | riv(7, 40, 52))], run);
}

#[test]
fn format_1_2_counts_runs_in_groups() {
    // 52 blocks from 3 in groups of 8: a first group of 5, five of 8, and a last of 7.
    let layout =
        cell("1_2", json!({"resource_allocation_type1_granularity_dci_1_2": 8, "active_dl_bwp_start_rb": 3}));
    expect(&layout, &[(FDRA, riv(0, 2, 7))], json!({"rb_start": 0, "rb_count": 13}));
    expect(&layout, &[(FDRA, riv(5, 2, 7))], json!({"rb_start": 37, "rb_count": 15}));
}

#[test]
fn fallback_formats_count_in_the_bwp_that_sizes_them() {
    let wide = |both_pairs| {
        json!({"active_dl_bwp_size_rb": 273, "active_ul_bwp_size_rb": 106, "ue_formats_0_0_and_1_0": true,
               "ue_formats_0_1_and_1_1": both_pairs, "tci_present_in_dci": true})
    };
    let run = |start, count| json!({"rb_start": start, "rb_count": count});
    expect(&cell("1_0 c-rnti common", wide(true)), &[(FDRA, riv(3, 40, 48))], run(3, 40));
    expect(&cell("1_0 c-rnti ue", wide(false)), &[(FDRA, riv(3, 200, 273))], run(3, 200));
    // Four sizes are one too many, so step 4A applies: K is 4 of ⌊273 / 48⌋ = 5, and 2 of ⌊106 / 52⌋.
    expect(&cell("1_0 c-rnti ue", wide(true)), &[(FDRA, riv(3, 40, 48))], run(12, 160));
    expect(&cell("0_0 c-rnti ue", wide(true)), &[(FDRA, riv(3, 40, 52))], run(6, 80));
    // Multicast has a K of 6 too.
    let multicast = cell("4_1", json!({"coreset0_size_rb": 24, "cfr_size_rb": 162}));
    expect(&multicast, &[(FDRA, riv(1, 20, 24))], run(6, 120));
}

#[test]
fn hopping_takes_the_highest_bits() {
    let hop = |index: u64, bits: u64| [(FDRA, index << bits | riv(40, 3, 52)), ("frequency_hopping_flag", 1)];
    let second = |start| json!({"rb_start": 40, "rb_count": 3, "second_hop_rb_start": start});
    let offsets =
        |list| cell("0_1", json!({"frequency_hopping": true, "frequency_hopping_offset_lists": list}));
    expect(&offsets(json!([5, 10, 20, 30])), &hop(2, 9), second(json!(8)));
    expect(&offsets(json!([5, 10])), &hop(1, 10), second(json!(50)));
    expect(&offsets(json!([])), &hop(3, 9), second(json!(null)));
    // TS 38.213 table 8.3-1
    let msg3 = cell("0_0 tc-rnti", json!({}));
    for (index, start) in [json!(14), json!(1), json!(27), json!("reserved")].into_iter().enumerate() {
        expect(&msg3, &hop(index as u64, 9), second(start));
    }
}

#[test]
fn interleaving_follows_the_definition() {
    for (size, start_rb, bundle) in [(24u64, 0, 2), (51, 3, 4), (52, 1, 2), (25, 2, 4), (3, 0, 4)] {
        let keys = json!({"active_dl_bwp_size_rb": size, "active_dl_bwp_start_rb": start_rb,
                          "vrb_to_prb_interleaver": true, "vrb_to_prb_bundle_size": bundle});
        let layout = cell("1_1", keys);
        let mut bundles = vec![Vec::new(); (size + start_rb % bundle).div_ceil(bundle) as usize];
        (0..size).for_each(|block| bundles[((block + start_rb % bundle) / bundle) as usize].push(block));
        let count = bundles.len();
        let f = |j: usize| if j == count - 1 { j } else { j % 2 * (count / 2) + j / 2 };
        let physical: Vec<u64> = (0..count).flat_map(|j| bundles[f(j)].clone()).collect();

        for (start, length) in [(0, size), (0, 1), (1, size - 2), (size / 2, size / 3), (size - 1, 1)] {
            let found = meaning(&layout, &[(FDRA, riv(start, length, size)), ("vrb_to_prb_mapping", 1)]);
            let runs: Vec<[u64; 2]> = serde_json::from_value(found["prbs"].clone()).unwrap();
            let mut expected = physical[start as usize..][..length as usize].to_vec();
            expected.sort_unstable();
            assert_eq!(runs.iter().flat_map(|run| run[0]..=run[1]).collect::<Vec<_>>(), expected);
        }
    }
}

#[test]
fn interleaving_in_a_common_search_space_needs_the_coreset_but_for_sib1() {
    let fields = [(FDRA, riv(0, 4, 48)), ("vrb_to_prb_mapping", 1)];
    expect(&cell("1_0 si-rnti", json!({})), &fields, json!({"prbs": [[0, 1], [24, 25]]}));
    expect(&cell("1_0 ra-rnti", json!({})), &fields, json!({"interleaved": true, "prbs": null}));
    expect(
        &cell("1_0 ra-rnti", json!({"coreset_start_rb": 5})),
        &fields,
        json!({"prbs": [[0, 1], [23, 24]]}),
    );
}

#[test]
fn interlaces_meet_rb_sets() {
    let keys = json!({"interlace_subcarrier_spacing_khz": 30, "active_ul_bwp_size_rb": 106, "active_ul_bwp_start_rb": 2,
                      "nrof_ul_rb_sets": 2, "ul_rb_sets": [[2, 51], [58, 107]]});
    let layout = cell("0_1", keys.clone());
    // Interlace 3 has the common blocks 58, 63, .., 103 of the second set, and one in the guard band.
    let second = json!({"interlaces": [3], "rb_sets": [1], "rb_start": 56, "rb_count": 10});
    expect(&layout, &[(FDRA, 0b00010 << 2 | 1)], second);
    expect(&layout, &[(FDRA, 0b00010 << 2 | 2)], json!({"rb_sets": [0, 1], "rb_start": 1, "rb_count": 21}));
    expect(&layout, &[(FDRA, 0b00010 << 2 | 3)], json!({"rb_sets": "reserved", "rb_count": null}));
    expect(
        &cell("0_0 c-rnti common", keys),
        &[(FDRA, 0b10001)],
        json!({"interlaces": [0, 4], "rb_count": null}),
    );

    let keys = json!({"interlace_subcarrier_spacing_khz": 15, "active_ul_bwp_size_rb": 106, "transform_precoder": "enabled"});
    let layout = cell("0_1", keys);
    // 22 blocks are no DFT size.
    expect(&layout, &[(FDRA, riv(2, 2, 10))], json!({"interlaces": [2, 3], "rb_count": 20}));
    expect(&layout, &[(FDRA, 55 + 3)], json!({"interlaces": [1, 2, 3, 4, 6, 7, 8, 9]}));
    expect(&layout, &[(FDRA, 55 + 5)], json!({"interlaces": [2, 3, 4, 7, 8, 9]}));
    expect(&layout, &[(FDRA, 63)], json!({"interlaces": "reserved"}));
}
