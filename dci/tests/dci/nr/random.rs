//! Seeded random configurations and payloads.

use std::collections::BTreeMap;

use pdcch_dci::{Columns, Config, Error, Family, Format, Payload, SearchSpace};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use serde_json::{Map, json};

use super::*;
use crate::support::{check_round_trip, random_payload};

const FORMATS: [&str; 11] = ["0_0", "0_1", "0_2", "0_3", "1_0", "1_1", "1_2", "1_3", "4_0", "4_1", "4_2"];

/// Keys with the values to draw from. `*` stands for each format's suffix.
const CHOICES: &str = r#"
    coreset0_size_rb [24, 48, 96]; initial_dl_bwp_size_rb [1, 24, 52]; initial_ul_bwp_size_rb [1, 11, 273];
    active_dl_bwp_size_rb [1, 6, 51, 275]; active_ul_bwp_size_rb [1, 25, 133, 275]; active_dl_bwp_start_rb [1, 15];
    active_ul_bwp_start_rb [3, 200]; n_bwp_rrc_dl [1, 2, 4]; n_bwp_rrc_ul [1, 3, 4]; cif_presence [true];
    ue_formats_0_0_and_1_0 [true]; ue_formats_0_1_and_1_1 [true]; ue_formats_0_2_and_1_2 [true];
    pdsch_resource_allocation* ["resourceAllocationType0", "dynamicSwitch"]; pdsch_rbg_size* ["config2"];
    pusch_resource_allocation* ["resourceAllocationType0", "dynamicSwitch"]; pusch_rbg_size* ["config2"];
    resource_allocation_dci_0_3 ["dynamicSwitch"]; resource_allocation_dci_1_3 ["resourceAllocationType0"];
    resource_allocation_type1_granularity_dci_0_2 [2, 16]; resource_allocation_type1_granularity_dci_1_2 [4, 8];
    pdsch_time_domain_allocation_list_size* [1, 5]; pusch_time_domain_allocation_list_size* [1, 3, 64];
    multi_pdsch_counts [[1, 4], [2, 8, 1]]; multi_pusch_counts [[1, 2, 3], [8]]; pusch_harq_process_number_size* [5];
    pdsch_mapping_type_a_dmrs_type* [2]; pdsch_mapping_type_b_max_length* [2]; pdsch_mapping_type_a_dmrs_type_enh* [true];
    pusch_mapping_type_b_dmrs_type* [2]; pusch_mapping_type_a_max_length* [2]; pusch_mapping_type_b_dmrs_type_enh* [true];
    vrb_to_prb_interleaver* [true]; rate_match_pattern_group1* [true]; nrof_aperiodic_zp_csi_rs_resource_sets* [1, 3];
    max_nrof_code_words_scheduled_by_dci [2]; dl_data_to_ul_ack_size* [1, 3]; tci_present_in_dci [true];
    pdsch_max_code_block_groups_per_transport_block [2, 4]; pusch_max_code_block_groups_per_transport_block [2, 4];
    antenna_ports_field_presence_dci_0_2 [true]; antenna_ports_field_presence_dci_1_2 [true]; srs_request_dci_1_2 [1, 2];
    number_of_bits_for_rv_dci_0_2 [0, 1]; number_of_bits_for_rv_dci_1_3 [0, 1]; downlink_assignment_index_dci_0_2 [true];
    frequency_hopping* [true]; transform_precoder ["enabled"]; dynamic_transform_precoder_field_presence* [true];
    tx_config ["codebook", "nonCodebook"]; nrof_srs_resources* [2, 4]; nrof_srs_resources_second_set* [1, 2];
    nrof_srs_ports [2, 4, 8]; max_rank* [1, 2, 4]; codebook_type_ul ["ng1n2n2", "codebook3", "codebook4"];
    pusch_max_mimo_layers* [1, 3, 8]; ul_full_power_transmission ["fullpowerMode1", "fullpowerMode2"];
    ptrs_max_nrof_ports* [1, 2]; report_trigger_size* [1, 6]; beta_offsets* ["dynamic"]; p0_pusch_set_list [true];
    multipanel_scheme ["sdm", "sfn"]; pdsch_harq_ack_codebook ["semiStatic", "enhancedDynamic"]; nrof_dl_serving_cells [3];
    pdsch_harq_ack_codebook_multicast ["dynamic"]; nrof_enh_type3_codebooks [3]; shared_spectrum_channel_access [true];
    cg_retransmission_timer [true]; interlace_subcarrier_spacing_khz [15, 30]; nrof_ul_rb_sets [2, 5];
    ul_access_config_list_size_dci_0_1 [9]; scell_indexes [[1, 2]]; nrof_dormancy_groups_within_active_time [2];
    nrof_search_space_groups [2, 3]; available_slot_offset_list_size [4]; nrof_early_ul_sync_cells [1, 8];
    trs_highest_ind_bit_id [0, 5]; size_dci_4_2 [90, 140]; cfr_size_rb [30]; sri_dci_0_3 ["type2"];
    antenna_ports_dci_1_3 ["type2"]; scheduled_cell_combo_list_dci_0_3 [[[0], [1], [0, 1]]];
    scheduled_cell_combo_list_dci_1_3 [[[1], [0, 1]]]; tci_list_dci_1_3 [[[1, 2], [3, 4], [5, 6]]]"#;

