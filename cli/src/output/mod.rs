//! Records as JSON Lines, CSV, a table or Parquet.

mod csv;
mod guard;
mod parquet;
mod records;
mod sink;
mod table;

use std::io::{self, IsTerminal};
use std::mem;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value};

pub use self::guard::{Attachment, refuse_to_overwrite};
use self::parquet::Parquet;
pub use self::records::Records;
use self::sink::Sink;
use self::table::Table;
use crate::diagnostics::Usage;
use crate::input::{Object, has_ending, is_stdio};
use crate::interrupt;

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

/// Where records go. Dropping it and Ctrl-C write what is pending; [`Output::finish`] also reports a failure.
pub struct Output {
    format: Format,
    writer: Arc<Mutex<Writer>>,
}

struct Writer {
    /// `None` once it is closed.
    target: Option<Target>,
    /// Empty until they are given, or the first record shows them.
    columns: Arc<[String]>,
}

enum Target {
    Table(Sink, Table),
    Jsonl(Sink),
    Csv { sink: Sink, has_header: bool },
    Parquet(Box<Parquet>),
}

impl Output {
    pub fn open(path: Option<&Path>, format: Option<Format>, inputs: &[&Path]) -> Result<Self> {
        refuse_to_overwrite(path.unwrap_or("-".as_ref()), inputs)?;
        let path = path.filter(|path| !is_stdio(path));
        let format = format.unwrap_or(match path {
            Some(path) if has_ending(path, &["csv"]) => Format::Csv,
            Some(path) if has_ending(path, &["parquet"]) => Format::Parquet,
            None if io::stdout().is_terminal() => Format::Table,
            _ => Format::Jsonl,
        });
        let target = match format {
            Format::Table => Target::Table(Sink::open(path)?, Table::default()),
            Format::Jsonl => Target::Jsonl(Sink::open(path)?),
            Format::Csv => Target::Csv { sink: Sink::open(path)?, has_header: false },
            Format::Parquet => {
                let path = path.ok_or_else(|| Usage("--format parquet needs a file: add -o FILE".into()))?;
                Target::Parquet(Parquet::create(path, inputs)?.into())
            }
        };
        let writer = Arc::new(Mutex::new(Writer { target: Some(target), columns: Arc::default() }));
        let on_interrupt = Arc::clone(&writer);
        interrupt::save_first(move || drop(lock(&on_interrupt).close(false)));
        Ok(Self { format, writer })
    }

    /// Names every key that a record may have, in order. Without this, the first record decides.
    pub fn columns(self, keys: &[&str]) -> Self {
        lock(&self.writer).columns = keys.iter().map(|&key| key.to_owned()).collect();
        self
    }

    /// Narrows the columns down to those that are worth a place on a terminal.
    pub fn table_columns(self, keys: &[&str]) -> Self {
        self.set_table_columns(keys);
        self
    }

    /// Like [`Self::table_columns`], at any time before the first record.
    pub fn set_table_columns(&self, keys: &[&str]) {
        if self.format == Format::Table {
            lock(&self.writer).columns = keys.iter().map(|&key| key.to_owned()).collect();
        }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// No records yet. CSV must have its columns by now.
    pub fn records(&self) -> Records {
        Records { format: self.format, columns: Arc::clone(&lock(&self.writer).columns), text: Vec::new() }
    }

    pub fn append(&mut self, records: &Records) -> Result<()> {
        lock(&self.writer).append(&records.text)
    }

    /// Writes a record, which must serialise as an object.
    pub fn write(&mut self, record: &impl Serialize) -> Result<()> {
        if lock(&self.writer).columns.is_empty() {
            let keys: Map<String, Value> = serde_json::from_value(serde_json::to_value(record)?)?;
            lock(&self.writer).columns = keys.keys().cloned().collect();
        }
        let mut records = self.records();
        records.push(record)?;
        self.append(&records)
    }

    /// Hands on what has been written so far.
    pub fn flush(&mut self) -> Result<()> {
        lock(&self.writer).flush()
    }

    pub fn finish(self) -> Result<()> {
        lock(&self.writer).close(!interrupt::happened())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // An earlier error is already on its way.
        let _ = lock(&self.writer).close(false);
    }
}

fn lock(writer: &Mutex<Writer>) -> MutexGuard<'_, Writer> {
    writer.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Writer {
    fn append(&mut self, text: &[u8]) -> Result<()> {
        let columns = &*self.columns;
        match &mut self.target {
            None => Ok(()),
            Some(Target::Jsonl(sink)) => sink.write(text),
            Some(Target::Csv { sink, has_header }) => {
                if !columns.is_empty() && !mem::replace(has_header, true) {
                    sink.write((columns.join(",") + "\n").as_bytes())?;
                }
                sink.write(text)
            }
            Some(Target::Table(sink, table)) => {
                for_each_record(text, |record| sink.write(table.push(columns, record)?.as_bytes()))
            }
            Some(Target::Parquet(parquet)) => for_each_record(text, |record| parquet.push(columns, record)),
        }
    }

    fn flush(&mut self) -> Result<()> {
        match &mut self.target {
            Some(Target::Table(sink, table)) => {
                sink.write(table.take(&self.columns).as_bytes()).and_then(|()| sink.flush())
            }
            Some(Target::Jsonl(sink) | Target::Csv { sink, .. }) => sink.flush(),
            Some(Target::Parquet(_)) | None => Ok(()),
        }
    }

    fn close(&mut self, is_whole: bool) -> Result<()> {
        // A result without records still has its header.
        let outcome = if is_whole { self.append(b"") } else { Ok(()) }.and_then(|()| self.flush());
        match self.target.take() {
            Some(Target::Parquet(parquet)) => parquet.close(&self.columns, is_whole),
            _ => outcome,
        }
    }
}

fn for_each_record(json_lines: &[u8], mut visit: impl FnMut(&Object<'_>) -> Result<()>) -> Result<()> {
    str::from_utf8(json_lines)?.lines().try_for_each(|line| visit(&Object::parse(line, 0)?))
}
