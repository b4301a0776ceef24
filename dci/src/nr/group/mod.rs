//! Formats 2_0 to 2_9, for groups of UEs (TS 38.212 7.3.1.3).

mod placement;

pub(crate) use placement::Placement;

use super::NrConfig;
use crate::engine::Draft;
use crate::keys::config_keys;
use crate::{Dci, Error, Format, Meaning, Result};
use crate::{RntiType, addressing::Context};

config_keys! {
    /// The parameters of these formats.
    pub struct GroupConfig: "TS 38.331 6.3.2" {}
}

pub(crate) fn rnti_types(_format: Format) -> &'static [RntiType] {
    &[RntiType::C]
}

pub(crate) fn draft(context: Context, _config: &NrConfig) -> Result<Draft> {
    Err(Error::forbidden("format", "has no table", context.format.clause()))
}

pub(crate) fn explain(_dci: &Dci, _context: Context, _config: &NrConfig, _meaning: &mut Meaning) {}

/// The sizes of the configured formats that have a size of their own. They count in size alignment.
pub(crate) fn own_sizes(_config: &NrConfig) -> Vec<usize> {
    Vec::new()
}
