//! `tdd-UL-DL-ConfigurationCommon` (TS 38.213 11.1).

use serde::Deserialize;

use super::values::{Count, Micros};
use crate::nr::phy::Numerology;

/// One or two patterns. The keys of a single one may stand without `pattern1` around them.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct TddConfig {
    pub reference_subcarrier_spacing: Option<Count>,
    pub pattern1: Option<Box<TddConfig>>,
    pub pattern2: Option<Box<TddConfig>>,
    #[serde(rename = "dl-UL-TransmissionPeriodicity")]
    pub periodicity: Option<Micros>,
    #[serde(rename = "dl-UL-TransmissionPeriodicity-v1530")]
    pub periodicity_v1530: Option<Micros>,
    pub nrof_downlink_slots: usize,
    pub nrof_downlink_symbols: usize,
    pub nrof_uplink_slots: usize,
    pub nrof_uplink_symbols: usize,
}

/// Which symbols are uplink. Flexible ones may hold a PDCCH.
#[derive(Clone, Debug)]
pub struct Uplink {
    reference: Numerology,
    /// By symbol of the reference numerology, for one period.
    symbols: Vec<bool>,
}

impl TddConfig {
    /// `common` is the numerology if none is named.
    pub fn uplink(&self, common: Numerology) -> Result<Uplink, String> {
        let reference = super::numerology("referenceSubcarrierSpacing", self.reference_subcarrier_spacing)?;
        let (reference, mut symbols) = (reference.unwrap_or(common), Vec::new());
        for pattern in [self.pattern1.as_deref().unwrap_or(self)].into_iter().chain(self.pattern2.as_deref())
        {
            let period = pattern.periodicity_v1530.or(pattern.periodicity);
            let Micros(micros) = period.ok_or("`dl-UL-TransmissionPeriodicity` is missing")?;
            let count = |slots: usize, symbols: usize| slots.saturating_mul(14).saturating_add(symbols);
            let downlink = count(pattern.nrof_downlink_slots, pattern.nrof_downlink_symbols);
            let uplink = count(pattern.nrof_uplink_slots, pattern.nrof_uplink_symbols);
            let total = 14 * ((micros << reference.mu()) / 1000);
            if !(micros << reference.mu()).is_multiple_of(1000) || downlink.saturating_add(uplink) > total {
                let (millis, khz) = (micros as f64 / 1e3, reference.khz());
                return Err(format!("the slots of the TDD pattern do not fit {millis} ms at {khz} kHz"));
            }
            symbols.extend((0..total).map(|symbol| symbol >= total - uplink));
        }
        if !(28 * reference.slots_per_frame()).is_multiple_of(symbols.len()) {
            return Err("the period of the TDD pattern must divide 20 ms".into());
        }
        Ok(Uplink { reference, symbols })
    }
}

impl Uplink {
    /// Whether a symbol, counted from the start of an even frame, is uplink.
    pub fn contains(&self, numerology: Numerology, symbol: i64) -> bool {
        let per_frame =
            |numerology: Numerology| (numerology.slots_per_frame() * numerology.symbols_per_slot()) as i64;
        let reference = (symbol * per_frame(self.reference)).div_euclid(per_frame(numerology));
        self.symbols[reference.rem_euclid(self.symbols.len() as i64) as usize]
    }

    /// Whether the pattern is the same in odd frames.
    pub fn repeats_every_frame(&self) -> bool {
        (14 * self.reference.slots_per_frame()).is_multiple_of(self.symbols.len())
    }
}
