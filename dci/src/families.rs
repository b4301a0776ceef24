//! Hands each format to the module that has its table.

use crate::addressing::Context;
use crate::engine::Draft;
use crate::{Config, Dci, Error, Family, Format, Meaning, Result, RntiType, SearchSpace, lte, nr, sidelink};

impl Format {
    /// The RNTI types that it can be sent with, the default first. An SCI has none.
    pub fn rnti_types(self) -> &'static [RntiType] {
        match self.family() {
            Family::Nr => nr::rnti_types(self),
            Family::Lte => lte::rnti_types(self),
            Family::Sidelink => &[],
        }
    }
}

pub(crate) fn draft(
    format: Format,
    rnti_type: Option<RntiType>,
    search_space: Option<SearchSpace>,
    config: &Config,
) -> Result<(Option<Context>, Draft)> {
    if config.family() != format.family() {
        return Err(Error::WrongFamily { format });
    }
    config.check()?;
    match config {
        Config::Nr(config) => {
            let search_space = search_space.or(nr::default_search_space(format, config));
            let context = context(format, rnti_type, search_space)?;
            Ok((Some(context), nr::draft(context, config)?))
        }
        Config::Lte(config) => {
            let context = context(format, rnti_type, search_space)?;
            Ok((Some(context), lte::draft(context, config)?))
        }
        Config::Sidelink(config) => Ok((None, sidelink::draft(format, config)?)),
    }
}

pub(crate) fn meaning(dci: &Dci) -> Meaning {
    let mut meaning = Meaning::with_room();
    match (dci.layout().config(), dci.layout().context()) {
        (Config::Nr(config), Some(context)) => nr::explain(dci, context, config, &mut meaning),
        (Config::Lte(config), Some(context)) => lte::explain(dci, context, config, &mut meaning),
        (Config::Sidelink(config), _) => sidelink::explain(dci, config, &mut meaning),
        (_, None) => {}
    }
    meaning
}

fn context(
    format: Format,
    rnti_type: Option<RntiType>,
    search_space: Option<SearchSpace>,
) -> Result<Context> {
    let allowed = format.rnti_types();
    let Some(rnti_type) = rnti_type.or(allowed.first().copied()).filter(|own| allowed.contains(own)) else {
        let names: Vec<_> = allowed.iter().map(|allowed| allowed.name()).collect();
        let reason = format!("of format {format} must be one of {}", names.join(", "));
        return Err(Error::forbidden("rnti_type", reason, format.clause()));
    };
    let usual = if rnti_type.is_dedicated() { SearchSpace::Ue } else { SearchSpace::Common };
    Ok(Context { format, rnti_type, search_space: search_space.unwrap_or(usual) })
}
