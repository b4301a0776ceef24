//! A file or standard output that receives whole lines.

use std::fs::File;
use std::io::{self, IsTerminal, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result};

use crate::diagnostics::printable;

const BUFFER_BYTES: usize = 1 << 16;

pub struct Sink {
    /// `None` for standard output.
    file: Option<File>,
    name: String,
    is_terminal: bool,
    pending: Vec<u8>,
    written: u64,
}

impl Sink {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let create =
            |path: &Path| File::create(path).with_context(|| format!("cannot create {}", path.display()));
        let file = path.map(create).transpose()?;
        Ok(Self {
            name: path.map_or("standard output".to_owned(), |path| path.display().to_string()),
            is_terminal: file.as_ref().map_or(io::stdout().is_terminal(), File::is_terminal),
            file,
            pending: Vec::new(),
            written: 0,
        })
    }

    pub fn write(&mut self, lines: &[u8]) -> Result<()> {
        if self.is_terminal {
            for line in String::from_utf8_lossy(lines).split_terminator('\n') {
                writeln!(self.pending, "{}", printable(line))?;
            }
        } else {
            self.pending.extend_from_slice(lines);
        }
        if self.pending.len() < BUFFER_BYTES { Ok(()) } else { self.flush() }
    }

    pub fn flush(&mut self) -> Result<()> {
        let outcome = match &mut self.file {
            Some(file) => file.write_all(&self.pending),
            None => io::stdout().write_all(&self.pending),
        };
        match outcome {
            Ok(()) => self.written += self.pending.len() as u64,
            // The first error is the one to report.
            Err(_) => drop(self.drop_cut_line()),
        }
        self.pending.clear();
        outcome.with_context(|| format!("cannot write to {}", self.name))
    }

    /// A full disk takes a part of a line, which would make the whole file unreadable for many programs.
    fn drop_cut_line(&mut self) -> io::Result<()> {
        let Some(file) = &mut self.file else { return Ok(()) };
        let taken = file.stream_position()?.saturating_sub(self.written).min(self.pending.len() as u64);
        self.written +=
            memchr::memrchr(b'\n', &self.pending[..taken as usize]).map_or(0, |end| end as u64 + 1);
        file.set_len(self.written)
    }
}
