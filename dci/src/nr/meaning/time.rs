//! The slots and symbols of a grant (TS 38.214 5.1.2.1 and 6.1.2.1).

use super::grant::{Gap, Grant, Lookup};
use super::time_tables::{self as tables, Row};
use super::{MappingType, TimeAllocation};
use crate::Format::{self, *};
use crate::nr::scheduling::TDRA;
use crate::nr::{NrConfig, is_uplink};
use crate::{Meaning, RntiType};

/// A list of rows as the configuration has it, and the key to name if it is taken as absent.
type List<'a> = (&'a Option<Vec<TimeAllocation>>, Option<&'static str>);

/// The PDSCHs or PUSCHs of the row that the DCI names, with every slot offset that is known.
pub fn look_up(grant: &Grant) -> Lookup<Vec<TimeAllocation>> {
    let row = grant.value(TDRA);
    let (counts, rows) = multi(grant.config, grant.format);
    let mut channels = if !rows.is_empty() {
        let channels = rows.get(row).ok_or(Gap::Reserved)?;
        channels.iter().copied().take(counts.get(row).copied().unwrap_or(usize::MAX)).collect()
    } else if !counts.is_empty() {
        return Err(if row < counts.len() { Gap::Unknown } else { Gap::Reserved });
    } else {
        vec![single(grant, row)?]
    };

    let mut previous: Option<TimeAllocation> = None;
    for channel in &mut channels {
        channel.slot_offset = channel.slot_offset.or_else(|| match previous {
            _ if !grant.is_uplink() => Some(0),
            // PUSCHs without their own K2 follow each other.
            Some(last) => Some(last.slot_offset? + usize::from(channel.start_symbol < last.end())),
            None => default_k2(grant),
        });
        previous = Some(*channel);
    }
    Ok(channels)
}

/// The number of PDSCHs or PUSCHs in each row of a table for several, and the rows.
pub fn multi(config: &NrConfig, format: Format) -> (&[usize], &[Vec<TimeAllocation>]) {
    let keys = &config.meaning;
    match format {
        Nr0_1 => (&config.uplink_extras.multi_pusch_counts, &keys.multi_pusch_time_domain_allocation_list),
        Nr1_1 => (&config.downlink_extras.multi_pdsch_counts, &keys.multi_pdsch_time_domain_allocation_list),
        _ => (&[], &[]),
    }
}

pub fn explain(grant: &Grant, channel: &TimeAllocation, out: &mut Meaning) {
    // Without a transport block, the CSI report's configuration gives K2.
    if let Some(slots) = channel.slot_offset.filter(|_| super::blocks::has_data(grant)) {
        out.set(if grant.is_uplink() { "k2" } else { "k0" }, slots);
    }
    let is_type_b = channel.mapping_type == MappingType::TypeB;
    out.set("mapping_type", if is_type_b { "B" } else { "A" });
    let follows_pdcch = grant.format == Nr1_2
        && grant.keys.reference_of_sliv_dci_1_2
        && is_type_b
        && channel.slot_offset == Some(0);
    out.set(if follows_pdcch { "start_symbol_from_pdcch" } else { "start_symbol" }, channel.start_symbol);
    out.set("symbol_count", channel.length);
    if let Some(count) = repetitions(grant, channel).filter(|&count| count > 1) {
        out.set("repetitions", count);
    }
    if let Some(slots) = channel.slots_per_transport_block.filter(|&slots| slots > 1) {
        out.set("slots_per_transport_block", slots);
    }
}

fn repetitions(grant: &Grant, channel: &TimeAllocation) -> Option<usize> {
    let keys = grant.keys;
    if let Some((repetitions, _)) = super::mcs::repeated_msg3(grant) {
        return Some(repetitions);
    }
    if !super::blocks::has_data(grant) {
        return None;
    }
    let has_several = multi(grant.config, grant.format).1.iter().any(|row| row.len() > 1);
    let factor = match grant.format {
        _ if has_several && !grant.is_semi_persistent() || channel.slots_per_transport_block > Some(1) => {
            None
        }
        Nr1_1 | Nr1_2 if grant.is_semi_persistent() => {
            keys.sps_aggregation_factor.or(keys.pdsch_aggregation_factor)
        }
        Nr1_1 | Nr1_2 | Nr1_3 => keys.pdsch_aggregation_factor,
        Nr0_1 | Nr0_2 | Nr0_3 => keys.pusch_aggregation_factor,
        _ => None,
    };
    channel.repetitions.or(factor)
}

