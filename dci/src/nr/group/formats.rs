//! The fields of formats 2_0 to 2_9.

use super::{CellDtrxType, CombinationField, GroupConfig};
use crate::Format::{self, *};
use crate::engine::{Block, Table, block, place};
use crate::error::require;
use crate::keys::Keys;
use crate::math::ceil_log2;
use crate::{Error, Result, RntiType};

const PRE_EMPTION_BITS: usize = 14;
const LARGEST_2_8: usize = 128;

pub fn format_2_0(t: &mut Table, config: &GroupConfig, size: usize) -> Result<()> {
    let mut all =
        combinations("slot_format_indicators", "slot_format_indicator", &config.slot_format_indicators)?;
    all.extend(blocks(&config.available_rb_sets, |n, own| {
        Block::new("available_rb_sets", own.position_in_dci).with(
            "available_rb_set_indicator",
            n,
            own.nrof_rb_sets,
        )
    })?);
    all.extend(blocks(&config.co_durations, |n, own| {
        let width = index_bits(own.co_duration_list_size);
        Block::new("co_durations", own.position_in_dci).with("cot_duration_indicator", n, width)
    })?);
    all.extend((1..).zip(&config.switch_trigger_positions).map(|(n, &position)| {
        Block::new("switch_trigger_positions", position).with("search_space_set_group_switching_flag", n, 1)
    }));
    place(t, Nr2_0, all, size)
}

pub fn format_2_1(t: &mut Table, size: usize) -> Result<()> {
    // Every `positionInDCI` is a multiple of the field's width.
    (1..=size / PRE_EMPTION_BITS).for_each(|n| t.field(block("pre_emption_indication", n), PRE_EMPTION_BITS));
    t.pad_to(size, "size_dci_2_1");
    Ok(())
}

pub fn format_2_2(t: &mut Table, config: &GroupConfig, rnti_type: RntiType, size: usize) -> Result<()> {
    let (has_two_loops, key) = match rnti_type {
        RntiType::TpcPusch => (config.two_pusch_pc_adjustment_states, "two_pusch_pc_adjustment_states"),
        _ => (config.two_pucch_pc_adjustment_states, "two_pucch_pc_adjustment_states"),
    };
    let loop_bits = usize::from(has_two_loops);
    if config.tpc_indexes.is_empty() {
        for n in 1..=size / (loop_bits + 2) {
            t.sized(block("closed_loop_indicator", n), loop_bits, key);
            t.field(block("tpc_command", n), 2);
        }
        t.pad_to(size, "the size of format 1_0 in a common search space");
        return Ok(());
    }
    let all = (1..).zip(&config.tpc_indexes).map(|(n, index)| {
        Block::new("tpc_indexes", index - 1).with("closed_loop_indicator", n, loop_bits).with(
            "tpc_command",
            n,
            2,
        )
    });
    place(t, Nr2_2, all.collect(), size)
}

pub fn format_2_3(t: &mut Table, config: &GroupConfig, size: usize) -> Result<()> {
    let all = blocks(&config.srs_tpc_blocks, |n, own| {
        Block::new("srs_tpc_blocks", own.starting_bit - 1).with_srs(
            n,
            [2 * own.field_type, 2],
            own.nrof_cells_in_set,
        )
    })?;
    place(t, Nr2_3, all, size)
}

pub fn format_2_4(t: &mut Table, config: &GroupConfig, size: usize) -> Result<()> {
    let all = blocks(&config.cancellation_indications, |n, own| {
        let start = Block::new("cancellation_indications", own.position_in_dci);
        start.with("cancellation_indication", n, own.ci_payload_size)
    })?;
    place(t, Nr2_4, all, size)
}

pub fn format_2_5(t: &mut Table, config: &GroupConfig, size: usize) -> Result<()> {
    let all =
        combinations("availability_indicators", "availability_indicator", &config.availability_indicators)?;
    place(t, Nr2_5, all, size)
}

