//! The DM-RS of a grant: its ports (TS 38.212 7.3.1) and how many symbols it takes (TS 38.211 6.4.1.1.3, 7.4.1.1.2).

use serde_json::Value;

use super::grant::{Gap, Grant, Lookup};
use super::port_tables::{self as tables, Ports};
use super::{HoppingMode, MappingType, TimeAllocation};
use crate::nr::MultipanelScheme;
use crate::nr::mimo::Dmrs;
use crate::{Format, Meaning, RntiType};

/// The downlink counts its ports from here.
const FIRST_PDSCH_PORT: usize = 1000;

/// What the choice of a table depends on, besides the configuration.
#[derive(Clone, Copy)]
pub struct Transmission {
    pub is_precoded: bool,
    pub is_pi2_bpsk: bool,
    pub codewords: usize,
    /// The layers of a PUSCH.
    pub rank: Option<usize>,
}

/// The DM-RS of one PDSCH or PUSCH.
pub struct Pilots {
    pub ports: &'static [u8],
    /// `None` if it depends on symbols that are not known.
    cdm_groups: Option<u8>,
    front_loaded: u8,
    is_type2: bool,
    /// n_SCID, where the antenna ports field gives it.
    scrambling: Option<usize>,
}

impl Pilots {
    pub fn look_up(grant: &Grant, channel: Option<&TimeAllocation>, sent: Transmission) -> Lookup<Self> {
        if grant.is_fallback() {
            return Ok(Self::of_fallback(grant, channel, sent));
        }
        let dmrs = configured(grant, channel.map(|channel| channel.mapping_type))?;
        let mut value = grant.value("antenna_ports");
        let mut scrambling = None;
        if sent.is_pi2_bpsk && grant.keys.dmrs_uplink_transform_precoding {
            // Tables 7.3.1.1.2-6A and -7A have the even ports twice each.
            (value, scrambling) = (value & !1, Some(value & 1));
        }
        let row = if grant.is_uplink() {
            uplink_row(grant, dmrs, sent, value)?
        } else {
            downlink_row(grant, dmrs, sent, value)
        };
        let Ports { cdm_groups, front_loaded, ports } = row.ok_or(Gap::Reserved)?;
        Ok(Self { ports, cdm_groups: Some(cdm_groups), front_loaded, is_type2: dmrs.type2, scrambling })
    }

    /// TS 38.214 5.1.6.2 and 6.2.2.
    fn of_fallback(grant: &Grant, channel: Option<&TimeAllocation>, sent: Transmission) -> Self {
        let is_type2 = is_activation_by_0_0(grant)
            && configured(grant, Some(MappingType::TypeA)).is_ok_and(|dmrs| dmrs.type2);
        let groups = |channel: &TimeAllocation| match channel.length {
            ..=2 if !sent.is_precoded => 1,
            _ => 2 + u8::from(is_type2),
        };
        Self { ports: &[0], cdm_groups: channel.map(groups), front_loaded: 1, is_type2, scrambling: None }
    }

    pub fn explain(&self, grant: &Grant, out: &mut Meaning) {
        let first = if grant.is_uplink() { 0 } else { FIRST_PDSCH_PORT };
        out.set("dmrs_ports", self.ports.iter().map(|&port| first + usize::from(port)).collect::<Value>());
        if let Some(groups) = self.cdm_groups {
            out.set("dmrs_cdm_groups_without_data", groups);
        }
        out.set("dmrs_front_load_symbols", self.front_loaded);
        if let Some(identity) = self.scrambling {
            out.set("dmrs_scrambling_identity", identity);
        }
    }

    /// The resource elements of a resource block that carry no data in a DM-RS symbol.
    pub fn elements_per_symbol(&self) -> usize {
        usize::from(self.cdm_groups.unwrap_or(0)) * if self.is_type2 { 4 } else { 6 }
    }

    /// The number of DM-RS symbols, if the tables have the case.
    pub fn symbols(&self, grant: &Grant, channel: &TimeAllocation, hops: bool) -> Option<usize> {
        let is_type_a = channel.mapping_type == MappingType::TypeA;
        let allowed = additional_positions(grant, is_type_a);
        if hops && hops_within_slot(grant) {
            return self.symbols_of_two_hops(grant, channel, allowed > 0);
        }
        // The shortest duration l_d with one, two, three and four positions.
        let thresholds: &[usize] = match (self.front_loaded, is_type_a, grant.is_uplink()) {
            (1, true, false) => &[3, 8, 10, 12],
            (1, true, true) => &[4, 8, 10, 12],
            (1, false, false) => &[2, 5, 8, 11],
            (1, false, true) => &[1, 5, 8, 10],
            (_, true, _) => &[4, 10],
            (_, false, _) => &[5, 8],
        };
        let duration = if is_type_a { channel.end() } else { channel.length };
        let positions = thresholds.iter().filter(|&&shortest| shortest <= duration).count().min(1 + allowed);
        (positions > 0).then_some(positions * usize::from(self.front_loaded))
    }

    /// Table 6.4.1.1.3-6.
    fn symbols_of_two_hops(&self, grant: &Grant, channel: &TimeAllocation, may_add: bool) -> Option<usize> {
        let (first, second) = (channel.length / 2, channel.length.div_ceil(2));
        let is_type_a = channel.mapping_type == MappingType::TypeA;
        if self.front_loaded > 1 || first < if is_type_a { 4 } else { 1 } {
            return None;
        }
        let first_adds = may_add
            && if is_type_a { first == 7 && grant.keys.dmrs_type_a_position? == 2 } else { first >= 5 };
        Some(2 + usize::from(first_adds) + usize::from(may_add && second >= 5))
    }
}

