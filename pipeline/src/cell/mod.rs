//! A cell with its UEs, for simulators: which of them got which DCI in this slot?
//!
//! A CRC yields the RNTI, so a [`Cell`] decodes each distinct candidate once and looks the UE up. The work
//! does not grow with the UEs, unless the scrambling depends on the RNTI or each has its own channel.
//!
//! ```
//! use pdcch::cell::{Cell, Grant, Occasion, SearchSpaceSet, UeConfig};
//! use pdcch::nr::Coreset;
//!
//! let mut cell = Cell::nr(500, 30)?;
//! cell.add_coreset(1, Coreset::contiguous(48, 2)?, None)?;
//! let config = UeConfig::new([SearchSpaceSet::ue_specific(2, 1, [4, 4, 2, 1, 0]).payload_bits(40)]);
//! for rnti in 0x4601..0x5000 {
//!     cell.add_ue(rnti, &config)?;
//! }
//!
//! let occasion = Occasion::nr(7, 1, 0);
//! let payload = "10".repeat(20).parse()?;
//! let sent = cell.encode(occasion, &[Grant::new(0x4711, payload, 2)])?;
//! let deliveries = cell.decode(occasion, &sent.soft_bits)?;
//! assert_eq!((deliveries[0].rnti, deliveries[0].payload), (0x4711, payload));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod config;
mod demand;
mod monitoring;
mod receive;
mod region;
mod transmit;

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

pub use config::{SearchSpaceSet, UeConfig};
pub use monitoring::BlindDecode;
pub use receive::Delivery;
pub use region::Occasion;
pub use transmit::{Grant, Placement, Transmission};

use self::demand::Demands;
use self::region::{MappedCoreset, Region};
use crate::error::require;
use crate::nr::Coreset;
use crate::{Channel, Decoder, Error};

const MAX_CORESETS: usize = 16;

/// One NR or LTE cell, with the search spaces of its UEs.
#[derive(Clone, Debug)]
pub struct Cell {
    /// μ; LTE has none.
    numerology: Option<usize>,
    pci: u16,
    coresets: BTreeMap<usize, MappedCoreset>,
    ues: BTreeMap<u16, UeConfig>,
    demands: Demands,
    decoder: Decoder,
}

impl Cell {
    /// An NR cell whose bandwidth part has this subcarrier spacing: 15, 30, 60 or 120 kHz.
    pub fn nr(pci: u16, subcarrier_spacing_khz: u32) -> Result<Self, Error> {
        require(pci < 1008, "physCellId", || format!("is 0 to 1007, not {pci}"))?;
        let numerology = [15, 30, 60, 120].iter().position(|&khz| khz == subcarrier_spacing_khz);
        require(numerology.is_some(), "subcarrierSpacing", || {
            format!("is 15, 30, 60 or 120 kHz, not {subcarrier_spacing_khz}")
        })?;
        Ok(Self::new(numerology, pci))
    }

    /// An LTE cell.
    pub fn lte(pci: u16) -> Result<Self, Error> {
        require(pci < 504, "physCellId", || format!("is 0 to 503, not {pci}"))?;
        Ok(Self::new(None, pci))
    }

    fn new(numerology: Option<usize>, pci: u16) -> Self {
        let (coresets, ues, demands) = Default::default();
        Self { numerology, pci, coresets, ues, demands, decoder: Decoder::new() }
    }

    /// Decodes with this decoder, and encodes on its engine.
    #[must_use]
    pub fn decoder(self, decoder: Decoder) -> Self {
        Self { decoder, ..self }
    }

    /// Adds an NR CORESET. With a `scrambling_id` (`pdcch-DMRS-ScramblingID`), the scrambling in its
    /// UE-specific search spaces depends on the RNTI, and UEs no longer share decodes.
    pub fn add_coreset(
        &mut self,
        id: usize,
        coreset: Coreset,
        scrambling_id: Option<u16>,
    ) -> Result<(), Error> {
        const PARAMETER: &str = "controlResourceSetId";
        require(self.numerology.is_some(), PARAMETER, || "an LTE cell has no CORESETs".into())?;
        require(id < MAX_CORESETS, PARAMETER, || format!("is 0 to {}, not {id}", MAX_CORESETS - 1))?;
        require(!self.coresets.contains_key(&id), PARAMETER, || {
            format!("the cell already has CORESET {id}")
        })?;
        self.coresets.insert(id, MappedCoreset::new(coreset, scrambling_id)?);
        Ok(())
    }

