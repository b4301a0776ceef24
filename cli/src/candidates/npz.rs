//! Candidates as NumPy arrays: `llr` has a row for each, and every other key of a JSON line is an array
//! with one value for all, or one for each.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use pdcch::RntiSet;
use serde_json::{Map, Value};

use super::{Chunk, Description};
use crate::input::{Array, Npz, Object};
use crate::layouts::Layouts;
use crate::transmission::stated_soft_bits;

const KEYS: [&str; 10] = [
    "id",
    "channel",
    "payload_bits",
    "rnti",
    "aggregation_level",
    "coded_bits",
    "repetitions",
    "format",
    "rnti_type",
    "search_space",
];
const SCRAMBLING_KEYS: [&str; 9] =
    ["n_id", "n_rnti", "subframe", "cce", "ncce", "n_acc", "first_stage", "c_init", "offset"];
const CHUNK_VALUES: usize = 1 << 21;
const MAX_ROWS: usize = 1 << 24;

pub fn for_each_chunk(
    mut archive: Npz,
    path: &Path,
    layouts: &Layouts,
    rntis: &RntiSet,
    mut decode: impl FnMut(&Chunk) -> Result<()>,
) -> Result<()> {
    let in_array = |name: &str| format!("{}, array `{name}`", path.display());
    let (rows, width) =
        soft_bits(&mut archive).and_then(|llr| shape(&llr)).with_context(|| in_array("llr"))?;
    for name in ["scrambling", "subframes", "config"] {
        let absent = archive.array(name).is_ok_and(|array| array.is_none());
        ensure!(
            absent,
            "{}: this key needs JSON Lines; an archive has flat keys such as `n_id`",
            in_array(name)
        );
    }
    let mut columns = Vec::new();
    for name in KEYS.into_iter().chain(SCRAMBLING_KEYS) {
        columns.extend(
            column(&mut archive, name, rows).with_context(|| in_array(name))?.map(|values| (name, values)),
        );
    }

    let mut llr = soft_bits(&mut archive)?;
    // A row of a column-major array lies all over the file.
    let chunk_rows = if llr.fortran_order { rows.max(1) } else { CHUNK_VALUES.div_ceil(width) };
    for first in (0..rows).step_by(chunk_rows) {
        let count = chunk_rows.min(rows - first);
        let mut values = llr.floats(count * width).with_context(|| in_array("llr"))?;
        if llr.fortran_order {
            values = (0..rows * width).map(|index| values[index % width * rows + index / width]).collect();
        }
        let mut chunk = Chunk::default();
        let read = (first..).zip(values.chunks(width)).try_for_each(|(row, values)| {
            let pushed = push(&mut chunk, &line(&columns, row), row, values, layouts, rntis);
            pushed.with_context(|| format!("{}, row {row}", path.display()))
        });
        decode(&chunk).and(read)?;
    }
    Ok(())
}

fn soft_bits(archive: &mut Npz) -> Result<Array<'_>> {
    archive
        .array("llr")?
        .context("it is missing: save the soft bits with numpy.savez(file, llr=…, payload_bits=…)")
}

fn shape(llr: &Array<'_>) -> Result<(usize, usize)> {
    let (rows, width) = match llr.shape[..] {
        [width] if width > 0 => (1, width),
        [rows, width] if width > 0 => (rows, width),
        _ => bail!("it needs a row of soft bits for each candidate, but has the shape {:?}", llr.shape),
    };
    ensure!(rows <= MAX_ROWS, "it has {rows} rows, and a file may have {MAX_ROWS}");
    Ok((rows, width))
}

fn column(archive: &mut Npz, name: &str, rows: usize) -> Result<Option<Vec<Value>>> {
    let Some(mut array) = archive.array(name)? else { return Ok(None) };
    let len = array.len();
    ensure!(len == 1 || len == rows, "it has {len} values, but `llr` has {rows} rows");
    array.values(len).map(Some)
}

/// The JSON line that says the same as a row.
fn line(columns: &[(&str, Vec<Value>)], row: usize) -> String {
    let (mut line, mut scrambling) = (Map::new(), Map::new());
    for (name, values) in columns {
        let value = values.get(row).or(values.first()).cloned().unwrap_or_default();
        // An integer array has no null.
        if !(*name == "rnti" && value.as_f64() == Some(-1.0)) {
            if SCRAMBLING_KEYS.contains(name) { &mut scrambling } else { &mut line }
                .insert((*name).to_owned(), value);
        }
    }
    if !scrambling.is_empty() {
        line.insert("scrambling".to_owned(), scrambling.into());
    }
    Value::from(line).to_string()
}

fn push(
    chunk: &mut Chunk,
    line: &str,
    row: usize,
    values: &[f32],
    layouts: &Layouts,
    rntis: &RntiSet,
) -> Result<()> {
    let line = Object::parse(line, row)?;
    // Rows of several levels are padded to the longest.
    let values = &values[..stated_soft_bits(&line)?.unwrap_or(usize::MAX).min(values.len())];
    if !values.iter().fold(true, |finite, value| finite & value.is_finite()) {
        bail!("`llr`[{}] is NaN or infinite", values.iter().take_while(|value| value.is_finite()).count());
    }
    chunk.push(Description::read(&line, values.len(), layouts)?, values, rntis)
}
