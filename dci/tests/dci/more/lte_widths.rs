//! Widths and padding by TS 36.212 5.3.3.1 and 6.4.3.
//!
//! A run of resource blocks takes 5, 7, 9, 11, 12 and 13 bits in 6, 15, 25, 50, 75 and 100 of them.

use super::{assert_widths, layout};

#[test]
fn formats_0_and_1a_share_a_size() {
    assert_widths("0: n_rb_dl=50", "1 1 11 5 1 2 3 1 1 +1");
    assert_widths("1A: n_rb_dl=50", "1 1 11 5 3 1 2 2 +1");
    assert_widths("1A: n_rb_dl=50", "pdcch_order: 1 1 11 6 4 +4");
    assert_widths("0: n_rb_dl=25 n_rb_ul=50", "1 1 11 5 1 2 3 1");
    assert_widths("1A: n_rb_dl=25 n_rb_ul=50", "1 1 9 5 3 1 2 2 +1");
    assert_widths("1A: n_rb_dl=15 n_rb_ul=100 scell_without_uplink", "1 1 7 5 3 1 2 2");
    assert_widths("1A: n_rb_dl=15 format_0a_or_0c_size=31", "1 1 7 5 3 1 2 2 +9");
    let everything = "n_rb_dl=100 duplex=tdd subframe_assignment=6 special_subframe_patterns=10 cif_presence \
        short_processing_time ul_stti_length more_than_five_dl_cells number_activated_aperiodic_csi_rs_resources=2 \
        srs_request_configured ul_dmrs_ifdma";
    assert_widths(&format!("0: {everything}"), "3 1 1 13 5 1 4 2 2 3 2 2 5 1 1 1");
    assert_widths(&format!("1A: {everything}"), "3 1 1 13 5 4 1 2 2 2 1 +12");
}

#[test]
fn the_primary_cell_sets_the_harq_fields() {
    assert_widths("1A: n_rb_dl=50 primary_cell_duplex=tdd", "1 1 11 5 4 1 2 2 2");
    assert_widths("0: n_rb_dl=50 primary_cell_duplex=tdd", "1 1 11 5 1 2 3 2 1 1 +1");
    assert_widths(
        "0: n_rb_dl=50 duplex=tdd subframe_assignment=1 primary_cell_duplex=fdd",
        "1 1 11 5 1 2 3 1 1 +1",
    );
    assert_widths("1A: n_rb_dl=50 tdm_pattern_config", "1 1 11 5 4 1 2 2 2");
    assert_widths("1A c-rnti common: n_rb_dl=50 tdm_pattern_config", "1 1 11 5 3 1 2 2 +1");
}

#[test]
fn the_epdcch_adds_a_field_and_has_no_ambiguous_sizes() {
    assert_widths("1A: n_rb_dl=25 epdcch", "1 1 9 5 3 1 2 2 2");
    assert_widths("0: n_rb_dl=25 epdcch", "1 1 9 5 1 2 3 1 1 +2");
    assert_widths("1: n_rb_dl=7 epdcch", "7 5 3 1 2 2 2 +1");
    assert_widths("2A: n_rb_dl=50 antenna_ports_count=4 epdcch", "1 17 2 3 1 5 1 2 5 1 2 2 2");
}

#[test]
fn format_1_avoids_ambiguous_sizes_and_that_of_1a() {
    assert_widths("1: n_rb_dl=6", "6 5 3 1 2 2");
    assert_widths("1: n_rb_dl=15", "1 8 5 3 1 2 2 +1");
    // 20 is ambiguous, and format 1A has 21.
    assert_widths("1: n_rb_dl=7", "7 5 3 1 2 2 +2");
    assert_widths(
        "1: n_rb_dl=100 antenna_ports_count=2 alt_mcs_table dl_stti_length codebooksize_determination_dai \
         must_config csi_rs_config_zp_ap_list",
        "1 25 6 4 1 2 2 4 2 2",
    );
}

