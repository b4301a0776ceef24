//! The configuration of the NR DCI formats (TS 38.212 7.3.1).

mod alignment;
mod allocation;
mod config;
mod group;
mod meaning;
mod mimo;
mod scheduling;
mod sidelink_grant;
mod target;

pub use config::*;
pub use group::*;
pub use meaning::*;
pub use sidelink_grant::*;

use self::scheduling::multicast;
use crate::Format::{self, *};
use crate::addressing::Context;
use crate::engine::Draft;
use crate::error::require;
use crate::{Dci, Meaning, Result, RntiType, SearchSpace};

/// No DCI is smaller (TS 38.212 7.3.1).
const SMALLEST_SIZE: usize = 12;
/// The interleaver of the polar code takes no more (TS 38.212 5.3.1.1).
const LARGEST_SIZE: usize = 140;

pub(crate) fn rnti_types(format: Format) -> &'static [RntiType] {
    use RntiType::*;
    match format {
        Nr0_0 => &[C, Cs, McsC, Tc],
        Nr1_0 => &[C, Cs, McsC, Tc, P, Si, Ra, MsgB],
        Nr0_1 | Nr0_2 => &[C, Cs, McsC, SpCsi],
        Nr1_1 | Nr1_2 => &[C, Cs, McsC],
        Nr0_3 | Nr1_3 => &[C, McsC],
        Nr4_0 => &[Mcch, G, MulticastMcch],
        Nr4_1 | Nr4_2 => &[G, GCs],
        Nr3_0 | Nr3_1 | Nr3_2 => sidelink_grant::rnti_types(format),
        _ => group::rnti_types(format),
    }
}

/// The search space of a format that comes without one, where the RNTI type does not tell it.
pub(crate) fn default_search_space(format: Format, config: &NrConfig) -> Option<SearchSpace> {
    (matches!(format, Nr0_0 | Nr1_0) && !config.ue_formats_0_0_and_1_0).then_some(SearchSpace::Common)
}

pub(crate) fn draft(context: Context, config: &NrConfig) -> Result<Draft> {
    let Context { format, rnti_type, search_space } = context;
    let is_common = search_space == SearchSpace::Common;
    let fits = is_common || rnti_type.is_dedicated();
    require(fits, "search_space", &format!("must be common for the {rnti_type}"), "TS 38.213 10.1")?;

    let mut draft = match format {
        Nr0_0 | Nr1_0 if is_common => alignment::common(config, format, rnti_type)?,
        Nr0_0 | Nr0_1 | Nr0_2 | Nr0_3 | Nr1_0 | Nr1_1 | Nr1_2 | Nr1_3 => {
            require(
                !is_common,
                "search_space",
                &format!("must be ue for format {format}"),
                "TS 38.213 10.1",
            )?;
            if !matches!(format, Nr0_0 | Nr1_0) {
                target::check(context, config)?;
            }
            let mut drafts = alignment::ue_specific(config, Some(format), rnti_type)?;
            drafts.remove(&format).expect("the wanted format is monitored")
        }
        Nr3_0 | Nr3_1 | Nr3_2 => sidelink_grant::draft(context, config)?,
        Nr4_0 => Draft::new(|t| multicast::format_4_0(t, config, rnti_type))?,
        Nr4_1 => Draft::new(|t| multicast::format_4_1(t, config))?,
        Nr4_2 => Draft::new(|t| multicast::format_4_2(t, config))?,
        _ => group::draft(context, config)?,
    };
    pad_to_smallest(&mut draft);
    let reason = format!("gives format {format} {} bits, but {LARGEST_SIZE} is the most", draft.size());
    require(draft.size() <= LARGEST_SIZE, "config", &reason, "TS 38.212 7.3.3")?;
    Ok(draft)
}

pub(crate) fn explain(dci: &Dci, context: Context, config: &NrConfig, out: &mut Meaning) {
    match context.format {
        Nr2_0 | Nr2_1 | Nr2_2 | Nr2_3 | Nr2_4 | Nr2_5 | Nr2_6 | Nr2_7 | Nr2_8 | Nr2_9 => {
            group::explain(dci, context, config, out)
        }
        Nr3_0 | Nr3_1 | Nr3_2 => sidelink_grant::explain(dci, context, config, out),
        _ => target::explain(dci, context, config, out),
    }
}

fn pad_to_smallest(draft: &mut Draft) {
    draft.pad_to(SMALLEST_SIZE, "the smallest DCI size");
}

fn is_uplink(format: Format) -> bool {
    matches!(format, Nr0_0 | Nr0_1 | Nr0_2 | Nr0_3)
}

/// The suffix of the keys in [`NrConfig::uplink_for`] and [`NrConfig::downlink_for`].
fn key_suffix(format: Format) -> &'static str {
    match format {
        Nr0_2 => "_dci_0_2",
        Nr1_2 => "_dci_1_2",
        Nr4_2 => "_dci_4_2",
        _ => "",
    }
}
