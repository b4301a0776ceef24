//! From an occasion's soft bits to each UE's DCIs.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use pdcch_dci::{Dci, Layout};
use pdcch_kernels::{Finding, for_each_task};

use super::monitoring::{Monitor, first_cces};
use super::region::Region;
use super::{BlindDecode, Cell, Occasion, UeConfig};
use crate::evidence::Weighed;
use crate::{Batch, Candidate, Decoder, Error, Payload, Scrambling, SoftBit};

/// Up to here, the UEs' own candidates are fewer than all places in a large CORESET.
const FEW_UES: usize = 8;
/// UEs that share no decodes are taken in pieces that fill the lanes and stay in the cache.
const UES_PER_BATCH: usize = 128;

/// A DCI that a UE has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Delivery {
    /// The UE.
    pub rnti: u16,
    /// Where it found the DCI.
    pub candidate: BlindDecode,
    /// The payload.
    pub payload: Payload,
    /// As [`Hit::confidence`](crate::Hit::confidence).
    pub confidence: f64,
    /// The UE found the same payload on an overlapping candidate that fits better. A DCI can also decode
    /// at another level from the same first CCE.
    pub duplicate: bool,
    layout: Option<Layout>,
    /// In bits.
    evidence: f32,
}

impl Delivery {
    /// The fields, if the search space was given a [`format`](super::SearchSpaceSet::format) that the
    /// payload has.
    pub fn fields(&self) -> Option<Dci<'_>> {
        self.layout.as_ref()?.split(&self.payload).ok()
    }

    fn is_echo_of(&self, other: &Self) -> bool {
        let cces = |Self { candidate, .. }: &Self| candidate.cce..candidate.cce + candidate.aggregation_level;
        let overlap = cces(self).start < cces(other).end && cces(other).start < cces(self).end;
        let rank = |delivery: &Self| {
            (delivery.evidence, delivery.candidate.aggregation_level, delivery.candidate.search_space)
        };
        overlap && self.payload == other.payload && rank(self) < rank(other)
    }
}

impl Cell {
    /// What each UE finds when all receive the same `soft_bits`, those of the whole occasion (see
    /// [`grid_bits`](Self::grid_bits)) and still scrambled.
    ///
    /// The result is that of decoding each UE's [`blind_decodes`](Self::blind_decodes) on their own, in the
    /// order of RNTI, CCE, level and size.
    pub fn decode<B: SoftBit>(&self, occasion: Occasion, soft_bits: &[B]) -> Result<Vec<Delivery>, Error> {
        let region = self.region(occasion)?;
        region.check_grid(soft_bits)?;
        let by_rnti = |common: bool| !common && region.scrambles_by_rnti();
        if self.ues.len() <= FEW_UES
            || self.demands.in_region(region).any(|demand| by_rnti(demand.common_candidates.is_some()))
        {
            let receivers: Vec<_> = self.rntis().map(|rnti| (rnti, soft_bits)).collect();
            return self.decode_each(occasion, &receivers);
        }
        let mut search = Search::new(region);
        for demand in self.demands.in_region(region) {
            let level = demand.level;
            let mut add = |cce| {
                search.add(soft_bits, (cce, level, demand.payload_bits, region.scrambling(cce, None)), None)
            };
            match demand.common_candidates {
                Some(count) => first_cces(region, None, level, count).try_for_each(&mut add)?,
                None => (0..region.cces() / level).try_for_each(|place| add(place * level))?,
            }
        }
        search.run(&self.decoder).map(settle)
    }

    /// What UEs find when each has soft bits of its own, in one batch. Only those of its candidates are read.
    pub fn decode_each<B: SoftBit>(
        &self,
        occasion: Occasion,
        receivers: &[(u16, &[B])],
    ) -> Result<Vec<Delivery>, Error> {
        let region = self.region(occasion)?;
        let deliveries = Mutex::new(Vec::new());
        let engine = &self.decoder.engine;
        // The threads take a batch each, so that they also share the gathering.
        let decoder = match receivers.len() > UES_PER_BATCH {
            true => self.decoder.clone().engine(engine.clone().threads(1)),
            false => self.decoder.clone(),
        };
        for_each_task(receivers.chunks(UES_PER_BATCH), engine.thread_limit(), |receivers| {
            let (mut search, mut monitor) = (Search::new(region), Monitor::default());
            for &(rnti, soft_bits) in receivers {
                region.check_grid(soft_bits)?;
                let mut decodes = monitor.blind_decodes(region, rnti, self.ue(rnti)?, None);
                decodes.try_for_each(|decode| search.add(soft_bits, decode.work(), Some(rnti)))?;
            }
            let found = search.run(&decoder)?;
            deliveries.lock().unwrap_or_else(PoisonError::into_inner).extend(found);
            Ok::<_, Error>(())
        })?;
        Ok(settle(deliveries.into_inner().unwrap_or_else(PoisonError::into_inner)))
    }
}

