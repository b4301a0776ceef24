//! The default time domain tables of TS 38.214.

use super::MappingType::{self, TypeA as A, TypeB as B};

/// The rows of each table.
pub const ROWS: usize = 16;

/// The mapping type; K0, or K2 − j; the first symbol; the number of symbols.
pub type Row = (MappingType, u8, u8, u8);

/// A row, and what it is with `dmrs-TypeA-Position` 3. `None` is reserved.
pub type PdschRow = Option<[Row; 2]>;

const fn same(row: Row) -> PdschRow {
    Some([row, row])
}

/// Table 5.1.2.1.1-2.
#[rustfmt::skip]
pub const PDSCH_A: [PdschRow; ROWS] = [
    Some([(A, 0, 2, 12), (A, 0, 3, 11)]), Some([(A, 0, 2, 10), (A, 0, 3, 9)]),
    Some([(A, 0, 2, 9), (A, 0, 3, 8)]), Some([(A, 0, 2, 7), (A, 0, 3, 6)]),
    Some([(A, 0, 2, 5), (A, 0, 3, 4)]), Some([(B, 0, 9, 4), (B, 0, 10, 4)]),
    Some([(B, 0, 4, 4), (B, 0, 6, 4)]), same((B, 0, 5, 7)), same((B, 0, 5, 2)), same((B, 0, 9, 2)),
    same((B, 0, 12, 2)), same((A, 0, 1, 13)), same((A, 0, 1, 6)), same((A, 0, 2, 4)), same((B, 0, 4, 7)),
    same((B, 0, 8, 4)),
];

/// Table 5.1.2.1.1-3.
#[rustfmt::skip]
pub const PDSCH_A_EXTENDED: [PdschRow; ROWS] = [
    Some([(A, 0, 2, 6), (A, 0, 3, 5)]), Some([(A, 0, 2, 10), (A, 0, 3, 9)]),
    Some([(A, 0, 2, 9), (A, 0, 3, 8)]), Some([(A, 0, 2, 7), (A, 0, 3, 6)]),
    Some([(A, 0, 2, 5), (A, 0, 3, 4)]), Some([(B, 0, 6, 4), (B, 0, 8, 2)]),
    Some([(B, 0, 4, 4), (B, 0, 6, 4)]), same((B, 0, 5, 6)), same((B, 0, 5, 2)), same((B, 0, 9, 2)),
    same((B, 0, 10, 2)), same((A, 0, 1, 11)), same((A, 0, 1, 6)), same((A, 0, 2, 4)), same((B, 0, 4, 6)),
    same((B, 0, 8, 4)),
];

/// Table 5.1.2.1.1-4.
#[rustfmt::skip]
pub const PDSCH_B: [PdschRow; ROWS] = [
    same((B, 0, 2, 2)), same((B, 0, 4, 2)), same((B, 0, 6, 2)), same((B, 0, 8, 2)), same((B, 0, 10, 2)),
    same((B, 1, 2, 2)), same((B, 1, 4, 2)), same((B, 0, 2, 4)), same((B, 0, 4, 4)), same((B, 0, 6, 4)),
    same((B, 0, 8, 4)), same((B, 0, 10, 4)), same((B, 0, 2, 7)), Some([(A, 0, 2, 12), (A, 0, 3, 11)]),
    same((B, 1, 2, 4)), None,
];

/// Table 5.1.2.1.1-5.
#[rustfmt::skip]
pub const PDSCH_C: [PdschRow; ROWS] = [
    same((B, 0, 2, 2)), same((B, 0, 4, 2)), same((B, 0, 6, 2)), same((B, 0, 8, 2)), same((B, 0, 10, 2)),
    same((B, 0, 11, 2)), None, same((B, 0, 2, 4)), same((B, 0, 4, 4)), same((B, 0, 6, 4)), same((B, 0, 8, 4)),
    same((B, 0, 10, 4)), same((B, 0, 2, 7)), Some([(A, 0, 2, 12), (A, 0, 3, 11)]), same((A, 0, 0, 6)),
    same((A, 0, 2, 6)),
];

/// Table 6.1.2.1.1-2.
#[rustfmt::skip]
pub const PUSCH_A: [Row; ROWS] = [
    (A, 0, 0, 14), (A, 0, 0, 12), (A, 0, 0, 10), (B, 0, 2, 10), (B, 0, 4, 10), (B, 0, 4, 8), (B, 0, 4, 6),
    (A, 1, 0, 14), (A, 1, 0, 12), (A, 1, 0, 10), (A, 2, 0, 14), (A, 2, 0, 12), (A, 2, 0, 10), (B, 0, 8, 6),
    (A, 3, 0, 14), (A, 3, 0, 10),
];

/// Table 6.1.2.1.1-3.
#[rustfmt::skip]
pub const PUSCH_A_EXTENDED: [Row; ROWS] = [
    (A, 0, 0, 8), (A, 0, 0, 12), (A, 0, 0, 10), (B, 0, 2, 10), (B, 0, 4, 4), (B, 0, 4, 8), (B, 0, 4, 6),
    (A, 1, 0, 8), (A, 1, 0, 12), (A, 1, 0, 10), (A, 2, 0, 6), (A, 2, 0, 12), (A, 2, 0, 10), (B, 0, 8, 4),
    (A, 3, 0, 8), (A, 3, 0, 10),
];
