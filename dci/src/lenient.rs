//! Reads settings as people write them: keys and names in any letter case, with or without hyphens and
//! underscores, and numbers as `48`, `48.0`, `"48"` or `"0x30"`.

use std::fmt::{self, Display};

use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, IntoDeserializer, Visitor};
use serde_json::Value;

use crate::spelling::{hint, respelt};

/// Reads a number from a text that is no plain integer.
pub type ParseNumber = fn(&str) -> Option<f64>;

/// Reads a `T` in one pass.
pub fn read<T: DeserializeOwned>(value: &Value, parse_number: ParseNumber) -> Result<T, Mistake> {
    T::deserialize(Lenient { value, parse_number })
}

/// What is wrong, and where.
#[derive(Debug)]
pub struct Mistake {
    /// Such as `.nr.coresets[0]`.
    path: String,
    cause: Cause,
}

#[derive(Debug)]
enum Cause {
    UnknownKey { key: String, known: &'static [&'static str] },
    Other(String),
}

impl Mistake {
    fn within(self, segment: impl Display) -> Self {
        Self { path: format!("{segment}{}", self.path), ..self }
    }
}

impl Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.cause, self.path.trim_start_matches('.')) {
            (Cause::UnknownKey { key, known }, "") => {
                write!(f, "unknown key `{key}`{}", hint(key, known, "the top level has only"))
            }
            (Cause::UnknownKey { key, known }, path) => {
                write!(f, "unknown key `{path}.{key}`{}", hint(key, known, "the keys here are"))
            }
            (Cause::Other(cause), "") => f.write_str(cause),
            (Cause::Other(cause), path) => write!(f, "{path}: {cause}"),
        }
    }
}

impl std::error::Error for Mistake {}

impl de::Error for Mistake {
    fn custom<T: Display>(cause: T) -> Self {
        Self { path: String::new(), cause: Cause::Other(cause.to_string()) }
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        Self { path: String::new(), cause: Cause::UnknownKey { key: key.to_owned(), known } }
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        Self::custom(format!("unknown value `{name}`{}", hint(name, known, "expected one of")))
    }
}

#[derive(Clone, Copy)]
struct Lenient<'a> {
    value: &'a Value,
    parse_number: ParseNumber,
}

impl Lenient<'_> {
    /// The value as a number, and as an integer if it is whole.
    fn number(self) -> Option<Value> {
        let number = match self.value {
            Value::Number(number) if number.is_f64() => number.as_f64()?,
            Value::String(text) => match integer(&text.trim().to_ascii_lowercase()) {
                Some(integer) => return Some(integer.into()),
                None => (self.parse_number)(text.trim()).filter(|number| number.is_finite())?,
            },
            _ => return None,
        };
        let is_whole = number.fract() == 0.0 && number.abs() < i64::MAX as f64;
        Some(if is_whole { (number as i64).into() } else { number.into() })
    }

    /// Hands a number to a visitor, which calls itself by the name of a Rust type.
    fn visit_number<'de, V: Visitor<'de>>(self, visitor: V, names: [&str; 2]) -> Result<V::Value, Mistake> {
        self.number().unwrap_or_else(|| self.value.clone()).deserialize_any(visitor).map_err(|error| {
            let message = error.to_string();
            de::Error::custom(
                message.strip_suffix(names[0]).map_or(message.clone(), |start| [start, names[1]].concat()),
            )
        })
    }

    /// Hands the value to a visitor, with the keys of an object spelt as among `known`.
    fn visit<'de, V: Visitor<'de>>(self, visitor: V, known: &[&str]) -> Result<V::Value, Mistake> {
        match self.value {
            Value::Array(items) => {
                let mut rest = Items { parent: self, items: items.iter().enumerate() };
                let value = visitor.visit_seq(&mut rest)?;
                match rest.items.next() {
                    Some((len, _)) => {
                        Err(de::Error::custom(format!("expected {len} values, not {}", items.len())))
                    }
                    None => Ok(value),
                }
            }
            Value::Object(entries) => {
                visitor.visit_map(Entries { parent: self, entries: entries.iter(), current: None, known })
            }
            Value::String(text) => visitor.visit_str(text),
            scalar => scalar.clone().deserialize_any(visitor).map_err(de::Error::custom),
        }
    }
}

fn integer(text: &str) -> Option<u64> {
    text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16)).ok()
}

