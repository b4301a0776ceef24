//! The configuration of any family of formats.

use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use crate::keys::Keys;
use crate::lte::LteConfig;
use crate::nr::NrConfig;
use crate::sidelink::SidelinkConfig;
use crate::{Error, Family, Overrides, Result};

/// The higher-layer parameters that shape a format. Cheap to clone.
///
/// It serialises to the flat keys that differ from their defaults.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Config {
    /// For NR DCI.
    Nr(Arc<NrConfig>),
    /// For NR SCI.
    Sidelink(Arc<SidelinkConfig>),
    /// For LTE, LTE-M and NB-IoT DCI.
    Lte(Arc<LteConfig>),
}

impl Config {
    /// A configuration in which nothing is configured.
    pub fn empty(family: Family) -> Self {
        match family {
            Family::Nr => NrConfig::default().into(),
            Family::Sidelink => SidelinkConfig::default().into(),
            Family::Lte => LteConfig::default().into(),
        }
    }

    /// Reads a JSON object of flat keys. A key that the family does not have is an error.
    ///
    /// Keys and names match in any letter case, and a number may be written as `48.0` or `"0x30"`.
    pub fn from_json(family: Family, keys: &Value) -> Result<Self> {
        let Value::Object(keys) = keys else {
            let reason = format!("expected an object of keys, found {keys}");
            return Err(Error::InvalidKey { key: "config".to_owned(), reason });
        };
        Self::empty(family).with(&keys.clone().into())
    }

    /// A copy in which some keys have other values.
    pub fn with(&self, overrides: &Overrides) -> Result<Self> {
        Ok(match self {
            Self::Nr(config) => config.with(overrides)?.into(),
            Self::Sidelink(config) => config.with(overrides)?.into(),
            Self::Lte(config) => config.with(overrides)?.into(),
        })
    }

    /// The formats that it is for.
    pub fn family(&self) -> Family {
        match self {
            Self::Nr(_) => Family::Nr,
            Self::Sidelink(_) => Family::Sidelink,
            Self::Lte(_) => Family::Lte,
        }
    }

    /// Checks each value by itself; the formats check how values go together.
    pub(crate) fn check(&self) -> Result<()> {
        match self {
            Self::Nr(config) => config.check_with_overrides(),
            Self::Sidelink(config) => config.check(""),
            Self::Lte(config) => config.check(""),
        }
    }
}

impl Serialize for Config {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Nr(config) => config.as_ref().serialize(serializer),
            Self::Sidelink(config) => config.as_ref().serialize(serializer),
            Self::Lte(config) => config.as_ref().serialize(serializer),
        }
    }
}

impl From<NrConfig> for Config {
    fn from(config: NrConfig) -> Self {
        Self::Nr(Arc::new(config))
    }
}

impl From<SidelinkConfig> for Config {
    fn from(config: SidelinkConfig) -> Self {
        Self::Sidelink(Arc::new(config))
    }
}

impl From<LteConfig> for Config {
    fn from(config: LteConfig) -> Self {
        Self::Lte(Arc::new(config))
    }
}
