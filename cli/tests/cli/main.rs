//! The command, as a user runs it.

mod candidates;
mod dci;
mod gpu;
mod limits;
mod output;
mod readme;
mod recording;
mod rrc;
mod sim;
mod support;
mod vectors;
