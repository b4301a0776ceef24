//! Formats 6-0A to 6-2 (TS 36.212 5.3.3.1.10 to 5.3.3.1.14).
//!
//! `size` is a format's size before alignment, up to which a PDCCH order has zeros; 0 while unknown.

use super::HarqAckDelay;
use super::downlink::{assignment_index, pdcch_order};
use super::low_power::{self, reservation};
use super::names::*;
use super::scope::Scope;
use crate::engine::Table;
use crate::math::{ceil_log2, ones};
use crate::{Format, Result, RntiType};

pub const UNITS: &str = "number_of_resource_units";
pub const SUB_PRB: &str = "flag_for_sub_prb_resource_allocation";
pub const DELAYS: &str = "pdsch_scheduling_delay_and_harq_ack_delay_for_14_harq";

const FLAG_A: &str = "flag_for_format_6_0a_format_6_1a_differentiation";
const FLAG_B: &str = "flag_for_format_6_0b_format_6_1b_differentiation";
const SUB_PRB_KEYS: &str = "ce_pusch_sub_prb_config, pur_sub_prb_allocation";
const UL_MULTI_TB: &str = "ce_pusch_multi_tb_config";
const DL_MULTI_TB: &str = "ce_pdsch_multi_tb_config";
const ENHANCEMENT: &str = "ce_pdsch_pusch_enhancement_config";
const DL_BANDWIDTH: &str = "n_rb_dl, ce_pdsch_max_bandwidth_mhz, sc_mtch_max_bandwidth_rb";

impl Scope<'_> {
    /// The widest PDSCH in MHz, if that is more than a narrowband.
    pub fn wide_pdsch(self) -> Option<usize> {
        let config = &self.config.lte_m;
        match self.rnti_type {
            RntiType::G => (config.sc_mtch_max_bandwidth_rb == 24).then_some(5),
            _ => config.ce_pdsch_max_bandwidth_mhz.filter(|_| self.is_own),
        }
    }

    /// Whether a PUSCH in CE mode A may start at any resource block.
    pub fn has_flexible_start(self) -> bool {
        self.has(self.config.lte_m.ce_pusch_flexible_start_prb_alloc_config) && self.ul.0 == self.dl.0
    }

    fn may_use_sub_prb(self) -> bool {
        let config = &self.config.lte_m;
        self.has(config.ce_pusch_sub_prb_config) || self.is_pur() && config.pur_sub_prb_allocation
    }
}

pub fn format_6_0a(t: &mut Table, s: Scope) -> Result<()> {
    let config = &s.config.lte_m;
    let is_multi = s.has(config.ce_pusch_multi_tb_config);
    let is_enhanced = s.has(config.ce_pdsch_pusch_enhancement_config);
    t.flag(FLAG_A, 0);
    t.optional(HOPPING, 1, !is_multi, UL_MULTI_TB);
    t.optional(UNITS, 2, s.may_use_sub_prb(), SUB_PRB_KEYS);
    let is_sub_prb = sub_prb(t, UNITS);
    if !is_sub_prb && s.has_flexible_start() {
        let lengths = if s.is_tdd() { 5 } else { 6 };
        t.sized(RBA, ceil_log2(lengths * s.ul.0), "n_rb_ul, ce_pusch_flexible_start_prb_alloc_config");
    } else {
        t.sized(RBA, s.ul.narrowband_bits() + 5 + usize::from(is_sub_prb), "n_rb_ul");
    }
    // With the SPS C-RNTI, the same bits release the grant.
    if !is_multi && s.rnti_type != RntiType::SpsC && t.all_ones(RBA) {
        if s.is_pur() {
            low_power::pur_response(t, "pusch_repetition_adjustment", 2);
            return Ok(());
        }
        t.label("ack_feedback");
    }
    t.field(MCS, if is_sub_prb { 3 } else { 4 });
    t.sized(REPETITIONS, if is_enhanced { 3 } else { 2 }, ENHANCEMENT);
    t.optional(HARQ, 3, !is_multi, UL_MULTI_TB);
    t.optional(NDI, 1, !is_multi, UL_MULTI_TB);
    t.optional(RV, 2, !is_multi, UL_MULTI_TB);
    t.field(TPC_PUSCH, 2);
    let is_configuration_0 = s.config.subframe_assignment == Some(0);
    t.optional("ul_index", 2, is_configuration_0, "subframe_assignment");
    t.optional(DAI, 2, s.has_tdd_primary_cell() && !is_configuration_0, "duplex, subframe_assignment");
    t.field("csi_request", 1);
    t.field(SRS_REQUEST, 1);
    t.field(DCI_REPETITIONS, 2);
    t.optional("modulation_order_override", 1, is_enhanced, ENHANCEMENT);
    uplink_blocks(t, s, 12, 0b110111);
    Ok(())
}

