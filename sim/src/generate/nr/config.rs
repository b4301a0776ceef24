//! What a receiver must be told about an NR cell to find all its DCIs, by the names of TS 38.331.

use serde_json::{Map, Value, json};

use super::{
    plan::{Plan, TDD_PATTERN},
    scheduler::Scheduler,
};

pub(super) fn describe(scheduler: &Scheduler) -> Value {
    let plan = &scheduler.plan;
    // Its unit is a block at 15 kHz in FR1 and at 60 kHz in FR2.
    let offset_to_point_a = (plan.ssb_subcarrier / 12) << (plan.numerology.mu() % 2);
    let mut nr = json!({
        "physCellId": plan.cell.pci,
        "offsetToPointA": offset_to_point_a,
        "carrierBandwidth": plan.blocks,
    });
    if plan.is_tdd {
        nr["tdd-UL-DL-ConfigurationCommon"] = json!({
            "dl-UL-TransmissionPeriodicity": (["ms5", "ms2p5", "ms1p25", "ms0p625"][usize::from(plan.numerology.mu())]),
            "nrofDownlinkSlots": 3,
            "nrofDownlinkSymbols": TDD_PATTERN[3],
            "nrofUplinkSlots": 1,
            "nrofUplinkSymbols": 2,
        });
    }
    if plan.cell.coreset_symbols > 0 {
        nr["coresets"] = json!([coreset(plan)]);
        nr["search_spaces"] = json!([search_space(plan)]);
    }
    nr["dci"] = json!(scheduler.dci_config);
    json!({ "nr": nr })
}

fn coreset(plan: &Plan) -> Value {
    let mut coreset = json!({
        "controlResourceSetId": 1,
        "frequencyDomainResources": format!("{:0<45}", "1".repeat(plan.ue_blocks() / 6)),
        "duration": plan.cell.coreset_symbols,
        "cce-REG-MappingType": if plan.cell.interleaved { "interleaved" } else { "nonInterleaved" },
    });
    if plan.cell.interleaved {
        coreset["reg-BundleSize"] = json!(6);
        coreset["interleaverSize"] = json!(2);
    }
    if let Some(id) = plan.cell.scrambling_id {
        coreset["pdcch-DMRS-ScramblingID"] = json!(id);
    }
    coreset
}

fn search_space(plan: &Plan) -> Value {
    let candidates =
        [1, 2, 4, 8, 16].map(|level| (format!("aggregationLevel{level}"), json!(plan.ue_candidates(level))));
    json!({
        "searchSpaceId": 2,
        "controlResourceSetId": 1,
        "searchSpaceType": "ue-Specific",
        "dci-Formats": if plan.cell.fallback_formats { "formats0-0-And-1-0" } else { "formats0-1-And-1-1" },
        "nrofCandidates": Map::from_iter(candidates),
    })
}
