//! Where the PCFICH, the PHICH and the CCEs lie in the control region (TS 36.211 6.2.4 and 6.7 to 6.9).

use pdcch_crc::Gold;
use pdcch_tbcc::sub_block_interleaver;

use super::diversity::{PAIR_BITS, Pair};
use super::{CCE_BITS, Carrier, PhichDuration, crs};

/// The pairs of resource elements in a CCE.
pub(super) const CCE_PAIRS: usize = CCE_BITS / PAIR_BITS;

/// A resource-element group, named by its lowest subcarrier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Reg {
    subcarrier: usize,
    symbol: usize,
}

impl Reg {
    /// A single port is mapped around as if there were two.
    fn pairs(self, carrier: &Carrier) -> impl Iterator<Item = Pair> {
        let free = move |&k: &usize| !crs::is_reserved(carrier, carrier.ports, self.symbol, k);
        Pair::along(self.symbol, (self.subcarrier..).filter(free).take(4))
    }
}

fn pcfich_regs(carrier: &Carrier) -> [Reg; 4] {
    let (pci, n_rb) = (usize::from(carrier.pci), carrier.n_rb);
    std::array::from_fn(|i| Reg { subcarrier: 6 * ((pci + i * n_rb / 2) % (2 * n_rb)), symbol: 0 })
}

/// The resource elements of the PCFICH.
pub(super) fn pcfich_pairs(carrier: &Carrier) -> Vec<Pair> {
    pcfich_regs(carrier).iter().flat_map(|reg| reg.pairs(carrier)).collect()
}

/// The scrambled codeword of a control format indicator (TS 36.212 Table 5.3.4-1, TS 36.211 6.7.1).
pub(super) fn pcfich_bits(carrier: &Carrier, subframe: usize, cfi: u8) -> impl Iterator<Item = bool> + use<> {
    let pci = u32::from(carrier.pci);
    let scrambling = Gold::new((((subframe as u32 + 1) * (2 * pci + 1)) << 9) + pci);
    (0..32).zip(scrambling).map(move |(i, c)| (i % 3 + 1 != cfi) ^ c)
}

/// The scrambling sequence of all the PDCCHs in a subframe (TS 36.211 6.8.2).
pub(super) fn pdcch_scrambling(carrier: &Carrier, subframe: usize) -> Gold {
    Gold::new(((subframe as u32) << 9) + u32::from(carrier.pci))
}

/// The control region of one subframe, besides the PCFICH.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub phich: Vec<Pair>,
    /// CCE after CCE, then the REGs that are too few for another.
    pub pdcch: Vec<Pair>,
}

impl Layout {
    /// `cfi` must be one that the carrier allows in `subframe`.
    pub fn new(carrier: &Carrier, subframe: usize, cfi: u8) -> Self {
        let pcfich = pcfich_regs(carrier);
        let by_symbol: Vec<Vec<Reg>> = (0..carrier.control_symbols(cfi))
            .map(|symbol| {
                let width = if crs::has_pilots(carrier, carrier.ports, symbol) { 6 } else { 4 };
                let regs =
                    (0..carrier.subcarriers()).step_by(width).map(|subcarrier| Reg { subcarrier, symbol });
                regs.filter(|reg| !pcfich.contains(reg)).collect()
            })
            .collect();
        let phich = phich_regs(carrier, subframe, &by_symbol);

        // 6.8.5: interleaved, shifted by the cell identity, and mapped in time before frequency.
        let mut free: Vec<Reg> = by_symbol.into_iter().flatten().filter(|reg| !phich.contains(reg)).collect();
        free.sort_unstable();
        let mut of_quadruplet = free.clone();
        let shift = usize::from(carrier.pci) % free.len().max(1);
        free.rotate_right(shift);
        for (quadruplet, &reg) in sub_block_interleaver(free.len()).zip(&free) {
            of_quadruplet[quadruplet] = reg;
        }

        let pairs = |regs: Vec<Reg>| regs.into_iter().flat_map(|reg| reg.pairs(carrier)).collect();
        Self { phich: pairs(phich), pdcch: pairs(of_quadruplet) }
    }

    pub fn n_cce(&self) -> usize {
        self.pdcch.len() / CCE_PAIRS
    }
}

/// 6.9.3, from each symbol's REGs outside the PCFICH.
fn phich_regs(carrier: &Carrier, subframe: usize, by_symbol: &[Vec<Reg>]) -> Vec<Reg> {
    let extended = carrier.phich_duration == PhichDuration::Extended;
    // Only MBSFN subframes and TDD's subframes 1 and 6 have an extended PHICH in two symbols.
    let shortened = extended && by_symbol.len() == 2;
    let n_reference = by_symbol[usize::from(shortened)].len();
    let reg = |unit: usize, i: usize| {
        let symbol = match (extended, shortened) {
            (false, _) => 0,
            (true, true) => (unit / 2 + i + 1) % 2,
            (true, false) => i,
        };
        let n = by_symbol[symbol].len();
        by_symbol[symbol][(usize::from(carrier.pci) * n / n_reference + unit + i * n / 3) % n]
    };
    (0..carrier.phich_units(subframe)).flat_map(|unit| [0, 1, 2].map(|i| reg(unit, i))).collect()
}
