//! An opened recording.

use std::{
    fmt,
    fs::File,
    io::{Cursor, Read},
    path::{Path, PathBuf},
};

use super::{
    Datatype, Metadata, npy, sigmf,
    source::{Array, Extents, Source, Stream},
};
use crate::{Error, Notice, NoticeKind, dsp::C32};

/// From an NB-IoT carrier to beyond the widest NR one.
const SAMPLE_RATES: std::ops::RangeInclusive<f64> = 180e3..=2e9;
const FREQUENCIES: std::ops::RangeInclusive<f64> = 1e6..=1e12;
pub(super) const MAX_ANTENNAS: usize = 64;
/// Bounds the memory of the sample window.
const MAX_BYTES_PER_SECOND: f64 = 16e9;

/// File name endings that other programs use for each datatype.
const RAW_ENDINGS: [(&str, &[&str]); 5] = [
    ("cf32", &["cf32", "fc32", "cfile"]),
    ("cf64", &["cf64", "fc64"]),
    ("ci16", &["ci16", "cs16", "sc16"]),
    ("ci8", &["ci8", "cs8", "sc8"]),
    ("cu8", &["cu8"]),
];

/// The samples from `start` until the next tuning.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub start: u64,
    pub frequency: Option<f64>,
}

/// What a file holds and says.
pub(super) struct Contents {
    pub source: Box<dyn Source>,
    /// The bytes that `source` will give.
    pub bytes: Option<u64>,
    pub metadata: Metadata,
    /// Changes of frequency after the first sample.
    pub retunings: Vec<Tuning>,
    pub files: Vec<PathBuf>,
    pub notices: Vec<Notice>,
}

impl Contents {
    pub fn new(source: impl Source + 'static, bytes: Option<u64>, metadata: Metadata) -> Self {
        let source = Box::new(source);
        Self { source, bytes, metadata, retunings: Vec::new(), files: Vec::new(), notices: Vec::new() }
    }
}

/// IQ samples, ready to be read once from start to end.
pub struct Recording {
    pub(super) name: String,
    pub(super) source: Box<dyn Source>,
    pub(super) datatype: Datatype,
    sample_rate: f64,
    antennas: usize,
    samples: Option<u64>,
    files: Vec<PathBuf>,
    pub(crate) tunings: Vec<Tuning>,
    pub(crate) notices: Vec<Notice>,
}

