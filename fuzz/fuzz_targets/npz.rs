//! Candidates in NumPy's archives.

#![cfg_attr(fuzzing, no_main)]

use std::io::{Cursor, Write};

use pdcch_fuzz::{first_line, pdcch, save};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

pdcch_fuzz::target!(check);

/// Separates the arrays of an input.
const SEPARATOR: u8 = 0xA7;

/// The input is an archive, or arrays that each follow a line with their name and get a right checksum.
fn check(data: &[u8]) {
    let archive = if data.starts_with(b"PK") { Ok(data.to_vec()) } else { zipped(data) };
    if let Ok(archive) = archive {
        pdcch("decode", &save("input.npz", &archive));
    }
}

fn zipped(arrays: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, array) in arrays.split(|&byte| byte == SEPARATOR).map(first_line) {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        archive.start_file(format!("{}.npy", String::from_utf8_lossy(name)), options)?;
        archive.write_all(array)?;
    }
    Ok(archive.finish()?.into_inner())
}
