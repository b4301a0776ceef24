//! SCI and the formats 3_0 to 3_2 by TS 38.212 7.3.1.4, 8.3 and 8.4.
//!
//! Two and three resources take 4 and 6 bits in 5 subchannels, 6 and 9 in 10, and 9 and 13 in 27.

use pdcch_dci::Format;
use pdcch_dci::sidelink::SecondStage;

use super::*;

const INTERLACED: &str = "sl_num_subchannel=10 sl_transmission_structure=interlaceRB nrof_rb_sets=5";

#[test]
fn first_stage() {
    assert_widths("1-A: sl_num_subchannel=5", "3 4 5 2 2 1 5 2");
    assert_widths(
        "1-A: sl_num_subchannel=27 sl_max_num_per_reserve=3 sl_resource_reserve_period_list_size=16 sl_psfch_period=2 \
         sl_pssch_dmrs_time_pattern_list=[2,3,4] sl_additional_mcs_table=qam256-qam64LowSE sl_num_reserved_bits=4 \
         sl_indication_ue_b",
        "3 13 9 4 2 2 2 1 5 2 1 3 1",
    );
    assert_widths(&format!("1-A: {INTERLACED} sl_indication_ue_b sl_psfch_period=1"), "3 10 5 2 2 1 5 1 1");
    assert_widths("1-B: sl_src_id_len=12 nrof_sl_prs_resources=5", "3 12 24 2 5 3");
    // 2 log2(5) rounds up to 5, not to 6.
    assert_widths(
        "1-B: sl_src_id_len=24 nrof_sl_prs_resources=5 sl_max_num_per_reserve=3 sl_resource_reserve_period_list_size=3 \
         sl_sci_based_sl_prs_tx_trigger sl_num_reserved_bits_sci_1b=20",
        "3 24 24 2 2 9 5 1 20",
    );
}

#[test]
fn second_stage() {
    assert_widths("2-A", "4 1 2 8 16 1 2 1");
    assert_widths(
        &format!("2-A: {INTERLACED} cot_sharing_flag subcarrier_spacing_khz=30"),
        "4 1 2 8 16 1 2 1 2 2 24 5",
    );
    assert_widths("2-B", "4 1 2 8 16 1 12 4");
    assert_widths("2-B: sl_num_subchannel=27 sl_max_num_per_reserve=3", "4 1 2 8 16 1 12 4");
    let plain = "2-C: sl_num_subchannel=5 subcarrier_spacing_khz=15";
    assert_widths(plain, "providing: 4 1 2 8 16 1 1 1 30 8 14 1 6");
    assert_widths(plain, "requesting: 4 1 2 8 16 1 1 1 3 3 28 +25");
    let shared = format!(
        "2-C: {INTERLACED} subcarrier_spacing_khz=30 sl_resource_reserve_period_list_size=4 sl_determine_resource_type_ue_b"
    );
    assert_widths(&shared, "providing: 4 1 2 8 16 1 1 1 52 8 15 1 8 6");
    assert_widths(&shared, "requesting: 4 1 2 8 16 1 1 1 3 4 3 2 30 1 +47");
    assert_widths("2-D: nrof_sl_prs_resources=17", "embedded_2a: 5 2 4 1 2 8 16 1 2 1 +13");
    assert_widths(
        "2-D: nrof_sl_prs_resources=1 sl_sci_based_sl_prs_tx_trigger",
        "embedded_2b: 1 2 4 1 2 8 16 1 12 4",
    );
}

const TWO_POOLS: &str =
    r#"sl_tx_pool_scheduling=[{"sl_num_subchannel":5},{"sl_num_subchannel":27,"sl_max_num_per_reserve":3}]"#;
const PRS_POOL: &str = r#"sl_prs_tx_pool_scheduling=[{"nrof_sl_prs_resources":12}]"#;

