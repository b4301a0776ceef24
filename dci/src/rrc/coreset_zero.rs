//! The size of CORESET 0, which RRC gives as a row of a table in TS 38.213 13.

use super::view::{Cell, Group, Part};
use crate::Result;

/// The rows up to this index have this many resource blocks and this multiplexing pattern.
type Rows = &'static [(usize, usize, usize)];

/// What the messages tell of CORESET 0.
#[derive(Default)]
pub struct CoresetZero {
    pub size_rb: Option<usize>,
    pub multiplexing_pattern: Option<usize>,
    pub note: Option<String>,
}

#[derive(Clone, Copy)]
enum Spectrum {
    Plain,
    /// Bands whose SSBs are on a sparse raster.
    Wide,
    Shared,
    Range2_2,
}

/// Tables 13-1 to 13-10A, by the subcarrier spacings of the SSB and of the PDCCH.
fn table(spectrum: Spectrum, ssb_khz: usize, pdcch_khz: usize) -> Rows {
    use Spectrum::*;
    match (spectrum, ssb_khz, pdcch_khz) {
        (Plain, 15, 15) => &[(5, 24, 1), (11, 48, 1), (14, 96, 1)],
        (Shared, 15, 15) => &[(7, 96, 1)],
        (Plain, 15, 30) => &[(7, 24, 1), (13, 48, 1)],
        (Plain, 30, 15) => &[(5, 48, 1), (8, 96, 1)],
        (Plain, 30, 30) => &[(9, 24, 1), (15, 48, 1)],
        (Shared, 30, 30) => &[(7, 48, 1)],
        (Wide, 30, 15) => &[(2, 48, 1), (8, 96, 1)],
        (Wide, 30, 30) => &[(3, 24, 1), (9, 48, 1)],
        (Plain, 120, 60) => &[(5, 48, 1), (7, 96, 1), (9, 48, 2), (11, 96, 2)],
        (Plain, 120, 120) => &[(1, 24, 1), (3, 48, 1), (5, 24, 3), (7, 48, 3)],
        (Plain, 240, 60) => &[(3, 96, 1)],
        (Plain, 240, 120) => &[(3, 48, 1), (5, 24, 2), (7, 48, 2)],
        (Range2_2, ..) if ssb_khz == pdcch_khz => {
            &[(1, 24, 1), (7, 48, 1), (11, 96, 1), (13, 24, 3), (15, 48, 3)]
        }
        _ => &[],
    }
}

impl CoresetZero {
    pub fn of_primary(group: &Group, initial: &Part) -> Result<Self> {
        let cell = group.primary();
        let signalled = "downlinkConfigCommon.initialDownlinkBWP.pdcch-ConfigCommon.controlResourceSetZero";
        let node = group.signalled.get(signalled).or(group.broadcast.get(signalled));
        let node = node.or(group.mib.get("pdcch-ConfigSIB1.controlResourceSetZero"));
        // A MIB has the field even where it means something else.
        let is_in_cell = group.broadcast.exists() || group.signalled.get(signalled).exists();
        let (Some(pdcch_khz), Some(blocks), true) = (initial.spacing_khz, &initial.blocks, is_in_cell) else {
            return Ok(Self::default());
        };

        let (index, spectrum) = (node.optional(0..=15)?, spectrum(cell)?);
        let stated_khz = group.signalled.get("ssbSubcarrierSpacing").number()?;
        let candidates = |ssb_khz| -> Vec<(usize, usize)> {
            let rows = table(spectrum, ssb_khz, pdcch_khz).iter();
            let named = rows.filter(|(last, ..)| index.is_none_or(|index| index <= *last));
            let named = named.take(if index.is_some() { 1 } else { usize::MAX });
            named
                .map(|&(_, size, pattern)| (size, pattern))
                .filter(|&(size, _)| size <= blocks.len())
                .collect()
        };
        let possible: Vec<_> = stated_khz
            .map_or(vec![15, 30, 120, 240, 480, 960], |khz| vec![khz])
            .into_iter()
            .flat_map(candidates)
            .collect();
        let usual = candidates(pdcch_khz);
        let (row, note) = match (&possible[..], &usual[..]) {
            ([first, rest @ ..], _) if rest.iter().all(|row| row == first) => (Some(*first), None),
            ([_, ..], [only]) if index.is_some() => (
                Some(*only),
                Some(format!(
                    "took CORESET 0 as {} resource blocks, as it is if the SSB has a spacing of {pdcch_khz} kHz",
                    only.0
                )),
            ),
            _ => (None, Some(UNKNOWN.to_owned())),
        };
        Ok(Self { size_rb: row.map(|row| row.0), multiplexing_pattern: row.map(|row| row.1), note })
    }
}

const UNKNOWN: &str = "the RRC messages do not give the size of CORESET 0, which formats 0_0 and 1_0 depend on; \
    add the MIB, or {\"dci\": {\"coreset0_size_rb\": 48}} with the cell's size";

fn spectrum(cell: &Cell) -> Result<Spectrum> {
    Ok(match cell.band()? {
        Some(79 | 104) => Spectrum::Wide,
        Some(263) => Spectrum::Range2_2,
        _ if cell.is_shared()? => Spectrum::Shared,
        _ => Spectrum::Plain,
    })
}
