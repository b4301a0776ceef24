//! Records as JSON Lines, CSV, a table or Parquet.

mod csv;
mod parquet;
mod sink;
mod table;

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value};

use self::parquet::Parquet;
use self::sink::Sink;
pub use self::sink::refuse_to_overwrite;
use self::table::Table;
use crate::diagnostics::Usage;
use crate::input::{has_ending, is_stdio};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Aligned columns, for people
    Table,
    /// One JSON object on each line
    Jsonl,
    /// With a header; an object or list is JSON in its cell
    Csv,
    /// The columns of CSV with their types; needs -o
    Parquet,
}

/// Where records go. Dropping it writes what is pending; [`Output::finish`] also reports a failure.
pub struct Output {
    target: Target,
    /// Empty until they are given, or the first record shows them.
    columns: Vec<String>,
    line: Vec<u8>,
}

enum Target {
    Table(Sink, Table),
    Jsonl(Sink),
    Csv { sink: Sink, has_header: bool },
    Parquet(Box<Parquet>),
}

impl Output {
    pub fn open(path: Option<&Path>, format: Option<Format>, inputs: &[&Path]) -> Result<Self> {
        let path = path.filter(|path| !is_stdio(path));
        let format = format.unwrap_or(match path {
            Some(path) if has_ending(path, &["csv"]) => Format::Csv,
            Some(path) if has_ending(path, &["parquet"]) => Format::Parquet,
            None if io::stdout().is_terminal() => Format::Table,
            _ => Format::Jsonl,
        });
        let target = match format {
            Format::Table => Target::Table(Sink::open(path, inputs)?, Table::default()),
            Format::Jsonl => Target::Jsonl(Sink::open(path, inputs)?),
            Format::Csv => Target::Csv { sink: Sink::open(path, inputs)?, has_header: false },
            Format::Parquet => {
                let path = path.ok_or_else(|| Usage("--format parquet needs a file: add -o FILE".into()))?;
                Target::Parquet(Parquet::create(path, inputs)?.into())
            }
        };
        Ok(Self { target, columns: Vec::new(), line: Vec::new() })
    }

    /// Names every key that a record may have, in order. Without this, the first record decides.
    pub fn columns(self, keys: &[&str]) -> Self {
        if self.format() == Format::Table && !self.columns.is_empty() {
            self
        } else {
            self.with_columns(keys)
        }
    }

    /// Names the keys that are worth a column on a terminal.
    pub fn table_columns(self, keys: &[&str]) -> Self {
        if self.format() == Format::Table { self.with_columns(keys) } else { self }
    }

    fn with_columns(mut self, keys: &[&str]) -> Self {
        self.columns = keys.iter().map(|&key| key.to_owned()).collect();
        self
    }

    pub fn format(&self) -> Format {
        match self.target {
            Target::Table(..) => Format::Table,
            Target::Jsonl(_) => Format::Jsonl,
            Target::Csv { .. } => Format::Csv,
            Target::Parquet(_) => Format::Parquet,
        }
    }

    /// Writes a record, which must serialise as an object.
    pub fn write(&mut self, record: &impl Serialize) -> Result<()> {
        let Self { target, columns, line } = self;
        line.clear();
        serde_json::to_writer(&mut *line, record)?;
        line.push(b'\n');
        match target {
            Target::Jsonl(sink) => sink.write(line),
            Target::Table(sink, table) => {
                let cells = cells(line, columns)?;
                sink.write(table.push(columns, cells).as_bytes())
            }
            Target::Csv { sink, has_header } => {
                let row = csv::row(cells(line, columns)?)?;
                write_csv_header(sink, has_header, columns)?;
                sink.write(&row)
            }
            Target::Parquet(parquet) => {
                let cells = cells(line, columns)?;
                parquet.push(columns, cells)
            }
        }
    }

    /// Hands on what has been written so far.
    pub fn flush(&mut self) -> Result<()> {
        match &mut self.target {
            Target::Table(sink, table) => {
                sink.write(table.take(&self.columns).as_bytes()).and_then(|()| sink.flush())
            }
            Target::Jsonl(sink) | Target::Csv { sink, .. } => sink.flush(),
            Target::Parquet(_) => Ok(()),
        }
    }

    pub fn finish(mut self) -> Result<()> {
        match &mut self.target {
            Target::Csv { sink, has_header } if !self.columns.is_empty() => {
                write_csv_header(sink, has_header, &self.columns)?
            }
            Target::Parquet(parquet) => parquet.close(&self.columns, true)?,
            _ => {}
        }
        self.flush()
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // An earlier error is already on its way.
        let _ = match &mut self.target {
            Target::Parquet(parquet) => parquet.close(&self.columns, false),
            _ => self.flush(),
        };
    }
}

/// A record's value for each column. It comes by way of the text, so that an `f32` keeps its short form.
fn cells(json: &[u8], columns: &mut Vec<String>) -> Result<std::vec::IntoIter<Value>> {
    let mut record: Map<String, Value> = serde_json::from_slice(json)?;
    if columns.is_empty() {
        *columns = record.keys().cloned().collect();
    }
    Ok(columns
        .iter()
        .map(|key| record.get_mut(key).map_or(Value::Null, Value::take))
        .collect::<Vec<_>>()
        .into_iter())
}

fn write_csv_header(sink: &Sink, has_header: &mut bool, columns: &[String]) -> Result<()> {
    if std::mem::replace(has_header, true) {
        return Ok(());
    }
    sink.write(&csv::row(columns.iter().map(|key| Value::from(&**key)))?)
}
