//! Blind decoding of a CORESET's occasions, with one finding for each real DCI.
//!
//! A clean DCI needs no list. So successive cancellation goes first, from the highest level down,
//! and each firm finding spares the decoder the candidates that overlap it. The list decoder, and
//! under RNTI-dependent scrambling the search for new RNTIs, get only what is left.

mod evidence;
mod job;
mod osd;
mod survey;

use std::{collections::BTreeSet, ops::Range};

pub use evidence::{FIRM, Finding};
pub use job::Job;
use pdcch::{Batch, Candidate, Channel, Decoder, Encoder, ListSize, Message, RntiSet, Scrambling};
use pdcch_crc::Payload;
use pdcch_dci::SearchSpace;
pub use survey::Survey;

use super::{
    coreset::{CCE_BITS, Place},
    plan::{Monitor, P_RNTI, SI_RNTI, Trial},
};
use crate::Error;

const LEVELS: [usize; 5] = [16, 8, 4, 2, 1];
/// Where the hash does not say which UEs may be at a place, no more than this many are tried.
const MAX_UNHASHED_RNTIS: usize = 64;
/// The bits by which the estimated capacity of a candidate may fall short of what it has to carry.
const CAPACITY_SLACK: f32 = 8.0;

/// A candidate's soft bits.
#[derive(Clone)]
struct Site {
    job: usize,
    place: Place,
    soft_bits: Range<usize>,
}

/// A codeword that may have been sent.
struct Guess {
    site: usize,
    trial: usize,
    rnti: u16,
    payload: Payload,
}

/// The blind decoder of one CORESET.
pub struct Blind<'a> {
    monitor: &'a Monitor,
    /// The RNTIs of UEs.
    ues: &'a BTreeSet<u16>,
    /// Those, and the RNTIs of system information and paging.
    known: RntiSet,
    quick: Decoder,
    thorough: Decoder,
    batch: Batch,
    sites: Vec<Site>,
    pool: Vec<i8>,
}

impl<'a> Blind<'a> {
    pub fn new(monitor: &'a Monitor, ues: &'a BTreeSet<u16>, decoder: &Decoder) -> Self {
        let thorough = decoder.clone().min_confidence(0.0);
        let quick = thorough.clone().list(ListSize::One);
        let known = ues.iter().copied().chain([SI_RNTI, P_RNTI]).collect();
        Self {
            monitor,
            ues,
            known,
            quick,
            thorough,
            batch: Batch::new(),
            sites: Vec::new(),
            pool: Vec::new(),
        }
    }

    /// Leaves each job with findings that do not overlap.
    pub fn decode(mut self, jobs: &mut [Job]) -> Result<(), Error> {
        let ues: Vec<u16> = self.ues.iter().copied().collect();
        for level in LEVELS {
            self.gather(jobs, &[level], Job::is_clear);
            self.run(jobs, false, true, &ues)?;
        }
        self.gather(jobs, &LEVELS, Job::is_possible);
        self.run(jobs, true, true, &ues)?;

        if self.monitor.scrambling_id.is_some() {
            for level in LEVELS {
                self.gather(jobs, &[level], Job::is_possible);
                self.solve(jobs)?;
            }
            let found =
                jobs.iter().flat_map(|job| &job.findings).filter(|finding| finding.margin >= FIRM / 2.0);
            let new: BTreeSet<u16> =
                found.map(|finding| finding.rnti).filter(|rnti| !self.ues.contains(rnti)).collect();
            if !new.is_empty() {
                self.gather(jobs, &LEVELS, Job::is_possible);
                self.run(jobs, true, false, &Vec::from_iter(new))?;
            }
        }
        jobs.iter_mut().for_each(Job::settle);
        Ok(())
    }

    /// Makes the `wanted` places of these levels the sites.
    fn gather(&mut self, jobs: &[Job], levels: &[usize], wanted: impl Fn(&Job, Place) -> bool) {
        let fewest = self.monitor.trials.iter().map(|trial| trial.bits).min().unwrap_or(0) as f32;
        self.sites.clear();
        self.pool.clear();
        for (index, job) in jobs.iter().enumerate() {
            for place in levels.iter().flat_map(|&level| self.monitor.layout().places(level)) {
                if wanted(job, place) && job.occasion.capacity(place) + CAPACITY_SLACK > fewest {
                    let start = self.pool.len();
                    job.occasion.append_soft_bits(place.level, place.cce, &mut self.pool);
                    self.sites.push(Site { job: index, place, soft_bits: start..self.pool.len() });
                }
            }
        }
    }

