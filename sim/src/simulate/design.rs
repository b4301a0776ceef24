//! What all cells of a scenario have in common, checked and worked out.

use pdcch::{
    Channel,
    cell::{Cell, Occasion, SearchSpaceSet, UeConfig},
    nr::Coreset,
};
use pdcch_radio::Rat;

use super::{Scenario, air::Air};
use crate::{
    Error,
    error::{ensure, ensure_among, ensure_within},
};

pub(super) const LEVELS: [usize; 5] = [1, 2, 4, 8, 16];
const CORESET_ID: usize = 1;
const MAX_TOTAL_UES: usize = 5_000_000;
/// Above this code rate no level is chosen, whatever the SNR.
const MAX_CODE_RATE: f64 = 0.9;

pub(super) struct Design {
    pub scenario: Scenario,
    pub cces: usize,
    pub slot_seconds: f64,
    pub payload_bits: Vec<usize>,
    pub ue_config: UeConfig,
    pub air: Air,
    /// LTE has none.
    coreset: Option<Coreset>,
    /// For each payload size, its levels in rising order, each with the SNR from which it is chosen.
    thresholds: Vec<Vec<(usize, f64)>>,
}

impl Design {
    pub fn new(scenario: &Scenario) -> Result<Self, Error> {
        check(scenario)?;
        let is_nr = scenario.rat == Rat::Nr;
        let cces = scenario.cces.unwrap_or(if is_nr { 135 } else { 84 });
        ensure_within("cces", cces, 1..=if is_nr { 135 } else { 88 })?;
        let usual_sizes = if is_nr { [44, 56] } else { [28, 51] };
        let payload_bits =
            if scenario.payload_bits.is_empty() { usual_sizes.into() } else { scenario.payload_bits.clone() };
        let fitting = |counts: [usize; 5]| std::array::from_fn(|n| counts[n].min(cces / LEVELS[n]));

        let (coreset, candidates, common, own) = if is_nr {
            let candidates = scenario.candidates.unwrap_or(fitting([6, 6, 3, 2, 1]));
            let common = SearchSpaceSet::common(1, CORESET_ID, fitting([0, 0, 4, 3, 1])).payload_bits(39);
            (
                Some(coreset(scenario, cces)?),
                candidates,
                common,
                SearchSpaceSet::ue_specific(2, CORESET_ID, candidates),
            )
        } else {
            let common = SearchSpaceSet::lte_common().payload_bits(15).payload_bits(28);
            (None, fitting([6, 6, 2, 2, 0]), common, SearchSpaceSet::lte_ue_specific())
        };
        let ue_config =
            UeConfig::new([common, payload_bits.iter().fold(own, |set, &bits| set.payload_bits(bits))]);
        let thresholds = payload_bits.iter().map(|&bits| thresholds(scenario, bits, candidates));
        Ok(Self {
            scenario: scenario.clone(),
            cces,
            slot_seconds: if is_nr { 15e-3 / f64::from(scenario.subcarrier_spacing_khz) } else { 1e-3 },
            thresholds: thresholds.collect::<Result<_, _>>()?,
            payload_bits,
            ue_config: if scenario.ue_limits { ue_config } else { ue_config.limits(usize::MAX, usize::MAX) },
            air: coreset.map_or_else(|| Air::lte(scenario, cces), |coreset| Air::nr(scenario, &coreset)),
            coreset,
        })
    }

    /// A cell without UEs.
    pub fn cell(&self, index: usize) -> Result<Cell, Error> {
        let pci = (index % 504) as u16;
        let Some(coreset) = self.coreset else { return Ok(Cell::lte(pci)?) };
        let mut cell = Cell::nr(pci, self.scenario.subcarrier_spacing_khz)?;
        cell.add_coreset(CORESET_ID, coreset, self.scenario.scrambling_id)?;
        Ok(cell)
    }

