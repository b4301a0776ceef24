//! The resource blocks of a grant (TS 38.214 5.1.2.2, 6.1.2.2 and 6.3).

use std::ops::Range;

use serde_json::Value;

use super::grant::{Gap, Grant, Lookup, report, settle};
use super::{interlace, interleaver};
use crate::Format::*;
use crate::math::{ones, riv_bits, riv_run, set_bits};
use crate::nr::ResourceAllocation;
use crate::nr::allocation::{Allocation, Interlace};
use crate::nr::scheduling::FDRA;
use crate::{Meaning, RntiType};

/// What the size of a transport block needs to know of them.
#[derive(Clone, Copy, Default)]
pub struct Resources {
    pub count: Option<usize>,
    pub hops: bool,
}

/// The resource blocks that a resource indication value counts in, in groups.
struct Grid {
    /// The groups that the value can name.
    units: usize,
    /// The resource blocks in a group.
    unit: usize,
    /// The resource blocks that the first group lacks.
    cut: usize,
    /// The resource blocks that there are.
    size: usize,
}

impl Grid {
    /// The groups of `unit` common resource blocks that a BWP touches.
    fn aligned(allocation: &Allocation, unit: usize) -> Self {
        let (cut, size) = (allocation.start_rb % unit, allocation.size_rb);
        Self { units: (size + cut).div_ceil(unit), unit, cut, size }
    }

    /// A field for `units` resource blocks, stretched over `size` by the largest of `factors` that fits.
    fn scaled(units: usize, size: usize, factors: &[usize]) -> Self {
        let unit = factors.iter().copied().rfind(|factor| factor * units <= size).unwrap_or(1);
        Self { units, unit, cut: 0, size }
    }

    fn blocks(&self, groups: Range<usize>) -> Lookup<Range<usize>> {
        let edge = |group: usize| (group * self.unit).saturating_sub(self.cut);
        // A BWP may end within a group, but not before it.
        let fits = edge(groups.end - 1) < self.size;
        fits.then(|| edge(groups.start)..edge(groups.end).min(self.size)).ok_or(Gap::Reserved)
    }
}

/// Whether the field holds the code point for "no resources".
pub fn is_void(grant: &Grant) -> bool {
    let (value, width) = grant.field(FDRA);
    let all_ones = width > 0 && value as u64 == ones(width);
    match Interlace::of(grant.config) {
        Some(Interlace { interlace_bits: 5, .. }) if grant.format == Nr0_0 => value == 0,
        _ if grant.is_fallback() => all_ones,
        _ => Allocation::new(grant.config, grant.format).is_ok_and(|allocation| {
            allocation.is_void(value as u64)
                || grant.is_uplink() && allocation.interlace.is_none() && all_ones
        }),
    }
}

pub fn explain(grant: &Grant, is_precoded: bool, out: &mut Meaning) -> Resources {
    let (value, width) = grant.field(FDRA);
    if let Some(interlace) =
        Interlace::of(grant.config).filter(|_| matches!(grant.format, Nr0_0 | Nr0_1 | Nr0_3))
    {
        out.set("resource_allocation_type", 2);
        return Resources { count: interlace::explain(grant, interlace, is_precoded, out), hops: false };
    }
    if grant.is_fallback() {
        let explained = fallback_grid(grant).map(|grid| explain_run(grant, &grid, value, width, out));
        return explained.unwrap_or_default();
    }

    let Ok(allocation) = Allocation::new(grant.config, grant.format) else { return Resources::default() };
    let is_run = match allocation.kind {
        ResourceAllocation::DynamicSwitch => value >> (allocation.bits() - 1) & 1 == 1,
        kind => kind == ResourceAllocation::Type1,
    };
    if is_run {
        let grid = Grid::aligned(&allocation, allocation.granularity);
        return explain_run(grant, &grid, value, riv_bits(grid.units), out);
    }
    out.set("resource_allocation_type", 0);
    let grid = Grid::aligned(&allocation, allocation.rbg_size);
    let groups = set_bits(value as u64, grid.units);
    let runs = joined(groups.filter_map(|group| grid.blocks(group..group + 1).ok()));
    Resources { count: Some(explain_runs(&runs, out)), hops: false }
}

