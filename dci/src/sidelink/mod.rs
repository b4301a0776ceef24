//! Sidelink control information (TS 38.212 8.3 and 8.4).

use crate::engine::Draft;
use crate::keys::config_keys;
use crate::{Dci, Error, Format, Meaning, Result};

config_keys! {
    /// The parameters of these formats.
    pub struct SidelinkConfig: "TS 38.331 6.3.5" {}
}

pub(crate) fn draft(format: Format, _config: &SidelinkConfig) -> Result<Draft> {
    Err(Error::forbidden("format", "has no table", format.clause()))
}

pub(crate) fn explain(_dci: &Dci, _config: &SidelinkConfig, _meaning: &mut Meaning) {}
