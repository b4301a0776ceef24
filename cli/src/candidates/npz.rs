//! Candidates as NumPy arrays: `llr` has a row for each, and every other key of a JSON line is an array
//! with one value for all, or one for each.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::{Chunk, Defaults};
use crate::input::{Array, Element, Npz, Object};
use crate::pieces::Queue;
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
/// A piece is worth a batch, and stays in a core's cache.
const PIECE_VALUES: usize = 1 << 17;
const PIECE_ROWS: usize = 1024;
/// The longest codeword with the most repetitions.
const MAX_ROW_VALUES: usize = 1 << 24;
/// A row of a column-major array lies all over the file, so the array is held in memory.
const MAX_FORTRAN_BYTES: usize = 2 << 30;

/// An archive whose arrays fit together. Each has its own place in the file, so that all are streamed.
pub struct Archive {
    path: PathBuf,
    llr: Npz,
    keys: Vec<(&'static str, Npz)>,
}

/// Rows that follow each other, as the bytes of their elements.
pub struct Rows {
    pub first: usize,
    width: usize,
    llr: Column,
    fortran_order: bool,
    keys: Vec<Column>,
}

#[derive(Clone)]
struct Column {
    name: &'static str,
    element: Element,
    bytes: Vec<u8>,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self> {
        let mut llr = Npz::open(path)?;
        let [rows, _] = shape(&mut llr).with_context(|| in_array(path, "llr"))?;
        if let Some(name) = ["scrambling", "subframes", "config"].into_iter().find(|name| llr.has(name)) {
            bail!(
                "{}: this key needs JSON Lines; an archive has flat keys such as `n_id`",
                in_array(path, name)
            );
        }
        let mut keys = Vec::new();
        for name in KEYS.into_iter().chain(SCRAMBLING_KEYS).filter(|name| llr.has(name)) {
            let mut archive = Npz::open(path)?;
            let check = |array: Array<'_>| {
                let len = array.unread();
                ensure!(len == 1 || len == rows, "it has {len} values, but `llr` has {rows} rows");
                array.element.value(&[]).map(drop)
            };
            archive.array(name).and_then(check).with_context(|| in_array(path, name))?;
            keys.push((name, archive));
        }
        Ok(Self { path: path.to_owned(), llr, keys })
    }

    pub fn read(mut self, queue: &Queue<Rows>) -> Result<()> {
        let read = |name, array: &mut Array<'_>, count| {
            let bytes = array.read(count).with_context(|| in_array(&self.path, name))?;
            anyhow::Ok(Column { name, element: array.element, bytes })
        };
        let [rows, width] = shape(&mut self.llr)?;
        let mut llr = self.llr.array("llr")?;
        let whole = llr.fortran_order.then(|| read("llr", &mut llr, rows * width)).transpose()?;
        let mut keys = Vec::new();
        for (name, archive) in &mut self.keys {
            let mut array = archive.array(name)?;
            let for_all = (array.unread() == 1).then(|| read(name, &mut array, 1)).transpose()?;
            keys.push((*name, array, for_all));
        }
        let piece_rows = PIECE_VALUES.div_ceil(width).min(PIECE_ROWS);
        for first in (0..rows).step_by(piece_rows) {
            let count = piece_rows.min(rows - first);
            let llr = match &whole {
                Some(whole) => whole.part_of_each(rows, first..first + count),
                None => read("llr", &mut llr, count * width)?,
            };
            let keys = keys
                .iter_mut()
                .map(|(name, array, for_all)| for_all.clone().map_or_else(|| read(name, array, count), Ok));
            queue.push(Rows {
                first,
                width,
                llr,
                fortran_order: whole.is_some(),
                keys: keys.collect::<Result<_>>()?,
            })?;
        }
        Ok(())
    }
}

fn in_array(path: &Path, name: &str) -> String {
    format!("{}, array `{name}`", path.display())
}

