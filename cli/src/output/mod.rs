//! Records as JSON Lines, CSV or a table.

mod csv;
mod sink;
mod table;

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value};

use self::sink::Sink;
pub use self::sink::refuse_to_overwrite;
use self::table::Table;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Aligned columns, for people
    Table,
    /// One JSON object on each line
    Jsonl,
    /// With a header; an object or list is JSON in its cell
    Csv,
}

/// Where records go. Dropping it writes what is pending; [`Output::finish`] also reports a failure.
pub struct Output {
    sink: Sink,
    format: Format,
    /// Empty until they are given, or the first record shows them.
    columns: Vec<String>,
    header_written: bool,
    table: Table,
    line: Vec<u8>,
}

impl Output {
    pub fn open(path: Option<&Path>, format: Option<Format>, inputs: &[&Path]) -> Result<Self> {
        let path = path.filter(|path| !crate::input::is_stdio(path));
        let format = format.unwrap_or(match path {
            Some(path) if crate::input::has_ending(path, &["csv"]) => Format::Csv,
            None if io::stdout().is_terminal() => Format::Table,
            _ => Format::Jsonl,
        });
        let sink = Sink::open(path, inputs)?;
        Ok(Self {
            sink,
            format,
            columns: Vec::new(),
            header_written: false,
            table: Table::default(),
            line: Vec::new(),
        })
    }

    /// Names every key that a record may have, in order. Without this, the first record decides.
    pub fn columns(self, keys: &[&str]) -> Self {
        if self.format == Format::Table && !self.columns.is_empty() { self } else { self.with_columns(keys) }
    }

    /// Names the keys that are worth a column on a terminal.
    pub fn table_columns(self, keys: &[&str]) -> Self {
        if self.format == Format::Table { self.with_columns(keys) } else { self }
    }

    fn with_columns(mut self, keys: &[&str]) -> Self {
        self.columns = keys.iter().map(|&key| key.to_owned()).collect();
        self
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Writes a record, which must serialise as an object.
    pub fn write(&mut self, record: &impl Serialize) -> Result<()> {
        self.line.clear();
        serde_json::to_writer(&mut self.line, record)?;
        if self.format == Format::Jsonl {
            self.line.push(b'\n');
            return self.sink.write(&self.line);
        }
        // By way of the text, so that an `f32` keeps its short form.
        let mut record: Map<String, Value> = serde_json::from_slice(&self.line)?;
        if self.columns.is_empty() {
            self.columns = record.keys().cloned().collect();
        }
        let cells = self.columns.iter().map(|key| record.get_mut(key).map_or(Value::Null, Value::take));
        if self.format == Format::Table {
            let text = self.table.push(&self.columns, cells);
            return self.sink.write(text.as_bytes());
        }
        let row = csv::row(cells)?;
        self.write_csv_header()?;
        self.sink.write(&row)
    }

    /// Hands on what has been written so far.
    pub fn flush(&mut self) -> Result<()> {
        self.sink.write(self.table.take(&self.columns).as_bytes())?;
        self.sink.flush()
    }

    pub fn finish(mut self) -> Result<()> {
        if self.format == Format::Csv && !self.columns.is_empty() {
            self.write_csv_header()?;
        }
        self.flush()
    }

    fn write_csv_header(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.header_written, true) {
            return Ok(());
        }
        self.sink.write(&csv::row(self.columns.iter().map(|key| Value::from(&**key)))?)
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // An earlier error is already on its way.
        let _ = self.flush();
    }
}
