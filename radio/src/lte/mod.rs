//! The LTE receiver.

pub mod phy;

use serde::Deserialize;

use crate::{
    Error,
    receiver::{CellSearch, Setup},
};

/// The `lte` section of the configuration.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {}

pub(crate) fn cell_search(_setup: &Setup, _config: &Config) -> Result<Box<dyn CellSearch>, Error> {
    Err(Error::Config("LTE recordings are not supported".into()))
}