/// The rows of soft bits, and their width.
fn shape(archive: &mut Npz) -> Result<[usize; 2]> {
    ensure!(
        archive.has("llr"),
        "it is missing: save the soft bits with numpy.savez(file, llr=…, payload_bits=…)"
    );
    let llr = archive.array("llr")?;
    let [rows, width] = match llr.shape[..] {
        [width] if width > 0 => [1, width],
        [rows, width] if width > 0 => [rows, width],
        _ => bail!("it needs a row of soft bits for each candidate, but has the shape {:?}", llr.shape),
    };
    ensure!(width <= MAX_ROW_VALUES, "a row has {width} soft bits, and the limit is {MAX_ROW_VALUES}");
    ensure!(
        !llr.fortran_order || llr.unread().saturating_mul(llr.element.bytes) <= MAX_FORTRAN_BYTES,
        "in Fortran order the limit is {} GiB: save numpy.ascontiguousarray(llr)",
        MAX_FORTRAN_BYTES >> 30
    );
    llr.element.floats(&[])?;
    Ok([rows, width])
}

impl Column {
    /// The elements `part` of each run of `len`.
    fn part_of_each(&self, len: usize, part: std::ops::Range<usize>) -> Self {
        let size = self.element.bytes;
        let parts = self.bytes.chunks(len * size).map(|run| &run[part.start * size..part.end * size]);
        Self { bytes: Vec::from_iter(parts).concat(), ..*self }
    }
}

impl Rows {
    /// The rows before the first bad one, and that one's error.
    pub fn chunk(&self, path: &Path, defaults: &Defaults) -> (Chunk, Result<()>) {
        let mut values = match self.llr.element.floats(&self.llr.bytes) {
            Ok(values) => values,
            Err(error) => return (Chunk::default(), Err(error)),
        };
        let (width, rows) = (self.width, values.len() / self.width);
        if self.fortran_order {
            values = (0..rows).flat_map(|row| values[row..].iter().step_by(rows)).copied().collect();
        }
        let (mut chunk, mut text) = (Chunk::over(values), Vec::new());
        let mut push = |row: usize| {
            let line = Object::parse(self.line(row, &mut text)?, self.first + row)?;
            // Rows of several levels are padded to the longest.
            let range = row * width..row * width + stated_soft_bits(&line)?.unwrap_or(width).min(width);
            let values = &chunk.soft_bits[range.clone()];
            if !values.iter().fold(true, |finite, value| finite & value.is_finite()) {
                bail!(
                    "`llr`[{}] is NaN or infinite",
                    values.iter().take_while(|value| value.is_finite()).count()
                );
            }
            chunk.push(&line, range, defaults)
        };
        let read = (0..rows).try_for_each(|row| {
            push(row).with_context(|| format!("{}, row {}", path.display(), self.first + row))
        });
        (chunk, read)
    }

    /// The JSON line that says the same as a row, but for its soft bits.
    fn line<'a>(&self, row: usize, text: &'a mut Vec<u8>) -> Result<&'a str> {
        text.clear();
        text.push(b'{');
        let mut depth = 1;
        for Column { name, element, bytes } in &self.keys {
            let value =
                element.value(bytes.get(row * element.bytes..(row + 1) * element.bytes).unwrap_or(bytes))?;
            // An integer array has no null.
            if *name == "rnti" && value.as_f64() == Some(-1.0) {
                continue;
            }
            text.extend((text.len() > 1).then_some(b','));
            // Its keys come last.
            if depth == 1 && SCRAMBLING_KEYS.contains(name) {
                text.extend(b"\"scrambling\":{");
                depth = 2;
            }
            ["\"", name, "\":"].iter().for_each(|part| text.extend(part.as_bytes()));
            serde_json::to_writer(&mut *text, &value)?;
        }
        text.extend(&b"}}"[..depth]);
        Ok(str::from_utf8(text)?)
    }
}
