//! The primary and secondary synchronisation signals (TS 36.211 6.11).

use super::CyclicPrefix;
use crate::dsp::{C32, sign, zadoff_chu};

/// The subcarriers of either signal, half on each side of the centre.
pub(crate) const SYNC_LEN: usize = 62;
/// The values of N_ID(2), which the PSS tells.
pub(crate) const SECTORS: u16 = 3;
/// The values of N_ID(1), which the SSS tells.
pub(crate) const GROUPS: u16 = 168;

const S: [bool; 31] = m_sequence(0b00101);
const C: [bool; 31] = m_sequence(0b01001);
const Z: [bool; 31] = m_sequence(0b10111);

/// The sequence that starts 0, 0, 0, 0, 1, where bit i of `taps` is set if x(n + 5) takes x(n + i).
const fn m_sequence(taps: u32) -> [bool; 31] {
    let (mut sequence, mut register, mut n) = ([false; 31], 0b10000_u32, 0);
    while n < sequence.len() {
        sequence[n] = register & 1 == 1;
        register = register >> 1 | ((register & taps).count_ones() & 1) << 4;
        n += 1;
    }
    sequence
}

pub(crate) fn pss(sector: u16) -> [C32; SYNC_LEN] {
    let root = [25, 29, 34][usize::from(sector)];
    std::array::from_fn(|index| {
        let n = if index < SYNC_LEN / 2 { index } else { index + 1 };
        zadoff_chu(root, SYNC_LEN + 1, n)
    })
}

/// The SSS in the first or second half of a frame.
pub(crate) fn sss(pci: u16, second_half: bool) -> [f32; SYNC_LEN] {
    let (group, sector) = (usize::from(pci / SECTORS), usize::from(pci % SECTORS));
    let triangle = |q: usize| q * (q + 1) / 2;
    let m = group + triangle((group + triangle(group / 30)) / 30);
    let m0 = m % 31;
    let m1 = (m0 + m / 31 + 1) % 31;
    let (even, odd) = if second_half { (m1, m0) } else { (m0, m1) };
    std::array::from_fn(|index| {
        let at = |sequence: &[bool; 31], shift: usize| sequence[(index / 2 + shift) % 31];
        sign(match index % 2 {
            0 => at(&S, even) ^ at(&C, sector),
            _ => at(&S, odd) ^ at(&C, sector + 3) ^ at(&Z, even % 8),
        })
    })
}

/// The symbols of the SSS and of the PSS, counted from the start of a half-frame.
pub(crate) fn sync_symbols(cyclic_prefix: CyclicPrefix, tdd: bool) -> [usize; 2] {
    let slot = cyclic_prefix.slot_symbols();
    if tdd { [2 * slot - 1, 2 * slot + 2] } else { [slot - 2, slot - 1] }
}
