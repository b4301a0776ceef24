//! LTE, LTE-M and NB-IoT formats (TS 36.212 5.3.3.1 and 6.4.3).

use crate::engine::Draft;
use crate::keys::config_keys;
use crate::{Dci, Error, Format, Meaning, Result};
use crate::{RntiType, addressing::Context};

config_keys! {
    /// The parameters of these formats.
    pub struct LteConfig: "TS 36.331 6.3.2" {}
}

pub(crate) fn rnti_types(_format: Format) -> &'static [RntiType] {
    &[RntiType::C]
}

pub(crate) fn draft(context: Context, _config: &LteConfig) -> Result<Draft> {
    Err(Error::forbidden("format", "has no table", context.format.clause()))
}

pub(crate) fn explain(_dci: &Dci, _context: Context, _config: &LteConfig, _meaning: &mut Meaning) {}
