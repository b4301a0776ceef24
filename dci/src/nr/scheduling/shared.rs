//! The rows that several formats have.

use crate::engine::Table;
use crate::error::require;
use crate::math::ceil_log2;
use crate::nr::allocation::Allocation;
use crate::nr::{HarqAckCodebook, NrConfig, ResourceAllocation, is_uplink, key_suffix};
use crate::{Format, Result};

pub const IDENTIFIER: &str = "identifier_for_dci_formats";
pub const BWP_INDICATOR: &str = "bandwidth_part_indicator";
pub const FDRA: &str = "frequency_domain_resource_assignment";
pub const TDRA: &str = "time_domain_resource_assignment";

/// The rows of the default time domain tables for the normal cyclic prefix.
pub const DEFAULT_TDRA_ROWS: usize = 16;

/// A list of keys in which `*` stands for the suffix that `format` gives to its own keys.
pub fn keys(format: Format, list: &str) -> String {
    list.replace('*', key_suffix(format))
}

pub fn bandwidth_part_indicator(t: &mut Table, n_bwp_rrc: usize, key: &'static str) {
    t.sized(BWP_INDICATOR, ceil_log2((n_bwp_rrc + 1).min(4)), key);
}

pub fn frequency_domain(t: &mut Table, config: &NrConfig, format: Format) -> Result<Allocation> {
    let allocation = Allocation::new(config, format)?;
    t.sized(FDRA, allocation.bits(), frequency_domain_keys(&allocation, format));
    Ok(allocation)
}

pub fn frequency_domain_keys(allocation: &Allocation, format: Format) -> String {
    if allocation.interlace.is_some() {
        return "interlace_subcarrier_spacing_khz, nrof_ul_rb_sets".to_owned();
    }
    let (channel, suffix) = match format {
        Format::Nr0_3 => ("", "_dci_0_3"),
        Format::Nr1_3 => ("", "_dci_1_3"),
        _ if is_uplink(format) => ("pusch_", key_suffix(format)),
        _ => ("pdsch_", key_suffix(format)),
    };
    let mut list = format!("{}, {channel}resource_allocation{suffix}", allocation.size_key);
    if allocation.kind != ResourceAllocation::Type1 {
        list += &format!(", {channel}rbg_size{suffix}");
    }
    if allocation.granularity > 1 {
        list += &format!(", resource_allocation_type1_granularity{suffix}");
    }
    list
}

/// The time domain field of format 0_1 or 1_1 with a table for several PUSCHs or PDSCHs.
///
/// If the row that the payload names has more than one, this returns the most that any row has, and its key.
pub fn multi_time_domain(
    t: &mut Table,
    config: &NrConfig,
    format: Format,
) -> Result<Option<(usize, &'static str)>> {
    let (label, key) = if is_uplink(format) {
        ("multi_pusch", "multi_pusch_counts")
    } else {
        ("multi_pdsch", "multi_pdsch_counts")
    };
    let counts_in = |bwp: &NrConfig| match is_uplink(format) {
        true => bwp.uplink_extras.multi_pusch_counts.clone(),
        false => bwp.downlink_extras.multi_pdsch_counts.clone(),
    };
    let active = counts_in(config);
    require(active.len() <= 64, key, "must have at most 64 rows", format.clause())?;
    t.sized(TDRA, ceil_log2(active.len()), key);

    // The active BWP sets the widths, but the row is one of the BWP that the payload names.
    let counts_for = |indicator| -> Result<_> {
        Ok(counts_in(config.indicated_bwp(format, indicator)?.as_ref().unwrap_or(config)))
    };
    let counts: Vec<usize> = t.select(BWP_INDICATOR, counts_for)?;
    let rows = counts.len().next_power_of_two();
    if !t.select(TDRA, |row| counts.get(row % rows).is_some_and(|&count| count > 1)) {
        return Ok(None);
    }
    t.label(label);
    Ok(active.into_iter().max().map(|most| (most, key)))
}

