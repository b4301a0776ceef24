//! The `pdcch` command.

fn main() {}
