//! TS 38.212 5.4.1.

use crate::PolarCode;
use crate::code::sub_block_interleaver;

/// How the N bits of the circular buffer become the E bits that are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RateMatching {
    /// E ≥ N: the buffer is read round and round.
    Repetition,
    /// The first N − E bits are left out; the receiver knows nothing of them.
    Puncturing,
    /// The last N − E bits are left out; the receiver knows that they are zeros.
    Shortening,
}

impl RateMatching {
    pub(crate) fn choose(k: usize, e: usize, n: usize) -> Self {
        if e >= n {
            Self::Repetition
        } else if 16 * k <= 7 * e {
            Self::Puncturing
        } else {
            Self::Shortening
        }
    }
}

impl PolarCode {
    /// The N bits of the mother code in the order in which they are sent: bit `i` of the codeword is
    /// entry `i % N`. If E < N, the entries from E on are the punctured or shortened bits.
    pub fn transmission_order(&self) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
        let n = self.n();
        let first = if self.rate_matching() == RateMatching::Puncturing { n - self.e() } else { 0 };
        (0..n).map(move |i| sub_block_interleaver((first + i) % n, n))
    }

    /// Puts soft bits whose repetitions are combined in the mother code's order, and fills the gaps.
    pub(crate) fn to_mother_code<T: Copy + Default>(&self, combined: &[T], certain_zero: T) -> Vec<T> {
        let not_sent =
            if self.rate_matching() == RateMatching::Shortening { certain_zero } else { T::default() };
        let mut mother = vec![not_sent; self.n()];
        for (&value, position) in combined.iter().zip(self.transmission_order()) {
            mother[position] = value;
        }
        mother
    }
}

/// The triangular interleaver of TS 38.212 5.4.1.3, which second-stage SCI adds (I<sub>BIL</sub> = 1):
/// for each of the `e` bits that are sent, its index in the codeword.
pub fn channel_interleaver(e: usize) -> Vec<usize> {
    let side = (0..).find(|side| side * (side + 1) / 2 >= e).unwrap_or(0);
    let row_start = |row: usize| row * (2 * side + 1 - row) / 2;
    let by_columns = (0..side).flat_map(|column| (0..side - column).map(move |row| row_start(row) + column));
    by_columns.filter(|&index| index < e).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_triangle_is_written_by_rows_and_read_by_columns() {
        // 0 1 2 3
        // 4 5 6
        // 7 -
        // -
        assert_eq!(channel_interleaver(8), [0, 4, 7, 1, 5, 2, 6, 3]);
    }
}
