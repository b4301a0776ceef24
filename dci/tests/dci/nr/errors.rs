//! What a user is told about bad input.

use pdcch_dci::nr::NrConfig;
use pdcch_dci::{Config, Error, Family, Format};
use serde_json::json;

use super::*;

#[test]
fn a_forbidden_configuration_names_the_parameter_and_the_clause() {
    let codebook = |keys| merged(json!({"tx_config": "codebook", "nrof_srs_ports": 2}), keys);
    let cases = [
        ("1_0", json!({"coreset0_size_rb": 50}), "coreset0_size_rb", "TS 38.331 6.3.2"),
        ("1_1", json!({"active_dl_bwp_size_rb": 276}), "active_dl_bwp_size_rb", "TS 38.331 6.3.2"),
        ("0_2", json!({"max_rank_dci_0_2": 9}), "max_rank_dci_0_2", "PUSCH-Config"),
        ("1_1", json!({"pdsch_harq_process_number_size": 3}), "pdsch_harq_process_number_size", "7.3.1.2.2"),
        ("1_1", json!({"pdsch_rbg_size": "config1", "pdsch_n_rbg": 7}), "pdsch_n_rbg", "5.1.2.2.1"),
        ("1_1", json!({"nfi_total_dai_included": true}), "nfi_total_dai_included", "9.1.3.3"),
        (
            "1_1",
            json!({"max_nrof_code_words_scheduled_by_dci": 2, "pdsch_max_code_block_groups_per_transport_block": 6}),
            "pdsch_max_code_block",
            "PDSCH-ServingCellConfig",
        ),
        ("0_1", codebook(json!({"codebook_subset": "partialAndNonCoherent"})), "codebook_subset", "6.1.1.1"),
        ("0_1", codebook(json!({})), "codebook_subset", "6.1.1.1"),
        (
            "0_1",
            json!({"transform_precoder": "enabled", "pusch_mapping_type_a_dmrs_type": 2}),
            "transform_precoder",
            "7.3.1.1.2",
        ),
        ("0_1", json!({"sul_carrier": {}}), "supplementary_uplink", "7.3.1.0"),
        ("0_0", json!({"initial_ul_bwp_size_rb": null}), "initial_ul_bwp_size_rb", "7.3.1.0"),
        ("0_0", json!({"channel_access_mode2": true}), "channel_access_mode2", "7.3.1.1.1"),
        ("1_1", json!({"other_dci_sizes": [20, 21, 22]}), "other_dci_sizes", "7.3.1.0"),
        // Step 4A brings 0_0 to the 41 bits of 0_1.
        (
            "0_1",
            json!({"coreset0_size_rb": 96, "active_dl_bwp_size_rb": 273, "ue_formats_0_0_and_1_0": true, "other_dci_sizes": [20, 21]}),
            "ue_formats_0_0_and_1_0",
            "7.3.1.0",
        ),
        (
            "1_1",
            json!({"indicated_dl_bwps": {"1": {"pdsch_harq_process_number_size": 0}}}),
            "pdsch_harq_process_number_size",
            "7.3.1.2.2",
        ),
        ("1_3", json!({}), "scheduled_cell_list_dci_1_3", "7.3.1.2.4"),
        ("4_2", json!({"size_dci_4_2": 20}), "size_dci_4_2", "7.3.1.5.3"),
        ("1_1 si-rnti", json!({}), "rnti_type", "7.3.1.2.2"),
        ("1_1 c-rnti common", json!({}), "search_space", "TS 38.213 10.1"),
        ("1_0 p-rnti ue", json!({}), "search_space", "TS 38.213 10.1"),
    ];
    for (what, keys, parameter, clause) in cases {
        let error = try_layout(what, keys).expect_err(parameter).to_string();
        assert!(error.contains(&format!("`{parameter}")) && error.contains(clause), "{error}");
    }
}

#[test]
fn a_misspelt_key_or_value_is_named_wherever_it_stands() {
    let error = |keys| try_layout("1_0", keys).unwrap_err().to_string();
    let misspelt = "unknown configuration key `cif_presense`; did you mean `cif_presence`?";
    assert_eq!(error(json!({"cif_presense": true})), misspelt);
    assert_eq!(error(json!({"other_pdcchs": [{"cif_presense": true}]})), misspelt);
    assert!(
        error(json!({"tx_config": "book"}))
            .starts_with("configuration key `tx_config`: unknown value `book`")
    );
    assert!(
        error(json!({"n_bwp_rrc_dl": -1})).starts_with("configuration key `n_bwp_rrc_dl`: invalid value")
    );
}

#[test]
fn a_whole_number_may_have_a_point_or_quotes() {
    assert_eq!(layout("1_0", json!({"coreset0_size_rb": 24.0, "other_dci_sizes": ["20"]})).size(), 37);
    let error = try_layout("1_0", json!({"coreset0_size_rb": 24.5})).unwrap_err().to_string();
    assert!(error.ends_with("`24.5`, expected a whole number from 0"), "{error}");
}

#[test]
fn keys_and_names_may_have_any_letter_case() {
    let read = |keys| Config::from_json(Family::Nr, &keys).unwrap();
    assert_eq!(
        read(json!({"CORESET0-Size-RB": "0x30", "txConfig": "NonCodebook", "MAX_RANK_DCI_0_2": 2})),
        read(json!({"coreset0_size_rb": 48, "tx_config": "nonCodebook", "max_rank_dci_0_2": 2}))
    );
    assert_eq!(["1-a", "1a", "1-0"].map(str::parse), [Format::Sci1A, Format::Lte1A, Format::Nr1_0].map(Ok));
}

#[test]
fn too_many_sets_of_overrides_are_refused() {
    let error = try_layout("1_0", json!({"other_pdcchs": vec![json!({}); 257]})).unwrap_err();
    assert!(error.to_string().contains("at most 256"), "{error}");
}

#[test]
fn a_configuration_built_in_rust_is_checked_too() {
    let mut config = NrConfig::default();
    config.coreset0_size_rb = Some(usize::MAX);
    assert!(matches!(Layout::new(Format::Nr1_0, None, None, &config.into()), Err(Error::Forbidden { .. })));
    let error = Layout::new(Format::Nr1_0, None, None, &Config::empty(Family::Lte)).unwrap_err();
    assert_eq!(error.to_string(), "format 1_0 needs an NR configuration");
}

#[test]
fn a_payload_of_another_length_gets_both_lengths() {
    let error = layout("1_0", json!({})).split(&"1".repeat(41).parse().unwrap()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the payload has 41 bits, but format 1_0 has 39 bits in this configuration"
    );
}

#[test]
fn packing_refuses_values_that_would_be_lost() {
    let layout = layout("1_1", json!({}));
    let error = |name, value| layout.pack_partial([(name, value)]).unwrap_err().to_string();
    assert_eq!(
        error("harq_process_number", 16),
        "16 does not fit into the 4 bits of field `harq_process_number`"
    );
    assert_eq!(error("carrier_indicator", 1), "1 does not fit into the 0 bits of field `carrier_indicator`");
    assert_eq!(error("antenna_port", 1), "unknown field `antenna_port`; did you mean `antenna_ports`?");
    assert_eq!(
        error("identifier_for_dci_formats", 0),
        "`identifier_for_dci_formats` is 0, but it is 1 in format 1_1"
    );
    assert!(matches!(layout.pack([("harq_process_number", 1)]), Err(Error::MissingField { .. })));
}
