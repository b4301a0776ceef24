//! Parquet. The file has its name only once it is whole.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{BoolType, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use serde_json::Value;

use super::refuse_to_overwrite;
use crate::input::Object;

const ROWS_PER_GROUP: usize = 1 << 15;
const BYTES_PER_GROUP: usize = 64 << 20;
/// These have one type in every file, also where they are never filled, so that files can be joined.
#[rustfmt::skip]
const INTEGER_KEYS: [&str; 16] = [
    "pci", "sfn", "slot", "subframe", "rnti", "coreset", "symbol", "aggregation_level", "cce", "repetitions",
    "payload_bits", "padding_bits", "list", "events", "trials", "adapter",
];
#[rustfmt::skip]
const FLOAT_KEYS: [&str; 11] = [
    "time", "snr_db", "confidence", "frequency_hz", "offset_hz", "cfo_hz", "clock_ppm", "low", "high",
    "achieved_snr_db", "margin_db",
];

pub struct Parquet {
    path: PathBuf,
    partial: PathBuf,
    file: File,
    /// It starts once the first rows have shown the types.
    writer: Option<(SerializedFileWriter<File>, Vec<Physical>)>,
    /// By column.
    pending: Vec<Vec<Value>>,
    pending_bytes: usize,
}

impl Parquet {
    pub fn create(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let partial = path.with_added_extension("partial");
        refuse_to_overwrite(&partial, inputs)?;
        ensure!(!path.exists() || path.is_file(), "Parquet goes to a file, and {} is none", path.display());
        let file = File::create(&partial).with_context(|| format!("cannot create {}", partial.display()))?;
        // An earlier run's file would pass for this one's.
        if path.exists() {
            fs::remove_file(path).with_context(|| format!("cannot replace {}", path.display()))?;
        }
        Ok(Self { path: path.to_owned(), partial, file, writer: None, pending: Vec::new(), pending_bytes: 0 })
    }

    pub fn push(&mut self, columns: &[String], record: &Object<'_>) -> Result<()> {
        let cell = |key: &String| {
            let json = record.raw(key).unwrap_or("null");
            self.pending_bytes += json.len();
            if json.starts_with(['{', '[']) { Ok(json.into()) } else { serde_json::from_str(json) }
        };
        let cells: Vec<Value> = columns.iter().map(cell).collect::<Result<_, _>>()?;
        let types = self.writer.iter().flat_map(|(_, types)| types);
        for ((key, cell), &physical) in columns.iter().zip(&cells).zip(types) {
            ensure!(
                fits(cell, physical),
                "Parquet column `{key}`: {cell} has another type than the values before it"
            );
        }
        self.pending.resize(columns.len(), Vec::new());
        self.pending.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
        if self.pending_bytes >= BYTES_PER_GROUP
            || self.pending.first().is_some_and(|column| column.len() == ROWS_PER_GROUP)
        {
            self.write_group(columns)
                .with_context(|| format!("cannot write to {}", self.partial.display()))?;
        }
        Ok(())
    }

    /// Makes the file readable. Unless it is `whole`, it keeps its name for partial results.
    pub fn close(mut self, columns: &[String], whole: bool) -> Result<()> {
        let mut close = || -> Result<()> {
            self.write_group(columns)?;
            self.writer.take().map(|(writer, _)| writer.close()).transpose()?;
            Ok(())
        };
        close().with_context(|| format!("cannot write to {}", self.partial.display()))?;
        if !whole {
            log::warn!("the records so far are in {}", self.partial.display());
            return Ok(());
        }
        fs::rename(&self.partial, &self.path)
            .with_context(|| format!("cannot create {}", self.path.display()))
    }

    fn write_group(&mut self, columns: &[String]) -> Result<()> {
        let mut pending = std::mem::take(&mut self.pending);
        self.pending_bytes = 0;
        pending.resize(columns.len(), Vec::new());
        let (writer, types) = match &mut self.writer {
            Some(started) => started,
            none => none.insert(start(self.file.try_clone()?, columns, &pending)?),
        };
        let mut group = writer.next_row_group()?;
        for ((key, cells), physical) in columns.iter().zip(&pending).zip(&*types) {
            let mut column = group.next_column()?.context("the schema lacks a column")?;
            let text = |cell: &Value| {
                Some(cell.as_str().map_or_else(|| cell.to_string(), str::to_owned).into_bytes().into())
            };
            match physical {
                Physical::INT64 => write::<Int64Type>(&mut column, cells, Value::as_i64),
                Physical::DOUBLE => write::<DoubleType>(&mut column, cells, Value::as_f64),
                Physical::BOOLEAN => write::<BoolType>(&mut column, cells, Value::as_bool),
                _ => write::<ByteArrayType>(&mut column, cells, text),
            }
            .with_context(|| format!("column `{key}`"))?;
            column.close()?;
        }
        group.close()?;
        Ok(())
    }
}

fn start(
    file: File,
    columns: &[String],
    cells: &[Vec<Value>],
) -> Result<(SerializedFileWriter<File>, Vec<Physical>)> {
    let types: Vec<Physical> = columns.iter().zip(cells).map(|(key, cells)| type_of(key, cells)).collect();
    let field = |(key, &physical): (&String, &Physical)| {
        let logical = (physical == Physical::BYTE_ARRAY).then_some(LogicalType::String);
        let builder = Type::primitive_type_builder(key, physical).with_repetition(Repetition::OPTIONAL);
        builder.with_logical_type(logical).build().map(Arc::new)
    };
    let fields = columns.iter().zip(&types).map(field).collect::<Result<_, _>>()?;
    let schema = Type::group_type_builder("records").with_fields(fields).build()?;
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    Ok((SerializedFileWriter::new(file, Arc::new(schema), Arc::new(properties))?, types))
}

/// Whatever is no number or flag is text, and an object or list is its JSON.
fn type_of(key: &str, cells: &[Value]) -> Physical {
    let narrowest = [Physical::INT64, Physical::DOUBLE, Physical::BOOLEAN]
        .into_iter()
        .find(|&physical| cells.iter().all(|cell| fits(cell, physical)));
    match key {
        _ if FLOAT_KEYS.contains(&key) => Physical::DOUBLE,
        _ if cells.iter().all(Value::is_null) && !INTEGER_KEYS.contains(&key) => Physical::BYTE_ARRAY,
        _ => narrowest.unwrap_or(Physical::BYTE_ARRAY),
    }
}

/// Whether a column of this type holds `cell` exactly.
fn fits(cell: &Value, physical: Physical) -> bool {
    match physical {
        _ if cell.is_null() => true,
        Physical::INT64 => cell.is_i64(),
        Physical::DOUBLE => {
            cell.is_f64() || cell.as_i64().is_some_and(|number| number.unsigned_abs() < 1 << 53)
        }
        Physical::BOOLEAN => cell.is_boolean(),
        _ => true,
    }
}

fn write<T: DataType>(
    column: &mut SerializedColumnWriter<'_>,
    cells: &[Value],
    convert: impl Fn(&Value) -> Option<T::T>,
) -> Result<()> {
    let present: Vec<i16> = cells.iter().map(|cell| i16::from(!cell.is_null())).collect();
    let values: Vec<T::T> = cells.iter().filter(|cell| !cell.is_null()).filter_map(convert).collect();
    column.typed::<T>().write_batch(&values, Some(&present), None)?;
    Ok(())
}
