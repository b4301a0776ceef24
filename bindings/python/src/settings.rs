//! Configuration and scenario files.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use pdcch_radio::{MAX_SETTINGS_BYTES, read_text};
use pyo3::prelude::*;

/// The text of a file, in the encodings and within the limit of the command.
#[pyfunction]
pub fn read_settings(path: PathBuf) -> io::Result<String> {
    let text = File::open(&path).and_then(|file| read_text(file, MAX_SETTINGS_BYTES));
    text.map_err(|cause| io::Error::new(cause.kind(), format!("cannot read {}: {cause}", path.display())))
}