#[test]
fn formats_1b_and_1d() {
    assert_widths("1B: n_rb_dl=25 antenna_ports_count=2", "1 9 5 3 1 2 2 2 1 +1");
    assert_widths("1D: n_rb_dl=100 antenna_ports_count=4", "1 13 5 3 1 2 2 4 1 +1");
}

#[test]
fn format_1c() {
    assert_widths("1C: n_rb_dl=6", "3 5");
    assert_widths("1C: n_rb_dl=100", "1 9 5");
    assert_widths("1C m-rnti: n_rb_dl=25", "8 +4");
    assert_widths("1C m-rnti: n_rb_dl=15 fembms_cell", "8 2");
    assert_widths("1C eimta-rnti: n_rb_dl=50 duplex=tdd", "3*4 +1");
    assert_widths("1C cc-rnti: n_rb_dl=100", "4 5 1 1 +4");
}

#[test]
fn formats_2_to_2d() {
    assert_widths("2: n_rb_dl=50 antenna_ports_count=2", "1 17 2 3 1 5 1 2 5 1 2 3");
    assert_widths("2: n_rb_dl=6 antenna_ports_count=4 duplex=tdd", "6 2 2 4 1 5 1 2 5 1 2 6");
    assert_widths("2: n_rb_dl=25 antenna_ports_count=2 must_config", "1 13 2 3 1 5 1 2 2 5 1 2 2 3");
    assert_widths("2A: n_rb_dl=50 antenna_ports_count=2", "1 17 2 3 1 5 1 2 5 1 2 +1");
    assert_widths("2B: n_rb_dl=25 srs_request_configured", "1 13 2 3 1 5 1 2 5 1 2");
    assert_widths("2C: n_rb_dl=100", "1 25 2 3 3 5 1 2 5 1 2");
    assert_widths(
        "2C: n_rb_dl=50 dmrs_table_alt must_config k_max=3 laa_scell",
        "1 17 2 3 4 5 1 2 5 1 2 6 3",
    );
    assert_widths("2D: n_rb_dl=50", "1 17 2 3 3 5 1 2 5 1 2 2 +1");
    assert_widths(
        "2D: n_rb_dl=15 duplex=tdd semi_open_loop srs_request_configured epdcch",
        "1 8 2 2 4 1 1 5 1 2 5 1 2 2 2",
    );
}

