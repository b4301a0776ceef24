//! The fields of the SCI formats (TS 38.212 8.3.1 and 8.4.1).

use super::AdditionalMcsTable;
use super::pool::Pool;
use crate::engine::{Draft, Table};
use crate::error::require;
use crate::math::ceil_log2;
use crate::{Format, Result};

pub const SECOND_STAGE: &str = "second_stage_sci_format";
pub const DMRS_PATTERN: &str = "dmrs_pattern";
pub const BETA_OFFSET: &str = "beta_offset_indicator";
pub const DMRS_PORTS: &str = "number_of_dmrs_port";
pub const MCS: &str = "modulation_and_coding_scheme";
pub const MCS_TABLE: &str = "additional_mcs_table_indicator";
pub const PSFCH_OVERHEAD: &str = "psfch_overhead_indication";
pub const COT_SHARING: &str = "cot_sharing_flag";
pub const CAST_TYPE: &str = "cast_type_indicator";
pub const COT_CAST_TYPE: &str = "cot_sharing_cast_type";
pub const EMBEDDED: &str = "embedded_sci_format";

const STRUCTURE: &str = "sl_transmission_structure";
const RB_SETS: &str = "sl_transmission_structure, nrof_rb_sets";
const SPACING: &str = "subcarrier_spacing_khz";

fn format_1a(t: &mut Table, pool: Pool) -> Result<()> {
    let config = pool.config;
    t.field("priority", 3);
    pool.pssch_resources(t)?;
    pool.period(t);
    let patterns = config.sl_pssch_dmrs_time_pattern_list.len();
    t.sized(DMRS_PATTERN, ceil_log2(patterns), "sl_pssch_dmrs_time_pattern_list");
    t.field(SECOND_STAGE, 2);
    t.field(BETA_OFFSET, 2);
    t.field(DMRS_PORTS, 1);
    t.field(MCS, 5);
    let tables = config
        .sl_additional_mcs_table
        .map_or(0, |tables| 1 + usize::from(tables == AdditionalMcsTable::Both));
    t.sized(MCS_TABLE, tables, "sl_additional_mcs_table");
    t.optional(PSFCH_OVERHEAD, 1, config.sl_psfch_period >= 2, "sl_psfch_period");
    let flags = usize::from(pool.is_shared_spectrum()) + usize::from(config.sl_indication_ue_b);
    t.reserved(config.sl_num_reserved_bits - flags, "sl_num_reserved_bits, less the flags that follow");
    t.optional(COT_SHARING, 1, pool.is_shared_spectrum(), STRUCTURE);
    t.optional("conflict_information_receiver_flag", 1, config.sl_indication_ue_b, "sl_indication_ue_b");
    Ok(())
}

fn format_1b(t: &mut Table, pool: Pool) -> Result<()> {
    t.field("priority", 3);
    t.sized("source_id", pool.needed(pool.config.sl_src_id_len, "sl_src_id_len")?, "sl_src_id_len");
    t.field("destination_id", 24);
    t.field(CAST_TYPE, 2);
    pool.period(t);
    pool.prs_assignment(t)?;
    prs_request(t, pool);
    t.reserved(pool.config.sl_num_reserved_bits_sci_1b, "sl_num_reserved_bits_sci_1b");
    Ok(())
}

fn format_2a(t: &mut Table, pool: Pool) -> Result<()> {
    pssch(t);
    t.field(CAST_TYPE, 2);
    t.field("csi_request", 1);
    if pool.config.cot_sharing_flag {
        t.sized("capc", 2, COT_SHARING);
        t.sized(COT_CAST_TYPE, 2, COT_SHARING);
        t.sized("cot_sharing_additional_id", 24, COT_SHARING);
        t.sized("remaining_cot_duration", pool.slot_bits()?, SPACING);
    }
    Ok(())
}

fn format_2b(t: &mut Table, pool: Pool) -> Result<()> {
    licensed_only(pool)?;
    pssch(t);
    t.field("zone_id", 12);
    t.field("communication_range_requirement", 4);
    Ok(())
}

