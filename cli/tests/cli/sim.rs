//! `pdcch`: sim.
