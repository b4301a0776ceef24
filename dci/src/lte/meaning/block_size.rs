//! Transport block sizes (TS 36.213 7.1.7.2).

use serde_json::Value;

use super::grant::Grant;
use super::mcs_tables::AS_BEFORE;
use super::size_tables::*;
use crate::Meaning;

/// The size of a block on one to four layers; `None` if the tables lack it.
pub fn size(index: usize, resource_blocks: usize, layers: usize) -> Option<u32> {
    let row = ONE_LAYER.get(index)?;
    if let Some(&size) = row.get(resource_blocks * layers - 1) {
        return Some(size);
    }
    let translation = [TWO_LAYERS, THREE_LAYERS, FOUR_LAYERS][layers - 2];
    translation.iter().find(|pair| pair.0 == row[resource_blocks - 1]).map(|pair| pair.1)
}

impl Grant<'_> {
    /// Reports a TBS index and, if the resource blocks and layers are known, the size.
    pub fn block_size(&mut self, suffix: &str, index: usize, columns: Option<usize>, layers: Option<usize>) {
        let name: Value = match index {
            AS_BEFORE => Meaning::RESERVED.into(),
            ROW_26A.. => ["26A", "32A", "33A", "33B", "34A", "37A"][index - ROW_26A].into(),
            _ => index.into(),
        };
        self.out.set(["tbs_index", suffix].concat(), name);
        if let Some((columns, layers)) = columns.zip(layers).filter(|_| index != AS_BEFORE) {
            self.out.set_or_reserved(["transport_block_size", suffix].concat(), size(index, columns, layers));
        }
    }

    /// Reports the one block of a DCI, from a table that has rows up to `highest`.
    pub fn single_block(&mut self, index: usize, highest: usize, size: impl FnOnce() -> Option<u32>) {
        let is_valid = index <= highest;
        self.out.set_or_reserved("tbs_index", is_valid.then_some(index));
        self.out.set_or_reserved("transport_block_size", is_valid.then(size).flatten());
    }

    /// The block of formats 1C and 6-2, and of any DCI for the SC-MCCH.
    pub fn compact_block(&mut self, index: usize) {
        self.modulation("", 2);
        self.single_block(index, COMPACT.len() - 1, || Some(COMPACT[index]));
    }

    /// The block for which the TPC field of format 1A or 6-1A picks the table's column.
    pub fn broadcast_block(&mut self, index: usize) {
        let columns = 2 + self.value(crate::lte::names::TPC_PUCCH) % 2;
        self.modulation("", 2);
        self.single_block(index, 26, || size(index, columns, 1));
    }

    /// The share of its resource blocks, in eighths, that a PDSCH counts for: less in a special subframe.
    pub fn subframe_eighths(&mut self) -> Option<usize> {
        if !(self.scope.is_tdd() && self.or_assume(self.keys.special_subframe, "special_subframe", false)) {
            return Some(8);
        }
        match (self.scope.config.special_subframe_patterns?, self.keys.extended_cyclic_prefix) {
            (9 | 10, false) | (7, true) => Some(3),
            _ => Some(6),
        }
    }
}
