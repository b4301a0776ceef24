//! `pdcch scan`, and `pdcch decode` for recordings.

mod decode;
mod messages;
mod report;
mod samples;
mod scan;
mod tally;

pub use decode::{Args, decode, is_recording};
pub use scan::{ScanArgs, scan};
