//! What the fields of the NR scheduling formats stand for.

use super::NrConfig;
use crate::addressing::Context;
use crate::keys::config_keys;
use crate::{Dci, Meaning};

config_keys! {
    /// The parameters that change what a field means, but not its width.
    pub struct MeaningConfig: "TS 38.331 6.3.2" {}
}

pub(crate) fn explain(_dci: &Dci, _context: Context, _config: &NrConfig, _meaning: &mut Meaning) {}
