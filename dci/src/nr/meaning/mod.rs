//! What the fields of the NR scheduling formats stand for.

mod block_size;
mod blocks;
mod channel;
mod check;
mod codebook;
mod config;
mod control;
mod dmrs;
mod frequency;
mod grant;
mod interlace;
mod interleaver;
mod layers;
mod mcs;
mod mcs_tables;
mod port_tables;
mod ptrs;
mod time;
mod time_allocation;
mod time_tables;

pub(super) use check::check;
pub use config::{HoppingMode, McsTable, MeaningConfig, PdschMeaning, PuschMeaning};
pub(super) use control::ACCUMULATED_DB;
pub(crate) use mcs::Mcs;
pub use time_allocation::{MappingType, TimeAllocation};

use self::grant::Grant;
use super::NrConfig;
use super::scheduling::TDRA;
use crate::addressing::Context;
use crate::keys::Keys;
use crate::math::ones;
use crate::{Dci, Format, Meaning, Overrides, RntiType};

/// Explains a DCI for one cell, one uplink and one bandwidth part.
pub(crate) fn explain(dci: &Dci, context: Context, config: &NrConfig, out: &mut Meaning) {
    let grant = Grant::new(dci, context, config);
    let activates_pusch = grant.is_uplink() && grant.is_semi_persistent() && !dci.variant().is("cg_dfi");
    let none = Overrides::default();
    let overrides = activates_pusch
        .then(|| grant.or_assume(config.meaning.configured_grant.as_ref(), ["configured_grant", ""], &none));
    let configured = overrides.filter(|&keys| *keys != none).and_then(|keys| config.with(keys).ok());
    let grant = configured.as_ref().map_or(grant, |config| Grant::new(dci, context, config));
    explain_grant(&grant, out);
    grant.report_assumptions(out);
}

fn explain_grant(grant: &Grant, out: &mut Meaning) {
    if grant.dci.variant().is("pdcch_order") {
        return out.set("purpose", "pdcch_order");
    }
    if grant.dci.variant().is("cg_dfi") {
        out.set("purpose", "cg_dfi");
        return control::explain_cg_feedback(grant, out);
    }
    let schedules = match grant.rnti_type {
        RntiType::P => control::explain_paging(grant, out),
        _ => purpose(grant).is_none_or(|(purpose, schedules)| {
            out.set("purpose", purpose);
            schedules
        }),
    };
    if schedules {
        channel::explain(grant, out);
    }
    control::explain(grant, out);
}

/// What a DCI does if it is no ordinary grant, and whether it schedules a channel.
fn purpose(grant: &Grant) -> Option<(&'static str, bool)> {
    if grant.rnti_type == RntiType::Si {
        return Some((["sib1", "si_message"][grant.value("system_information_indicator") % 2], true));
    }
    if grant.is_semi_persistent() {
        return Some(semi_persistent_purpose(grant));
    }
    if !blocks::has_data(grant) {
        let reports = grant.rnti_type == RntiType::SpCsi || grant.value("csi_request") != 0;
        return Some(match grant.value("srs_request") {
            _ if reports => ("csi_report", true),
            0 => (Meaning::RESERVED, false),
            _ => ("srs_request", false),
        });
    }
    if grant.is_uplink() || grant.is_fallback() {
        return None;
    }
    // TS 38.213 9.1.5 and 9.1.4
    if grant.value("harq_ack_retransmission_indicator") == 1 && grant.format != Format::Nr1_3 {
        return Some(("harq_ack_retransmission", false));
    }
    (grant.value("one_shot_harq_ack_request") == 1 && frequency::is_void(grant))
        .then_some(("harq_ack_request", false))
}

/// TS 38.213 10.2, and TS 38.214 5.1.5.
fn semi_persistent_purpose(grant: &Grant) -> (&'static str, bool) {
    let Some(block) = blocks::enabled(grant).next() else { return (Meaning::RESERVED, false) };
    let (version, width) = block.version_field(grant);
    let is_empty = block.mcs_index(grant) == 31 && frequency::is_void(grant);
    let can_update_tci = matches!(grant.format, Format::Nr1_1 | Format::Nr1_2);
    match (version, is_empty, grant.is_uplink()) {
        (0, false, false) => ("sps_activation", true),
        (0, true, false) => ("sps_release", false),
        (0, false, true) => ("cg_activation", true),
        (0, true, true) => ("cg_release", false),
        (_, true, _) if can_update_tci && version as u64 == ones(width) => ("tci_state_update", false),
        _ => (Meaning::RESERVED, false),
    }
}

/// The number of PDSCHs or PUSCHs that a DCI schedules.
fn channel_count(grant: &Grant) -> usize {
    let (counts, _) = time::multi(grant.config, grant.format);
    if counts.is_empty() { 1 } else { counts.get(grant.value(TDRA)).copied().unwrap_or(1) }
}

/// The length of the time domain list that `format` goes by, if the configuration gives that list.
pub(super) fn time_domain_rows(config: &NrConfig, format: Format) -> Option<usize> {
    time::first_rows(&time::lists(config, format)).map(<[_]>::len)
}

/// The `dl-DataToUL-ACK` of format 1_1, 1_2, 1_3 or 4_2, if the configuration gives it.
pub(super) fn feedback_timings(config: &NrConfig, format: Format) -> Option<&[i16]> {
    let given = |format| {
        config.meaning.pdsch_for(format).0.dl_data_to_ul_ack.as_deref().filter(|list| !list.is_empty())
    };
    given(format).or_else(|| given(Format::Nr1_1).filter(|_| format == Format::Nr4_2))
}
