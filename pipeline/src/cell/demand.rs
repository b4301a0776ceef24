//! What all UEs together monitor, kept up to date so that no slot has to ask each of them.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::UeConfig;
use super::config::Timing;
use super::region::Region;

/// Somebody's interest in one size at one level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Demand {
    coreset: Option<usize>,
    timing: Timing,
    pub(super) level: usize,
    pub(super) payload_bits: usize,
    /// The candidates of a common search space. Those of UE-specific ones may lie anywhere.
    pub(super) common_candidates: Option<usize>,
}

/// Each demand with the number of search spaces that have it.
#[derive(Clone, Debug, Default)]
pub(super) struct Demands(BTreeMap<Demand, usize>);

impl Demands {
    pub(super) fn add(&mut self, config: &UeConfig) {
        demands(config).for_each(|demand| *self.0.entry(demand).or_default() += 1);
    }

    pub(super) fn remove(&mut self, config: &UeConfig) {
        for demand in demands(config) {
            if let Entry::Occupied(mut entry) = self.0.entry(demand) {
                *entry.get_mut() -= 1;
                if *entry.get() == 0 {
                    entry.remove();
                }
            }
        }
    }

    pub(super) fn in_region(&self, region: Region<'_>) -> impl Iterator<Item = &Demand> {
        let occasion = region.occasion;
        self.0.keys().filter(move |demand| {
            demand.coreset == occasion.coreset
                && demand.timing.includes(occasion)
                && region.holds(demand.payload_bits, demand.level)
        })
    }
}

fn demands(config: &UeConfig) -> impl Iterator<Item = Demand> {
    config.sets().iter().flat_map(|set| {
        set.levels().flat_map(move |(level, count)| {
            let (coreset, timing, common_candidates) = (set.coreset, set.timing, set.common.then_some(count));
            set.sizes.iter().map(move |&payload_bits| Demand {
                coreset,
                timing,
                level,
                payload_bits,
                common_candidates,
            })
        })
    })
}
