//! One row of a time domain table, as a configuration gives it.

use serde::{Deserialize, Serialize};

use crate::math::riv_run;

const SYMBOLS_IN_SLOT: usize = 14;

/// `mappingType`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum MappingType {
    /// The DM-RS has its place in the slot.
    TypeA,
    /// The DM-RS has its place in the allocation.
    TypeB,
}

/// When one PDSCH or PUSCH is sent.
///
/// In JSON, `k0` or `k2` may stand for `slot_offset`, and `start_symbol_and_length` for the two others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Spelt")]
#[non_exhaustive]
pub struct TimeAllocation {
    /// K0 or K2, if RRC gives it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slot_offset: Option<usize>,
    /// The mapping type.
    pub mapping_type: MappingType,
    /// S.
    pub start_symbol: usize,
    /// L.
    pub length: usize,
    /// `repetitionNumber` or `numberOfRepetitions`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repetitions: Option<usize>,
    /// `numberOfSlotsTBoMS`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slots_per_transport_block: Option<usize>,
}

impl TimeAllocation {
    /// A row with nothing but its symbols.
    pub fn new(mapping_type: MappingType, start_symbol: usize, length: usize) -> Self {
        Self {
            slot_offset: None,
            mapping_type,
            start_symbol,
            length,
            repetitions: None,
            slots_per_transport_block: None,
        }
    }

    /// The symbol after its last. A PUSCH of repetition type B may end in the next slot.
    pub(super) fn end(&self) -> usize {
        self.start_symbol + self.length
    }

    pub(super) fn is_in_range(&self) -> bool {
        self.start_symbol < SYMBOLS_IN_SLOT
            && (1..=SYMBOLS_IN_SLOT).contains(&self.length)
            && self.slot_offset.is_none_or(|slots| slots <= 128)
            && self.repetitions.is_none_or(|count| (1..=32).contains(&count))
            && self.slots_per_transport_block.is_none_or(|slots| (1..=8).contains(&slots))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a row with `mapping_type` and `start_symbol_and_length`")]
struct Spelt {
    #[serde(alias = "k0", alias = "k2")]
    slot_offset: Option<usize>,
    #[serde(alias = "mappingType")]
    mapping_type: MappingType,
    #[serde(alias = "startSymbolAndLength")]
    start_symbol_and_length: Option<usize>,
    start_symbol: Option<usize>,
    length: Option<usize>,
    repetitions: Option<usize>,
    slots_per_transport_block: Option<usize>,
}

impl TryFrom<Spelt> for TimeAllocation {
    type Error = String;

    fn try_from(row: Spelt) -> Result<Self, String> {
        let (start_symbol, length) = match (row.start_symbol_and_length, row.start_symbol, row.length) {
            (Some(sliv), None, None) => riv_run(sliv, SYMBOLS_IN_SLOT)
                .map(|run| (run.start, run.len()))
                .ok_or_else(|| format!("{sliv} is no start and length indicator (TS 38.214 5.1.2.1)"))?,
            (None, Some(start_symbol), Some(length)) => (start_symbol, length),
            _ => return Err("a row needs `start_symbol_and_length`, or `start_symbol` and `length`".into()),
        };
        let Spelt { slot_offset, mapping_type, repetitions, slots_per_transport_block, .. } = row;
        let row =
            Self { slot_offset, mapping_type, start_symbol, length, repetitions, slots_per_transport_block };
        row.is_in_range().then_some(row).ok_or_else(|| "a row's symbols or slots are out of range".into())
    }
}
