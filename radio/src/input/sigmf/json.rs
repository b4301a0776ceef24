//! JSON that is parsed only where it is asked for, because annotations can run into millions.

use std::fmt;

use serde::de::{Deserializer, Error as _, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::{Error, input::parse_hertz};

const MAX_KEYS: usize = 10_000;

/// Keys match in any letter case, and `null` counts as absent.
pub(super) struct Object<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Object<'a> {
    pub fn parse(text: &'a str) -> serde_json::Result<Self> {
        let mut parser = serde_json::Deserializer::from_str(text);
        let object = parser.deserialize_map(Self(Vec::new()))?;
        parser.end().map(|()| object)
    }

    /// The value under `key`, if there is one, whose text `convert` must accept.
    pub fn get<T>(
        &self,
        key: &str,
        expected: &str,
        convert: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let entry = self.0.iter().rfind(|(name, _)| name.trim().eq_ignore_ascii_case(key));
        let Some(text) = entry.map(|(_, value)| value.get()).filter(|&text| text != "null") else {
            return Ok(None);
        };
        convert(text)
            .map(Some)
            .ok_or_else(|| Error::Recording(format!("{key} must be {expected}, not {text:.40}")))
    }

    pub fn string(&self, key: &str) -> Result<Option<String>, Error> {
        self.get(key, "a string", |text| serde_json::from_str(text).ok())
    }

    pub fn hertz(&self, key: &str) -> Result<Option<f64>, Error> {
        self.get(key, "a number", number)
    }

    pub fn count(&self, key: &str) -> Result<Option<u64>, Error> {
        let whole = |text| number(text).filter(|n| *n >= 0.0 && n.fract() == 0.0).map(|n| n as u64);
        self.get(key, "a whole number from 0 on", |text| text.parse().ok().or_else(|| whole(text)))
    }

    /// Runs `visit` on each object in the list under `key`.
    pub fn for_each(&self, key: &str, mut visit: impl FnMut(Self) -> Result<(), Error>) -> Result<(), Error> {
        let mut outcome = Ok(());
        let mut item = |text| {
            outcome = visit(Self::parse(text).ok()?);
            outcome.is_ok().then_some(())
        };
        let listed = self.get(key, "a list of objects", |text| match text.starts_with('{') {
            // MATLAB and Octave write a list of one without its brackets.
            true => item(text),
            false => serde_json::Deserializer::from_str(text).deserialize_seq(Items(item)).ok(),
        });
        outcome.and(listed.map(drop))
    }
}

/// A number, with or without quotes.
fn number(text: &str) -> Option<f64> {
    parse_hertz(text.trim_matches('"')).ok()
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            if self.0.len() == MAX_KEYS {
                return Err(A::Error::custom(format!("an object has more than {MAX_KEYS} keys")));
            }
            self.0.push(entry);
        }
        Ok(self)
    }
}

/// Hands the text of each item to a function, until that gives `None`.
struct Items<F>(F);

impl<'a, F: FnMut(&'a str) -> Option<()>> Visitor<'a> for Items<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut list: A) -> Result<(), A::Error> {
        while let Some(item) = list.next_element::<&RawValue>()? {
            self.0(item.get()).ok_or_else(|| A::Error::custom("refused"))?;
        }
        Ok(())
    }
}
