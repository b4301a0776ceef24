//! From IQ recordings of 5G NR and LTE cells to DCIs.
#![allow(dead_code, unused_imports)]

mod cell;
mod config;
mod dsp;
mod error;
mod input;
pub mod lte;
mod nbiot;
mod notice;
pub mod nr;
mod receiver;
mod record;
mod recurrence;
mod run;
mod text;
mod window;

pub use cell::{Cell, Rat};
#[doc(hidden)]
pub use dsp::{phasor, rotate};
pub use error::Error;
pub use config::Config;
pub use input::{Datatype, Metadata, Recording, parse_hertz};
pub use num_complex::Complex32;
pub use run::{Event, Receiver, Summary};
pub use notice::{Notice, NoticeKind, Stage};
pub use pdcch_dci::RntiType;
pub use record::{Fields, Record};
