//! Splitting and packing DCIs.

use std::collections::BTreeMap;

use numpy::{PyArray1, PyReadonlyArray1};
use pdcch::dci::{Columns, Config, Format, rrc};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::{Value, json};

use crate::arrays::{PayloadRows, Table, check_rows, payload_array, payloads};
use crate::error::{Error, Result};

#[pyclass(frozen, module = "pdcch._native")]
pub struct Layout {
    pub layout: pdcch::dci::Layout,
    /// What could not be taken from RRC messages.
    #[pyo3(get)]
    notes: Vec<String>,
}

#[pymethods]
impl Layout {
    #[new]
    fn new(format: &str, rnti_type: Option<&str>, search_space: Option<&str>, config: &str) -> Result<Self> {
        let format: Format = format.parse()?;
        let (keys, notes): (Value, _) = match rrc::parse(config).map_err(Error::value)? {
            Some(messages) => {
                let cell = rrc::read(&messages).map_err(Error::value)?;
                (json!(cell.config()), cell.notes.iter().map(ToString::to_string).collect())
            }
            None => (pdcch_radio::parse_settings(config)?, Vec::new()),
        };
        let layout = pdcch::dci::Layout::new(
            format,
            rnti_type.map(str::parse).transpose()?,
            search_space.map(str::parse).transpose()?,
            &Config::from_json(format.family(), &keys)?,
        )?;
        Ok(Self { layout, notes })
    }

    fn size(&self) -> usize {
        self.layout.size()
    }

    fn widths<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyDict>> {
        let variants = self.layout.variants().iter().enumerate();
        let rows: Vec<_> = variants
            .flat_map(|(index, variant)| variant.rows().iter().map(move |row| (index, row)))
            .collect();
        Ok(Table::new(py, &rows)
            .numbers("variant", |&(variant, _)| variant as i32)?
            .objects("field", |(_, field)| field.name())?
            .numbers("offset", |(_, field)| field.offset() as i32)?
            .numbers("width", |(_, field)| field.width() as i32)?
            .objects("cause", |(_, field)| field.cause())?
            .finish())
    }

    fn split<'py>(&self, py: Python<'py>, payload: PayloadRows<'py>) -> Result<Bound<'py, PyDict>> {
        let (payloads, mut columns) = (payloads(&payload)?, Columns::new(&self.layout));
        py.detach(|| columns.extend(&payloads)).map_err(|error| Error::from(error).in_row(columns.len()))?;
        let fields = PyDict::new(py);
        columns
            .iter()
            .try_for_each(|(name, values)| fields.set_item(name, PyArray1::from_slice(py, values)))?;
        Ok(fields)
    }

    fn explain<'py>(&self, py: Python<'py>, payload: PayloadRows<'py>) -> Result<Bound<'py, PyDict>> {
        let payloads = payloads(&payload)?;
        let split = |(row, payload)| {
            self.layout.split_by_flag(payload).map_err(|error| Error::from(error).in_row(row))
        };
        let dcis = payloads.iter().enumerate().map(split).collect::<Result<Vec<_>>>()?;
        Ok(Table::new(py, &dcis)
            .objects("format", |dci| dci.format())?
            .objects("fields", |dci| dci)?
            .objects("meaning", |dci| dci.meaning())?
            .finish())
    }

    fn pack<'py>(
        &self,
        py: Python<'py>,
        rows: usize,
        fields: BTreeMap<String, PyReadonlyArray1<'py, u64>>,
        partial: bool,
    ) -> Result<Bound<'py, PyAny>> {
        let mut columns = Vec::new();
        for (name, values) in &fields {
            let values = values.as_slice().map_err(Error::value)?;
            check_rows(name, values.len(), rows)?;
            columns.push((name.as_str(), values));
        }
        let pack = |row: usize| {
            let values = columns.iter().map(|&(name, values)| (name, values[row.min(values.len() - 1)]));
            let payload = if partial { self.layout.pack_partial(values) } else { self.layout.pack(values) };
            payload.map_err(|error| Error::from(error).in_row(row))
        };
        let payloads = py.detach(|| (0..rows).map(pack).collect::<Result<Vec<_>>>())?;
        Ok(payload_array(py, payloads.iter())?)
    }
}
