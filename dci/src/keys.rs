//! Configuration structs whose fields are flat keys, each with its default and its allowed values.

use std::cell::LazyCell;
use std::ops::RangeInclusive;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::lenient::{self, Mistake};
use crate::spelling::respelt;
use crate::{Error, Result};

pub(crate) type Assigned = Result<(), Mistake>;

/// Declares a configuration struct.
///
/// A field reads `name: Type = default => allowed,`; the last two parts are optional, and `allowed` is an
/// inclusive range or an array. The keys of the `parts` lie in the same flat object, with the part's
/// suffix if it has one.
macro_rules! config_keys {
    (
        $(#[$meta:meta])*
        pub struct $name:ident: $clause:literal {
            $($(#[$key_meta:meta])* $key:ident: $type:ty $(= $default:expr)? $(=> $allowed:expr)?,)*
        }
        $(parts { $($(#[$part_meta:meta])* $part:ident: $part_type:ty $(=> $suffix:literal)?,)* })?
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $(
                $(#[$key_meta])*
                $(#[doc = concat!("\n\nAllowed: `", stringify!($allowed), "`.")])?
                $(#[doc = concat!("\n\nDefault: `", stringify!($default), "`.")])?
                pub $key: $type,
            )*
            $($($(#[$part_meta])* pub $part: $part_type,)*)?
        }

        impl Default for $name {
            fn default() -> Self {
                Self {
                    $($key: $crate::keys::config_keys!(@default $($default)?),)*
                    $($($part: Default::default(),)*)?
                }
            }
        }

        #[allow(unused_variables, reason = "a struct may have no keys of its own")]
        impl $crate::keys::Keys for $name {
            fn set(&mut self, key: &str, value: &serde_json::Value) -> Option<$crate::keys::Assigned> {
                $(if key == stringify!($key) {
                    let default = $crate::keys::config_keys!(@default $($default)?);
                    return Some($crate::keys::assign(&mut self.$key, value, default));
                })*
                $($(
                    let inner = key.strip_suffix(concat!($($suffix)?));
                    if let Some(outcome) = inner.and_then(|key| $crate::keys::Keys::set(&mut self.$part, key, value)) {
                        return Some(outcome);
                    }
                )*)?
                None
            }

            fn list(&self, suffix: &str, keys: &mut serde_json::Map<String, serde_json::Value>) {
                $(keys.insert([stringify!($key), suffix].concat(), serde_json::json!(self.$key));)*
                $($($crate::keys::Keys::list(&self.$part, &[concat!($($suffix)?), suffix].concat(), keys);)*)?
            }

            fn check(&self, suffix: &str) -> $crate::Result<()> {
                $($($crate::keys::check(&self.$key, &$allowed, [stringify!($key), suffix], $clause)?;)?)*
                $($($crate::keys::Keys::check(&self.$part, &[concat!($($suffix)?), suffix].concat())?;)*)?
                Ok(())
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                serde::Serialize::serialize(&$crate::keys::Keys::changes_from(self, &Self::default()), serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> std::result::Result<Self, D::Error> {
                let keys: $crate::Overrides = serde::Deserialize::deserialize(input)?;
                $crate::keys::Keys::with(&Self::default(), &keys).map_err(serde::de::Error::custom)
            }
        }
    };
    (@default) => { Default::default() };
    (@default $default:expr) => { $default };
}
pub(crate) use config_keys;

/// Configuration keys with new values, as a flat JSON object. `null` restores a key's default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Overrides(Map<String, Value>);

impl Overrides {
    /// Adds a key.
    #[must_use]
    pub fn set(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.to_owned(), value.into());
        self
    }
}

impl From<Map<String, Value>> for Overrides {
    fn from(keys: Map<String, Value>) -> Self {
        Self(keys)
    }
}

/// Access by name to a struct that [`config_keys!`] declared.
pub(crate) trait Keys: Clone + Default {
    /// Assigns to `key`, or returns `None` if there is no such key.
    fn set(&mut self, key: &str, value: &Value) -> Option<Assigned>;

    /// Adds every key with its value.
    fn list(&self, suffix: &str, keys: &mut Map<String, Value>);

    /// Checks every value against its allowed ones.
    fn check(&self, suffix: &str) -> Result<()>;

    fn all_keys(&self) -> Map<String, Value> {
        let mut keys = Map::new();
        self.list("", &mut keys);
        keys
    }

    /// A checked copy with `overrides` applied.
    fn with(&self, overrides: &Overrides) -> Result<Self> {
        let (mut changed, all_keys) = (self.clone(), LazyCell::new(|| self.all_keys()));
        for (key, value) in &overrides.0 {
            let outcome = match changed.set(key, value) {
                Some(outcome) => outcome,
                None => {
                    let known = Vec::from_iter(all_keys.keys().map(String::as_str));
                    let outcome = respelt(key, &known).and_then(|key| changed.set(key, value));
                    outcome.ok_or_else(|| Error::unknown("configuration key", key, &known))?
                }
            };
            outcome.map_err(|mistake| Error::InvalidKey { key: key.clone(), reason: mistake.to_string() })?;
        }
        changed.check("")?;
        Ok(changed)
    }

    /// The overrides that turn `base` into `self`.
    fn changes_from(&self, base: &Self) -> Overrides {
        let base = base.all_keys();
        Overrides(self.all_keys().into_iter().filter(|(key, value)| base.get(key) != Some(value)).collect())
    }
}

pub(crate) fn assign<T: DeserializeOwned>(field: &mut T, value: &Value, default: T) -> Assigned {
    *field = if value.is_null() { default } else { lenient::read(value, |text| text.parse().ok())? };
    Ok(())
}

pub(crate) fn check(
    value: &impl Numbers,
    allowed: &impl Allowed,
    key: [&str; 2],
    clause: &'static str,
) -> Result<()> {
    match value.first_where(&|number| !allowed.allows(number)) {
        Some(number) => Err(Error::forbidden(
            key.concat(),
            format!("must be {}, not {number}", allowed.describe()),
            clause,
        )),
        None => Ok(()),
    }
}

/// A value made of numbers.
pub(crate) trait Numbers {
    fn first_where(&self, test: &impl Fn(usize) -> bool) -> Option<usize>;
}

impl Numbers for usize {
    fn first_where(&self, test: &impl Fn(usize) -> bool) -> Option<usize> {
        test(*self).then_some(*self)
    }
}

impl<T: Numbers> Numbers for Option<T> {
    fn first_where(&self, test: &impl Fn(usize) -> bool) -> Option<usize> {
        self.as_ref()?.first_where(test)
    }
}

impl<T: Numbers> Numbers for Vec<T> {
    fn first_where(&self, test: &impl Fn(usize) -> bool) -> Option<usize> {
        self.iter().find_map(|value| value.first_where(test))
    }
}

/// A set of numbers.
pub(crate) trait Allowed {
    fn allows(&self, number: usize) -> bool;
    fn describe(&self) -> String;
}

impl Allowed for RangeInclusive<usize> {
    fn allows(&self, number: usize) -> bool {
        self.contains(&number)
    }

    fn describe(&self) -> String {
        format!("from {} to {}", self.start(), self.end())
    }
}

impl<const N: usize> Allowed for [usize; N] {
    fn allows(&self, number: usize) -> bool {
        self.contains(&number)
    }

    fn describe(&self) -> String {
        format!("one of {}", self.map(|number| number.to_string()).join(", "))
    }
}
