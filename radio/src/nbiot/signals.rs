//! The signals of an FDD NB-IoT anchor carrier and their places (TS 36.211 10.2).
//!
//! A grid is one subframe, symbol after symbol. A place is an index into it.

use std::ops::Range;

use pdcch_crc::Gold;

pub(super) use crate::lte::phy::{SPACING, SUBFRAME};
use crate::{
    dsp::{C32, sign, zadoff_chu},
    lte::phy::{CyclicPrefix, crs},
};

pub const SUBCARRIERS: usize = 12;
pub const SYMBOLS: usize = 14;
/// Subframes before the frame number wraps.
pub const HYPERFRAME: i64 = 10_240;
pub const CELL_IDS: u16 = 504;

pub const NPSS_SUBFRAME: i64 = 5;
pub const NSSS_SUBFRAME: i64 = 9;
/// The symbols of the NPSS, the NSSS and the NPBCH.
pub const BROADCAST_SYMBOLS: Range<usize> = 3..SYMBOLS;
/// Table 10.2.7.1.1-1.
pub const NPSS_COVER: [f32; 11] = [1.0, 1.0, 1.0, 1.0, -1.0, -1.0, 1.0, 1.0, 1.0, -1.0, 1.0];
const NRS_SYMBOLS: [usize; 4] = [5, 6, 12, 13];

pub type Grid = [C32; SUBCARRIERS * SYMBOLS];

/// One symbol of the NPSS without its cover, from the lowest subcarrier on (10.2.7.1.1).
pub fn npss() -> [C32; 11] {
    std::array::from_fn(|n| zadoff_chu(5, 11, n))
}

/// The NSSS of frame 0 (10.2.7.2.1). Each later one turns by a further quarter per element.
pub fn nsss(pci: u16) -> [C32; 132] {
    // Table 10.2.7.2.1-1 lists these rows of the Hadamard matrix.
    let row = [0, 31, 63, 127][usize::from(pci / 126)];
    let root = usize::from(pci % 126) + 3;
    std::array::from_fn(|n| zadoff_chu(root, 131, n % 131) * sign((n & row).count_ones() % 2 == 1))
}

fn nrs_subcarrier(pci: u16, port: usize, symbol: usize) -> usize {
    (3 * (port + symbol % 7 + 1) + usize::from(pci)) % 6
}

/// The places and values of one port's reference signal (10.2.6), whose sequence is that of LTE's CRS.
pub fn nrs(pci: u16, port: usize, subframe: usize) -> impl Iterator<Item = (usize, C32)> {
    NRS_SYMBOLS.into_iter().flat_map(move |symbol| {
        let values = crs::sequence(pci, CyclicPrefix::Normal, 1, 2 * subframe + symbol / 7, symbol % 7);
        let first = symbol * SUBCARRIERS + nrs_subcarrier(pci, port, symbol);
        [first, first + 6].into_iter().zip(values)
    })
}

/// The places of an NPDCCH on both NCCEs, outside an LTE carrier (10.2.5.5).
pub fn npdcch_places(pci: u16, ports: usize) -> Vec<usize> {
    let is_nrs = |symbol, k| {
        NRS_SYMBOLS.contains(&symbol) && (0..ports).any(|port| k % 6 == nrs_subcarrier(pci, port, symbol))
    };
    (0..SUBCARRIERS * SYMBOLS).filter(|place| !is_nrs(place / SUBCARRIERS, place % SUBCARRIERS)).collect()
}

/// The places of the NPBCH, which leaves room for every NRS and LTE reference signal (10.2.4.4).
pub fn npbch_places(pci: u16) -> Vec<usize> {
    let is_pilot = |symbol, k| !matches!(symbol, 3 | 9 | 10) && k % 3 == usize::from(pci) % 3;
    let places = BROADCAST_SYMBOLS.start * SUBCARRIERS..SUBCARRIERS * SYMBOLS;
    places.filter(|place| !is_pilot(place / SUBCARRIERS, place % SUBCARRIERS)).collect()
}

/// The turns by which each symbol of a frame's NPBCH is rotated (10.2.4.4).
pub fn npbch_rotations(pci: u16, frame: i64) -> impl Iterator<Item = C32> {
    let (pci, round) = (u32::from(pci), frame.rem_euclid(8) as u32 + 1);
    let mut bits = Gold::new((((pci + 1) * round.pow(3)) << 9) + pci);
    std::iter::from_fn(move || Some(if bits.next()? { C32::I } else { C32::ONE } * sign(bits.next()?)))
}