/// The DM-RS for a mapping type; for an unknown one, the DM-RS that every configured type has.
fn configured(grant: &Grant, mapping_type: Option<MappingType>) -> Lookup<Dmrs> {
    let (config, format) = (grant.config, grant.format);
    let [a, b] =
        if grant.is_uplink() { config.uplink_for(format).dmrs() } else { config.downlink_for(format).dmrs() };
    let dmrs = match mapping_type {
        Some(MappingType::TypeA) => a,
        Some(MappingType::TypeB) => b,
        None if a.is_some() && b.is_some() && a != b => return Err(Gap::Unknown),
        None => a.or(b),
    };
    Ok(dmrs.unwrap_or_default())
}

fn downlink_row(grant: &Grant, dmrs: Dmrs, sent: Transmission, value: usize) -> Option<Ports> {
    let table = match (dmrs.enhanced, dmrs.type2, dmrs.double_symbol) {
        (false, false, false) => tables::DL_TYPE1_LEN1,
        (false, false, true) => tables::DL_TYPE1_LEN2,
        (false, true, false) => tables::DL_TYPE2_LEN1,
        (false, true, true) => tables::DL_TYPE2_LEN2,
        (true, false, false) => tables::DL_ENHANCED1_LEN1,
        (true, false, true) => tables::DL_ENHANCED1_LEN2,
        (true, true, false) => tables::DL_ENHANCED2_LEN1,
        (true, true, true) => tables::DL_ENHANCED2_LEN2,
    };
    let appended = &tables::TWO_BEAMS[..grant.keys.two_tci_states.into()];
    table
        .iter()
        .chain(appended)
        .filter(|row| row.ports.len().div_ceil(4) == sent.codewords)
        .nth(value)
        .copied()
}

fn uplink_row(grant: &Grant, dmrs: Dmrs, sent: Transmission, value: usize) -> Lookup<Option<Ports>> {
    if sent.is_precoded {
        let row = tables::UL_PRECODED.get(value).filter(|row| row.front_loaded == 1 || dmrs.double_symbol);
        return Ok(row.copied().filter(|_| !dmrs.type2));
    }
    let table = match (dmrs.enhanced, dmrs.type2, dmrs.double_symbol) {
        (false, false, false) => tables::UL_TYPE1_LEN1,
        (false, false, true) => tables::UL_TYPE1_LEN2,
        (false, true, false) => tables::UL_TYPE2_LEN1,
        (false, true, true) => tables::UL_TYPE2_LEN2,
        (true, false, false) => tables::UL_ENHANCED1_LEN1,
        (true, false, true) => tables::UL_ENHANCED1_LEN2,
        (true, true, false) => tables::UL_ENHANCED2_LEN1,
        (true, true, true) => tables::UL_ENHANCED2_LEN2,
    };
    let appended = match grant.config.uplink_extras.multipanel_scheme {
        Some(MultipanelScheme::Sdm) => &tables::TWO_BEAMS[..1 + usize::from(dmrs.type2 && !dmrs.enhanced)],
        _ => &[],
    };
    let rank = sent.rank.ok_or(Gap::Unknown)?;
    Ok(table.iter().chain(appended).filter(|row| row.ports.len() == rank).nth(value).copied())
}

fn is_activation_by_0_0(grant: &Grant) -> bool {
    grant.format == Format::Nr0_0 && grant.is_semi_persistent()
}

/// `dmrs-AdditionalPosition`
fn additional_positions(grant: &Grant, is_type_a: bool) -> usize {
    if grant.is_fallback() && !is_activation_by_0_0(grant) {
        return 2;
    }
    let ((down, down_suffix), (up, up_suffix)) =
        (grant.keys.pdsch_for(grant.format), grant.keys.pusch_for(grant.format));
    let (value, key) = match (grant.is_uplink(), is_type_a) {
        (false, true) => {
            (down.pdsch_mapping_type_a_additional_position, "pdsch_mapping_type_a_additional_position")
        }
        (false, false) => {
            (down.pdsch_mapping_type_b_additional_position, "pdsch_mapping_type_b_additional_position")
        }
        (true, true) => {
            (up.pusch_mapping_type_a_additional_position, "pusch_mapping_type_a_additional_position")
        }
        (true, false) => {
            (up.pusch_mapping_type_b_additional_position, "pusch_mapping_type_b_additional_position")
        }
    };
    grant.or_assume(value, [key, if grant.is_uplink() { up_suffix } else { down_suffix }], 2)
}

/// For a PUSCH that hops. Msg3 hops from slot to slot if it is repeated (TS 38.214 6.3.1).
fn hops_within_slot(grant: &Grant) -> bool {
    if grant.rnti_type == RntiType::Tc {
        return super::mcs::repeated_msg3(grant).is_none_or(|(repetitions, _)| repetitions == 1);
    }
    let (own, suffix) = grant.keys.pusch_for(grant.format);
    let mode = grant.or_assume(
        own.frequency_hopping_mode,
        ["frequency_hopping_mode", suffix],
        HoppingMode::IntraSlot,
    );
    mode == HoppingMode::IntraSlot
}
