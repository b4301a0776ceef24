//! Sidelink control information (TS 38.212 8.3 and 8.4).
//!
//! ```
//! use pdcch_dci::sidelink::{SecondStage, SidelinkConfig};
//! use pdcch_dci::{Format, Layout};
//!
//! let mut pool = SidelinkConfig::default();
//! pool.sl_num_subchannel = Some(5);
//! pool.sl_subchannel_size = Some(10);
//! pool.sl_freq_resource_pscch = Some(10);
//! pool.sl_time_resource_pscch = Some(2);
//! pool.sl_pssch_dmrs_time_pattern_list = vec![2];
//! pool.sl_beta_offsets_2nd_sci = vec![0, 5, 11, 14];
//! let layout = Layout::new(Format::Sci1A, None, None, &pool.into())?;
//!
//! let payload = layout.pack_partial([("modulation_and_coding_scheme", 9)])?;
//! let second = SecondStage::announced_by(&layout.split(&payload)?)?;
//! assert_eq!(second.layout().format(), Format::Sci2A);
//! assert_eq!((second.layout().size(), second.coded_bits()), (35, 108));
//! # Ok::<(), pdcch_dci::Error>(())
//! ```

mod config;
mod first_stage;
mod formats;
mod meaning;
mod pool;
mod reservation;
mod second_stage;

pub use config::*;
pub(crate) use pool::Pool;
pub(crate) use reservation::explain_resources;
pub use second_stage::SecondStage;

use crate::engine::Draft;
use crate::{Dci, Format, Meaning, Result};

pub(crate) fn draft(format: Format, config: &SidelinkConfig) -> Result<Draft> {
    let pool = Pool::new(config, format)?;
    Draft::new(|t| formats::table(t, pool))
}

pub(crate) fn explain(dci: &Dci, config: &SidelinkConfig, out: &mut Meaning) {
    meaning::explain(dci, Pool { config, format: dci.format() }, out);
}
