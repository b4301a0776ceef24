//! One UE's candidates in one slot: TS 38.213 10.1 and TS 36.213 9.1.1.

use super::region::Region;
use super::{Cell, Occasion, SearchSpaceSet, UeConfig};
use crate::{Error, Scrambling, lte, nr};

/// Blind decodes and non-overlapped CCEs in a slot, by μ: TS 38.213 Tables 10.1-2 and 10.1-3.
const LIMITS: [(usize, usize); 4] = [(44, 56), (36, 56), (22, 48), (20, 32)];

/// A candidate that a UE tries, at one payload size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlindDecode {
    /// The ID of the first search space that has it.
    pub search_space: usize,
    /// The aggregation level.
    pub aggregation_level: usize,
    /// The first CCE.
    pub cce: usize,
    /// The payload size.
    pub payload_bits: usize,
    /// The scrambling.
    pub scrambling: Scrambling,
}

impl BlindDecode {
    /// What makes two candidates of an occasion the same work.
    pub(super) fn work(&self) -> (usize, usize, usize, Scrambling) {
        (self.cce, self.aggregation_level, self.payload_bits, self.scrambling)
    }
}

impl Cell {
    /// What a UE tries in an occasion: common search spaces first, each candidate once, and without the
    /// search spaces that its limits make it drop in this slot.
    pub fn blind_decodes(&self, occasion: Occasion, rnti: u16) -> Result<Vec<BlindDecode>, Error> {
        let mut monitor = Monitor::default();
        Ok(monitor.blind_decodes(self.region(occasion)?, rnti, self.ue(rnti)?, None).collect())
    }
}

/// Memory for working out candidates, reused from UE to UE.
#[derive(Default)]
pub(super) struct Monitor {
    /// Of the whole slot.
    decodes: Vec<(Occasion, BlindDecode)>,
    /// A number for each of `decodes`, equal where they are the same work.
    keys: Vec<u32>,
    covered: Vec<(Occasion, CceSet)>,
}

impl Monitor {
    /// With `only`, just those of this level and payload size.
    pub(super) fn blind_decodes(
        &mut self,
        region: Region<'_>,
        rnti: u16,
        config: &UeConfig,
        only: Option<(usize, usize)>,
    ) -> impl Iterator<Item = BlindDecode> + use<'_> {
        let limits = region.cell.numerology.map(|mu| config.limits.unwrap_or(LIMITS[mu]));
        let is_wanted = move |level, size| only.is_none_or(|only| only == (level, size));
        // The other candidates matter only if they can make the UE drop a search space.
        let must_count = limits.is_some_and(|limits| config.may_exceed(limits));
        self.decodes.clear();
        self.keys.clear();
        self.covered.clear();
        for set in config.sets() {
            let allocated = self.decodes.len();
            for symbol in set.timing.symbols_in(region.occasion.slot) {
                let (region, own) = (region.beside(set.coreset, symbol), (!set.common).then_some(rnti));
                for (level, count) in
                    set.levels().filter(|&(level, _)| must_count || only.is_none_or(|only| only.0 == level))
                {
                    for cce in first_cces(region, own, level, count) {
                        let scrambling = region.scrambling(cce, own);
                        for &payload_bits in set.sizes.iter().filter(|&&size| region.holds(size, level)) {
                            let decode = BlindDecode {
                                search_space: set.id,
                                aggregation_level: level,
                                cce,
                                payload_bits,
                                scrambling,
                            };
                            self.add(region.occasion, decode, own.is_some() && region.scrambles_by_rnti());
                        }
                    }
                }
            }
            let cces = self.covered.iter().map(|(_, cces)| cces.len()).sum::<usize>();
            if !set.common
                && limits.is_some_and(|(decodes, max_cces)| self.decodes.len() > decodes || cces > max_cces)
            {
                self.decodes.truncate(allocated);
                break;
            }
        }
        let wanted = region.occasion;
        let decodes =
            self.decodes.iter().filter(move |(occasion, _)| *occasion == wanted).map(|&(_, decode)| decode);
        decodes.filter(move |decode| is_wanted(decode.aggregation_level, decode.payload_bits))
    }

    fn add(&mut self, occasion: Occasion, decode: BlindDecode, own_scrambling: bool) {
        let BlindDecode { aggregation_level: level, cce, payload_bits, .. } = decode;
        // The middle of a candidate tells both its level and its first CCE.
        let place = (occasion.coreset.unwrap_or(0) << 4 | occasion.symbol) << 9 | (2 * cce + level);
        let key = ((place << 8 | payload_bits) << 1 | usize::from(own_scrambling)) as u32;
        if self.keys.contains(&key) {
            return;
        }
        self.keys.push(key);
        self.decodes.push((occasion, decode));
        if self.covered.iter().all(|(known, _)| *known != occasion) {
            self.covered.push((occasion, CceSet::default()));
        }
        self.covered
            .iter_mut()
            .filter(|(known, _)| *known == occasion)
            .for_each(|(_, cces)| cces.insert(cce, level));
    }
}

/// Whether `set` has this candidate, be it only as the second of the UE's search spaces to name it.
pub(super) fn has_candidate(
    set: &SearchSpaceSet,
    region: Region<'_>,
    rnti: u16,
    decode: &BlindDecode,
) -> bool {
    let (cce, level, payload_bits, scrambling) = decode.work();
    let own = (!set.common).then_some(rnti);
    set.is_monitored_in(region.occasion)
        && set.sizes.contains(&payload_bits)
        && region.scrambling(cce, own) == scrambling
        && set
            .levels()
            .any(|at| at.0 == level && first_cces(region, own, level, at.1).any(|first| first == cce))
}

/// The first CCEs of `count` candidates: of a UE-specific search space if there is an `rnti`.
pub(super) fn first_cces(
    region: Region<'_>,
    rnti: Option<u16>,
    level: usize,
    count: usize,
) -> impl Iterator<Item = usize> + use<> {
    let (cces, slot) = (region.cces(), region.cell.slot_in_frame(region.occasion.slot));
    let in_nr = region.occasion.coreset.map(|id| {
        let space =
            rnti.map_or(nr::SearchSpace::common(), |rnti| nr::SearchSpace::ue_specific(id, rnti, slot));
        space.first_cces(cces, level, count)
    });
    let in_lte = in_nr.is_none().then(|| {
        rnti.map_or(lte::SearchSpace::common(), |rnti| lte::SearchSpace::ue_specific(rnti, slot))
            .first_cces(cces, level)
    });
    in_nr.into_iter().flatten().chain(in_lte.into_iter().flatten())
}

/// CCEs of one occasion. Candidates start at a multiple of their level, so none straddles two words.
#[derive(Clone, Copy, Default)]
pub(super) struct CceSet([u64; 3]);

impl CceSet {
    fn mask(first_cce: usize, level: usize) -> u64 {
        ((1 << level) - 1) << (first_cce % 64)
    }

    pub(super) fn insert(&mut self, first_cce: usize, level: usize) {
        self.0[first_cce / 64] |= Self::mask(first_cce, level);
    }

    pub(super) fn overlaps(&self, first_cce: usize, level: usize) -> bool {
        self.0[first_cce / 64] & Self::mask(first_cce, level) != 0
    }

    fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}
