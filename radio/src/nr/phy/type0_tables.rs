//! TS 38.213 Tables 13-0 to 13-12A, without their reserved rows.

use FirstSymbol::{AfterCoresetIfOdd, At, SevenIfOdd};

/// The multiplexing pattern, the resource blocks, the symbols, and the offset if k_SSB is 0.
/// A negative offset is one lower for any other k_SSB.
pub(super) type CoresetRow = (u8, u8, u8, i8);

#[rustfmt::skip]
pub(super) const TABLE_0: &[CoresetRow] = &[
    (1, 12, 2, 0), (1, 12, 3, 0), (1, 24, 2, 0), (1, 24, 2, 2), (1, 24, 3, 0), (1, 24, 3, 2),
    (1, 24, 2, 0), (1, 24, 2, 2), (1, 24, 3, 0), (1, 24, 3, 2), (1, 24, 2, 0), (1, 24, 3, 0),
];
#[rustfmt::skip]
pub(super) const TABLE_1: &[CoresetRow] = &[
    (1, 24, 2, 0), (1, 24, 2, 2), (1, 24, 2, 4), (1, 24, 3, 0), (1, 24, 3, 2), (1, 24, 3, 4),
    (1, 48, 1, 12), (1, 48, 1, 16), (1, 48, 2, 12), (1, 48, 2, 16), (1, 48, 3, 12), (1, 48, 3, 16),
    (1, 96, 1, 38), (1, 96, 2, 38), (1, 96, 3, 38),
];
#[rustfmt::skip]
pub(super) const TABLE_1A: &[CoresetRow] = &[
    (1, 96, 1, 10), (1, 96, 1, 12), (1, 96, 1, 14), (1, 96, 1, 16), (1, 96, 2, 10), (1, 96, 2, 12),
    (1, 96, 2, 14), (1, 96, 2, 16),
];
#[rustfmt::skip]
pub(super) const TABLE_2: &[CoresetRow] = &[
    (1, 24, 2, 5), (1, 24, 2, 6), (1, 24, 2, 7), (1, 24, 2, 8), (1, 24, 3, 5), (1, 24, 3, 6),
    (1, 24, 3, 7), (1, 24, 3, 8), (1, 48, 1, 18), (1, 48, 1, 20), (1, 48, 2, 18), (1, 48, 2, 20),
    (1, 48, 3, 18), (1, 48, 3, 20),
];
#[rustfmt::skip]
pub(super) const TABLE_3: &[CoresetRow] = &[
    (1, 48, 1, 2), (1, 48, 1, 6), (1, 48, 2, 2), (1, 48, 2, 6), (1, 48, 3, 2), (1, 48, 3, 6),
    (1, 96, 1, 28), (1, 96, 2, 28), (1, 96, 3, 28),
];
#[rustfmt::skip]
pub(super) const TABLE_4: &[CoresetRow] = &[
    (1, 24, 2, 0), (1, 24, 2, 1), (1, 24, 2, 2), (1, 24, 2, 3), (1, 24, 2, 4), (1, 24, 3, 0),
    (1, 24, 3, 1), (1, 24, 3, 2), (1, 24, 3, 3), (1, 24, 3, 4), (1, 48, 1, 12), (1, 48, 1, 14),
    (1, 48, 1, 16), (1, 48, 2, 12), (1, 48, 2, 14), (1, 48, 2, 16),
];
#[rustfmt::skip]
pub(super) const TABLE_4A: &[CoresetRow] = &[
    (1, 48, 1, 0), (1, 48, 1, 1), (1, 48, 1, 2), (1, 48, 1, 3), (1, 48, 2, 0), (1, 48, 2, 1),
    (1, 48, 2, 2), (1, 48, 2, 3),
];
#[rustfmt::skip]
pub(super) const TABLE_5: &[CoresetRow] = &[
    (1, 48, 1, 4), (1, 48, 2, 4), (1, 48, 3, 4), (1, 96, 1, 0), (1, 96, 1, 56), (1, 96, 2, 0),
    (1, 96, 2, 56), (1, 96, 3, 0), (1, 96, 3, 56),
];
#[rustfmt::skip]
pub(super) const TABLE_6: &[CoresetRow] = &[
    (1, 24, 2, 0), (1, 24, 2, 4), (1, 24, 3, 0), (1, 24, 3, 4), (1, 48, 1, 0), (1, 48, 1, 28),
    (1, 48, 2, 0), (1, 48, 2, 28), (1, 48, 3, 0), (1, 48, 3, 28),
];
#[rustfmt::skip]
pub(super) const TABLE_7: &[CoresetRow] = &[
    (1, 48, 1, 0), (1, 48, 1, 8), (1, 48, 2, 0), (1, 48, 2, 8), (1, 48, 3, 0), (1, 48, 3, 8),
    (1, 96, 1, 28), (1, 96, 2, 28), (2, 48, 1, -41), (2, 48, 1, 49), (2, 96, 1, -41), (2, 96, 1, 97),
];
#[rustfmt::skip]
pub(super) const TABLE_8: &[CoresetRow] = &[
    (1, 24, 2, 0), (1, 24, 2, 4), (1, 48, 1, 14), (1, 48, 2, 14), (3, 24, 2, -20), (3, 24, 2, 24),
    (3, 48, 2, -20), (3, 48, 2, 48),
];
#[rustfmt::skip]
pub(super) const TABLE_9: &[CoresetRow] = &[
    (1, 96, 1, 0), (1, 96, 1, 16), (1, 96, 2, 0), (1, 96, 2, 16),
];
#[rustfmt::skip]
pub(super) const TABLE_10: &[CoresetRow] = &[
    (1, 48, 1, 0), (1, 48, 1, 8), (1, 48, 2, 0), (1, 48, 2, 8), (2, 24, 1, -41), (2, 24, 1, 25),
    (2, 48, 1, -41), (2, 48, 1, 49),
];
#[rustfmt::skip]
pub(super) const TABLE_10A: &[CoresetRow] = &[
    (1, 24, 2, 0), (1, 24, 2, 4), (1, 48, 1, 0), (1, 48, 1, 14), (1, 48, 1, 28), (1, 48, 2, 0),
    (1, 48, 2, 14), (1, 48, 2, 28), (1, 96, 1, 0), (1, 96, 1, 76), (1, 96, 2, 0), (1, 96, 2, 76),
    (3, 24, 2, -20), (3, 24, 2, 24), (3, 48, 2, -20), (3, 48, 2, 48),
];

