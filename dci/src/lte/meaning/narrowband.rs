//! The resource allocation types of LTE-M (TS 36.212 5.3.3.1.10 to 5.3.3.1.14, TS 36.213 7.1.6 and 8.1).

use std::ops::Range;

use super::grant::{Blocks, Grant, cut};
use crate::Format::*;
use crate::lte::bandwidth::{Bandwidth, NARROWBAND, WIDEBAND};
use crate::lte::names::RBA;
use crate::math::{riv_run, set_bits};

const TYPE: &str = "resource_allocation_type";
/// The first value that names no run within a narrowband.
const RUNS: usize = NARROWBAND * (NARROWBAND + 1) / 2;

impl Bandwidth {
    /// The resource blocks on each side that are in no narrowband.
    fn edge(self) -> usize {
        self.0 / 2 - NARROWBAND / 2 * self.narrowbands()
    }

    /// Where one of `count` groups of `size` blocks starts. No group has the centre block of an odd bandwidth.
    fn group_start(self, size: usize, count: usize, index: usize) -> usize {
        self.edge() + size * index + usize::from(self.0 % 2 == 1 && 2 * index >= count)
    }

    /// The first block of a narrowband (TS 36.211 6.2.7).
    fn narrowband_start(self, index: usize) -> Option<usize> {
        (index < self.narrowbands()).then(|| self.group_start(NARROWBAND, self.narrowbands(), index))
    }
}

/// Reports the resource blocks of a PDSCH, and returns their number.
pub fn downlink(g: &mut Grant) -> Option<usize> {
    let (band, value) = (g.scope.dl, g.value(RBA));
    let blocks = match g.format {
        Lte6_1A if g.get("resource_block_assignment_flag") == Some(0) => {
            g.out.set(TYPE, 0);
            Some(groups(band, value, g.width(RBA)))
        }
        Lte6_1A => {
            g.out.set(TYPE, 2);
            mode_a(g, value)
        }
        Lte6_1B => mode_b(g, value),
        _ => in_each(g, band, vec![value], |_, start| Some(start..start + NARROWBAND)),
    };
    g.resource_blocks(blocks)
}

/// Reports `narrowbands`, and joins the `run` that each one's index and first block give.
fn in_each(
    g: &mut Grant,
    band: Bandwidth,
    narrowbands: Vec<usize>,
    run: impl Fn(usize, usize) -> Option<Range<usize>>,
) -> Blocks {
    let runs = narrowbands.iter().map(|&index| run(index, band.narrowband_start(index)?));
    let mut blocks = Vec::from_iter(runs.collect::<Option<Vec<_>>>()?.into_iter().flatten());
    blocks.dedup();
    g.out.set("narrowbands", narrowbands);
    Some(blocks)
}

fn groups(band: Bandwidth, value: usize, width: usize) -> Vec<usize> {
    let size = if band.0 > 75 { 9 } else { 6 };
    let (bits, covered) = (band.0 / size, NARROWBAND * band.narrowbands());
    let group = |index| {
        let start = band.group_start(size, covered.div_ceil(size), index);
        start..start + size.min(covered - size * index)
    };
    set_bits(value as u64, width).filter(|&index| index < bits).flat_map(group).collect()
}

fn mode_a(g: &mut Grant, value: usize) -> Blocks {
    let band = g.scope.dl;
    let (choice, riv) = cut(value, 5);
    let narrowbands = match (g.scope.wide_pdsch(), band.0) {
        (Some(_), 26..) => {
            let (first, following) = cut(choice, 3);
            set_bits(0b1000 | following as u64, WIDEBAND).map(|offset| first + offset).collect()
        }
        (Some(_), 7..) => set_bits(choice as u64, band.narrowbands()).collect(),
        _ => vec![choice],
    };
    let is_flexible = g.scope.has(g.keys.ce_pdsch_flexible_start_prb_alloc_config);
    in_each(g, band, narrowbands, |_, start| match riv_run(riv, NARROWBAND) {
        Some(run) => Some(start + run.start..start + run.end),
        None => aligned_run(band, start, riv - RUNS).filter(|_| is_flexible),
    })
}

/// A run that begins or ends with the resource block group at an end of its narrowband (table 7.1.6.3-2).
fn aligned_run(band: Bandwidth, narrowband_start: usize, row: usize) -> Option<Range<usize>> {
    let p = band.rbg_size();
    let start = narrowband_start / p * p;
    let end = (narrowband_start + NARROWBAND).next_multiple_of(p).min(band.0);
    match row {
        ..=4 => Some(start..start + row + 2),
        5..=9 => Some(end + row - 11..end),
        _ => None,
    }
}

fn mode_b(g: &mut Grant, value: usize) -> Blocks {
    let band = g.scope.dl;
    let in_widebands = |widebands: &[usize]| {
        let own = set_bits(value as u64, WIDEBAND);
        Vec::from_iter(
            widebands.iter().flat_map(|wideband| own.clone().map(move |n| WIDEBAND * wideband + n)),
        )
    };
    let (narrowbands, length) = match (g.scope.wide_pdsch(), band.0) {
        (Some(5), 26..) => (in_widebands(&[value >> WIDEBAND]), NARROWBAND),
        (Some(20), 50..) => (in_widebands(wideband_combination(band, value >> WIDEBAND)?), NARROWBAND),
        (Some(_), 12..) => (set_bits(value as u64, band.narrowbands()).collect(), NARROWBAND),
        _ => (vec![value >> 1], 4 + 2 * (value % 2)),
    };
    let is_flexible = g.scope.has(g.keys.ce_pdsch_flexible_start_prb_alloc_config);
    in_each(g, band, narrowbands, |index, start| {
        // TS 36.211 table 6.2.7-1
        let shift = match (is_flexible, band.0, index) {
            (true, 15, 0) | (true, 25, 2..) | (true, 50, _) | (true, 75, ..=5) => 1,
            (true, 100, _) => 2,
            _ => 0,
        };
        Some(start - shift..start - shift + length)
    })
}