/// The lists that `format` goes by in a UE-specific search space, first choice first.
pub fn lists(config: &NrConfig, format: Format) -> [List<'_>; 3] {
    let keys = &config.meaning;
    let own = match format {
        Nr0_1 | Nr0_3 => &keys.pusch_time_domain_allocation_list_dci_0_1,
        Nr0_2 => &keys.pusch_0_2.pusch_time_domain_allocation_list,
        Nr1_2 => &keys.pdsch_1_2.pdsch_time_domain_allocation_list,
        _ => &None,
    };
    let (dedicated, key) = match format {
        Nr4_0 => {
            (&keys.pdsch_time_domain_allocation_list_dci_4_0, "pdsch_time_domain_allocation_list_dci_4_0")
        }
        Nr4_1 | Nr4_2 => {
            (&keys.pdsch_4_2.pdsch_time_domain_allocation_list, "pdsch_time_domain_allocation_list_dci_4_2")
        }
        _ if is_uplink(format) => {
            (&keys.pusch.pusch_time_domain_allocation_list, "pusch_time_domain_allocation_list")
        }
        _ => (&keys.pdsch.pdsch_time_domain_allocation_list, "pdsch_time_domain_allocation_list"),
    };
    let (common, common_key) = match is_uplink(format) {
        true => (&keys.pusch_time_domain_allocation_list_common, "pusch_time_domain_allocation_list_common"),
        false => (&keys.pdsch_time_domain_allocation_list_common, "pdsch_time_domain_allocation_list_common"),
    };
    [(own, None), (dedicated, Some(key)), (common, Some(common_key))]
}

/// The first of `lists` that has rows.
pub fn first_rows<'a>(lists: &[List<'a>]) -> Option<&'a [TimeAllocation]> {
    lists.iter().find_map(|(list, _)| list.as_deref().filter(|rows| !rows.is_empty()))
}

/// The number of rows that the keys for the field's width state.
pub fn stated_rows(config: &NrConfig, format: Format) -> Option<usize> {
    let (up, down) = (&config.uplink, &config.downlink);
    match format {
        Nr4_0 => None,
        Nr4_1 | Nr4_2 => config.downlink_4_2.pdsch_time_domain_allocation_list_size,
        _ if is_uplink(format) => {
            let own = config.uplink_for(format).pusch_time_domain_allocation_list_size;
            own.or(up.pusch_time_domain_allocation_list_size)
        }
        _ => {
            let own = config.downlink_for(format).pdsch_time_domain_allocation_list_size;
            own.or(down.pdsch_time_domain_allocation_list_size)
        }
    }
}

