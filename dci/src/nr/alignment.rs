//! DCI size alignment (TS 38.212 7.3.1.0), which keeps down the number of sizes that a UE must try.

use std::collections::{BTreeMap, BTreeSet};

use super::scheduling::fallback::{self, Sizing};
use super::scheduling::multi_cell::{self, Cells};
use super::scheduling::{downlink, uplink};
use super::{NrConfig, group, is_uplink, pad_to_smallest};
use crate::Format::{self, *};
use crate::engine::{Draft, Table};
use crate::keys::Keys;
use crate::{Error, Result, RntiType, SearchSpace};

const CLAUSE: &str = "TS 38.212 7.3.1.0";
pub(super) const MOST_SIZES: usize = 4;
const MOST_C_RNTI_SIZES: usize = 3;

fn step(name: &str) -> String {
    format!("size alignment step {name}")
}

/// The size of formats 0_0 and 1_0 in a common search space.
pub(super) fn common_size(config: &NrConfig) -> Result<usize> {
    Ok(common(config, Nr1_0, RntiType::C)?.size())
}

/// The different sizes of the formats for the downlink and uplink, after alignment.
pub(super) fn all_sizes(config: &NrConfig) -> Result<BTreeSet<usize>> {
    let [_, all] = Budget::new(config)?.sizes(&ue_specific(config, None, RntiType::C)?);
    Ok(all)
}

/// Step 0: format 0_0 or 1_0 in a common search space.
pub(super) fn common(config: &NrConfig, format: Format, rnti_type: RntiType) -> Result<Draft> {
    Fallback { config, rnti_type, search_space: SearchSpace::Common, sizing: Sizing::Initial, step: "0" }
        .draft(format)
}

/// Steps 1 to 4: the formats in UE-specific search spaces, with `wanted` among them.
///
/// `rnti_type` shapes the contents of `wanted`; it changes no size.
pub(super) fn ue_specific(
    config: &NrConfig,
    wanted: Option<Format>,
    rnti_type: RntiType,
) -> Result<BTreeMap<Format, Draft>> {
    let monitored = monitored(config, wanted);
    let rnti_for = |format| if Some(format) == wanted { rnti_type } else { RntiType::C };
    let fallback = |format, sizing, step| {
        Fallback { config, rnti_type: rnti_for(format), search_space: SearchSpace::Ue, sizing, step }
            .draft(format)
    };

    // Steps 1, 2, 2A and 2B, but for the padding bit of step 2.
    let mut drafts = BTreeMap::new();
    for &format in &monitored {
        let draft = match format {
            Nr0_0 | Nr1_0 => fallback(format, Sizing::Active, "1")?,
            _ => non_fallback(config, format, rnti_for(format))?,
        };
        drafts.insert(format, draft);
    }

    // Step 3.
    let budget = Budget::new(config)?;
    let padded = told_from_fallback(drafts.clone());
    if budget.holds(&padded) {
        return Ok(padded);
    }

    // Step 4A.
    for (&format, draft) in drafts.iter_mut().filter(|(format, _)| matches!(format, Nr0_0 | Nr1_0)) {
        *draft = fallback(format, Sizing::Initial, "4A")?;
    }
    for (name, pair) in [("4B", [Nr0_2, Nr1_2]), ("4C", [Nr0_1, Nr1_1]), ("4D", [Nr0_3, Nr1_3])] {
        if !budget.holds(&drafts) {
            let size =
                pair.iter().filter_map(|format| drafts.get(format)).map(Draft::size).max().unwrap_or(0);
            for (_, draft) in drafts.iter_mut().filter(|(format, _)| pair.contains(format)) {
                draft.pad_to(size, step(name));
            }
        }
    }
    budget.check(&drafts)?;
    Ok(drafts)
}

