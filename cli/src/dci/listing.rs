//! The layouts that a configuration gives rise to.

use anyhow::Result;
use pdcch_dci::nr::{GroupConfig, Multicast, NrConfig};
use pdcch_dci::{Config, Error, Format, Layout, RntiType, SearchSpace, Variant};

/// Narrows a listing down.
#[derive(Clone, Copy, Default, PartialEq, clap::Args)]
#[group(id = "addressing")]
pub struct Addressing {
    /// Only for this kind of RNTI, such as si-rnti
    #[arg(long, value_name = "TYPE", conflicts_with = "input")]
    rnti_type: Option<RntiType>,
    /// Only in this search space: common or ue
    #[arg(long, value_name = "KIND", conflicts_with = "input")]
    search_space: Option<SearchSpace>,
}

/// Every format that `config` has a use for. The others are passed over.
pub fn configured(config: &Config, addressing: Addressing) -> Result<Vec<Layout>> {
    let (mut all, mut first_error) = (Vec::new(), None);
    for &format in Format::ALL.iter().filter(|format| format.family() == config.family()) {
        let is_monitored = match config {
            Config::Nr(config) => is_monitored(config, format),
            _ => None,
        };
        match (is_monitored != Some(false)).then(|| distinct(format, config, addressing)) {
            None => {}
            Some(Ok(layouts)) => all.extend(layouts),
            Some(Err(error)) if is_misaddressed(&error) => {}
            Some(Err(error)) if is_monitored == Some(true) => return Err(error.into()),
            Some(Err(error)) => {
                if !matches!(error, Error::MissingKey { .. }) {
                    log::warn!("format {format} is left out: {error}");
                }
                first_error.get_or_insert(error);
            }
        }
    }
    first_error.filter(|_| all.is_empty()).map_or(Ok(all), |error| Err(error.into()))
}

/// The layouts of `format`, once for each way in which an RNTI type or search space changes them.
pub fn distinct(format: Format, config: &Config, addressing: Addressing) -> Result<Vec<Layout>, Error> {
    let rnti_types = match addressing.rnti_type {
        None if !format.rnti_types().is_empty() => format.rnti_types().iter().copied().map(Some).collect(),
        given => vec![given],
    };
    let search_spaces = match (addressing.search_space, config) {
        (Some(given), _) => vec![Some(given)],
        // Asking for them there would change the alignment of the other formats.
        (None, Config::Nr(nr)) if is_nr_fallback(format) && !nr.ue_formats_0_0_and_1_0 => vec![None],
        (None, _) => vec![None, Some(SearchSpace::Common), Some(SearchSpace::Ue)],
    };
    let (mut layouts, mut misaddressed) = (Vec::<Layout>::new(), None);
    for (&search_space, &rnti_type) in
        search_spaces.iter().flat_map(|space| rnti_types.iter().map(move |r| (space, r)))
    {
        match Layout::new(format, rnti_type, search_space, config) {
            Ok(layout) if layouts.iter().any(|known| places(known).eq(places(&layout))) => {}
            Ok(layout) => layouts.push(layout),
            Err(error) if is_misaddressed(&error) || !layouts.is_empty() => {
                misaddressed = misaddressed.or(Some(error))
            }
            Err(error) => return Err(error),
        }
    }
    misaddressed.filter(|_| layouts.is_empty()).map_or(Ok(layouts), Err)
}

fn places(layout: &Layout) -> impl Iterator<Item = (&str, usize, usize)> {
    let fields = layout.variants().iter().flat_map(Variant::fields);
    fields.map(|field| (field.name(), field.offset(), field.width())).chain([("", layout.size(), 0)])
}

fn is_misaddressed(error: &Error) -> bool {
    matches!(error, Error::Forbidden { parameter, .. } if parameter == "rnti_type" || parameter == "search_space")
}

fn is_nr_fallback(format: Format) -> bool {
    matches!(format, Format::Nr0_0 | Format::Nr1_0)
}

/// `None` if the configuration does not say.
fn is_monitored(config: &NrConfig, format: Format) -> Option<bool> {
    use Format::*;
    let names_others = config.ue_formats_0_0_and_1_0
        || config.ue_formats_0_2_and_1_2
        || config.ue_format_0_3
        || config.ue_format_1_3;
    let has_uplink = config.initial_ul_bwp_size_rb.or(config.active_ul_bwp_size_rb).is_some();
    match format {
        Nr0_0 | Nr0_1 | Nr0_2 if !has_uplink => Some(false),
        Nr0_0 | Nr1_0 => config.ue_formats_0_0_and_1_0.then_some(true),
        Nr0_1 | Nr1_1 => {
            (config.ue_formats_0_1_and_1_1 || names_others).then_some(config.ue_formats_0_1_and_1_1)
        }
        Nr0_2 | Nr1_2 => Some(config.ue_formats_0_2_and_1_2),
        Nr0_3 => Some(config.ue_format_0_3),
        Nr1_3 => Some(config.ue_format_1_3),
        Nr2_2 | Nr2_3 if config.group == GroupConfig::default() => Some(false),
        Nr4_0 | Nr4_1 | Nr4_2 => Some(config.multicast != Multicast::default()),
        _ => None,
    }
}
