//! Benchmarks of pdcch.
