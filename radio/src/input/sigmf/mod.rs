//! SigMF recordings, as a pair of files or in an archive.

mod json;
mod meta;

use std::{
    collections::VecDeque,
    fs::File,
    io::{self, Read, Seek, SeekFrom},
    ops::Range,
    path::{Path, PathBuf},
};

use meta::Meta;
use sha2::{Digest, Sha512};

use super::{
    Metadata,
    recording::{Contents, Tuning},
    source::Extents,
};
use crate::{Error, Notice, NoticeKind, text::read_text};

const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";
/// Room for a million annotations.
const MAX_META_BYTES: u64 = 256 << 20;
const MAX_ARCHIVE_ENTRIES: usize = 10_000;
/// Long names and attributes are read into memory, whatever size they claim.
const MAX_ARCHIVE_HEADER_BYTES: u64 = 32 << 20;
/// Hashing is slower than decoding a wideband recording, so large files are taken on trust.
const MAX_HASHED_BYTES: u64 = 32 << 20;

fn ends_with(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(ending))
}

/// The other file of a pair, in the same letter case.
fn sibling(path: &Path, ending: &str) -> PathBuf {
    let upper = path.with_extension(ending.to_ascii_uppercase());
    if upper.exists() && !path.with_extension(ending).exists() { upper } else { path.with_extension(ending) }
}

/// The metadata file, if `path` is either file of a pair or the name that they share.
pub(super) fn metadata_path(path: &Path) -> Option<PathBuf> {
    if ends_with(path, META) {
        Some(path.to_owned())
    } else if ends_with(path, DATA) {
        Some(sibling(path, META)).filter(|meta| meta.exists())
    } else {
        Some(path.with_added_extension(META)).filter(|meta| !path.exists() && meta.exists())
    }
}

pub(super) fn open_pair(path: &Path, given: &Metadata) -> Result<Contents, Error> {
    let meta = read_meta(File::open(path).map_err(Error::io(path))?, path)?;
    let data = match &meta.dataset {
        Some(name) if Path::new(name).file_name() != Some(name.as_ref()) => {
            return Err(Error::Recording(format!(
                "core:dataset must be a file name without a folder, not {name:?}"
            )));
        }
        Some(name) => path.with_file_name(name),
        None => sibling(path, DATA),
    };
    if !data.is_file() {
        let cause = if meta.metadata_only { ", as core:metadata_only says" } else { "" };
        return Err(Error::Recording(format!("its data file {} is missing{cause}", data.display())));
    }
    let file = File::open(&data).map_err(Error::io(&data))?;
    let len = file.metadata().map_err(Error::io(&data))?.len();
    let mut contents = contents(file, 0..len, meta, given).map_err(Error::io(&data))?;
    contents.files = vec![path.to_owned(), data];
    Ok(contents)
}

pub(super) fn open_archive(path: &Path, given: &Metadata) -> Result<Contents, Error> {
    let mut file = File::open(path).map_err(Error::io(path))?;
    let file_len = file.metadata().map_err(Error::io(path))?.len();
    let members = members(&file)?;
    let metas: Vec<_> = members.iter().filter(|(name, _)| ends_with(name, META)).collect();
    let [(name, range)] = metas[..] else {
        return Err(Error::Recording(match metas.len() {
            0 => "the archive holds no .sigmf-meta file, or is cut off before it".into(),
            count => format!("the archive holds {count} recordings: unpack it with tar and name one"),
        }));
    };
    file.seek(SeekFrom::Start(range.start)).map_err(Error::io(path))?;
    let meta = read_meta(file.try_clone().map_err(Error::io(path))?.take(range.end - range.start), path)?;

    let data =
        meta.dataset.as_ref().map_or(name.with_extension(DATA), |dataset| name.with_file_name(dataset));
    let Some((_, range)) = members.iter().find(|(name, _)| name.as_os_str().eq_ignore_ascii_case(&data))
    else {
        return Err(Error::Recording(format!("its data file {} is missing", data.display())));
    };
    let mut contents =
        contents(file, range.start..range.end.min(file_len), meta, given).map_err(Error::io(path))?;
    if range.end > file_len {
        let message = format!("the archive is truncated: {} bytes are missing", range.end - file_len);
        contents.notices = vec![Notice::new(NoticeKind::Truncated, message)];
    }
    Ok(contents)
}

