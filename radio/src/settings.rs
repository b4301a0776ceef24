//! TOML and JSON as people write them.

use pdcch_dci::lenient;
use serde::de::DeserializeOwned;

use crate::{Error, parse_hertz};

/// Parses TOML or JSON. Keys and names match in any letter case, and a number may be `"0x4601"` or `"23.04M"`.
/// An error names its key, and suggests one for an unknown one.
pub fn parse_settings<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Err(Error::Config("the file is empty".into()));
    }
    let root = if text.trim_start().starts_with(['{', '/']) {
        serde_json::from_str(text).map_err(|cause| format!("not valid JSON: {cause}"))
    } else {
        toml::from_str(text).map_err(|cause| format!("not valid TOML: {}", cause.to_string().trim_end()))
    };
    lenient::read(&root.map_err(Error::Config)?, |text| parse_hertz(text).ok())
        .map_err(|mistake| Error::Config(mistake.to_string()))
}
