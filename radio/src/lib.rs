//! From IQ recordings of 5G NR, LTE and NB-IoT cells to DCIs.
//!
//! Open a [`Recording`] and give it to a [`Receiver`]. That finds the cells and decodes their control
//! channels; if there is nothing to decode, the [`Summary`] says why.
//!
//! ```
//! use pdcch_radio::{Complex32, Metadata, NoticeKind, Receiver, Recording};
//!
//! // For a file: `Recording::open("cell.sigmf-meta", &Metadata::new())`.
//! let tone: Vec<_> = (0..40_000).map(|n| Complex32::cis(n as f32 / 8.0)).collect();
//! let recording = Recording::from_samples(tone, &Metadata::new().sample_rate(1.92e6))?;
//!
//! let (records, summary) = Receiver::new().decode_all(recording)?;
//! for record in &records {
//!     println!("{:.4} s: format {} for RNTI {:#06x}", record.time, record.format, record.rnti);
//! }
//! assert!(records.is_empty() && summary.cells.is_empty());
//! assert!(matches!(summary.notices[0].kind, NoticeKind::Failed(_)));
//! # Ok::<(), pdcch_radio::Error>(())
//! ```

// Hidden items serve the project's other crates, and may change with any release.
mod cell;
mod config;
mod dsp;
mod error;
mod input;
#[doc(hidden)]
pub mod lte;
mod nbiot;
mod notice;
#[doc(hidden)]
pub mod nr;
mod receiver;
mod record;
mod recurrence;
mod run;
mod settings;
mod text;
mod window;

pub use cell::{Cell, Rat};
pub use config::Config;
pub use error::Error;
pub use input::{Datatype, Metadata, Recording};
pub use notice::{Notice, NoticeKind, Stage};
pub use num_complex::Complex32;
pub use pdcch_crc::Payload;
pub use pdcch_dci::{Meaning, RntiType};
pub use record::{Explanation, Fields, Record};
pub use run::{Event, Receiver, Summary};
#[doc(hidden)]
pub use {
    dsp::{Fft, phasor, rotate},
    input::{parse_hertz, read_npy_header},
    settings::parse_settings,
    text::{MAX_SETTINGS_BYTES, as_utf8, read_text},
};