/// The name and place of each file in a tar archive, up to any damage.
fn members(file: &File) -> Result<Vec<(PathBuf, Range<u64>)>, Error> {
    let not_tar =
        |_| Error::Recording("it is not an uncompressed tar archive, as a .sigmf file must be".into());
    let mut archive = tar::Archive::new(Headers { file, allowance: MAX_ARCHIVE_HEADER_BYTES });
    let mut members = Vec::new();
    for (index, entry) in archive.entries_with_seek().map_err(not_tar)?.enumerate() {
        if index == MAX_ARCHIVE_ENTRIES {
            return Err(Error::Recording(format!("the archive has more than {MAX_ARCHIVE_ENTRIES} entries")));
        }
        let entry = match entry {
            Err(error) if error.kind() == io::ErrorKind::QuotaExceeded => {
                let limit = MAX_ARCHIVE_HEADER_BYTES >> 20;
                return Err(Error::Recording(format!("the archive's headers take more than {limit} MiB")));
            }
            Err(_) if index > 0 => break,
            entry => entry.map_err(not_tar)?,
        };
        let name = entry.path().map_err(not_tar)?.into_owned();
        // macOS adds a file of attributes with this prefix for every real one.
        let attributes = name.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
        if entry.header().entry_type().is_file() && !attributes {
            let start = entry.raw_file_position();
            members.push((name, start..start.saturating_add(entry.size())));
        }
    }
    Ok(members)
}

/// An archive of which only so much may be read. Seeking past its files is free.
struct Headers<'a> {
    file: &'a File,
    allowance: u64,
}

impl Read for Headers<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        self.allowance = self.allowance.checked_sub(count as u64).ok_or(io::ErrorKind::QuotaExceeded)?;
        Ok(count)
    }
}

impl Seek for Headers<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

fn read_meta(reader: impl Read + Send + 'static, path: &Path) -> Result<Meta, Error> {
    Meta::parse(&read_text(reader, MAX_META_BYTES).map_err(Error::io(path))?)
}

/// The recording whose data file is the bytes `data` of `file`.
fn contents(mut file: File, data: Range<u64>, meta: Meta, given: &Metadata) -> io::Result<Contents> {
    let datatype = given.datatype.or(meta.metadata.datatype);
    let antennas = given.antennas.or(meta.metadata.antennas).unwrap_or(1) as u64;
    let stride = datatype.map_or(1, |datatype| datatype.bytes() as u64).saturating_mul(antennas).max(1);

    let end = data.end.saturating_sub(meta.trailing_bytes);
    let (mut ranges, mut position) = (VecDeque::new(), data.start);
    for (index, capture) in meta.captures.iter().enumerate() {
        let samples = meta.captures.get(index + 1).map_or(u64::MAX, |next| next.start - capture.start);
        let start = position.saturating_add(capture.header_bytes).min(end);
        position = start.saturating_add(samples.saturating_mul(stride)).min(end);
        ranges.push_back(start..position);
    }
    let bytes: u64 = ranges.iter().map(|range| range.end - range.start).sum();
    let samples = bytes / stride;

    let damage = if samples < meta.least_samples {
        Some(format!(
            "the data is truncated: it has {samples} samples, and the metadata refers to {}",
            meta.least_samples
        ))
    } else if let Some(hash) = meta.sha512.filter(|_| data.end - data.start <= MAX_HASHED_BYTES) {
        (hash != sha512(&mut file, data)?)
            .then(|| "the data does not match core:sha512: it is truncated or was changed".into())
    } else {
        None
    };
    let retunings = meta.captures.windows(2).filter(|pair| pair[0].frequency != pair[1].frequency);
    Ok(Contents {
        retunings: retunings
            .map(|pair| Tuning { start: pair[1].start, frequency: pair[1].frequency })
            .collect(),
        notices: damage.into_iter().map(|message| Notice::new(NoticeKind::Truncated, message)).collect(),
        ..Contents::new(Extents { file, ranges }, Some(bytes), meta.metadata)
    })
}

fn sha512(file: &mut File, range: Range<u64>) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(range.start))?;
    file.take(range.end - range.start).read_to_end(&mut bytes)?;
    Ok(Sha512::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect())
}
