//! Turns a decoded word into the odds that it was sent.

use pdcch::{Hit, RntiSet};
use pdcch_crc::{DciCrc, Payload};

use super::addressing::{Address, Place, Rules};
use super::evidence::{Fit, Margins, is_flawless};
use super::formats::Size;
use super::occupancy::Occupancy;
use crate::lte::phy::{CCE_BITS, sign};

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
    /// Judges a word that was decoded at `tried`, whose first CCE can also begin levels up to `max_level`.
    /// `soft_bits` are the whole control region's.
    pub fn assess(
        hit: &Hit,
        (size, tried, max_level): (usize, Place, usize),
        (soft_bits, occupancy): (&[f32], &Occupancy),
        knowledge: &Knowledge,
    ) -> Option<Self> {
        let &Hit { rnti, payload, .. } = hit;
        let format = &knowledge.sizes[size];
        let places = [1, 2, 4, 8].map(|level| Place { level, ..tried });
        let places = &places[..=max_level.ilog2() as usize];
        let address = |place: &Place| {
            let address = knowledge.rules.address(rnti, *place, &payload)?;
            (!format.has_formats() || format.read(&payload, address).next().is_some()).then_some(address)
        };
        places.iter().find_map(address)?;

        let message: Vec<bool> = DciCrc::Lte.attach(&payload, rnti).ok()?.bits().collect();
        let codeword = format.code.encode(&message).ok()?;
        let soft_bits = &soft_bits[tried.cce * CCE_BITS..];
        let mut agreements = Vec::with_capacity(max_level * CCE_BITS);

        // A DCI also decodes from its first CCEs alone, so its level is the one that it explains best.
        let (mut best, mut most) = (None, f32::NEG_INFINITY);
        for place in places {
            while agreements.len() < place.level * CCE_BITS {
                let values = &soft_bits[agreements.len()..place.level * CCE_BITS];
                let bits = &codeword[agreements.len() % codeword.len()..];
                agreements.extend(values.iter().zip(bits).map(|(value, &bit)| value * sign(bit)));
            }
            let fit = Fit::new(&agreements, occupancy.moments(place.cces()));
            let evidence = fit.evidence(&agreements);
            if evidence < most && place.level > tried.level {
                break;
            }
            most = most.max(evidence);
            if best.is_none_or(|(_, _, _, best)| evidence > LEVEL_GAIN * best) {
                best = address(place).map(|address| (*place, address, fit, evidence)).or(best);
            }
        }
        let (place, address, fit, evidence) =
            best.filter(|&(.., evidence)| LEVEL_GAIN * evidence + MISPLACED > most)?;

        let is_clean =
            !format.has_formats() || format.read(&payload, address).any(|dci| dci.has_clean_filler());
        let support = evidence - message.len() as f32
            + (knowledge.size_shares[size] * address.selectivity).log2()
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
            let margins = Margins::new(fit, agreements, format.code.circular_buffer());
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
    findings.sort_by(|a, b| b.score(knowledge).total_cmp(&a.score(knowledge)));
    let mut kept: Vec<Finding> = Vec::new();
    for finding in findings {
        let cces = finding.place.cces();
        match kept.iter_mut().find(|other| other.place.cce < cces.end && cces.start < other.place.cces().end)
        {
            None => kept.push(finding),
            Some(better) if (better.rnti, better.payload) == (finding.rnti, finding.payload) => {}
            Some(better) => better.competitors += (finding.score(knowledge) - better.score(knowledge)).exp2(),
        }
    }
    kept.sort_by_key(|finding| finding.place.cce);
    kept
}
