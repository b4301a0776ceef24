//! The keys of what a UE monitors: formats, carriers, dormancy and sets of cells.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::Active;
use super::writer::Rule::*;
use super::writer::{PLAIN, Suffix, Writer, length};
use crate::Format::*;
use crate::Result;
use crate::rrc::node::Node;

const SETS: [Suffix; 2] = [("DCI-0-3", "_dci_0_3"), ("DCI-1-3", "_dci_1_3")];

pub fn write(keys: &mut Writer, active: &Active) -> Result<()> {
    for (key, format) in [
        ("ue_formats_0_0_and_1_0", Nr1_0),
        ("ue_formats_0_1_and_1_1", Nr1_1),
        ("ue_formats_0_2_and_1_2", Nr1_2),
        ("ue_format_0_3", Nr0_3),
        ("ue_format_1_3", Nr1_3),
    ] {
        keys.set(key, active.control.has_ue_specific(format));
    }
    write_tci(keys, active);
    let primary = &active.group.primary().dedicated;
    let carriers = primary.get("crossCarrierSchedulingConfig");
    keys.set(
        "cif_presence",
        carriers.get("schedulingCellInfo.own.cif-Presence").is_set()
            || carriers.get("schedulingCellInfo").has("other"),
    );
    keys.copy(
        &carriers.get("carrierIndicatorSize"),
        PLAIN,
        &[
            Number("carrierIndicatorSizeDCI-0-2", "carrier_indicator_size_dci_0_2"),
            Number("carrierIndicatorSizeDCI-1-2", "carrier_indicator_size_dci_1_2"),
        ],
    )?;
    keys.set("two_timing_advance_groups", primary.has("tag2") && active.control.has_two_pools());
    keys.copy(
        &active.uplink.dedicated.get("srs-Config"),
        PLAIN,
        &[Number("srs-RequestDCI-1-2", "srs_request_dci_1_2")],
    )?;
    write_power_saving(keys, active)?;
    write_cell_sets(keys, active)
}

/// The first CORESET that can have a TCI field stands for all, and the others count in the size.
fn write_tci(keys: &mut Writer, active: &Active) {
    let coresets = active.control.carrying(&[Nr1_1, Nr1_2, Nr1_3]);
    let each = coresets
        .iter()
        .map(|coreset| coreset.map_or((false, 0), |own| (own.tci_present_in_dci, own.tci_present_dci_1_2)));
    let mut fields: Vec<_> = each.collect();
    let (present, bits) = fields.first().copied().unwrap_or_default();
    keys.set("tci_present_in_dci", present);
    keys.set("tci_present_dci_1_2", bits);
    fields.sort_unstable();
    fields.dedup();
    if fields.len() > 1 {
        let other = |(present, bits)| json!({ "tci_present_in_dci": present, "tci_present_dci_1_2": bits });
        keys.set("other_pdcchs", fields.into_iter().map(other).collect::<Value>());
    }
}

/// The number of different groups at `path` in the SCells' `DormantBWP-Config`.
pub fn dormancy_groups(active: &Active, path: &str) -> Result<usize> {
    let groups =
        active.group.cells.iter().map(|cell| cell.dedicated.get("dormantBWP-Config").get(path).number());
    Ok(groups.filter_map(Result::transpose).collect::<Result<BTreeSet<_>>>()?.len())
}

fn write_power_saving(keys: &mut Writer, active: &Active) -> Result<()> {
    let scells = &active.group.cells[1..];
    let groups = dormancy_groups(active, "withinActiveTimeConfig.dormancyGroupWithinActiveTime")?;
    keys.set("nrof_dormancy_groups_within_active_time", groups);
    if scells.iter().any(|cell| cell.dedicated.get("dormantBWP-Config").exists()) {
        keys.set("scell_indexes", scells.iter().map(|cell| cell.index).collect::<Value>());
    }

    let pdcch = active.scheduling.dedicated.get("pdcch-Config");
    keys.set("pdcch_skipping_duration_list_size", length(&pdcch.get("pdcch-SkippingDurationList"))?);
    let mut highest = None;
    for set in pdcch.get("searchSpacesToAddModList").items()? {
        for group in set.get("searchSpaceGroupIdList-r17").items()? {
            highest = highest.max(group.number()?);
        }
    }
    keys.set("nrof_search_space_groups", highest.map(|id| id.max(1) + 1));
    Ok(())
}

