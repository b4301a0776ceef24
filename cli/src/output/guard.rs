//! No output may replace an input, or another output.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use same_file::Handle;

use crate::diagnostics::Usage;
use crate::input::{is_stdio, name_of};

/// Fails if `output` is one of `inputs`, under whatever name. `-` is a standard stream.
pub fn refuse_to_overwrite(output: &Path, inputs: &[&Path]) -> Result<()> {
    let Some(target) = regular_file(output, Handle::stdout) else { return Ok(()) };
    if let Some(input) =
        inputs.iter().find(|input| regular_file(input, Handle::stdin).as_ref() == Some(&target))
    {
        bail!(Usage(format!("{} is an input: choose another file for the output", name_of(input))));
    }
    Ok(())
}

fn regular_file(path: &Path, stream: fn() -> std::io::Result<Handle>) -> Option<Handle> {
    if is_stdio(path) {
        return stream()
            .ok()
            .filter(|stream| stream.as_file().metadata().is_ok_and(|status| status.is_file()));
    }
    // Opening a named pipe to look at it would block.
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// A report or a plot, which is written after the records.
pub struct Attachment(PathBuf);

impl Attachment {
    /// Fails now, rather than after a long run, if the file cannot or must not be written.
    pub fn reserve(path: &Path, inputs: &[&Path], output: Option<&Path>) -> Result<Self> {
        if is_stdio(path) {
            bail!(Usage("a report or plot needs a file: standard output is for the records".into()));
        }
        refuse_to_overwrite(path, inputs)?;
        let is_new = path.symlink_metadata().is_err();
        if is_new || path.is_file() || path.is_dir() {
            let probe = File::options().append(true).create(true).open(path);
            probe.with_context(|| format!("cannot create {}", path.display()))?;
        }
        let clash = refuse_to_overwrite(output.unwrap_or("-".as_ref()), &[path]);
        if is_new {
            fs::remove_file(path)?;
        }
        clash.map_err(|_| Usage(format!("the records go to {}: choose another file", path.display())))?;
        Ok(Self(path.to_owned()))
    }

    pub fn write(&self, text: &str) -> Result<()> {
        fs::write(&self.0, text).with_context(|| format!("cannot write to {}", self.0.display()))
    }
}