    /// Adds a UE.
    pub fn add_ue(&mut self, rnti: u16, config: &UeConfig) -> Result<(), Error> {
        // TS 38.321 and TS 36.321, Table 7.1-1.
        let allowed: RangeInclusive<u16> = if self.numerology.is_some() { 1..=0xFFF2 } else { 1..=0xFFF3 };
        require(allowed.contains(&rnti), "rnti", || {
            format!("{rnti:#06x} is reserved: a UE has one from 0x0001 to {:#06x}", allowed.end())
        })?;
        self.add(rnti, config)
    }

    /// Listens for an RNTI that belongs to no single UE, such as the SI-RNTI or the P-RNTI, in common
    /// search spaces. In all other ways it is a UE.
    pub fn add_broadcast(&mut self, rnti: u16, config: &UeConfig) -> Result<(), Error> {
        require(rnti != 0, "rnti", || "0x0000 is reserved".into())?;
        require(config.sets().iter().all(|set| set.common), "searchSpaceType", || {
            format!("the broadcast RNTI {rnti:#06x} has only common search spaces")
        })?;
        self.add(rnti, config)
    }

    fn add(&mut self, rnti: u16, config: &UeConfig) -> Result<(), Error> {
        require(!self.ues.contains_key(&rnti), "rnti", || {
            format!("{rnti:#06x} is a duplicate: the cell already has it")
        })?;
        config.check(self)?;
        self.demands.add(config);
        self.ues.insert(rnti, config.clone());
        Ok(())
    }

    /// Gives a UE other search spaces. After an error it keeps the old ones.
    pub fn reconfigure_ue(&mut self, rnti: u16, config: &UeConfig) -> Result<(), Error> {
        config.check(self)?;
        self.remove_ue(rnti)?;
        self.add(rnti, config)
    }

    /// Removes a UE.
    pub fn remove_ue(&mut self, rnti: u16) -> Result<(), Error> {
        let config = self.ue(rnti)?.clone();
        self.demands.remove(&config);
        self.ues.remove(&rnti);
        Ok(())
    }

    /// The UEs' RNTIs in ascending order.
    pub fn rntis(&self) -> impl ExactSizeIterator<Item = u16> {
        self.ues.keys().copied()
    }

    /// The soft bits of an occasion: [`Coreset::grid_bits`], or LTE's CCEs end to end.
    pub fn grid_bits(&self, occasion: Occasion) -> Result<usize, Error> {
        Ok(self.region(occasion)?.grid_bits())
    }

    /// The stretches of an occasion's soft bits that make a candidate, in order.
    pub fn positions(
        &self,
        occasion: Occasion,
        first_cce: usize,
        aggregation_level: usize,
    ) -> Result<impl Iterator<Item = Range<usize>>, Error> {
        let region = self.region(occasion)?;
        region.check_level(aggregation_level)?;
        let valid =
            first_cce.is_multiple_of(aggregation_level) && first_cce <= region.cces() - aggregation_level;
        require(valid, "first_cce", || {
            format!("no candidate of level {aggregation_level} starts at CCE {first_cce}")
        })?;
        Ok(region.positions(first_cce, aggregation_level))
    }

    fn ue(&self, rnti: u16) -> Result<&UeConfig, Error> {
        self.ues.get(&rnti).ok_or_else(|| Error::parameter("rnti", format!("the cell has no UE {rnti:#06x}")))
    }

    fn region(&self, occasion: Occasion) -> Result<Region<'_>, Error> {
        Region::of(self, occasion)
    }

    fn channel(&self) -> Channel {
        if self.numerology.is_some() { Channel::NrPdcch } else { Channel::LtePdcch }
    }

    /// The number of a slot or subframe in its frame.
    fn slot_in_frame(&self, slot: u64) -> usize {
        (slot % (10 << self.numerology.unwrap_or(0))) as usize
    }
}
