//! One line of JSON, whose values are parsed when they are asked for.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::str::FromStr;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::de::{Deserializer, Error as _, MapAccess, Visitor};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use super::numbers;

const MAX_KEYS: usize = 1024;
/// Of any value but the soft bits. Parsed, it takes many times the memory of its text.
const MAX_VALUE_BYTES: usize = 1 << 20;

/// Keys match in any letter case, and `null` counts as absent.
pub struct Object<'a> {
    entries: Vec<(Text<'a>, &'a RawValue)>,
    line: usize,
}

/// A string that is copied only if it has escapes.
#[derive(Deserialize)]
#[serde(transparent)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a> Object<'a> {
    pub fn parse(text: &'a str, line: usize) -> Result<Self> {
        match text.trim_start().chars().next() {
            Some('{') => {}
            Some('[') => {
                bail!("expected a JSON object on each line, but found a list: `jq -c '.[]'` converts it")
            }
            _ => bail!("expected a JSON object on each line, but found `{}`", excerpt(text)),
        }
        let mut parser = serde_json::Deserializer::from_str(text);
        let entries = parser.deserialize_map(Entries).map_err(|error| syntax_error(text, &error))?;
        if let Err(error) = parser.end() {
            bail!("the object ends before column {}: only LF or CRLF may follow it", error.column());
        }
        Ok(Self { entries, line })
    }

    /// The JSON text of a value.
    pub fn raw(&self, key: &str) -> Option<&'a str> {
        let entry = self.entries.iter().rev().find(|(name, _)| name.0.eq_ignore_ascii_case(key));
        entry.map(|(_, value)| value.get()).filter(|&text| text != "null")
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter(|(_, value)| value.get() != "null").map(|(key, _)| &*key.0)
    }

    /// The line's `id`, or else its number.
    pub fn id(&self) -> Result<Id> {
        Ok(Id(self.get("id")?.unwrap_or_else(|| self.line.into())))
    }

    pub fn get<T: Deserialize<'a>>(&self, key: &str) -> Result<Option<T>> {
        let parse = |text: &'a str| {
            ensure!(
                text.len() <= MAX_VALUE_BYTES,
                "`{key}` is longer than the limit of {} MiB",
                MAX_VALUE_BYTES >> 20
            );
            serde_json::from_str(text).map_err(|error| anyhow!("`{key}`: {}", cause(&error)))
        };
        self.raw(key).map(parse).transpose()
    }

    pub fn require<T: Deserialize<'a>>(&self, key: &str) -> Result<T> {
        required(key, self.get(key)?)
    }

    /// A whole number, also as `40.0`, `"40"` or `"0x28"`.
    pub fn integer<T: TryFrom<u64>>(&self, key: &str) -> Result<Option<T>> {
        let parse = |text: &str| {
            let number = whole_number(text.trim_matches('"'));
            let number = number
                .with_context(|| format!("`{key}` must be a whole number from 0, not {}", excerpt(text)))?;
            T::try_from(number).ok().with_context(|| format!("`{key}` is too large: {number}"))
        };
        self.raw(key).map(parse).transpose()
    }

    pub fn require_integer<T: TryFrom<u64>>(&self, key: &str) -> Result<T> {
        required(key, self.integer(key)?)
    }

    /// A string that names a `T`. LTE's format `1` may also be a number.
    pub fn named<T: FromStr<Err: Display>>(&self, key: &str) -> Result<Option<T>> {
        let name = match self.raw(key) {
            Some(number) if number.bytes().all(|byte| byte.is_ascii_digit()) => Some(excerpt(number).into()),
            _ => self.get::<Text<'_>>(key)?.map(|name| name.0),
        };
        name.map(|name| name.trim().parse().map_err(|error| anyhow!("{error}"))).transpose()
    }

    pub fn object(&self, key: &str) -> Result<Option<Self>> {
        self.raw(key).map(|text| Self::parse(text, self.line).with_context(|| format!("`{key}`"))).transpose()
    }

    /// Fills `values` from a list of numbers.
    pub fn floats(&self, key: &str, values: &mut Vec<f32>) -> Result<()> {
        let text = required(key, self.raw(key))?;
        ensure!(text.starts_with('['), "`{key}` must be a list of numbers, not {}", excerpt(text));
        let Err(rest) = numbers::read_list(text.as_bytes(), values) else { return Ok(()) };
        let item = text[text.len() - rest.len()..].split([',', ']']).next().unwrap_or_default();
        bail!("`{key}`[{}] is {}, not a finite 32-bit number", values.len(), excerpt(item))
    }
}

fn required<T>(key: &str, value: Option<T>) -> Result<T> {
    value.with_context(|| format!("the key `{key}` is missing"))
}

/// What a line is called in the output.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Id(pub Value);

/// An RNTI on the command line: `17921` or `0x4601`.
#[derive(Clone, Copy, Debug)]
pub struct Rnti(pub u16);

impl FromStr for Rnti {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let rnti = whole_number(text).and_then(|number| number.try_into().ok());
        rnti.map(Self).ok_or("an RNTI is a number from 0 to 65535, such as 17921 or 0x4601")
    }
}

fn whole_number(text: &str) -> Option<u64> {
    let text = text.trim();
    if let Some(digits) = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        return u64::from_str_radix(digits, 16).ok();
    }
    let float = || text.parse::<f64>().ok().filter(|number| *number >= 0.0 && number.fract() == 0.0);
    text.parse().ok().or_else(|| float().map(|number| number as u64))
}

fn excerpt(text: &str) -> String {
    let text = text.trim();
    text.char_indices().nth(40).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// The parser's message without its position, which counts from the start of a value.
fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).to_owned()
}

fn syntax_error(text: &str, error: &serde_json::Error) -> anyhow::Error {
    if error.is_eof() {
        return anyhow!(
            "the line ends inside its JSON object: each object must be whole, on one line, as `jq -c` writes it"
        );
    }
    if error.is_data() {
        return anyhow!(cause(error));
    }
    // Python writes these where JSON has no number.
    let column = error.column();
    let near = text.as_bytes().get(column.saturating_sub(2)..).unwrap_or_default();
    let near = String::from_utf8_lossy(&near[..near.len().min(5)]).to_ascii_lowercase();
    match ["nan", "inf"].map(|word| near.contains(word)) {
        [true, _] => anyhow!("NaN at column {column}: numbers must be finite"),
        [_, true] => anyhow!("an infinite value at column {column}: numbers must be finite"),
        _ => anyhow!("malformed JSON at column {column}: {}", cause(error)),
    }
}

struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(Text<'de>, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::with_capacity(16);
        while let Some((Text(name), value)) = map.next_entry()? {
            if entries.len() == MAX_KEYS {
                return Err(A::Error::custom(format!(
                    "the object has more than the limit of {MAX_KEYS} keys"
                )));
            }
            let trimmed = name.trim_ascii();
            entries.push((
                Text(if trimmed.len() < name.len() { trimmed.to_owned().into() } else { name }),
                value,
            ));
        }
        Ok(entries)
    }
}
