//! The sub-block interleaver of TS 36.212 5.1.4.2.1.

/// Table 5.1.4-2.
const COLUMN_ORDER: [usize; 32] = [
    1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31, //
    0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30,
];

/// The input index of each output of the sub-block interleaver (TS 36.212 5.1.4.2.1) for `len` inputs,
/// without the dummy entries. It orders each coded stream, and also the PDCCH's symbol quadruplets.
pub fn sub_block_interleaver(len: usize) -> impl Iterator<Item = usize> {
    let columns = COLUMN_ORDER.len();
    let rows = len.div_ceil(columns);
    let dummies = rows * columns - len;
    COLUMN_ORDER.into_iter().flat_map(move |column| {
        (0..rows).filter_map(move |row| (row * columns + column).checked_sub(dummies))
    })
}