macro_rules! numbers {
    ($($method:ident $type:literal $words:literal;)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
            self.visit_number(visitor, [$type, $words])
        }
    )*};
}

impl<'de> Deserializer<'de> for Lenient<'_> {
    type Error = Mistake;

    numbers! {
        deserialize_u8 "u8" "a whole number from 0 to 255";
        deserialize_u16 "u16" "a whole number from 0 to 65535";
        deserialize_u32 "u32" "a whole number from 0 to 4294967295";
        deserialize_u64 "usize" "a whole number from 0";
        deserialize_i8 "i8" "a whole number from -128 to 127";
        deserialize_i16 "i16" "a whole number from -32768 to 32767";
        deserialize_i32 "i32" "a whole number";
        deserialize_i64 "i64" "a whole number";
        deserialize_f32 "f32" "a number";
        deserialize_f64 "f64" "a number";
    }

    serde::forward_to_deserialize_any! {
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map identifier ignored_any
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        self.visit(visitor, &[])
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        match self.value.as_str().and_then(|text| text.trim().to_ascii_lowercase().parse().ok()) {
            Some(flag) => visitor.visit_bool(flag),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mistake> {
        if self.value.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Mistake> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        keys: &[&str],
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        self.visit(visitor, keys)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mistake> {
        match self.value {
            Value::String(text) => {
                visitor.visit_enum(respelt(text, variants).unwrap_or(text).into_deserializer())
            }
            other => other.clone().deserialize_enum(name, variants, visitor).map_err(de::Error::custom),
        }
    }
}

struct Items<'a> {
    parent: Lenient<'a>,
    items: std::iter::Enumerate<std::slice::Iter<'a, Value>>,
}

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Mistake;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Mistake> {
        let Some((index, value)) = self.items.next() else { return Ok(None) };
        let item = seed.deserialize(Lenient { value, ..self.parent });
        item.map(Some).map_err(|mistake| mistake.within(format_args!("[{index}]")))
    }
}

struct Entries<'a> {
    parent: Lenient<'a>,
    entries: serde_json::map::Iter<'a>,
    current: Option<(&'a String, &'a Value)>,
    known: &'a [&'a str],
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Mistake;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Mistake> {
        self.current = self.entries.next();
        let Some((key, _)) = self.current else { return Ok(None) };
        let value = &respelt(key, self.known).unwrap_or(key).into();
        seed.deserialize(Lenient { value, ..self.parent }).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Mistake> {
        let (key, value) = self.current.ok_or_else(|| de::Error::custom("a value has no key"))?;
        seed.deserialize(Lenient { value, ..self.parent })
            .map_err(|mistake| mistake.within(format_args!(".{key}")))
    }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;
    use serde_json::json;

    use crate::lte::Duplex;

    #[derive(Debug, Default, PartialEq, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    struct Settings {
        known_rntis: Vec<u16>,
        duplex: Option<Duplex>,
        snr_db: (f64, f64),
        is_on: bool,
        inner: Vec<Settings>,
    }

    fn read(value: serde_json::Value) -> Result<Settings, String> {
        super::read(&value, |text| text.parse().ok()).map_err(|mistake| mistake.to_string())
    }

    #[test]
    fn any_spelling_gives_the_same_settings() {
        let clean =
            json!({"known_rntis": vec![17921; 5000], "duplex": "tdd", "snr_db": [-1.5, 2], "is_on": true});
        let typed = json!({"Known-RNTIs": vec!["0X4601"; 5000], "DUPLEX": "TDD", "snrDb": ["-1.5", 2.0], "IsOn": "True"});
        assert_eq!(read(typed).unwrap(), read(clean).unwrap());
    }

    #[test]
    fn a_mistake_is_named_with_its_place() {
        for (value, message) in [
            (json!({"inner": [{}, {"duplx": 1}]}), "unknown key `inner[1].duplx`; did you mean `duplex`?"),
            (json!({"duplex": "half"}), "duplex: unknown value `half`; expected one of fdd, tdd"),
            (json!({"snr_db": [1, 2, 3]}), "snr_db: expected 2 values, not 3"),
            (json!({"is_on": true, "IS_ON": false}), "duplicate field `is_on`"),
            (
                json!({"known_rntis": ["0x10000"]}),
                "known_rntis[0]: invalid value: integer `65536`, expected a whole number from 0 to 65535",
            ),
        ] {
            assert_eq!(read(value).unwrap_err(), message);
        }
    }
}
