//! Loaded cells, error curves and generated recordings.

use std::sync::atomic::Ordering;

use numpy::PyArray1;
use pdcch_radio::parse_settings;
use pdcch_sim::{Capture, ErrorCurve, Generator, LteCell, NrCell, Scenario, Simulation, Traffic};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pythonize::pythonize;
use serde::Deserialize;

use crate::engine::Engine;
use crate::error::{Error, Result};

/// The scenario with its defaults filled in, and the report.
#[pyfunction]
pub fn simulate<'py>(py: Python<'py>, engine: &Engine, scenario: &str) -> Result<Bound<'py, PyAny>> {
    let scenario: Scenario = parse_settings(scenario)?;
    let report = engine.run_long(py, |interrupted| {
        let mut simulation = Simulation::new(&scenario, &engine.decoder)?;
        while simulation.step()? && !interrupted.load(Ordering::Relaxed) {}
        Ok(simulation.report())
    })?;
    Ok(pythonize(py, &(scenario, report))?)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Curve {
    channel: String,
    payload_bits: usize,
    aggregation_level: usize,
    rnti_known: bool,
    snr_db: Vec<f64>,
    errors: u64,
    max_blocks: u64,
    seed: u64,
}

#[pyfunction]
pub fn error_curve<'py>(py: Python<'py>, engine: &Engine, settings: Curve) -> Result<Bound<'py, PyAny>> {
    let mut curve =
        ErrorCurve::new(settings.channel.parse()?, settings.payload_bits, settings.aggregation_level);
    (curve.rnti_known, curve.snr_db, curve.seed) = (settings.rnti_known, settings.snr_db, settings.seed);
    (curve.errors, curve.max_blocks) = (settings.errors, settings.max_blocks);
    let points = engine.run_long(py, |_| Ok(curve.measure(&engine.decoder)?))?;
    Ok(pythonize(py, &points)?)
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Sections {
    nr: Option<NrCell>,
    lte: Option<LteCell>,
    traffic: Traffic,
    capture: Capture,
}

#[pyfunction]
pub fn generate<'py>(py: Python<'py>, engine: &Engine, scenario: &str) -> Result<Bound<'py, PyDict>> {
    let Sections { nr, lte, traffic, capture } = parse_settings(scenario)?;
    let generator = match (nr, lte) {
        (cell, None) => Generator::nr(&cell.unwrap_or_default(), &traffic, &capture)?,
        (None, Some(cell)) => Generator::lte(&cell, &traffic, &capture)?,
        _ => return Err(Error::value("a scenario has the section nr or lte, not both")),
    };
    let (mut samples, mut dcis) = (Vec::new(), Vec::new());
    let len = generator.samples() as usize * capture.antennas;
    samples
        .try_reserve_exact(len)
        .map_err(|_| Error::Value(format!("{len} samples do not fit in memory")))?;
    engine.run_long(py, |interrupted| {
        for block in generator.blocks().take_while(|_| !interrupted.load(Ordering::Relaxed)) {
            let block = block?;
            samples.extend(block.samples);
            dcis.extend(block.dcis);
        }
        Ok(())
    })?;
    let generated = PyDict::new(py);
    generated.set_item("samples", PyArray1::from_vec(py, samples))?;
    generated.set_item("antennas", capture.antennas)?;
    generated.set_item("sample_rate", generator.sample_rate())?;
    generated.set_item("frequency", generator.frequency())?;
    generated.set_item("config", generator.config())?;
    generated.set_item("dcis", pythonize(py, &dcis)?)?;
    Ok(generated)
}