/// The first symbol of the CORESET for a block; where it depends on the block, even ones have 0.
#[derive(Clone, Copy)]
pub(super) enum FirstSymbol {
    At(u8),
    AfterCoresetIfOdd,
    SevenIfOdd,
}

/// O in milliseconds without X, whether X is added to it, 2·M, and the first symbol.
pub(super) type OccasionRow = (u8, bool, u8, FirstSymbol);

#[rustfmt::skip]
pub(super) const TABLE_11: &[OccasionRow] = &[
    (0, false, 2, At(0)), (0, false, 1, AfterCoresetIfOdd), (2, false, 2, At(0)),
    (2, false, 1, AfterCoresetIfOdd), (5, false, 2, At(0)), (5, false, 1, AfterCoresetIfOdd),
    (7, false, 2, At(0)), (7, false, 1, AfterCoresetIfOdd), (0, false, 4, At(0)),
    (5, false, 4, At(0)), (0, false, 2, At(1)), (0, false, 2, At(2)),
    (2, false, 2, At(1)), (2, false, 2, At(2)), (5, false, 2, At(1)),
    (5, false, 2, At(2)),
];
/// Table 13-12A. With X = 2.5 it is Table 13-12.
#[rustfmt::skip]
pub(super) const TABLE_12: &[OccasionRow] = &[
    (0, false, 2, At(0)), (0, false, 1, SevenIfOdd), (0, true, 2, At(0)),
    (0, true, 1, SevenIfOdd), (5, false, 2, At(0)), (5, false, 1, SevenIfOdd),
    (0, false, 1, AfterCoresetIfOdd), (0, true, 1, AfterCoresetIfOdd), (5, false, 1, AfterCoresetIfOdd),
    (5, true, 2, At(0)), (5, true, 1, SevenIfOdd), (5, true, 1, AfterCoresetIfOdd),
    (0, false, 4, At(0)), (5, false, 4, At(0)),
];
