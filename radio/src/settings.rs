//! TOML and JSON as people write them.

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

use crate::Error;

/// Bounds the time spent on keys in the wrong letter case.
const MAX_RESPELLINGS: usize = 2000;
/// How alike an unknown key and a known one must be for a suggestion.
const MIN_SIMILARITY: f64 = 0.75;

/// Parses TOML or JSON. Keys match in any letter case; errors name the key, and suggest one for an unknown one.
pub fn parse_settings<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    let text = text.trim_start_matches('\u{feff}');
    let root = if text.trim_start().starts_with('{') {
        serde_json::from_str(text).map_err(|cause| format!("not valid JSON: {cause}"))
    } else {
        toml::from_str(text).map_err(|cause| format!("not valid TOML: {}", cause.to_string().trim_end()))
    };
    let mut root: Value = root.map_err(Error::Config)?;
    for _ in 0..MAX_RESPELLINGS {
        let error = match serde_path_to_error::deserialize(&root) {
            Ok(settings) => return Ok(settings),
            Err(error) => error,
        };
        let (path, cause) = (error.path(), error.inner().to_string());
        let Some(unknown) = UnknownKey::from_message(&cause) else {
            return Err(Error::Config(if path.iter().len() == 0 {
                cause
            } else {
                format!("{path}: {cause}")
            }));
        };
        if !unknown.respell(&mut root, path) {
            return Err(Error::Config(unknown.explain(path)));
        }
    }
    Err(Error::Config("too many keys are in the wrong letter case".into()))
}

/// A key that its table does not have.
struct UnknownKey<'a> {
    key: &'a str,
    known: Vec<&'a str>,
}

impl<'a> UnknownKey<'a> {
    /// Serde gives the names only in its message, between backquotes.
    fn from_message(message: &'a str) -> Option<Self> {
        let (key, rest) = message.strip_prefix("unknown field `")?.split_once("`, ")?;
        Some(Self { key, known: rest.split('`').skip(1).step_by(2).collect() })
    }

    /// Renames the key if it differs from a known one only in letter case, hyphens and underscores.
    fn respell(&self, root: &mut Value, path: &serde_path_to_error::Path) -> bool {
        let parents = path.iter().take(path.iter().len().saturating_sub(1));
        let table = parents.into_iter().try_fold(root, |value, segment| match segment {
            Segment::Seq { index } => value.get_mut(index),
            Segment::Map { key } | Segment::Enum { variant: key } => value.get_mut(key),
            Segment::Unknown => None,
        });
        let known = self.known.iter().find(|known| folded(known) == folded(self.key));
        if let (Some(Value::Object(table)), Some(&known)) = (table, known)
            && !table.contains_key(known)
            && let Some(value) = table.shift_remove(self.key)
        {
            table.insert(known.to_owned(), value);
            return true;
        }
        false
    }

    fn explain(&self, path: &serde_path_to_error::Path) -> String {
        let similarity = |known: &&str| strsim::jaro_winkler(&folded(known), &folded(self.key));
        let closest = self.known.iter().max_by(|a, b| similarity(a).total_cmp(&similarity(b)));
        let hint = match closest.filter(|known| similarity(known) >= MIN_SIMILARITY) {
            Some(known) => format!("did you mean `{known}`?"),
            None if path.iter().len() <= 1 => format!("the top level has only {}", self.known.join(", ")),
            None => format!("the keys here are {}", self.known.join(", ")),
        };
        format!("unknown key `{path}`; {hint}")
    }
}

fn folded(key: &str) -> String {
    key.to_ascii_lowercase().replace(['-', '_', ' '], "")
}
