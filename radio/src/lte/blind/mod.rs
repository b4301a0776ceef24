//! Finds the DCIs of a cell without being told their RNTIs or sizes.
//!
//! Every word has an RNTI under which its CRC passes, so the CRC decides nothing. A word's odds come
//! from its fit to the soft bits, the search space of its RNTI, its size, the words that overlap it,
//! and whether its RNTI comes again.

mod addressing;
mod evidence;
mod finding;
mod formats;
mod passes;
mod region;
mod rivals;

use std::collections::VecDeque;

use pdcch::Decoder;
use pdcch_crc::Payload;
use pdcch_dci::Dci;
use rayon::prelude::*;

use self::addressing::{Address, Place, Rules};
use self::finding::{Finding, Knowledge};
use self::formats::Size;
use self::passes::Plan;
pub(super) use self::region::Region;
use super::Config;
use super::phy::Carrier;
use crate::{
    Error, Rat, Record,
    dsp::{decibels, sort_falling},
    receiver::Setup,
    recurrence::Recurrence,
};

const DEFAULT_MIN_CONFIDENCE: f32 = 0.99;
/// Seconds for which a size stays usual after its last DCI.
const SIZE_MEMORY: f64 = 2.0;
/// The subframes that are searched first and alone, so that the rest know the cell's sizes.
const PRIMER: usize = 4;
/// The subframes in which every size is tried everywhere, and the decodes for unusual sizes in each later one.
const EXHAUSTIVE_SUBFRAMES: usize = 100;
const UNUSUAL_BUDGET: usize = 96;
/// Fewer subframes in a batch would leave most of the decoder's lanes empty.
const MIN_BATCH: usize = 8;
/// The doubtful words that are remembered, to tell a recurring RNTI from a recurring disturbance.
const REMEMBERED_DOUBTS: usize = 256;

/// A downlink subframe to search.
pub(super) struct Occasion {
    pub sfn: Option<u16>,
    pub subframe: usize,
    pub time: f64,
    /// Differs from one subframe to the next.
    pub turn: usize,
    /// The control region under each CFI that may have been sent, the likeliest first.
    pub regions: Vec<Region>,
}

/// A DCI with all that its record needs.
struct Verdict {
    sfn: Option<u16>,
    time: f64,
    finding: Finding,
    odds: f32,
}

/// How often a size has been seen lately.
#[derive(Clone, Copy, Default)]
struct Usage {
    count: usize,
    last_seen: f64,
}

pub(super) struct BlindSearch {
    pci: u16,
    rules: Rules,
    sizes: Vec<Size>,
    usage: Vec<Usage>,
    /// The RNTIs that need no proof.
    standing_rntis: Vec<u16>,
    min_odds: f32,
    decoder: Decoder,
    recurrence: Recurrence<Verdict>,
    doubts: VecDeque<(u16, Payload, Place)>,
    searched: usize,
    has_reported: bool,
}

/// Checks the keys of the blind search before there is a cell, on a carrier that stands in for one.
pub(super) fn check_config(carrier: &Carrier, config: &Config) -> Result<(), Error> {
    if config.payload_sizes.is_empty() && config.dci == Default::default() {
        return Ok(());
    }
    formats::sizes(carrier, config).map(drop)
}

impl BlindSearch {
    pub fn new(carrier: &Carrier, setup: &Setup, config: &Config) -> Result<Self, Error> {
        let carrier_indicator = serde_json::json!(config.dci)["cif_presence"] == true;
        let rules = Rules { tdd: carrier.tdd.is_some(), carrier_indicator };
        let sizes = formats::sizes(carrier, config)?;
        let confidence = config.min_confidence.unwrap_or(DEFAULT_MIN_CONFIDENCE);
        Ok(Self {
            pci: carrier.pci,
            rules,
            usage: vec![Usage::default(); sizes.len()],
            sizes,
            standing_rntis: rules.standing_rntis().chain(setup.rntis.iter().copied()).collect(),
            min_odds: confidence / (1.0 - confidence),
            decoder: setup.decoder.clone().min_confidence(0.0),
            recurrence: Recurrence::new(),
            doubts: VecDeque::new(),
            searched: 0,
            has_reported: false,
        })
    }

    pub fn held_since(&self) -> Option<f64> {
        self.recurrence.held_since()
    }

    pub fn has_reported(&self) -> bool {
        self.has_reported
    }

    /// Searches `occasions`, which are in order of time, and adds the DCIs that are now believed to `records`.
    pub fn run(&mut self, occasions: &[Occasion], records: &mut Vec<Record>) -> Result<(), Error> {
        let (primer, rest) = occasions.split_at(PRIMER.saturating_sub(self.searched).min(occasions.len()));
        for occasions in [primer, rest] {
            let Some(first) = occasions.first() else { continue };
            self.recurrence.expire(first.time);
            let findings = self.search(occasions, first.time)?;
            let verdicts = self.decide(occasions, findings);
            for verdict in &verdicts {
                let usage = &mut self.usage[verdict.finding.size];
                *usage = Usage { count: usage.count + 1, last_seen: usage.last_seen.max(verdict.time) };
            }
            self.searched += occasions.len();
            self.has_reported |= !verdicts.is_empty();
            records.par_extend(verdicts.par_iter().with_min_len(64).map(|verdict| self.record(verdict)));
        }
        Ok(())
    }

