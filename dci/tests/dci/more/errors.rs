//! What a user is told about a configuration that the specification rules out.

use super::try_layout;

#[test]
fn an_error_names_the_parameter_and_the_clause() {
    for (case, parameter, clause) in [
        ("1A", "n_rb_dl", "36.212 5.3.3.1.3"),
        ("1A: n_rb_dl=111", "n_rb_dl", "36.331 6.3.2"),
        ("0: n_rb_dl=6 duplex=tdd", "subframe_assignment", "5.3.3.1.1"),
        ("0: n_rb_dl=6 subframe_assignment=1", "subframe_assignment", "36.211 4.2"),
        ("4: n_rb_dl=6 scell_without_uplink", "scell_without_uplink", "5.3.3.1.8"),
        ("2: n_rb_dl=6", "antenna_ports_count", "5.3.3.1.5"),
        ("1B: n_rb_dl=6 antenna_ports_count=1", "antenna_ports_count", "5.3.3.1.3A"),
        ("2C: n_rb_dl=6 transmission_mode=10", "transmission_mode", "table 7.1-5"),
        ("6-1B: n_rb_dl=6 transmission_mode=6", "transmission_mode", "table 7.1-5B"),
        ("2B c-rnti common: n_rb_dl=6", "search_space", "36.213 7.1"),
        ("1A si-rnti ue: n_rb_dl=6", "search_space", "36.213 7.1"),
        ("1C c-rnti: n_rb_dl=6", "rnti_type", "5.3.3.1.4"),
        ("1C cc-rnti: n_rb_dl=6", "n_rb_dl", "5.3.3.1.4"),
        (r#"3B: n_rb_dl=6 format_3b_blocks=[{"starting_bit":21}]"#, "format_3b_blocks", "5.3.3.1.7A"),
        ("6-0B: n_rb_dl=6 offset_ce_mode_b=4", "offset_ce_mode_b", "36.331"),
        ("N0 pur-rnti common", "search_space", "36.213 16.6"),
        ("2_0", "size_dci_2_0", "38.212 7.3.1.3.1"),
        ("2_1: size_dci_2_1=127", "size_dci_2_1", "38.331"),
        ("2_2: coreset0_size_rb=48 tpc_indexes=[1,2]", "tpc_indexes", "7.3.1.3.3"),
        (
            r#"2_4: size_dci_2_4=13 cancellation_indications=[{"ci_payload_size":14}]"#,
            "cancellation_indications",
            "7.3.1.3.5",
        ),
        ("2_7: size_dci_2_7=15 po_num_per_pei=2 subgroups_num_per_po=8", "size_dci_2_7", "7.3.1.3.8"),
        ("2_8: ncr_number_of_fields=32 aperiodic_beam_field_width=4", "ncr_number_of_fields", "7.3.1.3.9"),
        ("3_0", "sl_tx_pool_scheduling", "7.3.1.4.1"),
        (r#"3_0 sl-cs-rnti: sl_tx_pool_scheduling=[{"sl_num_subchannel":1}]"#, "sl_cs_rnti", "7.3.1.4.1"),
        ("3_1: lte_num_subchannel=20 other_dci_sizes=[12,13,14,15]", "config", "7.3.1.0.1"),
        ("1-A", "sl_num_subchannel", "8.3.1.1"),
        ("1-A: sl_num_subchannel=1 sl_beta_offsets_2nd_sci=[1]", "sl_beta_offsets_2nd_sci", "38.331"),
        ("1-B: sl_src_id_len=12 nrof_sl_prs_resources=13", "nrof_sl_prs_resources", "38.331"),
        ("2-A: cot_sharing_flag", "cot_sharing_flag", "8.3.1.1"),
        ("2-B: sl_transmission_structure=interlaceRB", "sl_transmission_structure", "table 8.3.1.1-1"),
    ] {
        let error = try_layout(case).expect_err(case).to_string();
        assert!(error.contains(&format!("`{parameter}`")) && error.contains(clause), "{case}: {error}");
    }
}