/// Tables 5.1.2.1.1-1, 5.1.2.1.1-1A and 6.1.2.1.1-1 to 6.1.2.1.1-1C.
fn single(grant: &Grant, row: usize) -> Lookup<TimeAllocation> {
    let all = lists(grant.config, grant.format);
    let stated = stated_rows(grant.config, grant.format);
    let [_, (dedicated, _), _] = all;
    let may_have_dedicated = dedicated.as_ref().map_or(stated.is_some(), |rows| !rows.is_empty());
    let known_rows = first_rows(&all).map(<[_]>::len).or(dedicated.as_ref().map(|_| tables::ROWS));
    let lists = match grant.rnti_type {
        RntiType::Si if grant.value("system_information_indicator") == 0 => &[],
        RntiType::Si | RntiType::P | RntiType::Ra | RntiType::MsgB => &all[2..],
        RntiType::Tc if !grant.is_uplink() => &all[2..],
        _ if is_in_coreset0(grant, may_have_dedicated) => &all[2..],
        // The size tells of a list that the configuration does not give.
        _ if (dedicated.is_none() || !grant.is_fallback())
            && stated.is_some_and(|size| known_rows != Some(size)) =>
        {
            let is_beyond = !grant.is_fallback() && stated.is_some_and(|size| row >= size);
            return Err(if is_beyond { Gap::Reserved } else { Gap::Unknown });
        }
        _ => &all[..],
    };
    for &(list, key) in lists {
        let rows = list.as_deref();
        let rows = key.map_or(rows.unwrap_or_default(), |key| grant.or_assume(rows, [key, ""], &[]));
        if !rows.is_empty() {
            return rows.get(row).copied().ok_or(Gap::Reserved);
        }
    }
    if grant.is_uplink() { default_pusch(grant, row) } else { default_pdsch(grant, row) }
}

/// Whether a format 0_0 or 1_0 is in a common search space of CORESET 0.
fn is_in_coreset0(grant: &Grant, matters: bool) -> bool {
    let id = grant.keys.coreset_id;
    matches!(grant.format, Nr0_0 | Nr1_0)
        && grant.is_common()
        && (id.is_some() || grant.config.coreset0_size_rb.is_some())
        && if matters { grant.or_assume(id, ["coreset_id", ""], 0) == 0 } else { id.unwrap_or(0) == 0 }
}

fn default_pdsch(grant: &Grant, row: usize) -> Lookup<TimeAllocation> {
    let (keys, access) = (grant.keys, &grant.config.channel_access);
    let is_sib1 = grant.get("system_information_indicator") == Some(0);
    let is_broadcast = matches!(grant.rnti_type, RntiType::Si | RntiType::P) || grant.format == Nr4_0;
    // Frequency range 1 has no other pattern.
    let pattern = match is_broadcast && keys.subcarrier_spacing_khz.is_none_or(|khz| khz > 30) {
        true => grant.or_assume(
            keys.ssb_coreset_multiplexing_pattern,
            ["ssb_coreset_multiplexing_pattern", ""],
            1,
        ),
        false => 1,
    };
    let rows = match (pattern, row) {
        (2, _) => tables::PDSCH_B.get(row),
        // The row exists for SSB cases F and G alone.
        (3, 5) if !access.frequency_range_2_2 => None,
        (3, _) => tables::PDSCH_C.get(row),
        _ if keys.extended_cyclic_prefix && !is_sib1 => tables::PDSCH_A_EXTENDED.get(row),
        (_, 8) if access.shared_spectrum_channel_access => Some(&Some([(MappingType::TypeB, 0, 6, 7); 2])),
        _ => tables::PDSCH_A.get(row),
    };
    let [second, third] = rows.copied().flatten().ok_or(Gap::Reserved)?;
    let position = if second == third { 2 } else { keys.dmrs_type_a_position.ok_or(Gap::Unknown)? };
    Ok(allocation(if position == 2 { second } else { third }, Some(0)))
}

fn default_pusch(grant: &Grant, row: usize) -> Lookup<TimeAllocation> {
    let table =
        if grant.keys.ul_extended_cyclic_prefix { &tables::PUSCH_A_EXTENDED } else { &tables::PUSCH_A };
    Ok(allocation(*table.get(row).ok_or(Gap::Reserved)?, default_k2(grant)))
}

/// j, from table 6.1.2.1.1-4.
fn default_k2(grant: &Grant) -> Option<usize> {
    Some(match grant.keys.ul_spacing_khz()? {
        15 | 30 => 1,
        60 => 2,
        120 => 3,
        480 => 11,
        _ => 21,
    })
}

fn allocation((mapping_type, slots, start, length): Row, base: Option<usize>) -> TimeAllocation {
    let slot_offset = base.map(|base| base + usize::from(slots));
    TimeAllocation { slot_offset, ..TimeAllocation::new(mapping_type, start.into(), length.into()) }
}
