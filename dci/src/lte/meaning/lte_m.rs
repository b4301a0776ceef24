//! The PDSCH and PUSCH of formats 6-0A to 6-2 (TS 36.213 7.1.7 and 8.6).

use super::block_size::size;
use super::grant::Grant;
use super::mcs_tables::*;
use super::multi_tb::Schedule;
use super::{narrowband, precoding, repetitions};
use crate::Format::*;
use crate::lte::lte_m::{DELAYS, UNITS};
use crate::lte::names::*;
use crate::lte::{HarqAckDelay, is_uplink};
use crate::math::set_bits;
use crate::{Meaning, RntiType};

/// The redundancy version that each index stands for (table 7.1.7.1-2).
const VERSIONS: [usize; 4] = [0, 2, 3, 1];
/// The largest block in 5 MHz.
const LARGEST_IN_5_MHZ: u32 = 4008;

pub fn explain(g: &mut Grant) {
    let is_bundled = g.value("harq_ack_bundling_flag") == 1;
    let count = if is_bundled { 1 } else { repetitions::of_data(g, g.value(REPETITIONS)) };
    let mcs = schedule(g, count);
    match g.format {
        Lte6_0A | Lte6_0B if g.dci.variant().is("sub_prb") => sub_prb_pusch(g, mcs, count),
        Lte6_0A | Lte6_0B => pusch(g, mcs),
        _ => pdsch(g, mcs, count),
    }
    g.out.set("repetitions", count);
    feedback_timing(g);
    if g.format == Lte6_1B {
        g.disables_feedback(ACK_OFFSET);
    }
}

/// The HARQ processes that a multi-TB uplink format acknowledges.
pub fn explain_feedback(g: &mut Grant) {
    let Some(field) = g.get(MULTI_TB) else { return };
    let (bitmap, width) = match g.format {
        Lte6_0A => (field << 2 | g.value(REPETITIONS) >> (g.width(REPETITIONS) - 2), 8),
        _ => (field, 4),
    };
    g.out.set("acknowledged_harq_processes", Vec::from_iter(set_bits(bitmap as u64, width)));
}

fn may_use_64qam(g: &Grant, repetitions: usize) -> bool {
    g.format == Lte6_1A && g.scope.has(g.keys.ce_pdsch_64qam_config) && repetitions == 1
}

/// Reports the transport blocks, their versions and frequency hopping, and returns the MCS index.
fn schedule(g: &mut Grant, repetitions: usize) -> Option<usize> {
    let extends_mcs = may_use_64qam(g, repetitions);
    let (mut mcs, mut extra_bit) = (g.value(MCS), g.get(HOPPING));
    if let Some(field) = g.get(MULTI_TB) {
        let is_mode_a = matches!(g.format, Lte6_0A | Lte6_1A);
        let schedule = if is_mode_a { Schedule::mode_a(field) } else { Schedule::mode_b(field) };
        g.out.set_or_reserved("transport_block_count", schedule.as_ref().map(|own| own.processes.len()));
        let schedule = schedule?;
        let count = schedule.processes.len();
        let first = 8 * g.value("multi_tb_harq_processes_group");
        let may_hop = if is_uplink(g.format) {
            g.keys.pusch_hopping_config
        } else {
            g.keys.mpdcch_pdsch_hopping_config
        };
        let mut versions = vec![0; count];
        match is_mode_a {
            true => {
                (versions, extra_bit) =
                    schedule.versions_and_extra_bit(extends_mcs || may_hop && repetitions > 1)
            }
            false => mcs = schedule.rest,
        }
        g.out.set("harq_processes", Vec::from_iter(schedule.processes.iter().map(|process| first + process)));
        g.out.set(
            "new_data_indicators",
            Vec::from_iter((0..count).rev().map(|bit| schedule.new_data >> bit & 1)),
        );
        g.out.set("redundancy_versions", Vec::from_iter(versions.into_iter().map(|index| VERSIONS[index])));
    } else {
        g.out.set(RV, VERSIONS[g.value(RV)]);
    }
    match extra_bit {
        Some(bit) if extends_mcs => mcs += 16 * bit,
        Some(bit) => g.out.set("frequency_hopping", bit == 1),
        None => {}
    }
    Some(mcs)
}

