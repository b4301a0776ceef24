//! The time domain lists of the PDSCH and the PUSCH.

use serde_json::{Value, json};

use super::writer::Writer;
use crate::nr::TimeAllocation;
use crate::rrc::node::Node;
use crate::{Result, lenient};

/// For each row of a list in any of its versions, the channels that it schedules.
fn read(list: &Node) -> Result<Vec<Vec<TimeAllocation>>> {
    let row = |row: Node| {
        let inner = row.get("puschAllocationList").or(row.get("pdsch-TDRA-List"));
        let channels = if inner.exists() { inner.items()? } else { vec![row.clone()] };
        if channels.is_empty() {
            return Err(inner.unexpected("at least one entry"));
        }
        let k2 = |place| if place == 0 { row.get("k2").number() } else { Ok(None) };
        channels.iter().enumerate().map(|(place, channel)| read_channel(channel, k2(place)?)).collect()
    };
    list.items()?.into_iter().map(row).collect()
}

fn read_channel(node: &Node, k2: Option<usize>) -> Result<TimeAllocation> {
    let number = |names: &[&str]| {
        names.iter().fold(node.latest(names[0]), |found, name| found.or(node.latest(name))).number()
    };
    let sliv = number(&["startSymbolAndLength"])?;
    // Repetition type B gives its symbols directly, and has no other mapping type than B.
    let direct = |name| if sliv.is_none() { number(&[name]) } else { Ok(None) };
    let spelt = json!({
        "slot_offset": number(&["k0", "extendedK2"])?.or(k2),
        "mapping_type": node.get("mappingType").word()?.unwrap_or("typeB"),
        "start_symbol_and_length": sliv,
        "start_symbol": direct("startSymbol")?,
        "length": direct("length")?,
        "repetitions": number(&["repetitionNumber", "numberOfRepetitionsExt", "numberOfRepetitions"])?,
        "slots_per_transport_block": number(&["numberOfSlotsTBoMS"])?,
    });
    lenient::read(&spelt, |_| None).map_err(|error| node.invalid(error.to_string()))
}

/// Writes a list with one channel in a row, and returns its length if it has rows.
pub fn write(keys: &mut Writer, key: &str, list: &Node) -> Result<Option<usize>> {
    let rows: Vec<_> = read(list)?.into_iter().map(|channels| channels[0]).collect();
    keys.set(key, json!(rows));
    Ok(Some(rows.len()).filter(|&length| length > 0))
}

/// Writes a list with several channels in a row. `channel` is `pdsch` or `pusch`.
pub fn write_multi(keys: &mut Writer, channel: &str, list: &Node) -> Result<()> {
    let rows = read(list)?;
    keys.set(format!("multi_{channel}_counts"), rows.iter().map(Vec::len).collect::<Value>());
    keys.set(format!("multi_{channel}_time_domain_allocation_list"), json!(rows));
    Ok(())
}