/// The formats in UE-specific search spaces. Asking for a format implies that it is monitored.
fn monitored(config: &NrConfig, wanted: Option<Format>) -> Vec<Format> {
    let groups: [(bool, &[Format]); 5] = [
        (config.ue_formats_0_0_and_1_0, &[Nr0_0, Nr1_0]),
        (config.ue_formats_0_1_and_1_1, &[Nr0_1, Nr1_1]),
        (config.ue_formats_0_2_and_1_2, &[Nr0_2, Nr1_2]),
        (config.ue_format_0_3, &[Nr0_3]),
        (config.ue_format_1_3, &[Nr1_3]),
    ];
    let has_uplink = config.active_ul_size().is_ok();
    groups
        .into_iter()
        .filter(|(configured, formats)| *configured || wanted.is_some_and(|wanted| formats.contains(&wanted)))
        .flat_map(|(_, formats)| formats.iter().copied())
        .filter(|&format| has_uplink || !is_uplink(format) || Some(format) == wanted)
        .collect()
}

/// Step 2: a bit more for a format 0_1 or 1_1 that has the size of 0_0 and 1_0.
fn told_from_fallback(mut drafts: BTreeMap<Format, Draft>) -> BTreeMap<Format, Draft> {
    if let Some(size) = drafts.get(&Nr1_0).map(Draft::size) {
        let clashing = drafts
            .iter_mut()
            .filter(|(format, draft)| matches!(format, Nr0_1 | Nr1_1) && draft.size() == size);
        clashing.for_each(|(_, draft)| draft.pad_to(size + 1, step("2")));
    }
    drafts
}

/// A format other than 0_0 and 1_0, with the padding that its own clause asks for.
fn non_fallback(config: &NrConfig, format: Format, rnti_type: RntiType) -> Result<Draft> {
    let mut draft = unaligned(config, format, rnti_type)?;
    if !matches!(format, Nr0_3 | Nr1_3) {
        for overrides in &config.other_pdcchs {
            let size = unaligned(&config.with(overrides)?, format, rnti_type)?.size();
            draft.pad_to(size, "the same format in other_pdcchs");
        }
    }
    pad_to_smallest(&mut draft);
    Ok(draft)
}

/// A format other than 0_0 and 1_0, with its variants padded to one size.
pub(super) fn unaligned(config: &NrConfig, format: Format, rnti_type: RntiType) -> Result<Draft> {
    match format {
        Nr1_1 => Draft::new(|t| downlink::format_1_1(t, config)),
        Nr1_2 => Draft::new(|t| downlink::format_1_2(t, config)),
        Nr0_3 | Nr1_3 => {
            let cells = Cells::new(config, format)?;
            let table = if format == Nr0_3 { multi_cell::format_0_3 } else { multi_cell::format_1_3 };
            Draft::new(|t| table(t, &cells))
        }
        _ => {
            let sul = config.sul()?;
            let table = |t: &mut _| match format {
                Nr0_1 => uplink::format_0_1(t, config, sul.as_ref(), rnti_type),
                _ => uplink::format_0_2(t, config, sul.as_ref()),
            };
            match (&sul, format) {
                (None, _) => Draft::new(table),
                (_, Nr0_1) => {
                    Draft::padded_for(step("2 (both uplinks), or the format's largest variant"), table)
                }
                _ => Draft::padded_for(step("2A (both uplinks)"), table),
            }
        }
    }
}

/// The sizes that a UE monitors besides those in its UE-specific search spaces.
struct Budget {
    common: usize,
    without_c_rnti: Vec<usize>,
}

impl Budget {
    fn new(config: &NrConfig) -> Result<Self> {
        let mut without_c_rnti = group::own_sizes(config);
        without_c_rnti.extend(config.other_dci_sizes.iter().chain(&config.multicast.size_dci_4_2));
        // A cell with an active BWP alone has no common search space.
        let common = if config.common_dl_size().is_ok() { common_size(config)? } else { 0 };
        Ok(Self { common, without_c_rnti })
    }