/// TS 36.213 table 7.1.6-2.
fn wideband_combination(band: Bandwidth, index: usize) -> Option<&'static [usize]> {
    let rows: &[&[usize]] = match band.narrowbands() / WIDEBAND {
        2 => &[&[0], &[1], &[0, 1]],
        3 => &[&[0], &[1], &[2], &[0, 1], &[1, 2], &[0, 2], &[0, 1, 2]],
        _ => &[&[0], &[1], &[2], &[3], &[0, 1], &[2, 3], &[0, 1, 2], &[0, 1, 2, 3]],
    };
    rows.get(index).copied()
}

/// Reports the whole resource blocks of a PUSCH, and returns their number.
pub fn uplink(g: &mut Grant) -> Option<usize> {
    let (band, value) = (g.scope.ul, g.value(RBA));
    let (narrowband, riv) = cut(value, 5);
    let blocks = if g.format == Lte6_0B {
        g.out.set(TYPE, 2);
        one_or_two_blocks(g, value)
    } else if g.scope.has_flexible_start() {
        g.out.set(TYPE, 0);
        flexible_run(band, value, g.scope.is_tdd()).map(Vec::from_iter)
    } else if riv >= RUNS && g.scope.has(g.keys.ce_pusch_max_bandwidth_5_mhz) {
        g.out.set(TYPE, 4);
        wide_run(band, narrowband * (32 - RUNS) + riv - RUNS).map(Vec::from_iter)
    } else {
        g.out.set(TYPE, 0);
        in_each(g, band, vec![narrowband], |_, start| {
            riv_run(riv, NARROWBAND).map(|run| start + run.start..start + run.end)
        })
    };
    g.resource_blocks(blocks)
}

/// Type 2 (TS 36.213 table 8.1.3-1).
fn one_or_two_blocks(g: &mut Grant, value: usize) -> Blocks {
    let band = g.scope.ul;
    let (narrowband, choice) = cut(value, 3);
    let offset = if g.scope.is_own { g.keys.offset_ce_mode_b.into() } else { 0 };
    in_each(g, band, vec![narrowband], |_, start| match choice {
        ..NARROWBAND => Some(start + choice..start + choice + 1),
        _ => {
            let second = (start + 2 * (choice - NARROWBAND) + 1).saturating_add_signed(offset);
            Some(second.saturating_sub(1).max(band.edge())..(second + 1).min(band.0 - band.edge()))
        }
    })
}

/// Type 0 from any block. In TDD a run has at least two, and short runs have lower values.
fn flexible_run(band: Bandwidth, value: usize, is_tdd: bool) -> Option<Range<usize>> {
    let fits = |run: &Range<usize>| {
        run.len() <= NARROWBAND && run.start >= band.edge() && run.end <= band.0 - band.edge()
    };
    if !is_tdd {
        return riv_run(value, band.0).filter(fits);
    }
    let is_short = |run: &Range<usize>| run.len() - 1 <= band.0 / 2;
    let short = riv_run(value + band.0, band.0).filter(is_short);
    short.or(riv_run(value, band.0).filter(|run| !is_short(run))).filter(fits)
}

/// Type 4: three to eight groups of three blocks (TS 36.213 8.1.5).
fn wide_run(band: Bandwidth, value: usize) -> Option<Range<usize>> {
    const SIZE: usize = 3;
    let count = NARROWBAND * band.narrowbands() / SIZE;
    let (k, most) = if band.0 > 15 { (9, 8) } else { (5, 4) };
    let period = (2 * count).checked_sub(k)?;
    let mut runs =
        (3..=most.min(count)).flat_map(|length| (0..=count - length).map(move |start| (start, length)));
    let (start, length) = runs.find(|&(start, length)| match length - 1 <= most / 2 {
        true => value == period * (length - 3) + start,
        false => value + start + 1 == period * (most - length + 1),
    })?;
    let first = band.group_start(SIZE, count, start);
    Some(first..first + SIZE * length)
}

/// Reports type 5, and returns the modulation order and the subframes of a resource unit
/// (TS 36.213 table 8.1.6-1, TS 36.211 table 5.2.3A-1).
pub fn sub_prb(g: &mut Grant) -> (usize, usize) {
    let is_mode_a = g.format == Lte6_0A;
    let (narrowband, choice) = cut(g.value(RBA), if is_mode_a { 6 } else { 4 });
    g.out.set(TYPE, 5);
    match if is_mode_a { Some(choice / 10) } else { g.keys.location_ce_mode_b } {
        Some(block) => {
            let run = |_, start| (block < NARROWBAND).then_some(start + block..start + block + 1);
            let blocks = in_each(g, g.scope.ul, vec![narrowband], run);
            g.resource_blocks(blocks);
        }
        None => g
            .out
            .set_or_reserved("narrowbands", g.scope.ul.narrowband_start(narrowband).map(|_| [narrowband])),
    }
    let (order, first, count, subframes) = match choice % 10 {
        row @ ..=3 => (1, g.keys.phys_cell_id.map(|id| id % 2 + 3 * row), 2, 8),
        row @ 4..=7 => (2, Some(3 * (row - 4)), 3, 4),
        row => (2, Some(6 * (row - 8)), 6, 2),
    };
    if let Some(first) = first {
        g.out.set("subcarrier_start", first);
    }
    g.out.set("subcarrier_count", count);
    (order, subframes)
}
