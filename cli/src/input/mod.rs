//! Reading users' files.

mod lines;
mod npz;
mod numbers;
mod object;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result};
pub use lines::{JsonLines, Lines};
pub use npz::{Array, Element, Npz};
pub use object::{Id, Object, Rnti};
use pdcch_radio::{MAX_SETTINGS_BYTES, read_text};

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_stdio(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|ending| endings.iter().any(|wanted| ending.eq_ignore_ascii_case(wanted)))
}

/// What messages call the input at `path`.
pub fn name_of(path: &Path) -> String {
    if is_stdio(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// The text of a configuration or scenario.
pub fn read_settings(path: &Path) -> Result<String> {
    read_text(open(path)?, MAX_SETTINGS_BYTES).with_context(|| format!("cannot read {}", name_of(path)))
}

fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    Ok(if is_stdio(path) { Box::new(io::stdin()) } else { Box::new(open_file(path)?) })
}

fn open_file(path: &Path) -> Result<File> {
    File::open(path).with_context(|| format!("cannot read {}", path.display()))
}