#[test]
fn power_control_has_the_common_size_of_the_uplink_grant() {
    assert_widths("3: n_rb_dl=50 cif_presence", "2*13 +1");
    assert_widths("3: n_rb_dl=100", "2*14");
    assert_widths("3: n_rb_dl=50 bl_ce_ue", "2*14 +1");
    assert_widths("3A: n_rb_dl=50", "1*27");
    assert_widths("3A: n_rb_dl=6 duplex=tdd", "1*23");
    assert_widths(r#"3B: n_rb_dl=50 format_3b_blocks=[{"starting_bit":4,"field_type":4}]"#, "4 1 2 20");
    assert_widths(
        r#"3B: n_rb_dl=50 format_3b_blocks=[{"field_type":3,"nrof_cells_in_set":3},{"starting_bit":10,"field_type":2}]"#,
        "2 1 1 1 5 2 15",
    );
}

#[test]
fn format_4() {
    // Two clusters have 18 choose 4, and 14 choose 4, places.
    assert_widths("4: n_rb_dl=50", "12 2 3 1 2 1 5 1 5 1 3");
    let tdd = "4: n_rb_dl=25 duplex=tdd subframe_assignment=0 four_antenna_port_activated";
    assert_widths(tdd, "10 2 3 2 1 2 1 5 1 5 1 6");
    assert_widths(&format!("{tdd} transmission_mode=8"), "10 2 3 2 1 2 1 5 1 5 1 6 +1");
}

/// Where srsRAN_4G departs from the specification.
mod disputed {
    use super::*;

    #[test]
    fn formats_1b_and_1d_step_over_the_size_of_1a() {
        let keys = "antenna_ports_count=2 two_bit_csi_request srs_request_configured";
        assert_widths(&format!("1A: n_rb_dl=50 {keys}"), "1 1 11 5 3 1 2 2 1 +1");
        assert_widths(&format!("1B: n_rb_dl=50 {keys}"), "1 11 5 3 1 2 2 2 1 +1");
        // 26 is ambiguous, and format 1A has 27.
        assert_widths(&format!("1D: n_rb_dl=25 {keys}"), "1 9 5 3 1 2 2 2 1 +2");
    }

    #[test]
    fn format_2b_has_an_srs_request_in_tdd() {
        assert_widths("2B: n_rb_dl=25 duplex=tdd srs_request_configured", "1 13 2 2 4 1 1 5 1 2 5 1 2 +1");
    }

    #[test]
    fn the_common_search_space_has_no_srs_request() {
        assert_widths("0 c-rnti common: n_rb_dl=100 srs_request_configured", "1 1 13 5 1 2 3 1 1");
        assert_widths("1A c-rnti common: n_rb_dl=100 srs_request_configured", "1 1 13 5 3 1 2 2");
    }

    #[test]
    fn format_1c_keeps_its_widths_with_the_second_gap() {
        // The first gap has 11 units of four blocks, which take 7 bits; the second one's 9 would take 6.
        let layout = layout("1C: n_rb_dl=50");
        let dci = layout.split(&"1000101100011".parse().unwrap()).unwrap();
        assert_eq!(Vec::from_iter(dci.fields().map(|(_, value)| value)), [1, 11, 3]);
        let meaning = dci.meaning();
        assert_eq!([meaning.get("vrb_start").unwrap(), meaning.get("rb_count").unwrap()], [8, 8]);
    }
}

#[test]
fn format_6_0a() {
    assert_widths("6-0A: n_rb_dl=50", "1 1 8 4 2 3 1 2 2 1 1 2 +1");
    assert_widths("6-0A: n_rb_dl=50 ce_pusch_sub_prb_config", "sub_prb: 1 1 2 9 3 2 3 1 2 2 1 1 2");
    assert_widths("6-0A: n_rb_dl=50 ce_pusch_flexible_start_prb_alloc_config", "1 1 9 4 2 3 1 2 2 1 1 2");
    assert_widths("6-0A pur-rnti: n_rb_dl=50", "pur_ack: 1 1 8 1 2 6 +10");
    assert_widths(
        "6-0A: n_rb_dl=100 duplex=tdd subframe_assignment=1 ce_pusch_multi_tb_config \
         ce_pdsch_pusch_enhancement_config resource_reservation_config_ul",
        "1 9 4 3 2 2 1 1 2 1 12 1",
    );
}

#[test]
fn format_6_0b() {
    assert_widths("6-0B: n_rb_dl=50", "1 6 4 3 1 1 2");
    assert_widths("6-0B: n_rb_dl=50 ce_pusch_sub_prb_config", "sub_prb: 1 1 7 3 1 3 1 1 2");
    assert_widths("6-0B: n_rb_dl=50 ce_pusch_multi_tb_config", "1 6 3 2 10");
    assert_widths("6-0B pur-rnti: n_rb_dl=50", "1 4 6 3 1 1 2");
    assert_widths("6-0B pur-rnti: n_rb_dl=50", "pur_fallback: 1 4 1 3 +9");
}

#[test]
fn format_6_1a() {
    assert_widths("6-1A: n_rb_dl=50", "1 1 8 4 2 3 1 2 2 1 2 2");
    assert_widths("6-1A: n_rb_dl=50", "pdcch_order: 1 8 6 4 2 +8");
    assert_widths("6-1A si-rnti: n_rb_dl=50", "8 +21");
    assert_widths("6-1A g-rnti: n_rb_dl=50 sc_mtch_info_list_multi_tb", "1 1 8 4 2 3 2 1 2 2");
    assert_widths("6-1A: n_rb_dl=50 ce_pdsch_14_harq_config=alt-1", "1 1 8 4 2 4 1 2 2 1 2 2 7");
    assert_widths("6-1A: n_rb_dl=25 ce_pdsch_max_bandwidth_mhz=5", "1 1 9 4 2 3 1 2 2 1 2 2");
    assert_widths(
        "6-1A: n_rb_dl=100 transmission_mode=6 antenna_ports_count=4 ce_pdsch_max_bandwidth_mhz=20 ce_harq_ack_bundling",
        "harq_ack_bundling: 1 1 1 12 4 2 3 1 2 2 1 4 1 2 2 1 3",
    );
    assert_widths(
        "6-1A: n_rb_dl=25 duplex=tdd subframe_assignment=2 transmission_mode=9 ce_pdsch_multi_tb_config \
         multi_tb_harq_ack_bundling",
        "1 7 4 2 2 2 2 1 2 2 2 12 1",
    );
}

#[test]
fn format_6_1b() {
    assert_widths("6-1B: n_rb_dl=50", "1 4 4 3 1 1 2 2");
    assert_widths("6-1B: n_rb_dl=50", "pdcch_order: 1 5 6 4 2");
    assert_widths("6-1B si-rnti: n_rb_dl=50", "8 +10");
    assert_widths("6-1B g-rnti: n_rb_dl=50", "1 4 4 3 2 2");
    assert_widths("6-1B: n_rb_dl=100 ce_pdsch_max_bandwidth_mhz=5", "1 4 6 3 1 1 2 2");
    assert_widths("6-1B: n_rb_dl=75 ce_pdsch_max_bandwidth_mhz=20 ce_pdsch_multi_tb_config", "1 7 3 2 2 10");
}

#[test]
fn format_6_2() {
    assert_widths("6-2: n_rb_dl=100", "1 4 3 3 2");
    assert_widths("6-2: n_rb_dl=100", "direct_indication: 1 8 +4");
    assert_widths("6-2 sc-rnti: n_rb_dl=6", "1 3 3 2");
}

#[test]
fn nb_iot() {
    assert_widths("N0", "1 6 3 2 4 1 3 1 2");
    assert_widths("N0: npusch_multi_tb_config resource_reservation_config_ul", "1 6 3 2 4 1 3 1 2 1 1 1");
    assert_widths("N1: npusch_multi_tb_config resource_reservation_config_ul", "1 1 3 3 4 4 1 4 2 +3");
    assert_widths("N1: two_harq_processes_config", "1 1 3 3 4 4 1 4 2 1");
    assert_widths("N1 c-rnti common: two_harq_processes_config", "1 1 3 3 4 4 1 4 2");
    assert_widths("N1 g-rnti: sc_mtch_info_list_multi_tb", "2 3 3 4 4 2 3");
    assert_widths("N2", "direct_indication: 1 8 +6");
    assert_widths("N2 sc-rnti", "1 3 4 4 3");
}

#[test]
fn nb_iot_fills_orders_and_acknowledgements_with_ones() {
    let ack = [
        ("modulation_and_coding_scheme", 0b1110),
        ("npusch_repetition_adjustment", 2),
        ("timing_advance_adjustment", 33),
    ];
    let payload = layout("N0 pur-rnti").pack_partial(ack).unwrap();
    assert_eq!(payload.to_string(), ["0", "1110", "0", "010", "100001", "11111111"].concat());
    let order = [
        ("npdcch_order_indicator", 1),
        ("preamble_format_indicator", 1),
        ("subcarrier_indication_of_nprach", 130),
    ];
    let payload = layout("N1: nprach_parameters_list_fmt2 multi_carrier_nprach").pack_partial(order).unwrap();
    assert_eq!(payload.to_string(), ["1", "1", "1", "00", "10000010", "0000", "111111"].concat());
}
