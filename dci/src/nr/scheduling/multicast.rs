//! Formats 4_0 to 4_2, for broadcast and multicast (TS 38.212 7.3.1.5).

use super::downlink::{self, PORT_KEYS};
use super::shared::{self, FDRA, TDRA, is_dynamic, keys};
use crate::engine::Table;
use crate::error::require;
use crate::math::riv_bits;
use crate::nr::NrConfig;
use crate::{Error, Format, Result, RntiType};

pub fn format_4_0(t: &mut Table, config: &NrConfig, rnti_type: RntiType) -> Result<()> {
    common_resources(t, config)?;
    t.field("modulation_and_coding_scheme", 5);
    t.field("redundancy_version", 2);
    match rnti_type {
        RntiType::G => t.reserved_as("mcch_change_notification", 2, ""),
        _ => t.field("mcch_change_notification", 2),
    }
    t.reserved(14, "");
    Ok(())
}

pub fn format_4_1(t: &mut Table, config: &NrConfig) -> Result<()> {
    common_resources(t, config)?;
    shared::transport_block(t, "", None);
    t.field("harq_process_number", 4);
    t.field("downlink_assignment_index", 2);
    t.field("pucch_resource_indicator", 3);
    t.field("pdsch_to_harq_feedback_timing_indicator", 3);
    t.reserved(3, "");
    Ok(())
}

pub fn format_4_2(t: &mut Table, config: &NrConfig) -> Result<()> {
    let format = Format::Nr4_2;
    let (own, multicast) = (&config.downlink_4_2, &config.multicast);
    let fits = own.pdsch_harq_process_number_size == 4;
    require(fits, "pdsch_harq_process_number_size_dci_4_2", "must be 4", format.clause())?;

    let allocation = shared::frequency_domain(t, config, format)?;
    downlink::time_domain(t, config, format);
    downlink::resource_mapping(t, config, format, allocation.has_type1());
    for suffix in &["_tb1", "_tb2"][..own.max_nrof_code_words_scheduled_by_dci] {
        shared::transport_block(t, suffix, None);
    }
    t.field("harq_process_number", 4);
    t.optional(
        "downlink_assignment_index",
        2,
        multicast.pdsch_harq_ack_codebook_multicast.is_some_and(is_dynamic),
        "pdsch_harq_ack_codebook_multicast",
    );
    t.field("pucch_resource_indicator", 3);
    downlink::feedback_timing(t, config, format);
    t.sized("antenna_ports", own.antenna_ports_bits(), keys(format, PORT_KEYS));
    t.optional(
        "transmission_configuration_indication",
        3,
        multicast.tci_present_in_dci_4_2,
        "tci_present_in_dci_4_2",
    );
    t.field("dmrs_sequence_initialization", 1);
    t.optional("priority_indicator", 1, multicast.priority_indicator_dci_4_2, "priority_indicator_dci_4_2");
    t.optional(
        "enabling_disabling_harq_ack_feedback_indication",
        1,
        multicast.harq_feedback_dci_enabler_multicast,
        "harq_feedback_dci_enabler_multicast",
    );

    let size = multicast.size_dci_4_2.unwrap_or(t.len());
    let too_small = || format!("is {size}, but the fields take {} bits", t.len());
    let spare = size
        .checked_sub(t.len())
        .ok_or_else(|| Error::forbidden("size_dci_4_2", too_small(), format.clause()))?;
    t.reserved(spare, "size_dci_4_2");
    Ok(())
}

fn common_resources(t: &mut Table, config: &NrConfig) -> Result<()> {
    let (size, key) = config.common_dl_size()?;
    t.sized(FDRA, riv_bits(size), key);
    t.field(TDRA, 4);
    t.field("vrb_to_prb_mapping", 1);
    Ok(())
}
