//! The layout that a line's `format`, `rnti_type`, `search_space` and `config` ask for.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{PoisonError, RwLock};

use anyhow::{Context, Result, bail};
use pdcch_dci::{Config, Family, Format, Layout, RntiType, SearchSpace, rrc};
use serde_json::{Map, Value, json};

use crate::input::{self, Object};

const CACHE_CAPACITY: usize = 4096;
/// So many keys are enough to tell a configuration's family.
const KEYS_TO_SAMPLE: usize = 200;

type Key = (Format, Option<RntiType>, Option<SearchSpace>, Option<String>);

/// Most files repeat a few configurations, so layouts are kept.
#[derive(Default)]
pub struct Layouts {
    /// The keys of `--config`, which those of a line overrule.
    defaults: Map<String, Value>,
    file_name: String,
    cache: RwLock<HashMap<Key, Layout>>,
}

impl Layouts {
    pub fn new(config_file: Option<&Path>) -> Result<Self> {
        let Some(path) = config_file else { return Ok(Self::default()) };
        let text = input::read_settings(path)?;
        let file_name = input::name_of(path);
        let defaults = read_keys(&text).context(file_name.clone())?;
        let layouts = Self { defaults, file_name, ..Self::default() };
        layouts.config(None)?;
        Ok(layouts)
    }

    /// The configuration of `--config`. Without `family`, it is for the one that knows most of its keys.
    pub fn config(&self, family: Option<Family>) -> Result<Config> {
        let unknown_keys = |&family: &Family| {
            self.defaults
                .keys()
                .take(KEYS_TO_SAMPLE)
                .filter(|&key| Config::from_json(family, &json!({key: null})).is_err())
                .count()
        };
        let family = family
            .or_else(|| [Family::Nr, Family::Lte, Family::Sidelink].into_iter().min_by_key(unknown_keys));
        Config::from_json(family.unwrap_or(Family::Nr), &self.defaults.clone().into())
            .context(self.file_name.clone())
    }

    pub fn require(&self, line: &Object<'_>) -> Result<Layout> {
        self.of(line)?.context("the key `format` is missing")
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
        if let Some(layout) = self.cache.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return Ok(Some(layout.clone()));
        }
        let config = self.config(Some(format.family()))?.with(&line.get("config")?.unwrap_or_default())?;
        let layout = Layout::new(format, rnti_type, key.2, &config)?;
        let mut cache = self.cache.write().unwrap_or_else(PoisonError::into_inner);
        if cache.len() >= CACHE_CAPACITY {
            cache.clear();
        }
        cache.insert(key, layout.clone());
        Ok(Some(layout))
    }
}

/// Flat keys in TOML or JSON, or those that RRC messages imply.
fn read_keys(text: &str) -> Result<Map<String, Value>> {
    if let Some(messages) = rrc::parse(text)? {
        let cell = rrc::read(&messages)?;
        cell.notes.iter().for_each(|note| log::warn!("{note}"));
        return Ok(serde_json::from_value(json!(cell.config()))?);
    }
    let keys: Map<String, Value> = pdcch_radio::parse_settings(text)?;
    if let Some(section) = keys.keys().find(|key| key.parse::<pdcch_radio::Rat>().is_ok()) {
        bail!(
            "the section `{section}` configures the receiver of a recording; here the DCI keys stand at the top level"
        );
    }
    Ok(keys)
}
