//! The transport blocks of a grant (TS 38.214 5.1.3 and 6.1.4).

use super::TimeAllocation;
use super::block_size::transport_block_size;
use super::dmrs::Pilots;
use super::frequency::Resources;
use super::grant::Grant;
use super::mcs::Mcs;
use crate::Format::*;
use crate::math::ones;
use crate::{Meaning, RntiType};

/// The names of one transport block's fields, and of its quantities.
pub struct Block {
    mcs: &'static str,
    ndi: &'static str,
    rv: &'static str,
    /// Modulation, its order, code rate, new data indicator, redundancy version and size.
    keys: [&'static str; 6],
}

macro_rules! block {
    ($field:literal, $key:literal) => {
        Block {
            mcs: concat!("modulation_and_coding_scheme", $field),
            ndi: concat!("new_data_indicator", $field),
            rv: concat!("redundancy_version", $field),
            keys: [
                concat!("modulation", $key),
                concat!("modulation_order", $key),
                concat!("code_rate", $key),
                concat!("new_data_indicator", $key),
                concat!("redundancy_version", $key),
                concat!("transport_block_size", $key),
            ],
        }
    };
}

static ONLY: Block = block!("", "");
static FIRST: Block = block!("_tb1", "");
static SECOND: Block = block!("_tb2", "_tb2");

/// One of the PDSCHs or PUSCHs of a DCI.
#[derive(Clone, Copy)]
pub struct Position {
    pub index: usize,
    pub count: usize,
}

impl Position {
    /// Its bit of a field in which the last channel has the lowest.
    fn bit(self, field: usize) -> usize {
        field >> (self.count - 1 - self.index) & 1
    }
}

/// The blocks that the DCI does not disable, in the order of their codewords.
pub fn enabled<'a>(grant: &'a Grant) -> impl Iterator<Item = &'static Block> + 'a {
    let first = if matches!(grant.format, Nr1_1 | Nr1_3 | Nr4_2) { &FIRST } else { &ONLY };
    let has_two = !grant.is_fallback() && grant.get(SECOND.mcs).is_some();
    [first, &SECOND]
        .into_iter()
        .take(1 + usize::from(has_two))
        .filter(move |block| !has_two || !block.is_disabled(grant))
}

/// Whether the channel carries a transport block, and not just CSI.
pub fn has_data(grant: &Grant) -> bool {
    !grant.is_uplink() || grant.rnti_type != RntiType::SpCsi && grant.get("ul_sch_indicator") != Some(0)
}

impl Block {
    pub fn mcs_index(&self, grant: &Grant) -> usize {
        grant.value(self.mcs)
    }

    pub fn new_data(&self, grant: &Grant) -> usize {
        grant.value(self.ndi)
    }

    /// The field for the redundancy version, and its width.
    pub fn version_field(&self, grant: &Grant) -> (usize, usize) {
        grant.field(self.rv)
    }

    fn is_disabled(&self, grant: &Grant) -> bool {
        if self.mcs_index(grant) != 26 {
            return false;
        }
        let (counts, _) = super::time::multi(grant.config, grant.format);
        match self.version_field(grant) {
            (versions, _) if grant.schedules_several() && !grant.is_uplink() => {
                let all = ones(super::channel_count(grant)) as usize;
                versions & all == all
            }
            (2, 2) => grant.format == Nr1_1 && !counts.is_empty(),
            field => field == (1, 2) && !grant.schedules_several(),
        }
    }

    pub fn explain_mcs(&self, mcs: Mcs, out: &mut Meaning) {
        let [modulation, order, rate, ..] = self.keys;
        out.set(modulation, mcs.modulation());
        out.set(order, mcs.order);
        out.set_or_reserved(rate, mcs.rate.map(|rate| f64::from(rate) / 1024.0));
    }

    pub fn explain_version(&self, grant: &Grant, position: Position, out: &mut Meaning) {
        let [.., ndi, rv, _] = self.keys;
        let (value, width) = self.version_field(grant);
        if position.count > 1 {
            out.set(ndi, position.bit(self.new_data(grant)));
            // TS 38.212 table 7.3.1.1.2-34
            out.set(rv, 2 * position.bit(value));
        } else {
            // TS 38.212 tables 7.3.1.2.3-1 and 7.3.1.1.1-2
            out.set(rv, if width == 1 { 3 * value } else { value });
        }
    }

    /// Reports the size of a block with `elements` resource elements on each of `layers` layers.
    pub fn explain_size(&self, grant: &Grant, mcs: Mcs, layers: usize, elements: usize, out: &mut Meaning) {
        let [.., key] = self.keys;
        match (mcs.rate, grant.value("tb_scaling")) {
            (_, 3) => out.set(key, Meaning::RESERVED),
            (Some(rate), halvings) => {
                out.set(key, transport_block_size(elements * mcs.order * layers, rate, halvings))
            }
            (None, _) => {}
        }
    }
}

/// N_RE, if the allocation leaves any.
pub fn resource_elements(
    grant: &Grant,
    resources: Resources,
    channel: &TimeAllocation,
    pilots: &Pilots,
    dmrs_symbols: usize,
) -> Option<usize> {
    let blocks = resources.count?;
    let taken = dmrs_symbols * pilots.elements_per_symbol() + overhead(grant);
    let per_block = (12 * channel.length).checked_sub(taken)?.min(156);
    Some(per_block * blocks * channel.slots_per_transport_block.unwrap_or(1)).filter(|&elements| elements > 0)
}

fn overhead(grant: &Grant) -> usize {
    use RntiType::{MsgB, P, Ra, Si, Tc};
    let keys = grant.keys;
    let (value, key) = match (grant.rnti_type, grant.format) {
        (Si | Ra | MsgB | P, _) | (Tc, Nr0_0) => return 0,
        (_, Nr4_0) => (keys.pdsch_x_overhead_dci_4_0, "pdsch_x_overhead_dci_4_0"),
        (_, Nr4_1 | Nr4_2) => (keys.pdsch_x_overhead_dci_4_2, "pdsch_x_overhead_dci_4_2"),
        _ if grant.is_uplink() => (keys.pusch_x_overhead, "pusch_x_overhead"),
        _ => (keys.pdsch_x_overhead, "pdsch_x_overhead"),
    };
    grant.or_assume(value, [key, ""], 0)
}
