//! The fields that LTE-M and NB-IoT share.

use super::names::*;
use super::scope::Scope;
use crate::engine::Table;
use crate::{Format, RntiType};

impl Scope<'_> {
    pub fn is_pur(self) -> bool {
        self.rnti_type == RntiType::Pur
    }
}

/// The answer to a transmission on a preconfigured uplink resource.
pub fn pur_response(t: &mut Table, adjustment: &'static str, adjustment_bits: usize) {
    const FALLBACK: &str = "ack_or_fallback_indicator";
    t.field(FALLBACK, 1);
    t.field(adjustment, adjustment_bits);
    if t.equals(FALLBACK, 0) {
        t.label("pur_ack");
        t.field("timing_advance_adjustment", 6);
    } else {
        t.label("pur_fallback");
    }
}

/// The start of formats 6-2 and N2. Returns whether a grant follows.
pub fn paging_schedules_data(t: &mut Table, s: Scope) -> bool {
    const PAGING: &str = "flag_for_paging_direct_indication_differentiation";
    if s.rnti_type == RntiType::Sc {
        t.field(SC_MCCH_CHANGE, 1);
        return true;
    }
    t.field(PAGING, 1);
    let is_direct = t.equals(PAGING, 0);
    if is_direct {
        direct_indication(t);
    }
    !is_direct
}

pub fn direct_indication(t: &mut Table) {
    t.label("direct_indication");
    t.field(DIRECT_INDICATION, 8);
}

pub fn sc_mtch_blocks(t: &mut Table, s: Scope) {
    if s.rnti_type == RntiType::G {
        t.optional(
            SC_MTCH_BLOCKS,
            3,
            s.config.lte_m.sc_mtch_info_list_multi_tb,
            "sc_mtch_info_list_multi_tb",
        );
    }
}

pub fn reservation(t: &mut Table, s: Scope, format: Format) {
    let config = &s.config.lte_m;
    let (present, key) = match super::is_uplink(format) {
        true => (config.resource_reservation_config_ul, "resource_reservation_config_ul"),
        false => (config.resource_reservation_config_dl, "resource_reservation_config_dl"),
    };
    t.optional("resource_reservation", 1, s.has(present), key);
}
