//! Modulation, block sizes and precoding by TS 36.213 7.1.7 and 8.6, and TS 36.212 5.3.3.1.

use super::*;

/// All 25 groups of 100 resource blocks.
const FULL: &str = "rba=33554431";

#[test]
fn the_largest_blocks_on_one_two_and_four_layers() {
    let two = "2: n_rb_dl=100 antenna_ports_count=2";
    assert_meaning(
        two,
        &format!("{FULL} mcs1=28 mcs2=28"),
        "transport_block_size=75376 transport_block_size_tb2=75376",
    );
    let four = "2: n_rb_dl=100 antenna_ports_count=4";
    assert_meaning(
        four,
        &format!("{FULL} mcs1=28 mcs2=28 precoding_information=34"),
        "layers=4 transport_block_size=149776",
    );
    assert_meaning(
        "2C: n_rb_dl=100",
        &format!("{FULL} mcs1=28 mcs2=28 ports=7"),
        "layers=8 transport_block_size=299856",
    );
    let qam256 = "2C: n_rb_dl=100 pdsch_max_modulation_order=8";
    assert_meaning(
        qam256,
        &format!("{FULL} mcs1=27 mcs2=27 ports=7"),
        "modulation=256QAM transport_block_size=391656",
    );
    assert_meaning("0: n_rb_dl=100", "rba0=199 ul_mcs=28", "modulation=64QAM transport_block_size=75376");
}

