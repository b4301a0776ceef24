//! Batches of candidates and of messages.

use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pdcch::{Candidate, Encoder, Message, RntiSet};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{PayloadRows, SoftBits, Table, payloads, with_soft_bits};
use crate::engine::{Engine, run_batch};
use crate::error::{Result, require};
use crate::transmissions::{Arguments, Transmissions};

/// Codewords come as a byte for each bit.
const MAX_ENCODED_BITS: u64 = 1 << 32;

#[pyclass(frozen, module = "pdcch._native")]
pub struct Batch(pdcch::Batch);

#[pymethods]
impl Batch {
    /// No candidate may be longer than `width`.
    #[new]
    fn new(
        py: Python<'_>,
        rows: usize,
        width: Option<usize>,
        arguments: Arguments<'_>,
        rntis: Option<Vec<u16>>,
    ) -> Result<Self> {
        let sent = Transmissions::new(&arguments, rows)?;
        let rntis = rntis.map(RntiSet::from_iter);
        let (mut batch, mut scramblings) = (pdcch::Batch::new(), Vec::new());
        let mut push = |row| -> Result<()> {
            scramblings.clear();
            let len = sent.read(row, width, &mut scramblings)? * scramblings.len();
            let limit = width.unwrap_or(len);
            require(len <= limit, || format!("its sizes ask for {len} soft bits, but it has {limit}"))?;
            let start: usize = sent.keys.require("start", row)?;
            let candidate =
                Candidate::new(sent.channel, start..start + len, sent.keys.require("payload_bits", row)?)
                    .repetitions(&scramblings);
            batch.push(match (sent.keys.optional("rnti", row)?, &rntis) {
                (Some(rnti), _) => candidate.rnti(rnti),
                (None, Some(rntis)) => candidate.rntis(rntis),
                (None, None) => candidate,
            })?;
            Ok(())
        };
        py.detach(|| (0..rows).try_for_each(|row| push(row).map_err(|error| error.in_row(row))))?;
        Ok(Self(batch))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}

#[pyfunction]
pub fn decode<'py>(
    py: Python<'py>,
    engine: &Engine,
    soft_bits: SoftBits<'py>,
    batch: &Batch,
) -> Result<Bound<'py, PyDict>> {
    let hits =
        with_soft_bits!(soft_bits, |values| run_batch(py, || engine.decoder.decode(values, &batch.0))?);
    Ok(Table::new(py, &hits)
        .numbers("candidate", |hit| hit.candidate as i64)?
        .numbers("rnti", |hit| hit.rnti)?
        .payloads(|hit| &hit.payload)?
        .numbers("confidence", |hit| hit.confidence)?
        .numbers("correlation", |hit| hit.correlation)?
        .finish())
}

#[pyfunction]
pub fn encode<'py>(
    py: Python<'py>,
    engine: &Engine,
    payload: PayloadRows<'py>,
    arguments: Arguments<'py>,
) -> Result<Bound<'py, PyArray2<u8>>> {
    let payloads = payloads(&payload)?;
    let sent = Transmissions::new(&arguments, payloads.len())?;
    let (bits, width) = run_batch(py, || -> Result<_> {
        let (mut scramblings, mut rows, mut width) = (Vec::new(), Vec::new(), 0);
        for (row, &payload) in payloads.iter().enumerate() {
            let first = scramblings.len();
            let mut read = || -> Result<_> {
                let coded_bits = sent.read(row, None, &mut scramblings)?;
                let message = Message::new(sent.channel, payload, coded_bits)
                    .rnti(sent.keys.get("rnti", row)?.unwrap_or(0));
                message.repetitions(&scramblings[first..]).check()?;
                width = width.max(coded_bits * (scramblings.len() - first));
                require(payloads.len() as u64 * width as u64 <= MAX_ENCODED_BITS, || {
                    format!(
                        "{} codewords of {width} bits are more than the 2^32 bits of one call",
                        payloads.len()
                    )
                })?;
                Ok(message)
            };
            rows.push((read().map_err(|error| error.in_row(row))?, first..scramblings.len()));
        }
        let messages = rows.into_iter().map(|(message, own)| message.repetitions(&scramblings[own]));
        let codewords = Encoder::new().engine(engine.engine.clone()).encode(&Vec::from_iter(messages))?;
        let mut bits = Vec::with_capacity(codewords.len() * width);
        for (row, codeword) in codewords.iter().enumerate() {
            bits.extend(codeword.bits().map(u8::from));
            bits.resize((row + 1) * width, 0);
        }
        Ok((bits, width))
    })?;
    Ok(PyArray1::from_vec(py, bits).reshape([payloads.len(), width])?)
}