pub fn format_6_0b(t: &mut Table, s: Scope) -> Result<()> {
    let is_multi = s.has(s.config.lte_m.ce_pusch_multi_tb_config);
    t.flag(FLAG_B, 0);
    t.optional(SUB_PRB, 1, s.may_use_sub_prb(), SUB_PRB_KEYS);
    let is_sub_prb = sub_prb(t, SUB_PRB);
    let has_early_mcs = s.is_pur() && !is_sub_prb;
    if has_early_mcs {
        t.field(MCS, 4);
    }
    let mut is_response = has_early_mcs && t.all_ones(MCS);
    if !is_response {
        t.sized(RBA, s.ul.narrowband_bits() + 3 + usize::from(is_sub_prb), "n_rb_ul");
        is_response = s.is_pur() && is_sub_prb && t.all_ones(RBA);
    }
    if is_response {
        low_power::pur_response(t, "pusch_repetition_adjustment", 3);
        return Ok(());
    }
    if !has_early_mcs {
        t.optional(MCS, if is_sub_prb { 3 } else { 4 }, !is_multi, UL_MULTI_TB);
        if t.width_of(MCS) == 4 && t.all_ones(MCS) {
            t.label("ack_feedback");
        }
    }
    t.optional(UNITS, 1, s.may_use_sub_prb(), SUB_PRB_KEYS);
    t.field(REPETITIONS, 3);
    t.optional(HARQ, 1, !is_multi, UL_MULTI_TB);
    t.optional(NDI, 1, !is_multi, UL_MULTI_TB);
    t.field(DCI_REPETITIONS, 2);
    uplink_blocks(t, s, 10, 0b111111);
    Ok(())
}

fn sub_prb(t: &mut Table, field: &str) -> bool {
    let is_sub_prb = !t.equals(field, 0);
    if is_sub_prb {
        t.label("sub_prb");
    }
    is_sub_prb
}

/// The end of both uplink formats. The multi-TB field carries ACK feedback if its first six bits are `mark`.
fn uplink_blocks(t: &mut Table, s: Scope, width: usize, mark: u64) {
    let config = &s.config.lte_m;
    let is_multi = s.has(config.ce_pusch_multi_tb_config);
    if is_multi && config.mpdcch_ul_harq_ack_feedback_config && t.bits_equal(t.len(), 6, mark) {
        t.label("ack_feedback");
    }
    t.optional(MULTI_TB, width, is_multi, UL_MULTI_TB);
    reservation(t, s, Format::Lte6_0A);
}

pub fn format_6_1a(t: &mut Table, s: Scope, size: usize) -> Result<()> {
    let config = &s.config.lte_m;
    let is_multi = s.has(config.ce_pdsch_multi_tb_config);
    let is_unicast = s.rnti_type != RntiType::G;
    t.flag(FLAG_A, 1);
    if order(t, s, (RBA, s.dl.narrowband_bits() + 5), size) {
        return Ok(());
    }
    t.optional(HOPPING, 1, !is_multi, DL_MULTI_TB);
    t.optional("resource_block_assignment_flag", 1, s.wide_pdsch() == Some(20), "ce_pdsch_max_bandwidth_mhz");
    let narrowband_bits = match (s.wide_pdsch(), s.dl.0) {
        (Some(_), 26..) => s.dl.narrowband_bits() + 3,
        (Some(_), 7..) => s.dl.narrowbands(),
        _ => s.dl.narrowband_bits(),
    };
    t.sized(RBA, narrowband_bits + 5, DL_BANDWIDTH);
    t.field(MCS, 4);
    t.field(REPETITIONS, 2);
    low_power::sc_mtch_blocks(t, s);
    if is_unicast {
        let has_many = s.has_tdd_primary_cell()
            || s.has(config.ce_pdsch_ten_processes || config.ce_pdsch_14_harq_config.is_some());
        let keys = "duplex, ce_pdsch_ten_processes, ce_pdsch_14_harq_config, ce_pdsch_multi_tb_config";
        t.optional(HARQ, if has_many { 4 } else { 3 }, !is_multi, keys);
        t.optional(NDI, 1, !is_multi, DL_MULTI_TB);
    }
    t.optional(RV, 2, !is_multi, DL_MULTI_TB);
    if is_unicast {
        t.field(TPC_PUCCH, 2);
        match s.has(config.csi_num_repetition_ce > 1) {
            true => t.sized(DAI, 0, "csi_num_repetition_ce"),
            false => assignment_index(t, s),
        }
    }
    let mode = s.config.transmission_mode.filter(|_| s.is_own);
    t.optional("antenna_ports_and_scrambling_identity", 2, mode == Some(9), "transmission_mode");
    t.field(SRS_REQUEST, 1);
    let tpmi_bits = if mode == Some(6) { s.precoded_ports(Format::Lte6_1A.clause())? } else { 0 };
    t.sized(TPMI, tpmi_bits, "transmission_mode, antenna_ports_count");
    t.optional(PMI_CONFIRMATION, 1, mode == Some(6), "transmission_mode");
    t.field(if is_unicast { ACK_OFFSET } else { SC_MCCH_CHANGE }, 2);
    feedback_timing(t, s);
    t.optional(MULTI_TB, 12, is_multi, DL_MULTI_TB);
    // The configurations with more than eight HARQ processes (TS 36.213 table 7-3).
    let has_two_groups = matches!(s.config.subframe_assignment, Some(1..=5));
    let keys = "ce_pdsch_multi_tb_config, subframe_assignment";
    t.optional("multi_tb_harq_processes_group", 1, is_multi && has_two_groups, keys);
    reservation(t, s, Format::Lte6_1A);
    Ok(())
}