impl Recording {
    /// Opens either file of a SigMF pair, a `.sigmf` archive, a complex `.npy` array, or raw samples.
    pub fn open(path: impl AsRef<Path>, metadata: &Metadata) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let mut contents = match (ending.as_str(), sigmf::metadata_path(path)) {
            (_, Some(meta)) => sigmf::open_pair(&meta, metadata),
            ("sigmf", _) => sigmf::open_archive(path, metadata),
            ("npy", _) => npy::open(path, metadata),
            ("gz" | "xz" | "zip" | "bz2" | "zst", _) => {
                Err(Error::Recording("it is compressed: unpack it first".into()))
            }
            ("sigmf-collection", _) => {
                Err(Error::Recording("it is a collection: name one of its recordings".into()))
            }
            _ => open_raw(path, &ending),
        }
        .map_err(|error| error.within(&name))?;
        contents.files.push(path.to_owned());
        Self::new(name, contents, metadata)
    }

    /// Reads raw samples from a stream, such as standard input.
    pub fn from_reader(reader: impl Read + Send + 'static, metadata: &Metadata) -> Result<Self, Error> {
        Self::new("the input".into(), Contents::new(Stream(reader), None, Metadata::new()), metadata)
    }

    /// Takes samples that are in memory, with the antennas interleaved if there are several.
    pub fn from_samples(
        samples: impl AsRef<[C32]> + Send + 'static,
        metadata: &Metadata,
    ) -> Result<Self, Error> {
        let bytes = size_of_val(samples.as_ref()) as u64;
        let contents = Contents::new(Cursor::new(Array(samples)), Some(bytes), Metadata::new());
        Self::new("the array".into(), contents, &metadata.clone().datatype(Datatype::NATIVE_CF32))
    }

    fn new(name: String, contents: Contents, given: &Metadata) -> Result<Self, Error> {
        let Contents { source, bytes, metadata: found, retunings, files, mut notices } = contents;
        let refuse = |cause: String| Error::Recording(cause).within(&name);
        let datatype = prefer("datatype", given.datatype, found.datatype, &mut notices);
        let sample_rate = prefer("sample rate", given.sample_rate, found.sample_rate, &mut notices);
        let frequency = prefer("frequency", given.frequency, found.frequency, &mut notices);
        let antennas =
            prefer("number of antennas", given.antennas, found.antennas, &mut notices).unwrap_or(1);

        let (Some(datatype), Some(sample_rate)) = (datatype, sample_rate) else {
            return Err(Error::Missing {
                name,
                datatype: datatype.is_none(),
                sample_rate: sample_rate.is_none(),
            });
        };
        if !SAMPLE_RATES.contains(&sample_rate) {
            return Err(refuse(format!(
                "the sample rate must be from 180k to 2G samples a second, such as 23.04M, not {sample_rate:?}"
            )));
        }
        if !(1..=MAX_ANTENNAS).contains(&antennas) {
            return Err(refuse(format!(
                "there must be 1 to {MAX_ANTENNAS} channels (antennas), not {antennas}"
            )));
        }
        let stride = datatype.bytes() * antennas;
        if sample_rate * stride as f64 > MAX_BYTES_PER_SECOND {
            return Err(refuse(format!(
                "{antennas} channels of {datatype} at this sample rate exceed 16 GB a second"
            )));
        }

        let mut tunings = vec![Tuning { start: 0, frequency }];
        tunings.extend(retunings.into_iter().filter(|_| given.frequency.is_none()));
        for tuning in &mut tunings {
            // Programs write 0 for a recording that was never on a carrier.
            tuning.frequency = tuning.frequency.filter(|&frequency| frequency != 0.0);
            if let Some(frequency) = tuning.frequency.filter(|frequency| !FREQUENCIES.contains(frequency)) {
                return Err(refuse(format!(
                    "the frequency must be in Hz, such as 1842.5M, not {frequency:?}"
                )));
            }
        }
        let samples = bytes.map(|bytes| bytes / stride as u64);
        Ok(Self { name, source, datatype, sample_rate, antennas, samples, files, tunings, notices })
    }

    /// The sample format.
    pub fn datatype(&self) -> Datatype {
        self.datatype
    }

    /// Samples per second.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// The frequency at the centre of the first sample, in Hz.
    pub fn frequency(&self) -> Option<f64> {
        self.tunings[0].frequency
    }

    /// The number of receive antennas.
    pub fn antennas(&self) -> usize {
        self.antennas
    }

    /// The length in seconds, which a stream does not know.
    pub fn duration(&self) -> Option<f64> {
        self.samples.map(|samples| samples as f64 / self.sample_rate)
    }

    /// The files that it is read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording")
            .field("name", &self.name)
            .field("datatype", &self.datatype)
            .field("sample_rate", &self.sample_rate)
            .finish_non_exhaustive()
    }
}

fn open_raw(path: &Path, ending: &str) -> Result<Contents, Error> {
    let file = File::open(path).map_err(Error::io(path))?;
    let status = file.metadata().map_err(Error::io(path))?;
    let datatype = RAW_ENDINGS.iter().find(|(_, endings)| endings.contains(&ending));
    let metadata = Metadata::new().datatype(datatype.and_then(|(datatype, _)| datatype.parse().ok()));
    if status.is_dir() {
        Err(Error::Recording("it is a folder, not a recording".into()))
    } else if status.is_file() {
        let ranges = std::iter::once(0..status.len()).collect();
        Ok(Contents::new(Extents { file, ranges }, Some(status.len()), metadata))
    } else {
        Ok(Contents::new(Stream(file), None, metadata))
    }
}

fn prefer<T: PartialEq + fmt::Display>(
    what: &str,
    given: Option<T>,
    found: Option<T>,
    notices: &mut Vec<Notice>,
) -> Option<T> {
    if let (Some(given), Some(found)) = (&given, &found)
        && given != found
    {
        let message = format!("the given {what}, {given}, contradicts the file's, {found}; using {given}");
        notices.push(Notice::new(NoticeKind::Assumed, message));
    }
    given.or(found)
}
