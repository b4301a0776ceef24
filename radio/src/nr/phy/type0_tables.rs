//! TS 38.213 Tables 13-11 to 13-12A, without their reserved rows.

use FirstSymbol::{AfterCoresetIfOdd, At, SevenIfOdd};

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
