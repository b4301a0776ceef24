//! `pdcch`: dci.
