//! Complex NumPy arrays.

use std::{
    fmt::Display,
    fs::File,
    io::{ErrorKind, Read, Seek},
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
    let header = read_npy_header(&mut &file)?;
    let start = (&file).stream_position().map_err(Error::io(path))?;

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

/// Reads the header of a plain array, and leaves `array` at its first element.
pub fn read_npy_header(array: &mut impl Read) -> Result<NpyHeader, Error> {
    let malformed = |cause: &dyn Display| Error::Recording(format!("it is no plain .npy array: {cause}"));
    let mut header = Vec::new();
    let mut read = |len: usize| {
        let start = header.len();
        header.resize(start + len, 0);
        let outcome = array.read_exact(&mut header[start..]);
        outcome.map(|()| header[start..].to_vec()).map_err(|cause| match cause.kind() {
            ErrorKind::UnexpectedEof => malformed(&"its header is cut short"),
            _ => malformed(&cause),
        })
    };
    let len = match read(10)?[..] {
        [0x93, .., version, _, a, b] if version == 1 || read(2)? == [0, 0] => {
            u16::from_le_bytes([a, b]).into()
        }
        _ => usize::MAX,
    };
    if len > MAX_HEADER_BYTES {
        return Err(malformed(&"its header is missing or too long"));
    }
    let text = read(len)?;
    if text.iter().filter(|byte| b"([{".contains(byte)).count() > MAX_BRACKETS {
        return Err(malformed(&"its elements are structures"));
    }
    // The parser multiplies the sides, and a string's length by 4, without a check.
    let numbers = text.split(|byte| !byte.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let mut numbers = numbers.map(|digits| str::from_utf8(digits).ok()?.parse::<u64>().ok());
    if numbers.try_fold(4_u64, |product, number| product.checked_mul(number?.max(1))).is_none() {
        return Err(malformed(&"its shape is too large"));
    }
    if text
        .windows(2)
        .any(|pair| matches!(pair, [b'0'..=b'9', b'_' | b'x' | b'X' | b'o' | b'O' | b'b' | b'B']))
    {
        return Err(malformed(&"its shape is not in plain digits"));
    }
    NpyHeader::from_reader(&header[..]).map_err(|cause| malformed(&cause))
}

fn datatype(dtype: &DType) -> Result<Datatype, Error> {
    if let DType::Plain(plain) = dtype
        && let (TypeChar::Complex, size @ (8 | 16)) = (plain.type_char(), plain.size_field())
    {
        let scalar = if size == 8 { Scalar::F32 } else { Scalar::F64 };
        return Ok(Datatype { scalar, big_endian: plain.endianness() == Endianness::Big });
    }
    Err(Error::Recording(format!(
        "the array's datatype {} is real-valued or unusual: samples are complex64 or complex128, and soft bits go into an .npz archive",
        dtype.descr()
    )))
}
