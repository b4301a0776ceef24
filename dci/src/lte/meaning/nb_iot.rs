//! The NPDSCH and NPUSCH of formats N0, N1 and N2 (TS 36.213 16.3 to 16.5).

use super::grant::Grant;
use super::mcs_tables::NPUSCH_SINGLE_TONE;
use super::repetitions;
use super::size_tables::{NPDSCH, NPUSCH};
use crate::Format::*;
use crate::lte::names::*;
use crate::{Meaning, RntiType};

const ASSIGNMENT: &str = "resource_assignment";
const DELAY: &str = "scheduling_delay";
/// The subframes or resource units of each resource assignment (tables 16.4.1.3-1 and 16.5.1.1-2).
const LENGTHS: [usize; 8] = [1, 2, 3, 4, 5, 6, 8, 10];
/// The MCS index that turns the repetition number into the MCS index of 16QAM.
const MARKS_16QAM: usize = 15;

pub fn explain_npdsch(g: &mut Grant) {
    let assignment = g.value(ASSIGNMENT);
    g.out.set("subframes", LENGTHS[assignment]);
    let is_dedicated = g.scope.is_own || g.scope.is_pur();
    let has_16qam = is_dedicated && g.keys.npdsch_16qam_config && g.value(MCS) == MARKS_16QAM;
    // Both modes have the same sizes up to row 10.
    let is_in_band = g.value(MCS) > 10 && g.or_assume(g.keys.nb_iot_in_band, "nb_iot_in_band", false);
    let (index, highest) = match (has_16qam, is_in_band) {
        (false, false) => (g.value(MCS), 13),
        (false, true) => (g.value(MCS), 10),
        (true, false) => (g.value(REPETITIONS) + 14, 21),
        (true, true) => (g.value(REPETITIONS) + 11, 17),
    };
    g.modulation("", if has_16qam { 4 } else { 2 });
    g.single_block(index, highest, || Some(NPDSCH[index][assignment]));
    g.out.set("repetitions", if has_16qam { 1 } else { repetitions::of_data(g, g.value(REPETITIONS)) });
    npdsch_delay(g);
    if g.format == N1 && !g.scope.is_broadcast() && !g.disables_feedback("harq_ack_resource") {
        // Tables 16.4.2-1 and -2
        let resource = g.value("harq_ack_resource");
        let (subcarrier, k0) = match has_narrow_subcarriers(g) {
            true => (38 + resource % 8, [13, 21][resource / 8]),
            false => (resource % 4, [13, 15, 17, 18][resource / 4]),
        };
        g.out.set("harq_ack_subcarrier", subcarrier);
        g.out.set("harq_ack_k0", if g.scope.is_tdd() { k0 - 12 } else { k0 });
    }
}

/// Tables 16.4.1-1 and -1a.
fn npdsch_delay(g: &mut Grant) {
    let index = g.value(DELAY);
    let is_long = match g.keys.r_max {
        _ if index == 0 || g.scope.rnti_type == RntiType::G => false,
        Some(most) => most >= 128,
        None => return,
    };
    g.out.set("k0", if is_long { 8 << index } else { [0, 4, 8, 12, 16, 32, 64, 128][index] });
}

pub fn explain_npusch(g: &mut Grant) {
    // Table 16.5.1.1-1
    let subcarriers = match (has_narrow_subcarriers(g), g.value("subcarrier_indication")) {
        (true, first @ ..48) | (false, first @ ..12) => Some((first, 1)),
        (false, value @ 12..16) => Some((3 * (value - 12), 3)),
        (false, value @ 16..18) => Some((6 * (value - 16), 6)),
        (false, 18) => Some((0, 12)),
        _ => None,
    };
    let (assignment, mcs) = (g.value(ASSIGNMENT), g.value(MCS));
    let has_16qam = g.scope.has(g.keys.npusch_16qam_config) && mcs == MARKS_16QAM;
    if let Some((first, _)) = subcarriers {
        g.out.set("subcarrier_start", first);
    }
    g.out.set_or_reserved("subcarrier_count", subcarriers.map(|(_, count)| count));
    g.out.set("resource_units", LENGTHS[assignment]);
    if let Some((_, count)) = subcarriers {
        let ((order, index), highest) = match count {
            _ if has_16qam => ((4, g.value(REPETITIONS) + 14), 21),
            1 => (NPUSCH_SINGLE_TONE.get(mcs).copied().unwrap_or((2, mcs)), 10),
            _ => ((2, mcs), 13),
        };
        g.modulation("", order);
        g.single_block(index, highest, || NPUSCH[index].get(assignment).copied());
    }
    g.out.set(RV, 2 * g.value(RV));
    g.out.set("repetitions", if has_16qam { 1 } else { repetitions::of_data(g, g.value(REPETITIONS)) });
    // Tables 16.5.1-1 and -1A
    g.out.set("k0", if g.scope.is_tdd() { [0, 8, 16, 32] } else { [8, 16, 32, 64] }[g.value(DELAY)]);
}

/// TS 36.213 16.3.2.
pub fn explain_order(g: &mut Grant) {
    let subcarrier = g.value("subcarrier_indication_of_nprach");
    let count = if g.value("preamble_format_indicator") == 1 { 144 } else { 48 };
    g.out.set_or_reserved("nprach_subcarrier", (subcarrier < count).then_some(subcarrier));
    match g.value("starting_number_of_nprach_repetitions") {
        3 => g.out.set("nprach_resource", Meaning::RESERVED),
        resource => g.out.set("nprach_resource", resource),
    }
}

fn has_narrow_subcarriers(g: &mut Grant) -> bool {
    g.or_assume(g.keys.npusch_subcarrier_spacing_hz, "npusch_subcarrier_spacing_hz", 15000) == 3750
}
