//! The SS/PBCH block: its resource elements (TS 38.211 7.4.3) and its times (TS 38.213 4.1).

use std::{fmt, ops::Range};

use serde::Deserialize;

use super::{Numerology, Pbch, pbch_dmrs, pss, qpsk, sss};
use crate::dsp::C32;

/// The width of the block. Its frequency is that of subcarrier 120.
pub const SSB_SUBCARRIERS: usize = 240;
/// The length of the block. The PSS is in symbol 0 and the SSS in symbol 2.
pub const SSB_SYMBOLS: usize = 4;
/// The subcarriers of the PSS and the SSS.
pub const SYNC_SUBCARRIERS: Range<usize> = 56..183;

/// The resource elements of a block, by symbol and subcarrier.
pub type SsbGrid = [[C32; SSB_SUBCARRIERS]; SSB_SYMBOLS];

/// A pattern of candidate blocks in a half frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum SsbCase {
    /// 15 kHz.
    A,
    /// 30 kHz, beside an LTE carrier.
    B,
    /// 30 kHz.
    C,
    /// 120 kHz.
    D,
    /// 240 kHz.
    E,
    /// 480 kHz.
    F,
    /// 960 kHz.
    G,
}

impl SsbCase {
    /// Every case, the usual one of each numerology first.
    pub const ALL: [Self; 7] = [Self::A, Self::C, Self::B, Self::D, Self::E, Self::F, Self::G];

    /// The numerology of the blocks.
    pub const fn numerology(self) -> Numerology {
        Numerology::new(match self {
            Self::A => 0,
            Self::B | Self::C => 1,
            Self::D => 3,
            Self::E => 4,
            Self::F => 5,
            Self::G => 6,
        })
    }

    /// L_max in licensed spectrum at `frequency` Hz.
    pub fn max_blocks(self, frequency: f64, is_tdd: bool) -> u8 {
        match self {
            Self::C if is_tdd && frequency >= 1.88e9 => 8,
            Self::A | Self::B | Self::C if frequency <= 3e9 => 4,
            Self::A | Self::B | Self::C => 8,
            _ => 64,
        }
    }

    /// The first symbol of block `index`, counted from the start of its half frame.
    pub fn first_symbol(self, index: u8) -> usize {
        let (firsts, period): (&[usize], _) = match self {
            Self::A | Self::C => (&[2, 8], 14),
            Self::B | Self::D => (&[4, 8, 16, 20], 28),
            Self::E => (&[8, 12, 16, 20, 32, 36, 40, 44], 56),
            Self::F | Self::G => (&[2, 9], 14),
        };
        let (group, within) = (usize::from(index) / firsts.len(), usize::from(index) % firsts.len());
        // Cases D and E leave out every fifth group.
        let n = if matches!(self, Self::D | Self::E) { group + group / 4 } else { group };
        firsts[within] + period * n
    }
}

impl fmt::Display for SsbCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// The (symbol, subcarrier) of the PBCH's 144 DM-RS elements or of its 432 data elements, in order.
pub fn pbch_elements(pci: u16, dmrs: bool) -> impl Iterator<Item = (usize, usize)> {
    (1..SSB_SYMBOLS)
        .flat_map(|symbol| (0..SSB_SUBCARRIERS).map(move |k| (symbol, k)))
        .filter(|&(symbol, k)| symbol != 2 || !(48..192).contains(&k))
        .filter(move |&(_, k)| (k % 4 == usize::from(pci % 4)) == dmrs)
}

/// The block that a cell sends, with unit power on every element in use.
pub fn ssb_grid(pci: u16, pbch: &Pbch) -> SsbGrid {
    let mut grid = [[C32::ZERO; SSB_SUBCARRIERS]; SSB_SYMBOLS];
    grid[0][SYNC_SUBCARRIERS].copy_from_slice(&pss(pci).map(C32::from));
    grid[2][SYNC_SUBCARRIERS].copy_from_slice(&sss(pci).map(C32::from));
    for ((symbol, k), value) in pbch_elements(pci, true).zip(pbch_dmrs(pci, pbch.dmrs_index())) {
        grid[symbol][k] = value;
    }
    for ((symbol, k), bits) in pbch_elements(pci, false).zip(pbch.encode(pci).chunks_exact(2)) {
        grid[symbol][k] = qpsk(bits[0], bits[1]);
    }
    grid
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_blocks_are_where_the_specification_lists_them() {
        assert_eq!(SsbCase::A.first_symbol(7), 8 + 14 * 3);
        assert_eq!(SsbCase::B.first_symbol(7), 20 + 28);
        assert_eq!(SsbCase::C.first_symbol(19), 8 + 14 * 9);
        assert_eq!([15, 16, 63].map(|i| SsbCase::D.first_symbol(i)), [20 + 28 * 3, 4 + 28 * 5, 20 + 28 * 18]);
        assert_eq!([31, 32, 63].map(|i| SsbCase::E.first_symbol(i)), [44 + 56 * 3, 8 + 56 * 5, 44 + 56 * 8]);
        assert_eq!(SsbCase::G.first_symbol(63), 9 + 14 * 31);
    }

    #[test]
    fn the_pbch_has_576_elements() {
        assert_eq!([true, false].map(|dmrs| pbch_elements(7, dmrs).count()), [144, 432]);
    }
}
