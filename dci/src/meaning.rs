//! What the raw values of a DCI stand for.

use std::borrow::Cow;

use serde::Serialize;
use serde_json::Value;

/// Named quantities such as resource blocks or a transport block size, in a fixed order.
///
/// A quantity is left out if the configuration does not determine it, and is [`Meaning::RESERVED`] if the
/// DCI holds a reserved code point for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Meaning(Vec<(Cow<'static, str>, Value)>);

impl Meaning {
    /// The string that stands for a reserved code point.
    pub const RESERVED: &str = "reserved";

    /// The quantity named `key`.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    /// Every quantity with its name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(key, value)| (key.as_ref(), value))
    }

    /// With room for the quantities of a usual grant.
    pub(crate) fn with_room() -> Self {
        Self(Vec::with_capacity(24))
    }

    pub(crate) fn set(&mut self, key: impl Into<Cow<'static, str>>, value: impl Into<Value>) {
        let (key, value) = (key.into(), value.into());
        match self.0.iter_mut().find(|entry| entry.0 == key) {
            Some(entry) => entry.1 = value,
            None => self.0.push((key, value)),
        }
    }

    /// Sets the outcome of a table look-up, in which `None` is a reserved code point.
    pub(crate) fn set_or_reserved(
        &mut self,
        key: impl Into<Cow<'static, str>>,
        value: Option<impl Into<Value>>,
    ) {
        self.set(key, value.map_or(Self::RESERVED.into(), Into::into));
    }
}

impl Serialize for Meaning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

impl From<Meaning> for Value {
    fn from(meaning: Meaning) -> Self {
        Value::Object(meaning.0.into_iter().map(|(key, value)| (key.into_owned(), value)).collect())
    }
}
