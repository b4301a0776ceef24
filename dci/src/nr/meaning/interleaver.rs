//! The interleaved mapping from virtual to physical resource blocks (TS 38.211 7.3.1.6).

use std::ops::Range;

use super::frequency::joined;
use super::grant::{Gap, Grant, Lookup};
use crate::Format::*;

/// The physical blocks of a run within `size` virtual ones. Both count from the same block.
pub fn map(grant: &Grant, run: &Range<usize>, size: usize) -> Lookup<Vec<Range<usize>>> {
    let (start_rb, bundle) = bundling(grant).ok_or(Gap::Unknown)?;
    let cut = start_rb % bundle;
    let bundles = (size + cut).div_ceil(bundle);
    let (start, end) = (run.start + cut, run.end + cut);

    // Even bundles go to the lower half and odd ones to the upper; the last stays.
    let touched = start / bundle..end.div_ceil(bundle).min(bundles - 1);
    let halves = [0, 1].into_iter().flat_map(|r| {
        touched.clone().filter(move |j| j % 2 == r).map(move |j| (j, r * (bundles / 2) + j / 2))
    });
    let last = (end > (bundles - 1) * bundle).then_some((bundles - 1, bundles - 1));
    Ok(joined(halves.chain(last).map(|(from, to)| {
        let moved = |block: usize| {
            block.clamp(from * bundle, (from + 1) * bundle) - from * bundle + to * bundle - cut
        };
        moved(start)..moved(end)
    })))
}

/// The common resource block that the bundles are aligned by, and their size.
fn bundling(grant: &Grant) -> Option<(usize, usize)> {
    let (config, keys) = (grant.config, grant.keys);
    let configured = keys.pdsch_for(grant.format).0.vrb_to_prb_bundle_size;
    match grant.format {
        Nr1_0 if grant.get("system_information_indicator") == Some(0) => Some((0, 2)),
        Nr1_0 if grant.is_common() => Some((keys.coreset_start_rb?, 2)),
        Nr4_0 => None,
        Nr4_1 | Nr4_2 => {
            Some((config.multicast.cfr_start_rb.unwrap_or(config.active_dl_bwp_start_rb), configured?))
        }
        _ => Some((config.active_dl_bwp_start_rb, configured?)),
    }
}
