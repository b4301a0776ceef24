//! SCell dormancy, indicated by a format 1_1 or 1_3 in place of a PDSCH (TS 38.213 10.3).

use crate::Format::Nr1_1;
use crate::addressing::Context;
use crate::nr::NrConfig;
use crate::{Dci, Meaning, RntiType};

/// Whether a DCI without resources would indicate SCell dormancy.
pub fn is_possible(dci: &Dci, context: Context, config: &NrConfig) -> bool {
    let saving = &config.power_saving;
    let is_clear = |name| dci.get(name).unwrap_or(0) == 0;
    (!saving.scell_indexes.is_empty() || saving.nrof_dormancy_groups_within_active_time > 0)
        && context.rnti_type != RntiType::Cs
        && is_clear("one_shot_harq_ack_request")
        && (context.format == Nr1_1 || is_clear("harq_ack_retransmission_indicator"))
}

/// Joins the fields that hold a bit for each SCell. `own` gives their names in this DCI.
pub fn explain(dci: &Dci, config: &NrConfig, own: impl Fn(&str) -> String, out: &mut Meaning) {
    const FIELDS: [&str; 6] = [
        "modulation_and_coding_scheme_tb1",
        "new_data_indicator_tb1",
        "redundancy_version_tb1",
        "harq_process_number",
        "antenna_ports",
        "dmrs_sequence_initialization",
    ];
    let fields = FIELDS.iter().filter_map(|name| dci.variant().field(&own(name)));
    let bits: Vec<bool> =
        fields.flat_map(|f| f.offset()..f.offset() + f.width()).map(|at| dci.payload().bit(at)).collect();
    out.set("scell_dormancy_bitmap", bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect::<String>());

    let mut scells = config.power_saving.scell_indexes.clone();
    scells.sort_unstable();
    if !scells.is_empty() {
        let dormant = scells.into_iter().zip(bits).filter(|&(_, awake)| !awake).map(|(index, _)| index);
        out.set("dormant_scells", dormant.collect::<Vec<_>>());
    }
}
