//! From the coded bits of an NR PDCCH to its resource elements (TS 38.211 7.3.2.5 and 7.4.1.3.2).

use pdcch::{Codeword, nr::Coreset};
use pdcch_radio::nr::phy::{Numerology, PDCCH_DMRS_SUBCARRIERS, pdcch_dmrs, qpsk};

use crate::{C32, Error};

/// One monitoring occasion of a CORESET whose first block is the reference point of its DM-RS.
pub(crate) struct Occasion<'a> {
    pub coreset: &'a Coreset,
    pub numerology: Numerology,
    pub dmrs_id: u16,
    pub slot: usize,
    pub first_symbol: usize,
}

impl Occasion<'_> {
    /// Puts the PDCCH that starts at `cce`, with its DM-RS, on `rows`: one for each symbol of the
    /// CORESET, from its first subcarrier on.
    pub fn put<'a>(
        &self,
        cce: usize,
        codeword: Codeword<'_>,
        rows: impl Iterator<Item = &'a mut [C32]>,
    ) -> Result<(), Error> {
        let mut bits = codeword.bits();
        let blocks: Vec<usize> = self.coreset.resource_blocks(cce, bits.len() / 108)?.collect();
        let mut next_symbol = || qpsk(bits.next() == Some(true), bits.next() == Some(true));
        for (symbol, row) in (self.first_symbol..).zip(rows).take(self.coreset.duration()) {
            let dmrs: Vec<C32> = pdcch_dmrs(self.dmrs_id, self.numerology, self.slot, symbol)
                .take(3 * self.coreset.width())
                .collect();
            for &block in &blocks {
                let element = |k| match PDCCH_DMRS_SUBCARRIERS.iter().position(|&pilot| pilot == k) {
                    Some(pilot) => dmrs[3 * block + pilot],
                    None => next_symbol(),
                };
                row.as_chunks_mut::<12>().0[block] = std::array::from_fn(element);
            }
        }
        Ok(())
    }
}
