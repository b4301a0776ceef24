//! JSON Lines.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use memchr::memchr_iter;

use super::{Object, name_of, numbers};
use crate::pieces::{self, Queue};

const MAX_LINE_BYTES: usize = 64 << 20;
/// A piece is worth a batch, and stays in a core's cache. It is no whole number of pages, or every read
/// would land just past its source within a page, where some processors copy slowly.
const PIECE_BYTES: usize = 1_000_000;
const PIECE_LINES: usize = 1024;

/// A file in pieces. A piece ends early where a pipe has no more to give. The file ends after an error.
pub struct JsonLines {
    reader: Option<BufReader<Box<dyn Read + Send>>>,
    name: Arc<str>,
    lines_read: usize,
}

/// Whole lines that follow each other.
pub struct Lines {
    name: Arc<str>,
    /// Counted from 1.
    pub first: usize,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    name: &'a str,
    number: usize,
    bytes: &'a [u8],
}

impl JsonLines {
    pub fn open(path: &Path) -> Result<Self> {
        let name = name_of(path);
        let text = pdcch_radio::as_utf8(super::open(path)?).with_context(|| format!("cannot read {name}"))?;
        Ok(Self::new(text, &name))
    }

    pub fn new(utf8: Box<dyn Read + Send>, name: &str) -> Self {
        Self { reader: Some(BufReader::with_capacity(PIECE_BYTES, utf8)), name: name.into(), lines_read: 0 }
    }

    /// Runs `work` on the pieces in parallel, and `consume` on its results in their order.
    pub fn process<T: Send>(
        mut self,
        work: impl Fn(&Lines) -> T + Sync,
        consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let read = move |queue: &Queue<Lines>| {
            let mut is_empty = true;
            self.try_for_each(|lines| {
                let lines = lines?;
                is_empty &= lines.iter().next().is_none();
                queue.push(lines)
            })?;
            if is_empty {
                log::warn!("{} is empty", self.name);
            }
            Ok(())
        };
        pieces::process(read, |lines| work(&lines), consume)
    }

    /// Runs `visit` on one line after the other.
    pub fn for_each_line(mut self, mut visit: impl FnMut(Line<'_>) -> Result<()>) -> Result<()> {
        self.try_for_each(|lines| lines?.iter().try_for_each(&mut visit))
    }

    fn read_piece(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let Some(reader) = &mut self.reader else { return Ok(bytes) };
        loop {
            let arrived = reader.fill_buf()?;
            let first_line = bytes.len() + memchr::memchr(b'\n', arrived).unwrap_or(arrived.len());
            ensure!(
                first_line <= MAX_LINE_BYTES,
                "the line is longer than the limit of {} MiB",
                MAX_LINE_BYTES >> 20
            );
            let last_line = memchr_iter(b'\n', arrived).take(PIECE_LINES).enumerate().last();
            let len = last_line.map_or(arrived.len(), |(_, end)| end + 1);
            bytes.try_reserve(len).context("the line does not fit into memory")?;
            bytes.extend_from_slice(&arrived[..len]);
            reader.consume(len);
            if last_line.is_some() || len == 0 {
                self.lines_read += last_line.map_or(0, |(index, _)| index + 1);
                return Ok(bytes);
            }
        }
    }
}

impl Iterator for JsonLines {
    type Item = Result<Lines>;

    fn next(&mut self) -> Option<Result<Lines>> {
        let first = self.lines_read + 1;
        let piece = self.read_piece().with_context(|| place(&self.name, first));
        if !piece.as_ref().is_ok_and(|bytes| bytes.ends_with(b"\n")) {
            self.reader = None;
        }
        let lines = |bytes: Vec<u8>| {
            (!bytes.is_empty()).then(|| Lines { name: Arc::clone(&self.name), first, bytes })
        };
        piece.map(lines).transpose()
    }
}

impl Lines {
    /// The lines that are not blank.
    pub fn iter(&self) -> impl Iterator<Item = Line<'_>> {
        let mut start = 0;
        let ends = memchr_iter(b'\n', &self.bytes).chain([self.bytes.len()]);
        (self.first..).zip(ends).filter_map(move |(number, end)| {
            let bytes = &self.bytes[std::mem::replace(&mut start, end + 1)..end];
            // Files that were joined keep their byte-order marks.
            let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes).trim_ascii_end();
            (!bytes.is_empty()).then_some(Line { name: &self.name, number, bytes })
        })
    }

    /// What the lines before the first bad one give, and that one's error.
    pub fn read_all<T>(&self, read: impl Fn(&Object<'_>) -> Result<T>) -> (Vec<T>, Result<()>) {
        let mut good = Vec::new();
        let outcome = self.iter().try_for_each(|line| line.read(&read).map(|value| good.push(value)));
        (good, outcome)
    }
}

impl<'a> Line<'a> {
    /// Runs `read` on the line's object. An error gets the file and the line.
    pub fn read<T>(self, read: impl FnOnce(&Object<'a>) -> Result<T>) -> Result<T> {
        self.text().and_then(|text| read(&Object::parse(text, self.number)?)).with_context(|| self.place())
    }

    /// Like [`Self::read`], with the numbers of the list `llr`.
    pub fn read_with_soft_bits<T>(
        self,
        scratch: &mut Vec<f32>,
        read: impl FnOnce(&Object<'_>, &[f32]) -> Result<T>,
    ) -> Result<T> {
        // Soft bits are most of a file, so they are read once and cut out before the JSON parser sees them.
        if let Some((rest, cut)) = self.cut_soft_bits(scratch)
            && let Ok(object) = Object::parse(&rest, self.number)
            && object.raw("llr").is_some_and(|list| list.as_ptr() == rest[cut..].as_ptr())
        {
            return read(&object, scratch).with_context(|| self.place());
        }
        self.read(|object| object.floats("llr", scratch).and_then(|()| read(object, scratch)))
    }

    /// The line with an empty list for the first `llr` in its text, and where that list starts.
    fn cut_soft_bits(self, soft_bits: &mut Vec<f32>) -> Option<(String, usize)> {
        const KEY: &[u8] = b"\"llr\"";
        let after_key =
            &self.bytes[self.bytes.windows(KEY.len()).position(|word| word == KEY)? + KEY.len()..];
        let list = after_key.trim_ascii_start().strip_prefix(b":")?.trim_ascii_start();
        let start = self.bytes.len() - list.len();
        let tail = numbers::read_list(list, soft_bits).ok()?;
        Some((String::from_utf8([&self.bytes[..start], b"[]", tail].concat()).ok()?, start))
    }

    fn text(self) -> Result<&'a str> {
        str::from_utf8(self.bytes).ok().context("this is not UTF-8 or UTF-16 text: save it as UTF-8")
    }

    pub fn place(self) -> String {
        place(self.name, self.number)
    }
}

fn place(name: &str, number: usize) -> String {
    format!("{name}, line {number}")
}
