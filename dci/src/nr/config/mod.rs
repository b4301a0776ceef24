//! The higher-layer parameters behind the NR formats.
//!
//! Keys are the names of TS 38.331 in snake case. Where a width must cover two HARQ-ACK codebooks or two
//! PUCCH cells, the key takes the value that gives the wider field.

mod choices;
mod control;
mod downlink;
mod multi_cell;
mod uplink;

use std::collections::BTreeMap;

pub use choices::*;
pub use control::{ChannelAccess, Feedback, PowerSaving, RandomAccess};
pub use downlink::{Downlink, DownlinkExtras, Multicast};
pub use multi_cell::{CellSet, MultiCell};
pub use uplink::{Uplink, UplinkExtras};

use super::{GroupConfig, MeaningConfig, SidelinkGrantConfig};
use crate::keys::{Keys, config_keys};
use crate::{Error, Format, Overrides, Result};

/// Each costs a copy of the configuration. A UE has far fewer.
const MAX_OVERRIDES: usize = 256;

config_keys! {
    /// One serving cell as one UE sees it, with its active bandwidth parts.
    pub struct NrConfig: "TS 38.331 6.3.2" {
        /// The size of CORESET 0, if the cell has one.
        coreset0_size_rb: Option<usize> => [12, 15, 20, 24, 48, 96],
        /// The size of the initial downlink BWP.
        initial_dl_bwp_size_rb: Option<usize> => 1..=275,
        /// The size of the initial uplink BWP.
        initial_ul_bwp_size_rb: Option<usize> => 1..=275,
        /// The size of the active downlink BWP, if that is not the initial one.
        active_dl_bwp_size_rb: Option<usize> => 1..=275,
        /// The size of the active uplink BWP, if that is not the initial one.
        active_ul_bwp_size_rb: Option<usize> => 1..=275,
        /// The first common resource block of the active downlink BWP.
        active_dl_bwp_start_rb: usize => 0..=2473,
        /// The first common resource block of the active uplink BWP.
        active_ul_bwp_start_rb: usize => 0..=2473,
        /// The number of downlink BWPs besides the initial one.
        n_bwp_rrc_dl: usize => 0..=4,
        /// The number of uplink BWPs besides the initial one.
        n_bwp_rrc_ul: usize => 0..=4,
        /// The value of the bandwidth part indicator that names the active downlink BWP.
        active_dl_bwp_indicator: Option<usize> => 0..=3,
        /// The value of the bandwidth part indicator that names the active uplink BWP.
        active_ul_bwp_indicator: Option<usize> => 0..=3,
        /// By bandwidth part indicator, the keys that change when another downlink BWP becomes active.
        indicated_dl_bwps: BTreeMap<usize, Overrides>,
        /// By bandwidth part indicator, the keys that change when another uplink BWP becomes active.
        indicated_ul_bwps: BTreeMap<usize, Overrides>,
        /// Whether a UE-specific search space has formats 0_0 and 1_0.
        ue_formats_0_0_and_1_0: bool,
        /// Whether a UE-specific search space has formats 0_1 and 1_1.
        ue_formats_0_1_and_1_1: bool,
        /// Whether a UE-specific search space has formats 0_2 and 1_2.
        ue_formats_0_2_and_1_2: bool,
        /// Whether format 0_3 is monitored, and its size counts for this cell.
        ue_format_0_3: bool,
        /// Whether format 1_3 is monitored, and its size counts for this cell.
        ue_format_1_3: bool,
        /// The sizes of monitored formats without a C-RNTI that no other key gives.
        other_dci_sizes: Vec<usize> => 12..=140,
        /// For each other CORESET or scheduling cell that carries the same formats, the keys that differ there.
        other_pdcchs: Vec<Overrides>,
        /// Whether formats 0_1 and 1_1 have a carrier indicator.
        cif_presence: bool,
        /// Whether the cell has a supplementary uplink.
        supplementary_uplink: bool,
        /// If both uplinks have a PUSCH, the keys that differ on the supplementary one.
        sul_carrier: Option<Overrides>,
        /// Whether the PUCCH, and with it a format 0_0 without UL/SUL indicator, is on the supplementary uplink.
        pucch_on_sul: bool,
        /// The longest `availableSlotOffsetList` of an aperiodic SRS resource set.
        available_slot_offset_list_size: usize => 0..=4,
    }
    parts {
        /// The PDSCH of formats 1_1 and 1_3.
        downlink: Downlink,
        /// The PDSCH of format 1_2. Its keys end in `_dci_1_2`.
        downlink_1_2: Downlink => "_dci_1_2",
        /// The PDSCH of format 4_2. Its keys end in `_dci_4_2`.
        downlink_4_2: Downlink => "_dci_4_2",
        /// The other keys of formats 1_1 and 1_2.
        downlink_extras: DownlinkExtras,
        /// The PUSCH of formats 0_1 and 0_3.
        uplink: Uplink,
        /// The PUSCH of format 0_2. Its keys end in `_dci_0_2`.
        uplink_0_2: Uplink => "_dci_0_2",
        /// The other keys of formats 0_1 and 0_2.
        uplink_extras: UplinkExtras,
        /// HARQ-ACK feedback.
        feedback: Feedback,
        /// Shared spectrum and frequency range 2-2.
        channel_access: ChannelAccess,
        /// Dormancy and monitoring adaptation.
        power_saving: PowerSaving,
        /// Random access and paging.
        random_access: RandomAccess,
        /// Formats 0_3 and 1_3.
        multi_cell: MultiCell,
        /// The other keys of format 4_2.
        multicast: Multicast,
        /// Formats 2_0 to 2_9.
        group: GroupConfig,
        /// Formats 3_0 to 3_2.
        sidelink_grant: SidelinkGrantConfig,
        /// What only the meaning of the fields depends on.
        meaning: MeaningConfig,
    }
}

