//! The C interface of `pdcch`. Its manual is the header, `include/pdcch.h`, and `example/slot_loop.c` is a
//! whole program. It has no Rust interface.

mod batch;
mod boundary;
mod cell;
mod decoder;
mod layout;
mod values;