#[test]
fn a_grant_has_the_size_for_its_largest_pool() {
    let case = format!("3_0: {TWO_POOLS} sl_psfch_to_pucch_size=5 sl_cs_rnti");
    assert_widths(&case, "pool_0: 1 3 4 1 3 4 5 3 3 3 2 +15");
    assert_widths(&case, "pool_1: 1 3 4 1 5 13 9 3 3 3 2");
    assert_widths(&format!("3_0: sl_tx_pool_scheduling={}", json!([keys(INTERLACED)])), "3 4 1 4 3 10 5 3 2");
    assert_widths("3_1: lte_num_subchannel=20", "3 3 5 8 4 2 3 1");
    assert_widths("3_1: lte_num_subchannel=1", "3 3 4 2 3 1");
    assert_widths(&format!("3_2: {PRS_POOL}"), "3 4 5 4");
    let three = r#"{"nrof_sl_prs_resources":3,"sl_max_num_per_reserve":3}"#;
    let case =
        format!("3_2 sl-prs-cs-rnti: sl_prs_cs_rnti sl_prs_tx_pool_scheduling=[{three},{three},{three}]");
    assert_widths(&case, "pool_2: 2 3 2 9 4 3 1");
    assert_meaning(&case, "resource_pool_index=3", "resource_pool=reserved");
}

#[test]
fn the_grants_share_a_size_within_the_budget() {
    let sizes = |keys: &str| ["3_1", "3_2"].map(|format| layout(&format!("{format}: {keys}")).size());
    let both = format!("lte_num_subchannel=20 {PRS_POOL}");
    assert_eq!(sizes(&both), [29, 29]);
    assert_eq!(sizes(&format!("{both} {TWO_POOLS}")), [41, 41]);
    // Format 1_0 has 39 bits. A fifth size gives way to the next larger one.
    let three_sizes = format!("{both} coreset0_size_rb=48 size_dci_2_0=20 size_dci_2_6=35");
    assert_eq!(sizes(&three_sizes), [29, 29]);
    assert_eq!(sizes(&format!("{three_sizes} size_dci_2_1=14")), [35, 35]);
    assert_eq!(sizes(&format!("{three_sizes} size_dci_2_7=29")), [29, 29]);
}

#[test]
fn every_reservation_is_found() {
    let layout = layout("1-A: sl_num_subchannel=5 sl_max_num_per_reserve=3");
    for (t1, t2) in (1..=30).flat_map(|t1| (t1 + 1..=31).map(move |t2| (t1, t2))) {
        let triv = if t2 - t1 <= 16 { 30 * (t2 - t1 - 1) + t1 + 31 } else { 30 * (31 - t2 + t1) + 62 - t1 };
        let found = meaning(&layout, &format!("time_resource_assignment={triv}"));
        assert_eq!(found["later_slot_offsets"], json!([t1, t2]));
    }
    for length in 1..=5usize {
        let places = 6 - length;
        for (second, third) in (0..places * places).map(|n| (n % places, n / places)) {
            let friv = second + third * places + (1..length).map(|i| (6 - i) * (6 - i)).sum::<usize>();
            let found = meaning(
                &layout,
                &format!("time_resource_assignment=32 frequency_resource_assignment={friv}"),
            );
            assert_eq!(
                [&found["subchannel_count"], &found["later_subchannel_starts"]],
                [&json!(length), &json!([second, third])]
            );
        }
    }
    let beyond = meaning(&layout, "time_resource_assignment=497 frequency_resource_assignment=55");
    assert_eq!([&beyond["later_slot_offsets"], &beyond["subchannel_count"]], ["reserved"; 2]);
}

