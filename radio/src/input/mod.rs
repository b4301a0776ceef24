//! Sample files: their metadata and their bytes.

mod datatype;
mod feed;
mod layout;
mod metadata;
mod npy;
mod recording;
mod sigmf;
mod source;
#[cfg(test)]
mod tests;

pub use datatype::Datatype;
pub(crate) use datatype::Scalar;
pub(crate) use feed::Feed;
pub(crate) use layout::Layout;
pub use metadata::{Metadata, parse_hertz};
pub use npy::read_npy_header;
pub use recording::Recording;
