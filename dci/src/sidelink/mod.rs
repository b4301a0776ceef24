//! Sidelink control information (TS 38.212 8.3 and 8.4).

mod config;
mod formats;
mod pool;

pub use config::*;
pub(crate) use pool::Pool;

use crate::engine::Draft;
use crate::{Dci, Format, Meaning, Result};

pub(crate) fn draft(format: Format, config: &SidelinkConfig) -> Result<Draft> {
    let pool = Pool::new(config, format)?;
    Draft::new(|t| formats::table(t, pool))
}

pub(crate) fn explain(_dci: &Dci, _config: &SidelinkConfig, _meaning: &mut Meaning) {}