fn format_2c(t: &mut Table, pool: Pool) -> Result<()> {
    const REQUESTING: &str = "providing_requesting_indicator";
    require(!pool.config.cot_sharing_flag, COT_SHARING, "rules out format 2-C", "TS 38.212 table 8.3.1.1-1")?;
    let subchannel_bits = ceil_log2(pool.subchannels()?);
    let rb_set_bits = ceil_log2(pool.rb_sets());
    let frame_and_slot_bits = 10 + pool.slot_bits()?;
    pssch(t);
    t.field("csi_request", 1);
    t.field(REQUESTING, 1);
    if t.equals(REQUESTING, 0) {
        t.label("providing");
        let combination_bits = 9 + pool.frequency_bits(3)? + pool.period_bits();
        let keys = "sl_num_subchannel, nrof_rb_sets, sl_resource_reserve_period_list_size";
        t.sized("resource_combinations", 2 * combination_bits, keys);
        t.field("first_resource_location", 8);
        t.sized("reference_slot_location", frame_and_slot_bits, SPACING);
        t.field("resource_set_type", 1);
        t.sized("lowest_subchannel_indices", 2 * subchannel_bits, "sl_num_subchannel");
        t.sized("lowest_rb_set_indices", 2 * rb_set_bits, RB_SETS);
    } else {
        t.label("requesting");
        t.field("priority", 3);
        t.sized("number_of_subchannels", subchannel_bits, "sl_num_subchannel");
        t.sized("number_of_rb_sets", rb_set_bits, RB_SETS);
        pool.period(t);
        t.sized("resource_selection_window_location", 2 * frame_and_slot_bits, SPACING);
        let is_chosen = pool.config.sl_determine_resource_type_ue_b;
        t.optional("resource_set_type", 1, is_chosen, "sl_determine_resource_type_ue_b");
    }
    Ok(())
}

fn format_2d(t: &mut Table, pool: Pool) -> Result<()> {
    licensed_only(pool)?;
    t.sized("sl_prs_resource_id", ceil_log2(pool.prs_resources()?), "nrof_sl_prs_resources");
    prs_request(t, pool);
    t.field(EMBEDDED, 2);
    match t.select(EMBEDDED, |value| value.min(2)) {
        0 => {
            t.label("embedded_2a");
            format_2a(t, pool)
        }
        1 => {
            t.label("embedded_2b");
            format_2b(t, pool)
        }
        _ => {
            // Without COT sharing, format 2-B is the larger one.
            t.field("embedded_sci_format_payload", Draft::new(|t| format_2b(t, pool))?.size());
            Ok(())
        }
    }
}

/// How every second stage begins.
fn pssch(t: &mut Table) {
    t.field("harq_process_number", 4);
    t.field("new_data_indicator", 1);
    t.field("redundancy_version", 2);
    t.field("source_id", 8);
    t.field("destination_id", 16);
    t.field("harq_feedback_enabled_disabled_indicator", 1);
}

fn prs_request(t: &mut Table, pool: Pool) {
    t.optional(
        "sl_prs_request",
        1,
        pool.config.sl_sci_based_sl_prs_tx_trigger,
        "sl_sci_based_sl_prs_tx_trigger",
    );
}

fn licensed_only(pool: Pool) -> Result<()> {
    let reason = format!("rules out format {}", pool.format);
    require(!pool.is_shared_spectrum(), STRUCTURE, &reason, "TS 38.212 table 8.3.1.1-1")
}

pub fn table(t: &mut Table, pool: Pool) -> Result<()> {
    match pool.format {
        Format::Sci1A => format_1a(t, pool),
        Format::Sci1B => format_1b(t, pool),
        Format::Sci2A => format_2a(t, pool),
        Format::Sci2B => format_2b(t, pool),
        Format::Sci2C => format_2c(t, pool),
        _ => format_2d(t, pool),
    }
}
