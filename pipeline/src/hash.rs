//! The generator that moves a UE's search space from slot to slot, in NR and LTE alike.

const D: u64 = 65537;
/// A_p: TS 38.213 10.1. LTE's PDCCH uses the first (TS 36.213 9.1.1).
const MULTIPLIERS: [u64; 3] = [39827, 39829, 39839];

/// Y for every RNTI in one slot: Y(n) = A·Y(n − 1) mod D from Y(−1) = RNTI is RNTI·Aⁿ⁺¹ mod D.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SlotHash {
    factor: u64,
}

impl SlotHash {
    #[inline]
    pub(crate) fn new(p: usize, slot: usize) -> Self {
        let (mut factor, mut power, mut exponent) = (1, MULTIPLIERS[p % 3], slot % (D as usize - 1) + 1);
        while exponent > 0 {
            if exponent % 2 == 1 {
                factor = factor * power % D;
            }
            (power, exponent) = (power * power % D, exponent / 2);
        }
        Self { factor }
    }

    #[inline]
    pub(crate) fn y(self, rnti: u16) -> usize {
        (self.factor * u64::from(rnti) % D) as usize
    }
}
