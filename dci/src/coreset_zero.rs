//! The rows that `controlResourceSetZero` names: TS 38.213 Tables 13-0 to 13-10A, without the reserved ones.

/// The multiplexing pattern, the resource blocks, the symbols, and the offset if k_SSB is 0.
/// A negative offset is one lower for any other k_SSB.
pub type Row = (u8, u8, u8, i8);

/// The bands that have tables of their own.
#[derive(Clone, Copy, Debug)]
pub enum Bands {
    /// All others.
    Usual,
    /// Those with a minimum channel of 40 MHz: n79 and n104.
    Wide,
    /// The raster for channels of 3 MHz.
    Narrow,
    /// Shared channel access in FR1.
    Shared,
    /// 52.6 to 71 GHz.
    Range2_2,
}

/// The table for these subcarrier spacings. It is empty if they do not go together.
pub fn table(bands: Bands, ssb_khz: usize, pdcch_khz: usize) -> &'static [Row] {
    use Bands::*;
    match (bands, ssb_khz, pdcch_khz) {
        (Narrow, 15, 15) => TABLE_0,
        (Usual, 15, 15) => TABLE_1,
        (Shared, 15, 15) => TABLE_1A,
        (Usual, 15, 30) => TABLE_2,
        (Usual, 30, 15) => TABLE_3,
        (Usual, 30, 30) => TABLE_4,
        (Shared, 30, 30) => TABLE_4A,
        (Wide, 30, 15) => TABLE_5,
        (Wide, 30, 30) => TABLE_6,
        (Usual, 120, 60) => TABLE_7,
        (Usual, 120, 120) => TABLE_8,
        (Usual, 240, 60) => TABLE_9,
        (Usual, 240, 120) => TABLE_10,
        (Range2_2, 120 | 480 | 960, _) if ssb_khz == pdcch_khz => TABLE_10A,
        _ => &[],
    }
}

#[rustfmt::skip]
const TABLE_0: &[Row] = &[
    (1, 12, 2, 0), (1, 12, 3, 0), (1, 24, 2, 0), (1, 24, 2, 2), (1, 24, 3, 0), (1, 24, 3, 2),
    (1, 24, 2, 0), (1, 24, 2, 2), (1, 24, 3, 0), (1, 24, 3, 2), (1, 24, 2, 0), (1, 24, 3, 0),
];
#[rustfmt::skip]
const TABLE_1: &[Row] = &[
    (1, 24, 2, 0), (1, 24, 2, 2), (1, 24, 2, 4), (1, 24, 3, 0), (1, 24, 3, 2), (1, 24, 3, 4),
    (1, 48, 1, 12), (1, 48, 1, 16), (1, 48, 2, 12), (1, 48, 2, 16), (1, 48, 3, 12), (1, 48, 3, 16),
    (1, 96, 1, 38), (1, 96, 2, 38), (1, 96, 3, 38),
];
#[rustfmt::skip]
const TABLE_1A: &[Row] = &[
    (1, 96, 1, 10), (1, 96, 1, 12), (1, 96, 1, 14), (1, 96, 1, 16), (1, 96, 2, 10), (1, 96, 2, 12),
    (1, 96, 2, 14), (1, 96, 2, 16),
];
#[rustfmt::skip]
const TABLE_2: &[Row] = &[
    (1, 24, 2, 5), (1, 24, 2, 6), (1, 24, 2, 7), (1, 24, 2, 8), (1, 24, 3, 5), (1, 24, 3, 6),
    (1, 24, 3, 7), (1, 24, 3, 8), (1, 48, 1, 18), (1, 48, 1, 20), (1, 48, 2, 18), (1, 48, 2, 20),
    (1, 48, 3, 18), (1, 48, 3, 20),
];
#[rustfmt::skip]
const TABLE_3: &[Row] = &[
    (1, 48, 1, 2), (1, 48, 1, 6), (1, 48, 2, 2), (1, 48, 2, 6), (1, 48, 3, 2), (1, 48, 3, 6),
    (1, 96, 1, 28), (1, 96, 2, 28), (1, 96, 3, 28),
];
#[rustfmt::skip]
const TABLE_4: &[Row] = &[
    (1, 24, 2, 0), (1, 24, 2, 1), (1, 24, 2, 2), (1, 24, 2, 3), (1, 24, 2, 4), (1, 24, 3, 0),
    (1, 24, 3, 1), (1, 24, 3, 2), (1, 24, 3, 3), (1, 24, 3, 4), (1, 48, 1, 12), (1, 48, 1, 14),
    (1, 48, 1, 16), (1, 48, 2, 12), (1, 48, 2, 14), (1, 48, 2, 16),
];
#[rustfmt::skip]
const TABLE_4A: &[Row] = &[
    (1, 48, 1, 0), (1, 48, 1, 1), (1, 48, 1, 2), (1, 48, 1, 3), (1, 48, 2, 0), (1, 48, 2, 1),
    (1, 48, 2, 2), (1, 48, 2, 3),
];
#[rustfmt::skip]
const TABLE_5: &[Row] = &[
    (1, 48, 1, 4), (1, 48, 2, 4), (1, 48, 3, 4), (1, 96, 1, 0), (1, 96, 1, 56), (1, 96, 2, 0),
    (1, 96, 2, 56), (1, 96, 3, 0), (1, 96, 3, 56),
];
#[rustfmt::skip]
const TABLE_6: &[Row] = &[
    (1, 24, 2, 0), (1, 24, 2, 4), (1, 24, 3, 0), (1, 24, 3, 4), (1, 48, 1, 0), (1, 48, 1, 28),
    (1, 48, 2, 0), (1, 48, 2, 28), (1, 48, 3, 0), (1, 48, 3, 28),
];
#[rustfmt::skip]
const TABLE_7: &[Row] = &[
    (1, 48, 1, 0), (1, 48, 1, 8), (1, 48, 2, 0), (1, 48, 2, 8), (1, 48, 3, 0), (1, 48, 3, 8),
    (1, 96, 1, 28), (1, 96, 2, 28), (2, 48, 1, -41), (2, 48, 1, 49), (2, 96, 1, -41), (2, 96, 1, 97),
];
#[rustfmt::skip]
const TABLE_8: &[Row] = &[
    (1, 24, 2, 0), (1, 24, 2, 4), (1, 48, 1, 14), (1, 48, 2, 14), (3, 24, 2, -20), (3, 24, 2, 24),
    (3, 48, 2, -20), (3, 48, 2, 48),
];
#[rustfmt::skip]
const TABLE_9: &[Row] = &[
    (1, 96, 1, 0), (1, 96, 1, 16), (1, 96, 2, 0), (1, 96, 2, 16),
];
#[rustfmt::skip]
const TABLE_10: &[Row] = &[
    (1, 48, 1, 0), (1, 48, 1, 8), (1, 48, 2, 0), (1, 48, 2, 8), (2, 24, 1, -41), (2, 24, 1, 25),
    (2, 48, 1, -41), (2, 48, 1, 49),
];
#[rustfmt::skip]
const TABLE_10A: &[Row] = &[
    (1, 24, 2, 0), (1, 24, 2, 4), (1, 48, 1, 0), (1, 48, 1, 14), (1, 48, 1, 28), (1, 48, 2, 0),
    (1, 48, 2, 14), (1, 48, 2, 28), (1, 96, 1, 0), (1, 96, 1, 76), (1, 96, 2, 0), (1, 96, 2, 76),
    (3, 24, 2, -20), (3, 24, 2, 24), (3, 48, 2, -20), (3, 48, 2, 48),
];
