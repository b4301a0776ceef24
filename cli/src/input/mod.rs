//! Reading users' files.

mod lines;
mod npz;
mod object;
mod text;

use std::path::Path;

pub use lines::{JsonLines, Line};
pub use npz::{Array, Npz};
pub use object::{Id, Object, Rnti};
pub use text::read_to_string;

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
