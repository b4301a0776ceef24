//! Puts together the explanation of the PDSCHs or PUSCHs that a DCI schedules.

use super::blocks::{self, Block, Position};
use super::dmrs::{Pilots, Transmission};
use super::frequency::{self, Resources};
use super::grant::{Grant, report, settle};
use super::layers::{self, Layers};
use super::mcs::Mcs;
use super::{TimeAllocation, channel_count, ptrs, time};
use crate::nr::TransformPrecoder;
use crate::{Format, Meaning, RntiType};

/// What the channels of one DCI have in common.
struct Shared<'a> {
    grant: &'a Grant<'a>,
    resources: Resources,
    blocks: Vec<(&'static Block, Mcs)>,
    is_precoded: bool,
    /// Those of a PUSCH.
    layers: Option<Layers>,
}

pub fn explain(grant: &Grant, out: &mut Meaning) {
    let is_precoded = grant.is_uplink() && is_precoded(grant);
    let resources = frequency::explain(grant, is_precoded, out);
    let channels = settle(out, "start_symbol", time::look_up(grant)).unwrap_or_default();
    let count = channel_count(grant);
    if let ([only], 1) = (&channels[..], count) {
        time::explain(grant, only, out);
    }

    let look_up = |block: &'static Block| (block, Mcs::look_up(grant, block.mcs_index(grant), is_precoded));
    let blocks: Vec<_> = blocks::enabled(grant).map(look_up).collect();
    blocks.iter().for_each(|(block, mcs)| block.explain_mcs(*mcs, out));
    let layers = grant.is_uplink().then(|| {
        out.set("transform_precoding", is_precoded);
        let layers =
            if grant.is_fallback() { Ok(Layers::ONE) } else { layers::explain(grant, is_precoded, out) };
        report(out, "layers", layers.map(Layers::rank));
        layers.ok()
    });

    let shared = Shared { grant, resources, blocks, is_precoded, layers: layers.flatten() };
    if count == 1 {
        return shared.explain(channels.first(), Position { index: 0, count }, out);
    }
    let each = (0..count).map(|index| {
        let mut own = Meaning::default();
        channels.get(index).inspect(|channel| time::explain(grant, channel, &mut own));
        shared.explain(channels.get(index), Position { index, count }, &mut own);
        own
    });
    out.set(if grant.is_uplink() { "puschs" } else { "pdschs" }, each.collect::<Vec<_>>());
}

/// TS 38.214 6.1.3.
fn is_precoded(grant: &Grant) -> bool {
    let is_activation = grant.is_semi_persistent();
    let setting = match grant.get("transform_precoder_indicator") {
        Some(bit) if !is_activation && grant.rnti_type != RntiType::SpCsi => return bit == 0,
        _ if grant.format == Format::Nr0_0 && !is_activation => {
            let key = ["msg3_transform_precoder", ""];
            grant.or_assume(grant.keys.msg3_transform_precoder, key, TransformPrecoder::Disabled)
        }
        _ => grant.config.uplink_extras.transform_precoder,
    };
    setting == TransformPrecoder::Enabled
}

impl Shared<'_> {
    /// The DM-RS and the transport blocks of one channel, whose symbols may be unknown.
    fn explain(&self, channel: Option<&TimeAllocation>, position: Position, out: &mut Meaning) {
        let Self { grant, resources, is_precoded, .. } = *self;
        let has_data = blocks::has_data(grant);
        if has_data {
            self.blocks.iter().for_each(|(block, _)| block.explain_version(grant, position, out));
        }

        let sent = Transmission {
            is_precoded,
            is_pi2_bpsk: self.blocks.first().is_some_and(|(_, mcs)| mcs.order == 1),
            codewords: self.blocks.len(),
            rank: self.layers.map(Layers::rank),
        };
        let Some(pilots) = settle(out, "dmrs_ports", Pilots::look_up(grant, channel, sent)) else { return };
        let rank = pilots.ports.len();
        if !grant.is_uplink() {
            out.set("layers", rank);
        }
        pilots.explain(grant, out);
        if let Some(layers) = self.layers.filter(|_| !is_precoded && !grant.is_fallback()) {
            ptrs::explain(grant, layers, pilots.ports, self.stronger_codeword(), out);
        }

        let Some(channel) = channel else { return };
        let Some(symbols) = pilots.symbols(grant, channel, resources.hops) else { return };
        out.set("dmrs_symbol_count", symbols);
        let depends_on_tci =
            grant.keys.fdm_scheme_b && !grant.is_uplink() && !grant.is_fallback() && rank <= 2;
        if !has_data || depends_on_tci || self.blocks.len() != rank.div_ceil(4) {
            return;
        }
        let Some(elements) = blocks::resource_elements(grant, resources, channel, &pilots, symbols) else {
            return;
        };
        // TS 38.211 table 7.3.1.3-1
        let split = if rank > 4 { [rank / 2, rank.div_ceil(2)] } else { [rank, 0] };
        for ((block, mcs), layers) in self.blocks.iter().zip(split) {
            block.explain_size(grant, *mcs, layers, elements, out);
        }
    }

    /// The codeword with the higher MCS. That of a retransmission was in an earlier DCI.
    fn stronger_codeword(&self) -> Option<usize> {
        let [(first, first_mcs), (second, second_mcs)] = self.blocks[..] else { return None };
        first_mcs.rate.and(second_mcs.rate)?;
        Some((second.mcs_index(self.grant) > first.mcs_index(self.grant)).into())
    }
}
