//! Chooses the candidates to decode.
//!
//! A busy 20 MHz subframe has some 3,000 pairs of place and size. Each pass decodes a few of them in
//! many subframes at once, and the CCEs of a DCI that is sure are left out of all later passes.

use pdcch::{Batch, Candidate, Channel, Decoder};

use super::Occasion;
use super::addressing::Place;
use super::finding::{Finding, Knowledge, without_overlaps};
use super::occupancy::Occupancy;
use crate::Error;
use crate::lte::phy::{CCE_BITS, ControlRegion};

const LEVELS: [usize; 4] = [1, 2, 4, 8];
/// The bits beyond its message that a candidate must be able to carry, to be tried at a size that
/// the cell is known to use and at any other.
const SPARE_BITS: [f32; 2] = [2.0, 16.0];

/// The sizes to try, as indices into those of the cell.
pub(super) struct Plan {
    /// The commonest first.
    pub usual: Vec<usize>,
    pub unusual: Vec<usize>,
    /// The most decodes at unusual sizes in a subframe.
    pub budget: usize,
}

/// The search of one control region.
struct Region<'a> {
    /// The index of its occasion.
    occasion: usize,
    subframe: usize,
    soft_bits: &'a [f32],
    /// Where its soft bits start in the pool.
    start: usize,
    occupancy: Occupancy,
    /// A bit for each CCE that a sure DCI has.
    explained: u128,
    findings: Vec<Finding>,
}

impl<'a> Region<'a> {
    fn new(occasion: usize, subframe: usize, region: &'a ControlRegion, start: usize) -> Self {
        let (soft_bits, occupancy) = (region.soft_bits(), Occupancy::new(&region.soft));
        Self { occasion, subframe, soft_bits, start, occupancy, explained: 0, findings: Vec::new() }
    }

    fn mask(place: Place) -> u128 {
        ((1 << place.level) - 1) << place.cce
    }

    fn is_open(&self, place: Place) -> bool {
        place.cces().end <= place.n_cce && self.explained & Self::mask(place) == 0
    }

    /// The open places of `level` whose first CCE is a multiple of `alignment` and of no larger level,
    /// each with the bits that it could carry.
    fn places(&self, alignment: usize, level: usize) -> impl Iterator<Item = (Place, f32)> {
        let (subframe, n_cce) = (self.subframe, self.soft_bits.len() / CCE_BITS);
        let (first, step) = if alignment == LEVELS[3] { (0, alignment) } else { (alignment, 2 * alignment) };
        let places = (first..n_cce).step_by(step).map(move |cce| Place { subframe, n_cce, cce, level });
        places
            .filter(|&place| self.is_open(place))
            .map(|place| (place, self.occupancy.capacity(place.cces())))
    }

    /// The highest level that can start at the first CCE of `place`.
    fn max_level(&self, place: Place) -> usize {
        let fits = |&level: &usize| place.cce.is_multiple_of(level) && self.is_open(Place { level, ..place });
        LEVELS.into_iter().rfind(fits).unwrap_or(0).max(place.level)
    }
}

/// One decode: a region, a place in it, and a size.
type Attempt = (usize, Place, usize);

/// The findings of each of `occasions`, in order of CCE.
pub(super) fn search(
    occasions: &[Occasion],
    plan: &Plan,
    knowledge: &Knowledge,
    decoder: &Decoder,
) -> Result<Vec<Vec<Finding>>, Error> {
    let mut search =
        Search { regions: Vec::new(), pool: Vec::new(), batch: Batch::new(), knowledge, decoder };
    for (index, occasion) in occasions.iter().enumerate() {
        for region in &occasion.regions {
            search.regions.push(Region::new(index, occasion.subframe, region, search.pool.len()));
            search.pool.extend_from_slice(region.soft_bits());
        }
    }
    search.try_usual_sizes(&plan.usual)?;
    search.try_unusual_sizes(&plan.unusual, plan.budget, occasions)?;

    // Where the CFI is in doubt, the region whose DCIs have more support wins.
    let mut best = vec![(f32::NEG_INFINITY, Vec::new()); occasions.len()];
    for region in search.regions {
        let findings = without_overlaps(region.findings, knowledge);
        let support = findings.iter().map(|finding| finding.score(knowledge).max(0.0)).sum::<f32>();
        if support > best[region.occasion].0 {
            best[region.occasion] = (support, findings);
        }
    }
    Ok(best.into_iter().map(|(_, findings)| findings).collect())
}

