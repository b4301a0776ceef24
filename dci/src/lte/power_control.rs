//! Formats 3, 3A and 3B (TS 36.212 5.3.3.1.6 to 5.3.3.1.7A).

use super::SrsBlock;
use crate::engine::{Block, Table, block, place};
use crate::keys::Keys;
use crate::{Format, Result};

/// Formats 3 and 3A: as many commands of `width` bits as fit into `size`.
pub fn commands(t: &mut Table, width: usize, size: usize) -> Result<()> {
    (1..=size / width).for_each(|n| t.field(block("tpc_command", n), width));
    t.pad_to(size, "the size of the uplink grant in the common search space");
    Ok(())
}

pub fn format_3b(t: &mut Table, entries: &[SrsBlock], size: usize) -> Result<()> {
    let blocks = (1..).zip(entries).map(|(n, own)| {
        own.check("")?;
        let request_bits = match own.field_type {
            1 | 2 => 0,
            _ if own.nrof_cells_in_set.is_some() || own.srs_config_ap_dci_format4 => 2,
            _ => 1,
        };
        let widths = [request_bits, 2 - own.field_type % 2];
        Ok(Block::new("format_3b_blocks", own.starting_bit).with_srs(n, widths, own.nrof_cells_in_set))
    });
    place(t, Format::Lte3B, blocks.collect::<Result<_>>()?, size)
}