/// The first set of cells. Each further set has a layout of its own.
fn write_cell_sets(keys: &mut Writer, active: &Active) -> Result<()> {
    let sets = active.group.primary().dedicated.get("mc-DCI-SetOfCellsToAddModList").items()?;
    let Some(set) = sets.first() else { return Ok(()) };
    keys.set("nrof_cell_sets", sets.len());
    let own = [
        active.uplink.dedicated.get("pusch-Config.pusch-ConfigDCI-0-3"),
        active.downlink.dedicated.get("pdsch-Config.pdsch-ConfigDCI-1-3"),
    ];
    for (suffix, own) in SETS.into_iter().zip(&own) {
        keys.copy(
            set,
            suffix,
            &[
                List("scheduledCellList", "scheduled_cell_list"),
                List("scheduledCellComboList", "scheduled_cell_combo_list"),
                List("tdra-FieldIndexList", "tdra_field_index_list"),
                List("srs-OffsetList", "srs_offset_list"),
                Word("antennaPorts", "antenna_ports"),
                Flag("priorityIndicator", "priority_indicator"),
                Flag("minimumSchedulingOffsetK0", "minimum_scheduling_offset_k0"),
                Flag("dormancy", "dormancy"),
                Flag("pdcchMonAdapt", "pdcch_mon_adapt"),
            ],
        )?;
        let requests = set.get(&["srs-RequestList", suffix.0].concat());
        keys.set(["srs_request_list", suffix.1].concat(), bit_lists(&requests, 2..=3)?);
        keys.copy(
            own,
            suffix,
            &[
                Word("resourceAllocation", "resource_allocation"),
                Word("rbg-Size", "rbg_size"),
                Number("resourceAllocationType1Granularity", "resource_allocation_type1_granularity"),
                Number("numberOfBitsForRV", "number_of_bits_for_rv"),
                Number("harq-ProcessNumberSize", "harq_process_number_size"),
            ],
        )?;
    }
    keys.copy(set, SETS[0], &[Word("sri", "sri"), Word("tpmi", "tpmi")])?;
    keys.set(
        "beta_offsets_dci_0_3",
        super::uplink::beta_offsets(&own[0].get("uci-OnPUSCH-ListDCI-0-3").items()?),
    );
    keys.copy(
        set,
        SETS[1],
        &[
            Flag("pdsch-HARQ-ACK-enhType3DCIfield", "pdsch_harq_ack_enh_type3_dci_field"),
            Flag("pdsch-HARQ-ACK-retx", "pdsch_harq_ack_retx"),
            Flag("pucch-sSCellDyn", "pucch_sscell_dyn"),
        ],
    )?;
    let asks = ["pdsch-HARQ-ACK-OneShotFeedbackDCI-1-3", "pdsch-HARQ-ACK-enhType3DCI-1-3"];
    keys.set("pdsch_harq_ack_one_shot_feedback_dci_1_3", asks.iter().any(|name| set.get(name).is_set()));
    keys.set("rate_match_list_dci_1_3", bit_lists(&set.get("rateMatchListDCI-1-3"), 1..=2)?);
    keys.set("zp_csi_rs_list_dci_1_3", bit_lists(&set.get("zp-CSI-RSListDCI-1-3"), 1..=2)?);
    keys.set("tci_list_dci_1_3", bit_lists(&set.get("tci-ListDCI-1-3"), 3..=3)?);
    Ok(())
}

/// A list of lists of bit strings, as numbers.
fn bit_lists(list: &Node, sizes: RangeInclusive<usize>) -> Result<Value> {
    let entry =
        |entry: &Node| entry.items()?.iter().map(|bits| bits.bits(sizes.clone())).collect::<Result<Value>>();
    list.items()?.iter().map(entry).collect()
}
