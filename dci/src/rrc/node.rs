//! Reads ASN.1 values, whichever way srsRAN or pycrate spells them.

use std::ops::RangeInclusive;

use serde_json::Value;

use crate::{Error, Result};

/// A value with the path to it. A field that is absent or released has a node too, whose children are absent.
#[derive(Clone)]
pub struct Node<'a> {
    value: Option<&'a Value>,
    path: String,
}

/// A name without its `-r16` or `-v1610`.
pub fn plain_name(name: &str) -> &str {
    split_version(name).0
}

/// The plain name, and a version that orders `-r16` before `-v1610` before `-r17`.
fn split_version(name: &str) -> (&str, usize) {
    let versioned = name.rsplit_once('-').and_then(|(plain, suffix)| {
        let (letter, digits) = suffix.split_at_checked(1)?;
        let release: usize = digits.get(..2)?.parse().ok()?;
        match (letter, digits.len()) {
            ("r", 2) => Some((plain, 100 * release)),
            ("v", 4) => Some((plain, 100 * release + digits[2..].chars().next()?.to_digit(36)? as usize + 1)),
            _ => None,
        }
    });
    versioned.unwrap_or((name, 0))
}

/// Releases and editions differ in their hyphens and capitals.
fn is_spelling(left: &str, right: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(u8::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase())
    }
    letters(left).eq(letters(right))
}

impl<'a> Node<'a> {
    pub fn new(value: &'a Value, name: &str) -> Self {
        Self { value: Some(value).filter(|value| !value.is_null()), path: name.to_owned() }
    }

    pub fn exists(&self) -> bool {
        self.value.is_some()
    }

    /// Whether there is a field of this name, even an empty one.
    pub fn has(&self, name: &str) -> bool {
        !self.spellings(name).is_empty()
    }

    /// Every version of a field that has content, the oldest first. A `SetupRelease` stands for what it sets up.
    pub fn versions(&self, name: &str) -> Vec<Self> {
        let contents = self.spellings(name).into_iter().filter_map(|(name, value)| {
            // srsRAN prints a release as an empty object.
            let is_empty = value.is_null() || value.as_object().is_some_and(|fields| fields.is_empty());
            let content = value.get("setup").or((!is_empty).then_some(value))?;
            Some(Self { value: Some(content), path: format!("{}.{name}", self.path) })
        });
        contents.collect()
    }

    /// The field at a path with dots. Later versions of a structure extend the first, which this takes.
    pub fn get(&self, path: &str) -> Self {
        path.split('.')
            .fold(self.clone(), |node, name| node.pick(name, node.versions(name).into_iter().next()))
    }

    /// Like [`Self::get`], but for a value, whose latest version overrules the others.
    pub fn latest(&self, path: &str) -> Self {
        let (parent, name) =
            path.rsplit_once('.').map_or((self.clone(), path), |(path, name)| (self.get(path), name));
        parent.pick(name, parent.versions(name).pop())
    }

    /// This node if it exists, or else `other`.
    pub fn or(self, other: Self) -> Self {
        if self.exists() { self } else { other }
    }

    /// The entries of a list, which an absent list has none of.
    pub fn items(&self) -> Result<Vec<Self>> {
        let Some(value) = self.value else { return Ok(Vec::new()) };
        let items = value.as_array().ok_or_else(|| self.unexpected("a list"))?;
        let node = |(index, item)| Self { value: Some(item), path: format!("{}[{index}]", self.path) };
        Ok(items.iter().enumerate().map(node).collect())
    }

    /// The alternative of a choice, with its content. srsRAN prints none for an alternative without content.
    pub fn choice(&self) -> Option<(&'a str, Self)> {
        let (name, value) = self.value?.as_object()?.iter().next()?;
        Some((plain_name(name), Self::new(value, &format!("{}.{name}", self.path))))
    }

