//! Sorting candidates by code, and finding those that need only one decode between them.

use std::collections::hash_map::Entry;
use std::iter::successors;

use pdcch_kernels::{Code, Group, Job, RntiFilter};
use rustc_hash::FxHashMap;

use crate::candidate::Wanted;
use crate::error::require;
use crate::staging::Sources;
use crate::{Candidate, Channel, Error, RntiSet, Scrambling};

/// Candidates of any mix of channels, sizes and levels, over one pool of soft bits.
///
/// Candidates that differ only in the RNTIs they look for are decoded once. A batch holds no soft
/// bits, so it serves any number of pools with the same layout.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub(crate) sources: Sources,
    pub(crate) groups: Vec<Group>,
    pub(crate) rnti_sets: Vec<RntiSet>,
    /// By tag.
    decodes: Vec<Decode>,
    /// By candidate.
    watchers: Vec<Watcher>,
    group_by_code: FxHashMap<(Channel, usize, usize), u32>,
    tag_by_job: FxHashMap<(u32, u32, Scrambling), u32>,
    set_by_address: FxHashMap<usize, u32>,
}

#[derive(Clone, Copy, Debug)]
struct Decode {
    group: u32,
    job: u32,
    last_watcher: u32,
}

/// A candidate's interest in a decode.
#[derive(Clone, Copy, Debug)]
struct Watcher {
    rntis: RntiFilter,
    /// The candidate before it with the same decode.
    previous: Option<u32>,
}

impl Batch {
    /// An empty batch.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a candidate and returns its index, which [`Hit::candidate`](crate::Hit::candidate) repeats.
    /// After an error the batch is as it was.
    pub fn push(&mut self, candidate: Candidate<'_>) -> Result<usize, Error> {
        let Candidate { channel, soft_bits, payload_bits, transmissions, wanted } = candidate;
        let index = u32::try_from(self.len())
            .map_err(|_| Error::parameter("batch", "holds at most 2^32 candidates"))?;
        let transmissions = transmissions.as_slice();
        let (count, len) = (transmissions.len(), soft_bits.len());
        channel.check_repetitions(count)?;
        channel.check_rnti(matches!(wanted, Wanted::Any | Wanted::One(0)))?;
        require(count == 1 || len.is_multiple_of(count), "repetitions", || {
            format!("{len} soft bits do not divide into {count}")
        })?;
        let group = self.group(channel, payload_bits, if count == 1 { len } else { len / count })?;

        let (source, scrambling) = self.sources.add(channel, soft_bits, transmissions);
        let rntis = if channel.has_rnti() { self.filter(wanted) } else { RntiFilter::One(0) };
        let jobs = &mut self.groups[group as usize].jobs;
        let previous = match self.tag_by_job.entry((group, source, scrambling)) {
            Entry::Vacant(entry) => {
                let tag = *entry.insert(self.decodes.len() as u32);
                self.decodes.push(Decode { group, job: jobs.len() as u32, last_watcher: index });
                jobs.push(Job { tag, source, scrambling: scrambling.0, rntis });
                None
            }
            Entry::Occupied(entry) => {
                let decode = &mut self.decodes[*entry.get() as usize];
                let job = &mut jobs[decode.job as usize];
                if job.rntis != rntis {
                    job.rntis = RntiFilter::Any;
                }
                Some(std::mem::replace(&mut decode.last_watcher, index))
            }
        };
        self.watchers.push(Watcher { rntis, previous });
        Ok(index as usize)
    }

    /// The number of candidates.
    pub fn len(&self) -> usize {
        self.watchers.len()
    }

    /// Whether there is no candidate.
    pub fn is_empty(&self) -> bool {
        self.watchers.is_empty()
    }

    /// The number of decodes that the candidates need.
    pub fn decodes(&self) -> usize {
        self.decodes.len()
    }

    /// Removes all candidates, and keeps the memory and the codes in use for the next ones.
    pub fn clear(&mut self) {
        if self.groups.iter().filter(|group| group.jobs.is_empty()).count() > 64 {
            self.groups.clear();
            self.group_by_code.clear();
        }
        self.groups.iter_mut().for_each(|group| group.jobs.clear());
        self.sources.clear();
        self.rnti_sets.clear();
        self.decodes.clear();
        self.watchers.clear();
        self.tag_by_job.clear();
        self.set_by_address.clear();
    }

    #[inline]
    pub(crate) fn code_of(&self, tag: u32) -> &Code {
        &self.groups[self.decodes[tag as usize].group as usize].code
    }

    /// The candidates that share a decode, last first, with the RNTIs that they look for.
    #[inline]
    pub(crate) fn watchers_of(&self, tag: u32) -> impl Iterator<Item = (usize, RntiFilter)> {
        let last = self.decodes[tag as usize].last_watcher;
        successors(Some(last), |&index| self.watchers[index as usize].previous)
            .map(|index| (index as usize, self.watchers[index as usize].rntis))
    }

    fn group(&mut self, channel: Channel, payload_bits: usize, coded_bits: usize) -> Result<u32, Error> {
        match self.group_by_code.entry((channel, payload_bits, coded_bits)) {
            Entry::Occupied(entry) => Ok(*entry.get()),
            Entry::Vacant(entry) => {
                self.groups.push(Group { code: channel.code(payload_bits, coded_bits)?, jobs: Vec::new() });
                Ok(*entry.insert(self.groups.len() as u32 - 1))
            }
        }
    }

    fn filter(&mut self, wanted: Wanted<'_>) -> RntiFilter {
        match wanted {
            Wanted::Any => RntiFilter::Any,
            Wanted::One(rnti) => RntiFilter::One(rnti),
            // The batch's clone keeps the address alive, and a set that changes gets a new one.
            Wanted::Set(set) => RntiFilter::Set(
                *self.set_by_address.entry(set.bitmap().as_ptr().addr()).or_insert_with(|| {
                    self.rnti_sets.push(set.clone());
                    self.rnti_sets.len() as u32 - 1
                }),
            ),
        }
    }
}
