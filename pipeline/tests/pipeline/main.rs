//! The library, as a program uses it.

mod batches;
mod cell;
mod signal;
mod stream;
mod verdicts;
