//! Builds the resource grids of a subframe.

use super::diversity::{Pair, precode};
use super::layout::{self, CCE_PAIRS, Layout};
use super::sync::{self, SECTORS, SYNC_LEN};
use super::{CCE_BITS, Carrier, FRAMES, SUBFRAMES, SubframeKind, crs, pbch};
use crate::{
    Error,
    dsp::{C32, qpsk_of},
};

/// The DwPTS of special subframe configurations 0 and 5, the shortest.
const SPECIAL_SYMBOLS: usize = 3;

/// One subframe as the base station sends it, with a grid for each antenna port.
///
/// Pilots have a power of 1 on their port. Channels have a power of 1 summed over the ports.
#[derive(Clone, Debug)]
pub struct Subframe {
    carrier: Carrier,
    number: usize,
    control_symbols: usize,
    layout: Layout,
    grids: Vec<Vec<C32>>,
}

impl Subframe {
    /// Subframe `number` of frame `sfn` with its CRS and PCFICH, and the PSS, SSS and PBCH where they
    /// are due. A special subframe has three downlink symbols; an uplink one is an error.
    pub fn new(carrier: &Carrier, sfn: u16, number: usize, cfi: u8) -> Result<Self, Error> {
        if sfn >= FRAMES || number >= SUBFRAMES {
            return Err(Error::Config(format!("there is no subframe {number} of frame {sfn}")));
        }
        if !carrier.allows_cfi(number, cfi) {
            return Err(Error::Config(format!("subframe {number} of this cell cannot have CFI {cfi}")));
        }
        let mut this = Self {
            carrier: *carrier,
            number,
            control_symbols: carrier.control_symbols(cfi),
            layout: Layout::new(carrier, number, cfi),
            grids: vec![vec![C32::ZERO; carrier.grid_len()]; carrier.ports],
        };
        this.put_pilots();
        this.put_sync();
        let indicator = qpsk_of(layout::pcfich_bits(carrier, number, cfi));
        precode(carrier, &layout::pcfich_pairs(carrier), indicator, &mut this.grids);
        if number == 0 {
            precode(
                carrier,
                &pbch::pairs(carrier),
                qpsk_of(pbch::encode(carrier, sfn).into_iter()),
                &mut this.grids,
            );
        }
        Ok(this)
    }

    /// The number of CCEs.
    pub fn n_cce(&self) -> usize {
        self.layout.n_cce()
    }

    /// Scrambles a codeword of whole CCEs and puts it on those from `first_cce` on.
    pub fn put_pdcch(&mut self, first_cce: usize, codeword: &[bool], amplitude: f32) -> Result<(), Error> {
        let level = codeword.len() / CCE_BITS;
        if !codeword.len().is_multiple_of(CCE_BITS) || first_cce.saturating_add(level) > self.n_cce() {
            let (bits, n_cce) = (codeword.len(), self.n_cce());
            return Err(Error::Config(format!(
                "{bits} bits from CCE {first_cce} on are not whole CCEs out of {n_cce}"
            )));
        }
        let scrambling = layout::pdcch_scrambling(&self.carrier, self.number).skipping(first_cce * CCE_BITS);
        let symbols = qpsk_of(codeword.iter().zip(scrambling).map(|(bit, c)| bit ^ c)).map(|x| x * amplitude);
        precode(&self.carrier, &self.layout.pdcch[first_cce * CCE_PAIRS..], symbols, &mut self.grids);
        Ok(())
    }

    /// Puts QPSK from `random_bit` in place of the PHICH and the PDSCH. Free CCEs stay empty.
    pub fn fill(&mut self, random_bit: impl FnMut() -> bool) {
        let carrier = &self.carrier;
        let mut pairs = self.layout.phich.clone();
        let centre = carrier.subcarriers() / 2;
        for symbol in self.control_symbols..self.downlink_symbols() {
            let centre_taken = self.sync_symbols().contains(&Some(symbol))
                || (self.number == 0 && pbch::symbols(carrier).contains(&symbol));
            let free = |&k: &usize| {
                !(crs::is_reserved(carrier, carrier.ports, symbol, k)
                    || centre_taken && (centre - 36..centre + 36).contains(&k))
            };
            pairs.extend(Pair::along(symbol, (0..carrier.subcarriers()).filter(free)));
        }
        precode(carrier, &pairs, qpsk_of(std::iter::repeat_with(random_bit)), &mut self.grids);
    }

    /// The grid of each port.
    pub fn grids(&self) -> &[Vec<C32>] {
        &self.grids
    }

    fn downlink_symbols(&self) -> usize {
        match self.carrier.subframe_kind(self.number) {
            SubframeKind::Special => SPECIAL_SYMBOLS,
            _ => self.carrier.cyclic_prefix.symbols(),
        }
    }

    fn put_pilots(&mut self) {
        let end = self.downlink_symbols();
        for pilots in crs::pilots(&self.carrier, self.number).iter().filter(|pilots| pilots.symbol < end) {
            let row = &mut self.grids[pilots.port][pilots.symbol * self.carrier.subcarriers()..];
            for (element, value) in
                row[pilots.first..].iter_mut().step_by(crs::PILOT_STEP).zip(&pilots.values)
            {
                *element = *value;
            }
        }
    }

    /// The symbols of the SSS and the PSS, if they are in this subframe.
    fn sync_symbols(&self) -> [Option<usize>; 2] {
        let symbols = self.carrier.cyclic_prefix.symbols();
        sync::sync_symbols(self.carrier.cyclic_prefix, self.carrier.tdd.is_some())
            .map(|symbol| (symbol / symbols == self.number % 5).then_some(symbol % symbols))
    }

    fn put_sync(&mut self) {
        let (pci, width) = (self.carrier.pci, self.carrier.subcarriers());
        let signals = [sync::sss(pci, self.number >= 5).map(C32::from), sync::pss(pci % SECTORS)];
        for (symbol, signal) in self.sync_symbols().into_iter().zip(signals) {
            if let Some(symbol) = symbol {
                self.grids[0][symbol * width + (width - SYNC_LEN) / 2..][..SYNC_LEN].copy_from_slice(&signal);
            }
        }
    }
}
