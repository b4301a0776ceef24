//! Uplink resource allocation type 2 (TS 38.214 6.1.2.2.3).

use std::ops::Range;

use serde_json::Value;

use super::frequency::{explain_runs, joined};
use super::grant::{Gap, Grant, Lookup, settle};
use crate::Meaning;
use crate::math::{ones, riv_run};
use crate::nr::allocation::Interlace;
use crate::nr::scheduling::FDRA;

/// Table 6.1.2.2.3-1: the first interlace and the length of a run that recurs 5 interlaces higher.
const PAIRED_RUNS: [(usize, usize); 8] = [(0, 1), (0, 2), (1, 1), (1, 4), (2, 1), (2, 3), (3, 1), (4, 1)];

/// Returns the number of resource blocks, if the RB sets are known.
pub fn explain(grant: &Grant, parts: Interlace, is_precoded: bool, out: &mut Meaning) -> Option<usize> {
    let value = grant.value(FDRA);
    let names_sets = !grant.is_common();
    let set_bits = if names_sets { parts.rb_set_bits } else { 0 };
    let (count, mask) = settle(out, "interlaces", interlaces(value >> set_bits, parts))?;
    out.set("interlaces", (0..count).filter(|m| mask >> m & 1 == 1).collect::<Value>());

    let nrof_sets = grant.config.channel_access.nrof_ul_rb_sets;
    let sets = match names_sets {
        true => riv_run(value & ones(set_bits) as usize, nrof_sets).ok_or(Gap::Reserved),
        // The set follows from where the PDCCH or the PRACH was.
        false if nrof_sets > 1 => Err(Gap::Unknown),
        false => Ok(0..1),
    };
    let sets = settle(out, "rb_sets", sets)?;
    out.set("rb_sets", sets.clone().collect::<Value>());

    let bwp_start = grant.config.active_ul_bwp_start_rb;
    let blocks = common_blocks(grant, sets).ok()?.filter(|block| mask >> (block % count) & 1 == 1);
    let mut blocks: Vec<usize> = blocks.map(|block| block - bwp_start).collect();
    while is_precoded && !is_dft_size(blocks.len()) {
        blocks.pop();
    }
    Some(explain_runs(&joined(blocks.into_iter().map(|block| block..block + 1)), out))
}

/// The number of interlaces, and a mask with interlace 0 in its lowest bit.
fn interlaces(value: usize, parts: Interlace) -> Lookup<(usize, u64)> {
    let value = value & ones(parts.interlace_bits) as usize;
    if parts.interlace_bits == 5 {
        return Ok((5, (value as u64).reverse_bits() >> 59));
    }
    if let Some(run) = riv_run(value, 10) {
        return Ok((10, ones(run.len()) << run.start));
    }
    let &(first, length) = PAIRED_RUNS.get(value - 55).ok_or(Gap::Reserved)?;
    Ok((10, ones(length) << first | ones(length) << (first + 5)))
}

/// From the start of the first RB set to the end of the last, with the guard bands between them.
fn common_blocks(grant: &Grant, sets: Range<usize>) -> Lookup<Range<usize>> {
    let (config, edges) = (grant.config, &grant.keys.ul_rb_sets);
    let (size, _) = config.active_ul_size().map_err(|_| Gap::Unknown)?;
    let bwp = config.active_ul_bwp_start_rb..config.active_ul_bwp_start_rb + size;
    match (edges.get(sets.start), edges.get(sets.end - 1)) {
        (Some(&[first, _]), Some(&[_, last])) => Ok(first.max(bwp.start)..last.min(bwp.end - 1) + 1),
        _ if sets.len() == config.channel_access.nrof_ul_rb_sets => Ok(bwp),
        _ => Err(Gap::Unknown),
    }
}

/// Whether `blocks` has no prime factor above 5 (TS 38.211 6.3.1.4).
fn is_dft_size(mut blocks: usize) -> bool {
    for prime in [2, 3, 5] {
        while blocks > 1 && blocks.is_multiple_of(prime) {
            blocks /= prime;
        }
    }
    blocks <= 1
}
