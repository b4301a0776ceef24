//! Formats 2_0 to 2_9, for groups of UEs (TS 38.212 7.3.1.3).

mod config;
mod formats;

pub use config::*;

use self::formats::*;
use super::meaning::ACCUMULATED_DB;
use super::{NrConfig, SMALLEST_SIZE, alignment};
use crate::Format::{self, *};
use crate::addressing::Context;
use crate::engine::Draft;
use crate::error::require;
use crate::math::set_bits;
use crate::{Dci, Error, Meaning, Result, RntiType, SearchSpace};

pub(crate) fn rnti_types(format: Format) -> &'static [RntiType] {
    use RntiType::*;
    match format {
        Nr2_0 => &[Sfi],
        Nr2_1 => &[Int],
        Nr2_2 => &[TpcPusch, TpcPucch],
        Nr2_3 => &[TpcSrs],
        Nr2_4 => &[Ci],
        Nr2_5 => &[Ai],
        Nr2_6 => &[Ps],
        Nr2_7 => &[Pei],
        Nr2_8 => &[Ncr],
        _ => &[CellDtrx],
    }
}

pub(crate) fn draft(context: Context, config: &NrConfig) -> Result<Draft> {
    let Context { format, rnti_type, search_space } = context;
    let group = &config.group;
    if format == Nr2_8 {
        require(
            search_space == SearchSpace::Ue,
            "search_space",
            "must be ue for format 2_8",
            "TS 38.213 20",
        )?;
        return Draft::new(|t| format_2_8(t, group));
    }
    let size = match configured_size(format, group) {
        Some((size, key)) => size.ok_or(Error::missing(key, format.clause()))?,
        None => alignment::common_size(config)?,
    };
    let trs_bits = config.random_access.trs_highest_ind_bit_id.map_or(0, |id| id + 1);
    Draft::new(|t| match format {
        Nr2_0 => format_2_0(t, group, size),
        Nr2_1 => format_2_1(t, size),
        Nr2_2 => format_2_2(t, group, rnti_type, size),
        Nr2_3 => format_2_3(t, group, size),
        Nr2_4 => format_2_4(t, group, size),
        Nr2_5 => format_2_5(t, group, size),
        Nr2_6 => format_2_6(t, group, size),
        Nr2_7 => format_2_7(t, group, trs_bits, size),
        _ => format_2_9(t, group, size),
    })
}

pub(crate) fn explain(dci: &Dci, _context: Context, config: &NrConfig, meaning: &mut Meaning) {
    for (field, value) in dci.fields() {
        let marked = || set_bits(value, field.width());
        if let Some(number) = field.name().strip_prefix("tpc_command") {
            meaning.set(format!("tpc_db{number}"), ACCUMULATED_DB[value as usize]);
        } else if let Some(number) = field.name().strip_prefix("available_rb_set_indicator") {
            meaning.set(format!("available_rb_sets{number}"), Vec::from_iter(marked()));
        } else if field.name() == "paging_indication" {
            let subgroups = config.group.subgroups_num_per_po;
            meaning.set(
                "paged_subgroups",
                Vec::from_iter(marked().map(|bit| vec![bit / subgroups, bit % subgroups])),
            );
        }
    }
}

/// The sizes of the configured formats that have a size of their own. They count in size alignment.
pub(crate) fn own_sizes(config: &NrConfig) -> Vec<usize> {
    let group = &config.group;
    let configured = Format::ALL.iter().filter_map(|&format| configured_size(format, group)?.0);
    let beams = group.ncr_number_of_fields.and_then(|_| Draft::new(|t| format_2_8(t, group)).ok());
    configured.chain(beams.map(|draft| draft.size())).map(|size| size.max(SMALLEST_SIZE)).collect()
}
