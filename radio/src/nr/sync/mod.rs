//! Reads SS/PBCH blocks, and keeps time and frequency by them.

mod clock;
mod fit;
mod reader;
mod tracking;

pub use clock::Clock;
pub use reader::{BlockReader, Proposal, Sighting};
pub use tracking::{BlockTracking, Verdict};