/// The fields of one transport block. `several` is the most channels of a DCI that schedules several,
/// with the key that says so.
pub fn transport_block(t: &mut Table, suffix: &str, several: Option<(usize, &'static str)>) {
    let (ndi_bits, rv_bits, cause) = several.map_or((1, 2, ""), |(count, key)| (count, count, key));
    t.field(format!("modulation_and_coding_scheme{suffix}"), 5);
    t.sized(format!("new_data_indicator{suffix}"), ndi_bits, cause);
    t.sized(format!("redundancy_version{suffix}"), rv_bits, cause);
}

/// The HARQ process number of format 0_1 or 1_1, which cannot be narrower than 4 bits.
pub fn wide_harq_process_number(t: &mut Table, bits: usize, key: &'static str, format: Format) -> Result<()> {
    require(bits >= 4, key, "must be 4 or 5", format.clause())?;
    t.sized("harq_process_number", bits, key);
    Ok(())
}

pub fn is_dynamic(codebook: HarqAckCodebook) -> bool {
    codebook != HarqAckCodebook::SemiStatic
}

/// The bits that cover `blocks` transport blocks with `groups` code block groups each.
pub fn cbg_bits(
    groups: Option<usize>,
    blocks: usize,
    key: &'static str,
    clause: &'static str,
) -> Result<usize> {
    let bits = groups.unwrap_or(0) * blocks;
    require(bits <= 8, key, "must be at most 4 with two transport blocks", clause)?;
    Ok(bits)
}

/// The SRS request, of `bits` bits and one more to name the uplink, and the SRS offset indicator.
pub fn srs_request(t: &mut Table, config: &NrConfig, bits: usize, cause: &'static str) {
    t.optional("srs_request", bits + usize::from(config.supplementary_uplink), bits > 0, cause);
    let offsets = config.available_slot_offset_list_size;
    t.sized("srs_offset_indicator", ceil_log2(offsets), "available_slot_offset_list_size");
}

/// The width of the channel access field of a non-fallback format, and its keys.
pub fn channel_access(config: &NrConfig, format: Format) -> (usize, &'static str) {
    let access = &config.channel_access;
    // In frequency range 2-2, formats 0_2 and 1_2 borrow the lists of 0_1 and 1_1.
    let (entries, key) = match (
        is_uplink(format),
        matches!(format, Format::Nr0_2 | Format::Nr1_2) && !access.frequency_range_2_2,
    ) {
        (true, false) => (access.ul_access_config_list_size_dci_0_1, "ul_access_config_list_size_dci_0_1"),
        (true, true) => (access.ul_access_config_list_size_dci_0_2, "ul_access_config_list_size_dci_0_2"),
        (false, false) => (access.ul_access_config_list_size_dci_1_1, "ul_access_config_list_size_dci_1_1"),
        (false, true) => (access.ul_access_config_list_size_dci_1_2, "ul_access_config_list_size_dci_1_2"),
    };
    match access.listens() {
        false => (0, "shared_spectrum_channel_access, channel_access_mode2"),
        true if access.semi_static_channel_access => (2, "semi_static_channel_access"),
        true => (ceil_log2(entries), key),
    }
}

pub fn scell_dormancy(t: &mut Table, config: &NrConfig) {
    let groups = config.power_saving.nrof_dormancy_groups_within_active_time;
    t.sized("scell_dormancy_indication", groups, "nrof_dormancy_groups_within_active_time");
}

pub fn monitoring_adaptation_bits(config: &NrConfig) -> usize {
    let saving = &config.power_saving;
    match (saving.pdcch_skipping_duration_list_size, saving.nrof_search_space_groups) {
        (0, 0) => 0,
        (1, 0) | (0, 2) => 1,
        _ => 2,
    }
}

pub fn monitoring_adaptation(t: &mut Table, config: &NrConfig) {
    let cause = "pdcch_skipping_duration_list_size, nrof_search_space_groups";
    t.sized("pdcch_monitoring_adaptation_indication", monitoring_adaptation_bits(config), cause);
}
