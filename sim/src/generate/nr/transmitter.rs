//! The resource grid of an NR slot.

use pdcch::{Channel, Scrambling};
use pdcch_radio::nr::phy::{Pbch, SSB_SUBCARRIERS, ssb_grid};

use super::{NrCell, config, plan::Plan, scheduler::Scheduler};
use crate::{
    C32, Error,
    generate::{
        SentDci, Traffic,
        downlink::{Carrier, Downlink, encode},
    },
    nr_mapping::Occasion,
    random::{Purpose, Seed, fill_with_16qam},
};

pub(in crate::generate) struct Transmitter {
    scheduler: Scheduler,
    carrier: Carrier,
    seed: Seed,
}

impl Transmitter {
    pub fn new(cell: &NrCell, traffic: &Traffic, seed: Seed) -> Result<Self, Error> {
        let plan = Plan::new(cell)?;
        let half = 6 * plan.blocks as i32;
        let carrier = Carrier {
            frequency: plan.frequency(),
            spacing: plan.numerology.spacing(),
            subcarriers: (-half..half).collect(),
            symbols_per_slot: plan.numerology.symbols_per_slot(),
            ports: 1,
        };

        Ok(Self { scheduler: Scheduler::new(plan, traffic, seed)?, carrier, seed })
    }

    /// Fills the downlink symbols after the first ones that any CORESET can have.
    fn put_user_data(&self, slot: u64, rows: &mut [&mut [C32]]) {
        let plan = &self.scheduler.plan;
        let mut random = self.seed.of(Purpose::Filler).at(slot).random();
        let in_coreset_zero = |symbol| {
            plan.common_occasions(slot)
                .any(|(first, _)| (first..first + plan.type0.symbols).contains(&symbol))
        };
        for symbol in (plan.cell.coreset_symbols..plan.downlink_symbols(slot))
            .filter(|&symbol| !in_coreset_zero(symbol))
        {
            fill_with_16qam(&mut random, rows[symbol]);
        }
    }

    fn put_ssbs(&self, slot: u64, rows: &mut [&mut [C32]]) {
        let plan = &self.scheduler.plan;
        let (sfn, in_frame) = plan.frame_and_slot(slot);
        let half_frame = in_frame >= plan.numerology.slots_per_frame() / 2;
        for (index, first) in plan.ssbs(slot) {
            let pbch = Pbch { mib: plan.mib, sfn, half_frame, index, max_blocks: plan.max_ssbs() };
            for (row, block) in rows[first..].iter_mut().zip(ssb_grid(plan.cell.pci, &pbch)) {
                row[plan.ssb_subcarrier..][..SSB_SUBCARRIERS].copy_from_slice(&block);
            }
        }
    }

    fn put_pdcchs(&self, dcis: &[SentDci], rows: &mut [&mut [C32]]) -> Result<(), Error> {
        let Scheduler { plan, coresets, .. } = &self.scheduler;
        let scrambling_id = |dci: &SentDci| plan.cell.scrambling_id.filter(|_| dci.coreset == Some(1));
        let scrambling = |dci: &SentDci| match scrambling_id(dci) {
            Some(id) => Scrambling::nr_pdcch(id, dci.rnti),
            None => Scrambling::nr_pdcch(plan.cell.pci, 0),
        };
        for (dci, codeword) in dcis.iter().zip(encode(Channel::NrPdcch, dcis, scrambling)?.iter()) {
            let [id, first_symbol] = [dci.coreset, dci.symbol].map(|value| usize::from(value.unwrap_or(0)));
            let occasion = Occasion {
                coreset: &coresets[id],
                numerology: plan.numerology,
                dmrs_id: scrambling_id(dci).unwrap_or(plan.cell.pci),
                slot: dci.slot.unwrap_or(0).into(),
                first_symbol,
            };
            let rows = rows[first_symbol..].iter_mut().map(|row| &mut row[12 * plan.reference_block(id)..]);
            occasion.put(dci.cce.into(), codeword, rows)?;
        }
        Ok(())
    }
}

impl Downlink for Transmitter {
    fn carrier(&self) -> &Carrier {
        &self.carrier
    }

    fn symbol_start(&self, symbol: u64) -> f64 {
        self.scheduler.plan.numerology.symbol_start(symbol as i64)
    }

    /// TS 38.211 5.4: the carrier's phase restarts at the end of every prefix.
    fn symbol_phase(&self, symbol: u64) -> f64 {
        let numerology = self.scheduler.plan.numerology;
        -self.carrier.frequency * numerology.prefix_end((symbol % (14 << numerology.mu())) as i64)
    }

    fn schedule(&self, slot: u64) -> Vec<SentDci> {
        self.scheduler.schedule(slot, self.seed.of(Purpose::Traffic).at(slot).random())
    }

    fn transmit(&self, slot: u64, dcis: &[SentDci]) -> Result<Vec<Vec<C32>>, Error> {
        let width = self.carrier.subcarriers.len();
        let mut grid = vec![C32::ZERO; self.carrier.symbols_per_slot * width];
        let mut rows: Vec<&mut [C32]> = grid.chunks_exact_mut(width).collect();
        if self.scheduler.traffic.user_data {
            self.put_user_data(slot, &mut rows);
        }
        self.put_ssbs(slot, &mut rows);
        self.put_pdcchs(dcis, &mut rows)?;
        Ok(vec![grid])
    }

    fn rntis(&self) -> Vec<u16> {
        self.scheduler.population.rntis.clone()
    }

    fn config(&self) -> serde_json::Value {
        config::describe(&self.scheduler)
    }

    fn description(&self) -> String {
        let Plan { cell, is_tdd, .. } = &self.scheduler.plan;
        let duplex = if *is_tdd { "TDD" } else { "FDD" };
        format!(
            "NR cell {}, {} MHz {duplex} at {} kHz",
            cell.pci, cell.bandwidth_mhz, cell.subcarrier_spacing_khz
        )
    }
}
