//! The PDSCH of formats 1 to 2D (TS 36.213 7.1.7).

use super::grant::Grant;
use super::mcs_tables::*;
use super::size_tables::*;
use super::{KEY_SUFFIXES, allocation, precoding};
use crate::Format::*;
use crate::lte::names::*;
use crate::{Meaning, RntiType};

/// The rows of the six-bit table that count only part of the resource blocks.
const SCALED_SCHEMES: std::ops::RangeInclusive<usize> = 44..=58;

pub fn explain(g: &mut Grant) {
    let resource_blocks = allocation::downlink(g);
    match (g.scope.rnti_type, g.format) {
        (RntiType::Sc, _) | (RntiType::Si | RntiType::P | RntiType::Ra, Lte1C) => {
            g.compact_block(g.value(MCS))
        }
        (RntiType::Si | RntiType::P | RntiType::Ra, _) => g.broadcast_block(g.value(MCS)),
        (_, Lte2 | Lte2A | Lte2B | Lte2C | Lte2D) => return two_blocks(g, resource_blocks),
        _ => {
            precoding::explain(g, &[0]);
            block(g, "", g.value(MCS), resource_blocks, Some(1));
        }
    }
    // In format 1C, system information takes its version from the frame number.
    if g.format != Lte1C || matches!(g.scope.rnti_type, RntiType::P | RntiType::Ra) {
        g.out.set(RV, g.value(RV));
    }
    if let Some(offset) = g.get("downlink_power_offset") {
        g.out.set("power_offset_db", if offset == 0 { -10.0 * 2f64.log10() } else { 0.0 });
    }
    // TS 36.212 table 5.3.3.1.17-1
    let most = g.keys.max_number_subframe_pdsch_repetitions;
    if let Some(count) = g.get(REPETITIONS).and_then(|value| if value < 3 { Some(value + 1) } else { most }) {
        g.out.set("repetitions", count);
    }
}

fn two_blocks(g: &mut Grant, resource_blocks: Option<usize>) {
    let fields = TB_SUFFIXES.map(|suffix| [MCS, RV].map(|name| g.value(&[name, suffix].concat())));
    let mut enabled = Vec::from_iter((0..2).filter(|&own| fields[own] != [0, 1]));
    if enabled.is_empty() {
        return g.out.set("codewords", Meaning::RESERVED);
    }
    let layers = precoding::explain(g, &enabled);
    if g.value("transport_block_to_codeword_swap_flag") == 1 {
        enabled.reverse();
    }
    g.out.set("codewords", Vec::from_iter(enabled.iter().map(|own| own + 1)));
    for (own, [mcs, version]) in fields.into_iter().enumerate() {
        if let Some(codeword) = enabled.iter().position(|&other| other == own) {
            let layers = layers.map(|layers| precoding::layers_of(codeword, enabled.len(), layers));
            block(g, KEY_SUFFIXES[own], mcs, resource_blocks, layers);
            g.out.set([RV, KEY_SUFFIXES[own]].concat(), version);
        }
    }
}

fn block(g: &mut Grant, suffix: &str, mcs: usize, resource_blocks: Option<usize>, layers: Option<usize>) {
    let Some(&(order, index)) = table(g).get(mcs) else {
        return g.out.set(["modulation", suffix].concat(), Meaning::RESERVED);
    };
    g.modulation(suffix, order);
    let scaling = if SCALED_SCHEMES.contains(&mcs) { g.keys.alt_mcs_table_scaling_eighths } else { Some(8) };
    let shares = scaling.zip(g.subframe_eighths());
    let columns = resource_blocks.zip(shares).map(|(count, (a, b))| (count * a * b / 64).max(1));
    g.block_size(suffix, alternative(g, index), columns, layers);
}

fn table(g: &mut Grant) -> &'static [Scheme] {
    if g.scope.rnti_type != RntiType::C || g.format == Lte1A {
        return &PDSCH_64QAM;
    }
    if g.scope.config.downlink.alt_mcs_table {
        return &PDSCH_SIX_BITS;
    }
    match g.or_assume(g.keys.pdsch_max_modulation_order, "pdsch_max_modulation_order", 6) {
        6 => &PDSCH_64QAM,
        8 => &PDSCH_256QAM,
        _ => &PDSCH_1024QAM,
    }
}

/// The row that higher layers put in place of a table's highest ones.
fn alternative(g: &Grant, index: usize) -> usize {
    let keys = g.keys;
    // The six-bit table has rows of its own for 33A and 37A.
    let has_five_bits = !g.scope.config.downlink.alt_mcs_table;
    match (index, g.format) {
        (26, Lte2C | Lte2D) if keys.tbs_index_alt == Some(26) => ROW_26A,
        (33, Lte2C | Lte2D) if keys.tbs_index_alt == Some(33) && has_five_bits => ROW_33A,
        (33, Lte1 | Lte1B | Lte2 | Lte2A) if keys.tbs_index_alt2 => ROW_33B,
        (37, _) if keys.tbs_index_alt3 && has_five_bits => ROW_37A,
        _ => index,
    }
}