/// Draws each key with probability `share`.
fn random_keys(rng: &mut Rng, share: f64) -> Value {
    let mut keys = Map::new();
    for (key, values) in CHOICES.split(';').map(|choice| choice.trim().split_once(' ').unwrap()) {
        let other = if key.starts_with("pdsch")
            || ["vrb", "rate", "nrof_ap", "dl"].iter().any(|p| key.starts_with(p))
        {
            "_dci_1_2"
        } else {
            "_dci_0_2"
        };
        for suffix in ["", other] {
            if rng.random_bool(share) {
                let values: Vec<Value> = serde_json::from_str(values).unwrap();
                keys.insert(key.replace('*', suffix), values[rng.random_range(0..values.len())].clone());
            }
        }
    }
    keys.into()
}

fn random_config(rng: &mut Rng) -> Config {
    let base = cell(json!({
        "codebook_subset": "nonCoherent", "codebook_subset_dci_0_2": "nonCoherent",
        "multipanel_max_layers": 2, "multipanel_max_layers_dci_0_2": 1,
        "scheduled_cell_list_dci_0_3": [0, 3], "tdra_field_index_list_dci_0_3": [[0, 1], [2, 63], [1, 1]],
        "scheduled_cell_list_dci_1_3": [0, 3], "tdra_field_index_list_dci_1_3": [[0, 1], [15, 3], [1, 1]],
    }));
    let mut keys = merged(base, random_keys(rng, 0.25));
    keys["scheduled_cells"] = json!({"3": random_keys(rng, 0.05)});
    if rng.random_bool(0.3) {
        keys["supplementary_uplink"] = true.into();
        keys["sul_carrier"] = random_keys(rng, 0.05);
    }
    if rng.random_bool(0.3) {
        keys["indicated_dl_bwps"] = json!({"1": random_keys(rng, 0.1)});
        keys["indicated_ul_bwps"] = json!({"0": random_keys(rng, 0.1)});
    }
    Config::from_json(Family::Nr, &keys).unwrap()
}

/// Runs `check` on every format in `count` configurations, of which the specification forbids some.
fn for_random_layouts(seed: u64, count: usize, check: impl Fn(&Layout, &mut Rng)) {
    let mut rng = Rng::seed_from_u64(seed);
    let mut checked = BTreeMap::<Format, usize>::new();
    for _ in 0..count {
        let config = random_config(&mut rng);
        for format in FORMATS.map(|name| name.parse::<Format>().unwrap()) {
            let rnti_type = format.rnti_types()[rng.random_range(0..format.rnti_types().len())];
            let search_space = rng.random_bool(0.1).then_some(SearchSpace::Ue);
            match Layout::new(format, rnti_type, search_space, &config) {
                Ok(layout) => {
                    check(&layout, &mut rng);
                    *checked.entry(format).or_default() += 1;
                }
                Err(error) => {
                    assert!(matches!(error, Error::Forbidden { .. } | Error::MissingKey { .. }), "{error}")
                }
            }
        }
    }
    assert!(checked.len() == FORMATS.len() && checked.values().all(|&n| n >= count / 5), "{checked:?}");
}

#[test]
fn every_format_packs_what_it_splits() {
    for_random_layouts(1, 120, |layout, rng| (0..4).for_each(|_| check_round_trip(layout, rng)));
}

fn read_fields(payloads: &[Payload], places: &[[u32; 2]], columns: &mut [&mut [u64]]) -> Result<()> {
    for (&[offset, width], column) in places.iter().zip(columns) {
        column
            .iter_mut()
            .zip(payloads)
            .for_each(|(value, payload)| *value = payload.field(offset as usize, width as usize));
    }
    Ok(())
}

#[test]
fn columns_agree_with_single_splits() {
    for_random_layouts(2, 40, |layout, rng| {
        let payloads: Vec<_> = (0..12).map(|_| random_payload(layout, rng)).collect();
        let mut columns = Columns::new(layout);
        columns
            .extend(&payloads[..5])
            .and_then(|()| columns.extend_with(&payloads[5..], read_fields))
            .unwrap();
        for (row, payload) in payloads.iter().enumerate() {
            let dci = layout.split(payload).unwrap();
            assert_eq!(&layout.variants()[columns.variants()[row] as usize], dci.variant());
            assert!(dci.fields().all(|(field, _)| columns.get(field.name()).is_some()));
            assert!(columns.iter().all(|(name, values)| values[row] == dci.get(name).unwrap_or(0)));
        }
    });
}

#[test]
fn every_cause_names_keys_that_exist() {
    let known = std::cell::RefCell::new(std::collections::HashSet::new());
    for_random_layouts(3, 40, |layout, _| {
        let rows = layout.variants().iter().flat_map(Variant::rows).filter(|row| row.name() != "padding");
        let lists = rows.filter_map(Field::cause).filter_map(|cause| cause.split(';').next());
        for key in
            lists.flat_map(|list| list.split(", ")).filter(|&key| known.borrow_mut().insert(key.to_owned()))
        {
            Config::from_json(Family::Nr, &json!({key: null})).unwrap();
        }
    });
}

#[test]
fn a_configuration_survives_json() {
    let mut rng = Rng::seed_from_u64(4);
    for config in (0..20).map(|_| random_config(&mut rng)) {
        assert_eq!(Config::from_json(Family::Nr, &json!(config)), Ok(config));
    }
}
