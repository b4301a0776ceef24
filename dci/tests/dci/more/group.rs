//! Formats 2_0 to 2_9 by TS 38.212 7.3.1.3 and TS 38.213 10.3 to 11.5.
//!
//! With a CORESET 0 of 48 and of 24 resource blocks, format 1_0 has 39 and 37 bits.

use super::*;

#[test]
fn format_2_0() {
    assert_widths(r#"2_0: size_dci_2_0=9 slot_format_indicators=[{"max_combination_id":511}]"#, "9 +3");
    let every_kind = r#"2_0: size_dci_2_0=24 switch_trigger_positions=[0]
        slot_format_indicators=[{"position_in_dci":5,"max_combination_id":8},{"position_in_dci":1}]
        available_rb_sets=[{"position_in_dci":9,"nrof_rb_sets":5}]
        co_durations=[{"position_in_dci":14,"co_duration_list_size":33}]"#;
    assert_widths(every_kind, "1 1 3 4 5 6 4");
    assert_meaning(every_kind, "available_rb_set_indicator_1=18", "available_rb_sets_1=[0,3]");
    // Two cells may read the same field.
    assert_widths("2_0: size_dci_2_0=12 switch_trigger_positions=[2,2]", "2 1 9");
}

#[test]
fn format_2_1() {
    assert_widths("2_1: size_dci_2_1=14", "14");
    assert_widths("2_1: size_dci_2_1=126", "14*9");
}

#[test]
fn formats_2_2_and_2_3_have_the_common_size() {
    assert_widths("2_2: coreset0_size_rb=48 two_pucch_pc_adjustment_states", "2*19 +1");
    assert_widths(
        "2_2 tpc-pucch-rnti: coreset0_size_rb=24 two_pucch_pc_adjustment_states",
        &("1 2 ".repeat(12) + "+1"),
    );
    assert_widths("2_2: coreset0_size_rb=48 two_pusch_pc_adjustment_states tpc_indexes=[3]", "2 1 2 34");
    assert_meaning("2_2: coreset0_size_rb=48", "tpc_command_2=3", "tpc_db_1=-1 tpc_db_2=3");
    assert_widths(
        r#"2_3: coreset0_size_rb=48 srs_tpc_blocks=[{"field_type":1,"nrof_cells_in_set":3}]"#,
        "2 2 2 2 31",
    );
    assert_widths(
        r#"2_3: coreset0_size_rb=24 srs_tpc_blocks=[{"starting_bit":4},{"starting_bit":31,"field_type":1}]"#,
        "3 2 25 2 2 3",
    );
}

#[test]
fn formats_2_4_and_2_5() {
    assert_widths(
        r#"2_4: size_dci_2_4=20 cancellation_indications=[{"position_in_dci":2,"ci_payload_size":14}]"#,
        "2 14 4",
    );
    assert_widths(r#"2_4: size_dci_2_4=112 cancellation_indications=[{"ci_payload_size":112}]"#, "64 48");
    assert_widths(r#"2_5: size_dci_2_5=13 availability_indicators=[{"position_in_dci":12}]"#, "12 1");
    assert_widths(r#"2_5: size_dci_2_5=16 availability_indicators=[{"max_combination_id":16}]"#, "5 11");
}

#[test]
fn formats_2_6_and_2_7() {
    assert_widths(r#"2_6: size_dci_2_6=12 wake_up_blocks=[{"position_in_dci":7}]"#, "7 1 4");
    assert_widths(
        r#"2_6: size_dci_2_6=8 wake_up_blocks=[{"nrof_dormancy_groups":5},{"position_in_dci":6}]"#,
        "1 5 1 1 +4",
    );
    let paging = "2_7: size_dci_2_7=43 po_num_per_pei=4 subgroups_num_per_po=8 trs_highest_ind_bit_id=5";
    assert_widths(paging, "32 6 5");
    assert_meaning(paging, &format!("paging_indication={}", 0x4000_0100), "paged_subgroups=[[0,1],[2,7]]");
    assert_widths("2_7: size_dci_2_7=12 subgroups_num_per_po=3", "3 9");
}

#[test]
fn formats_2_8_and_2_9() {
    assert_widths(
        "2_8: ncr_number_of_fields=3 aperiodic_beam_field_width=6 nrof_aperiodic_fwd_time_resources=112",
        "6*3 7*3",
    );
    assert_widths("2_8: ncr_number_of_fields=2 aperiodic_beam_field_width=4", "4 4 1 1 +2");
    assert_widths(
        r#"2_9: size_dci_2_9=12 cell_dtrx_blocks=[{"config_type":"dtxdrx","nes_event":true}]"#,
        "2 1 9",
    );
    assert_widths(
        r#"2_9: size_dci_2_9=14 cell_dtrx_blocks=[{"position_in_dci":3,"config_type":"drx"},{"nes_event":true}]"#,
        "1 2 1 10",
    );
}