#[test]
fn code_points() {
    let tables = "1-A: sl_num_subchannel=5 sl_additional_mcs_table=qam256-qam64LowSE";
    let fields =
        "priority=7 number_of_dmrs_port=1 second_stage_sci_format=3 additional_mcs_table_indicator=1 mcs=27";
    assert_meaning(
        tables,
        fields,
        "priority=8 dmrs_ports=[1000,1001] second_stage_format=2-D modulation=256QAM",
    );
    assert_meaning(tables, "additional_mcs_table_indicator=3", "modulation=reserved");
    let shared = format!("1-A: {INTERLACED}");
    let fields = format!(
        "second_stage_sci_format=1 time_resource_assignment=4 frequency_resource_assignment={}",
        6 << 6 | 12
    );
    let expected =
        "second_stage_format=reserved rb_set_count=2 later_rb_set_starts=[1] later_subchannel_starts=[2]";
    assert_meaning(&shared, &fields, expected);
    assert_meaning("2-A", "cast_type_indicator=3", "cast_type=groupcast_nack_only");
    assert_meaning(&format!("2-A: {INTERLACED}"), "cast_type_indicator=3", "cast_type=reserved");
    let prs = "1-B: sl_src_id_len=12 nrof_sl_prs_resources=5 sl_max_num_per_reserve=3";
    let fields = "cast_type_indicator=3 time_resource_assignment=32 resource_id_indication=17";
    assert_meaning(prs, fields, "cast_type=reserved later_sl_prs_resources=[2,3]");
    assert_meaning("2-D: nrof_sl_prs_resources=2", "embedded_sci_format=2", "embedded_format=reserved");
}

fn announced(pool: &str, fields: &str) -> Result<SecondStage> {
    let layout = layout(&format!(
        "1-A: sl_num_subchannel=5 sl_subchannel_size=10 sl_freq_resource_pscch=10 sl_time_resource_pscch=3 \
         sl_pssch_dmrs_time_pattern_list=[2,3] sl_beta_offsets_2nd_sci=[0,5,11,18] {pool}"
    ));
    SecondStage::announced_by(&dci(&layout, fields))
}

#[test]
fn the_second_stage_fills_its_last_resource_block() {
    let length = |pool, fields| {
        let second = announced(pool, fields).unwrap();
        assert_eq!(second.coded_bits(), 2 * second.symbols());
        (second.layout().format(), second.symbols() - second.vacant_resource_elements(), second.symbols())
    };
    // 59 * 1.125 / (2 * 679 / 1024) is 50.05. A DM-RS symbol has six free elements in each of the ten blocks.
    assert_eq!(length("", "mcs=9"), (Format::Sci2A, 51, 54));
    // 72 * 2 / (2 * 120 / 1024) is 614.4: after the 60 of the DM-RS symbol, 47 blocks of twelve.
    assert_eq!(length("", "second_stage_sci_format=1 beta_offset_indicator=1"), (Format::Sci2B, 615, 624));
    // Of 15 blocks, symbol 1 leaves five beside the PSCCH, and 59 * 1.125 / (2 * 379 / 1024) is 89.7.
    assert_eq!(length("sl_subchannel_size=15", "mcs=5 dmrs_pattern=1"), (Format::Sci2A, 90, 90));
    // Half of 12 symbols, less three of the PSCCH; then also less three of the PSFCH, or two of the SL PRS.
    assert_eq!(length("sl_scaling_percent=50", "beta_offset_indicator=3"), (Format::Sci2A, 540, 540));
    let psfch = length(
        "sl_scaling_percent=50 sl_psfch_period=4",
        "beta_offset_indicator=3 psfch_overhead_indication=1",
    );
    assert_eq!(psfch, (Format::Sci2A, 360, 360));
    let prs = "sl_scaling_percent=65 num_sym_sl_prs_2nd_stage_sci=2 nrof_sl_prs_resources=1";
    assert_eq!(length(prs, "beta_offset_indicator=3 second_stage_sci_format=3"), (Format::Sci2D, 546, 552));
}

#[test]
fn the_first_stage_shapes_or_rules_out_the_second() {
    let shared = "sl_transmission_structure=contiguousRB subcarrier_spacing_khz=15";
    assert_eq!(announced(shared, "mcs=9 cot_sharing_flag=1").unwrap().layout().size(), 67);
    for (pool, fields, cause) in [
        (shared, "cot_sharing_flag=1 second_stage_sci_format=2", "second_stage_sci_format"),
        ("", "mcs=29", "modulation_and_coding_scheme"),
        ("sl_scaling_percent=50", "frequency_resource_assignment=14 beta_offset_indicator=3", "4096"),
        ("", "beta_offset_indicator=3", "too small"),
        ("sl_length_symbols=8", "dmrs_pattern=1", "8.4.1.1.2-1"),
        ("sl_subchannel_size=null", "", "sl_subchannel_size"),
    ] {
        let error = announced(pool, fields).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
