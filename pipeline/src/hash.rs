//! The generator that moves a UE's search space from slot to slot, in NR and LTE alike.

const D: u64 = 65537;
/// A_p: TS 38.213 10.1. LTE's PDCCH uses the first (TS 36.213 9.1.1).
const MULTIPLIERS: [u64; 3] = [39827, 39829, 39839];

/// Y in `slot`: the recursion Y(n) = A·Y(n − 1) mod D from Y(−1) = RNTI gives RNTI·Aⁿ⁺¹ mod D.
#[inline]
pub(crate) fn hash(p: usize, rnti: u16, slot: usize) -> usize {
    let (mut y, mut power, mut exponent) = (u64::from(rnti), MULTIPLIERS[p % 3], slot % (D as usize - 1) + 1);
    while exponent > 0 {
        if exponent % 2 == 1 {
            y = y * power % D;
        }
        (power, exponent) = (power * power % D, exponent / 2);
    }
    y as usize
}
