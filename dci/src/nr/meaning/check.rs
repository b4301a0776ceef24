//! Refuses the meaning keys that contradict the specification or the keys for the widths.

use super::{McsTable, time};
use crate::Format::*;
use crate::error::require;
use crate::keys::Keys;
use crate::nr::NrConfig;
use crate::{Error, Result};

const CLAUSE: &str = "TS 38.331 6.3.2";

pub(in crate::nr) fn check(config: &NrConfig) -> Result<()> {
    let keys = &config.meaning;
    check_time_domain(config)?;
    for (key, table) in [
        ("pusch_mcs_table", keys.pusch.pusch_mcs_table),
        ("pusch_mcs_table_dci_0_2", keys.pusch_0_2.pusch_mcs_table),
        ("pusch_mcs_table_transform_precoder", keys.pusch.pusch_mcs_table_transform_precoder),
        ("pusch_mcs_table_transform_precoder_dci_0_2", keys.pusch_0_2.pusch_mcs_table_transform_precoder),
        ("cg_mcs_table", keys.cg_mcs_table),
        ("cg_mcs_table_transform_precoder", keys.cg_mcs_table_transform_precoder),
    ] {
        require(table != Some(McsTable::Qam1024), key, "cannot be qam1024", "TS 38.214 6.1.4.1")?;
    }
    let fits = matches!(keys.sps_mcs_table, None | Some(McsTable::Qam64 | McsTable::Qam64LowSe));
    require(fits, "sps_mcs_table", "must be qam64 or qam64LowSE", CLAUSE)?;

    for format in [Nr1_1, Nr1_2, Nr4_2] {
        let (own, suffix) = keys.pdsch_for(format);
        let Some(slots) = own.dl_data_to_ul_ack.as_ref().filter(|slots| !slots.is_empty()) else { continue };
        let key = ["dl_data_to_ul_ack", suffix].concat();
        let fits = slots.len() <= 8 && slots.iter().all(|slots| (-1..=127).contains(slots));
        require(fits, &key, "must have up to 8 entries from -1 to 127", CLAUSE)?;
        let size = config.downlink_for(format).dl_data_to_ul_ack_size;
        agree(&key, slots.len(), &["dl_data_to_ul_ack_size", suffix].concat(), size)?;
    }

    let edges = keys.ul_rb_sets.as_flattened();
    let fits = edges.is_sorted() && edges.iter().all(|&block| block < 2750);
    require(fits, "ul_rb_sets", "must have ascending common resource blocks", "TS 38.214 7")?;
    if !edges.is_empty() {
        agree(
            "ul_rb_sets",
            keys.ul_rb_sets.len(),
            "nrof_ul_rb_sets",
            Some(config.channel_access.nrof_ul_rb_sets),
        )?;
    }
    keys.configured_grant.iter().try_for_each(|overrides| config.with(overrides).map(drop))
}

fn check_time_domain(config: &NrConfig) -> Result<()> {
    for format in [Nr0_1, Nr0_2, Nr1_1, Nr1_2, Nr4_0, Nr4_2] {
        let channel = if crate::nr::is_uplink(format) { "pusch" } else { "pdsch" };
        let lists = time::lists(config, format);
        for (list, key) in lists {
            let Some(rows) = list else { continue };
            let most = if key.is_none() && channel == "pusch" { 64 } else { 16 };
            let key = key
                .map_or_else(|| format!("{channel}_time_domain_allocation_list_dci_{format}"), str::to_owned);
            require(rows.len() <= most, &key, &format!("must have at most {most} rows"), CLAUSE)?;
            require(
                rows.iter().all(|row| row.is_in_range()),
                &key,
                "has a row that is out of range",
                CLAUSE,
            )?;
        }

        let (counts, rows) = time::multi(config, format);
        if !rows.is_empty() {
            let key = format!("multi_{channel}_time_domain_allocation_list");
            let fits = rows.iter().flatten().all(|row| row.is_in_range());
            require(fits, &key, "has a row that is out of range", CLAUSE)?;
            let fits = rows.iter().map(Vec::len).eq(counts.iter().copied());
            require(
                fits,
                &key,
                &format!("needs `multi_{channel}_counts` with the length of each row"),
                CLAUSE,
            )?;
        } else if let (Some(rows), Nr0_1 | Nr1_1) = (time::first_rows(&lists[..2]), format) {
            let key = format!("{channel}_time_domain_allocation_list");
            agree(&key, rows.len(), &format!("{key}_size"), time::stated_rows(config, format))?;
        }
    }
    Ok(())
}

fn agree(key: &str, length: usize, size_key: &str, size: Option<usize>) -> Result<()> {
    match size {
        Some(size) if size != length => {
            Err(Error::forbidden(key, format!("has {length} entries, but `{size_key}` is {size}"), CLAUSE))
        }
        _ => Ok(()),
    }
}
