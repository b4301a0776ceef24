//! What a format 1-A says about its PSSCH (TS 38.212 8.3.1.1, TS 38.214 8.1.3.1).

use super::AdditionalMcsTable::*;
use super::formats::*;
use super::pool::Pool;
use crate::nr::{Mcs, McsTable};
use crate::{Dci, Format};

/// TS 38.213 table 9.3-2, in eighths.
const BETA_OFFSETS: [usize; 19] =
    [9, 10, 11, 13, 14, 16, 18, 20, 23, 25, 28, 32, 40, 50, 64, 80, 101, 127, 160];

/// A format 1-A in its pool. A method returns `None` for a reserved code point.
#[derive(Clone, Copy)]
pub struct FirstStage<'a> {
    pub dci: &'a Dci<'a>,
    pub pool: Pool<'a>,
}

impl FirstStage<'_> {
    pub fn value(self, name: &str) -> usize {
        self.dci.get(name).unwrap_or(0) as usize
    }

    /// Table 8.3.1.1-1.
    pub fn second_format(self) -> Option<Format> {
        match (self.value(SECOND_STAGE), self.pool.is_shared_spectrum()) {
            (0, _) => Some(Format::Sci2A),
            (1, false) => Some(Format::Sci2B),
            (2, _) if self.value(COT_SHARING) == 0 => Some(Format::Sci2C),
            (3, false) => Some(Format::Sci2D),
            _ => None,
        }
    }

    pub fn mcs(self) -> Option<Mcs> {
        let table = match (self.value(MCS_TABLE), self.pool.config.sl_additional_mcs_table) {
            (0, _) => McsTable::Qam64,
            (1, Some(Qam256 | Both)) => McsTable::Qam256,
            (1 | 2, _) => McsTable::Qam64LowSe,
            _ => return None,
        };
        Some(Mcs::of(table, false, self.value(MCS)))
    }

    /// The second stage's beta offset in eighths, if the pool has its list.
    pub fn beta_eighths(self) -> Option<usize> {
        self.pool.config.sl_beta_offsets_2nd_sci.get(self.value(BETA_OFFSET)).map(|&row| BETA_OFFSETS[row])
    }

    pub fn dmrs_symbol_count(self) -> Option<usize> {
        self.pool.config.sl_pssch_dmrs_time_pattern_list.get(self.value(DMRS_PATTERN)).copied()
    }

    /// The symbols that the PSSCH leaves to a PSFCH.
    pub fn psfch_symbols(self) -> usize {
        if self.pool.config.sl_psfch_period == 1 { 3 } else { 3 * self.value(PSFCH_OVERHEAD) }
    }
}