    fn knowledge(&self) -> Knowledge<'_> {
        // A size counts for what it was expected to, until a few DCIs have shown it.
        let weights = self
            .sizes
            .iter()
            .zip(&self.usage)
            .map(|(size, usage)| 8.0 * size.prior + usage.count.min(8) as f32);
        let total: f32 = weights.clone().sum();
        Knowledge {
            rules: self.rules,
            sizes: &self.sizes,
            size_shares: weights.map(|weight| weight / total).collect(),
            rntis: self.standing_rntis.iter().copied().chain(self.recurrence.trusted()).collect(),
        }
    }

    fn search(&mut self, occasions: &[Occasion], now: f64) -> Result<Vec<Vec<Finding>>, Error> {
        self.usage
            .iter_mut()
            .filter(|usage| now - usage.last_seen > SIZE_MEMORY)
            .for_each(|usage| usage.count = 0);
        let (mut usual, unusual): (Vec<_>, _) =
            (0..self.sizes.len()).partition(|&size| self.sizes[size].expected || self.usage[size].count > 0);
        sort_falling(&mut usual, |&size| self.usage[size].count as f64);
        let budget = if self.searched < EXHAUSTIVE_SUBFRAMES { usize::MAX } else { UNUSUAL_BUDGET };
        let (plan, knowledge) = (Plan { usual, unusual, budget }, self.knowledge());

        // The other half of the threads demodulate.
        let threads = rayon::current_num_threads().div_ceil(2);
        let batches = occasions.par_chunks(occasions.len().div_ceil(threads).max(MIN_BATCH));
        let found: Result<Vec<_>, _> =
            batches.map(|occasions| passes::search(occasions, &plan, &knowledge, &self.decoder)).collect();
        Ok(found?.into_iter().flatten().collect())
    }

    /// Accepts the findings that are likely enough, with the earlier ones that they confirm.
    fn decide(&mut self, occasions: &[Occasion], findings: Vec<Vec<Finding>>) -> Vec<Verdict> {
        let verdicts = occasions.iter().zip(findings).flat_map(|(&Occasion { sfn, time, .. }, findings)| {
            findings.into_iter().map(move |finding| Verdict {
                sfn,
                time,
                odds: finding.odds_alone(),
                finding,
            })
        });
        let (strong, weak): (Vec<_>, Vec<_>) = verdicts.partition(|verdict| verdict.odds >= self.min_odds);
        let mut accepted = Vec::new();
        for verdict in strong {
            self.recurrence.offer(verdict.finding.rnti, verdict.time, 1.0, verdict, &mut accepted);
        }

        // The strong ones have made their RNTIs known, which tells for the weak ones.
        let knowledge = self.knowledge();
        let judge = |verdict: Verdict| {
            let odds = verdict.finding.odds_if_known(&knowledge);
            // Log-odds add up: this is its part of the way that a new RNTI has to go.
            let part = odds.log2() / (odds / verdict.odds * self.min_odds).log2();
            let part = if knowledge.rntis.contains(verdict.finding.rnti) { 1.0 } else { part };
            (odds >= self.min_odds).then_some((part, Verdict { odds, ..verdict }))
        };
        let weak: Vec<_> = weak.into_iter().filter_map(judge).collect();
        for (part, verdict) in weak {
            let is_repeat = part < 1.0 && self.is_repeated_doubt(&verdict.finding);
            let part = if is_repeat { 0.0 } else { part };
            self.recurrence.offer(verdict.finding.rnti, verdict.time, part, verdict, &mut accepted);
        }
        accepted
    }

    /// A neighbour's periodic signal gives the same false word in the same place again and again.
    fn is_repeated_doubt(&mut self, finding: &Finding) -> bool {
        let doubt = (finding.rnti, finding.payload, finding.place);
        let is_repeat = self.doubts.contains(&doubt);
        self.doubts.truncate(REMEMBERED_DOUBTS);
        self.doubts.push_front(doubt);
        is_repeat
    }

    fn record(&self, &Verdict { sfn, time, ref finding, odds }: &Verdict) -> Record {
        let Finding { place, rnti, ref payload, address, .. } = *finding;
        let record = Record {
            sfn,
            subframe: Some(place.subframe as u8),
            time,
            rnti_type: address.rnti_type(),
            format: "unknown",
            aggregation_level: place.level as u8,
            cce: place.cce as u16,
            snr_db: decibels(finding.snr),
            confidence: odds / (1.0 + odds),
            ..Record::new(Rat::Lte, self.pci, rnti, *payload)
        };
        let readings = best_readings(&self.sizes[finding.size], payload, address);
        let Some((dci, others)) = readings.split_first() else { return record };
        let rnti_type = dci.layout().rnti_type().unwrap_or(record.rnti_type);
        let other_formats = others.iter().map(|other| other.format().name()).collect();
        Record { rnti_type, other_formats, ..record }.with_dci(dci)
    }
}

/// One reading for each format that fits, the likeliest first. Those with clean padding rule out the rest.
fn best_readings<'a>(size: &'a Size, payload: &'a Payload, address: Address) -> Vec<Dci<'a>> {
    let mut readings: Vec<Dci> = Vec::new();
    let mut any_clean = false;
    for dci in size.read(payload, address) {
        let is_clean = dci.has_clean_filler();
        if is_clean && !std::mem::replace(&mut any_clean, true) {
            readings.clear();
        }
        if is_clean == any_clean && readings.iter().all(|other| other.format() != dci.format()) {
            readings.push(dci);
        }
    }
    readings
}
