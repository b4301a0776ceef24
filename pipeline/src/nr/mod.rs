//! Where NR PDCCH candidates lie.
//!
//! ```
//! use pdcch::nr::{Coreset, SearchSpace};
//!
//! let coreset = Coreset::contiguous(48, 2)?.interleaved(6, 2, 500)?;
//! for first_cce in SearchSpace::ue_specific(1, 0x4601, 7).first_cces(coreset.cces(), 4, 2) {
//!     assert_eq!(coreset.resource_blocks(first_cce, 4)?.count(), 12);
//! }
//! # Ok::<(), pdcch::Error>(())
//! ```

mod coreset;
mod search_space;

pub use coreset::Coreset;
pub use search_space::SearchSpace;