pub fn format_2_6(t: &mut Table, config: &GroupConfig, size: usize) -> Result<()> {
    let all = blocks(&config.wake_up_blocks, |n, own| {
        let wake_up = Block::new("wake_up_blocks", own.position_in_dci).with("wake_up_indication", n, 1);
        wake_up.with("scell_dormancy_indication", n, own.nrof_dormancy_groups)
    })?;
    place(t, Nr2_6, all, size)
}

pub fn format_2_7(t: &mut Table, config: &GroupConfig, trs_bits: usize, size: usize) -> Result<()> {
    let subgroups = config.po_num_per_pei * config.subgroups_num_per_po;
    t.sized("paging_indication", subgroups, "po_num_per_pei, subgroups_num_per_po");
    t.sized("trs_availability_indication", trs_bits, "trs_highest_ind_bit_id");
    let reason = format!("is {size}, but the fields need {} bits", t.len());
    require(t.len() <= size, "size_dci_2_7", &reason, Nr2_7.clause())?;
    t.reserved(size - t.len(), "size_dci_2_7");
    Ok(())
}

pub fn format_2_8(t: &mut Table, config: &GroupConfig) -> Result<()> {
    let clause = Nr2_8.clause();
    let count = config.ncr_number_of_fields.ok_or(Error::missing("ncr_number_of_fields", clause))?;
    let beam_key = "aperiodic_beam_field_width";
    let beam_bits = config.aperiodic_beam_field_width.ok_or(Error::missing(beam_key, clause))?;
    (1..=count).for_each(|n| t.sized(block("beam_index", n), beam_bits, beam_key));
    let time_bits = index_bits(config.nrof_aperiodic_fwd_time_resources);
    for n in 1..=count {
        t.sized(block("time_resource_indication", n), time_bits, "nrof_aperiodic_fwd_time_resources");
    }
    let reason = format!("gives format 2_8 {} bits, but {LARGEST_2_8} is the most", t.len());
    require(t.len() <= LARGEST_2_8, "ncr_number_of_fields", &reason, clause)
}

pub fn format_2_9(t: &mut Table, config: &GroupConfig, size: usize) -> Result<()> {
    let all = blocks(&config.cell_dtrx_blocks, |n, own| {
        let width = own.config_type.map_or(0, |kind| if kind == CellDtrxType::DtxDrx { 2 } else { 1 });
        let switches =
            Block::new("cell_dtrx_blocks", own.position_in_dci).with("cell_dtx_drx_indication", n, width);
        switches.with("nes_mode_indication", n, own.nes_event.into())
    })?;
    place(t, Nr2_9, all, size)
}

/// The size that higher layers give a format, and its key.
pub fn configured_size(format: Format, config: &GroupConfig) -> Option<(Option<usize>, &'static str)> {
    Some(match format {
        Nr2_0 => (config.size_dci_2_0, "size_dci_2_0"),
        Nr2_1 => (config.size_dci_2_1, "size_dci_2_1"),
        Nr2_4 => (config.size_dci_2_4, "size_dci_2_4"),
        Nr2_5 => (config.size_dci_2_5, "size_dci_2_5"),
        Nr2_6 => (config.size_dci_2_6, "size_dci_2_6"),
        Nr2_7 => (config.size_dci_2_7, "size_dci_2_7"),
        Nr2_9 => (config.size_dci_2_9, "size_dci_2_9"),
        _ => return None,
    })
}

/// The block for each checked entry of a list, numbered from 1.
fn blocks<T: Keys>(entries: &[T], make: impl Fn(usize, &T) -> Block) -> Result<Vec<Block>> {
    (1..).zip(entries).map(|(n, entry)| entry.check("").map(|()| make(n, entry))).collect()
}

fn combinations(key: &'static str, name: &str, entries: &[CombinationField]) -> Result<Vec<Block>> {
    blocks(entries, |n, own| {
        Block::new(key, own.position_in_dci).with(name, n, index_bits(own.max_combination_id + 1))
    })
}

/// These indexes have a bit even if there is no choice.
fn index_bits(count: usize) -> usize {
    ceil_log2(count).max(1)
}
