//! JSON Lines.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};

use super::text::{self, MAX_TEXT_BYTES};
use super::{Object, name_of};

const CHUNK_LINES: usize = 4096;
const CHUNK_BYTES: usize = 16 << 20;

/// The lines of a file that are not blank. It ends after an error.
pub struct JsonLines {
    reader: Option<BufReader<Box<dyn Read + Send>>>,
    name: Arc<str>,
    number: usize,
}

pub struct Line {
    name: Arc<str>,
    /// From 1.
    pub number: usize,
    text: String,
}

impl JsonLines {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self::new(text::open(path)?, &name_of(path)))
    }

    pub fn new(utf8: Box<dyn Read + Send>, name: &str) -> Self {
        Self { reader: Some(BufReader::with_capacity(1 << 20, utf8)), name: name.into(), number: 0 }
    }

    /// The lines in chunks that are worth a batch. A chunk ends early where a pipe has no more to give,
    /// so that a program which waits for its answer gets it.
    pub fn chunks(mut self) -> impl Iterator<Item = Vec<Result<Line>>> + Send {
        std::iter::from_fn(move || {
            let (mut chunk, mut bytes) = (Vec::new(), 0);
            while let Some(line) = self.next() {
                bytes += line.as_ref().map_or(0, |line| line.text.len());
                chunk.push(line);
                let drained = self
                    .reader
                    .as_ref()
                    .is_none_or(|reader| !reader.buffer().trim_ascii_start().contains(&b'\n'));
                if drained || chunk.len() == CHUNK_LINES || bytes >= CHUNK_BYTES {
                    break;
                }
            }
            (!chunk.is_empty()).then_some(chunk)
        })
    }

    fn read_line(&mut self) -> Result<Option<String>> {
        let Some(reader) = &mut self.reader else { return Ok(None) };
        loop {
            let mut bytes = Vec::new();
            self.number += 1;
            if reader.take(MAX_TEXT_BYTES + 1).read_until(b'\n', &mut bytes)? == 0 {
                return Ok(None);
            }
            ensure!(
                bytes.len() as u64 <= MAX_TEXT_BYTES,
                "the line is longer than {} MiB",
                MAX_TEXT_BYTES >> 20
            );
            let mut text =
                String::from_utf8(bytes).map_err(|_| anyhow!("this is not UTF-8 or UTF-16 text"))?;
            // Files that were joined keep their byte-order marks.
            if text.starts_with('\u{FEFF}') {
                text.remove(0);
            }
            if !text.trim().is_empty() {
                return Ok(Some(text));
            }
        }
    }
}

impl Iterator for JsonLines {
    type Item = Result<Line>;

    fn next(&mut self) -> Option<Result<Line>> {
        let text = self.read_line().transpose();
        if !matches!(text, Some(Ok(_))) {
            self.reader = None;
        }
        let line = text?.map(|text| Line { name: Arc::clone(&self.name), number: self.number, text });
        Some(line.with_context(|| place(&self.name, self.number)))
    }
}

impl Line {
    /// Runs `read` on the line's object. An error gets the file and the line.
    pub fn read<'a, T>(&'a self, read: impl FnOnce(&Object<'a>) -> Result<T>) -> Result<T> {
        Object::parse(&self.text, self.number).and_then(|object| read(&object)).with_context(|| self.place())
    }

    pub fn place(&self) -> String {
        place(&self.name, self.number)
    }
}

fn place(name: &str, number: usize) -> String {
    format!("{name}, line {number}")
}
