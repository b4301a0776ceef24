//! The tests of `pdcch-dci` through its public interface.

#![recursion_limit = "256"]

mod meaning;
mod more;
mod nr;
mod support;
