//! Recordings decoded through the public API.

mod lte;
mod nr;
mod reference;
