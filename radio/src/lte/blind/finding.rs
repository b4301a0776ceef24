//! Turns a decoded word into the odds that it was sent.

use pdcch::{Codeword, Hit, RntiSet};
use pdcch_crc::Payload;

use super::addressing::{Address, LEVELS, Place, Rules};
use super::evidence::{Fit, agree, is_flawless};
use super::formats::Size;
use super::region::Region;
use super::rivals::Margins;
use crate::dsp::{sort_falling, sort_rising};
use crate::lte::phy::CCE_BITS;

/// The bits of a codeword at the highest level. Those of the others are its start.
pub(super) const MAX_CODED_BITS: usize = 8 * CCE_BITS;
/// In bits: the prior odds against a candidate. Most subframes have far fewer DCIs than places that
/// hold noise, interference or another DCI.
const SCEPTICISM: f32 = 8.0;
/// The part of a cell's DCIs that is taken to go to RNTIs not seen before.
const NEW_RNTI_SHARE: f32 = 1.0 / 16.0;
/// In bits: the cost of padding that is not zero, which a later release may have given a use.
const UNCLEAN_FILLER: f32 = 10.0;
/// In bits: a word that fits a level where its RNTI cannot be by this much better is misread.
const MISPLACED: f32 = 16.0;
/// Twice the CCEs should about double the evidence. Empty ones change it a little either way.
const LEVEL_GAIN: f32 = 1.2;
/// Odds at which a DCI's CCEs are searched no further.
const SURE: f32 = 1000.0;
/// Rivals with less likelihood than this, over the word's own, are looked into no further.
const NEGLIGIBLE: f32 = 5e-5;
/// RNTIs that differ only within this many adjacent bits can be mistaken for each other.
const CONFUSABLE_SPAN: u32 = 6;

/// What is known of a cell's DCIs before a batch is searched.
pub(super) struct Knowledge<'a> {
    pub rules: Rules,
    pub sizes: &'a [Size],
    /// Each size's share of the DCIs.
    pub size_shares: Vec<f32>,
    pub rntis: RntiSet,
}

impl Knowledge<'_> {
    /// How much likelier a known RNTI is than one of all 2¹⁶.
    fn known_rnti_factor(&self) -> f32 {
        65536.0 / self.rntis.len() as f32
    }
}

/// A decoded word whose RNTI and format can be where it was found.
pub(super) struct Word {
    /// The index of its size.
    size: usize,
    tried: Place,
    pub rnti: u16,
    pub payload: Payload,
    /// The levels that can start at its first CCE.
    levels: usize,
    /// By level: its address, if it can be there, and whether its padding is clean.
    addresses: [Option<(Address, bool)>; LEVELS.len()],
}

impl Word {
    /// For a `hit` at `tried`, whose first CCE can also begin levels up to `max_level`.
    pub fn new(
        hit: &Hit,
        size: usize,
        tried: Place,
        max_level: usize,
        knowledge: &Knowledge,
    ) -> Option<Self> {
        let &Hit { rnti, payload, .. } = hit;
        let levels = max_level.ilog2() as usize + 1;
        let mut addresses = [None; LEVELS.len()];
        for (slot, &level) in addresses.iter_mut().zip(&LEVELS[..levels]) {
            let address = knowledge.rules.address(rnti, Place { level, ..tried }, &payload);
            *slot = address
                .and_then(|address| Some((address, knowledge.sizes[size].reads_cleanly(&payload, address)?)));
        }
        addresses.iter().any(Option::is_some).then_some(Self {
            size,
            tried,
            rnti,
            payload,
            levels,
            addresses,
        })
    }
}

/// A word that may be a DCI.
#[derive(Clone, Debug)]
pub(super) struct Finding {
    pub place: Place,
    /// The index of its size.
    pub size: usize,
    pub rnti: u16,
    pub payload: Payload,
    pub address: Address,
    pub snr: f32,
    /// In bits: its odds against there being no DCI, were its RNTI as likely as any.
    support: f32,
    /// Kept only if its rivals are not negligible.
    margins: Option<Margins>,
    /// The likelihood of other words on the same CCEs over its own, or a bound on that.
    rivals: f32,
    /// The odds of the findings that overlap it over its own.
    competitors: f32,
}

