//! Formats N0, N1 and N2 (TS 36.212 6.4.3).
//!
//! `size` is a format's size before alignment, up to which some contents are filled with ones; 0 while unknown.

use super::low_power;
use super::names::*;
use super::scope::Scope;
use crate::engine::Table;
use crate::{Format, Result, RntiType};

const FLAG: &str = "flag_for_format_n0_format_n1_differentiation";

pub fn format_n0(t: &mut Table, s: Scope, size: usize) -> Result<()> {
    t.flag(FLAG, 0);
    if s.is_pur() {
        t.field(MCS, 4);
        if t.equals(MCS, 0b1110) {
            low_power::pur_response(t, "npusch_repetition_adjustment", 3);
            fill_with_ones(t, size);
            return Ok(());
        }
    }
    t.field("subcarrier_indication", 6);
    t.field("resource_assignment", 3);
    t.field("scheduling_delay", 2);
    if !s.is_pur() {
        t.field(MCS, 4);
    }
    t.field(RV, 1);
    t.field(REPETITIONS, 3);
    t.field(NDI, 1);
    t.field(DCI_REPETITIONS, 2);
    second_process(t, s, s.config.nb_iot.npusch_multi_tb_config, "npusch_multi_tb_config");
    low_power::reservation(t, s, Format::N0);
    Ok(())
}

pub fn format_n1(t: &mut Table, s: Scope, size: usize) -> Result<()> {
    const ORDER: &str = "npdcch_order_indicator";
    let is_multicast = s.rnti_type == RntiType::G;
    if is_multicast {
        t.field(SC_MCCH_CHANGE, 2);
    } else {
        t.flag(FLAG, 1);
        t.field(ORDER, 1);
    }
    if s.rnti_type == RntiType::C && t.equals(ORDER, 1) {
        order(t, s);
        fill_with_ones(t, size);
        return Ok(());
    }
    t.field("scheduling_delay", 3);
    npdsch(t);
    if !is_multicast {
        t.field(NDI, 1);
        t.field("harq_ack_resource", 4);
    }
    t.field(DCI_REPETITIONS, 2);
    low_power::sc_mtch_blocks(t, s);
    second_process(t, s, s.config.nb_iot.npdsch_multi_tb_config, "npdsch_multi_tb_config");
    low_power::reservation(t, s, Format::N1);
    Ok(())
}

pub fn format_n2(t: &mut Table, s: Scope) -> Result<()> {
    if low_power::paging_schedules_data(t, s) {
        npdsch(t);
        t.field(DCI_REPETITIONS, 3);
    }
    Ok(())
}

fn order(t: &mut Table, s: Scope) {
    const FORMAT_2: &str = "preamble_format_indicator";
    let config = &s.config.nb_iot;
    t.label("pdcch_order");
    t.optional(FORMAT_2, 1, config.nprach_parameters_list_fmt2, "nprach_parameters_list_fmt2");
    t.field("starting_number_of_nprach_repetitions", 2);
    let subcarrier_bits = if t.equals(FORMAT_2, 1) { 8 } else { 6 };
    t.field("subcarrier_indication_of_nprach", subcarrier_bits);
    t.optional("carrier_indication_of_nprach", 4, config.multi_carrier_nprach, "multi_carrier_nprach");
}

fn npdsch(t: &mut Table) {
    t.field("resource_assignment", 3);
    t.field(MCS, 4);
    t.field(REPETITIONS, 4);
}

fn second_process(t: &mut Table, s: Scope, is_multi: bool, key: &'static str) {
    t.optional(UNICAST_BLOCKS, 1, s.has(is_multi), key);
    let has_two = s.has(is_multi || s.config.nb_iot.two_harq_processes_config);
    t.optional(HARQ, 1, has_two, format!("two_harq_processes_config, {key}"));
}

fn fill_with_ones(t: &mut Table, size: usize) {
    t.padding(size.saturating_sub(t.len()), true, "the size of the format's ordinary grant");
}
