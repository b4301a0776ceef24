//! LTE-M and NB-IoT grants by TS 36.213 7.1.7, 7.1.11, 8.6 and 16.

use super::*;

/// All six blocks of narrowband 0.
const SIX: &str = "rba=11";

#[test]
fn ce_mode_a_downlink() {
    let fields = format!("{SIX} mcs=10 repetition_number=2 redundancy_version=1 frequency_hopping_flag=1");
    let expected =
        "modulation=16QAM transport_block_size=936 repetitions=4 redundancy_version=2 frequency_hopping=true";
    assert_meaning("6-1A: n_rb_dl=50", &fields, expected);
    assert_meaning("6-1A: n_rb_dl=50 pdsch_max_num_repetition_ce_mode_a=32", &fields, "repetitions=16");
    assert_meaning("6-1A: n_rb_dl=50 ce_pdsch_pusch_enhancement_config", &fields, "modulation=QPSK");
    assert_meaning("6-1A ra-rnti: n_rb_dl=50", &fields, "modulation=QPSK transport_block_size=328");
    // Without repetitions, the hopping flag is the fifth bit of the MCS.
    let qam64 = format!("{SIX} mcs=2 frequency_hopping_flag=1");
    let case = "6-1A: n_rb_dl=50 ce_pdsch_64qam_config";
    assert_meaning(
        case,
        &qam64,
        "modulation=64QAM tbs_index=16 transport_block_size=1000 frequency_hopping=null",
    );
    assert_meaning(&format!("{case} ce_pdsch_max_tbs"), &qam64, "transport_block_size=1736");
    let wide = |mcs| format!("rba={} mcs={mcs}", 0b000_111 << 5 | 11);
    assert_meaning(
        "6-1A: n_rb_dl=50 ce_pdsch_max_bandwidth_mhz=5",
        &wide(11),
        "rb_count=24 transport_block_size=4008",
    );
    assert_meaning(
        "6-1A: n_rb_dl=50 ce_pdsch_max_bandwidth_mhz=5",
        &wide(12),
        "transport_block_size=reserved",
    );
}

#[test]
fn ce_mode_b_and_paging() {
    assert_meaning(
        "6-1B: n_rb_dl=50",
        "rba=1 mcs=9 repetition_number=7",
        "transport_block_size=936 repetitions=512",
    );
    assert_meaning("6-1B: n_rb_dl=50", "mcs=10", "transport_block_size=reserved");
    let uplink = "6-0B: n_rb_dl=50 pusch_max_num_repetition_ce_mode_b=768";
    assert_meaning(uplink, "rba=5 mcs=10 repetition_number=2", "transport_block_size=504 repetitions=128");
    assert_meaning(uplink, "rba=6 mcs=9", "transport_block_size=936");
    assert_meaning(uplink, "mcs=15", "purpose=ack_feedback");
    let paging = "mcs=7 repetition_number=3 dci_subframe_repetition_number=2";
    assert_meaning(
        "6-2 sc-rnti: n_rb_dl=50 r_max=64",
        paging,
        "transport_block_size=208 repetitions=192 dci_repetitions=32",
    );
}

#[test]
fn ce_mode_a_uplink() {
    assert_meaning(
        "6-0A: n_rb_dl=50",
        &format!("{SIX} mcs=11"),
        "modulation=16QAM transport_block_size=1032",
    );
    assert_meaning(
        "6-0A: n_rb_dl=50 ce_pusch_nb_max_tbs",
        &format!("{SIX} mcs=15"),
        "transport_block_size=2984",
    );
    let enhanced = "mcs=11 modulation_order_override=1 repetition_number=6";
    assert_meaning(
        "6-0A: n_rb_dl=50 ce_pdsch_pusch_enhancement_config",
        enhanced,
        "modulation=QPSK repetitions=24",
    );
    assert_meaning("6-0A: n_rb_dl=50", "rba=255", "purpose=ack_feedback");
    assert_meaning(
        "6-0A pur-rnti: n_rb_dl=50",
        "rba=255 pusch_repetition_adjustment=3",
        "purpose=pur_ack repetitions=8",
    );
    assert_meaning(
        "6-0A: n_rb_dl=50 r_max=2",
        "dci_subframe_repetition_number=2",
        "dci_repetitions=reserved",
    );
}

