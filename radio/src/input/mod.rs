//! Sample files: their metadata and their bytes.

mod datatype;
mod layout;

pub use datatype::Datatype;
pub(crate) use datatype::Scalar;
pub(crate) use layout::Layout;