    /// The different sizes with a C-RNTI, and in all.
    fn sizes(&self, drafts: &BTreeMap<Format, Draft>) -> [BTreeSet<usize>; 2] {
        let c_rnti: BTreeSet<_> =
            drafts.values().map(Draft::size).chain([self.common]).filter(|&size| size > 0).collect();
        let all = c_rnti.iter().chain(&self.without_c_rnti).copied().collect();
        [c_rnti, all]
    }

    fn holds(&self, drafts: &BTreeMap<Format, Draft>) -> bool {
        let [c_rnti, all] = self.sizes(drafts);
        c_rnti.len() <= MOST_C_RNTI_SIZES && all.len() <= MOST_SIZES
    }

    /// Refuses what a UE need not handle after step 4.
    fn check(&self, drafts: &BTreeMap<Format, Draft>) -> Result<()> {
        let [c_rnti, all] = self.sizes(drafts);
        if c_rnti.len() > MOST_C_RNTI_SIZES {
            let reason =
                format!("leave the sizes {c_rnti:?} with a C-RNTI, but {MOST_C_RNTI_SIZES} is the most");
            return Err(Error::forbidden("ue_formats_*", reason, CLAUSE));
        }
        if all.len() > MOST_SIZES {
            let reason =
                format!("and the other formats leave the sizes {all:?}, but {MOST_SIZES} is the most");
            return Err(Error::forbidden("other_dci_sizes", reason, CLAUSE));
        }
        for (fallback, other) in [(Nr0_0, Nr0_1), (Nr1_0, Nr1_1)] {
            let size = |format| drafts.get(&format).map(Draft::size);
            if let Some(size) = size(fallback).filter(|&own| Some(own) == size(other)) {
                let reason = format!("leaves both format {fallback} and format {other} with {size} bits");
                return Err(Error::forbidden("ue_formats_0_0_and_1_0", reason, CLAUSE));
            }
        }
        Ok(())
    }
}

/// Formats 0_0 and 1_0 as step 0, 1 or 4A brings them to one size.
struct Fallback<'a> {
    config: &'a NrConfig,
    rnti_type: RntiType,
    search_space: SearchSpace,
    sizing: Sizing,
    step: &'static str,
}

impl Fallback<'_> {
    fn draft(&self, format: Format) -> Result<Draft> {
        let Self { config, search_space, sizing, .. } = *self;
        let cause = step(self.step);
        let rnti_type = if format == Nr1_0 { self.rnti_type } else { RntiType::C };
        let mut downlink = Draft::new(|t| fallback::format_1_0(t, config, rnti_type, search_space, sizing))?;
        if format == Nr1_0 && (sizing == Sizing::Initial || config.active_ul_size().is_err()) {
            return Ok(downlink);
        }

        let sul = config.sul()?;
        let uncut = |carrier| {
            Draft::new(|t| fallback::format_0_0(t, carrier, search_space, sizing, (0, ""))).map(|d| d.size())
        };
        let uplink_size = uncut(config)?.max(sul.as_ref().map_or(Ok(0), uncut)?);
        let size = if sizing == Sizing::Active { downlink.size().max(uplink_size) } else { downlink.size() };
        if format == Nr1_0 {
            downlink.pad_to(size, cause);
            return Ok(downlink);
        }

        let has_indicator = config.supplementary_uplink && downlink.size() > uplink_size;
        Draft::new(|t| {
            let on_sul = |t: &mut Table| match (has_indicator, self.rnti_type) {
                (true, rnti_type) if rnti_type != RntiType::Tc => t.bits_equal(size - 1, 1, 1),
                _ => config.pucch_on_sul,
            };
            let carrier = sul.as_ref().filter(|_| on_sul(t)).inspect(|_| t.label("sul")).unwrap_or(config);
            fallback::format_0_0(
                t,
                carrier,
                search_space,
                sizing,
                (uncut(carrier)?.saturating_sub(size), &cause),
            )?;
            t.pad_to(size - usize::from(has_indicator), cause.clone());
            t.optional("ul_sul_indicator", 1, has_indicator, "supplementary_uplink");
            Ok(())
        })
    }
}