struct Search<'a> {
    regions: Vec<Region<'a>>,
    pool: Vec<f32>,
    batch: Batch,
    knowledge: &'a Knowledge<'a>,
    decoder: &'a Decoder,
}

/// The pairs of alignment and level, in the order of the search. A DCI starts at a multiple of its
/// level and decodes from its first CCEs if it is strong, so this order meets its start first.
fn steps() -> impl Iterator<Item = (usize, usize)> {
    let levels = |alignment| LEVELS.into_iter().filter(move |&level| level <= alignment);
    LEVELS.into_iter().rev().flat_map(move |alignment| levels(alignment).map(move |level| (alignment, level)))
}

impl Search<'_> {
    fn is_possible(&self, place: Place, capacity: f32, size: usize, spare_bits: f32) -> bool {
        let size = &self.knowledge.sizes[size];
        capacity >= size.code.k() as f32 + spare_bits && (!size.only_in_common_space || place.is_common())
    }

    fn try_usual_sizes(&mut self, sizes: &[usize]) -> Result<(), Error> {
        for (alignment, level) in steps() {
            let regions = self.regions.iter().enumerate();
            let mut places: Vec<_> = regions
                .flat_map(|(index, region)| region.places(alignment, level).map(move |p| (index, p)))
                .collect();
            for &size in sizes {
                places.retain(|&(region, (place, _))| self.regions[region].is_open(place));
                let possible = places
                    .iter()
                    .filter(|&&(_, (place, bits))| self.is_possible(place, bits, size, SPARE_BITS[0]));
                self.decode(
                    &possible.map(|&(region, (place, _))| (region, place, size)).collect::<Vec<_>>(),
                )?;
            }
        }
        Ok(())
    }

    /// Tries the sizes together, so that the best fit wins. Interference can leave more to try than the
    /// budget allows; then each subframe takes another share, and a size that recurs is soon found.
    fn try_unusual_sizes(
        &mut self,
        sizes: &[usize],
        budget: usize,
        occasions: &[Occasion],
    ) -> Result<(), Error> {
        let attempts_in = |this: &Self, index: usize, (alignment, level)| {
            let mut attempts = Vec::new();
            for (place, capacity) in this.regions[index].places(alignment, level) {
                let possible =
                    sizes.iter().filter(|&&size| this.is_possible(place, capacity, size, SPARE_BITS[1]));
                attempts.extend(possible.map(|&size| (index, place, size)));
            }
            attempts
        };
        let shares: Vec<usize> = (0..self.regions.len())
            .map(|index| {
                steps()
                    .map(|step| attempts_in(self, index, step).len())
                    .sum::<usize>()
                    .div_ceil(budget)
                    .max(1)
            })
            .collect();
        for step in steps() {
            let mut attempts = Vec::new();
            for (index, &shares) in shares.iter().enumerate() {
                let turn = occasions[self.regions[index].occasion].turn;
                let mine = |&(_, place, size): &Attempt| (turn + place.cce + size).is_multiple_of(shares);
                attempts.extend(attempts_in(self, index, step).into_iter().filter(mine));
            }
            self.decode(&attempts)?;
        }
        Ok(())
    }

    fn decode(&mut self, attempts: &[Attempt]) -> Result<(), Error> {
        if attempts.is_empty() {
            return Ok(());
        }
        self.batch.clear();
        for &(region, place, size) in attempts {
            let start = self.regions[region].start + place.cce * CCE_BITS;
            let soft_bits = start..start + place.level * CCE_BITS;
            let candidate = Candidate::new(Channel::LtePdcch, soft_bits, self.knowledge.sizes[size].bits);
            self.batch.push(candidate).map_err(Error::decoder)?;
        }
        for hit in self.decoder.decode(&self.pool, &self.batch).map_err(Error::decoder)? {
            let (region, place, size) = attempts[hit.candidate];
            let region = &mut self.regions[region];
            let tried = (size, place, region.max_level(place));
            if let Some(finding) =
                Finding::assess(&hit, tried, (region.soft_bits, &region.occupancy), self.knowledge)
            {
                if finding.is_sure(self.knowledge) {
                    region.explained |= Region::mask(finding.place);
                }
                region.findings.push(finding);
            }
        }
        Ok(())
    }
}
