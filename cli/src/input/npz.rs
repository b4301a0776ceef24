//! NumPy's archives of arrays.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use half::f16;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use serde_json::Value;
use zip::ZipArchive;

/// The most bytes of one array that are held in memory.
const MAX_BYTES_IN_MEMORY: usize = 1 << 30;

pub struct Npz(ZipArchive<BufReader<File>>);

/// An array whose elements are read in the order of the file.
pub struct Array<'a> {
    pub shape: Vec<usize>,
    pub fortran_order: bool,
    kind: TypeChar,
    element_bytes: usize,
    big_endian: bool,
    /// The elements read so far.
    position: usize,
    data: Box<dyn Read + Send + 'a>,
}

impl Npz {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
        Ok(Self(
            ZipArchive::new(BufReader::new(file))
                .with_context(|| format!("{} is no .npz archive", path.display()))?,
        ))
    }

    /// The array with this name, in any letter case.
    pub fn array(&mut self, name: &str) -> Result<Option<Array<'_>>> {
        let is_wanted = |index: &usize| {
            self.0
                .name_for_index(*index)
                .is_some_and(|file| file.is_ok_and(|file| file.eq_ignore_ascii_case(&format!("{name}.npy"))))
        };
        let Some(index) = (0..self.0.len()).find(is_wanted) else { return Ok(None) };
        let mut data = self.0.by_index(index)?;
        let header = NpyHeader::from_reader((&mut data).take(1 << 16)).context("malformed .npy header")?;
        let DType::Plain(dtype) = header.dtype() else { bail!("a structured array has no place here") };
        let element_bytes = dtype.num_bytes().filter(|&bytes| bytes > 0 && !dtype.uses_pickled_array());
        Ok(Some(Array {
            shape: header.shape().iter().map(|&len| usize::try_from(len)).collect::<Result<_, _>>()?,
            fortran_order: header.order() == Order::Fortran,
            kind: dtype.type_char(),
            element_bytes: element_bytes
                .context("an array of Python objects is not read: use numbers or strings")?,
            big_endian: dtype.endianness() == Endianness::Big,
            position: 0,
            data: Box::new(data),
        }))
    }
}

impl Array<'_> {
    /// The number of elements.
    pub fn len(&self) -> usize {
        self.shape.iter().fold(1, |len, &side| len.saturating_mul(side))
    }

    /// The next `count` elements, little-endian.
    fn read(&mut self, count: usize) -> Result<Vec<u8>> {
        let len = count.saturating_mul(self.element_bytes);
        ensure!(
            len <= MAX_BYTES_IN_MEMORY,
            "more than {} MiB would have to be read at once",
            MAX_BYTES_IN_MEMORY >> 20
        );
        let mut bytes = Vec::with_capacity(len.min(1 << 24));
        (&mut self.data).take(len as u64).read_to_end(&mut bytes)?;
        ensure!(bytes.len() == len, "the array is shorter than its shape says");
        self.position += count;
        if self.position >= self.len() {
            // The archive's checksum is tested at the end of the entry.
            io::copy(&mut (&mut self.data).take(1), &mut io::sink())?;
        }
        if self.big_endian {
            let unit = if self.kind == TypeChar::UnicodeStr { 4 } else { self.element_bytes };
            bytes.chunks_mut(unit).for_each(<[u8]>::reverse);
        }
        Ok(bytes)
    }

    /// The next `count` elements of an array of floats or signed integers.
    pub fn floats(&mut self, count: usize) -> Result<Vec<f32>> {
        fn convert<const N: usize>(bytes: &[u8], to_float: impl Fn([u8; N]) -> f32) -> Vec<f32> {
            bytes.as_chunks().0.iter().copied().map(to_float).collect()
        }
        let bytes = self.read(count)?;
        Ok(match (self.kind, self.element_bytes) {
            (TypeChar::Int, 1) => convert(&bytes, |bytes| i8::from_le_bytes(bytes).into()),
            (TypeChar::Int, 2) => convert(&bytes, |bytes| i16::from_le_bytes(bytes).into()),
            (TypeChar::Int, 4) => convert(&bytes, |bytes| i32::from_le_bytes(bytes) as f32),
            (TypeChar::Int, 8) => convert(&bytes, |bytes| i64::from_le_bytes(bytes) as f32),
            (TypeChar::Float, 2) => convert(&bytes, |bytes| f16::from_le_bytes(bytes).into()),
            (TypeChar::Float, 4) => convert(&bytes, f32::from_le_bytes),
            (TypeChar::Float, 8) => convert(&bytes, |bytes| f64::from_le_bytes(bytes) as f32),
            (kind, size) => {
                bail!("soft bits are floats or signed integers, not of the type {}{size}", kind.to_str())
            }
        })
    }

    /// The next `count` elements of an array of numbers or strings.
    pub fn values(&mut self, count: usize) -> Result<Vec<Value>> {
        let (kind, size) = (self.kind, self.element_bytes);
        let value = |bytes: &[u8]| {
            let unsigned = bytes.iter().take(8).rfold(0, |number, &byte| number << 8 | u64::from(byte));
            Ok(match (kind, size) {
                (TypeChar::Uint, ..=8) => unsigned.into(),
                (TypeChar::Int, ..=8) => {
                    ((unsigned << (64 - 8 * size)).cast_signed() >> (64 - 8 * size)).into()
                }
                (TypeChar::Float, 4) => f32::from_bits(unsigned as u32).into(),
                (TypeChar::Float, 8) => f64::from_bits(unsigned).into(),
                (TypeChar::ByteStr, _) => String::from_utf8_lossy(bytes).trim_end_matches('\0').into(),
                (TypeChar::UnicodeStr, _) => {
                    let units = bytes.as_chunks().0.iter().map(|&unit| u32::from_le_bytes(unit));
                    let character = |unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER);
                    units.take_while(|&unit| unit != 0).map(character).collect::<String>().into()
                }
                _ => bail!("expected numbers or strings, not the type {}{size}", kind.to_str()),
            })
        };
        self.read(count)?.chunks(size).map(value).collect()
    }
}
