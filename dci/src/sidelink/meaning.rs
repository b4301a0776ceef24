//! What the fields of an SCI stand for.

use super::first_stage::FirstStage;
use super::formats::*;
use super::pool::Pool;
use super::reservation::explain_resources;
use super::second_stage::SecondStage;
use crate::{Dci, Format, Meaning};

pub fn explain(dci: &Dci, pool: Pool, out: &mut Meaning) {
    for name in ["priority", "capc"] {
        if let Some(value) = dci.get(name) {
            out.set(name, value + 1);
        }
    }
    for (field, key) in [(CAST_TYPE, "cast_type"), (COT_CAST_TYPE, COT_CAST_TYPE)] {
        if let Some(value) = dci.get(field) {
            out.set_or_reserved(key, cast_type(value, pool));
        }
    }
    if let Some(value) = dci.get(EMBEDDED) {
        out.set_or_reserved(
            "embedded_format",
            [Format::Sci2A, Format::Sci2B].get(value as usize).map(|own| own.name()),
        );
    }
    if let Some(value) = dci.get("resource_set_type") {
        out.set("resource_set_type", if value == 0 { "preferred" } else { "non_preferred" });
    }
    if matches!(pool.format, Format::Sci1A | Format::Sci1B) {
        explain_resources(dci, pool, out);
    }
    if pool.format == Format::Sci1A {
        explain_pssch(FirstStage { dci, pool }, out);
    }
}

/// TS 38.212 tables 8.3.1.2-1 and 8.4.1.1-1.
fn cast_type(value: u64, pool: Pool) -> Option<&'static str> {
    match value {
        0 => Some("broadcast"),
        1 => Some("groupcast"),
        2 => Some("unicast"),
        _ => (pool.format != Format::Sci1B && !pool.is_shared_spectrum()).then_some("groupcast_nack_only"),
    }
}

fn explain_pssch(first: FirstStage, out: &mut Meaning) {
    match first.mcs() {
        Some(mcs) => {
            out.set("modulation", mcs.modulation());
            out.set("modulation_order", mcs.order);
            out.set_or_reserved("code_rate", mcs.rate.map(|rate| f64::from(rate) / 1024.0));
        }
        None => out.set("modulation", Meaning::RESERVED),
    }
    // Table 8.3.1.1-3
    out.set("dmrs_ports", &[1000, 1001][..=first.value(DMRS_PORTS)]);
    if !first.pool.config.sl_pssch_dmrs_time_pattern_list.is_empty() {
        out.set_or_reserved("dmrs_symbol_count", first.dmrs_symbol_count());
    }
    out.set_or_reserved("second_stage_format", first.second_format().map(Format::name));
    if let Some(eighths) = first.beta_eighths() {
        out.set("beta_offset", eighths as f64 / 8.0);
    }
    if let Ok(second) = SecondStage::announced_by(first.dci) {
        out.set("second_stage_symbols", second.symbols());
    }
}
