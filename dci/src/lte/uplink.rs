//! Formats 0 and 4 (TS 36.212 5.3.3.1.1 and 5.3.3.1.8).

use super::names::*;
use super::scope::Scope;
use crate::engine::Table;
use crate::{Result, RntiType};

const CYCLIC_SHIFT: &str = "cyclic_shift_for_dmrs_and_occ_index";

pub fn format_0(t: &mut Table, s: Scope) -> Result<()> {
    s.carrier_indicator(t);
    t.flag("flag_for_format0_format1a_differentiation", 0);
    t.field(HOPPING, 1);
    t.sized(RBA_AND_HOPPING, s.ul.run_bits(), "n_rb_ul");
    t.field(MCS_AND_RV, 5);
    t.field(NDI, 1);
    asynchronous_harq(t, s);
    t.field(TPC_PUSCH, 2);
    t.field(if s.rnti_type == RntiType::UlSpsV { "ul_sps_configuration_index" } else { CYCLIC_SHIFT }, 3);
    tdd_indices(t, s);
    csi_request(t, s);
    t.optional(SRS_REQUEST, 1, s.has(s.config.srs_request_configured), "srs_request_configured");
    t.optional("resource_allocation_type", 1, s.ul.0 <= s.dl.0, "n_rb_ul, n_rb_dl");
    cyclic_shift_table(t, s);
    Ok(())
}

pub fn format_4(t: &mut Table, s: Scope) -> Result<()> {
    s.carrier_indicator(t);
    t.sized(RBA, s.ul.run_bits().max(s.ul.cluster_bits()), "n_rb_ul");
    t.field(TPC_PUSCH, 2);
    t.field(CYCLIC_SHIFT, 3);
    tdd_indices(t, s);
    csi_request(t, s);
    t.field(SRS_REQUEST, 2);
    t.field("resource_allocation_type", 1);
    cyclic_shift_table(t, s);
    asynchronous_harq(t, s);
    for suffix in TB_SUFFIXES {
        t.field([MCS_AND_RV, suffix].concat(), 5);
        t.field([NDI, suffix].concat(), 1);
    }
    let bits = if s.config.uplink.four_antenna_port_activated { 6 } else { 3 };
    t.sized("precoding_information_and_number_of_layers", bits, "four_antenna_port_activated");
    Ok(())
}

fn asynchronous_harq(t: &mut Table, s: Scope) {
    let uplink = &s.config.uplink;
    let present = s.has(uplink.short_processing_time);
    let bits = if uplink.ul_stti_length { 4 } else { 3 };
    t.optional(HARQ, bits, present, "short_processing_time, ul_stti_length");
    t.optional(RV, 2, present, "short_processing_time");
}

fn tdd_indices(t: &mut Table, s: Scope) {
    let config = s.config;
    let is_configuration_0 = config.subframe_assignment == Some(0);
    let has_pusch_in_up_pts = config.subframe_assignment == Some(6)
        && config.special_subframe_patterns == Some(10)
        && s.has(config.uplink.sym_pusch_up_pts || config.uplink.short_processing_time);
    let has_dai =
        if s.has_tdd_primary_cell() { !is_configuration_0 } else { s.has(config.tdm_pattern_config) };
    t.optional("ul_index", 2, is_configuration_0 || has_pusch_in_up_pts, "subframe_assignment");
    t.optional(DAI, 2, has_dai, "duplex, subframe_assignment, tdm_pattern_config");
}

fn csi_request(t: &mut Table, s: Scope) {
    let uplink = &s.config.uplink;
    let (bits, key) = match s.has(uplink.more_than_five_dl_cells) {
        true => (3, "more_than_five_dl_cells"),
        false => (1 + usize::from(s.has(uplink.two_bit_csi_request)), "two_bit_csi_request"),
    };
    match s.has(uplink.number_activated_aperiodic_csi_rs_resources > 1) {
        true => {
            t.sized("csi_request", bits + 2, format!("{key}, number_activated_aperiodic_csi_rs_resources"))
        }
        false => t.sized("csi_request", bits, key),
    }
}

fn cyclic_shift_table(t: &mut Table, s: Scope) {
    let present = s.has(s.config.uplink.ul_dmrs_ifdma);
    t.optional("cyclic_shift_field_mapping_table_for_dmrs", 1, present, "ul_dmrs_ifdma");
}
