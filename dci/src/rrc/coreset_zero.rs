//! The size of CORESET 0, which RRC gives as a row of a table in TS 38.213 13.

use super::view::{Cell, Group, Part};
use crate::Result;
use crate::coreset_zero::{Bands, table};

/// What the messages tell of CORESET 0.
#[derive(Default)]
pub struct CoresetZero {
    pub size_rb: Option<usize>,
    pub multiplexing_pattern: Option<usize>,
    pub note: Option<String>,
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

        let (index, bands) = (node.optional(0..=15)?, bands(cell)?);
        let stated_khz = group.signalled.get("ssbSubcarrierSpacing").number()?;
        let candidates = |ssb_khz| -> Vec<(usize, usize)> {
            let rows = table(bands, ssb_khz, pdcch_khz).iter().enumerate();
            rows.filter(|&(row, _)| index.is_none_or(|index| index == row))
                .map(|(_, &(pattern, size, ..))| (usize::from(size), usize::from(pattern)))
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

fn bands(cell: &Cell) -> Result<Bands> {
    Ok(match cell.band()? {
        Some(79 | 104) => Bands::Wide,
        Some(263) => Bands::Range2_2,
        _ if cell.is_shared()? => Bands::Shared,
        _ => Bands::Usual,
    })
}