    /// An integer, or the number in the name of an enumerated value such as `n4` or `kHz30`.
    pub fn number(&self) -> Result<Option<usize>> {
        let Some(value) = self.value else { return Ok(None) };
        let number = match value {
            Value::String(name) => number_in(name),
            _ => value.as_u64().and_then(|number| u32::try_from(number).ok()).map(|number| number as usize),
        };
        number.map(Some).ok_or_else(|| self.unexpected("a number"))
    }

    /// A number that TS 38.331 makes mandatory, within its range.
    pub fn required(&self, range: RangeInclusive<usize>) -> Result<usize> {
        self.optional(range)?.ok_or_else(|| self.missing())
    }

    pub fn optional(&self, range: RangeInclusive<usize>) -> Result<Option<usize>> {
        match self.number()? {
            Some(number) if !range.contains(&number) => {
                Err(self.unexpected(&format!("a value from {} to {}", range.start(), range.end())))
            }
            number => Ok(number),
        }
    }

    /// An enumerated value.
    pub fn word(&self) -> Result<Option<&'a str>> {
        self.value.map(|value| value.as_str().ok_or_else(|| self.unexpected("a name"))).transpose()
    }

    pub fn is(&self, word: &str) -> bool {
        self.value.and_then(Value::as_str).is_some_and(|value| is_spelling(value, word))
    }

    /// A Boolean, or whether a field such as `ENUMERATED {enabled}` is there.
    pub fn is_set(&self) -> bool {
        self.value.is_some_and(|value| value != false) && !self.is("disabled") && !self.is("false")
    }

    pub fn json(&self) -> Value {
        self.value.cloned().unwrap_or_default()
    }

    /// A bit string of one of `sizes`, first bit highest. srsRAN prints bits, and pycrate octets.
    pub fn bits(&self, sizes: RangeInclusive<usize>) -> Result<u64> {
        let size = *sizes.end();
        let value = self.value.ok_or_else(|| self.missing())?;
        let from_octets = |text: &str, size: usize| {
            let spare = (4 * text.len())
                .checked_sub(size)
                .filter(|&spare| spare < 8 && text.len().is_multiple_of(2))?;
            u64::from_str_radix(text, 16).ok()?.checked_shr(spare as u32)
        };
        let bits = match (value, value["value"].as_str(), value["length"].as_u64()) {
            (_, Some(text), Some(length)) if length <= size as u64 => from_octets(text, length as usize),
            (Value::String(text), ..) if sizes.contains(&text.len()) => u64::from_str_radix(text, 2).ok(),
            (Value::String(text), ..) => from_octets(text, size),
            _ => None,
        };
        bits.ok_or_else(|| self.unexpected(&format!("a string of {size} bits")))
    }

    pub fn missing(&self) -> Error {
        Error::missing(&self.path, "TS 38.331 6.3.2")
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        let found: String = self.json().to_string().chars().take(60).collect();
        self.invalid(format!("expected {expected}, found {found}"))
    }

    pub fn invalid(&self, reason: String) -> Error {
        Error::InvalidKey { key: self.path.clone(), reason }
    }

    fn pick(&self, name: &str, found: Option<Self>) -> Self {
        found.unwrap_or_else(|| Self { value: None, path: format!("{}.{name}", self.path) })
    }

    /// The fields that are `name` or a version of it and are not released, the oldest first.
    fn spellings(&self, name: &str) -> Vec<(&'a str, &'a Value)> {
        let fields = self.value.and_then(Value::as_object).into_iter().flatten();
        let mut found: Vec<_> = fields
            .filter(|(key, value)| {
                (*key == name || is_spelling(plain_name(key), name)) && value.get("release").is_none()
            })
            .map(|(key, value)| (key.as_str(), value))
            .collect();
        found.sort_by_key(|(key, _)| split_version(key).1);
        found
    }
}

/// The digits that end a name.
pub fn number_in(name: &str) -> Option<usize> {
    name.trim_start_matches(|letter: char| letter.is_ascii_alphabetic())
        .parse::<u32>()
        .ok()
        .map(|number| number as usize)
}