    /// The trials that apply to a place, with their indices.
    fn trials(&self, job: &Job, place: Place) -> impl Iterator<Item = (usize, &'a Trial)> + use<'a> {
        let spaces = job.spaces;
        let fits =
            move |trial: &Trial| trial.spaces & spaces != 0 && trial.bits + 24 < place.level * CCE_BITS;
        self.monitor.trials.iter().enumerate().filter(move |(_, trial)| fits(trial))
    }

    fn scrambling(&self, trial: &Trial, rnti: u16) -> Scrambling {
        match self.monitor.scrambling_id.filter(|_| trial.ue_scrambled) {
            Some(n_id) => Scrambling::nr_pdcch(n_id, rnti),
            None => Scrambling::nr_pdcch(self.monitor.pci, 0),
        }
    }

    /// Decodes the sites: under the cell's scrambling if `open`, and under that of each of `rntis`.
    fn run(&mut self, jobs: &mut [Job], with_list: bool, open: bool, rntis: &[u16]) -> Result<(), Error> {
        let (mut batch, mut origins) = (std::mem::take(&mut self.batch), Vec::new());
        batch.clear();
        let mut first_site = 0;
        for sites in self.sites.chunk_by(|a, b| a.job == b.job) {
            let job = &jobs[sites[0].job];
            let mut push =
                |index: usize, trial_index: usize, trial: &Trial, rnti: Option<u16>, only_known: bool| {
                    let candidate =
                        Candidate::new(Channel::NrPdcch, sites[index].soft_bits.clone(), trial.bits)
                            .scrambling(self.scrambling(trial, rnti.unwrap_or(0)));
                    origins.push((first_site + index, trial_index));
                    let candidate = match rnti {
                        Some(rnti) => candidate.rnti(rnti),
                        None if only_known => candidate.rntis(&self.known),
                        None => candidate,
                    };
                    batch.push(candidate).map_err(Error::decoder)
                };
            for (index, site) in sites.iter().enumerate().filter(|_| open) {
                for (trial_index, trial) in
                    self.trials(job, site.place).filter(|(_, trial)| !trial.ue_scrambled)
                {
                    push(index, trial_index, trial, None, false)?;
                    // A list may hold a known RNTI behind a stranger. Both come of the same decode.
                    if with_list {
                        push(index, trial_index, trial, None, true)?;
                    }
                }
            }
            for (index, rnti, spaces) in self.hashed(job, sites, rntis) {
                let trials = self.trials(job, sites[index].place);
                for (trial_index, trial) in
                    trials.filter(|(_, trial)| trial.ue_scrambled && trial.spaces & spaces != 0)
                {
                    push(index, trial_index, trial, Some(rnti), true)?;
                }
            }
            first_site += sites.len();
        }
        let decoder = if with_list { &self.thorough } else { &self.quick };
        let hits = if batch.is_empty() {
            Vec::new()
        } else {
            decoder.decode(&self.pool, &batch).map_err(Error::decoder)?
        };
        self.batch = batch;
        let guesses = hits.into_iter().map(|hit| {
            let (site, trial) = origins[hit.candidate];
            Guess { site, trial, rnti: hit.rnti, payload: hit.payload }
        });
        self.weigh(jobs, guesses.collect())
    }

    /// Under RNTI-dependent scrambling: each site of a job, RNTI and search space that go together.
    fn hashed(&self, job: &Job, sites: &[Site], rntis: &[u16]) -> Vec<(usize, u16, u64)> {
        let mut triples = Vec::new();
        if self.monitor.scrambling_id.is_none() {
            return triples;
        }
        let cces = self.monitor.layout().cces();
        let mut site_at = vec![[None; LEVELS.len()]; cces];
        let mut levels = BTreeSet::new();
        for (index, Site { place, .. }) in sites.iter().enumerate() {
            site_at[place.cce][place.level_index()] = Some(index);
            levels.insert(place.level_index());
        }
        let spaces = self.monitor.spaces.iter().enumerate();
        for (bit, space) in
            spaces.filter(|(bit, space)| job.spaces >> bit & 1 == 1 && space.kind == SearchSpace::Ue)
        {
            let Some(candidates) = space.candidates else {
                let rntis = rntis.iter().take(MAX_UNHASHED_RNTIS);
                triples.extend(
                    rntis.flat_map(|&rnti| (0..sites.len()).map(move |index| (index, rnti, 1 << bit))),
                );
                continue;
            };
            for &rnti in rntis {
                let hash = self.monitor.hash(space.kind, rnti, job.slot_in_frame);
                for &level in &levels {
                    let firsts = hash.first_cces(cces, 1 << level, candidates[level]);
                    triples.extend(firsts.filter_map(|cce| Some((site_at[cce][level]?, rnti, 1 << bit))));
                }
            }
        }
        triples
    }

    /// Finds payload and RNTI together, at the sites that can carry both.
    fn solve(&self, jobs: &mut [Job]) -> Result<(), Error> {
        let (n_id, mut guesses) = (self.monitor.scrambling_id.unwrap_or(0), Vec::new());
        for (site, Site { job, place, soft_bits }) in self.sites.iter().enumerate() {
            let (job, soft_bits) = (&jobs[*job], &self.pool[soft_bits.clone()]);
            let (capacity, mut order) = (job.occasion.capacity(*place), None);
            for (index, trial) in self.trials(job, *place) {
                if trial.ue_scrambled && capacity > trial.bits as f32 + evidence::RNTI_BITS + FIRM / 2.0 {
                    let order = order.get_or_insert_with(|| osd::Reliabilities::new(soft_bits, n_id));
                    let (payload, rnti) = osd::JointCode::get(trial.bits, soft_bits.len())?.decode(order);
                    guesses.push(Guess { site, trial: index, rnti, payload });
                }
            }
        }
        self.weigh(jobs, guesses)
    }

    /// Encodes the guesses again, and keeps those that the soft bits bear out.
    fn weigh(&self, jobs: &mut [Job], guesses: Vec<Guess>) -> Result<(), Error> {
        let message = |guess: &Guess| {
            let scrambling = self.scrambling(&self.monitor.trials[guess.trial], guess.rnti);
            Message::new(Channel::NrPdcch, guess.payload, self.sites[guess.site].soft_bits.len())
                .rnti(guess.rnti)
                .scrambling(scrambling)
        };
        let codewords = Encoder::new()
            .encode(&guesses.iter().map(message).collect::<Vec<_>>())
            .map_err(Error::decoder)?;
        for (guess, codeword) in guesses.iter().zip(codewords.iter()) {
            let Site { job, place, ref soft_bits } = self.sites[guess.site];
            let fit = evidence::fit(&self.pool[soft_bits.clone()], codeword.words());
            let job = &mut jobs[job];
            if let Some(finding) = Finding::judge(self.monitor, job, place, guess, fit, self.ues) {
                if finding.is_firm() {
                    job.take(place);
                }
                job.findings.push(finding);
            }
        }
        Ok(())
    }
}
