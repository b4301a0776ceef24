//! A cell with its UEs. The structs mirror the dataclasses of `pdcch._cell`.

use numpy::PyArray1;
use pdcch::SoftBit;
use pdcch::cell::{BlindDecode, Delivery, Grant, Placement, SearchSpaceSet as Set, UeConfig};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{IntegerColumns, Integers, PayloadRows, SoftBits, Table, payloads, with_soft_bits};
use crate::engine::{Engine, run_batch};
use crate::error::{Error, Result};
use crate::layout::Layout;

#[derive(FromPyObject)]
struct Coreset {
    #[pyo3(attribute("_bitmap"))]
    bitmap: String,
    duration: usize,
    interleaver_size: Option<usize>,
    reg_bundle_size: usize,
    shift_index: Option<u16>,
    scrambling_id: Option<u16>,
}

#[derive(FromPyObject)]
struct SearchSpaceSet<'py> {
    id: usize,
    coreset: Option<usize>,
    common: bool,
    candidates: [usize; 5],
    #[pyo3(attribute("_sizes"))]
    sizes: Vec<usize>,
    #[pyo3(attribute("_layouts"))]
    layouts: Vec<Bound<'py, Layout>>,
    periodicity: u32,
    offset: u32,
    duration: u32,
    symbols: Vec<usize>,
}

impl SearchSpaceSet<'_> {
    fn to_set(&self) -> Set {
        let set = match (self.coreset, self.common) {
            (Some(coreset), true) => Set::common(self.id, coreset, self.candidates),
            (Some(coreset), false) => Set::ue_specific(self.id, coreset, self.candidates),
            (None, true) => Set::lte_common(),
            (None, false) => Set::lte_ue_specific(),
        };
        let set = self.layouts.iter().fold(set, |set, layout| set.format(&layout.get().layout));
        let set = self.sizes.iter().fold(set, |set, &size| set.payload_bits(size));
        set.slots(self.periodicity, self.offset, self.duration).symbols(self.symbols.iter().copied())
    }
}

#[derive(FromPyObject)]
struct Occasion {
    slot: u64,
    coreset: usize,
    symbol: usize,
    cces: Option<usize>,
}

impl From<Occasion> for pdcch::cell::Occasion {
    fn from(Occasion { slot, coreset, symbol, cces }: Occasion) -> Self {
        cces.map_or(Self::nr(slot, coreset, symbol), |cces| Self::lte(slot, cces))
    }
}

#[pyclass(module = "pdcch._native")]
pub struct Cell {
    cell: pdcch::cell::Cell,
    pci: u16,
}

#[pymethods]
impl Cell {
    /// An LTE cell has no subcarrier spacing.
    #[new]
    fn new(engine: &Engine, pci: u16, subcarrier_spacing_khz: Option<u32>) -> Result<Self> {
        let cell = match subcarrier_spacing_khz {
            Some(khz) => pdcch::cell::Cell::nr(pci, khz)?,
            None => pdcch::cell::Cell::lte(pci)?,
        };
        Ok(Self { cell: cell.decoder(engine.decoder.clone()), pci })
    }

    fn add_coreset(&mut self, id: usize, coreset: Coreset) -> Result<()> {
        let mut mapped = pdcch::nr::Coreset::new(&coreset.bitmap, coreset.duration)?;
        if let Some(size) = coreset.interleaver_size {
            mapped = mapped.interleaved(
                coreset.reg_bundle_size,
                size,
                coreset.shift_index.unwrap_or(self.pci).into(),
            )?;
        }
        Ok(self.cell.add_coreset(id, mapped, coreset.scrambling_id)?)
    }

    fn configure(
        &mut self,
        action: &str,
        rntis: Vec<u16>,
        search_spaces: Vec<SearchSpaceSet<'_>>,
        limits: Option<(usize, usize)>,
    ) -> Result<()> {
        let mut config = UeConfig::new(search_spaces.iter().map(SearchSpaceSet::to_set));
        if let Some((blind_decodes, cces)) = limits {
            config = config.limits(blind_decodes, cces);
        }
        let apply = match action {
            "add" => pdcch::cell::Cell::add_ue,
            "broadcast" => pdcch::cell::Cell::add_broadcast,
            "reconfigure" => pdcch::cell::Cell::reconfigure_ue,
            _ => return Err(Error::Value(format!("unknown action {action:?}"))),
        };
        Ok(rntis.into_iter().try_for_each(|rnti| apply(&mut self.cell, rnti, &config))?)
    }

    fn remove(&mut self, rntis: Vec<u16>) -> Result<()> {
        Ok(rntis.into_iter().try_for_each(|rnti| self.cell.remove_ue(rnti))?)
    }

