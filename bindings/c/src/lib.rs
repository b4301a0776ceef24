//! The C interface of `pdcch`. Its manual is the header, `include/pdcch.h`.

mod batch;
mod boundary;
mod cell;
mod decoder;
mod layout;
mod values;