/// Allocation type 1, from the `width` lowest bits of `value`.
fn explain_run(grant: &Grant, grid: &Grid, value: usize, width: usize, out: &mut Meaning) -> Resources {
    out.set("resource_allocation_type", 1);
    let hops = grant.is_uplink() && grant.value("frequency_hopping_flag") == 1;
    let bwp_size = hopping_bwp_size(grant).unwrap_or(grid.size);
    let riv_width = width.saturating_sub(if hops { hopping_bits(grant, bwp_size) } else { 0 });
    let run = riv_run(value & ones(riv_width) as usize, grid.units).ok_or(Gap::Reserved);
    let Some(run) = settle(out, "rb_start", run.and_then(|run| grid.blocks(run))) else {
        out.set("rb_count", Meaning::RESERVED);
        return Resources { count: None, hops };
    };
    out.set("rb_start", run.start);
    out.set("rb_count", run.len());

    if hops {
        let offset = hopping_offset(grant, bwp_size, (value & ones(width) as usize) >> riv_width);
        report(out, "second_hop_rb_start", offset.map(|offset| (run.start + offset) % bwp_size));
    }
    if grant.value("vrb_to_prb_mapping") == 1 {
        out.set("interleaved", true);
        report(out, "prbs", interleaver::map(grant, &run, grid.size).map(|runs| first_and_last(&runs)));
    }
    Resources { count: Some(run.len()), hops }
}

/// The frequency domain of formats 0_0, 1_0, 4_0 and 4_1.
fn fallback_grid(grant: &Grant) -> crate::Result<Grid> {
    const MULTICAST_FACTORS: &[usize] = &[2, 4, 6, 8, 10, 12];
    let config = grant.config;
    let (initial, initial_key) =
        if grant.is_uplink() { config.initial_ul_size()? } else { config.common_dl_size()? };
    Ok(match grant.format {
        Nr4_0 => {
            let size = grant.or_assume(grant.keys.cfr_size_rb_dci_4_0, ["cfr_size_rb_dci_4_0", ""], initial);
            Grid::scaled(initial, size, MULTICAST_FACTORS)
        }
        Nr4_1 => {
            let size = config.multicast.cfr_size_rb.map_or_else(|| Ok(config.active_dl_size()?.0), Ok)?;
            Grid::scaled(initial, size, MULTICAST_FACTORS)
        }
        _ if grant.is_common() => Grid::scaled(initial, initial, &[]),
        _ => {
            let (active, _) =
                if grant.is_uplink() { config.active_ul_size()? } else { config.active_dl_size()? };
            // Size alignment may have given the field the width that it has in a common search space.
            let cause = grant.dci.variant().field(FDRA).and_then(|field| field.cause());
            let is_scaled = cause.is_some_and(|cause| cause.starts_with(initial_key));
            Grid::scaled(if is_scaled { initial } else { active }, active, &[2, 4, 8])
        }
    })
}

fn hopping_bwp_size(grant: &Grant) -> Option<usize> {
    let config = grant.config;
    let size = match grant.rnti_type {
        _ if !grant.is_uplink() => return None,
        RntiType::Tc => config.initial_ul_size(),
        _ => config.active_ul_size(),
    };
    size.ok().map(|(size, _)| size)
}

/// N_UL_hop.
fn hopping_bits(grant: &Grant, bwp_size: usize) -> usize {
    let offsets = grant.keys.pusch_for(grant.format).0.frequency_hopping_offset_lists.len();
    let has_four = if offsets == 0 || grant.rnti_type == RntiType::Tc { bwp_size >= 50 } else { offsets > 2 };
    1 + usize::from(has_four)
}

fn hopping_offset(grant: &Grant, bwp_size: usize, index: usize) -> Lookup<usize> {
    // TS 38.213 table 8.3-1
    let for_msg3 = [bwp_size / 2, bwp_size / 4, bwp_size - bwp_size / 4];
    let offsets = match &grant.keys.pusch_for(grant.format).0.frequency_hopping_offset_lists {
        _ if grant.rnti_type == RntiType::Tc => &for_msg3[..],
        offsets if offsets.is_empty() => return Err(Gap::Unknown),
        offsets => offsets,
    };
    offsets.get(index).copied().ok_or(Gap::Reserved)
}

/// Joins ascending runs that touch.
pub fn joined(runs: impl IntoIterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let mut joined: Vec<Range<usize>> = Vec::new();
    for run in runs {
        match joined.last_mut() {
            Some(last) if last.end == run.start => last.end = run.end,
            _ => joined.push(run),
        }
    }
    joined
}

/// Reports runs of physical resource blocks, and returns the number of blocks.
pub fn explain_runs(runs: &[Range<usize>], out: &mut Meaning) -> usize {
    let count = runs.iter().map(Range::len).sum();
    if let Some(first) = runs.first() {
        out.set("rb_start", first.start);
    }
    out.set("rb_count", count);
    out.set("prbs", first_and_last(runs));
    count
}

fn first_and_last(runs: &[Range<usize>]) -> Value {
    runs.iter().map(|run| Value::from([run.start, run.end - 1])).collect()
}