    fn rntis<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u16>> {
        PyArray1::from_iter(py, self.cell.rntis())
    }

    fn grid_bits(&self, occasion: Occasion) -> Result<usize> {
        Ok(self.cell.grid_bits(occasion.into())?)
    }

    fn positions<'py>(
        &self,
        py: Python<'py>,
        occasion: Occasion,
        cce: usize,
        level: usize,
    ) -> Result<Bound<'py, PyArray1<i64>>> {
        let positions = self.cell.positions(occasion.into(), cce, level)?.flatten();
        Ok(PyArray1::from_iter(py, positions.map(|position| position as i64)))
    }

    fn blind_decodes<'py>(
        &self,
        py: Python<'py>,
        occasion: Occasion,
        rnti: u16,
    ) -> Result<Bound<'py, PyDict>> {
        let decodes = self.cell.blind_decodes(occasion.into(), rnti)?;
        Ok(with_places(Table::new(py, &decodes), |&decode| Some(decode))?.finish())
    }

    fn encode<'py>(
        &self,
        py: Python<'py>,
        occasion: Occasion,
        payload: PayloadRows<'py>,
        keys: IntegerColumns<'py>,
    ) -> Result<(Bound<'py, PyArray1<i8>>, Bound<'py, PyDict>)> {
        let payloads = payloads(&payload)?;
        let keys = Integers::new(&keys, payloads.len())?;
        let grant = |row: usize| -> Result<_> {
            let grant = Grant::new(
                keys.require("rnti", row)?,
                payloads[row],
                keys.require("aggregation_level", row)?,
            );
            Ok(keys.optional("search_space", row)?.map_or(grant, |id| grant.search_space(id)))
        };
        let grants = (0..payloads.len()).map(|row| grant(row).map_err(|error| error.in_row(row)));
        let grants = grants.collect::<Result<Vec<_>>>()?;
        let sent = run_batch(py, || self.cell.encode(occasion.into(), &grants))?;
        let table = Table::new(py, &sent.placements).objects("placement", |placement| match placement {
            Placement::Sent(_) => "sent",
            Placement::Blocked => "blocked",
            _ => "not_monitored",
        })?;
        let place =
            |placement: &Placement| if let &Placement::Sent(at) = placement { Some(at) } else { None };
        let placements = with_places(table, place)?.finish();
        Ok((PyArray1::from_vec(py, sent.soft_bits), placements))
    }

    /// With `rntis`, `soft_bits` has a row for each.
    fn decode<'py>(
        &self,
        py: Python<'py>,
        occasion: Occasion,
        soft_bits: SoftBits<'py>,
        rntis: Option<Vec<u16>>,
    ) -> Result<Bound<'py, PyDict>> {
        let found = with_soft_bits!(soft_bits, |values| run_batch(py, || self.deliveries(
            occasion.into(),
            values,
            rntis
        ))?);
        let table = Table::new(py, &found).numbers("rnti", |delivery| delivery.rnti)?;
        Ok(with_places(table, |delivery| Some(delivery.candidate))?
            .payloads(|delivery| &delivery.payload)?
            .numbers("confidence", |delivery| delivery.confidence)?
            .numbers("duplicate", |delivery| delivery.duplicate)?
            .objects("format", |delivery| delivery.fields().map(|dci| dci.format()))?
            .objects("fields", Delivery::fields)?
            .finish())
    }
}

impl Cell {
    fn deliveries<B: SoftBit>(
        &self,
        occasion: pdcch::cell::Occasion,
        soft_bits: &[B],
        rntis: Option<Vec<u16>>,
    ) -> Result<Vec<Delivery>> {
        let Some(rntis) = rntis else { return Ok(self.cell.decode(occasion, soft_bits)?) };
        let width = soft_bits.len() / rntis.len().max(1);
        let receivers = (0..).zip(rntis).map(|(row, rnti)| (rnti, &soft_bits[row * width..][..width]));
        Ok(self.cell.decode_each(occasion, &Vec::from_iter(receivers))?)
    }
}

fn with_places<'py, 'a, R>(
    table: Table<'py, 'a, R>,
    place: impl Fn(&R) -> Option<BlindDecode>,
) -> Result<Table<'py, 'a, R>> {
    table
        .optional("search_space", |row| Some(place(row)?.search_space as i32))?
        .optional("aggregation_level", |row| Some(place(row)?.aggregation_level as i32))?
        .optional("cce", |row| Some(place(row)?.cce as i32))?
        .optional("payload_bits", |row| Some(place(row)?.payload_bits as i32))
}
