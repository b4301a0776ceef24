//! Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{is_stdio, name_of};

/// The longest line, and the longest file that is read whole.
pub const MAX_TEXT_BYTES: u64 = 64 << 20;

/// The file's text as UTF-8.
pub fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    let source: Box<dyn Read + Send> = match is_stdio(path) {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path).with_context(|| format!("cannot open {}", path.display()))?),
    };
    let mut source = BufReader::new(source);
    let encoding = match source.fill_buf().with_context(|| format!("cannot read {}", name_of(path)))? {
        [1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    };
    Ok(Box::new(
        DecodeReaderBytesBuilder::new().encoding(encoding).utf8_passthru(true).strip_bom(true).build(source),
    ))
}

pub fn read_to_string(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    open(path)?
        .take(MAX_TEXT_BYTES + 1)
        .read_to_end(&mut bytes)
        .with_context(|| format!("cannot read {}", name_of(path)))?;
    ensure!(
        bytes.len() as u64 <= MAX_TEXT_BYTES,
        "{} is larger than {} MiB",
        name_of(path),
        MAX_TEXT_BYTES >> 20
    );
    String::from_utf8(bytes).ok().with_context(|| format!("{} is not UTF-8 or UTF-16 text", name_of(path)))
}
