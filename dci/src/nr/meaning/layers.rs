//! The SRS resources, precoders and layers of a PUSCH (TS 38.212 7.3.1.1.2).

use serde_json::Value;

use super::codebook::Codebook;
use super::grant::{Gap, Grant, Lookup, settle};
use crate::Meaning;
use crate::math::binomial;
use crate::nr::mimo::UplinkMimo;
use crate::nr::{CodebookSubset, CodebookType, FullPower, MultipanelScheme, TxConfig};

/// The layers of a PUSCH.
#[derive(Clone, Copy)]
pub struct Layers {
    /// Those of the first fields.
    pub first: usize,
    /// Those of the second fields, if the DCI names two SRS resource sets.
    pub second: Option<usize>,
    /// How two panels send at once. Without a scheme, two sets take turns.
    pub scheme: Option<MultipanelScheme>,
}

impl Layers {
    pub const ONE: Self = Self { first: 1, second: None, scheme: None };

    pub fn rank(self) -> usize {
        self.first + self.second.filter(|_| self.scheme == Some(MultipanelScheme::Sdm)).unwrap_or(0)
    }
}

/// An SRS resource indicator with its precoding information.
struct Panel<'a> {
    grant: &'a Grant<'a>,
    /// The SRS resource set, from 0.
    set: usize,
    is_second: bool,
    max_layers: usize,
    /// The number of layers, where the first fields have given it.
    layers: Option<usize>,
}

/// Reports what it can, and fails if the number of layers stays open.
pub fn explain(grant: &Grant, is_precoded: bool, out: &mut Meaning) -> Lookup<Layers> {
    let mimo = UplinkMimo::new(grant.config, grant.format).map_err(|_| Gap::Unknown)?;
    let indicator = grant.get("srs_resource_set_indicator");
    let scheme = grant.config.uplink_extras.multipanel_scheme.filter(|_| indicator.is_some());
    // Table 7.3.1.1.2-36, and TS 38.214 6.1.1
    let sets: &[usize] = match indicator {
        None | Some(0) => &[0],
        Some(1) => &[1],
        Some(2) => &[0, 1],
        Some(_) if scheme.is_none() => &[1, 0],
        Some(_) => {
            out.set("srs_resource_sets", Meaning::RESERVED);
            return Err(Gap::Reserved);
        }
    };
    if indicator.is_some() {
        out.set("srs_resource_sets", sets);
    }

    let limit = |layers| if is_precoded { 1 } else { layers };
    let panel_layers =
        grant.config.uplink_for(grant.format).multipanel_max_layers.filter(|_| scheme.is_some());
    let max_layers = limit(mimo.max_layers().max(panel_layers.unwrap_or(0)));
    let set = usize::from(sets == [1]);
    let first = Panel { grant, set, is_second: false, max_layers, layers: None }.explain(out)?;
    if sets.len() == 1 {
        return Ok(Layers { first, second: None, scheme });
    }
    let layers = (scheme != Some(MultipanelScheme::Sdm)).then_some(first);
    let max_layers = limit(panel_layers.unwrap_or(mimo.max_layers()));
    let second = Panel { grant, set: 1, is_second: true, max_layers, layers }.explain(out);
    Ok(Layers { first, second: Some(second.or_else(|gap| layers.ok_or(gap))?), scheme })
}

impl Panel<'_> {
    /// Returns the number of layers.
    fn explain(&self, out: &mut Meaning) -> Lookup<usize> {
        let Self { grant, set, .. } = *self;
        let (sri_field, precoding_field, resources_key, tpmi_key) = match self.is_second {
            false => (
                "srs_resource_indicator",
                "precoding_information_and_number_of_layers",
                "srs_resources",
                "tpmi",
            ),
            true => (
                "second_srs_resource_indicator",
                "second_precoding_information",
                "second_srs_resources",
                "second_tpmi",
            ),
        };
        let own = grant.config.uplink_for(grant.format);
        let count = own.nrof_srs_resources_second_set.filter(|_| set == 1).unwrap_or(own.nrof_srs_resources);
        let (sri, tx_config) = (grant.value(sri_field), grant.config.uplink_extras.tx_config);
        let resources = match tx_config {
            None => return Ok(1),
            Some(TxConfig::NonCodebook) => self.subset(count, sri),
            // Tables 7.3.1.1.2-32 to -32B
            Some(TxConfig::Codebook) => (sri < count).then(|| vec![sri]),
        };
        let layers = resources.as_ref().map(Vec::len).ok_or(Gap::Reserved);
        out.set_or_reserved(resources_key, resources.map(Value::from));
        if tx_config == Some(TxConfig::NonCodebook) {
            return layers;
        }

        let Some(codebook) = self.codebook(sri)? else { return Ok(1) };
        let index = grant.value(precoding_field);
        let row = match self.layers {
            Some(layers) => codebook.second_tpmi(layers, index).map(|tpmi| (layers, tpmi)),
            None => codebook.row(index),
        };
        let (layers, tpmi) = settle(out, tpmi_key, row.ok_or(Gap::Reserved)).ok_or(Gap::Reserved)?;
        out.set(tpmi_key, tpmi);
        Ok(layers)
    }

    /// Tables 7.3.1.1.2-28 to -31F list the subsets of the resources by size, then in lexical order.
    fn subset(&self, count: usize, mut index: usize) -> Option<Vec<usize>> {
        let sizes = self.layers.map_or(1..=self.max_layers, |layers| layers..=layers);
        for size in sizes {
            if let Some(rest) = index.checked_sub(binomial(count, size)) {
                index = rest;
                continue;
            }
            let mut chosen = Vec::with_capacity(size);
            for resource in 0..count {
                let Some(left) = (size - chosen.len()).checked_sub(1) else { break };
                match index.checked_sub(binomial(count - resource - 1, left)) {
                    Some(rest) => index = rest,
                    None => chosen.push(resource),
                }
            }
            return Some(chosen);
        }
        None
    }

    /// The codebook for the SRS resource that the DCI names; `None` if that has one port.
    fn codebook(&self, resource: usize) -> Lookup<Option<Codebook>> {
        let (grant, extras) = (self.grant, &self.grant.config.uplink_extras);
        let own = grant.config.uplink_for(grant.format);
        let most = extras.nrof_srs_ports;
        let ports = match extras.ul_full_power_transmission {
            Some(FullPower::FullpowerMode2) if most > 1 && own.nrof_srs_resources > 1 => {
                let sets = &grant.keys.pusch_for(grant.format).0.srs_resource_ports;
                *sets.get(self.set).and_then(|ports| ports.get(resource)).ok_or(Gap::Unknown)?
            }
            _ => most,
        };
        let is_mode1 = extras.ul_full_power_transmission == Some(FullPower::FullpowerMode1);
        // TS 38.214 6.1.1.1 ties the subset of a resource with fewer ports to the codebook for eight.
        let subset = match (ports, extras.codebook_type_ul.filter(|_| most == 8)) {
            (1, _) => return Ok(None),
            (8, codebook) => {
                return Ok(Some(Codebook::of_eight(
                    codebook.ok_or(Gap::Unknown)?,
                    is_mode1,
                    self.max_layers,
                )));
            }
            (2, Some(CodebookType::Codebook2))
            | (_, Some(CodebookType::Codebook3 | CodebookType::Codebook4)) => CodebookSubset::NonCoherent,
            _ => own.codebook_subset.ok_or(Gap::Unknown)?,
        };
        Ok(Some(Codebook::of_two_or_four(ports, subset, is_mode1, self.max_layers)))
    }
}