#[test]
fn sub_prb_allocations() {
    let mode_a = "6-0A: n_rb_dl=50 ce_pusch_sub_prb_config phys_cell_id=7";
    let expected =
        "prbs=[[10,10]] subcarrier_start=7 subcarrier_count=2 modulation=pi/2-BPSK resource_units=4";
    assert_meaning(mode_a, &format!("number_of_resource_units=3 rba={}", 64 + 32), expected);
    assert_meaning(
        mode_a,
        "number_of_resource_units=3 mcs=7",
        "transport_block_size=1000 total_subframes=32",
    );
    assert_meaning(mode_a, "number_of_resource_units=1 rba=60", "rb_count=reserved");
    let mode_b = "6-0B: n_rb_dl=50 ce_pusch_sub_prb_config location_ce_mode_b=2";
    let expected =
        "prbs=[[3,3]] subcarrier_start=6 subcarrier_count=6 resource_units=2 transport_block_size=392";
    assert_meaning(mode_b, "flag_for_sub_prb_resource_allocation=1 rba=9 mcs=7", expected);
}

/// Every set of `count` of `total` processes, with its combinatorial index.
fn process_sets(total: usize, count: usize) -> impl Iterator<Item = (Vec<usize>, usize)> {
    (0..1usize << total).filter(move |set| set.count_ones() as usize == count).map(move |set| {
        let numbers = Vec::from_iter((1..=total).filter(|s| set >> (s - 1) & 1 == 1));
        (numbers.iter().map(|s| s - 1).collect(), combinatorial_index(total, &numbers))
    })
}

#[test]
fn every_set_of_harq_processes_is_found() {
    let mode_a = layout("6-1A: n_rb_dl=6 ce_pdsch_multi_tb_config");
    for (count, offset, bits_after) in [(2, 8, 4), (4, 36, 4), (6, 27, 6), (8, 7, 9)] {
        for (processes, index) in process_sets(8, count) {
            let found = meaning(&mode_a, &format!("tbs={}", (index + offset) << bits_after));
            assert_eq!(found["harq_processes"], json!(processes));
        }
    }
    let mode_b = layout("6-1B: n_rb_dl=6 ce_pdsch_multi_tb_config");
    for (count, offset, bits_after) in [(2, 3, 5), (3, 15, 5), (4, 52, 4)] {
        for ((processes, index), mcs) in process_sets(4, count).flat_map(|set| [(set.clone(), 0), (set, 9)]) {
            let found = meaning(&mode_b, &format!("tbs={}", (mcs + offset) << bits_after | index << count));
            assert_eq!([&found["harq_processes"], &found["tbs_index"]], [&json!(processes), &json!(mcs)]);
        }
    }
}

#[test]
#[allow(clippy::unusual_byte_groupings, reason = "the groups are the fields")]
fn the_rest_of_the_multi_tb_field() {
    let case =
        "6-0A: n_rb_dl=6 ce_pusch_multi_tb_config pusch_hopping_config mpdcch_ul_harq_ack_feedback_config";
    let one = "harq_processes=[5] new_data_indicators=[1] redundancy_versions=[3] frequency_hopping=true";
    assert_meaning(case, &format!("tbs={}", 0b00000_101_1_10_1), one);
    let two = format!("tbs={}", 0b00_001000_10_0_1);
    assert_meaning(case, &two, "harq_processes=[6,7] new_data_indicators=[1,0] redundancy_versions=[0,2]");
    assert_meaning(
        case,
        &format!("{two} repetition_number=1"),
        "redundancy_versions=[0,0] frequency_hopping=true",
    );
    assert_meaning(case, &format!("tbs={}", 106 << 4), "transport_block_count=reserved");
    let feedback = format!("tbs={} repetition_number=1", 0b110111_100100);
    assert_meaning(case, &feedback, "purpose=ack_feedback acknowledged_harq_processes=[0,3,7]");
    let mode_b = "6-0B: n_rb_dl=6 ce_pusch_multi_tb_config mpdcch_ul_harq_ack_feedback_config";
    assert_meaning(mode_b, &format!("tbs={}", 0b000_1010_11_1), "harq_processes=[3] tbs_index=10");
    assert_meaning(mode_b, &format!("tbs={}", 0b111111_0110), "acknowledged_harq_processes=[1,2]");
    let tdd = "6-1A: n_rb_dl=6 duplex=tdd subframe_assignment=5 ce_pdsch_multi_tb_config";
    assert_meaning(tdd, "tbs=16 multi_tb_harq_processes_group=1", "harq_processes=[9]");
}

