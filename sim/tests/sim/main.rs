//! Generated cells, the receivers on them, and the simulations.

mod bler;
mod conformance;
mod generate;
mod lte_receiver;
mod nr_receiver;
mod simulate;
mod support;
