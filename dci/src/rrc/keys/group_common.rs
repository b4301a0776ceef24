//! The keys of formats 2_0 to 2_9. A format has a size only while a search space carries it.

use serde_json::{Value, json};

use super::writer::{Writer, largest, length};
use super::{Active, spectrum};
use crate::Format::*;
use crate::Result;
use crate::rrc::node::Node;
use crate::rrc::view::Link;

pub fn write(keys: &mut Writer, active: &Active) -> Result<()> {
    let pdcch = active.scheduling.dedicated.get("pdcch-Config");
    let serving = active.group.primary().dedicated.get("pdcch-ServingCellConfig");
    let physical = active.group.physical();
    let (slot_formats, availability) =
        (serving.get("slotFormatIndicator"), serving.get("availabilityIndicator"));
    let (cancellation, wake_up) = (pdcch.get("uplinkCancellation"), physical.get("dcp-Config"));
    let paging = active.group.broadcast.get("downlinkConfigCommon.pei-Config");
    for (format, size) in [
        (Nr2_0, slot_formats.get("dci-PayloadSize")),
        (Nr2_1, pdcch.get("downlinkPreemption.dci-PayloadSize")),
        (Nr2_4, cancellation.get("dci-PayloadSizeForCI")),
        (Nr2_5, availability.get("dci-PayloadSizeAI")),
        (Nr2_6, wake_up.get("sizeDCI-2-6")),
        (Nr2_7, paging.get("payloadSizeDCI-2-7")),
        (Nr2_9, physical.get("cellDTRX-DCI-config.sizeDCI-2-9")),
    ] {
        let is_monitored = !active.control.carrying(&[format]).is_empty();
        keys.set(format!("size_dci_{format}"), size.number()?.filter(|_| is_monitored));
    }

    write_slot_formats(keys, active, &slot_formats)?;
    let indexes = ["tpc-PUSCH.tpc-Index", "tpc-PUCCH.tpc-IndexPCell"].map(|path| pdcch.get(path).number());
    let mut indexes = indexes.into_iter().filter_map(Result::transpose).collect::<Result<Vec<_>>>()?;
    indexes.dedup();
    // The key serves both RNTIs, so that two different indexes leave the format to its default blocks.
    keys.set("tpc_indexes", Some(indexes).filter(|indexes| indexes.len() == 1));
    let cancellations = each(&cancellation.get("ci-ConfigurationPerServingCell"), |cell| {
        Ok(
            json!({ "position_in_dci": position(cell)?, "ci_payload_size": cell.get("ci-PayloadSize").number()? }),
        )
    })?;
    keys.set("cancellation_indications", cancellations);
    let availabilities = each(&availability.get("availableCombToAddModList"), |cell| {
        let highest = largest(&cell.get("availabilityCombinations").items()?, "availabilityCombinationId")?;
        Ok(
            json!({ "position_in_dci": cell.get("positionInDCI-AI").number()?, "max_combination_id": highest }),
        )
    })?;
    keys.set("availability_indicators", availabilities);
    if let Some(position) = wake_up.get("ps-PositionDCI-2-6").number()? {
        let groups = super::scheduling::dormancy_groups(
            active,
            "outsideActiveTimeConfig.dormancyGroupOutsideActiveTime",
        )?;
        keys.set("wake_up_blocks", json!([{ "position_in_dci": position, "nrof_dormancy_groups": groups }]));
    }
    keys.set("po_num_per_pei", paging.get("po-NumPerPEI").number()?);
    keys.set("subgroups_num_per_po", paging.get("subgroupConfig.subgroupsNumPerPO").number()?);

    let mut blocks = Vec::new();
    for cell in active.group.cells.iter().map(|cell| &cell.dedicated) {
        if let Some(position) = cell.get("positionInDCI-cellDTRX").number()? {
            let switched = cell.get("cellDTX-DRX-Config.cellDTX-DRX-ConfigType").word()?;
            let switched = switched.filter(|_| cell.has("cellDTX-DRX-L1activation"));
            blocks.push(json!({ "position_in_dci": position, "config_type": switched }));
        }
    }
    keys.set("cell_dtrx_blocks", blocks);
    Ok(())
}

fn write_slot_formats(keys: &mut Writer, active: &Active, indicator: &Node) -> Result<()> {
    let combinations = each(&indicator.get("slotFormatCombToAddModList"), |cell| {
        let highest = largest(&cell.get("slotFormatCombinations").items()?, "slotFormatCombinationId")?;
        Ok(json!({ "position_in_dci": position(cell)?, "max_combination_id": highest }))
    })?;
    keys.set("slot_format_indicators", combinations);
    let rb_sets = each(&indicator.get("availableRB-SetsToAddModList"), |entry| {
        let id = entry.get("servingCellId");
        let cell = active.group.cells.iter().find(|cell| id.json() == cell.index);
        let cell = cell.ok_or_else(|| id.unexpected("the index of a serving cell"))?;
        let count = spectrum::rb_sets(cell, Link::Down, &cell.parts(Link::Down)?[0])?.len().max(1);
        Ok(json!({ "position_in_dci": position(entry)?, "nrof_rb_sets": count }))
    })?;
    keys.set("available_rb_sets", rb_sets);
    let durations = each(&indicator.latest("co-DurationsPerCellToAddModList"), |cell| {
        Ok(
            json!({ "position_in_dci": position(cell)?, "co_duration_list_size": length(&cell.get("co-DurationList"))? }),
        )
    })?;
    keys.set("co_durations", durations);
    keys.set(
        "switch_trigger_positions",
        each(&indicator.get("switchTriggerToAddModList"), |cell| Ok(position(cell)?.into()))?,
    );
    Ok(())
}

fn each(list: &Node, entry: impl Fn(&Node) -> Result<Value>) -> Result<Value> {
    list.items()?.iter().map(entry).collect()
}

fn position(entry: &Node) -> Result<usize> {
    entry.get("positionInDCI").required(0..=139)
}