#[test]
fn higher_layers_pick_the_table() {
    let fields = format!("{FULL} mcs=26");
    assert_meaning("1: n_rb_dl=100", &fields, r#"tbs_index=24 assumed=["pdsch_max_modulation_order"]"#);
    assert_meaning(
        "1: n_rb_dl=100 pdsch_max_modulation_order=10",
        &fields,
        "modulation_order=10 transport_block_size=125808",
    );
    assert_meaning("1: n_rb_dl=100 pdsch_max_modulation_order=10 tbs_index_alt3", &fields, "tbs_index=37A");
    assert_meaning("1 sps-c-rnti: n_rb_dl=100 pdsch_max_modulation_order=10", &fields, "modulation_order=6");
    assert_meaning(
        "1A: n_rb_dl=100 pdsch_max_modulation_order=8",
        "mcs=26",
        "modulation_order=6 assumed=null",
    );
    assert_meaning(
        "2C: n_rb_dl=6 tbs_index_alt=26",
        "rba=32 mcs1=28",
        "tbs_index=26A transport_block_size=632",
    );
    let scaled = "1: n_rb_dl=10 alt_mcs_table alt_mcs_table_scaling_eighths=5";
    assert_meaning(scaled, "rba=1023 mcs=47", "modulation_order=4 transport_block_size=1192");
}

#[test]
fn a_special_subframe_shrinks_the_block() {
    let case = "1: n_rb_dl=10 duplex=tdd special_subframe";
    assert_meaning(
        &format!("{case} special_subframe_patterns=7"),
        "rba=1023 mcs=9",
        "transport_block_size=1096",
    );
    assert_meaning(
        &format!("{case} special_subframe_patterns=9"),
        "rba=1023 mcs=9",
        "transport_block_size=456",
    );
    assert_meaning(case, "rba=1023 mcs=9", "tbs_index=9 transport_block_size=null");
}

#[test]
fn broadcasts_are_qpsk_and_ignore_their_allocation() {
    let fields = "rba=150 mcs=12 redundancy_version=2";
    assert_meaning(
        "1A si-rnti: n_rb_dl=25",
        fields,
        "modulation=QPSK transport_block_size=440 redundancy_version=2",
    );
    assert_meaning(
        "1A p-rnti: n_rb_dl=25",
        &format!("{fields} tpc_command_for_pucch=1"),
        "transport_block_size=680",
    );
    assert_meaning("1A ra-rnti: n_rb_dl=25", "mcs=27", "transport_block_size=reserved");
    assert_meaning(
        "1C si-rnti: n_rb_dl=25",
        "mcs=31",
        "rb_count=2 transport_block_size=1736 redundancy_version=null",
    );
    assert_meaning("1C p-rnti: n_rb_dl=25", "mcs=0", "transport_block_size=40 redundancy_version=0");
}

#[test]
fn a_retransmission_has_no_size_of_its_own() {
    assert_meaning(
        "1A: n_rb_dl=25",
        "mcs=30",
        "modulation=16QAM tbs_index=reserved transport_block_size=null",
    );
    assert_meaning("0: n_rb_dl=25", "ul_mcs=30", "modulation=null tbs_index=reserved redundancy_version=2");
    assert_meaning(
        "0: n_rb_dl=25 short_processing_time",
        "ul_mcs=3 redundancy_version=3",
        "redundancy_version=3",
    );
    assert_meaning("0: n_rb_dl=25", "rba0=75 ul_mcs=29 csi_request=1", "purpose=csi_report modulation=QPSK");
    assert_meaning("0: n_rb_dl=25", "rba0=100 ul_mcs=29 csi_request=1", "purpose=null redundancy_version=1");
}

#[test]
fn the_uplink_modulation_depends_on_the_ue() {
    assert_meaning(
        "0: n_rb_dl=25 pusch_max_modulation_order=4",
        "ul_mcs=21",
        "modulation_order=4 transport_block_size=408",
    );
    assert_meaning(
        "0: n_rb_dl=25 pusch_max_modulation_order=8",
        "ul_mcs=26",
        "modulation_order=8 tbs_index=32A",
    );
    assert_meaning(
        "0 c-rnti common: n_rb_dl=25 pusch_max_modulation_order=8",
        "ul_mcs=26",
        "modulation_order=6 tbs_index=24",
    );
}

#[test]
fn closed_loop_precoding() {
    let (two, four) = ("2: n_rb_dl=6 antenna_ports_count=2", "2: n_rb_dl=6 antenna_ports_count=4");
    let one_block = |index| format!("rba=48 mcs1=9 redundancy_version_tb2=1 precoding_information={index}");
    assert_meaning(
        two,
        &one_block(0),
        "codewords=[1] layers=2 precoding=transmit_diversity transport_block_size=296",
    );
    assert_meaning(two, &one_block(3), "layers=1 tpmi=2 modulation_tb2=null");
    assert_meaning(two, &one_block(6), "precoding=reported_pmi reported_column=2");
    assert_meaning(two, &one_block(7), "layers=reserved transport_block_size=null");
    assert_meaning(two, "precoding_information=1", "layers=2 tpmi=2");
    assert_meaning(four, &one_block(19), "layers=2 tpmi=1 transport_block_size=616");
    // Of three layers, the second codeword has two.
    let three = "rba=48 mcs1=9 mcs2=9 precoding_information=32";
    assert_meaning(four, three, "layers=3 tpmi=15 transport_block_size=296 transport_block_size_tb2=616");
    let swapped = format!("{three} transport_block_to_codeword_swap_flag=1");
    assert_meaning(four, &swapped, "codewords=[2,1] transport_block_size=616 transport_block_size_tb2=296");
    assert_meaning(four, "redundancy_version_tb1=1 redundancy_version_tb2=1", "codewords=reserved");
    assert_meaning(
        "1B: n_rb_dl=6 antenna_ports_count=4",
        "tpmi_information_for_precoding=11",
        "layers=1 tpmi=11",
    );
    assert_meaning(
        "1B: n_rb_dl=6 antenna_ports_count=4",
        "pmi_confirmation_for_precoding=1",
        "precoding=reported_pmi",
    );
}

#[test]
fn open_loop_and_uplink_precoding() {
    assert_meaning("2A: n_rb_dl=6 antenna_ports_count=2", "", "layers=2 precoding=large_delay_cdd");
    assert_meaning("2A: n_rb_dl=6 antenna_ports_count=4", "precoding_information=2", "layers=4");
    assert_meaning("2A: n_rb_dl=6 antenna_ports_count=4", "precoding_information=3", "layers=reserved");
    let (four, index) =
        ("4: n_rb_dl=6 four_antenna_port_activated", "precoding_information_and_number_of_layers");
    assert_meaning(
        four,
        &format!("rba=6 ul_mcs2=9 {index}=25"),
        "codewords=[2] layers=2 tpmi=1 transport_block_size_tb2=616",
    );
    assert_meaning(four, &format!("rba=6 ul_mcs1=9 ul_mcs2=9 {index}=27"), "layers=3 tpmi=11");
    assert_meaning(four, &format!("rba=0 ul_mcs1=28 {index}=40"), "codewords=[2] layers=reserved");
}

#[test]
fn antenna_ports() {
    let one_block = "redundancy_version_tb1=1";
    let second = format!("{one_block} new_data_indicator_tb1=1 scrambling_identity=1");
    assert_meaning("2B: n_rb_dl=6", &second, "dmrs_ports=[8] dmrs_scrambling_identity=1");
    assert_meaning("2C: n_rb_dl=6", &format!("{one_block} ports=5"), "dmrs_ports=[7,8,9]");
    assert_meaning("2C: n_rb_dl=6", &format!("{one_block} ports=7"), "layers=reserved");
    let four_bits = "2C: n_rb_dl=6 dmrs_table_alt";
    assert_meaning(
        four_bits,
        &format!("{one_block} ports=11"),
        "dmrs_ports=[13] dmrs_scrambling_identity=1 dmrs_occ_length=4",
    );
    assert_meaning(four_bits, "ports=12", "dmrs_ports=[7,8,11]");
    assert_meaning("2D: n_rb_dl=6 qcl_operation_type_c", "ports=4", "dmrs_ports=[7,8,9,10,12]");
    assert_meaning(
        "2D: n_rb_dl=6 semi_open_loop",
        &format!("{one_block} rba=48 mcs2=9"),
        "layers=2 transport_block_size_tb2=296",
    );
}

#[test]
fn a_dci_that_schedules_nothing_tells_its_purpose() {
    assert_meaning("1A: n_rb_dl=25", "rba=511 preamble_index=5", "purpose=pdcch_order rb_count=null");
    assert_meaning("1A sps-c-rnti: n_rb_dl=25", "rba=511 mcs=31", "purpose=sps_release");
    assert_meaning("0 sps-c-rnti: n_rb_dl=25", "rba0=511 ul_mcs=31", "purpose=sps_release");
    assert_meaning("1C m-rnti: n_rb_dl=25", "", "purpose=mcch_change");
    assert_meaning("3: n_rb_dl=25", "tpc_command_2=3", "tpc_db_1=-1 tpc_db_2=3");
    assert_meaning("3A: n_rb_dl=25", "tpc_command_2=1", "tpc_db_1=-1 tpc_db_2=1");
}