fn pdsch(g: &mut Grant, mcs: Option<usize>, repetitions: usize) {
    let resource_blocks = narrowband::downlink(g);
    precoding::explain(g, &[0]);
    precoding::explain_single_port(g);
    let Some(mcs) = mcs else { return };
    let bandwidth = g.scope.wide_pdsch();
    let (index, highest, columns) = match g.format {
        Lte6_2 => return g.compact_block(mcs),
        Lte6_1A if g.scope.rnti_type == RntiType::Ra => return g.broadcast_block(mcs),
        Lte6_1A => {
            let (order, index) = PDSCH_64QAM[mcs];
            let is_robust =
                g.scope.has(g.scope.config.lte_m.ce_pdsch_pusch_enhancement_config) && repetitions > 1;
            g.modulation("", if is_robust { 2 } else { order });
            let eighths = if repetitions == 1 { g.subframe_eighths() } else { Some(8) };
            (index, 26, resource_blocks.zip(eighths).map(|(count, eighths)| (count * eighths / 8).max(1)))
        }
        _ => {
            g.modulation("", 2);
            (mcs, 9, resource_blocks)
        }
    };
    let Some(columns) = columns.filter(|_| index != AS_BEFORE) else {
        return g.block_size("", if index <= highest { index } else { AS_BEFORE }, None, None);
    };
    let (largest, widest) = match (may_use_64qam(g, repetitions), bandwidth) {
        (true, Some(5)) => (LARGEST_IN_5_MHZ, columns),
        (true, Some(_)) => (27376, columns),
        (true, None) => (if g.keys.ce_pdsch_max_tbs { 1736 } else { 1000 }, columns),
        // Table 7.1.7.2.8-1 ends early in its last rows.
        (false, Some(5)) => (LARGEST_IN_5_MHZ, [24, 22, 19, 17, 15][index.clamp(10, 14) - 10]),
        (false, _) => (u32::MAX, columns),
    };
    g.single_block(index, highest, || {
        Some(size(index, columns, 1).filter(|_| columns <= widest)?.min(largest))
    });
}

fn pusch(g: &mut Grant, mcs: Option<usize>) {
    let resource_blocks = narrowband::uplink(g);
    let Some(mcs) = mcs else { return };
    if g.format == Lte6_0B {
        let columns = if g.value(RBA) % 8 >= 6 { 6 } else { 3 };
        g.modulation("", 2);
        return g.single_block(mcs, 10, || size(mcs, columns, 1));
    }
    let (order, index) =
        if g.scope.has(g.keys.ce_pusch_nb_max_tbs) { PUSCH_LARGE_BLOCKS[mcs] } else { PUSCH_64QAM[mcs] };
    g.modulation("", if g.value("modulation_order_override") == 1 { 2 } else { order });
    g.block_size("", index, resource_blocks, Some(1));
}

fn sub_prb_pusch(g: &mut Grant, mcs: Option<usize>, repetitions: usize) {
    let (order, unit_subframes) = narrowband::sub_prb(g);
    let is_mode_a = g.format == Lte6_0A;
    let units = if is_mode_a { 1 << (g.value(UNITS) - 1) } else { 2 << g.value(UNITS) };
    g.out.set("resource_units", units);
    g.out.set("total_subframes", repetitions.next_multiple_of(units * unit_subframes));
    g.modulation("", order);
    let Some(mcs) = mcs else { return };
    let (index, highest, columns) = match units {
        1 => (mcs, 7, 2),
        2 => (mcs + 1, 8, 3),
        _ => (mcs + 3, if is_mode_a { 10 } else { 9 }, 6),
    };
    g.single_block(index, highest, || Some(size(index, columns, 1)?.min(1000)));
}

/// TS 36.213 table 7.3.1-2, and TS 36.212 tables 5.3.3.1.12-1 and -2.
fn feedback_timing(g: &mut Grant) {
    const DELAY: &str = "harq_ack_delay_subframes";
    const OPTION: &str = "pdsch_scheduling_delay_option";
    const WITH_OPTION_0: [usize; 12] = [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 17];
    const WITH_OTHER_OPTIONS: [usize; 10] = [4, 5, 10, 12, 13, 14, 15, 16, 17, 18];
    let config = &g.scope.config.lte_m;
    if let Some(value) = g.get("harq_ack_delay") {
        let is_wide = config.ce_scheduling_enhancement_range == Some(1);
        g.out.set(DELAY, if is_wide { [4, 5, 7, 9, 11, 13, 15, 17][value] } else { 4 + value });
    }
    let Some(value) = g.get(DELAYS) else { return };
    match (config.ce_pdsch_14_harq_config, value) {
        (Some(HarqAckDelay::Alt1), 108..) => g.out.set(OPTION, Meaning::RESERVED),
        (Some(HarqAckDelay::Alt1), _) => {
            g.out.set(OPTION, value / 36);
            g.out.set("harq_ack_delay_downlink_subframes", value % 12);
            g.out.set("harq_ack_delay_uplink_subframes", value / 12 % 3 + 1);
        }
        (_, ..12) => {
            g.out.set(OPTION, 0);
            g.out.set(DELAY, WITH_OPTION_0[value]);
        }
        _ => {
            g.out.set(OPTION, 1 + (value - 12) / 10);
            g.out.set(DELAY, WITH_OTHER_OPTIONS[(value - 12) % 10]);
        }
    }
}
