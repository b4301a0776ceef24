//! Complex NumPy arrays.

use std::{
    fs::File,
    io::{Cursor, Read},
    path::Path,
};

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::{
    Datatype, Metadata, Scalar,
    recording::{Contents, MAX_ANTENNAS},
    source::{Extents, Planes},
};
use crate::{Error, Notice, NoticeKind};

/// The header of a plain array takes 128 bytes.
const MAX_HEADER_BYTES: usize = 1024;
/// Its text has three brackets. A parser can take exponential time over many.
const MAX_BRACKETS: usize = 4;

pub(super) fn open(path: &Path, given: &Metadata) -> Result<Contents, Error> {
    let file = File::open(path).map_err(Error::io(path))?;
    let file_len = file.metadata().map_err(Error::io(path))?.len();
    let mut head = Vec::new();
    (&file).take(MAX_HEADER_BYTES as u64).read_to_end(&mut head).map_err(Error::io(path))?;
    let (header, start) = parse_header(&head)?;

    let datatype = datatype(&header.dtype())?;
    let (antennas, samples, planar) = match *header.shape() {
        [samples] => (1, samples, false),
        [rows, columns] if rows < columns => (rows, columns, header.order() == Order::C),
        [rows, columns] => (columns, rows, header.order() == Order::Fortran),
        _ => (0, 0, false),
    };
    if !(1..=MAX_ANTENNAS as u64).contains(&antennas) {
        return Err(Error::Recording(format!(
            "the array's shape is {:?}, but it needs one axis of samples, and at most one of up to \
             {MAX_ANTENNAS} antennas",
            header.shape()
        )));
    }
    if given.datatype.is_some_and(|given| given != datatype)
        || given.antennas.is_some_and(|given| given as u64 != antennas)
    {
        return Err(Error::Recording(format!(
            "the array holds {antennas} channel(s) of {datatype}, which contradicts what was given"
        )));
    }

    let plane_len = samples.saturating_mul(datatype.bytes() as u64);
    let plane_start = |antenna: u64| start.saturating_add(antenna.saturating_mul(plane_len)).min(file_len);
    let metadata = Metadata::new().datatype(datatype).antennas(antennas as usize);
    let mut contents = if planar {
        let planes = (0..antennas).map(|antenna| plane_start(antenna)..plane_start(antenna + 1)).collect();
        let bytes = (plane_start(antennas) - plane_start(antennas - 1)) * antennas;
        Contents::new(Planes { file, planes, sample_bytes: datatype.bytes() }, Some(bytes), metadata)
    } else {
        let ranges = std::iter::once(start..plane_start(antennas)).collect();
        Contents::new(Extents { file, ranges }, Some(plane_start(antennas) - start), metadata)
    };
    if file_len - start < plane_len.saturating_mul(antennas) {
        let message = format!("the file is truncated: its header promises {samples} samples");
        contents.notices.push(Notice::new(NoticeKind::Truncated, message));
    }
    Ok(contents)
}

/// The header, and where the samples start.
fn parse_header(head: &[u8]) -> Result<(NpyHeader, u64), Error> {
    let malformed =
        |cause: &dyn std::fmt::Display| Error::Recording(format!("it is no plain .npy array: {cause}"));
    let text = match *head {
        [0x93, _, _, _, _, _, 1, _, a, b, ref rest @ ..] => rest.get(..u16::from_le_bytes([a, b]).into()),
        [0x93, _, _, _, _, _, _, _, a, b, 0, 0, ref rest @ ..] => {
            rest.get(..u16::from_le_bytes([a, b]).into())
        }
        _ => None,
    };
    let text = text.ok_or_else(|| malformed(&"its header is missing, cut short or too long"))?;
    if text.iter().filter(|byte| b"([{".contains(byte)).count() > MAX_BRACKETS {
        return Err(malformed(&"its elements are structures"));
    }
    let digits = text.split(|byte| !byte.is_ascii_digit()).map(|number| number.len().saturating_sub(1));
    if digits.sum::<usize>() > 15 {
        return Err(malformed(&"its shape is too large"));
    }
    let mut cursor = Cursor::new(head);
    let header = NpyHeader::from_reader(&mut cursor).map_err(|cause| malformed(&cause))?;
    Ok((header, cursor.position()))
}

fn datatype(dtype: &DType) -> Result<Datatype, Error> {
    if let DType::Plain(plain) = dtype
        && let (TypeChar::Complex, size @ (8 | 16)) = (plain.type_char(), plain.size_field())
    {
        let scalar = if size == 8 { Scalar::F32 } else { Scalar::F64 };
        return Ok(Datatype { scalar, big_endian: plain.endianness() == Endianness::Big });
    }
    Err(Error::Recording(format!(
        "the array's datatype {} is real-valued or unusual: complex64 or complex128 is needed",
        dtype.descr()
    )))
}
