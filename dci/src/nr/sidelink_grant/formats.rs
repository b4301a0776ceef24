//! The fields of formats 3_0 to 3_2.

use super::SidelinkGrantConfig;
use crate::engine::Table;
use crate::error::require;
use crate::math::{ceil_log2, riv_bits};
use crate::sidelink::{Pool, SidelinkConfig};
use crate::{Error, Format, Result, RntiType};

pub const POOL_INDEX: &str = "resource_pool_index";

const LOWEST_SUBCHANNEL: &str = "lowest_index_of_the_subchannel_allocation";
const ACTIVATION: &str = "activation_release_indication";
const MOST_POOLS: usize = 8;

pub fn format_3_0(t: &mut Table, config: &SidelinkGrantConfig, rnti_type: RntiType) -> Result<()> {
    let Some(pool) = pool(t, &config.sl_tx_pool_scheduling, "sl_tx_pool_scheduling", Format::Nr3_0)? else {
        return Ok(());
    };
    t.field("time_gap", 3);
    t.field("harq_process_number", 4);
    t.field("new_data_indicator", 1);
    t.sized(LOWEST_SUBCHANNEL, ceil_log2(pool.subchannels()?), "sl_num_subchannel");
    let rb_set_keys = "sl_transmission_structure, nrof_rb_sets";
    t.sized("lowest_index_of_the_rb_set_allocation", ceil_log2(pool.rb_sets()), rb_set_keys);
    pool.pssch_resources(t)?;
    let timing_bits = ceil_log2(config.sl_psfch_to_pucch_size);
    t.sized("psfch_to_harq_feedback_timing_indicator", timing_bits, "sl_psfch_to_pucch_size");
    t.field("pucch_resource_indicator", 3);
    let grants =
        ConfiguredGrants { exist: config.sl_cs_rnti, key: "sl_cs_rnti", apply: rnti_type == RntiType::SlCs };
    grants.field(t, "configuration_index", 3, pool.format)?;
    t.field("counter_sidelink_assignment_index", 2);
    Ok(())
}

pub fn format_3_1(t: &mut Table, config: &SidelinkGrantConfig) -> Result<()> {
    let key = "lte_num_subchannel";
    let subchannels = config.lte_num_subchannel.ok_or(Error::missing(key, Format::Nr3_1.clause()))?;
    t.field("timing_offset", 3);
    t.field("carrier_indicator", 3);
    t.sized(LOWEST_SUBCHANNEL, ceil_log2(subchannels), key);
    t.sized("frequency_resource_location", riv_bits(subchannels), key);
    t.field("time_gap_between_initial_transmission_and_retransmission", 4);
    t.field("sl_index", 2);
    t.field("sl_sps_configuration_index", 3);
    t.field(ACTIVATION, 1);
    Ok(())
}

pub fn format_3_2(t: &mut Table, config: &SidelinkGrantConfig, rnti_type: RntiType) -> Result<()> {
    let Some(pool) = pool(t, &config.sl_prs_tx_pool_scheduling, "sl_prs_tx_pool_scheduling", Format::Nr3_2)?
    else {
        return Ok(());
    };
    t.field("time_gap", 3);
    t.sized("first_sl_prs_indicator", ceil_log2(pool.prs_resources()?), "nrof_sl_prs_resources");
    pool.prs_assignment(t)?;
    let apply = rnti_type == RntiType::SlPrsCs;
    let grants = ConfiguredGrants { exist: config.sl_prs_cs_rnti, key: "sl_prs_cs_rnti", apply };
    grants.field(t, "configuration_index", 3, pool.format)?;
    grants.field(t, ACTIVATION, 1, pool.format)
}

/// The resource pool index, and the pool that it names if there is one.
fn pool<'a>(
    t: &mut Table,
    pools: &'a [SidelinkConfig],
    key: &'static str,
    format: Format,
) -> Result<Option<Pool<'a>>> {
    if pools.is_empty() {
        return Err(Error::missing(key, format.clause()));
    }
    // Format 3_0 counts the pools for discovery too.
    let most = if format == Format::Nr3_0 { 2 * MOST_POOLS } else { MOST_POOLS };
    require(pools.len() <= most, key, &format!("has more than {most} pools"), "TS 38.331 6.3.5")?;
    t.sized(POOL_INDEX, ceil_log2(pools.len()), key);
    let index = t.select(POOL_INDEX, |index| index.min(pools.len()));
    match pools.get(index) {
        Some(_) if pools.len() == 1 => {}
        Some(_) => t.label(format!("pool_{index}")),
        None => t.label("no_such_pool"),
    }
    pools.get(index).map(|config| Pool::new(config, format)).transpose()
}

/// Whether the UE monitors the RNTI for configured grants, and whether this DCI has it.
struct ConfiguredGrants {
    exist: bool,
    apply: bool,
    key: &'static str,
}

impl ConfiguredGrants {
    fn field(&self, t: &mut Table, name: &'static str, width: usize, format: Format) -> Result<()> {
        require(
            self.exist || !self.apply,
            self.key,
            "must be set for a DCI with that RNTI",
            format.clause(),
        )?;
        match self.apply {
            true => t.sized(name, width, self.key),
            false => t.reserved_as(name, if self.exist { width } else { 0 }, self.key),
        }
        Ok(())
    }
}