fn feedback_timing(t: &mut Table, s: Scope) {
    let config = &s.config.lte_m;
    let may_bundle = s.has(config.ce_harq_ack_bundling);
    if may_bundle && t.bits_equal(t.len() + 2, 1, 1) {
        t.label("harq_ack_bundling");
        t.field("transport_blocks_in_a_bundle", 2);
    } else {
        t.field(DCI_REPETITIONS, 2);
    }
    t.optional("harq_ack_bundling_flag", 1, may_bundle, "ce_harq_ack_bundling");
    let joint_bits = match config.ce_pdsch_14_harq_config.filter(|_| s.is_own) {
        Some(HarqAckDelay::Alt1) => 7,
        Some(HarqAckDelay::Alt2e) => 5,
        None => 0,
    };
    let has_delay =
        joint_bits == 0 && (may_bundle || s.has(config.ce_scheduling_enhancement_range.is_some()));
    t.optional("harq_ack_delay", 3, has_delay, "ce_scheduling_enhancement_range, ce_harq_ack_bundling");
    t.sized(DELAYS, joint_bits, "ce_pdsch_14_harq_config");
    let bundles_blocks = s.has(config.ce_pdsch_multi_tb_config && config.multi_tb_harq_ack_bundling);
    t.optional("multi_tb_harq_ack_bundling_size", 2, bundles_blocks, "multi_tb_harq_ack_bundling");
}

pub fn format_6_1b(t: &mut Table, s: Scope, size: usize) -> Result<()> {
    let is_multi = s.has(s.config.lte_m.ce_pdsch_multi_tb_config);
    t.flag(FLAG_B, 1);
    if order(t, s, ("reserved_bits", s.dl.narrowband_bits() + 2), size) {
        return Ok(());
    }
    t.optional(MCS, 4, !is_multi, DL_MULTI_TB);
    let bits = match (s.wide_pdsch(), s.dl.0) {
        (Some(5), 26..) => s.dl.wideband_bits() + 4,
        (Some(20), 50..) => s.dl.wideband_bits() + 5,
        (Some(_), _) => s.dl.narrowbands(),
        (None, _) => s.dl.narrowband_bits() + 1,
    };
    t.sized(RBA, bits, DL_BANDWIDTH);
    t.field(REPETITIONS, 3);
    low_power::sc_mtch_blocks(t, s);
    if s.rnti_type == RntiType::G {
        t.field(SC_MCCH_CHANGE, 2);
    } else {
        t.optional(HARQ, 1, !is_multi, DL_MULTI_TB);
        t.optional(NDI, 1, !is_multi, DL_MULTI_TB);
        t.field(ACK_OFFSET, 2);
    }
    t.field(DCI_REPETITIONS, 2);
    t.optional(MULTI_TB, 10, is_multi, DL_MULTI_TB);
    reservation(t, s, Format::Lte6_1B);
    Ok(())
}

/// The fields of a PDCCH order, if the payload is one.
///
/// An order begins with a `mark` of ones. So do a few valid grants, which only the zeros at its end tell from it.
fn order(t: &mut Table, s: Scope, (mark, mark_bits): (&'static str, usize), size: usize) -> bool {
    const CONTENT_BITS: usize = 12;
    let end = t.len() + mark_bits + CONTENT_BITS;
    let is_order = s.rnti_type == RntiType::C
        && t.bits_equal(t.len(), mark_bits, ones(mark_bits))
        && t.bits_equal(end, size.saturating_sub(end), 0);
    if is_order {
        t.sized(mark, mark_bits, "n_rb_dl");
        pdcch_order(t);
        t.field("starting_ce_level", 2);
    }
    is_order
}

pub fn format_6_2(t: &mut Table, s: Scope) -> Result<()> {
    if low_power::paging_schedules_data(t, s) {
        t.sized(RBA, s.dl.narrowband_bits(), "n_rb_dl");
        t.field(MCS, 3);
        t.field(REPETITIONS, 3);
        t.field(DCI_REPETITIONS, 2);
    }
    Ok(())
}
