//! Formats 3_0 to 3_2, which schedule the sidelink (TS 38.212 7.3.1.4).

use super::NrConfig;
use crate::engine::Draft;
use crate::keys::config_keys;
use crate::{Dci, Error, Format, Meaning, Result};
use crate::{RntiType, addressing::Context};

config_keys! {
    /// The parameters of these formats.
    pub struct SidelinkGrantConfig: "TS 38.331 6.3.5" {}
}

pub(crate) fn rnti_types(_format: Format) -> &'static [RntiType] {
    &[RntiType::C]
}

pub(crate) fn draft(context: Context, _config: &NrConfig) -> Result<Draft> {
    Err(Error::forbidden("format", "has no table", context.format.clause()))
}

pub(crate) fn explain(_dci: &Dci, _context: Context, _config: &NrConfig, _meaning: &mut Meaning) {}
