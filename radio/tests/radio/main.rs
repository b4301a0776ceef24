//! Recordings decoded through the public API.

mod config;
mod lte;
mod nbiot;
mod nbiot_cell;
mod nr;
mod reference;
mod run;
