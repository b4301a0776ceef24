//! The layout that a line's `format`, `rnti_type`, `search_space` and `config` ask for.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use pdcch_dci::{Config, Format, Layout, RntiType, SearchSpace};
use serde_json::{Map, Value};

use crate::input::{self, Object};

const CACHE_CAPACITY: usize = 4096;

type Key = (Format, Option<RntiType>, Option<SearchSpace>, Option<String>);

/// Most files repeat a few configurations, so layouts are kept.
#[derive(Default)]
pub struct Layouts {
    /// The keys of `--config`, which those of a line overrule.
    defaults: Map<String, Value>,
    cache: Mutex<HashMap<Key, Layout>>,
}

impl Layouts {
    pub fn new(config_file: Option<&Path>) -> Result<Self> {
        let read = |path: &Path| -> Result<Map<String, Value>> {
            let text = input::read_to_string(path)?;
            let keys: Result<_> = match text.trim_start().starts_with('{') {
                true => serde_json::from_str(&text).map_err(Into::into),
                false => toml::from_str(&text).map_err(Into::into),
            };
            keys.with_context(|| input::name_of(path))
        };
        Ok(Self { defaults: config_file.map(read).transpose()?.unwrap_or_default(), ..Self::default() })
    }

    /// `None` if the line names no format.
    pub fn of(&self, line: &Object<'_>) -> Result<Option<Layout>> {
        let Some(format) = line.named::<Format>("format")? else { return Ok(None) };
        // TS 38.321 7.1 and TS 36.321 7.1 fix these two.
        let fixed = match line.integer::<u16>("rnti")? {
            Some(0xFFFF) => Some(RntiType::Si),
            Some(0xFFFE) => Some(RntiType::P),
            _ => None,
        };
        let rnti_type =
            line.named("rnti_type")?.or(fixed.filter(|fixed| format.rnti_types().contains(fixed)));
        let key = (format, rnti_type, line.named("search_space")?, line.raw("config").map(str::to_owned));
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(layout) = cache.get(&key) {
            return Ok(Some(layout.clone()));
        }
        let mut keys = self.defaults.clone();
        keys.extend(line.get::<Map<String, Value>>("config")?.unwrap_or_default());
        let layout =
            Layout::new(format, rnti_type, key.2, &Config::from_json(format.family(), &keys.into())?)?;
        if cache.len() == CACHE_CAPACITY {
            cache.clear();
        }
        cache.insert(key, layout.clone());
        Ok(Some(layout))
    }
}