impl NrConfig {
    /// The PDSCH parameters that `format` goes by.
    pub(crate) fn downlink_for(&self, format: Format) -> &Downlink {
        match format {
            Format::Nr1_2 => &self.downlink_1_2,
            Format::Nr4_2 => &self.downlink_4_2,
            _ => &self.downlink,
        }
    }

    /// The PUSCH parameters that `format` goes by.
    pub(crate) fn uplink_for(&self, format: Format) -> &Uplink {
        if format == Format::Nr0_2 { &self.uplink_0_2 } else { &self.uplink }
    }

    /// The resource blocks that size format 1_0 in a common search space, and the key that gives them.
    pub(crate) fn common_dl_size(&self) -> Result<(usize, &'static str)> {
        first_of([(self.coreset0_size_rb, "coreset0_size_rb"), self.initial_dl()])
    }

    pub(crate) fn active_dl_size(&self) -> Result<(usize, &'static str)> {
        first_of([(self.active_dl_bwp_size_rb, "active_dl_bwp_size_rb"), self.initial_dl()])
    }

    pub(crate) fn initial_ul_size(&self) -> Result<(usize, &'static str)> {
        first_of([self.initial_ul()])
    }

    pub(crate) fn active_ul_size(&self) -> Result<(usize, &'static str)> {
        first_of([(self.active_ul_bwp_size_rb, "active_ul_bwp_size_rb"), self.initial_ul()])
    }

    /// The configuration of the supplementary uplink, if both uplinks have a PUSCH.
    pub(crate) fn sul(&self) -> Result<Option<Self>> {
        self.sul_carrier.as_ref().map(|overrides| self.with(overrides)).transpose()
    }

    /// Checks the keys, and those in every set of overrides.
    pub(crate) fn check_with_overrides(&self) -> Result<()> {
        self.check("")?;
        self.channel_access.check_ranges()?;
        if self.sul_carrier.is_some() && !self.supplementary_uplink {
            return Err(Error::missing("supplementary_uplink", "TS 38.212 7.3.1.0"));
        }
        let maps = [&self.indicated_dl_bwps, &self.indicated_ul_bwps, &self.multi_cell.scheduled_cells];
        let all =
            maps.into_iter().flat_map(BTreeMap::values).chain(&self.other_pdcchs).chain(&self.sul_carrier);
        let all = Vec::from_iter(all);
        if all.len() > MAX_OVERRIDES {
            let reason = format!("at most {MAX_OVERRIDES} other PDCCHs, BWPs and cells, not {}", all.len());
            return Err(Error::InvalidKey { key: "config".to_owned(), reason });
        }
        all.into_iter().try_for_each(|overrides| self.with(overrides).map(drop))?;
        super::meaning::check(self)
    }

    fn initial_dl(&self) -> (Option<usize>, &'static str) {
        (self.initial_dl_bwp_size_rb, "initial_dl_bwp_size_rb")
    }

    fn initial_ul(&self) -> (Option<usize>, &'static str) {
        (self.initial_ul_bwp_size_rb, "initial_ul_bwp_size_rb")
    }
}

/// The first size that is configured, with its key.
fn first_of<const N: usize>(sizes: [(Option<usize>, &'static str); N]) -> Result<(usize, &'static str)> {
    let configured = sizes.iter().find_map(|&(size, key)| Some((size?, key)));
    configured.ok_or_else(|| Error::missing(sizes.map(|(_, key)| key).join("` or `"), "TS 38.212 7.3.1.0"))
}
