//! DCI and SCI layouts of 5G NR and LTE: sizes, split, pack and meaning.
//!
//! A [`Layout`] is one [`Format`] in one [`Config`]. It splits payloads into fields, packs fields into
//! payloads, and tells the reason for every width and every padding bit. [`Columns`] splits whole batches.
//!
//! ```
//! use pdcch_dci::{Format, Layout, RntiType, SearchSpace, nr::NrConfig};
//!
//! let mut cell = NrConfig::default();
//! cell.coreset0_size_rb = Some(48);
//! let layout = Layout::new(Format::Nr1_0, RntiType::Si, SearchSpace::Common, &cell.into())?;
//! assert_eq!(layout.size(), 39);
//!
//! let payload = "001010100000000000101000000000000000000".parse()?;
//! let dci = layout.split(&payload)?;
//! assert_eq!(dci.get("frequency_domain_resource_assignment"), Some(336));
//! assert_eq!(dci.get("modulation_and_coding_scheme"), Some(5));
//!
//! let values = dci.fields().map(|(field, value)| (field.name(), value));
//! assert_eq!(layout.pack(values)?, payload);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Hidden items serve the project's other crates, and may change with any release.
mod addressing;
mod config;
#[doc(hidden)]
pub mod coreset_zero;
mod engine;
mod error;
mod families;
mod format;
mod keys;
#[doc(hidden)]
pub mod lenient;
pub mod lte;
mod math;
mod meaning;
mod names;
pub mod nr;
pub mod rrc;
pub mod sidelink;
mod spelling;
pub mod uci;

pub use addressing::{RntiType, SearchSpace};
pub use config::Config;
pub use engine::{Columns, Dci, Field, FieldKind, Layout, Variant};
pub use error::{Error, Result};
pub use format::{Family, Format};
pub use keys::Overrides;
pub use meaning::Meaning;
pub use pdcch_crc::Payload;
