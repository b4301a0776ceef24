//! Delta signalling: what a later message keeps of an earlier one (TS 38.331 6.1.2).

use std::collections::HashMap;

use serde_json::{Map, Value};

use super::node::plain_name;

/// The fields that a DCI depends on and that an absence maintains, besides lists and `SetupRelease` choices.
#[rustfmt::skip]
const MAINTAINED: &[&str] = &[
    "mac-CellGroupConfig", "physicalCellGroupConfig", "spCellConfig", "servCellIndex", "spCellConfigDedicated",
    "sCellConfigCommon", "sCellConfigDedicated", "initialDownlinkBWP", "firstActiveDownlinkBWP-Id", "uplinkConfig",
    "supplementaryUplink", "crossCarrierSchedulingConfig", "initialUplinkBWP", "firstActiveUplinkBWP-Id",
    "bwp-Common", "bwp-Dedicated", "dormantBWP-Id", "controlResourceSetId", "monitoringSlotPeriodicityAndOffset",
    "monitoringSymbolsWithinSlot", "nrofCandidates", "searchSpaceType", "pusch-PowerControl", "olpc-ParameterSet",
    "betaOffsets", "betaOffsetsDCI-0-2", "dl-DataToUL-ACK", "srs-ResourceIdList", "maxMIMO-Layers",
    "reportTriggerSize", "pdcch-ConfigMulticast", "pdsch-ConfigMulticast", "slotFormatCombinations", "positionInDCI",
];

/// The fields that name an entry of a list, the overruling ones first.
#[rustfmt::skip]
const IDENTITIES: &[&str] = &[
    "searchSpaceId", "controlResourceSetId-v1610", "controlResourceSetId", "bwp-Id", "sCellIndex", "srs-ResourceSetId",
    "srs-ResourceId", "zp-CSI-RS-ResourceSetId", "setOfCellsId-r18", "pdsch-HARQ-ACK-EnhType3Index-r17",
    "sps-ConfigIndex-r16", "configuredGrantConfigIndex-r16", "mbs-RNTI-SpecificConfigId-r17", "servingCellId",
    "servingCellId-r16", "servingCellId-r17", "availabilityCombinationsPerCellIndex-r16",
];

/// The fields that release another one.
const RELEASES: [(&str, &str); 2] = [
    ("supplementaryUplinkRelease-r16", "supplementaryUplink"),
    ("crossCarrierSchedulingConfigRelease-r17", "crossCarrierSchedulingConfig"),
];

const ADD: &str = "ToAddModList";
const RELEASE: &str = "ToReleaseList";

/// `stored` after `received`.
pub fn apply(stored: &Value, received: &Value) -> Value {
    let Value::Object(received) = received else { return received.clone() };
    let received = with_extensions_folded(received);
    let is_kept = |name: &str, value: &Value| {
        name.contains(ADD) || value.get("setup").is_some() || MAINTAINED.contains(&plain_name(name))
    };
    let stored_fields = stored.as_object().into_iter().flatten();
    let mut fields: Map<_, _> = stored_fields
        .filter(|(name, value)| is_kept(name, value))
        .map(|(name, value)| (name.clone(), value.clone()))
        .collect();
    for (_, released) in RELEASES.iter().filter(|(order, _)| received.contains_key(*order)) {
        fields.shift_remove(*released);
    }
    for (name, ids) in received.iter().filter(|(name, _)| name.contains(RELEASE)) {
        if let (Some(Value::Array(entries)), Value::Array(ids)) =
            (fields.get_mut(&name.replace(RELEASE, ADD)), ids)
        {
            entries.retain(|entry| identity(entry).is_none_or(|id| !ids.contains(id)));
        }
    }
    for (name, value) in received.into_iter().filter(|(name, _)| !name.contains(RELEASE)) {
        let updated = match value {
            Value::Array(entries) if name.contains(ADD) => add_or_modify(fields.get(&name), &entries),
            value => apply(&stored[&name], &value),
        };
        fields.insert(name, updated);
    }
    Value::Object(fields)
}

fn identity(entry: &Value) -> Option<&Value> {
    IDENTITIES.iter().find_map(|name| entry.get(name))
}

fn add_or_modify(stored: Option<&Value>, received: &[Value]) -> Value {
    let mut entries = stored.and_then(Value::as_array).cloned().unwrap_or_default();
    entries.retain(|entry| identity(entry).is_some());
    let mut places: HashMap<Value, usize> = entries.iter().filter_map(identity).cloned().zip(0..).collect();
    for entry in received {
        let place =
            identity(entry).map_or(entries.len(), |id| *places.entry(id.clone()).or_insert(entries.len()));
        match entries.get_mut(place) {
            Some(old) => *old = apply(old, entry),
            None => entries.push(apply(&Value::Null, entry)),
        }
    }
    Value::Array(entries)
}

/// Joins a list with the lists of later releases that lengthen it, or that add fields to its entries.
fn with_extensions_folded(object: &Map<String, Value>) -> Map<String, Value> {
    let mut folded = object.clone();
    for (name, extension) in object {
        let (plain, Value::Array(extension)) = (plain_name(name), extension) else { continue };
        if let Some(base) = plain.strip_suffix("SizeExt") {
            let known = folded.keys().find(|name| plain_name(name) == base).cloned();
            if let Value::Array(entries) =
                folded.entry(known.unwrap_or(base.to_owned())).or_insert(Value::Array(vec![]))
            {
                entries.extend(extension.iter().cloned());
            }
        } else if let Some(base) = plain.strip_suffix("Ext").or(plain.strip_suffix("Ext2")) {
            let entries = folded.get_mut(base).and_then(Value::as_array_mut).into_iter().flatten();
            for (entry, more) in entries.filter_map(Value::as_object_mut).zip(extension) {
                entry.extend(more.as_object().cloned().unwrap_or_default());
            }
        } else {
            continue;
        }
        folded.shift_remove(name);
    }
    folded
}