#[test]
fn a_grant_that_begins_like_an_order_is_a_grant() {
    let case = "6-1B: n_rb_dl=50 ce_pdsch_multi_tb_config";
    assert_meaning(case, "rba=15 repetition_number=4 tbs=9", "narrowbands=[7] tbs_index=1");
    assert_meaning(case, "reserved_bits=31 preamble_index=9", "purpose=pdcch_order");
    let wide = "6-1A: n_rb_dl=25 ce_pdsch_max_bandwidth_mhz=20";
    let fields = format!("frequency_hopping_flag=1 resource_block_assignment_flag=1 rba={}", 15 << 5 | 16);
    assert_meaning(wide, &format!("{fields} tpc_command_for_pucch=1"), "purpose=null rb_count=20");
    assert_meaning("6-1A: n_rb_dl=25", "rba=127 preamble_index=9 starting_ce_level=3", "purpose=pdcch_order");
}

#[test]
fn harq_ack_delays() {
    assert_meaning(
        "6-1A: n_rb_dl=6 ce_scheduling_enhancement_range=1",
        "harq_ack_delay=3",
        "harq_ack_delay_subframes=9",
    );
    let field = "pdsch_scheduling_delay_and_harq_ack_delay_for_14_harq";
    let short = "6-1A: n_rb_dl=6 ce_pdsch_14_harq_config=alt-2e";
    assert_meaning(
        short,
        &format!("{field}=24"),
        "pdsch_scheduling_delay_option=2 harq_ack_delay_subframes=10",
    );
    let long = "6-1A: n_rb_dl=6 ce_pdsch_14_harq_config=alt-1";
    let expected = "pdsch_scheduling_delay_option=1 harq_ack_delay_downlink_subframes=11 harq_ack_delay_uplink_subframes=2";
    assert_meaning(long, &format!("{field}=59"), expected);
}

#[test]
fn npdsch() {
    let fields = "resource_assignment=7 mcs=13 repetition_number=8 scheduling_delay=3 harq_ack_resource=9";
    assert_meaning("N1", fields, "subframes=10 transport_block_size=2536 repetitions=192 k0=null");
    assert_meaning("N1: r_max=64", fields, "k0=12 dci_repetitions=8 harq_ack_subcarrier=1 harq_ack_k0=17");
    assert_meaning(
        "N1: r_max=128 npusch_subcarrier_spacing_hz=3750",
        fields,
        "k0=64 harq_ack_subcarrier=39 harq_ack_k0=21",
    );
    let silent = "harq_feedback_disabled=true harq_ack_k0=null";
    assert_meaning("N1: downlink_harq_feedback_disabled_dci", "harq_ack_resource=15", silent);
    assert_meaning("N1: nb_iot_in_band", fields, "transport_block_size=reserved");
    let qam = "resource_assignment=7 mcs=15 repetition_number=6";
    assert_meaning(
        "N1: npdsch_16qam_config",
        qam,
        "modulation=16QAM transport_block_size=4584 repetitions=1",
    );
    assert_meaning("N1: npdsch_16qam_config nb_iot_in_band", qam, "transport_block_size=3624");
    assert_meaning("N2 sc-rnti: r_max=512", "dci_subframe_repetition_number=2", "dci_repetitions=16 k0=0");
    let order = "npdcch_order_indicator=1 subcarrier_indication_of_nprach=48";
    assert_meaning("N1", order, "purpose=pdcch_order nprach_subcarrier=reserved");
}

#[test]
fn npusch() {
    let single =
        "subcarrier_indication=11 mcs=1 resource_assignment=6 redundancy_version=1 scheduling_delay=2";
    let expected = "subcarrier_start=11 modulation_order=1 resource_units=8 transport_block_size=328 redundancy_version=2 k0=32";
    assert_meaning("N0", single, expected);
    assert_meaning(
        "N0",
        "subcarrier_indication=14 mcs=12 resource_assignment=3",
        "subcarrier_start=6 transport_block_size=1000",
    );
    assert_meaning("N0", "subcarrier_indication=19", "subcarrier_count=reserved");
    assert_meaning("N0: npusch_subcarrier_spacing_hz=3750", "subcarrier_indication=19", "subcarrier_count=1");
    assert_meaning("N0", "mcs=11", "transport_block_size=reserved");
    let qam =
        |units| format!("subcarrier_indication=18 mcs=15 repetition_number=7 resource_assignment={units}");
    assert_meaning("N0: npusch_16qam_config", &qam(4), "subcarrier_count=12 transport_block_size=2536");
    assert_meaning("N0: npusch_16qam_config", &qam(5), "transport_block_size=reserved");
    assert_meaning(
        "N0: npusch_multi_tb_config",
        "number_of_scheduled_tb_for_unicast=1",
        "transport_block_count=2",
    );
}
