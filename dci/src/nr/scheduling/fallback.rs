//! Formats 0_0 and 1_0 (TS 38.212 7.3.1.1.1 and 7.3.1.2.1).

use super::shared::{FDRA, IDENTIFIER, TDRA, transport_block};
use crate::engine::Table;
use crate::math::{ceil_log2, riv_bits};
use crate::nr::NrConfig;
use crate::nr::allocation::Interlace;
use crate::{Result, RntiType, SearchSpace};

const SPECTRUM: &str = "shared_spectrum_channel_access, frequency_range_2_2";
const LISTENING: &str = "shared_spectrum_channel_access, channel_access_mode2";

/// Which bandwidth parts size the frequency domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sizing {
    /// CORESET 0 or the initial downlink BWP, and the initial uplink BWP.
    Initial,
    Active,
}

/// Format 0_0 up to its padding. `cut` bits of the frequency domain are dropped by the alignment step `cut_by`.
pub fn format_0_0(
    t: &mut Table,
    config: &NrConfig,
    search_space: SearchSpace,
    sizing: Sizing,
    (cut, cut_by): (usize, &str),
) -> Result<()> {
    let (bits, key) = match Interlace::of(config) {
        Some(Interlace { interlace_bits, rb_set_bits }) if search_space == SearchSpace::Ue => {
            (interlace_bits + rb_set_bits, "interlace_subcarrier_spacing_khz, nrof_ul_rb_sets")
        }
        Some(interlace) => (interlace.interlace_bits, "interlace_subcarrier_spacing_khz"),
        None => {
            let (size, key) =
                if sizing == Sizing::Active { config.active_ul_size()? } else { config.initial_ul_size()? };
            (riv_bits(size), key)
        }
    };
    t.flag(IDENTIFIER, 0);
    match cut {
        0 => t.sized(FDRA, bits, key),
        _ => t.sized(FDRA, bits - cut, format!("{key}; cut from {bits} bits in {cut_by}")),
    }
    t.field(TDRA, 4);
    t.field("frequency_hopping_flag", 1);
    transport_block(t, "", None);
    t.field("harq_process_number", 4);
    t.field("tpc_command_for_scheduled_pusch", 2);
    t.optional("channel_access_cpext", 2, config.channel_access.listens(), LISTENING);
    Ok(())
}

pub fn format_1_0(
    t: &mut Table,
    config: &NrConfig,
    rnti_type: RntiType,
    search_space: SearchSpace,
    sizing: Sizing,
) -> Result<()> {
    let (size, size_key) =
        if sizing == Sizing::Active { config.active_dl_size()? } else { config.common_dl_size()? };
    let access = &config.channel_access;
    let random_access = &config.random_access;
    // Every content grows by the two bits of the channel access field.
    let grows = access.shared_spectrum_channel_access
        || access.frequency_range_2_2 && search_space == SearchSpace::Common;
    let spare = if grows { 2 } else { 0 };

    let frequency_domain = |t: &mut Table| t.sized(FDRA, riv_bits(size), size_key);
    let time_domain = |t: &mut Table| {
        t.field(TDRA, 4);
        t.field("vrb_to_prb_mapping", 1);
    };
    let pdsch = |t: &mut Table| {
        frequency_domain(t);
        time_domain(t);
        t.field("modulation_and_coding_scheme", 5);
    };

    match rnti_type {
        RntiType::P => {
            let trs_bits = random_access.trs_highest_ind_bit_id.map_or(0, |id| id + 1);
            t.field("short_messages_indicator", 2);
            t.field("short_messages", 8);
            pdsch(t);
            t.field("tb_scaling", 2);
            t.sized("trs_availability_indication", trs_bits, "trs_highest_ind_bit_id");
            t.reserved(6 + spare - trs_bits, SPECTRUM);
        }
        RntiType::Si => {
            pdsch(t);
            t.field("redundancy_version", 2);
            t.field("system_information_indicator", 1);
            t.reserved(15 + spare, SPECTRUM);
        }
        RntiType::Ra | RntiType::MsgB => {
            let (long_window, key) = match rnti_type {
                RntiType::MsgB => {
                    (random_access.msgb_response_window_above_10ms, "msgb_response_window_above_10ms")
                }
                _ => (
                    random_access.ra_response_window_above_10ms
                        && (access.shared_spectrum_channel_access || access.channel_access_mode2),
                    "ra_response_window_above_10ms, shared_spectrum_channel_access",
                ),
            };
            pdsch(t);
            t.field("tb_scaling", 2);
            t.optional("lsbs_of_sfn", 2, long_window, key);
            t.reserved(16 + spare - t.width_of("lsbs_of_sfn"), SPECTRUM);
        }
        _ => {
            t.flag(IDENTIFIER, 1);
            frequency_domain(t);
            if rnti_type == RntiType::C && t.width_of(FDRA) > 0 && t.all_ones(FDRA) {
                pdcch_order(t, config, spare);
                return Ok(());
            }
            time_domain(t);
            transport_block(t, "", None);
            t.field("harq_process_number", 4);
            t.field("downlink_assignment_index", 2);
            t.field("tpc_command_for_scheduled_pucch", 2);
            t.field("pucch_resource_indicator", 3);
            t.field("pdsch_to_harq_feedback_timing_indicator", 3);
            t.optional("channel_access_cpext", 2, access.listens(), LISTENING);
            t.reserved(if access.listens() { 0 } else { spare }, "frequency_range_2_2");
        }
    }
    Ok(())
}

fn pdcch_order(t: &mut Table, config: &NrConfig, spare: usize) {
    let candidates = config.random_access.nrof_early_ul_sync_cells;
    t.label("pdcch_order");
    t.field("random_access_preamble_index", 6);
    t.field("ul_sul_indicator", 1);
    t.field("ss_pbch_index", 6);
    t.field("prach_mask_index", 4);
    let start = t.len();
    t.sized("cell_indicator", ceil_log2(candidates + 1), "nrof_early_ul_sync_cells");
    let two_groups = config.random_access.two_timing_advance_groups;
    t.optional("prach_association_indicator", 1, two_groups, "two_timing_advance_groups");
    t.optional("prach_retransmission_indicator", 1, candidates > 0, "nrof_early_ul_sync_cells");
    t.reserved(10 + spare - (t.len() - start), SPECTRUM);
}
