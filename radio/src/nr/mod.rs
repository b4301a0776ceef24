//! The NR receiver: from an SSB or a configured cell to DCIs. docs/nr-receiver.md describes the method.

mod band;
mod blind;
mod config;
mod coreset;
#[doc(hidden)]
pub mod phy;
mod plan;
mod receiver;
mod search;
mod sync;

pub(crate) use config::Config;

use crate::{
    Error,
    receiver::{CellSearch, Setup},
};

pub(crate) fn cell_search(setup: &Setup, config: &Config) -> Result<Box<dyn CellSearch>, Error> {
    config.check().map_err(Error::Config)?;
    Ok(Box::new(search::NrSearch::new(setup.clone(), config.clone())))
}
