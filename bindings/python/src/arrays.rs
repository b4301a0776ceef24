//! NumPy arrays in and out.

use std::collections::BTreeMap;

use numpy::{
    Element, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArrayDyn, PyUntypedArrayMethods,
};
use pdcch::Payload;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::Serialize;

use crate::error::{Error, Result, require};

/// The characters of each byte, as NumPy stores text.
static DIGITS: [[u32; 8]; 256] = {
    let (mut digits, mut index) = ([[0; 8]; 256], 0);
    while index < 256 * 8 {
        digits[index / 8][index % 8] = '0' as u32 + ((index as u32 / 8) >> (7 - index % 8) & 1);
        index += 1;
    }
    digits
};

/// Soft bits, borrowed from a C-contiguous array.
#[derive(FromPyObject)]
pub enum SoftBits<'py> {
    Bytes(PyReadonlyArrayDyn<'py, i8>),
    Floats(PyReadonlyArrayDyn<'py, f32>),
}

/// Evaluates `$body` with `$slice` as the soft bits, whichever type they have.
macro_rules! with_soft_bits {
    ($soft_bits:expr, |$slice:ident| $body:expr) => {
        match &$soft_bits {
            $crate::arrays::SoftBits::Bytes(array) => {
                let $slice = array.as_slice().map_err($crate::error::Error::value)?;
                $body
            }
            $crate::arrays::SoftBits::Floats(array) => {
                let $slice = array.as_slice().map_err($crate::error::Error::value)?;
                $body
            }
        }
    };
}
pub(crate) use with_soft_bits;

/// Rows of the characters `0` and `1`, padded with NUL.
pub type PayloadRows<'py> = PyReadonlyArray2<'py, u8>;

pub fn payloads(rows: &PayloadRows<'_>) -> Result<Vec<Payload>> {
    let parse = |(row, text): (usize, &[u8])| {
        let text = String::from_utf8_lossy(text);
        text.trim_end_matches('\0').parse().map_err(|error| Error::value(error).in_row(row))
    };
    rows.as_slice().map_err(Error::value)?.chunks(rows.shape()[1].max(1)).enumerate().map(parse).collect()
}

/// An array of strings, made without a Python object for each.
pub fn payload_array<'py, 'a>(
    py: Python<'py>,
    payloads: impl ExactSizeIterator<Item = &'a Payload> + Clone,
) -> PyResult<Bound<'py, PyAny>> {
    let width = payloads.clone().map(Payload::len).max().unwrap_or(0).max(1);
    let mut text: Vec<u32> = Vec::with_capacity(payloads.len() * width + 8);
    for payload in payloads {
        let (start, words) = (text.len(), payload.words());
        for byte in 0..payload.len().div_ceil(8) {
            text.extend_from_slice(&DIGITS[usize::from(words[byte / 8].to_be_bytes()[byte % 8])]);
        }
        text.truncate(start + payload.len());
        text.resize(start + width, 0);
    }
    PyArray1::from_vec(py, text).call_method1("view", (format!("U{width}"),))
}

pub type IntegerColumns<'py> = BTreeMap<String, PyReadonlyArray1<'py, i64>>;

/// Integer arguments, each with one value for all rows or one for each.
pub struct Integers<'a>(BTreeMap<&'a str, &'a [i64]>);

impl<'a> Integers<'a> {
    pub fn new(columns: &'a IntegerColumns<'_>, rows: usize) -> Result<Self> {
        let mut slices = BTreeMap::new();
        for (name, column) in columns {
            let values = column.as_slice().map_err(Error::value)?;
            check_rows(name, values.len(), rows)?;
            slices.insert(name.as_str(), values);
        }
        Ok(Self(slices))
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.0.keys().copied()
    }

    pub fn get<T: TryFrom<i64>>(&self, name: &str, row: usize) -> Result<Option<T>> {
        let value = self.0.get(name).map(|values| values[row.min(values.len() - 1)]);
        let narrow =
            |value| T::try_from(value).map_err(|_| Error::Value(format!("`{name}` cannot be {value}")));
        value.map(narrow).transpose()
    }

    pub fn require<T: TryFrom<i64>>(&self, name: &str, row: usize) -> Result<T> {
        self.get(name, row)?.ok_or_else(|| Error::Value(format!("`{name}` is missing")))
    }

    /// As [`get`](Self::get), where −1 stands for no value.
    pub fn optional<T: TryFrom<i64>>(&self, name: &str, row: usize) -> Result<Option<T>> {
        if self.get(name, row)? == Some(-1_i64) { Ok(None) } else { self.get(name, row) }
    }
}

pub fn check_rows(name: &str, len: usize, rows: usize) -> Result<()> {
    require(len == 1 || len == rows, || format!("`{name}` has {len} values, but there are {rows} rows"))
}

/// Turns rows into a dict of columns.
pub struct Table<'py, 'a, R> {
    rows: &'a [R],
    columns: Bound<'py, PyDict>,
}

impl<'py, 'a, R> Table<'py, 'a, R> {
    pub fn new(py: Python<'py>, rows: &'a [R]) -> Self {
        Self { rows, columns: PyDict::new(py) }
    }

    pub fn numbers<T: Element>(self, name: &str, value: impl Fn(&R) -> T) -> Result<Self> {
        let column = PyArray1::from_iter(self.columns.py(), self.rows.iter().map(value));
        self.with(name, column.into_any())
    }

    /// A missing value is −1.
    pub fn optional<T: Into<i32>>(self, name: &str, value: impl Fn(&R) -> Option<T>) -> Result<Self> {
        self.numbers(name, |row| value(row).map_or(-1, Into::into))
    }

    pub fn payloads(self, payload: impl Fn(&'a R) -> &'a Payload + Clone) -> Result<Self> {
        let column = payload_array(self.columns.py(), self.rows.iter().map(payload))?;
        self.with("payload", column)
    }

    /// Strings, lists and dicts.
    pub fn objects<T: Serialize>(self, name: &str, value: impl Fn(&'a R) -> T) -> Result<Self> {
        let py = self.columns.py();
        let objects = self.rows.iter().map(|row| Ok(pythonize::pythonize(py, &value(row))?.unbind()));
        let column = PyArray1::from_vec(py, objects.collect::<Result<_>>()?);
        self.with(name, column.into_any())
    }

    pub fn finish(self) -> Bound<'py, PyDict> {
        self.columns
    }

    fn with(self, name: &str, column: Bound<'py, PyAny>) -> Result<Self> {
        self.columns.set_item(name, column)?;
        Ok(self)
    }
}
