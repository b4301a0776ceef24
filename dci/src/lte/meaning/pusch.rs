//! The PUSCH of formats 0 and 4 (TS 36.213 8.6).

use super::grant::Grant;
use super::mcs_tables::*;
use super::{KEY_SUFFIXES, allocation, precoding};
use crate::Format::*;
use crate::lte::names::*;
use crate::{Meaning, RntiType};

/// From here on, the MCS field gives a redundancy version alone.
const FIRST_RETRANSMISSION: usize = 29;

pub fn explain(g: &mut Grant) {
    let resource_blocks = allocation::uplink(g);
    if g.format == Lte0 {
        let mcs = g.value(MCS_AND_RV);
        if !reports_csi_alone(g, mcs, resource_blocks) {
            block(g, "", mcs, resource_blocks, Some(1));
        }
        return;
    }
    let schemes = TB_SUFFIXES.map(|suffix| g.value(&[MCS_AND_RV, suffix].concat()));
    let disabling = if resource_blocks == Some(1) { 28 } else { 0 };
    let enabled = Vec::from_iter((0..2).filter(|&own| schemes[own] != disabling));
    if enabled.is_empty() {
        return g.out.set("codewords", Meaning::RESERVED);
    }
    let layers = precoding::explain(g, &enabled);
    if layers == Some(1) && reports_csi_alone(g, schemes[enabled[0]], resource_blocks) {
        return;
    }
    g.out.set("codewords", Vec::from_iter(enabled.iter().map(|own| own + 1)));
    for (codeword, &own) in enabled.iter().enumerate() {
        let layers = layers.map(|layers| precoding::layers_of(codeword, enabled.len(), layers));
        block(g, KEY_SUFFIXES[own], schemes[own], resource_blocks, layers);
    }
}

/// Whether the PUSCH has no transport block, or may have none if the request covers enough cells or processes.
fn reports_csi_alone(g: &mut Grant, mcs: usize, resource_blocks: Option<usize>) -> bool {
    if mcs != FIRST_RETRANSMISSION || g.value("csi_request") == 0 {
        return false;
    }
    match (resource_blocks, g.width("csi_request")) {
        (Some(..=4), _) => {
            g.out.set("purpose", "csi_report");
            g.modulation("", 2);
            true
        }
        (Some(..=20), 2) | (_, 3..) => true,
        _ => false,
    }
}

fn block(g: &mut Grant, suffix: &str, mcs: usize, resource_blocks: Option<usize>, layers: Option<usize>) {
    if mcs < FIRST_RETRANSMISSION {
        let highest = g.or_assume(g.keys.pusch_max_modulation_order, "pusch_max_modulation_order", 6);
        let has_256qam = g.scope.has(highest == 8 && g.scope.rnti_type == RntiType::C);
        let (order, index) = if has_256qam { PUSCH_256QAM[mcs] } else { PUSCH_64QAM[mcs] };
        g.modulation(suffix, order.min(highest));
        g.block_size(suffix, index, resource_blocks, layers);
    } else {
        g.block_size(suffix, AS_BEFORE, None, None);
    }
    let version = g.get(RV).unwrap_or((mcs + 1).saturating_sub(FIRST_RETRANSMISSION));
    g.out.set([RV, suffix].concat(), version);
}
