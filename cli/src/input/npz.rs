//! NumPy's archives of arrays.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use half::f16;
use npyz::{DType, Endianness, Order, TypeChar};
use serde_json::Value;
use zip::ZipArchive;

const MAX_ENTRIES: usize = 10_000;
/// A string of 1,024 characters.
const MAX_ELEMENT_BYTES: usize = 4096;

pub struct Npz(ZipArchive<BufReader<File>>);

/// An array whose elements are read in the order of the file.
pub struct Array<'a> {
    pub shape: Vec<usize>,
    pub fortran_order: bool,
    pub element: Element,
    unread: usize,
    data: Box<dyn Read + 'a>,
}

/// The type of an array's elements.
#[derive(Clone, Copy)]
pub struct Element {
    kind: TypeChar,
    pub bytes: usize,
    big_endian: bool,
}

impl Npz {
    pub fn open(path: &Path) -> Result<Self> {
        let archive = ZipArchive::new(BufReader::new(super::open_file(path)?))
            .with_context(|| format!("{} is no .npz archive, or is cut off", path.display()))?;
        ensure!(archive.len() <= MAX_ENTRIES, "{} has more than {MAX_ENTRIES} entries", path.display());
        Ok(Self(archive))
    }

    /// Whether there is an array with this name, in any letter case.
    pub fn has(&self, name: &str) -> bool {
        self.index_of(name).is_some()
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        let wanted = format!("{name}.npy");
        let name_at = |index| self.0.name_for_index(index)?.ok();
        (0..self.0.len()).find(|&index| name_at(index).is_some_and(|name| name.eq_ignore_ascii_case(&wanted)))
    }

    pub fn array(&mut self, name: &str) -> Result<Array<'_>> {
        let index = self.index_of(name).context("it is missing")?;
        let mut data = self.0.by_index(index)?;
        let header = pdcch_radio::read_npy_header(&mut data)?;
        let DType::Plain(dtype) = header.dtype() else { bail!("a structured array has no place here") };
        ensure!(
            !dtype.uses_pickled_array(),
            "an array of Python objects is not read: use numbers or strings"
        );
        let bytes = dtype.num_bytes().filter(|bytes| (1..=MAX_ELEMENT_BYTES).contains(bytes));
        let bytes = bytes.with_context(|| format!("an element must have 1 to {MAX_ELEMENT_BYTES} bytes"))?;
        ensure!(
            header.len().saturating_mul(bytes as u64) <= data.size(),
            "it is shorter than its shape {:?} says",
            header.shape()
        );
        Ok(Array {
            shape: header.shape().iter().map(|&len| usize::try_from(len)).collect::<Result<_, _>>()?,
            fortran_order: header.order() == Order::Fortran,
            element: Element {
                kind: dtype.type_char(),
                bytes,
                big_endian: dtype.endianness() == Endianness::Big,
            },
            unread: header.len().try_into()?,
            data: Box::new(data),
        })
    }
}

impl Array<'_> {
    /// The number of elements that have not been read.
    pub fn unread(&self) -> usize {
        self.unread
    }

    /// The next `count` elements, little-endian.
    pub fn read(&mut self, count: usize) -> Result<Vec<u8>> {
        let Element { kind, bytes: size, big_endian } = self.element;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(count * size).context("it does not fit into memory")?;
        let len = (&mut self.data).take((count * size) as u64).read_to_end(&mut bytes)?;
        ensure!(len == count * size, "it is shorter than its shape {:?} says", self.shape);
        self.unread -= count;
        if self.unread == 0 {
            // The archive's checksum is tested at the end of the entry.
            io::copy(&mut (&mut self.data).take(1), &mut io::sink())?;
        }
        if big_endian && kind != TypeChar::ByteStr {
            bytes.chunks_mut(if kind == TypeChar::UnicodeStr { 4 } else { size }).for_each(<[u8]>::reverse);
        }
        Ok(bytes)
    }
}

impl Element {
    /// Floats or signed integers, from the bytes that [`Array::read`] gave.
    pub fn floats(self, bytes: &[u8]) -> Result<Vec<f32>> {
        fn convert<const N: usize>(bytes: &[u8], to_float: impl Fn([u8; N]) -> f32) -> Vec<f32> {
            bytes.as_chunks().0.iter().copied().map(to_float).collect()
        }
        Ok(match (self.kind, self.bytes) {
            (TypeChar::Int, 1) => convert(bytes, |bytes| i8::from_le_bytes(bytes).into()),
            (TypeChar::Int, 2) => convert(bytes, |bytes| i16::from_le_bytes(bytes).into()),
            (TypeChar::Int, 4) => convert(bytes, |bytes| i32::from_le_bytes(bytes) as f32),
            (TypeChar::Int, 8) => convert(bytes, |bytes| i64::from_le_bytes(bytes) as f32),
            (TypeChar::Float, 2) => convert(bytes, |bytes| f16::from_le_bytes(bytes).into()),
            (TypeChar::Float, 4) => convert(bytes, f32::from_le_bytes),
            (TypeChar::Float, 8) => convert(bytes, |bytes| f64::from_le_bytes(bytes) as f32),
            (kind, size) => {
                bail!("soft bits are floats or signed integers, not of the type {}{size}", kind.to_str())
            }
        })
    }

    /// One number or string. NaN is null.
    pub fn value(self, bytes: &[u8]) -> Result<Value> {
        let unsigned = bytes.iter().take(8).rfold(0, |number, &byte| number << 8 | u64::from(byte));
        Ok(match (self.kind, self.bytes) {
            (TypeChar::Uint, ..=8) => unsigned.into(),
            (TypeChar::Int, size @ ..=8) => {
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
            (kind, size) => bail!("expected numbers or strings, not the type {}{size}", kind.to_str()),
        })
    }
}
