//! Chooses the candidates to decode.
//!
//! A busy 20 MHz subframe has some 3,000 pairs of place and size. Each pass decodes a few of them in
//! many subframes at once, and the CCEs of a DCI that is sure are left out of all later passes.

use pdcch::{Batch, Candidate, Channel, Decoder, Encoder, Message};

use super::addressing::{LEVELS, Place};
use super::finding::{Finding, Knowledge, MAX_CODED_BITS, Word, without_overlaps};
use super::{Occasion, Region};
use crate::Error;
use crate::lte::phy::CCE_BITS;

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
struct Progress<'a> {
    /// The index of its occasion.
    occasion: usize,
    subframe: usize,
    region: &'a Region,
    /// A bit for each CCE that a sure DCI has.
    explained: u128,
    findings: Vec<Finding>,
}

impl Progress<'_> {
    fn mask(place: Place) -> u128 {
        ((1 << place.level) - 1) << place.cce
    }

    fn is_open(&self, place: Place) -> bool {
        place.cces().end <= place.n_cce && self.explained & Self::mask(place) == 0
    }

    /// The open places of `level` whose first CCE is a multiple of `alignment` and of no larger level,
    /// each with the bits that it could carry.
    fn places(&self, alignment: usize, level: usize) -> impl Iterator<Item = (Place, f32)> {
        let (subframe, n_cce) = (self.subframe, self.region.n_cce());
        let (first, step) = if alignment == LEVELS[3] { (0, alignment) } else { (alignment, 2 * alignment) };
        let places = (first..n_cce).step_by(step).map(move |cce| Place { subframe, n_cce, cce, level });
        places.filter(|&place| self.is_open(place)).map(|place| (place, self.region.capacity(place)))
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
    let mut regions = Vec::new();
    for (occasion, &Occasion { subframe, regions: ref each, .. }) in occasions.iter().enumerate() {
        regions.extend(each.iter().map(|region| Progress {
            occasion,
            subframe,
            region,
            explained: 0,
            findings: Vec::new(),
        }));
    }
    let mut search = Search { regions, pool: Vec::new(), batch: Batch::new(), knowledge, decoder };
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
    regions: Vec<Progress<'a>>,
    /// The soft bits of the batch.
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

    /// The open places of a step that could carry the smallest of `sizes`, with their regions and capacities.
    fn places(
        &self,
        (alignment, level): (usize, usize),
        sizes: &[usize],
        spare_bits: f32,
    ) -> Vec<(usize, Place, f32)> {
        let fewest = sizes
            .iter()
            .map(|&size| self.knowledge.sizes[size].code.k() as f32)
            .fold(f32::INFINITY, f32::min);
        let mut places = Vec::new();
        for (index, region) in self.regions.iter().enumerate() {
            let roomy =
                region.places(alignment, level).filter(|&(_, capacity)| capacity >= fewest + spare_bits);
            places.extend(roomy.map(|(place, capacity)| (index, place, capacity)));
        }
        places
    }

    fn try_usual_sizes(&mut self, sizes: &[usize]) -> Result<(), Error> {
        let mut attempts = Vec::new();
        for step in steps() {
            let mut places = self.places(step, sizes, SPARE_BITS[0]);
            for &size in sizes {
                places.retain(|&(region, place, _)| self.regions[region].is_open(place));
                let possible = places
                    .iter()
                    .filter(|&&(_, place, bits)| self.is_possible(place, bits, size, SPARE_BITS[0]));
                attempts.clear();
                attempts.extend(possible.map(|&(region, place, _)| (region, place, size)));
                self.decode(&attempts)?;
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
        let (mut attempts, mut counts) = (Vec::new(), vec![0_usize; self.regions.len()]);
        for (region, place, capacity) in steps().flat_map(|step| self.places(step, sizes, SPARE_BITS[1])) {
            for &size in sizes.iter().filter(|&&size| self.is_possible(place, capacity, size, SPARE_BITS[1]))
            {
                attempts.push((region, place, size));
                counts[region] += 1;
            }
        }
        attempts.retain(|&(region, place, size)| {
            let turn = occasions[self.regions[region].occasion].turn;
            (turn + place.cce + size).is_multiple_of(counts[region].div_ceil(budget))
        });
        self.decode(&attempts)
    }

    fn decode(&mut self, attempts: &[Attempt]) -> Result<(), Error> {
        if attempts.is_empty() {
            return Ok(());
        }
        self.batch.clear();
        self.pool.clear();
        for attempts in attempts.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let ((region, place, _), start) = (attempts[0], self.pool.len());
            let soft_bits = &self.regions[region].region.soft_bits[place.cce * CCE_BITS..];
            self.pool.extend_from_slice(&soft_bits[..place.level * CCE_BITS]);
            for &(.., size) in attempts {
                let candidate = Candidate::new(
                    Channel::LtePdcch,
                    start..self.pool.len(),
                    self.knowledge.sizes[size].bits,
                );
                self.batch.push(candidate).map_err(Error::decoder)?;
            }
        }

        let (mut words, mut messages) = (Vec::new(), Vec::new());
        for hit in self.decoder.decode(&self.pool, &self.batch).map_err(Error::decoder)? {
            let (region, place, size) = attempts[hit.candidate];
            if let Some(word) =
                Word::new(&hit, size, place, self.regions[region].max_level(place), self.knowledge)
            {
                messages.push(Message::new(Channel::LtePdcch, word.payload, MAX_CODED_BITS).rnti(word.rnti));
                words.push((region, word));
            }
        }
        let codewords = Encoder::new().encode(&messages).map_err(Error::decoder)?;
        for ((region, word), codeword) in words.iter().zip(codewords.iter()) {
            let progress = &mut self.regions[*region];
            if let Some(finding) = Finding::assess(word, codeword, progress.region, self.knowledge) {
                if finding.is_sure(self.knowledge) {
                    progress.explained |= Progress::mask(finding.place);
                }
                progress.findings.push(finding);
            }
        }
        Ok(())
    }
}