    pub fn occasion(&self, slot: u64) -> Occasion {
        self.coreset.map_or(Occasion::lte(slot, self.cces), |_| Occasion::nr(slot, CORESET_ID, 0))
    }

    /// The level for the `size`-th payload size and a UE at `snr_db`: the highest if none is enough.
    pub fn level(&self, size: usize, snr_db: f64) -> usize {
        let levels = &self.thresholds[size];
        levels.iter().find(|&&(_, threshold)| snr_db >= threshold).unwrap_or(&levels[levels.len() - 1]).0
    }
}

fn check(scenario: &Scenario) -> Result<(), Error> {
    let (low, high) = scenario.snr_db;
    ensure_among("rat", scenario.rat, &[Rat::Nr, Rat::Lte])?;
    ensure_within("cells", scenario.cells, 1..=10_000)?;
    ensure_within("cells times ues", scenario.cells.saturating_mul(scenario.ues), 1..=MAX_TOTAL_UES)?;
    ensure_within("slots", scenario.slots, 1..=u64::MAX)?;
    ensure_within("the lowest snr_db", low, -100.0..=100.0)?;
    ensure_within("the highest snr_db", high, low..=100.0)?;
    ensure_within("shared_snr_db", scenario.shared_snr_db.unwrap_or(0.0), -100.0..=100.0)?;
    ensure_within("margin_db", scenario.margin_db.unwrap_or(0.0), -100.0..=100.0)?;
    ensure_within("antennas", scenario.antennas, 1..=8)?;
    ensure_within("the number of payload sizes", scenario.payload_bits.len(), 0..=8)?;
    scenario.payload_bits.iter().try_for_each(|&bits| ensure_within("payload_bits", bits, 1..=140))?;
    let Scenario { scrambling_id, candidates, interleaved, ue_limits, .. } = *scenario;
    ensure!(
        scenario.rat == Rat::Nr
            || !(scrambling_id.is_some() || candidates.is_some() || interleaved || ue_limits),
        "scrambling_id, candidates, interleaved and ue_limits are for NR only"
    );
    Ok(())
}

fn coreset(scenario: &Scenario, cces: usize) -> Result<Coreset, Error> {
    let symbols = scenario.coreset_symbols;
    ensure_within("coreset_symbols", symbols, 1..=3)?;
    ensure!(
        cces.is_multiple_of(symbols) && cces / symbols <= 45,
        "cces is {cces}, but with {symbols} coreset_symbols must be a multiple of {symbols} up to {}",
        45 * symbols
    );
    let coreset = Coreset::contiguous(6 * cces / symbols, symbols)?;
    let rows = if cces.is_multiple_of(3) { 3 } else { 2 };
    Ok(if scenario.interleaved { coreset.interleaved(6, rows, 0)? } else { coreset })
}

fn thresholds(
    scenario: &Scenario,
    payload_bits: usize,
    candidates: [usize; 5],
) -> Result<Vec<(usize, f64)>, Error> {
    // The gap is from the capacity limit to 1% block errors, as `pdcch bler` finds it.
    let (channel, crc_bits, gap_db) =
        if scenario.rat == Rat::Nr { (Channel::NrPdcch, 24, 2.3) } else { (Channel::LtePdcch, 16, 3.4) };
    let margin_db = scenario.margin_db.unwrap_or(if scenario.propagation.fades() { 8.0 } else { 1.0 });
    let mut levels = Vec::new();
    for (level, _) in LEVELS.into_iter().zip(candidates).filter(|&(_, count)| count > 0) {
        let rate = (payload_bits + crc_bits) as f64 / channel.coded_bits(level)? as f64;
        let per_antenna_db = crate::capacity_snr_db(rate) - 10.0 * (scenario.antennas as f64).log10();
        levels.extend((rate <= MAX_CODE_RATE).then_some((level, per_antenna_db + gap_db + margin_db)));
    }
    ensure!(!levels.is_empty(), "a payload of {payload_bits} bits fits no level that has candidates");
    Ok(levels)
}
