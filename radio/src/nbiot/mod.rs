//! The receiver for standalone and guard-band NB-IoT anchor carriers, in FDD.

mod carrier;
mod channel;
mod config;
mod mib;
mod npdcch;
mod npss;
mod receiver;
mod repetitions;
mod search;
mod signals;
mod verdict;

use std::ops::Range;

pub(crate) use config::Config;
use receiver::Receiver;

use crate::{
    Error, Notice, Stage,
    lte::phy::{RASTER, nearest_raster_offset},
    receiver::{CellReceiver, CellSearch, Search, Setup},
    window::Window,
};

const BANDWIDTH: f64 = 180e3;

pub(crate) fn cell_search(setup: &Setup, config: &Config) -> Result<Box<dyn CellSearch>, Error> {
    config.check(setup.sample_rate / 2.0 - BANDWIDTH / 2.0)?;
    Ok(Box::new(Searcher { setup: setup.clone(), config: config.clone(), offsets: offsets(setup, config) }))
}

/// The raster frequencies whose carrier lies within the recording.
fn offsets(setup: &Setup, config: &Config) -> Vec<f64> {
    if let Some(offset) = config.carrier_centre_offset_hz {
        return vec![offset];
    }
    let nearest = nearest_raster_offset(setup.frequency);
    // A carrier may lie up to half a step from its raster frequency.
    let reach = (setup.sample_rate - BANDWIDTH + RASTER) / 2.0;
    let steps = (reach / RASTER).ceil() as i32;
    let offsets = (-steps..=steps).map(|step| nearest + f64::from(step) * RASTER);
    offsets.filter(|offset| offset.abs() <= reach).collect()
}

struct Searcher {
    setup: Setup,
    config: Config,
    offsets: Vec<f64>,
}

impl CellSearch for Searcher {
    fn search(&mut self, window: &Window, span: Range<i64>) -> Result<Search, Error> {
        if let Some(receiver) = Receiver::given(window, &self.setup, &self.config)? {
            return Ok(Search::Found(vec![Box::new(receiver)]));
        }
        let mut cells = match search::search(window, &span, &self.offsets) {
            Ok(cells) => cells,
            Err(stage) => return Ok(Search::Failed(failure(stage))),
        };
        let strongest = cells[0].pci;
        cells.retain(|cell| self.config.phys_cell_id.is_none_or(|wanted| wanted == cell.pci));
        if cells.is_empty() {
            let message = format!("the recording holds NB-IoT cell {strongest}, but not the configured one");
            return Ok(Search::Failed(
                Notice::failed(Stage::Pbch, message).advise("correct or remove physCellId"),
            ));
        }
        let receiver =
            |cell| Ok(Box::new(Receiver::found(cell, &self.setup, &self.config)?) as Box<dyn CellReceiver>);
        cells.into_iter().map(receiver).collect::<Result<_, Error>>().map(Search::Found)
    }
}

fn failure(stage: Stage) -> Notice {
    match stage {
        Stage::Pss => Notice::failed(stage, "no NB-IoT primary synchronisation signal (NPSS) was found").advise(
            "check the sample rate and the datatype; a cut without one needs physCellId and first_subframe \
             in the [nbiot] section of the configuration",
        ),
        Stage::Sss => Notice::failed(stage, "an NB-IoT NPSS was found, but no NSSS")
            .advise("record at least 21 ms; TDD carriers are not supported"),
        _ => Notice::failed(stage, "an NB-IoT cell was found, but its MIB did not decode")
            .advise("record at least 160 ms, or with a better signal"),
    }
}
