//! From the coded bits of an NR PDCCH to its resource elements (TS 38.211 7.3.2.5 and 7.4.1.3.2).

use std::ops::Range;

use pdcch_radio::nr::phy::{CoresetLayout, PDCCH_DMRS_SUBCARRIERS, pdcch_dmrs, qpsk};

use crate::C32;

/// One resource block for one symbol.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Reg {
    /// From the CORESET's first.
    pub symbol: usize,
    /// From the reference point of the DM-RS.
    pub block: usize,
}

/// The REGs of some CCEs, in the order in which they are filled: frequency first.
pub(crate) fn regs(coreset: &CoresetLayout, cces: Range<usize>) -> Vec<Reg> {
    let size = coreset.bundle_size;
    let bundles = &coreset.bundles[cces.start * 6 / size..cces.end * 6 / size];
    let numbers = bundles.iter().flat_map(|bundle| bundle * size..(bundle + 1) * size);
    let mut regs: Vec<Reg> = numbers
        .map(|n| Reg { symbol: n % coreset.symbols, block: coreset.blocks[n / coreset.symbols] })
        .collect();
    regs.sort_unstable();
    regs
}

/// The DM-RS and the data of each REG of the PDCCH that starts at `cce` with the scrambled `bits`.
pub(crate) fn modulate(
    coreset: &CoresetLayout,
    (slot, first_symbol): (usize, usize),
    cce: usize,
    bits: &[bool],
) -> Vec<(Reg, [C32; 12])> {
    let mut data = bits.as_chunks().0.iter().map(|&[first, second]| qpsk(first, second));
    let mut filled = Vec::new();
    for row in regs(coreset, cce..cce + bits.len() / 108).chunk_by(|a, b| a.symbol == b.symbol) {
        let sequence = pdcch_dmrs(coreset.dmrs_id, coreset.numerology, slot, first_symbol + row[0].symbol);
        let dmrs: Vec<C32> = sequence.take(3 * (row[row.len() - 1].block + 1)).collect();
        for &reg in row {
            let element = |k| match PDCCH_DMRS_SUBCARRIERS.iter().position(|&pilot| pilot == k) {
                Some(pilot) => dmrs[3 * reg.block + pilot],
                None => data.next().unwrap_or_default(),
            };
            filled.push((reg, std::array::from_fn(element)));
        }
    }
    filled
}
