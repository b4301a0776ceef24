//! The keys that follow from `SRS-Config`.

use super::Active;
use super::writer::{Suffix, Writer, length};
use crate::Result;
use crate::rrc::node::Node;
use crate::rrc::view::Link;

/// The resource sets that format 0_1 or 0_2 names resources of (TS 38.212 7.3.1.1.2).
pub fn write_sets(
    keys: &mut Writer,
    active: &Active,
    pusch: &Node,
    (name_suffix, key_suffix): Suffix,
) -> Result<()> {
    let Some(usage) = pusch.get("txConfig").word()? else { return Ok(()) };
    let srs = active.uplink.dedicated.get("srs-Config");
    let mut sets = Vec::new();
    for set in srs.get(&["srs-ResourceSetToAddModList", name_suffix].concat()).items()? {
        if set.get("usage").is(usage) {
            sets.push((set.get("srs-ResourceSetId").required(0..=15)?, ports_of_set(&srs, &set)?));
        }
    }
    sets.sort();
    let ports: Vec<Vec<usize>> = sets.into_iter().map(|(_, ports)| ports).collect();
    // Two panels under two CORESET pools have a set each, and the DCI does not choose.
    let chooses = !(active.control.has_two_pools() && pusch.has("sTx-2Panel"));
    keys.set(["nrof_srs_resources", key_suffix].concat(), ports.first().map(Vec::len));
    keys.set(
        ["nrof_srs_resources_second_set", key_suffix].concat(),
        ports.get(1).filter(|_| chooses).map(Vec::len),
    );
    if pusch.get("txConfig").is("codebook") {
        let so_far =
            keys.0.get("nrof_srs_ports").and_then(|ports| ports.as_u64()).map(|ports| ports as usize);
        keys.set("nrof_srs_ports", ports.iter().flatten().copied().max().max(so_far));
    }
    if pusch.get("ul-FullPowerTransmission").is("fullpowerMode2") {
        keys.set(["srs_resource_ports", key_suffix].concat(), ports);
    }
    Ok(())
}

fn ports_of_set(srs: &Node, set: &Node) -> Result<Vec<usize>> {
    let resources = srs.get("srs-ResourceToAddModList").items()?;
    let ports = |id: Node| {
        let resource = resources.iter().find(|resource| resource.get("srs-ResourceId").json() == id.json());
        let resource = resource.ok_or_else(|| id.unexpected("the ID of a configured SRS resource"))?;
        if resource.has("nrofSRS-Ports-n8") { Ok(8) } else { resource.get("nrofSRS-Ports").required(1..=4) }
    };
    set.get("srs-ResourceIdList").items()?.into_iter().map(ports).collect()
}

/// The SRS offset indicator covers the sets of every uplink BWP.
pub fn write_offsets(keys: &mut Writer, active: &Active) -> Result<()> {
    let mut longest = None;
    for link in [Link::Up, Link::SupplementaryUp] {
        for part in active.cell.parts(link)? {
            for list in ["srs-ResourceSetToAddModList", "srs-ResourceSetToAddModListDCI-0-2"] {
                for set in part.dedicated.get("srs-Config").get(list).items()? {
                    longest = longest.max(length(&set.get("availableSlotOffsetList"))?);
                }
            }
        }
    }
    keys.set("available_slot_offset_list_size", longest);
    Ok(())
}
