//! One cell with its UEs, slot by slot.

use pdcch::{
    Decoder,
    cell::{Cell, Delivery, Grant, Placement},
};
use rand::RngExt;
use rayon::prelude::*;

use super::{Reception, design::Design, report::Tally};
use crate::{
    Error, Rate,
    population::Population,
    random::{self, Purpose, Seed},
};

/// UEs whose own soft bits are made and decoded together: they fill the lanes and stay in the cache.
const UES_PER_TASK: usize = 32;

pub(super) struct Site {
    cell: Cell,
    population: Population,
    snrs_db: Vec<f64>,
    seed: Seed,
}

impl Site {
    pub fn new(design: &Design, index: usize, decoder: &Decoder) -> Result<Self, Error> {
        let scenario = &design.scenario;
        let seed = Seed(scenario.seed).at(index as u64);
        let population = Population::new(scenario.ues, scenario.load, seed)?;
        let mut cell = design.cell(index)?.decoder(decoder.clone());
        population.rntis.iter().try_for_each(|&rnti| cell.add_ue(rnti, &design.ue_config))?;
        let (mut random, (low, high)) = (seed.of(Purpose::Snrs).random(), scenario.snr_db);
        let snrs_db = (0..scenario.ues).map(|_| random.random_range(low..=high)).collect();
        Ok(Self { cell, population, snrs_db, seed })
    }

    /// The mean over the UEs, in the first slot.
    pub fn blind_decodes(&self, design: &Design) -> Result<f64, Error> {
        let count = |rnti| Ok(self.cell.blind_decodes(design.occasion(0), rnti)?.len());
        Ok(self.cell.rntis().map(count).sum::<Result<usize, Error>>()? as f64 / self.snrs_db.len() as f64)
    }

    /// Schedules, sends and receives one slot.
    pub fn run(&self, design: &Design, slot: u64) -> Result<Tally, Error> {
        let mut random = self.seed.of(Purpose::Traffic).at(slot).random();
        let region = (design.cces, design.payload_bits.len());
        let requests =
            self.population.requests(&mut random, region, |_, ue, size| design.level(size, self.snrs_db[ue]));
        let dcis: Vec<_> = (requests.iter())
            .map(|request| {
                (
                    self.population.rntis[request.ue],
                    random::payload(&mut random, design.payload_bits[request.kind]),
                )
            })
            .collect();
        let grants: Vec<_> = dcis
            .iter()
            .zip(&requests)
            .map(|(&(rnti, payload), request)| Grant::new(rnti, payload, request.level))
            .collect();
        let sent = self.cell.encode(design.occasion(slot), &grants)?;
        let deliveries = self.receive(design, slot, &sent.soft_bits)?;

        let mut tally = Tally::default();
        let mut found: Vec<_> = deliveries.iter().map(|delivery| (delivery.rnti, delivery.payload)).collect();
        for ((dci, request), placement) in dcis.iter().zip(&requests).zip(&sent.placements) {
            let level = &mut tally.levels[request.level.ilog2() as usize];
            let is_sent = matches!(placement, Placement::Sent(_));
            level.blocked += Rate::new(usize::from(!is_sent), 1);
            if is_sent {
                level.missed += Rate::new(usize::from(!found.contains(dci)), 1);
                found.retain(|other| other != dci);
                tally.cces += request.level;
            }
        }
        found.dedup_by_key(|(rnti, _)| *rnti);
        tally.false_dcis = Rate::new(found.len(), self.snrs_db.len());
        Ok(tally)
    }

    /// Each UE's deliveries follow each other.
    fn receive(&self, design: &Design, slot: u64, levels: &[i8]) -> Result<Vec<Delivery>, Error> {
        let (scenario, occasion) = (&design.scenario, design.occasion(slot));
        let hear = |snr_db, seed| {
            design.air.receive(levels, snr_db, seed, (slot, slot as f64 * design.slot_seconds))
        };
        if scenario.reception == Reception::Shared {
            return Ok(self
                .cell
                .decode(occasion, &hear(scenario.shared_snr_db.unwrap_or(scenario.snr_db.1), self.seed))?);
        }
        let decode = |(rntis, snrs_db): (&[u16], &[f64])| {
            let grids: Vec<_> = rntis
                .iter()
                .zip(snrs_db)
                .map(|(&rnti, &snr_db)| hear(snr_db, self.seed.at(rnti.into())))
                .collect();
            let receivers: Vec<_> =
                rntis.iter().zip(&grids).map(|(&rnti, grid)| (rnti, grid.as_slice())).collect();
            self.cell.decode_each(occasion, &receivers)
        };
        let tasks = self.population.rntis.par_chunks(UES_PER_TASK).zip(self.snrs_db.par_chunks(UES_PER_TASK));
        Ok(tasks.map(decode).collect::<Result<Vec<_>, _>>()?.concat())
    }
}