/// First CCE, level, payload size and scrambling.
type Work = (usize, usize, usize, Scrambling);

/// A batch of one occasion's candidates.
struct Search<'a, B> {
    region: Region<'a>,
    pool: Vec<B>,
    batch: Batch,
    /// By candidate.
    works: Vec<Work>,
    /// The grid that was read last, and where its candidates are in the pool, by 2 × first CCE + level.
    grid: &'a [B],
    gathered: Vec<Option<Range<usize>>>,
}

thread_local! {
    /// An empty batch with the memory and the codes of this thread's last search.
    static SPARE_BATCH: RefCell<Batch> = RefCell::default();
}

impl<B> Drop for Search<'_, B> {
    fn drop(&mut self) {
        self.batch.clear();
        SPARE_BATCH.set(std::mem::take(&mut self.batch));
    }
}

impl<'a, B: SoftBit> Search<'a, B> {
    fn new(region: Region<'a>) -> Self {
        let gathered = vec![None; 2 * region.cces()];
        Self { region, pool: Vec::new(), batch: SPARE_BATCH.take(), works: Vec::new(), grid: &[], gathered }
    }

    /// Without an `rnti`, any UE may claim the candidate.
    fn add(&mut self, grid: &'a [B], work: Work, rnti: Option<u16>) -> Result<(), Error> {
        let (cce, level, payload_bits, scrambling) = work;
        if !std::ptr::eq(grid, self.grid) {
            self.grid = grid;
            self.gathered.fill(None);
        }
        let range = self.gathered[2 * cce + level].get_or_insert_with(|| {
            let start = self.pool.len();
            self.region.gather(grid, cce, level, &mut self.pool);
            start..self.pool.len()
        });
        let candidate =
            Candidate::new(self.region.cell.channel(), range.clone(), payload_bits).scrambling(scrambling);
        self.batch.push(match rnti {
            Some(rnti) => candidate.rnti(rnti),
            None => candidate,
        })?;
        self.works.push(work);
        Ok(())
    }

    fn run(&self, decoder: &Decoder) -> Result<Vec<Delivery>, Error> {
        let staged = self.batch.sources.stage(&self.pool, decoder.engine.thread_limit()).map_err(
            |error| match error {
                // The index is one in the pool, which the caller has never seen.
                Error::NotFinite { .. } => Error::parameter("soft_bits", "one is NaN or infinite"),
                other => other,
            },
        )?;
        let runs =
            decoder.collect(&staged, &self.batch, |decode, found| self.judge(decode, decoder, found))?;
        Ok(runs.into_iter().flatten().collect())
    }

    /// Gives the findings of one decode to the UEs that they name, if those were listening there.
    fn judge(&self, decode: Weighed<'_>, decoder: &Decoder, found: &mut Vec<Delivery>) {
        let (findings, tag, mut monitor) = (decode.findings, decode.tag(), Monitor::default());
        for (index, &Finding { rnti, .. }) in findings.iter().enumerate() {
            let is_first = findings[..index].iter().all(|earlier| earlier.rnti != rnti);
            let watcher = self.batch.watchers_of(tag).find(|(_, filter)| filter.accepts(rnti, &[]));
            let (true, Some((candidate, _)), Some(config)) =
                (is_first, watcher, self.region.cell.ues.get(&rnti))
            else {
                continue;
            };
            let Some((finding, evidence, confidence)) =
                decode.best_hit(|found| found == rnti, 1, decoder.min_confidence)
            else {
                continue;
            };
            let work @ (_, level, size, _) = self.works[candidate];
            let listened = monitor
                .blind_decodes(self.region, rnti, config, Some((level, size)))
                .find(|decode| decode.work() == work);
            found.extend(listened.map(|candidate| Delivery {
                rnti,
                candidate,
                payload: finding.payload,
                confidence,
                duplicate: false,
                layout: layout_of(config, candidate.search_space, &finding.payload).cloned(),
                evidence: evidence.margin,
            }));
        }
    }
}

/// The search space that has a candidate first decides. Others of the UE may share the candidate, with
/// another format of the same size.
fn layout_of<'a>(config: &'a UeConfig, search_space: usize, payload: &Payload) -> Option<&'a Layout> {
    config.sets().iter().skip_while(|set| set.id != search_space).find_map(|set| set.layout_of(payload))
}

/// Puts the deliveries in order, and marks the duplicates.
fn settle(mut deliveries: Vec<Delivery>) -> Vec<Delivery> {
    deliveries.sort_unstable_by_key(|Delivery { rnti, candidate: at, .. }| {
        (*rnti, at.cce, at.aggregation_level, at.payload_bits, at.search_space)
    });
    for own in deliveries.chunk_by_mut(|a, b| a.rnti == b.rnti) {
        for index in 0..own.len() {
            own[index].duplicate = own.iter().any(|other| own[index].is_echo_of(other));
        }
    }
    deliveries
}
