//! Formats 3_0 to 3_2, which schedule the sidelink (TS 38.212 7.3.1.4).

mod formats;

use super::{NrConfig, SMALLEST_SIZE, alignment};
use crate::Format::{self, *};
use crate::addressing::Context;
use crate::engine::Draft;
use crate::error::require;
use crate::keys::config_keys;
use crate::sidelink::{Pool, SidelinkConfig, explain_resources};
use crate::{Dci, Error, Meaning, Result, RntiType, SearchSpace};

const CLAUSE: &str = "TS 38.212 7.3.1.0.1";

config_keys! {
    /// The parameters of formats 3_0 to 3_2. A format is monitored if it has a pool.
    pub struct SidelinkGrantConfig: "TS 38.331 6.3.5" {
        /// The pools of format 3_0: those of `sl-TxPoolScheduling`, then those of `sl-DiscTxPoolScheduling`.
        sl_tx_pool_scheduling: Vec<SidelinkConfig>,
        /// The entries of `sl-PSFCH-ToPUCCH`.
        sl_psfch_to_pucch_size: usize => 0..=8,
        /// Whether format 3_0 is monitored with the SL-CS-RNTI.
        sl_cs_rnti: bool,
        /// The subchannels of the LTE pool of format 3_1.
        lte_num_subchannel: Option<usize> => [1, 3, 5, 8, 10, 15, 20],
        /// The dedicated SL PRS pools of format 3_2.
        sl_prs_tx_pool_scheduling: Vec<SidelinkConfig>,
        /// Whether format 3_2 is monitored with the SL-PRS-CS-RNTI.
        sl_prs_cs_rnti: bool,
    }
}

pub(crate) fn rnti_types(format: Format) -> &'static [RntiType] {
    use RntiType::*;
    match format {
        Nr3_0 => &[Sl, SlCs],
        Nr3_1 => &[SlSpsV],
        _ => &[SlPrs, SlPrsCs],
    }
}

pub(crate) fn draft(context: Context, config: &NrConfig) -> Result<Draft> {
    let Context { format, rnti_type, search_space } = context;
    let reason = format!("must be ue for format {format}");
    require(search_space == SearchSpace::Ue, "search_space", &reason, "TS 38.213 10.1")?;
    let grant = &config.sidelink_grant;
    let mut draft = unaligned(format, rnti_type, grant)?;
    let monitored = [
        (Nr3_0, !grant.sl_tx_pool_scheduling.is_empty()),
        (Nr3_1, grant.lte_num_subchannel.is_some()),
        (Nr3_2, !grant.sl_prs_tx_pool_scheduling.is_empty()),
    ];
    for (other, _) in monitored.into_iter().filter(|&(other, is_monitored)| is_monitored && other != format) {
        draft.pad_to(
            unaligned(other, rnti_types(other)[0], grant)?.size(),
            format!("the size of format {other}"),
        );
    }
    let size = draft.size().max(SMALLEST_SIZE);
    let others = alignment::all_sizes(config)?;
    if others.len() >= alignment::MOST_SIZES {
        let reason = format!("gives format {format} {size} bits, a fifth size larger than all of {others:?}");
        let next = others.range(size..).next().ok_or(Error::forbidden("config", reason, CLAUSE))?;
        draft.pad_to(*next, format!("the next size that the UE monitors ({CLAUSE})"));
    }
    Ok(draft)
}

fn unaligned(format: Format, rnti_type: RntiType, config: &SidelinkGrantConfig) -> Result<Draft> {
    Draft::padded_for("the size for the pool that needs the most bits", |t| match format {
        Nr3_0 => formats::format_3_0(t, config, rnti_type),
        Nr3_1 => formats::format_3_1(t, config),
        _ => formats::format_3_2(t, config, rnti_type),
    })
}

pub(crate) fn explain(dci: &Dci, Context { format, .. }: Context, config: &NrConfig, out: &mut Meaning) {
    let pools = match format {
        Nr3_0 => &config.sidelink_grant.sl_tx_pool_scheduling,
        Nr3_2 => &config.sidelink_grant.sl_prs_tx_pool_scheduling,
        _ => return,
    };
    let index = dci.get(formats::POOL_INDEX).unwrap_or(0) as usize;
    out.set_or_reserved("resource_pool", (index < pools.len()).then_some(index));
    if let Some(config) = pools.get(index) {
        explain_resources(dci, Pool { config, format }, out);
    }
}
