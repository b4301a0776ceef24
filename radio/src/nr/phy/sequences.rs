//! Synchronisation and reference sequences (TS 38.211 7.4.1.3, 7.4.1.4 and 7.4.2).

use pdcch_crc::Gold;

use super::Numerology;
use crate::dsp::{C32, qpsk_of};

/// The subcarriers of a REG that hold DM-RS.
pub const PDCCH_DMRS_SUBCARRIERS: [usize; 3] = [1, 5, 9];

const PSS: [f32; 127] = m_sequence(0b111_0110, 4);
const SSS_X0: [f32; 127] = m_sequence(1, 4);
const SSS_X1: [f32; 127] = m_sequence(1, 1);

/// 1 − 2x(i), where x(i + 7) = x(i + tap) + x(i) and `register` holds x(6) … x(0).
const fn m_sequence(mut register: u8, tap: u8) -> [f32; 127] {
    let mut sequence = [0.0; 127];
    let mut i = 0;
    while i < 127 {
        sequence[i] = if register & 1 == 1 { -1.0 } else { 1.0 };
        register = register >> 1 | ((register >> tap ^ register) & 1) << 6;
        i += 1;
    }
    sequence
}

/// The primary synchronisation signal of a cell. It depends on `pci % 3` alone.
pub fn pss(pci: u16) -> [f32; 127] {
    std::array::from_fn(|n| PSS[(n + 43 * usize::from(pci % 3)) % 127])
}

/// The secondary synchronisation signal of a cell.
pub fn sss(pci: u16) -> [f32; 127] {
    let (n_id_1, n_id_2) = (usize::from(pci / 3), usize::from(pci % 3));
    let (m0, m1) = (15 * (n_id_1 / 112) + 5 * n_id_2, n_id_1 % 112);
    static TWICE: [[[f32; 127]; 2]; 2] = [[SSS_X0; 2], [SSS_X1; 2]];
    let (x0, x1) = (&TWICE[0].as_flattened()[m0 % 127..][..127], &TWICE[1].as_flattened()[m1..][..127]);
    std::array::from_fn(|n| x0[n] * x1[n])
}

/// r(0), r(1), … of the PBCH's DM-RS. `index` is the 3-bit ī_SSB: see [`Pbch::dmrs_index`](super::Pbch::dmrs_index).
pub fn pbch_dmrs(pci: u16, index: u8) -> impl Iterator<Item = C32> {
    let (pci, factor) = (u32::from(pci), u32::from(index) + 1);
    reference_symbols(((factor * (pci / 4 + 1)) << 11) + (factor << 6) + pci % 4)
}

/// r(0), r(1), … of the PDCCH's DM-RS in one symbol of a slot of the frame.
///
/// Resource block n holds r(3n) to r(3n + 2). For CORESET 0, n counts from the CORESET's first
/// block; for the others, from point A.
pub fn pdcch_dmrs(
    n_id: u16,
    numerology: Numerology,
    slot: usize,
    symbol: usize,
) -> impl Iterator<Item = C32> {
    let (n_id, time) = (u64::from(n_id), (numerology.symbols_per_slot() * slot + symbol + 1) as u64);
    reference_symbols((((time * (2 * n_id + 1)) << 17) + 2 * n_id) as u32)
}

fn reference_symbols(c_init: u32) -> impl Iterator<Item = C32> {
    qpsk_of(Gold::new(c_init))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn correlation(a: [f32; 127], b: [f32; 127]) -> f32 {
        a.iter().zip(b).map(|(a, b)| a * b).sum()
    }

    #[test]
    fn the_pss_are_shifts_of_an_m_sequence() {
        assert_eq!(pss(0)[..7], [1.0, -1.0, -1.0, 1.0, -1.0, -1.0, -1.0]);
        assert_eq!([0, 1, 2].map(|pci| correlation(pss(3), pss(pci))), [127.0, -1.0, -1.0]);
    }

    #[test]
    fn the_sss_have_the_correlations_of_a_gold_family() {
        for pci in 1..1008 {
            assert!([-17.0, -1.0, 15.0].contains(&correlation(sss(0), sss(pci))), "{pci}");
        }
    }
}
