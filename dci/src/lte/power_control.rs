//! Formats 3, 3A and 3B (TS 36.212 5.3.3.1.6 to 5.3.3.1.7A).

use super::SrsBlock;
use super::names::SRS_REQUEST;
use crate::engine::{Table, block};
use crate::keys::Keys;
use crate::nr::Placement;
use crate::{Format, Result};

/// Formats 3 and 3A: as many commands of `width` bits as fit into `size`.
pub fn commands(t: &mut Table, width: usize, size: usize) -> Result<()> {
    (1..=size / width).for_each(|n| t.field(block("tpc_command", n), width));
    t.pad_to(size, "the size of the uplink grant in the common search space");
    Ok(())
}

pub fn format_3b(t: &mut Table, blocks: &[SrsBlock], size: usize) -> Result<()> {
    let mut placement = Placement::new("format_3b_blocks", Format::Lte3B);
    for (n, own) in (1..).zip(blocks) {
        own.check("")?;
        placement.skip_to(t, own.starting_bit)?;
        let request_bits =
            if own.nrof_cells_in_set.is_some() || own.srs_config_ap_dci_format4 { 2 } else { 1 };
        t.optional(block(SRS_REQUEST, n), request_bits, own.field_type >= 3, "field_type");
        let (name, width) = (block("tpc_command", n), 2 - own.field_type % 2);
        match own.nrof_cells_in_set {
            Some(cells) => (1..=cells).for_each(|cell| t.sized(block(&name, cell), width, "field_type")),
            None => t.sized(name, width, "field_type"),
        }
    }
    placement.finish(t, size)
}
