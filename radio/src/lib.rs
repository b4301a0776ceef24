//! From IQ recordings of 5G NR and LTE cells to DCIs.
#![allow(dead_code, unused_imports)]

mod cell;
mod dsp;
mod error;
mod input;
pub mod lte;
mod notice;
pub mod nr;
mod receiver;
mod record;
mod recurrence;
mod window;

pub use cell::{Cell, Rat};
pub use error::Error;
pub use input::Datatype;
pub use notice::{Notice, NoticeKind, Stage};
pub use record::{Record, RntiType};
