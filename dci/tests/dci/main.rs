//! The tests of `pdcch-dci` through its public interface.

mod meaning;
mod more;
mod nr_reference;
mod support;
