//! TS 38.213 10.1.

use crate::hash::hash;

/// A search space in one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SearchSpace {
    y: usize,
    carrier: usize,
}

impl SearchSpace {
    /// A common search space.
    pub const fn common() -> Self {
        Self { y: 0, carrier: 0 }
    }

    /// The search space of `rnti` in a CORESET, in `slot` of its frame.
    #[inline]
    pub fn ue_specific(coreset_id: usize, rnti: u16, slot: usize) -> Self {
        Self { y: hash(coreset_id, rnti, slot), carrier: 0 }
    }

    /// The search space for the serving cell with this carrier indicator. It is meant for UE-specific
    /// ones, and `candidates` is then the largest number over the cells.
    #[must_use]
    pub const fn for_carrier(self, n_ci: u8) -> Self {
        Self { carrier: n_ci as usize, ..self }
    }

    /// The first CCE of each of `candidates` in a CORESET of `cces`. Candidates may coincide. There is
    /// none at a level that does not fit.
    #[inline]
    pub fn first_cces(
        self,
        cces: usize,
        aggregation_level: usize,
        candidates: usize,
    ) -> impl Iterator<Item = usize> + Clone {
        let places = cces.checked_div(aggregation_level).unwrap_or(0);
        (0..if places == 0 { 0 } else { candidates }).map(move |m| {
            aggregation_level
                * ((self.y + m * cces / (aggregation_level * candidates) + self.carrier) % places)
        })
    }
}
