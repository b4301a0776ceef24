//! Random payloads in random configurations: what a meaning says must hold together.

use pdcch_dci::Format::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Map, Value, json};

use super::{line, symbols};
use crate::support::{random_payload, try_layout};

const CONFIGURATIONS: usize = 400;

/// Each key with the values that it may take.
fn choices() -> Value {
    let lists =
        [symbols("typeA", 0, 14), symbols("typeA", 2, 1), symbols("typeB", 13, 14), symbols("typeB", 0, 1)];
    let allocations = ["resourceAllocationType0", "dynamicSwitch"];
    json!({
        "active_dl_bwp_size_rb": [1, 2, 37, 275], "active_ul_bwp_size_rb": [1, 2, 49, 275],
        "initial_ul_bwp_size_rb": [1, 275], "cfr_size_rb": [1, 273], "coreset_start_rb": [0, 7],
        "active_dl_bwp_start_rb": [1, 15], "active_ul_bwp_start_rb": [1, 15], "dmrs_type_a_position": [2, 3],
        "pdsch_resource_allocation": allocations, "pusch_resource_allocation": allocations,
        "resource_allocation_type1_granularity_dci_0_2": [2, 16], "ue_formats_0_1_and_1_1": [true],
        "pdsch_time_domain_allocation_list": lists, "pusch_time_domain_allocation_list": lists,
        "vrb_to_prb_interleaver": [true], "vrb_to_prb_bundle_size": [2, 4], "frequency_hopping": [true],
        "frequency_hopping_dci_0_2": [true], "frequency_hopping_offset_lists": [[274], [1, 2, 3, 4]],
        "pdsch_x_overhead": [18], "pusch_x_overhead": [18], "pdsch_mcs_table": ["qam1024", "qam64LowSE"],
        "max_nrof_code_words_scheduled_by_dci": [2], "pdsch_mapping_type_a_dmrs_type": [2],
        "pdsch_mapping_type_b_max_length": [2], "pusch_mapping_type_a_max_length": [2],
        "pusch_mapping_type_a_dmrs_type_enh": [true], "dynamic_transform_precoder_field_presence": [true],
        "tx_config": ["codebook", "nonCodebook"], "nrof_srs_ports": [2, 4, 8], "nrof_srs_resources": [2, 3, 8],
        "codebook_subset": ["nonCoherent", "fullyAndPartialAndNonCoherent"], "codebook_type_ul": ["codebook3"],
        "nrof_srs_resources_second_set": [1, 4], "multipanel_scheme": ["sdm", "sfn"], "multipanel_max_layers": [1, 2],
        "ptrs_max_nrof_ports": [1, 2], "ptrs_max_nrof_ports_sdm": [2], "tp_pi2_bpsk": [true],
        "interlace_subcarrier_spacing_khz": [null, null, 15, 30], "multi_pdsch_counts": [[], [1, 8, 2]],
        "configured_grant": [{"pusch_resource_allocation": "dynamicSwitch"}, {"transform_precoder": "enabled"}],
    })
}

fn check(meaning: &Value) {
    let runs: Vec<[u64; 2]> = serde_json::from_value(meaning["prbs"].clone()).unwrap_or_default();
    if !runs.is_empty() {
        assert_eq!(meaning["rb_count"], runs.iter().map(|run| run[1] - run[0] + 1).sum::<u64>(), "{meaning}");
        assert!(runs.as_flattened().is_sorted() && runs[runs.len() - 1][1] < 275, "{meaning}");
    }
    if let Some(ports) = meaning["dmrs_ports"].as_array().filter(|_| meaning["transform_precoding"] != true) {
        assert!(meaning.get("layers").is_none_or(|layers| *layers == ports.len()), "{meaning}");
    }
    assert!(
        meaning["transport_block_size"].as_u64().is_none_or(|size| size >= 24 && size % 8 == 0),
        "{meaning}"
    );
}

#[test]
fn every_payload_has_a_consistent_meaning() {
    let (mut rng, choices) = (Xoshiro256PlusPlus::seed_from_u64(38214), choices());
    let mut sized = 0;
    for _ in 0..CONFIGURATIONS {
        let mut keys = Map::new();
        for (key, values) in choices.as_object().unwrap() {
            if rng.random_bool(0.4) {
                keys.insert(
                    key.clone(),
                    values[rng.random_range(0..values.as_array().unwrap().len())].clone(),
                );
            }
        }
        let format =
            [Nr0_0, Nr0_1, Nr0_1, Nr0_2, Nr1_0, Nr1_1, Nr1_2, Nr4_0, Nr4_1, Nr4_2][rng.random_range(0..10)];
        let rnti_type = format.rnti_types()[rng.random_range(0..format.rnti_types().len())];
        let Ok(layout) = try_layout(&line(&format!("{format} {rnti_type}"), keys.into())) else { continue };
        for _ in 0..12 {
            let meaning: Value = layout.split(&random_payload(&layout, &mut rng)).unwrap().meaning().into();
            check(&meaning);
            sized += usize::from(meaning["transport_block_size"].is_u64());
        }
    }
    assert!(sized > CONFIGURATIONS / 2, "{sized}");
}
