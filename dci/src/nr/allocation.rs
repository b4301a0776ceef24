//! How a format names resource blocks (TS 38.214 5.1.2.2 and 6.1.2.2).

use super::{NrConfig, RbgSize, ResourceAllocation};
use crate::error::require;
use crate::math::{ones, riv_bits};
use crate::{Error, Format, Result};

/// The frequency domain of a format other than 0_0, 1_0, 4_0 and 4_1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allocation {
    pub kind: ResourceAllocation,
    /// The BWP, or for format 4_2 the common frequency resource.
    pub start_rb: usize,
    pub size_rb: usize,
    /// The key that gives `size_rb`.
    pub size_key: &'static str,
    /// P, the resource blocks in a group of type 0.
    pub rbg_size: usize,
    pub n_rbg: usize,
    /// The resource blocks in a unit of type 1.
    pub granularity: usize,
    /// Type 2, which overrules `kind`.
    pub interlace: Option<Interlace>,
}

/// The two parts of an allocation of type 2.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interlace {
    /// 5 at 30 kHz, for a bitmap, and 6 at 15 kHz, for an index.
    pub interlace_bits: usize,
    pub rb_set_bits: usize,
}

impl Interlace {
    pub fn of(config: &NrConfig) -> Option<Self> {
        let access = &config.channel_access;
        let interlace_bits = if access.interlace_subcarrier_spacing_khz? == 15 { 6 } else { 5 };
        Some(Self { interlace_bits, rb_set_bits: riv_bits(access.nrof_ul_rb_sets) })
    }
}

impl Allocation {
    pub fn new(config: &NrConfig, format: Format) -> Result<Self> {
        use Format::*;
        let is_uplink = super::is_uplink(format);
        let (start_rb, (size_rb, size_key)) = match (format, config.multicast.cfr_size_rb) {
            _ if is_uplink => (config.active_ul_bwp_start_rb, config.active_ul_size()?),
            (Nr4_2, Some(size)) => (
                config.multicast.cfr_start_rb.unwrap_or(config.active_dl_bwp_start_rb),
                (size, "cfr_size_rb"),
            ),
            _ => (config.active_dl_bwp_start_rb, config.active_dl_size()?),
        };
        let (up, down) = (config.uplink_for(format), config.downlink_for(format));
        let set = if is_uplink { &config.multi_cell.uplink } else { &config.multi_cell.downlink };
        let (kind, column, stated_n_rbg) = match format {
            Nr0_3 | Nr1_3 => (set.resource_allocation, set.rbg_size, None),
            _ if is_uplink => (up.pusch_resource_allocation, up.pusch_rbg_size, up.pusch_n_rbg),
            _ => (down.pdsch_resource_allocation, down.pdsch_rbg_size, down.pdsch_n_rbg),
        };
        let granularity = match format {
            Nr0_2 => config.uplink_extras.resource_allocation_type1_granularity_dci_0_2,
            Nr1_2 => config.downlink_extras.resource_allocation_type1_granularity_dci_1_2,
            Nr0_3 | Nr1_3 => set.resource_allocation_type1_granularity,
            _ => 1,
        };

        let (channel, clause) =
            if is_uplink { ("pusch", "TS 38.214 6.1.2.2.1") } else { ("pdsch", "TS 38.214 5.1.2.2.1") };
        let key = |name| format!("{channel}_{name}{}", super::key_suffix(format));
        let fits = column != Some(RbgSize::Config3) || matches!(format, Nr0_3 | Nr1_3);
        require(fits, &key("rbg_size"), "can be config3 for formats 0_3 and 1_3 only", clause)?;
        let groups = |column| units(start_rb, size_rb, rbg_size(column, size_rb));
        let implied = (stated_n_rbg != Some(groups(RbgSize::Config1))
            && stated_n_rbg == Some(groups(RbgSize::Config2)))
        .then_some(RbgSize::Config2);
        let column = column.or(implied).unwrap_or_default();
        let n_rbg = groups(column);
        if let Some(stated) = stated_n_rbg.filter(|&stated| stated != n_rbg) {
            let reason =
                format!("is {stated}, but {size_rb} resource blocks from {start_rb} make {n_rbg} groups");
            return Err(Error::forbidden(key("n_rbg"), reason, clause));
        }

        let interlace = Interlace::of(config).filter(|_| matches!(format, Nr0_1 | Nr0_3));
        Ok(Self {
            kind,
            start_rb,
            size_rb,
            size_key,
            rbg_size: rbg_size(column, size_rb),
            n_rbg,
            granularity,
            interlace,
        })
    }

    /// The number of units that a run of type 1 lies in.
    pub fn type1_units(&self) -> usize {
        units(self.start_rb, self.size_rb, self.granularity)
    }

    /// The width of the frequency domain resource assignment.
    pub fn bits(&self) -> usize {
        match (self.interlace, self.kind) {
            (Some(interlace), _) => interlace.interlace_bits + interlace.rb_set_bits,
            (None, ResourceAllocation::Type0) => self.n_rbg,
            (None, ResourceAllocation::Type1) => riv_bits(self.type1_units()),
            (None, ResourceAllocation::DynamicSwitch) => 1 + self.n_rbg.max(riv_bits(self.type1_units())),
        }
    }

    /// Whether a run of resource blocks, and so hopping or interleaving, is possible.
    pub fn has_type1(&self) -> bool {
        self.interlace.is_none() && self.kind != ResourceAllocation::Type0
    }

    /// Whether `value` is the code point for "no resources".
    pub fn is_void(&self, value: u64) -> bool {
        let (zeros, all_ones) = (value == 0, value == ones(self.bits()));
        match (self.interlace, self.kind) {
            (Some(Interlace { interlace_bits: 5, .. }), _) | (None, ResourceAllocation::Type0) => zeros,
            (Some(_), _) | (None, ResourceAllocation::Type1) => all_ones,
            (None, ResourceAllocation::DynamicSwitch) => zeros || all_ones,
        }
    }
}

/// The groups of `unit` common resource blocks that a BWP touches.
fn units(start_rb: usize, size_rb: usize, unit: usize) -> usize {
    (size_rb + start_rb % unit).div_ceil(unit)
}

/// TS 38.214 tables 5.1.2.2.1-1 and 6.1.2.2.1-1.
fn rbg_size(column: RbgSize, size_rb: usize) -> usize {
    let row = match size_rb {
        ..=36 => [2, 4, 8],
        37..=72 => [4, 8, 16],
        73..=144 => [8, 16, 32],
        _ => [16, 16, 32],
    };
    row[column as usize]
}
