//! The bandwidth part indicator (TS 38.213 12).

use crate::keys::Keys;
use crate::nr::scheduling::BWP_INDICATOR;
use crate::nr::{NrConfig, is_uplink};
use crate::{Dci, Format, Meaning, Result};

/// The bandwidth part that a DCI names.
pub enum Bwp {
    Active,
    Other(Box<NrConfig>),
    /// Another one, which the configuration does not describe.
    Unknown,
}

impl Bwp {
    pub fn named_by(dci: &Dci, cell: &NrConfig, out: &mut Meaning) -> Result<Self> {
        let Some(indicator) = indicator(dci, cell) else { return Ok(Self::Active) };
        let bwp = match cell.indicated_bwp(dci.format(), indicator)? {
            Some(target) => Self::Other(Box::new(target)),
            None if cell.bwps(dci.format()).1.is_some_and(|active| active != indicator) => Self::Unknown,
            None => return Ok(Self::Active),
        };
        out.set("bwp_change", true);
        Ok(bwp)
    }
}

/// The place among a cell's BWPs of the one that a DCI schedules.
pub fn place(dci: &Dci, cell: &NrConfig) -> usize {
    indicator(dci, cell).or(cell.bwps(dci.format()).1).unwrap_or(0)
}

/// A UE ignores a code point for which the cell has no BWP.
fn indicator(dci: &Dci, cell: &NrConfig) -> Option<usize> {
    dci.get(BWP_INDICATOR).map(|value| value as usize).filter(|&value| value < cell.bwps(dci.format()).0)
}

impl NrConfig {
    /// How many BWPs `format` can name, and which of them is active.
    pub(in crate::nr) fn bwps(&self, format: Format) -> (usize, Option<usize>) {
        let (dedicated, active) = match is_uplink(format) {
            true => (self.n_bwp_rrc_ul, self.active_ul_bwp_indicator),
            false => (self.n_bwp_rrc_dl, self.active_dl_bwp_indicator),
        };
        ((dedicated + 1).min(4), active)
    }

    /// The configuration after `format` has named a BWP that is described and not active.
    pub(in crate::nr) fn indicated_bwp(&self, format: Format, indicator: usize) -> Result<Option<Self>> {
        let described = if is_uplink(format) { &self.indicated_ul_bwps } else { &self.indicated_dl_bwps };
        let Some(overrides) = described.get(&indicator).filter(|_| self.bwps(format).1 != Some(indicator))
        else {
            return Ok(None);
        };
        let mut target = self.with(overrides)?;
        target.indicated_dl_bwps.clear();
        target.indicated_ul_bwps.clear();
        target.sul_carrier = None;
        // The CORESET of the PDCCH decides on the TCI field, whatever the other BWP's CORESETs have.
        let (own, other) = (&self.downlink_extras, &mut target.downlink_extras);
        (other.tci_present_in_dci, other.tci_present_dci_1_2) =
            (own.tci_present_in_dci, own.tci_present_dci_1_2);
        // The DCI has NDI and RV bits for no more channels than the active BWP allows.
        for (own, other) in [
            (&own.multi_pdsch_counts, &mut other.multi_pdsch_counts),
            (&self.uplink_extras.multi_pusch_counts, &mut target.uplink_extras.multi_pusch_counts),
        ] {
            let most = own.iter().copied().max().unwrap_or(1);
            other.iter_mut().for_each(|count| *count = most.min(*count));
        }
        Ok(Some(target))
    }
}
