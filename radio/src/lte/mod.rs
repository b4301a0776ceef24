//! The LTE receiver: cell search, tracking, and a blind search of the PDCCH.

mod blind;
mod config;
mod grid;
mod lock;
pub mod phy;
mod receiver;
mod search;
mod subframes;

pub(crate) use config::Config;

use crate::Error;
use crate::receiver::{CellSearch, Setup};

pub(crate) fn cell_search(setup: &Setup, config: &Config) -> Result<Box<dyn CellSearch>, Error> {
    config.check(setup.sample_rate).map_err(|error| error.within("lte"))?;
    Ok(Box::new(search::Finder::new(setup, config)))
}
