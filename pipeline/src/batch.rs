//! Sorting candidates by code, and finding those that need only one decode between them.

use std::collections::hash_map::Entry;
use std::iter::successors;

use pdcch_kernels::{Group, Job, RntiFilter};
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
    /// By tag: the last candidate that needs the decode.
    last_watchers: Vec<u32>,
    /// By candidate.
    watchers: Vec<Watcher>,
    group_by_code: FxHashMap<CodeKey, u32>,
    /// The key that was looked up there last, and its group.
    last_group: Option<(CodeKey, u32)>,
    /// By source: its first job. Most have no other, and need no hashing.
    first_jobs: Vec<JobIndex>,
    /// The index in their group of the other jobs, by group, source and scrambling.
    other_jobs: FxHashMap<(u32, u32, Scrambling), u32>,
    set_by_address: FxHashMap<usize, u32>,
}

/// Channel, payload bits and coded bits.
type CodeKey = (Channel, usize, usize);

#[derive(Clone, Copy, Debug)]
struct JobIndex {
    group: u32,
    job: u32,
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
    /// A batch holds at most 2³² candidates. After an error it is as it was.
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
        let new = jobs.len() as u32;
        let job = match self.first_jobs.get(source as usize) {
            None => {
                self.first_jobs.push(JobIndex { group, job: new });
                new
            }
            Some(first) if first.group == group && jobs[first.job as usize].scrambling == scrambling.0 => {
                first.job
            }
            Some(_) => *self.other_jobs.entry((group, source, scrambling)).or_insert(new),
        };
        let previous = match jobs.get_mut(job as usize) {
            None => {
                jobs.push(Job {
                    tag: self.last_watchers.len() as u32,
                    source,
                    scrambling: scrambling.0,
                    rntis,
                });
                self.last_watchers.push(index);
                None
            }
            Some(job) => {
                if job.rntis != rntis {
                    job.rntis = RntiFilter::Any;
                }
                Some(std::mem::replace(&mut self.last_watchers[job.tag as usize], index))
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
        self.last_watchers.len()
    }

    /// Removes all candidates, and keeps the memory and the codes in use for the next ones.
    pub fn clear(&mut self) {
        if self.groups.iter().filter(|group| group.jobs.is_empty()).count() > 64 {
            self.groups.clear();
            self.group_by_code.clear();
            self.last_group = None;
        }
        self.groups.iter_mut().for_each(|group| group.jobs.clear());
        self.sources.clear();
        self.rnti_sets.clear();
        self.last_watchers.clear();
        self.watchers.clear();
        self.first_jobs.clear();
        self.other_jobs.clear();
        self.set_by_address.clear();
    }

    /// The candidates that share a decode, last first, with the RNTIs that they look for.
    #[inline]
    pub(crate) fn watchers_of(&self, tag: u32) -> impl Iterator<Item = (usize, RntiFilter)> {
        let last = self.last_watchers[tag as usize];
        successors(Some(last), |&index| self.watchers[index as usize].previous)
            .map(|index| (index as usize, self.watchers[index as usize].rntis))
    }

    fn group(&mut self, channel: Channel, payload_bits: usize, coded_bits: usize) -> Result<u32, Error> {
        let key = (channel, payload_bits, coded_bits);
        if let Some((_, group)) = self.last_group.filter(|&(last, _)| last == key) {
            return Ok(group);
        }
        let group = match self.group_by_code.entry(key) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                self.groups.push(Group { code: channel.code(payload_bits, coded_bits)?, jobs: Vec::new() });
                *entry.insert(self.groups.len() as u32 - 1)
            }
        };
        self.last_group = Some((key, group));
        Ok(group)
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
