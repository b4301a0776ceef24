//! Every back end against the scalar one.

mod cpu;
#[cfg(feature = "gpu")]
mod gpu;
mod workload;
