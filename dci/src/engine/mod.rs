//! The machinery behind every format.
//!
//! A format is a function that lists its fields in a [`Table`]. [`Draft`] runs it once for each way in which
//! a payload's content can steer it, and size alignment pads the result. A [`Layout`] then splits and packs
//! from the finished rows alone.

mod columns;
mod dci;
mod layout;
mod pack;
mod placement;
mod table;
mod variant;

pub use columns::Columns;
pub use dci::Dci;
pub use layout::Layout;
pub(crate) use placement::{Block, place};
pub(crate) use table::{Draft, Table, block};
pub use variant::{Field, FieldKind, Variant};
