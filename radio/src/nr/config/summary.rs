//! The `rrc` table: the parameters that most often size formats 0_1 and 1_1, with lists as counts.

use std::sync::LazyLock;

use pdcch_dci::{Overrides, lenient::Mistake};
use serde::de::Error as _;
use serde_json::{Map, Value};

use super::values::same_name;

/// How a value becomes that of a DCI key.
#[derive(Clone, Copy)]
enum Reading {
    Same,
    /// Whether it is configured at all.
    Present,
}
use Reading::{Present, Same};

/// Each key's path, and the DCI keys that it sets.
const KEYS: &[(&str, Reading, &[&str])] = &[
    ("dedicated_bwps_besides_initial", Same, &["n_bwp_rrc_dl", "n_bwp_rrc_ul"]),
    ("crossCarrierSchedulingConfig", Present, &["cif_presence"]),
    ("supplementaryUplink", Present, &["supplementary_uplink"]),
    ("serving_cells", Same, &["nrof_dl_serving_cells"]),
    ("pdsch-HARQ-ACK-Codebook", Same, &["pdsch_harq_ack_codebook"]),
    ("dl-DataToUL-ACK_entries", Same, &["dl_data_to_ul_ack_size"]),
    ("reportTriggerSize", Same, &["report_trigger_size"]),
    ("pdsch-Config.resourceAllocation", Same, &["pdsch_resource_allocation"]),
    ("pdsch-Config.rbg-Size", Same, &["pdsch_rbg_size"]),
    (
        "pdsch-Config.pdsch-TimeDomainAllocationList_entries",
        Same,
        &["pdsch_time_domain_allocation_list_size"],
    ),
    ("pdsch-Config.vrb-ToPRB-Interleaver", Present, &["vrb_to_prb_interleaver"]),
    ("pdsch-Config.prb-BundlingType", Same, &["prb_bundling_type"]),
    ("pdsch-Config.rateMatchPatternGroup1", Present, &["rate_match_pattern_group1"]),
    ("pdsch-Config.rateMatchPatternGroup2", Present, &["rate_match_pattern_group2"]),
    (
        "pdsch-Config.aperiodic-ZP-CSI-RS-ResourceSets_entries",
        Same,
        &["nrof_aperiodic_zp_csi_rs_resource_sets"],
    ),
    ("pdsch-Config.maxNrofCodeWordsScheduledByDCI", Same, &["max_nrof_code_words_scheduled_by_dci"]),
    ("pdsch-Config.dmrs-Type", Same, &["pdsch_mapping_type_a_dmrs_type"]),
    ("pdsch-Config.maxLength", Same, &["pdsch_mapping_type_a_max_length"]),
    ("pdsch-Config.codeBlockGroupTransmission", Same, &["pdsch_max_code_block_groups_per_transport_block"]),
    ("pusch-Config.resourceAllocation", Same, &["pusch_resource_allocation"]),
    ("pusch-Config.rbg-Size", Same, &["pusch_rbg_size"]),
    (
        "pusch-Config.pusch-TimeDomainAllocationList_entries",
        Same,
        &["pusch_time_domain_allocation_list_size"],
    ),
    ("pusch-Config.frequencyHopping", Present, &["frequency_hopping"]),
    ("pusch-Config.txConfig", Same, &["tx_config"]),
    ("pusch-Config.codebookSubset", Same, &["codebook_subset"]),
    ("pusch-Config.maxRank", Same, &["max_rank"]),
    ("pusch-Config.srs_resources", Same, &["nrof_srs_resources"]),
    ("pusch-Config.nrofSRS-Ports", Same, &["nrof_srs_ports"]),
    ("pusch-Config.transformPrecoder", Same, &["transform_precoder"]),
    ("pusch-Config.dmrs-Type", Same, &["pusch_mapping_type_a_dmrs_type"]),
    ("pusch-Config.maxLength", Same, &["pusch_mapping_type_a_max_length"]),
    ("pusch-Config.phaseTrackingRS", Same, &["ptrs_max_nrof_ports"]),
    ("pusch-Config.betaOffsets", Same, &["beta_offsets"]),
    ("pusch-Config.codeBlockGroupTransmission", Same, &["pusch_max_code_block_groups_per_transport_block"]),
];

/// The DCI keys that the table sets.
pub fn dci_keys(table: &Map<String, Value>) -> Result<Overrides, String> {
    let mut keys = Overrides::default();
    for (path, value) in leaves(table).filter(|(_, value)| !value.is_null()) {
        let known = KEYS.iter().find(|(known, ..)| same_name(known, &path));
        let &(_, reading, targets) = known.ok_or_else(|| unknown_key(&path))?;
        for target in targets {
            keys = match reading {
                Same => keys.set(target, value.clone()),
                Present => keys.set(target, value != false),
            };
        }
    }
    Ok(keys)
}

fn unknown_key(path: &str) -> String {
    static PATHS: LazyLock<Vec<&str>> = LazyLock::new(|| KEYS.iter().map(|(path, ..)| *path).collect());
    format!("`rrc`: {} (the table `dci` takes every parameter)", Mistake::unknown_field(path, &PATHS))
}

fn leaves(table: &Map<String, Value>) -> impl Iterator<Item = (String, &Value)> {
    table.iter().flat_map(|(key, value)| {
        match value
            .as_object()
            .filter(|_| ["pdsch-Config", "pusch-Config"].iter().any(|name| same_name(name, key)))
        {
            Some(inner) => inner.iter().map(|(name, value)| (format!("{key}.{name}"), value)).collect(),
            None => vec![(key.clone(), value)],
        }
    })
}
