//! Where an occasion's CCEs lie among its soft bits.

use std::ops::Range;

use super::Cell;
use super::config::SYMBOLS;
use crate::channel::{LEVELS, check_level};
use crate::error::require;
use crate::nr::Coreset;
use crate::{Error, Scrambling, SoftBit};

const LTE_CCE_BITS: usize = 72;
const CCE_REGS: usize = 6;
/// Above the 88 CCEs of a 20 MHz cell.
const MAX_LTE_CCES: usize = 128;

/// One control region at one time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Occasion {
    pub(super) slot: u64,
    pub(super) coreset: Option<usize>,
    pub(super) symbol: usize,
    /// LTE only.
    cces: usize,
}

impl Occasion {
    /// An NR CORESET that starts in `symbol` of `slot`. Slots count on from slot 0 of frame 0.
    pub const fn nr(slot: u64, coreset_id: usize, symbol: usize) -> Self {
        Self { slot, coreset: Some(coreset_id), symbol, cces: 0 }
    }

    /// The control region of an LTE subframe, with its number of CCEs. Subframes count on from subframe 0
    /// of frame 0.
    pub const fn lte(subframe: u64, cces: usize) -> Self {
        Self { slot: subframe, coreset: None, symbol: 0, cces }
    }
}

/// A CORESET with the REGs of every candidate worked out.
#[derive(Clone, Debug)]
pub(super) struct MappedCoreset {
    pub(super) coreset: Coreset,
    pub(super) scrambling_id: Option<u16>,
    /// For each level, the REGs of its candidates end to end.
    regs: [Vec<u16>; 5],
}

impl MappedCoreset {
    pub(super) fn new(coreset: Coreset, scrambling_id: Option<u16>) -> Result<Self, Error> {
        let mut regs: [Vec<u16>; 5] = Default::default();
        for (level, regs) in LEVELS.into_iter().zip(&mut regs) {
            for place in 0..coreset.cces() / level {
                regs.extend(coreset.grid_regs(place * level, level)?.map(|reg| reg as u16));
            }
        }
        Ok(Self { coreset, scrambling_id, regs })
    }
}

/// An occasion that the cell has.
#[derive(Clone, Copy)]
pub(super) struct Region<'a> {
    pub(super) cell: &'a Cell,
    pub(super) occasion: Occasion,
    /// LTE has none.
    coreset: Option<&'a MappedCoreset>,
}

impl<'a> Region<'a> {
    pub(super) fn of(cell: &'a Cell, occasion: Occasion) -> Result<Self, Error> {
        let Occasion { coreset, symbol, cces, .. } = occasion;
        require(coreset.is_some() == cell.numerology.is_some(), "occasion", || {
            "is for the other of NR and LTE".into()
        })?;
        require(symbol < SYMBOLS, "occasion", || format!("a slot has no symbol {symbol}"))?;
        require(cces <= MAX_LTE_CCES, "occasion", || format!("no LTE control region has {cces} CCEs"))?;
        let missing = |id| Error::parameter("controlResourceSetId", format!("the cell has no CORESET {id}"));
        let coreset = coreset.map(|id| cell.coresets.get(&id).ok_or_else(|| missing(id))).transpose()?;
        Ok(Self { cell, occasion, coreset })
    }

    /// Another occasion of the same slot, which a checked search space names.
    pub(super) fn beside(self, coreset: Option<usize>, symbol: usize) -> Self {
        let occasion = Occasion { coreset, symbol, ..self.occasion };
        Self { occasion, coreset: coreset.and_then(|id| self.cell.coresets.get(&id)), ..self }
    }

    pub(super) fn cces(self) -> usize {
        self.coreset.map_or(self.occasion.cces, |mapped| mapped.coreset.cces())
    }

    pub(super) fn cce_bits(self) -> usize {
        if self.coreset.is_some() { CCE_REGS * Coreset::REG_BITS } else { LTE_CCE_BITS }
    }

    pub(super) fn grid_bits(self) -> usize {
        self.cces() * self.cce_bits()
    }

    pub(super) fn check_grid<B>(self, grid: &[B]) -> Result<(), Error> {
        require(grid.len() == self.grid_bits(), "soft_bits", || {
            format!("the occasion's {} CCEs have {}, not {}", self.cces(), self.grid_bits(), grid.len())
        })
    }

    pub(super) fn check_level(self, level: usize) -> Result<(), Error> {
        check_level(level)?;
        require(level <= self.cces(), "aggregation_level", || {
            format!("{level} does not fit {} CCEs", self.cces())
        })
    }

    /// Whether payload and CRC fit a candidate.
    pub(super) fn holds(self, payload_bits: usize, level: usize) -> bool {
        payload_bits + if self.coreset.is_some() { 24 } else { 16 } <= level * self.cce_bits()
    }

    /// Whether UE-specific search spaces are scrambled with the RNTI.
    pub(super) fn scrambles_by_rnti(self) -> bool {
        self.coreset.is_some_and(|mapped| mapped.scrambling_id.is_some())
    }

    /// `rnti` is given in a UE-specific search space.
    pub(super) fn scrambling(self, first_cce: usize, rnti: Option<u16>) -> Scrambling {
        match (self.coreset.map(|mapped| mapped.scrambling_id), rnti) {
            (Some(Some(n_id)), Some(rnti)) => Scrambling::nr_pdcch(n_id, rnti),
            (Some(_), _) => Scrambling::nr_pdcch(self.cell.pci, 0),
            (None, _) => {
                Scrambling::lte_pdcch(self.cell.pci, (self.occasion.slot % 10) as u32, first_cce as u8)
            }
        }
    }

    /// The stretches of the grid that make a candidate.
    pub(super) fn positions(
        self,
        first_cce: usize,
        level: usize,
    ) -> impl Iterator<Item = Range<usize>> + use<'a> {
        let regs = self.regs(first_cce, level).iter().map(|&reg| usize::from(reg) * Coreset::REG_BITS);
        let whole =
            self.coreset.is_none().then(|| first_cce * LTE_CCE_BITS..(first_cce + level) * LTE_CCE_BITS);
        regs.map(|start| start..start + Coreset::REG_BITS).chain(whole)
    }

    /// Appends a candidate's soft bits to `pool`.
    pub(super) fn gather<B: SoftBit>(self, grid: &[B], first_cce: usize, level: usize, pool: &mut Vec<B>) {
        match self.coreset {
            // Copies of a fixed length are several times as fast.
            Some(_) => {
                let regs = grid.as_chunks::<{ Coreset::REG_BITS }>().0;
                self.regs(first_cce, level)
                    .iter()
                    .for_each(|&reg| pool.extend_from_slice(&regs[usize::from(reg)]));
            }
            None => {
                self.positions(first_cce, level).for_each(|stretch| pool.extend_from_slice(&grid[stretch]))
            }
        }
    }

    fn regs(self, first_cce: usize, level: usize) -> &'a [u16] {
        self.coreset.map_or(&[], |mapped| {
            &mapped.regs[level.ilog2() as usize][first_cce * CCE_REGS..][..level * CCE_REGS]
        })
    }
}
