//! Finds the cells, uplink and bandwidth part that a DCI is about, and explains it for each of them.

mod bwp;
mod dormancy;
mod restated;

use self::bwp::Bwp;
use self::restated::Restated;
use super::allocation::Allocation;
use super::scheduling::FDRA;
use super::scheduling::multi_cell::Cells;
use super::{NrConfig, alignment, meaning};
use crate::Format::*;
use crate::addressing::Context;
use crate::{Dci, Meaning, Result};

/// Refuses a configuration in which the format has no layout for a BWP that it can name.
pub(super) fn check(context: Context, config: &NrConfig) -> Result<()> {
    let mut targets =
        (0..4).filter_map(|indicator| config.indicated_bwp(context.format, indicator).transpose());
    targets.try_for_each(|target| alignment::unaligned(&target?, context.format, context.rnti_type).map(drop))
}

pub(super) fn explain(dci: &Dci, context: Context, config: &NrConfig, out: &mut Meaning) {
    let explained = match context.format {
        Nr0_3 | Nr1_3 => explain_cells(dci, context, config, out),
        _ => explain_cell(dci, context, config, out),
    };
    if let Err(error) = explained {
        out.set("error", error.to_string());
    }
}

fn explain_cell(dci: &Dci, context: Context, config: &NrConfig, out: &mut Meaning) -> Result<()> {
    let sul = if dci.variant().is("sul") { config.sul()? } else { None };
    let config = sul.as_ref().unwrap_or(config);
    let for_own_cell = dci.get("carrier_indicator").unwrap_or(0) == 0;
    if context.format == Nr1_1
        && for_own_cell
        && dormancy::is_possible(dci, context, config)
        && is_void(dci, FDRA, config)?
    {
        dormancy::explain(dci, config, str::to_owned, out);
        return Ok(());
    }
    match Bwp::named_by(dci, config, out)? {
        Bwp::Active => meaning::explain(dci, context, config, out),
        Bwp::Other(target) => {
            Restated::new(dci, FDRA, context, config, &target)?.explain(context, &target, out)?
        }
        Bwp::Unknown => {}
    }
    Ok(())
}

fn explain_cells(dci: &Dci, context: Context, config: &NrConfig, out: &mut Meaning) -> Result<()> {
    if dci.variant().is("reserved_cells") {
        out.set("cells", Meaning::RESERVED);
        return Ok(());
    }
    let cells = Cells::new(config, context.format)?;
    let mut dormancy_due = context.format == Nr1_3 && dormancy::is_possible(dci, context, config);
    let mut scheduled = Vec::new();
    for cell in &cells.all {
        let fdra = cell.block(FDRA);
        if dci.variant().rows().iter().all(|row| row.name() != fdra) {
            continue;
        }
        if is_void(dci, &fdra, &cell.config)? {
            if std::mem::take(&mut dormancy_due) {
                dormancy::explain(dci, config, |name| cell.block(name), out);
            }
            continue;
        }
        let mut own = Meaning::default();
        own.set("serving_cell_index", cell.index);
        let target = match Bwp::named_by(dci, &cell.config, &mut own)? {
            Bwp::Active => Some(cell.config.clone()),
            Bwp::Other(target) => Some(*target),
            Bwp::Unknown => None,
        };
        if let Some(target) = target {
            let mut restated =
                Restated::new(dci, &fdra, context, &cell.config, &cells.narrowed_to(cell, &target))?;
            restated.drop_block_suffix(cell);
            if !scheduled.is_empty() {
                // These apply to the first scheduled cell alone.
                restated.remove("csi_request");
                restated.remove("ul_sch_indicator");
            }
            restated.look_up_lists(dci, &cells, cell, &target, &mut own);
            restated.explain(context, &target, &mut own)?;
        }
        scheduled.push(own);
    }
    out.set("cells", scheduled);
    Ok(())
}

fn is_void(dci: &Dci, fdra: &str, config: &NrConfig) -> Result<bool> {
    let allocation = Allocation::new(config, dci.format())?;
    Ok(dci.get(fdra).is_some_and(|value| allocation.is_void(value)))
}