impl Finding {
    /// Judges a `word` by its `codeword` of `MAX_CODED_BITS`.
    pub fn assess(word: &Word, codeword: Codeword, region: &Region, knowledge: &Knowledge) -> Option<Self> {
        let &Word { size, tried, rnti, payload, .. } = word;
        let code = &knowledge.sizes[size].code;
        let mut bytes = [[0; 8]; MAX_CODED_BITS / 64];
        bytes.iter_mut().zip(codeword.words()).for_each(|(bytes, word)| *bytes = word.to_le_bytes());
        let soft_bits = &region.soft_bits[tried.cce * CCE_BITS..];
        let (mut agreements, mut agreement, mut done) = ([0.0; MAX_CODED_BITS], 0.0, 0);

        // A DCI also decodes from its first CCEs alone, so its level is the one that it explains best.
        let (mut best, mut most) = (None, f32::NEG_INFINITY);
        for (&level, address) in LEVELS.iter().zip(&word.addresses[..word.levels]) {
            let (place, end) = (Place { level, ..tried }, level * CCE_BITS);
            agreement +=
                agree(&soft_bits[done..end], &bytes.as_flattened()[done / 8..], &mut agreements[done..]);
            done = end;
            let fit = Fit::new(agreement, region.moments(place.cces()));
            let evidence = fit.evidence(&agreements[..end]);
            if evidence < most && level > tried.level {
                break;
            }
            most = most.max(evidence);
            if best.is_none_or(|(_, _, _, best)| evidence > LEVEL_GAIN * best) {
                best = address.map(|address| (place, address, fit, evidence)).or(best);
            }
        }
        let (place, (address, is_clean), fit, evidence) =
            best.filter(|&(.., evidence)| LEVEL_GAIN * evidence + MISPLACED > most)?;

        let support = evidence - code.k() as f32 + (knowledge.size_shares[size] * address.selectivity).log2()
            - SCEPTICISM
            - if is_clean { 0.0 } else { UNCLEAN_FILLER };
        if support + knowledge.known_rnti_factor().log2() < 0.0 {
            return None;
        }

        let mut finding = Self {
            place,
            size,
            rnti,
            payload,
            address,
            snr: fit.snr,
            support,
            margins: None,
            rivals: 0.0,
            competitors: 0.0,
        };
        let agreements = &agreements[..place.level * CCE_BITS];
        if !is_flawless(evidence, agreements.len()) {
            let margins = Margins::new(fit, agreements, code.circular_buffer());
            let bound = margins.rivals_at_most();
            finding.rivals = if bound < NEGLIGIBLE { bound } else { bound.min(margins.rivals()) };
            finding.margins = (finding.rivals >= NEGLIGIBLE).then_some(margins);
        }
        Some(finding)
    }

    fn odds_with(&self, rnti_factor: f32, other_rntis: f32) -> f32 {
        let misread = self.rivals / self.address.selectivity;
        (((-self.support).exp2() + misread) / rnti_factor + other_rntis + self.competitors).max(1e-12).recip()
    }

    /// The odds that it was sent, if nothing else speaks for its RNTI.
    pub fn odds_alone(&self) -> f32 {
        self.odds_with(NEW_RNTI_SHARE, 0.0)
    }

    /// The odds that it was sent, if its RNTI is in use.
    pub fn odds_if_known(&self, knowledge: &Knowledge) -> f32 {
        let other_rntis =
            self.margins.as_ref().map_or(0.0, |margins| self.confusable_rntis(margins, knowledge));
        self.odds_with(knowledge.known_rnti_factor(), other_rntis)
    }

    /// Cells hand out RNTIs in sequence, so an error within the CRC can give another one that is in use.
    fn confusable_rntis(&self, margins: &Margins, knowledge: &Knowledge) -> f32 {
        let mut total = 0.0;
        for pattern in (1_u16..1 << CONFUSABLE_SPAN).step_by(2) {
            for shift in 0..pattern.leading_zeros() + 1 {
                let other = self.rnti ^ pattern << shift;
                if knowledge.rntis.contains(other)
                    && knowledge.rules.address(other, self.place, &self.payload).is_some()
                {
                    total += margins.rival_rnti(pattern << shift);
                }
            }
        }
        total
    }

    pub fn is_sure(&self, knowledge: &Knowledge) -> bool {
        let odds = if knowledge.rntis.contains(self.rnti) {
            self.odds_if_known(knowledge)
        } else {
            self.odds_alone()
        };
        odds > SURE
    }

    /// In bits: its odds against there being no DCI.
    pub fn score(&self, knowledge: &Knowledge) -> f32 {
        let known = knowledge.rntis.contains(self.rnti);
        self.support + if known { knowledge.known_rnti_factor() } else { NEW_RNTI_SHARE }.log2()
    }
}

/// Keeps the best of findings that share a CCE. It loses confidence by what the others have.
pub(super) fn without_overlaps(mut findings: Vec<Finding>, knowledge: &Knowledge) -> Vec<Finding> {
    sort_falling(&mut findings, |finding| finding.score(knowledge));
    let mut kept: Vec<Finding> = Vec::with_capacity(findings.len());
    for finding in findings {
        let cces = finding.place.cces();
        match kept.iter_mut().find(|other| other.place.cce < cces.end && cces.start < other.place.cces().end)
        {
            None => kept.push(finding),
            Some(better) if (better.rnti, better.payload) == (finding.rnti, finding.payload) => {}
            Some(better) => better.competitors += (finding.score(knowledge) - better.score(knowledge)).exp2(),
        }
    }
    sort_rising(&mut kept, |finding| finding.place.cce as f64);
    kept
}
