//! From recordings to columns of DCIs.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use numpy::{PyArray1, PyArrayMethods};
use pdcch_radio::{Complex32, Config, Event, Metadata, Rat, Receiver, Record, Recording};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pythonize::pythonize;

use crate::arrays::Table;
use crate::engine::Engine;
use crate::error::{Error, Result};

#[derive(FromPyObject)]
enum Samples<'py> {
    Array(Bound<'py, PyArray1<Complex32>>),
    Path(PathBuf),
}

#[derive(FromPyObject)]
pub struct Source<'py> {
    samples: Samples<'py>,
    datatype: Option<String>,
    sample_rate: Option<f64>,
    frequency: Option<f64>,
    antennas: Option<usize>,
}

impl Source<'_> {
    fn open(self, py: Python<'_>) -> Result<Recording> {
        let metadata = Metadata::new()
            .datatype(self.datatype.as_deref().map(str::parse).transpose()?)
            .sample_rate(self.sample_rate)
            .frequency(self.frequency)
            .antennas(self.antennas);
        Ok(match self.samples {
            Samples::Path(path) => py.detach(|| Recording::open(path, &metadata))?,
            Samples::Array(array) => Recording::from_samples(HeldArray::new(array)?, &metadata)?,
        })
    }
}

/// An array's samples for the reading thread, without a copy.
struct HeldArray {
    samples: *const [Complex32],
    _owner: Py<PyArray1<Complex32>>,
}

impl HeldArray {
    fn new(array: Bound<'_, PyArray1<Complex32>>) -> Result<Self> {
        let samples =
            std::ptr::from_ref(array.try_readonly().map_err(Error::value)?.as_slice().map_err(Error::value)?);
        Ok(Self { samples, _owner: array.unbind() })
    }
}

// SAFETY: the samples are only read, and their owner may be dropped on any thread.
unsafe impl Send for HeldArray {}

impl AsRef<[Complex32]> for HeldArray {
    fn as_ref(&self) -> &[Complex32] {
        // SAFETY: NumPy neither frees nor moves an array that is referred to. As with any NumPy call that
        // releases the GIL, other threads must not write to it meanwhile.
        unsafe { &*self.samples }
    }
}

/// The seconds that a recording lasts, and its files.
#[pyfunction]
pub fn describe(py: Python<'_>, source: Source<'_>) -> Result<(Option<f64>, Vec<PathBuf>)> {
    let recording = source.open(py)?;
    Ok((recording.duration(), recording.files().to_vec()))
}

#[derive(FromPyObject)]
pub struct Request {
    rat: Option<String>,
    config: Option<String>,
    rntis: Vec<u16>,
    time_range: (f64, f64),
    scan: bool,
}

/// The DCIs and the summary. An exception gets the DCIs before it as its attribute `dcis`.
#[pyfunction]
pub fn receive<'py>(
    py: Python<'py>,
    engine: &Engine,
    source: Source<'py>,
    request: Request,
) -> Result<(Bound<'py, PyDict>, Bound<'py, PyAny>)> {
    let receiver = Receiver::new()
        .rat(request.rat.as_deref().map(str::parse::<Rat>).transpose()?)
        .config(request.config.as_deref().map(Config::parse).transpose()?.unwrap_or_default())
        .rntis(request.rntis)
        .time_range(request.time_range.0..request.time_range.1)
        .decoder(engine.decoder.clone());
    let (recording, mut records) = (source.open(py)?, Vec::new());
    let outcome = engine.run_long(py, |interrupted| {
        if request.scan {
            return Ok(receiver.scan(recording)?);
        }
        Ok(receiver.decode(recording, |event| {
            if let Event::Record(record) = event {
                records.push(record);
            }
            if interrupted.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?)
    });
    let dcis = columns(py, &records)?;
    match outcome {
        Ok(summary) => Ok((dcis, pythonize(py, &summary)?)),
        Err(error) => {
            let error = PyErr::from(error);
            error.value(py).setattr("dcis", dcis)?;
            Err(error.into())
        }
    }
}

fn columns<'py>(py: Python<'py>, records: &[Record]) -> Result<Bound<'py, PyDict>> {
    Ok(Table::new(py, records)
        .objects("rat", |record| record.rat)?
        .numbers("pci", |record| record.pci)?
        .optional("sfn", |record| record.sfn)?
        .optional("slot", |record| record.slot)?
        .optional("subframe", |record| record.subframe)?
        .numbers("time", |record| record.time)?
        .numbers("rnti", |record| record.rnti)?
        .objects("rnti_type", |record| record.rnti_type)?
        .objects("format", |record| record.format)?
        .objects("other_formats", |record| &record.other_formats)?
        .optional("coreset", |record| record.coreset)?
        .optional("symbol", |record| record.symbol)?
        .numbers("aggregation_level", |record| i32::from(record.aggregation_level))?
        .numbers("cce", |record| i32::from(record.cce))?
        .optional("repetitions", |record| record.repetitions)?
        .payloads(|record| &record.payload)?
        .objects("fields", |record| &record.fields)?
        .objects("meaning", |record| &record.meaning)?
        .numbers("snr_db", |record| record.snr_db)?
        .numbers("confidence", |record| record.confidence)?
        .finish())
}
