//! The keys of the bandwidth parts and of shared spectrum.

use std::ops::Range;

use serde_json::{Value, json};

use super::Active;
use super::writer::Writer;
use crate::Result;
use crate::rrc::view::{Cell, Link, Part};

pub fn write(keys: &mut Writer, active: &Active) -> Result<()> {
    let Active { cell, downlink, uplink, .. } = *active;
    for (link, part, initial) in
        [("dl", downlink, active.initial_downlink), ("ul", uplink, active.initial_uplink)]
    {
        keys.set(format!("initial_{link}_bwp_size_rb"), initial.blocks.as_ref().map(Range::len));
        keys.set(format!("active_{link}_bwp_size_rb"), part.blocks.as_ref().map(Range::len));
        keys.set(format!("active_{link}_bwp_start_rb"), part.blocks.as_ref().map(|blocks| blocks.start));
    }
    keys.set("subcarrier_spacing_khz", downlink.spacing_khz);
    keys.set(
        "ul_subcarrier_spacing_khz",
        uplink.spacing_khz.filter(|&khz| Some(khz) != downlink.spacing_khz),
    );
    keys.set("extended_cyclic_prefix", downlink.has_extended_prefix());
    keys.set("ul_extended_cyclic_prefix", uplink.has_extended_prefix());
    // A cell may offer a supplementary uplink that this UE is not configured with.
    let [offered, given] = [cell.common_of(Link::SupplementaryUp), cell.dedicated_of(Link::SupplementaryUp)];
    keys.set("supplementary_uplink", given.exists() || offered.exists() && !cell.dedicated.exists());

    let is_range_2_2 = cell.band()? == Some(263) || downlink.spacing_khz > Some(120);
    keys.set("frequency_range_2_2", is_range_2_2);
    keys.set(
        "channel_access_mode2",
        cell.dedicated.has("channelAccessMode2") || cell.common.has("channelAccessMode2"),
    );
    keys.set("shared_spectrum_channel_access", cell.is_shared()? && !is_range_2_2);
    keys.set("semi_static_channel_access", cell.common.get("channelAccessMode").has("semiStatic"));
    if uplink.common.has("useInterlacePUCCH-PUSCH") || uplink.dedicated.has("useInterlacePUCCH-PUSCH") {
        let blocks = uplink.blocks.clone().unwrap_or_default();
        let mut sets = rb_sets(cell, active.link, uplink)?;
        sets.retain(|set| set.start < blocks.end && blocks.start < set.end);
        keys.set("interlace_subcarrier_spacing_khz", uplink.spacing_khz);
        keys.set("nrof_ul_rb_sets", sets.len().max(1));
        keys.set("ul_rb_sets", sets.iter().map(|set| json!([set.start, set.end - 1])).collect::<Value>());
    }
    Ok(())
}

/// The RB sets of the carrier that `part` is on, in common resource blocks (TS 38.214 7).
pub fn rb_sets(cell: &Cell, link: Link, part: &Part) -> Result<Vec<Range<usize>>> {
    let Some(carrier) = part.carrier else { return Ok(Vec::new()) };
    // The start and size of each nominal guard band (TS 38.101-1 table 5.3.3-2).
    let mut guards = match (carrier.subcarrier_spacing_khz, carrier.carrier_bandwidth) {
        (15, 216) => vec![(105, 6)],
        (30, 106) => vec![(50, 6)],
        (30, 162) => vec![(50, 6), (106, 6)],
        (30, 217) => vec![(50, 6), (106, 5), (161, 6)],
        (30, 273) => vec![(50, 6), (106, 6), (161, 6), (217, 6)],
        _ => Vec::new(),
    };
    let name = if link == Link::Down { "intraCellGuardBandsDL-List" } else { "intraCellGuardBandsUL-List" };
    for list in cell.dedicated.get(name).items()? {
        if list.get("guardBandSCS").number()? == Some(carrier.subcarrier_spacing_khz) {
            guards.clear();
            for band in list.get("intraCellGuardBands").items()? {
                guards
                    .push((band.get("startCRB").required(0..=274)?, band.get("nrofCRBs").required(0..=15)?));
            }
        }
    }
    let starts = std::iter::once(0).chain(guards.iter().map(|(start, size)| start + size));
    let ends = guards.iter().map(|&(start, _)| start).chain([carrier.carrier_bandwidth]);
    let offset = carrier.offset_to_carrier;
    Ok(starts
        .zip(ends)
        .map(|(start, end)| offset + start..offset + end)
        .filter(|set| !set.is_empty())
        .collect())
}
