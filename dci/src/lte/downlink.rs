//! Formats 1 to 2D (TS 36.212 5.3.3.1.2 to 5.3.3.1.5D).

use super::names::*;
use super::scope::Scope;
use crate::Format::{self, *};
use crate::engine::{Table, block};
use crate::error::require;
use crate::math::riv_bits;
use crate::{Result, RntiType};

const MUST_POWER: &str = "must_interference_presence_and_power_ratio";

pub fn format_1(t: &mut Table, s: Scope) -> Result<()> {
    s.carrier_indicator(t);
    bitmap(t, s);
    mcs(t, s, "");
    after_mcs(t, s);
    ack_offset(t, s);
    must_power(t, s, "");
    zero_power_csi_rs(t, s);
    Ok(())
}

pub fn format_1a(t: &mut Table, s: Scope) -> Result<()> {
    s.carrier_indicator(t);
    t.flag("flag_for_format0_format1a_differentiation", 1);
    run(t, s);
    if s.rnti_type == RntiType::C && t.all_ones(RBA) && t.equals(DISTRIBUTED, 0) {
        pdcch_order(t);
        return Ok(());
    }
    t.field(MCS, 5);
    after_mcs(t, s);
    srs_request(t, s, !s.config.laa_scell);
    ack_offset(t, s);
    srs_timing_offset(t, s);
    let repeats = s.has(s.config.downlink.blind_subframe_pdsch_repetitions);
    t.optional(REPETITIONS, 2, repeats, "blind_subframe_pdsch_repetitions");
    Ok(())
}

/// Formats 1B and 1D.
pub fn precoded(t: &mut Table, s: Scope, format: Format) -> Result<()> {
    s.carrier_indicator(t);
    run(t, s);
    mcs(t, s, "");
    after_mcs(t, s);
    t.sized(TPMI, s.precoded_ports(format.clause())?, "antenna_ports_count");
    t.field(if format == Lte1B { PMI_CONFIRMATION } else { "downlink_power_offset" }, 1);
    ack_offset(t, s);
    zero_power_csi_rs(t, s);
    Ok(())
}

pub fn format_1c(t: &mut Table, s: Scope) -> Result<()> {
    let gap_bits = usize::from(s.dl.has_second_gap());
    let allocation_bits = riv_bits(s.dl.distributed_count(false) / s.dl.step());
    let size = gap_bits + allocation_bits + 5;
    match s.rnti_type {
        RntiType::M => {
            t.field("information_for_mcch_change_notification", 8);
            t.optional(DIRECT_INDICATION, 2, s.config.downlink.fembms_cell && s.dl.0 >= 15, "fembms_cell");
        }
        RntiType::ScN => t.field(SC_MCCH_CHANGE, 8),
        RntiType::Eimta => (1..=size / 3).for_each(|n| t.field(block("ul_dl_configuration", n), 3)),
        RntiType::Cc => {
            t.field("subframe_configuration_for_laa", 4);
            t.field("ul_duration_and_offset", 5);
            t.field("pusch_trigger_b", 1);
            t.field("cot_sharing_indication_for_aul", 1);
        }
        _ => {
            t.sized("gap_value", gap_bits, "n_rb_dl");
            t.sized(RBA, allocation_bits, "n_rb_dl");
            t.field(MCS, 5);
        }
    }
    t.pad_to(size, "the size of a format 1C that schedules a PDSCH");
    let reason = format!("leaves format 1C {size} bits, but the {} needs {}", s.rnti_type, t.len());
    require(t.len() == size, "n_rb_dl", &reason, Lte1C.clause())
}

/// Formats 2 to 2D.
pub fn two_codewords(t: &mut Table, s: Scope, format: Format) -> Result<()> {
    s.carrier_indicator(t);
    bitmap(t, s);
    t.field(TPC_PUCCH, 2);
    assignment_index(t, s);
    harq_process(t, s);
    if matches!(format, Lte2 | Lte2A) {
        cell_specific_reference(t, s, format)?;
    } else {
        ue_specific_reference(t, s, format);
    }
    zero_power_csi_rs(t, s);
    Ok(())
}

fn cell_specific_reference(t: &mut Table, s: Scope, format: Format) -> Result<()> {
    let has_four_ports = s.precoded_ports(format.clause())? == 4;
    t.field("transport_block_to_codeword_swap_flag", 1);
    for suffix in TB_SUFFIXES {
        transport_block(t, s, suffix);
        if format == Lte2 {
            must_power(t, s, suffix);
        }
    }
    let bits = if format == Lte2 { [3, 6] } else { [0, 2] };
    t.sized("precoding_information", bits[usize::from(has_four_ports)], "antenna_ports_count");
    ack_offset(t, s);
    if format == Lte2A {
        must_power(t, s, "");
    }
    Ok(())
}

