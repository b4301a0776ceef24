//! The resource allocation types of LTE (TS 36.213 7.1.6, 8.1 and 8.4).

use std::ops::Range;

use super::grant::{Blocks, Grant, cut, runs};
use crate::Format::*;
use crate::lte::bandwidth::Bandwidth;
use crate::lte::names::*;
use crate::math::{binomial, ceil_log2, riv_run, set_bits};

const TYPE: &str = "resource_allocation_type";
/// The longest distributed allocation where a gap bit shortens the field.
const LONGEST_WITH_GAP_BIT: usize = 16;

/// Reports the resource blocks of a PDSCH, and returns their number.
pub fn downlink(g: &mut Grant) -> Option<usize> {
    let (band, value) = (g.scope.dl, g.value(RBA));
    if !matches!(g.format, Lte1A | Lte1B | Lte1C | Lte1D) {
        let header = g.value("resource_allocation_header");
        g.out.set(TYPE, header);
        return g.resource_blocks(if header == 0 { Some(groups(band, value)) } else { subset(band, value) });
    }
    g.out.set(TYPE, 2);
    let (second_gap, run) = match g.format {
        Lte1C => {
            let (second_gap, step) = (g.value("gap_value") == 1, band.step());
            let run = riv_run(value, band.distributed_count(second_gap) / step);
            (second_gap, run.map(|run| run.start * step..run.end * step))
        }
        _ if g.value(DISTRIBUTED) == 0 => {
            return g.resource_blocks(riv_run(value, band.0).map(Vec::from_iter));
        }
        _ if !band.has_second_gap() => (false, riv_run(value, band.0)),
        _ if g.scope.is_broadcast() => (g.value(NDI) == 1, riv_run(value, band.0)),
        _ => {
            let (gap, value) = cut(value, band.run_bits() - 1);
            (gap == 1, riv_run(value, band.0).filter(|run| run.len() <= LONGEST_WITH_GAP_BIT))
        }
    };
    g.out.set("distributed", true);
    let Some(run) = run.filter(|run| run.end <= band.distributed_count(second_gap)) else {
        return g.resource_blocks(None);
    };
    let [first, second] = [0, 1].map(|slot| {
        let mut blocks = Vec::from_iter(run.clone().map(|block| distribute(band, second_gap, block, slot)));
        blocks.sort_unstable();
        blocks
    });
    g.out.set("vrb_start", run.start);
    let count = g.resource_blocks(Some(first));
    g.out.set("second_slot_prbs", runs(&second));
    count
}

/// Downlink type 0.
fn groups(band: Bandwidth, bitmap: usize) -> Vec<usize> {
    set_bits(bitmap as u64, band.rbg_count()).flat_map(|group| group_blocks(band, group..group + 1)).collect()
}

fn group_blocks(band: Bandwidth, groups: Range<usize>) -> Range<usize> {
    groups.start * band.rbg_size()..band.0.min(groups.end * band.rbg_size())
}

/// Downlink type 1: single blocks from every P-th group, aligned to either end.
fn subset(band: Bandwidth, value: usize) -> Blocks {
    let p = band.rbg_size();
    let bitmap_bits = band.rbg_count() - ceil_log2(p) - 1;
    let (header, bitmap) = cut(value, bitmap_bits);
    let (subset, is_shifted) = cut(header, 1);
    let members = Vec::from_iter((0..band.0).filter(|block| block / p % p == subset));
    let shift = is_shifted * members.len().saturating_sub(bitmap_bits);
    set_bits(bitmap as u64, bitmap_bits).map(|position| members.get(position + shift).copied()).collect()
}

/// The physical resource block of a distributed virtual one in slot 0 or 1 (TS 36.211 6.2.3.2).
fn distribute(band: Bandwidth, second_gap: bool, block: usize, slot: usize) -> usize {
    let gap = band.gap(second_gap);
    let unit = if second_gap { 2 * gap } else { band.distributed_count(false) };
    let rows = unit.div_ceil(4 * band.rbg_size()) * band.rbg_size();
    let nulls = 4 * rows - unit;
    let n = block % unit;
    let interleaved = match (n >= unit - nulls, n % 2) {
        (true, 1) => rows + n / 2,
        (true, _) => n / 2 + nulls / 2 - rows,
        (false, _) => rows * (n % 4) + n / 4 - if n % 4 >= 2 { nulls / 2 } else { 0 },
    };
    let position = (interleaved + slot * unit / 2) % unit + (block - n);
    if position < unit / 2 { position } else { position + gap - unit / 2 }
}

/// Reports the resource blocks of a PUSCH, and returns their number.
pub fn uplink(g: &mut Grant) -> Option<usize> {
    let band = g.scope.ul;
    let (kind, hops) = (g.value(TYPE), g.value(HOPPING));
    let value = g.value(if g.format == Lte0 { RBA_AND_HOPPING } else { RBA });
    g.out.set(TYPE, kind);
    match (kind, hops) {
        (0, 0) => g.resource_blocks(riv_run(cut(value, band.run_bits()).1, band.0).map(Vec::from_iter)),
        (0, _) => hopping(g, value),
        _ => {
            let index = cut(hops << band.run_bits() | value, band.cluster_bits()).1;
            let edges = combination(index, band.rbg_count() + 1, 4);
            g.resource_blocks(
                edges.map(|edges| {
                    edges.chunks(2).flat_map(|ends| group_blocks(band, ends[0]..ends[1])).collect()
                }),
            )
        }
    }
}

fn hopping(g: &mut Grant, value: usize) -> Option<usize> {
    let band = g.scope.ul;
    let hop_bits = if band.0 >= 50 { 2 } else { 1 };
    let (hop, value) = cut(value, band.run_bits() - hop_bits);
    let Some(run) = riv_run(value, band.0) else { return g.resource_blocks(None) };
    if hop + 1 == 1 << hop_bits {
        // The physical blocks follow a pattern in time.
        g.out.set("frequency_hopping_type", 2);
        g.out.set("vrb_start", run.start);
        g.out.set("rb_count", run.len());
        return Some(run.len());
    }
    g.out.set("frequency_hopping_type", 1);
    let count = g.resource_blocks(Some(run.clone().collect()));
    if let Some(offset) = g.keys.pusch_hopping_offset {
        let edge = offset.div_ceil(2);
        let span = band.0.saturating_sub(2 * edge + band.0 % 2);
        let step = match (hop_bits, hop) {
            (2, 0) => span / 4,
            (2, 1) => span - span / 4,
            _ => span / 2,
        };
        let start = run.start.checked_sub(edge).and_then(|start| (start + step).checked_rem(span));
        let fitting = start.map(|start| start + edge).filter(|start| start + run.len() <= band.0);
        g.out.set_or_reserved("second_hop_rb_start", fitting);
    }
    count
}

/// The `count` ascending numbers below `total` that a combinatorial index stands for (TS 36.213 7.2.1).
pub fn combination(mut index: usize, total: usize, count: usize) -> Option<Vec<usize>> {
    if index >= binomial(total, count) {
        return None;
    }
    let mut numbers = 0..total;
    let mut next = |left| {
        let number = numbers.find(|number| binomial(total - 1 - number, left) <= index)?;
        index -= binomial(total - 1 - number, left);
        Some(number)
    };
    (1..=count).rev().map(&mut next).collect()
}
