//! Chooses the DCIs of each NR slot and finds them free CCEs.

use pdcch::nr::{self, Coreset};
use pdcch_dci::{Config, Format, Layout, RntiType, SearchSpace, nr::NrConfig};
use pdcch_radio::{
    Rat,
    nr::phy::{SSB_SUBCARRIERS, SSB_SYMBOLS},
};
use rand::{RngExt, seq::IndexedRandom};

use super::plan::Plan;
use crate::{
    Error,
    generate::{
        SentDci, Traffic,
        traffic::{Grants, P_RNTI, SI_RNTI},
    },
    population::Population,
    random::{Random, Seed},
};

pub(super) struct Scheduler {
    pub plan: Plan,
    pub coresets: Vec<Coreset>,
    pub traffic: Traffic,
    pub population: Population,
    pub dci_config: NrConfig,
    system_information: Grants,
    paging: Grants,
    random_access: Grants,
    /// For each CORESET: downlink and uplink.
    unicast: [[Grants; 2]; 2],
}

/// One slot while it is being filled.
struct Slot<'a> {
    scheduler: &'a Scheduler,
    sfn: u16,
    number: usize,
    /// By symbol and resource block.
    taken: Vec<Vec<bool>>,
    dcis: Vec<SentDci>,
    random: Random,
}

impl Scheduler {
    pub fn new(plan: Plan, traffic: &Traffic, seed: Seed) -> Result<Self, Error> {
        let mut dci_config = NrConfig::default();
        dci_config.coreset0_size_rb = Some(plan.type0.resource_blocks);
        dci_config.initial_dl_bwp_size_rb = Some(plan.blocks);
        dci_config.initial_ul_bwp_size_rb = Some(plan.blocks);
        dci_config.ue_formats_0_0_and_1_0 = plan.cell.fallback_formats;
        dci_config.ue_formats_0_1_and_1_1 = !plan.cell.fallback_formats;
        let config = Config::from(dci_config.clone());
        let grants =
            |format, rnti_type, space| Grants::new(Rat::Nr, Layout::new(format, rnti_type, space, &config)?);
        let common = |format, rnti_type| grants(format, rnti_type, SearchSpace::Common);
        let own = |fallback, other| {
            grants(if plan.cell.fallback_formats { fallback } else { other }, RntiType::C, SearchSpace::Ue)
        };
        Ok(Self {
            system_information: common(Format::Nr1_0, RntiType::Si)?,
            paging: common(Format::Nr1_0, RntiType::P)?,
            random_access: common(Format::Nr1_0, RntiType::Ra)?,
            unicast: [
                [common(Format::Nr1_0, RntiType::C)?, common(Format::Nr0_0, RntiType::C)?],
                [own(Format::Nr1_0, Format::Nr1_1)?, own(Format::Nr0_0, Format::Nr0_1)?],
            ],
            coresets: plan.coresets()?,
            plan,
            traffic: traffic.clone(),
            population: traffic.population(&[1, 2, 4, 8, 16], seed)?,
            dci_config,
        })
    }

    pub fn schedule(&self, index: u64, random: Random) -> Vec<SentDci> {
        let plan = &self.plan;
        let (sfn, number) = plan.frame_and_slot(index);
        let downlink = plan.downlink_symbols(index);
        let mut taken: Vec<_> = (0..14).map(|symbol| vec![symbol >= downlink; plan.blocks]).collect();
        let ssb_blocks = plan.ssb_subcarrier / 12..(plan.ssb_subcarrier + SSB_SUBCARRIERS).div_ceil(12);
        for (_, first) in plan.ssbs(index) {
            taken[first..first + SSB_SYMBOLS].iter_mut().for_each(|row| row[ssb_blocks.clone()].fill(true));
        }
        let mut slot = Slot { scheduler: self, sfn, number, taken, dcis: Vec::new(), random };
        for (symbol, _) in plan.common_occasions(index).filter(|&(_, is_first)| is_first) {
            slot.place_common(&self.system_information, SI_RNTI, symbol);
        }
        plan.common_occasions(index).for_each(|(symbol, _)| slot.fill_common(symbol));
        if let Some(coreset) = self.coresets.get(1) {
            slot.fill_ue_specific(coreset.cces());
        }
        slot.dcis.sort_by_key(|dci| (dci.symbol, dci.coreset, dci.cce));
        slot.dcis
    }
}

impl Slot<'_> {
    fn fill_common(&mut self, symbol: usize) {
        let scheduler = self.scheduler;
        if self.random.random_bool(0.3) {
            self.place_common(&scheduler.paging, P_RNTI, symbol);
        }
        if self.random.random_bool(0.3) {
            // The RA-RNTI of a preamble at the start of an uplink slot (TS 38.321 5.1.3).
            let preamble_slot = 5 * self.random.random_range(0..2) + 4;
            self.place_common(&scheduler.random_access, 1 + 14 * preamble_slot, symbol);
        }
        if let Some(&rnti) = scheduler.population.rntis.choose(&mut self.random) {
            let grants = &scheduler.unicast[0][self.random.random_range(0..2)];
            self.place_common(grants, rnti, symbol);
        }
    }

    fn place_common(&mut self, grants: &Grants, rnti: u16, symbol: usize) {
        let cces = self.scheduler.coresets[0].cces();
        // TS 38.213 Table 10.1-1.
        let (level, count) = if cces >= 8 && self.random.random_bool(0.3) { (8, 2) } else { (4, 4) };
        self.place(
            grants,
            rnti,
            (0, symbol),
            level,
            nr::SearchSpace::common().first_cces(cces, level, count),
        );
    }

    fn fill_ue_specific(&mut self, cces: usize) {
        let Scheduler { plan, traffic, population, unicast, .. } = self.scheduler;
        for request in traffic.requests(population, &mut self.random, cces) {
            let (rnti, level) = (population.rntis[request.ue], request.level);
            let space = nr::SearchSpace::ue_specific(1, rnti, self.number);
            let candidates = space.first_cces(cces, level, plan.ue_candidates(level));
            self.place(&unicast[1][request.kind], rnti, (1, 0), level, candidates);
        }
    }

    /// Sends a grant on the first of `candidates` that is free.
    fn place(
        &mut self,
        grants: &Grants,
        rnti: u16,
        (coreset, symbol): (usize, usize),
        level: usize,
        candidates: impl IntoIterator<Item = usize>,
    ) {
        let Scheduler { plan, coresets, .. } = self.scheduler;
        let rows = &mut self.taken[symbol..symbol + coresets[coreset].duration()];
        for cce in candidates {
            let blocks = coresets[coreset].resource_blocks(cce, level).into_iter().flatten();
            let blocks: Vec<usize> = blocks.map(|block| plan.reference_block(coreset) + block).collect();
            if rows.iter().all(|row| blocks.iter().all(|&block| !row[block])) {
                rows.iter_mut().for_each(|row| blocks.iter().for_each(|&block| row[block] = true));
                return self.dcis.push(SentDci {
                    pci: plan.cell.pci,
                    sfn: self.sfn,
                    slot: Some(self.number as u16),
                    coreset: Some(coreset as u8),
                    symbol: Some(symbol as u8),
                    ..grants.draw(rnti, level, cce, &mut self.random)
                });
            }
        }
    }
}
