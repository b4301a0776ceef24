//! Every back end against the scalar one.

mod cpu;
mod workload;
