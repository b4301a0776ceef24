//! The fields that ride along with a grant: power control, feedback timing, SRS triggers and short messages.

use serde_json::Value;

use super::grant::{Gap, Grant, Lookup, report};
use crate::Format::*;
use crate::math::set_bits;
use crate::{Meaning, RntiType};

/// TS 38.213 tables 7.1.1-1 and 7.2.1-1.
pub const ACCUMULATED_DB: [i8; 4] = [-1, 0, 1, 3];
const ABSOLUTE_DB: [i8; 4] = [-4, -1, 1, 4];

/// TS 38.331 table 6.5-1, from the highest bit.
const SHORT_MESSAGES: [&str; 4] = [
    "systemInfoModification",
    "etwsAndCmasIndication",
    "stopPagingMonitoring",
    "systemInfoModification-eDRX",
];

pub fn explain(grant: &Grant, out: &mut Meaning) {
    explain_power(grant, out);
    if !grant.is_uplink() {
        report(out, "k1", feedback_timing(grant));
    }
    if !grant.is_fallback() {
        explain_srs(grant, out);
    }
}

pub fn explain_power(grant: &Grant, out: &mut Meaning) {
    let fields = match grant.is_uplink() {
        true => ["tpc_command_for_scheduled_pusch", "second_tpc_command_for_scheduled_pusch"],
        false => ["tpc_command_for_scheduled_pucch", "second_tpc_command_for_scheduled_pucch"],
    };
    for (field, key) in fields.into_iter().zip(["tpc_db", "second_tpc_db"]) {
        let Some(command) = grant.get(field) else { return };
        let adds_up = !grant.is_uplink()
            || grant.or_assume(grant.keys.pusch_tpc_accumulation, ["pusch_tpc_accumulation", ""], true);
        out.set(key, if adds_up { ACCUMULATED_DB } else { ABSOLUTE_DB }[command % 4]);
    }
}

/// TS 38.213 9.2.3.
fn feedback_timing(grant: &Grant) -> Lookup<Value> {
    const ONE_TO_EIGHT: &[i16] = &[1, 2, 3, 4, 5, 6, 7, 8];
    let keys = grant.keys;
    let slots = match grant.format {
        Nr4_0 => None,
        Nr1_0 if !(grant.rnti_type.is_dedicated() || grant.rnti_type == RntiType::Tc) => None,
        Nr1_0 => match keys.ul_spacing_khz() {
            Some(480) => Some(&[7, 8, 12, 16, 20, 24, 28, 32][..]),
            Some(960) => Some(&[13, 16, 24, 32, 40, 48, 56, 64][..]),
            None if grant.config.channel_access.frequency_range_2_2 => None,
            _ => Some(ONE_TO_EIGHT),
        },
        Nr4_1 => {
            let slots = grant.or_assume(
                keys.dl_data_to_ul_ack_dci_4_1.as_deref(),
                ["dl_data_to_ul_ack_dci_4_1", ""],
                &[],
            );
            Some(if slots.is_empty() { ONE_TO_EIGHT } else { slots })
        }
        format => super::feedback_timings(grant.config, format),
    };
    match slots.ok_or(Gap::Unknown)?.get(grant.value("pdsch_to_harq_feedback_timing_indicator")) {
        Some(-1) => Ok("inapplicable".into()),
        Some(&slots) => Ok(slots.into()),
        None => Err(Gap::Reserved),
    }
}

/// TS 38.212 tables 7.3.1.1.2-24, 7.3.1.1.3-1 and 7.3.1.1.2-37.
fn explain_srs(grant: &Grant, out: &mut Meaning) {
    let (request, width) = grant.field("srs_request");
    let trigger_bits = width.saturating_sub(grant.config.supplementary_uplink.into());
    let trigger = request % (1 << trigger_bits);
    if trigger == 0 {
        return;
    }
    out.set("srs_trigger", trigger);
    if trigger_bits < width {
        out.set("srs_uplink", if request >> trigger_bits == 1 { "supplementary" } else { "normal" });
    }
    if let Some(entry) = grant.get("srs_offset_indicator") {
        let entries = grant.config.available_slot_offset_list_size;
        out.set_or_reserved("srs_offset_entry", (entry < entries).then_some(entry));
    }
}

/// Explains the short message of a paging DCI, and returns whether the DCI also schedules a PDSCH.
pub fn explain_paging(grant: &Grant, out: &mut Meaning) -> bool {
    // TS 38.212 table 7.3.1.2.1-1
    let indicator = grant.value("short_messages_indicator");
    out.set(
        "purpose",
        [Meaning::RESERVED, "paging", "short_message", "paging_and_short_message"][indicator % 4],
    );
    if indicator & 0b10 != 0 {
        let sent =
            set_bits(grant.value("short_messages") as u64, 8).filter_map(|bit| SHORT_MESSAGES.get(bit));
        out.set("short_messages", sent.copied().collect::<Value>());
    }
    indicator & 1 == 1
}

/// The HARQ processes that downlink feedback for a configured grant acknowledges.
pub fn explain_cg_feedback(grant: &Grant, out: &mut Meaning) {
    let (bitmap, width) = grant.field("harq_ack_bitmap");
    out.set("acknowledged_harq_processes", set_bits(bitmap as u64, width).collect::<Value>());
    explain_power(grant, out);
}
