//! Resource blocks against the encodings of TS 36.213 7.1.6 and 8.1.

use super::*;

#[test]
fn a_bitmap_names_groups_and_the_last_one_is_short() {
    assert_meaning(
        "1: n_rb_dl=50",
        &format!("rba={}", 0b1_1000_0000_0000_0101),
        "prbs=[[0,5],[42,44],[48,49]] rb_count=11",
    );
    assert_meaning("1: n_rb_dl=6", "rba=9", "prbs=[[2,2],[5,5]] resource_allocation_type=0");
    assert_meaning("1: n_rb_dl=50", "rba=0", "rb_count=reserved transport_block_size=null");
}

#[test]
fn a_subset_follows_the_formulas_of_type_1() {
    for (n, p, subset_bits) in [(15, 2, 1), (25, 2, 1), (50, 3, 2), (75, 4, 2), (100, 4, 2)] {
        let layout = layout(&format!("1: n_rb_dl={n}"));
        let bits = usize::div_ceil(n, p) - subset_bits - 1;
        for (subset, shift, i) in (0..2 * p * bits).map(|k| (k % p, k / p % 2, k / p / 2)) {
            let last_group = [p, (n - 1) % p + 1, 0][(subset.cmp(&((n - 1) / p % p)) as i32 + 1) as usize];
            let index = i + shift * ((n - 1) / (p * p) * p + last_group - bits);
            let value = (2 * subset + shift) << bits | 1 << (bits - 1 - i);
            let found = meaning(&layout, &format!("resource_allocation_header=1 rba={value}"));
            assert_eq!(blocks(&found["prbs"]), [index / p * p * p + subset * p + index % p]);
        }
    }
    let fourth_of_three = format!("resource_allocation_header=1 rba={}", 3 << 15 | 1);
    assert_meaning("1: n_rb_dl=50", &fourth_of_three, "rb_count=reserved");
}

#[test]
fn every_run_is_found() {
    let (downlink, uplink) = (layout("1A: n_rb_dl=25"), layout("0: n_rb_dl=25"));
    for (start, length) in (0..25).flat_map(|start| (1..=25 - start).map(move |length| (start, length))) {
        for (layout, field) in [(&downlink, "rba"), (&uplink, "rba0")] {
            let found = meaning(layout, &format!("{field}={}", riv(25, start, length)));
            assert_eq!(blocks(&found["prbs"]), Vec::from_iter(start..start + length));
        }
    }
    assert_meaning("1A: n_rb_dl=25", "rba=325", "rb_count=reserved");
}

/// The interleaver of TS 36.211 6.2.3.2 as a matrix: written by rows, read by columns, with nulls at the
/// bottom of the second and fourth column.
fn interleaver(unit: usize, p: usize) -> Vec<usize> {
    let rows = unit.div_ceil(4 * p) * p;
    let full_rows = rows - (4 * rows - unit) / 2;
    let cells = (0..rows).flat_map(|row| (0..4).map(move |column| (column, row)));
    let written = Vec::from_iter(cells.filter(|&(column, row)| row < full_rows || column % 2 == 0));
    written.iter().map(|own| written.iter().filter(|&other| other < own).count()).collect()
}

#[test]
fn distributed_blocks_follow_the_interleaver() {
    let first_gap =
        [(6, 1, 3), (11, 2, 4), (15, 2, 8), (25, 2, 12), (40, 3, 18), (50, 3, 27), (75, 4, 32), (100, 4, 48)];
    let first_gap = first_gap.map(|(n, p, gap)| (n, p, gap, 0, 2 * usize::min(gap, n - gap), 1));
    for (n, p, gap, second, unit, units) in
        first_gap.into_iter().chain([(50, 3, 9, 1, 18, 2), (100, 4, 16, 1, 32, 3)])
    {
        let (layout, positions) = (layout(&format!("1A si-rnti: n_rb_dl={n}")), interleaver(unit, p));
        let of = |block| meaning(&layout, &format!("distributed=1 new_data_indicator={second} rba={block}"));
        for block in 0..unit * units {
            let physical = |slot: usize| {
                let position = (positions[block % unit] + slot * unit / 2) % unit;
                block / unit * unit + position % (unit / 2) + gap * (position / (unit / 2))
            };
            let found = of(block);
            assert_eq!(
                [blocks(&found["prbs"]), blocks(&found["second_slot_prbs"])],
                [[physical(0)], [physical(1)]]
            );
        }
        assert_eq!(of(riv(n, 0, n))["rb_count"] == "reserved", unit * units < n);
    }
}

#[test]
fn a_ue_finds_its_gap_in_the_first_bit() {
    let case = "1A: n_rb_dl=50";
    assert_meaning(case, "distributed=1 rba=0", "prbs=[[0,0]] second_slot_prbs=[[27,27]]");
    assert_meaning(case, "distributed=1 rba=1024", "prbs=[[0,0]] second_slot_prbs=[[9,9]]");
    assert_meaning(case, &format!("distributed=1 rba={}", riv(50, 0, 17)), "rb_count=reserved");
}

#[test]
fn two_clusters_follow_the_combinatorial_index() {
    // 25 blocks make 13 groups of 2, and the index has 10 bits: the hopping flag is the highest.
    let (format_0, format_4) = (layout("0: n_rb_dl=25"), layout("4: n_rb_dl=25"));
    for edges in (0..1u32 << 14).filter(|set| set.count_ones() == 4) {
        let s = Vec::from_iter((1..=14).filter(|s| edges >> (s - 1) & 1 == 1));
        let index = combinatorial_index(14, &s);
        let expected = Vec::from_iter(
            (0..25).filter(|block| (s[0]..s[1]).chain(s[2]..s[3]).any(|g| g == block / 2 + 1)),
        );
        let fields =
            format!("resource_allocation_type=1 frequency_hopping_flag={} rba0={}", index >> 9, index % 512);
        assert_eq!(blocks(&meaning(&format_0, &fields)["prbs"]), expected);
        assert_eq!(
            blocks(&meaning(&format_4, &format!("resource_allocation_type=1 rba={index}"))["prbs"]),
            expected
        );
    }
    assert_meaning("4: n_rb_dl=25", "resource_allocation_type=1 rba=1001", "rb_count=reserved");
}