fn ue_specific_reference(t: &mut Table, s: Scope, format: Format) {
    let downlink = &s.config.downlink;
    match format {
        Lte2B => t.field("scrambling_identity", 1),
        _ if downlink.semi_open_loop => t.sized(PORTS, 1, "semi_open_loop"),
        _ => t.sized(PORTS, if downlink.dmrs_table_alt { 4 } else { 3 }, "dmrs_table_alt"),
    }
    srs_request(t, s, s.is_tdd());
    for suffix in TB_SUFFIXES {
        transport_block(t, s, suffix);
    }
    if format == Lte2D {
        t.field("pdsch_re_mapping_and_quasi_co_location_indicator", 2);
    }
    ack_offset(t, s);
    if format == Lte2B {
        t.optional("must_interference_presence_and_modulation", 2, downlink.must_config, "must_config");
    } else {
        let name = "must_interference_presence_antenna_port_and_modulation";
        let bits = if downlink.dmrs_table_alt { 3 + downlink.k_max } else { 2 };
        t.optional(name, bits, downlink.must_config, "must_config, dmrs_table_alt, k_max");
    }
    srs_timing_offset(t, s);
}

/// What follows the mark of a PDCCH order in formats 1A, 6-1A and 6-1B.
pub fn pdcch_order(t: &mut Table) {
    t.label("pdcch_order");
    t.field("preamble_index", 6);
    t.field("prach_mask_index", 4);
}

/// TS 36.212 table 5.3.3.1.2-2.
pub fn assignment_index(t: &mut Table, s: Scope) {
    match s.has(s.config.downlink.codebooksize_determination_dai) {
        true => t.sized(DAI, 4, "codebooksize_determination_dai"),
        false => t.optional(DAI, 2, s.has_tdd_harq(), "duplex, tdm_pattern_config"),
    }
}

/// Resource allocation types 0 and 1.
fn bitmap(t: &mut Table, s: Scope) {
    t.optional("resource_allocation_header", 1, s.dl.0 > 10, "n_rb_dl");
    t.sized(RBA, s.dl.rbg_count(), "n_rb_dl");
}

/// Resource allocation type 2.
fn run(t: &mut Table, s: Scope) {
    t.field(DISTRIBUTED, 1);
    t.sized(RBA, s.dl.run_bits(), "n_rb_dl");
}

fn mcs(t: &mut Table, s: Scope, suffix: &str) {
    t.sized(
        [MCS, suffix].concat(),
        if s.has(s.config.downlink.alt_mcs_table) { 6 } else { 5 },
        "alt_mcs_table",
    );
}

fn after_mcs(t: &mut Table, s: Scope) {
    harq_process(t, s);
    t.field(NDI, 1);
    t.field(RV, 2);
    t.field(TPC_PUCCH, 2);
    assignment_index(t, s);
}

fn transport_block(t: &mut Table, s: Scope, suffix: &str) {
    mcs(t, s, suffix);
    t.field([NDI, suffix].concat(), 1);
    t.field([RV, suffix].concat(), 2);
}

fn harq_process(t: &mut Table, s: Scope) {
    let has_many = s.has_tdd_harq() || s.has(s.config.downlink.dl_stti_length);
    t.sized(HARQ, if has_many { 4 } else { 3 }, "duplex, tdm_pattern_config, dl_stti_length");
}

fn ack_offset(t: &mut Table, s: Scope) {
    t.optional(ACK_OFFSET, 2, s.is_on_epdcch(), "epdcch");
}

fn srs_request(t: &mut Table, s: Scope, is_possible: bool) {
    t.optional(
        SRS_REQUEST,
        1,
        is_possible && s.has(s.config.srs_request_configured),
        "srs_request_configured",
    );
}

fn srs_timing_offset(t: &mut Table, s: Scope) {
    let present = s.has(s.config.laa_scell && !s.config.scell_without_uplink);
    t.optional("srs_timing_offset", 3, present, "laa_scell, scell_without_uplink");
}

fn must_power(t: &mut Table, s: Scope, suffix: &str) {
    let present = s.has(s.config.downlink.must_config) && s.config.antenna_ports_count == Some(2);
    t.optional([MUST_POWER, suffix].concat(), 2, present, "must_config, antenna_ports_count");
}

fn zero_power_csi_rs(t: &mut Table, s: Scope) {
    let name = "aperiodic_zero_power_csi_rs_resource_indicator";
    t.optional(name, 2, s.has(s.config.downlink.csi_rs_config_zp_ap_list), "csi_rs_config_zp_ap_list");
}
