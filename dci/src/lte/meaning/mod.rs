//! What the fields of the LTE, LTE-M and NB-IoT formats stand for.

mod allocation;
mod block_size;
mod config;
mod grant;
mod lte_m;
mod mcs_tables;
mod multi_tb;
mod narrowband;
mod nb_iot;
mod pdsch;
mod precoding;
mod pusch;
mod repetitions;
mod size_tables;

pub use config::MeaningConfig;

use self::grant::Grant;
use super::names::*;
use super::scope::Scope;
use crate::Format::*;
use crate::{Dci, Meaning, RntiType};

/// What the keys of each of two transport blocks end in.
const KEY_SUFFIXES: [&str; 2] = ["", "_tb2"];

/// The labels of the variants that schedule nothing.
const PURPOSES: [&str; 5] = ["pdcch_order", "direct_indication", "ack_feedback", "pur_ack", "pur_fallback"];

pub fn explain(dci: &Dci, scope: Scope, out: &mut Meaning) {
    let g = &mut Grant {
        dci,
        format: dci.format(),
        scope,
        keys: &scope.config.meaning,
        out,
        assumed: Vec::new(),
    };
    match purpose(g) {
        Some(purpose) => {
            g.out.set("purpose", purpose);
            explain_purpose(g, purpose);
        }
        None => explain_grant(g),
    }
    repetitions::explain_control(g);
    if !g.assumed.is_empty() {
        g.out.set("assumed", g.assumed.as_slice());
    }
}

/// What a DCI does if it schedules nothing.
fn purpose(g: &Grant) -> Option<&'static str> {
    let is_full = |names: [&str; 2]| names.iter().any(|name| g.is_full(name));
    match g.scope.rnti_type {
        RntiType::M => Some("mcch_change"),
        RntiType::ScN => Some("sc_mcch_change"),
        RntiType::Eimta => Some("tdd_reconfiguration"),
        RntiType::Cc => Some("laa_common_information"),
        // TS 36.213 tables 9.2-1A and 9.2-1C
        RntiType::SpsC | RntiType::UlSpsV
            if g.format.counterpart().is_some()
                && is_full([RBA, RBA_AND_HOPPING])
                && is_full([MCS, MCS_AND_RV]) =>
        {
            Some("sps_release")
        }
        _ => PURPOSES.into_iter().find(|label| g.dci.variant().is(label)),
    }
}

fn explain_purpose(g: &mut Grant, purpose: &str) {
    match purpose {
        "pdcch_order" if g.format == N1 => nb_iot::explain_order(g),
        "ack_feedback" => lte_m::explain_feedback(g),
        "pur_ack" | "pur_fallback" => {
            let index = g.value(if g.format == N0 {
                "npusch_repetition_adjustment"
            } else {
                "pusch_repetition_adjustment"
            });
            g.out.set("repetitions", repetitions::of_data(g, index));
        }
        _ => {}
    }
}

fn explain_grant(g: &mut Grant) {
    match g.format {
        Lte0 | Lte4 => pusch::explain(g),
        Lte3 | Lte3A | Lte3B => power_control(g),
        Lte6_0A | Lte6_0B | Lte6_1A | Lte6_1B | Lte6_2 => lte_m::explain(g),
        N0 => nb_iot::explain_npusch(g),
        N1 | N2 => nb_iot::explain_npdsch(g),
        _ => pdsch::explain(g),
    }
    if let Some(more) = g.get(SC_MTCH_BLOCKS).or(g.get(UNICAST_BLOCKS)) {
        g.out.set("transport_block_count", 1 + more);
    }
}

/// TS 36.213 tables 5.1.1.1-2 and -3, where commands accumulate.
fn power_control(g: &mut Grant) {
    for (field, value) in g.dci.fields() {
        if let Some(number) = field.name().strip_prefix("tpc_command") {
            let steps_db: &[i8] = if field.width() == 1 { &[-1, 1] } else { &[-1, 0, 1, 3] };
            g.out.set(format!("tpc_db{number}"), steps_db[value as usize]);
        }
    }
}
