//! Values that may be written plainly or as ASN.1 spells them.

use pdcch_dci::lenient;
use serde::Deserialize;
use serde_json::Value;

/// A number, also as an enumerated name such as `n6`, `kHz30` or `pos2`, or as `0x4601`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Count(pub usize);

impl TryFrom<Value> for Count {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let digits = value.as_str().map(|name| name.trim().trim_start_matches(char::is_alphabetic).into());
        let number = lenient::read::<u32>(digits.as_ref().unwrap_or(&value), |text| text.parse().ok()).ok();
        number.map(|number| Self(number as usize)).ok_or_else(|| format!("expected a count, found {value}"))
    }
}

/// A bit string, as the positions of its ones.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Ones(pub Vec<usize>);

impl Ones {
    /// From the lowest `width` bits of `word`, the highest of them first.
    pub fn of_word(word: u64, width: usize) -> Self {
        Self((0..width).filter(|position| word >> (width - 1 - position) & 1 == 1).collect())
    }
}

impl TryFrom<String> for Ones {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let digits = text.trim().trim_end_matches(['B', 'b']).replace([' ', '_', '\''], "");
        if digits.contains(|digit| digit != '0' && digit != '1') || !digits.contains('1') {
            return Err(format!("expected a string of 0 and 1 with at least one 1, found {text:?}"));
        }
        Ok(Self(digits.match_indices('1').map(|(position, _)| position).collect()))
    }
}

/// A time in microseconds, written in milliseconds or as a name such as `ms2p5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Micros(pub usize);

impl TryFrom<Value> for Micros {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let named = |name: &str| {
            name.trim().to_ascii_lowercase().trim_start_matches("ms").replace('p', ".").parse().ok()
        };
        let millis = value.as_f64().or_else(|| named(value.as_str()?));
        let micros =
            millis.filter(|millis| (0.5..=10.0).contains(millis)).map(|millis| (millis * 1e3).round());
        micros
            .map(|micros| Self(micros as usize))
            .ok_or_else(|| format!("expected 0.5 to 10 ms, found {value}"))
    }
}

/// One value, or a list of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Counts(pub Vec<usize>);

impl TryFrom<Value> for Counts {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let values = if let Value::Array(values) = value { values } else { vec![value] };
        values.into_iter().map(|value| Ok(Count::try_from(value)?.0)).collect::<Result<_, _>>().map(Self)
    }
}

/// An ASN.1 CHOICE: a name alone, or a table whose one key is the name.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Choice {
    pub name: String,
    pub content: Value,
}

impl Choice {
    pub fn new(name: impl Into<String>, content: impl Into<Value>) -> Self {
        Self { name: name.into(), content: content.into() }
    }

    pub fn is(&self, name: &str) -> bool {
        same_name(&self.name, name)
    }
}

impl TryFrom<Value> for Choice {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match &value {
            Value::String(name) => Some(Self::new(name, Value::Null)),
            Value::Object(table) if table.len() == 1 => {
                table.iter().next().map(|(k, v)| Self::new(k, v.clone()))
            }
            _ => None,
        }
        .ok_or_else(|| format!("expected a name, or a table with one key, found {value}"))
    }
}

/// Whether two names differ only in letter case, hyphens and underscores.
pub fn same_name(a: &str, b: &str) -> bool {
    a.replace(['-', '_'], "").eq_ignore_ascii_case(&b.replace(['-', '_'], ""))
}

/// Fails unless `value` is one of `allowed`.
pub fn one_of(key: &str, value: usize, allowed: &[usize]) -> Result<usize, String> {
    allowed
        .contains(&value)
        .then_some(value)
        .ok_or_else(|| format!("`{key}` is {value}, but must be one of {allowed:?}"))
}

/// Fails unless `value` is from `least` to `most`.
pub fn between(key: &str, value: usize, least: usize, most: usize) -> Result<usize, String> {
    let fits = (least..=most).contains(&value);
    fits.then_some(value).ok_or_else(|| format!("`{key}` is {value}, but must be from {least} to {most}"))
}
