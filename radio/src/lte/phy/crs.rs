//! The cell-specific reference signal (TS 36.211 6.10.1).

use pdcch_crc::Gold;

use super::{Carrier, CyclicPrefix};
use crate::dsp::{C32, qpsk_of};

/// Subcarriers from one pilot of a port to its next in the same symbol.
pub(crate) const PILOT_STEP: usize = 6;
const MAX_RB: usize = 110;

/// The pilots of one port in one symbol.
#[derive(Clone, Debug)]
pub(crate) struct Pilots {
    pub port: usize,
    pub symbol: usize,
    /// The subcarrier of the first value.
    pub first: usize,
    pub values: Vec<C32>,
}

impl Pilots {
    /// What `grid` holds in their places, divided by what was sent.
    pub fn observed_in(&self, carrier: &Carrier, grid: &[C32]) -> Self {
        let row = &grid[self.symbol * carrier.subcarriers()..][..carrier.subcarriers()];
        let runs = row.as_chunks::<PILOT_STEP>().0.iter().zip(&self.values);
        Self { values: runs.map(|(run, sent)| run[self.first] * sent.conj()).collect(), ..*self }
    }
}

/// The pilots of symbol `l` of a `slot` of the frame, on the `n_rb` central resource blocks.
pub(crate) fn sequence(
    pci: u16,
    prefix: CyclicPrefix,
    n_rb: usize,
    slot: usize,
    l: usize,
) -> impl Iterator<Item = C32> {
    let (pci, n_cp) = (usize::from(pci), usize::from(prefix == CyclicPrefix::Normal));
    let c_init = (((7 * (slot + 1) + l + 1) * (2 * pci + 1)) << 10) + 2 * pci + n_cp;
    qpsk_of(Gold::new(c_init as u32).skipping(2 * (MAX_RB - n_rb))).take(2 * n_rb)
}

/// The pilots of all ports in a subframe, in order of symbol.
pub(crate) fn pilots(carrier: &Carrier, subframe: usize) -> Vec<Pilots> {
    let slot_symbols = carrier.cyclic_prefix.slot_symbols();
    let pci = usize::from(carrier.pci);
    let mut all = Vec::new();
    for symbol in 0..carrier.cyclic_prefix.symbols() {
        let (slot, l) = (2 * subframe + symbol / slot_symbols, symbol % slot_symbols);
        for port in 0..carrier.ports {
            let v = match port {
                0 | 1 if l == 0 => 3 * port,
                0 | 1 if l == slot_symbols - 3 => 3 * (1 - port),
                2 | 3 if l == 1 => 3 * (port + slot),
                _ => continue,
            };
            let values = sequence(carrier.pci, carrier.cyclic_prefix, carrier.n_rb, slot, l).collect();
            all.push(Pilots { port, symbol, first: (v + pci) % PILOT_STEP, values });
        }
    }
    all
}

/// Whether the CRS of some port, in a cell with `ports` of them, takes this resource element.
pub(crate) fn is_reserved(carrier: &Carrier, ports: usize, symbol: usize, subcarrier: usize) -> bool {
    has_pilots(carrier, ports, symbol) && subcarrier % 3 == usize::from(carrier.pci) % 3
}

/// Whether `symbol` holds pilots in a cell with `ports` ports.
pub(crate) fn has_pilots(carrier: &Carrier, ports: usize, symbol: usize) -> bool {
    let slot_symbols = carrier.cyclic_prefix.slot_symbols();
    let l = symbol % slot_symbols;
    l == 0 || l == slot_symbols - 3 || (l == 1 && ports == 4)
}
