//! What the specification rules out.

use super::{Duplex, LteConfig, format_of_mode, is_nb_iot, is_uplink};
use crate::Format::*;
use crate::addressing::Context;
use crate::error::require;
use crate::{Error, Result, RntiType, SearchSpace};

pub fn check(context: Context, config: &LteConfig) -> Result<()> {
    let format = context.format;
    check_search_space(context)?;
    if is_nb_iot(format) {
        return Ok(());
    }
    config.n_rb_dl.ok_or(Error::missing("n_rb_dl", format.clause()))?;
    let fits = (-1..=3).contains(&config.meaning.offset_ce_mode_b);
    require(fits, "offset_ce_mode_b", "must be from -1 to 3", "TS 36.331 6.3.2")?;
    let is_tdd = config.duplex == Duplex::Tdd;
    let has_assignment = config.subframe_assignment.is_some();
    require(is_tdd || !has_assignment, "subframe_assignment", "needs `duplex` tdd", "TS 36.211 4.2")?;
    // It gives a field its name in the uplink formats, and format 6-1A a bit.
    let needs_assignment =
        matches!(format, Lte0 | Lte4 | Lte6_0A) || format == Lte6_1A && config.lte_m.ce_pdsch_multi_tb_config;
    if is_tdd && needs_assignment && !has_assignment {
        return Err(Error::missing("subframe_assignment", format.clause()));
    }
    if context.search_space == SearchSpace::Ue {
        let has_uplink = !(config.scell_without_uplink && is_uplink(format));
        require(has_uplink, "scell_without_uplink", "rules out an uplink grant", format.clause())?;
        check_transmission_mode(context, config)?;
    }
    Ok(())
}

fn check_search_space(Context { format, rnti_type, search_space }: Context) -> Result<()> {
    let clause = if is_nb_iot(format) { "TS 36.213 16.6" } else { "TS 36.213 7.1, 8.0" };
    match search_space {
        SearchSpace::Ue => {
            let fits = rnti_type.is_dedicated() || rnti_type == RntiType::Tc;
            require(fits, "search_space", &format!("must be common for the {rnti_type}"), clause)
        }
        SearchSpace::Common => {
            let is_compact = format.counterpart().is_some() && rnti_type != RntiType::Pur;
            let reason = format!("must be ue for format {format} with the {rnti_type}");
            require(is_compact || !rnti_type.is_dedicated(), "search_space", &reason, clause)
        }
    }
}

fn check_transmission_mode(Context { format, rnti_type, .. }: Context, config: &LteConfig) -> Result<()> {
    let Some(mode) = config.transmission_mode.filter(|_| rnti_type != RntiType::Tc) else { return Ok(()) };
    let (fits, table) = match format {
        Lte6_0A | Lte6_1A => (matches!(mode, 1 | 2 | 6 | 9), "TS 36.213 table 7.1-5B"),
        Lte6_0B | Lte6_1B => (matches!(mode, 1 | 2 | 9), "TS 36.213 table 7.1-5B"),
        Lte0 | Lte1A | Lte4 => return Ok(()),
        _ => (format == format_of_mode(mode), "TS 36.213 table 7.1-5"),
    };
    require(fits, "transmission_mode", &format!("{mode} does not use format {format}"), table)
}
