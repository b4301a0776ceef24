//! Where LTE PDCCH candidates lie: TS 36.213 9.1.1.
//!
//! ```
//! use pdcch::lte::SearchSpace;
//!
//! assert!(SearchSpace::common().first_cces(41, 4).eq([0, 4, 8, 12]));
//! assert_eq!(SearchSpace::ue_specific(0x4601, 3).first_cces(41, 2).count(), 6);
//! ```

use crate::channel::LEVELS;
use crate::hash::hash;

/// M at each level: Table 9.1.1-1.
pub(crate) const COMMON_CANDIDATES: [usize; 5] = [0, 0, 4, 2, 0];
pub(crate) const UE_SPECIFIC_CANDIDATES: [usize; 5] = [6, 6, 2, 2, 0];

/// A search space in one subframe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SearchSpace {
    y: usize,
    candidates: [usize; 5],
    carrier: usize,
}

impl SearchSpace {
    /// The common search space.
    pub const fn common() -> Self {
        Self { y: 0, candidates: COMMON_CANDIDATES, carrier: 0 }
    }

    /// The search space of `rnti` in `subframe`, 0 to 9.
    #[inline]
    pub fn ue_specific(rnti: u16, subframe: usize) -> Self {
        Self { y: hash(0, rnti, subframe % 10), candidates: UE_SPECIFIC_CANDIDATES, carrier: 0 }
    }

    /// The search space for the serving cell with this carrier indicator. It is meant for the
    /// UE-specific one.
    #[must_use]
    pub const fn for_carrier(self, n_ci: u8) -> Self {
        Self { carrier: n_ci as usize, ..self }
    }

    /// The first CCE of each distinct candidate, in a control region of `cces`. There is none at a level
    /// that the search space does not have.
    #[inline]
    pub fn first_cces(self, cces: usize, aggregation_level: usize) -> impl Iterator<Item = usize> + Clone {
        let levels = LEVELS.into_iter().zip(self.candidates);
        let count =
            levels.filter(|&(level, _)| level == aggregation_level).map(|(_, count)| count).sum::<usize>();
        let places = cces / aggregation_level.max(1);
        (0..count.min(places))
            .map(move |m| aggregation_level * ((self.y + m + count * self.carrier) % places))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_follows_the_recursion() {
        for rnti in [1, 0x4601, 0xFFF3] {
            let mut y = usize::from(rnti);
            for subframe in 0..10 {
                y = 39827 * y % 65537;
                let space = SearchSpace::ue_specific(rnti, subframe);
                assert!(space.first_cces(41, 2).eq((0..6).map(|m| 2 * ((y + m) % 20))));
                assert!(space.for_carrier(2).first_cces(41, 8).eq((4..6).map(|m| 8 * ((y + m) % 5))));
            }
        }
    }

    #[test]
    fn a_small_control_region_has_fewer_candidates() {
        assert!(SearchSpace::common().first_cces(10, 4).eq([0, 4]));
        assert_eq!(SearchSpace::common().first_cces(6, 8).count(), 0);
        assert_eq!(SearchSpace::common().first_cces(40, 2).count(), 0);
    }
}