#[test]
fn hopping_takes_the_first_bits() {
    // An offset of 3 rounds up to 4, which leaves 46 blocks from block 2.
    let case = "0: n_rb_dl=50 pusch_hopping_offset=3";
    let fields = |hop: usize| format!("frequency_hopping_flag=1 rba0={}", hop << 9 | riv(50, 5, 3));
    assert_meaning(case, &fields(0), "frequency_hopping_type=1 prbs=[[5,7]] second_hop_rb_start=16");
    assert_meaning(case, &fields(1), "second_hop_rb_start=40");
    assert_meaning(case, &fields(2), "second_hop_rb_start=28");
    assert_meaning(case, &fields(3), "frequency_hopping_type=2 vrb_start=5 rb_count=3 prbs=null");
}

#[test]
fn narrowbands_leave_out_the_edges_and_the_centre() {
    assert_meaning("6-2 sc-rnti: n_rb_dl=15", "rba=0", "prbs=[[1,6]]");
    assert_meaning("6-2 sc-rnti: n_rb_dl=15", "rba=1", "prbs=[[8,13]]");
    assert_meaning("6-2 sc-rnti: n_rb_dl=75", "rba=12", "rb_count=reserved");
    assert_meaning(
        "6-1A: n_rb_dl=100",
        &format!("rba={}", 3 << 5 | riv(6, 1, 5)),
        "narrowbands=[3] prbs=[[21,25]]",
    );
    assert_meaning("6-1B: n_rb_dl=50", "rba=4", "prbs=[[13,16]]");
    assert_meaning("6-0B: n_rb_dl=25", &format!("rba={}", 2 << 3 | 7), "prbs=[[15,16]]");
}

#[test]
fn a_wide_pdsch_has_several_narrowbands() {
    let (five, twenty) = ("ce_pdsch_max_bandwidth_mhz=5", "ce_pdsch_max_bandwidth_mhz=20");
    let run = riv(6, 0, 2);
    assert_meaning(
        &format!("6-1A: n_rb_dl=50 {five}"),
        &format!("rba={}", 0b010_011 << 5 | run),
        "narrowbands=[2,4,5]",
    );
    assert_meaning(
        &format!("6-1A: n_rb_dl=25 {five}"),
        &format!("rba={}", 0b1001 << 5 | run),
        "prbs=[[0,1],[19,20]]",
    );
    // Eleven groups of nine blocks cover 96, and one bit is left over.
    assert_meaning(
        &format!("6-1A: n_rb_dl=100 {twenty}"),
        &format!("rba={}", 0b1000_0000_0010),
        "prbs=[[2,10],[92,97]]",
    );
    assert_meaning(&format!("6-1B: n_rb_dl=100 {five}"), &format!("rba={}", 0b10_1001), "narrowbands=[8,11]");
    assert_meaning(
        &format!("6-1B: n_rb_dl=75 {twenty}"),
        &format!("rba={}", 0b101_0100),
        "narrowbands=[1,9]",
    );
    assert_meaning(
        &format!("6-1B: n_rb_dl=75 {twenty}"),
        &format!("rba={}", 0b111_0100),
        "rb_count=reserved",
    );
}

#[test]
fn flexible_starts_leave_the_narrowband() {
    // Narrowband 1 of 50 blocks is 7 to 12; the groups at its ends begin at 6 and end at 14.
    let downlink = "n_rb_dl=50 ce_pdsch_flexible_start_prb_alloc_config";
    assert_meaning(&format!("6-1A: {downlink}"), &format!("rba={}", 32 + 21 + 1), "prbs=[[6,8]]");
    assert_meaning(&format!("6-1A: {downlink}"), &format!("rba={}", 32 + 21 + 6), "prbs=[[10,14]]");
    assert_meaning("6-1A: n_rb_dl=50", &format!("rba={}", 32 + 21 + 6), "rb_count=reserved");
    assert_meaning(&format!("6-1B: {downlink}"), "rba=3", "prbs=[[6,11]]");
    let uplink = "6-0A: n_rb_dl=50 ce_pusch_flexible_start_prb_alloc_config";
    assert_meaning(uplink, "rba=111", "prbs=[[11,13]]");
    assert_meaning(&format!("{uplink} duplex=tdd subframe_assignment=1"), "rba=111", "prbs=[[11,14]]");
    assert_meaning(uplink, "rba=100", "rb_count=reserved");
    assert_meaning("6-0B: n_rb_dl=50 offset_ce_mode_b=-1", &format!("rba={}", 1 << 3 | 6), "prbs=[[6,7]]");
}

#[test]
fn a_wide_pusch_uses_the_values_beyond_a_narrowband() {
    // 25 blocks make 8 groups, so two lengths share 7 values. Group 4 starts after the centre block.
    let case = "6-0A: n_rb_dl=25 ce_pusch_max_bandwidth_5_mhz";
    assert_meaning(case, "rba=25", "resource_allocation_type=4 prbs=[[13,21]]");
    assert_meaning(case, "rba=27", "prbs=[[0,23]]");
    assert_meaning(case, &format!("rba={}", 32 + 21 + 4), "prbs=[[3,17]]");
    assert_meaning("6-0A: n_rb_dl=25", "rba=25", "rb_count=reserved");
}
