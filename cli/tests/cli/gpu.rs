//! `pdcch`: gpu.
