//! TOML and JSON as people write them.

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

use crate::{Error, parse_hertz};

/// Bounds the time spent on keys in the wrong letter case and numbers in quotes.
const MAX_REPAIRS: usize = 2000;
/// How alike an unknown key and a known one must be for a suggestion.
const MIN_SIMILARITY: f64 = 0.75;

/// Parses TOML or JSON. Keys match in any letter case; errors name the key, and suggest one for an unknown one.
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
    let mut root: Value = root.map_err(Error::Config)?;
    for _ in 0..MAX_REPAIRS {
        let error = match serde_path_to_error::deserialize(&root) {
            Ok(settings) => return Ok(settings),
            Err(error) => error,
        };
        let (path, cause) = (error.path(), error.inner().to_string());
        match UnknownKey::from_message(&cause) {
            Some(unknown) if unknown.respell(&mut root, path) => {}
            Some(unknown) => return Err(Error::Config(unknown.explain(path))),
            None if cause.starts_with("invalid type")
                && locate(&mut root, path.iter()).is_some_and(to_number) => {}
            None if path.iter().len() == 0 => return Err(Error::Config(cause)),
            None => return Err(Error::Config(format!("{path}: {cause}"))),
        }
    }
    Err(Error::Config("too many keys are in the wrong letter case, or numbers in quotes".into()))
}

fn locate<'a, 'b>(root: &'a mut Value, mut path: impl Iterator<Item = &'b Segment>) -> Option<&'a mut Value> {
    path.try_fold(root, |value, segment| match segment {
        Segment::Seq { index } => value.get_mut(index),
        Segment::Map { key } | Segment::Enum { variant: key } => value.get_mut(key),
        Segment::Unknown => None,
    })
}

/// Turns `"7"`, `"0x4601"`, `"23.04M"` or `7.0` into a plain number. Returns whether that changed it.
fn to_number(value: &mut Value) -> bool {
    let parse = |text: &str| match text.trim().to_ascii_lowercase().strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok().map(f64::from),
        None => parse_hertz(text).ok(),
    };
    let Some(number) = value.as_str().map_or(value.as_f64(), parse) else { return false };
    let plain = if number as i64 as f64 == number { Value::from(number as i64) } else { number.into() };
    std::mem::replace(value, plain) != *value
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
        let table = locate(root, path.iter().take(path.iter().len().saturating_sub(1)));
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
