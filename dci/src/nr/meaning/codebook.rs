//! The precoding tables of TS 38.212, 7.3.1.1.2-2 to 7.3.1.1.2-5S.
//!
//! The tables for fewer layers are those for the most, without the rows of too many layers.

use std::ops::RangeInclusive;

use crate::nr::CodebookSubset::{self, *};
use crate::nr::CodebookType::{self, *};

/// Rows with the same number of layers and consecutive TPMIs.
type Run = (usize, RangeInclusive<usize>);

/// Table 2. A line for each step in coherence.
#[rustfmt::skip]
static FOUR_PORTS: [Run; 12] = [
    (1, 0..=3), (2, 0..=5), (3, 0..=0), (4, 0..=0),
    (1, 4..=11), (2, 6..=13), (3, 1..=2), (4, 1..=2),
    (1, 12..=27), (2, 14..=21), (3, 3..=6), (4, 3..=4),
];

/// Table 2B.
#[rustfmt::skip]
static FOUR_PORTS_MODE1: [Run; 12] = [
    (1, 0..=3), (2, 0..=5), (3, 0..=0), (4, 0..=0), (1, 13..=13), (2, 6..=6), (3, 1..=1),
    (1, 4..=12), (1, 14..=15), (2, 7..=13), (3, 2..=2), (4, 1..=2),
];

/// Table 4.
static TWO_PORTS: [Run; 4] = [(1, 0..=1), (2, 0..=0), (1, 2..=5), (2, 1..=2)];

/// Table 4A.
static TWO_PORTS_MODE1: [Run; 3] = [(1, 0..=1), (2, 0..=0), (1, 2..=2)];

/// Tables 5B, 5R, 5S and 5Q. The rows after the first eight are for `fullpowerMode1`.
#[rustfmt::skip]
fn eight_ports(codebook: CodebookType) -> &'static [Run] {
    match codebook {
        Codebook1N4N1 => &[
            (1, 0..=15), (2, 0..=31), (3, 0..=23), (4, 0..=23), (5, 0..=7), (6, 0..=7), (7, 0..=3), (8, 0..=3),
        ],
        Codebook1N2N2 => &[
            (1, 0..=15), (2, 0..=31), (3, 0..=23), (4, 0..=23), (5, 0..=7), (6, 0..=7), (7, 0..=7), (8, 0..=7),
        ],
        Codebook2 => &[
            (1, 0..=31), (2, 0..=271), (3, 0..=263), (4, 0..=67), (5, 0..=31), (6, 0..=15), (7, 0..=7),
            (8, 0..=3), (1, 32..=32),
        ],
        Codebook3 => &[
            (1, 0..=15), (2, 0..=103), (3, 0..=303), (4, 0..=279), (5, 0..=159), (6, 0..=79), (7, 0..=31),
            (8, 0..=15), (1, 16..=16), (2, 104..=104), (3, 304..=304),
        ],
        Codebook4 => &[
            (1, 0..=7), (2, 8..=35), (3, 36..=91), (4, 92..=161), (5, 162..=217), (6, 218..=245),
            (7, 246..=253), (8, 254..=254), (1, 255..=255), (2, 256..=256), (3, 257..=257), (4, 258..=258),
        ],
    }
}

/// One column of one table.
pub struct Codebook {
    runs: &'static [Run],
    max_layers: usize,
}

impl Codebook {
    pub fn of_two_or_four(ports: usize, subset: CodebookSubset, is_mode1: bool, max_rank: usize) -> Self {
        let runs = match (ports, subset, is_mode1) {
            (2, _, true) => &TWO_PORTS_MODE1[..],
            (2, FullyAndPartialAndNonCoherent, _) => &TWO_PORTS,
            (2, ..) => &TWO_PORTS[..2],
            (_, NonCoherent, true) => &FOUR_PORTS_MODE1[..7],
            (_, _, true) => &FOUR_PORTS_MODE1,
            (_, NonCoherent, _) => &FOUR_PORTS[..4],
            (_, PartialAndNonCoherent, _) => &FOUR_PORTS[..8],
            (_, FullyAndPartialAndNonCoherent, _) => &FOUR_PORTS,
        };
        // Table 2 serves every maximum rank from 2 on, and table 2B both 3 and 4.
        let has_own_table = max_rank == 1 || max_rank == 2 && is_mode1;
        Self { runs, max_layers: if has_own_table { max_rank } else { 4 } }
    }

    pub fn of_eight(codebook: CodebookType, is_mode1: bool, max_rank: usize) -> Self {
        let runs = eight_ports(codebook);
        Self { runs: if is_mode1 { runs } else { &runs[..8] }, max_layers: max_rank }
    }

    /// The number of layers and the TPMI.
    pub fn row(&self, mut index: usize) -> Option<(usize, usize)> {
        for (layers, tpmis) in self.runs.iter().filter(|(layers, _)| *layers <= self.max_layers) {
            match index.checked_sub(tpmis.end() - tpmis.start() + 1) {
                Some(rest) => index = rest,
                None => return Some((*layers, tpmis.start() + index)),
            }
        }
        None
    }

    /// The TPMI for a known number of layers. Tables 2C to 2E, 4B and 4C have them in ascending order.
    pub fn second_tpmi(&self, layers: usize, index: usize) -> Option<usize> {
        const MOST_TPMIS: usize = 28;
        if self.max_layers == 1 {
            return self.row(index).map(|(_, tpmi)| tpmi);
        }
        let has = |tpmi: &usize| self.runs.iter().any(|run| run.0 == layers && run.1.contains(tpmi));
        (0..MOST_TPMIS).filter(has).nth(index)
    }
}
