//! The payload sizes that a cell allows, and the formats behind each.

use std::collections::BTreeMap;

use pdcch_crc::{DciCrc, Payload};
use pdcch_dci::Format::{self, *};
use pdcch_dci::{Dci, Family, Layout, Overrides, RntiType, SearchSpace};
use pdcch_tbcc::TailBitingCode;

use super::addressing::Address;
use crate::Error;
use crate::dsp::sort_falling;
use crate::lte::{Config, phy::Carrier};

/// The formats of a UE's own search space, each with a weight for how common it is.
const OWN_FORMATS: [(Format, f32); 11] = [
    (Lte0, 1.0),
    (Lte1A, 1.0),
    (Lte2A, 0.9),
    (Lte2, 0.8),
    (Lte1, 0.6),
    (Lte2B, 0.2),
    (Lte2C, 0.15),
    (Lte2D, 0.05),
    (Lte1B, 0.04),
    (Lte4, 0.03),
    (Lte1D, 0.02),
];

/// The same for the common search space. Of readings that fit one payload, the weightiest is reported.
const COMMON_FORMATS: [(Format, &[RntiType], f32); 6] = {
    use RntiType::*;
    [
        (Lte1A, &[Si, P, Ra, Sc], 1.1),
        (Lte1C, &[Si, P, Ra, Sc, M, ScN], 1.1),
        (Lte0, &[C], 0.5),
        (Lte1A, &[C], 0.5),
        (Lte3, &[TpcPucch], 0.01),
        (Lte3A, &[TpcPucch], 0.005),
    ]
};

/// Settings of a UE that change its sizes and that only RRC signalling shows, each with its chance.
const HIDDEN_SETTINGS: [(&str, f32); 3] =
    [("two_bit_csi_request", 0.3), ("srs_request_configured", 0.1), ("four_antenna_port_activated", 0.1)];

/// The payload sizes that the decoder takes.
const PAYLOAD_SIZES: std::ops::RangeInclusive<usize> = 8..=128;

/// One way to read payloads of a size.
struct Reading {
    layout: Layout,
    weight: f32,
}

/// One payload size.
pub(super) struct Size {
    pub bits: usize,
    /// Its mother code, without repetition or puncturing.
    pub code: TailBitingCode,
    /// Its share of the DCIs of an unknown cell.
    pub prior: f32,
    /// Whether it is searched before any DCI has shown it.
    pub expected: bool,
    pub only_in_common_space: bool,
    /// The weightiest first. A configured size that no format has has none.
    readings: Vec<Reading>,
}

impl Size {
    /// Whether some reading of `payload` at `address` has clean padding; nothing if there is no reading.
    pub fn reads_cleanly(&self, payload: &Payload, address: Address) -> Option<bool> {
        let mut is_readable = false;
        let mut readings = self.read(payload, address).inspect(|_| is_readable = true);
        let is_clean = self.readings.is_empty() || readings.any(|dci| dci.has_clean_filler());
        drop(readings);
        (is_clean || is_readable).then_some(is_clean)
    }

    /// The ways to read `payload` at `address`, the likeliest first.
    pub fn read<'a>(&'a self, payload: &'a Payload, address: Address) -> impl Iterator<Item = Dci<'a>> {
        let fitting = self.readings.iter().filter(move |Reading { layout, .. }| {
            address.admits(layout.rnti_type(), layout.search_space()) && layout.accepts(payload)
        });
        fitting.filter_map(|reading| reading.layout.split(payload).ok())
    }
}

/// The sizes to search, the smallest first.
pub(super) fn sizes(carrier: &Carrier, config: &Config) -> Result<Vec<Size>, Error> {
    let mut by_size: BTreeMap<usize, Vec<Reading>> = BTreeMap::new();
    for reading in readings(carrier, &config.dci).map_err(|cause| Error::Config(format!("dci: {cause}")))? {
        let readings = by_size.entry(reading.layout.size()).or_default();
        let addressing = |layout: &Layout| (layout.format(), layout.rnti_type(), layout.search_space());
        if readings.iter().all(|other| addressing(&other.layout) != addressing(&reading.layout)) {
            readings.push(reading);
        }
    }
    let is_chosen = !config.payload_sizes.is_empty();
    if is_chosen {
        by_size.retain(|bits, _| config.payload_sizes.contains(bits));
        for &bits in &config.payload_sizes {
            if !PAYLOAD_SIZES.contains(&bits) {
                return Err(Error::Config(format!(
                    "payloadSizes must be within {PAYLOAD_SIZES:?}, not {bits}"
                )));
            }
            by_size.entry(bits).or_default();
        }
    }

    let weight =
        |readings: &[Reading]| if is_chosen { 1.0 } else { readings.first().map_or(0.0, |r| r.weight) };
    let total: f32 = by_size.values().map(|readings| weight(readings)).sum();
    let size = |(bits, readings): (usize, Vec<Reading>)| {
        let k = bits + DciCrc::Lte.parity_bits();
        let code = TailBitingCode::new(k, 3 * k).map_err(Error::decoder)?;
        let is_common = |reading: &Reading| reading.layout.search_space() == Some(SearchSpace::Common);
        let only_in_common_space = !readings.is_empty() && readings.iter().all(is_common);
        let weight = weight(&readings);
        Ok(Size {
            bits,
            code,
            prior: weight / total,
            expected: weight >= 1.0,
            only_in_common_space,
            readings,
        })
    };
    by_size.into_iter().map(size).collect()
}

/// Every layout that the cell and the `given` keys allow, the weightiest first.
fn readings(carrier: &Carrier, given: &Overrides) -> Result<Vec<Reading>, pdcch_dci::Error> {
    let mut cell =
        Overrides::default().set("n_rb_dl", carrier.n_rb).set("antenna_ports_count", carrier.ports);
    if let Some(assignment) = carrier.tdd {
        cell = cell.set("duplex", "tdd").set("subframe_assignment", assignment);
    }
    let cell = pdcch_dci::Config::empty(Family::Lte).with(&cell)?;
    let base = cell.with(given)?;
    // Every cell has this one, so an error is in the keys. Others may be ruled out by the cell.
    Layout::new(Lte1A, RntiType::Si, SearchSpace::Common, &base)?;

    let mut readings = Vec::new();
    let mut add = |format, rnti_type: RntiType, space: SearchSpace, config: &pdcch_dci::Config, weight| {
        readings
            .extend(Layout::new(format, rnti_type, space, config).map(|layout| Reading { layout, weight }));
    };
    for (format, rnti_types, weight) in COMMON_FORMATS {
        rnti_types.iter().for_each(|&rnti_type| add(format, rnti_type, SearchSpace::Common, &base, weight));
    }
    let mut variants = vec![(base.clone(), 1.0)];
    for (key, chance) in HIDDEN_SETTINGS {
        for (config, weight) in variants.clone() {
            let variant = config.with(&Overrides::default().set(key, true))?.with(given)?;
            if variant != config {
                variants.push((variant, weight * chance));
            }
        }
    }
    for (config, chance) in variants {
        for (format, weight) in OWN_FORMATS {
            let needs_ports = matches!(format, Lte1B | Lte1D | Lte2 | Lte2A);
            if carrier.ports > 1 || !needs_ports {
                add(format, RntiType::C, SearchSpace::Ue, &config, weight * chance);
            }
        }
    }
    sort_falling(&mut readings, |reading| reading.weight);
    Ok(readings)
}
