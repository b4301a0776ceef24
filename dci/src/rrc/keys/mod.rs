//! Derives the keys of [`NrConfig`] from the stored messages.

mod downlink;
mod feedback;
mod group_common;
mod scheduling;
mod spectrum;
mod srs;
mod time_domain;
mod uplink;
mod writer;

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use self::writer::Writer;
use super::control::Control;
use super::coreset_zero::CoresetZero;
use super::node::Node;
use super::view::{Cell, Group, Link, Part, indicator};
use crate::keys::Keys;
use crate::nr::NrConfig;
use crate::{Overrides, Result};

/// A cell with one downlink BWP and one uplink BWP active.
struct Active<'a> {
    group: &'a Group<'a>,
    cell: &'a Cell<'a>,
    downlink: &'a Part<'a>,
    initial_downlink: &'a Part<'a>,
    link: Link,
    uplink: &'a Part<'a>,
    initial_uplink: &'a Part<'a>,
    /// The downlink BWP that carries the PDCCH.
    scheduling: &'a Part<'a>,
    control: Control,
    /// The `BWP-UplinkDedicated` that has the PUCCH.
    pucch: Node<'a>,
}

/// A cell's bandwidth parts on one link, and the place of the first active one.
struct Parts<'a> {
    all: Vec<Part<'a>>,
    first: usize,
}

/// Which BWPs of the primary cell are active, as places among its parts.
#[derive(Clone, Copy)]
struct Choice {
    downlink: usize,
    link: Link,
    uplink: usize,
}

/// The DCI configurations of the primary cell.
pub struct Configs<'a> {
    group: &'a Group<'a>,
    downlink: Parts<'a>,
    normal: Parts<'a>,
    supplementary: Parts<'a>,
    coreset_zero: CoresetZero,
    /// The user's keys, which overrule the derived ones.
    stated: &'a Map<String, Value>,
}

impl<'a> Parts<'a> {
    fn new(cell: &Cell<'a>, link: Link) -> Result<Self> {
        let all = cell.parts(link)?;
        Ok(Self { first: cell.first_active(link, &all)?, all })
    }

    fn has(&self, name: &str) -> bool {
        self.all.iter().any(|part| part.dedicated.get(name).exists())
    }
}

impl<'a> Configs<'a> {
    pub fn new(group: &'a Group<'a>, stated: &'a Map<String, Value>) -> Result<Self> {
        let cell = group.primary();
        let downlink = Parts::new(cell, Link::Down)?;
        let coreset_zero = CoresetZero::of_primary(group, &downlink.all[0])?;
        let (normal, supplementary) = (Parts::new(cell, Link::Up)?, Parts::new(cell, Link::SupplementaryUp)?);
        Ok(Self { group, downlink, normal, supplementary, coreset_zero, stated })
    }

    pub fn notes(&self) -> Vec<String> {
        self.coreset_zero
            .note
            .iter()
            .filter(|_| !self.stated.contains_key("coreset0_size_rb"))
            .cloned()
            .collect()
    }

    /// The configuration while the downlink BWP at `place` is active, with what its DCIs can switch to.
    pub fn with_active(&self, place: usize) -> Result<NrConfig> {
        let has_pusch = [&self.normal, &self.supplementary].map(|parts| parts.has("pusch-Config"));
        let link = if has_pusch == [false, true] { Link::SupplementaryUp } else { Link::Up };
        let choice = self.paired(Choice { downlink: place, link, uplink: self.parts(link).first });
        let mut config = self.with_switches(choice)?;
        if has_pusch == [true, true] {
            let other = Choice { link: Link::SupplementaryUp, uplink: self.supplementary.first, ..choice };
            config.sul_carrier = Some(self.with_switches(other)?.changes_from(&config));
        }

        let base = config.clone();
        let sets = [&base.multi_cell.uplink, &base.multi_cell.downlink];
        for cell in &self.group.cells[1..] {
            if sets.iter().any(|set| set.scheduled_cell_list.contains(&cell.index)) {
                let (down, up) = (Parts::new(cell, Link::Down)?, Parts::new(cell, Link::Up)?);
                let at = |downlink, uplink| {
                    self.derive(cell, [(&down, downlink), (&up, uplink)], Link::Up, choice)
                };
                let mut own = at(down.first, up.first)?;
                own.indicated_dl_bwps = switches(&down, down.first, &own, |place| at(place, up.first))?;
                own.indicated_ul_bwps = switches(&up, up.first, &own, |place| at(down.first, place))?;
                config.multi_cell.scheduled_cells.insert(cell.index, own.changes_from(&base));
            }
        }
        config.with(&self.stated.clone().into())
    }

    fn parts(&self, link: Link) -> &Parts<'a> {
        if link == Link::Up { &self.normal } else { &self.supplementary }
    }

    /// In unpaired spectrum, the BWPs with the same ID are active together (TS 38.213 12).
    fn paired(&self, choice: Choice) -> Choice {
        let is_unpaired =
            self.group.primary().common.has("tdd-UL-DL-ConfigurationCommon") && choice.link == Link::Up;
        let id = self.downlink.all[choice.downlink].id;
        let same = self.normal.all.iter().position(|part| part.id == id).filter(|_| is_unpaired);
        Choice { uplink: same.unwrap_or(choice.uplink), ..choice }
    }

    fn with_switches(&self, choice: Choice) -> Result<NrConfig> {
        let mut config = self.plain(choice)?;
        let to_downlink = |downlink| self.plain(self.paired(Choice { downlink, ..choice }));
        let downlinks = switches(&self.downlink, choice.downlink, &config, to_downlink)?;
        let to_uplink = |uplink| self.plain(Choice { uplink, ..choice });
        config.indicated_ul_bwps = switches(self.parts(choice.link), choice.uplink, &config, to_uplink)?;
        config.indicated_dl_bwps = downlinks;
        Ok(config)
    }

    fn plain(&self, choice: Choice) -> Result<NrConfig> {
        let parts = [(&self.downlink, choice.downlink), (self.parts(choice.link), choice.uplink)];
        self.derive(self.group.primary(), parts, choice.link, choice)
    }

    /// The keys of `cell` with one downlink and one uplink BWP, while `primary` holds in the primary cell.
    fn derive(
        &self,
        cell: &Cell,
        parts: [(&Parts, usize); 2],
        link: Link,
        primary: Choice,
    ) -> Result<NrConfig> {
        let [(down, downlink), (up, uplink)] = parts;
        let pucch_on_sul = !self.normal.has("pucch-Config") && self.supplementary.has("pucch-Config");
        let pucch_link = if pucch_on_sul { Link::SupplementaryUp } else { Link::Up };
        let pucch = self.parts(pucch_link);
        let scheduling = &self.downlink.all[primary.downlink];
        let active = Active {
            group: self.group,
            cell,
            downlink: &down.all[downlink],
            initial_downlink: &down.all[0],
            link,
            uplink: &up.all[uplink],
            initial_uplink: &up.all[0],
            scheduling,
            control: Control::read(scheduling)?,
            pucch: pucch.all[if primary.link == pucch_link { primary.uplink } else { pucch.first }]
                .dedicated
                .clone(),
        };

        let mut keys = Writer::default();
        for (name, (parts, place)) in ["dl", "ul"].into_iter().zip(parts) {
            keys.set(format!("n_bwp_rrc_{name}"), parts.all.len() - 1);
            keys.set(
                format!("active_{name}_bwp_indicator"),
                indicator(&parts.all, place).filter(|_| parts.all.len() > 1),
            );
        }
        keys.set("pucch_on_sul", pucch_on_sul);
        keys.set("coreset0_size_rb", self.coreset_zero.size_rb);
        keys.set("ssb_coreset_multiplexing_pattern", self.coreset_zero.multiplexing_pattern);
        let sources = [&cell.common, &self.group.signalled, &self.group.mib];
        let position = sources.iter().map(|node| node.get("dmrs-TypeA-Position")).find(Node::exists);
        keys.set("dmrs_type_a_position", position.map(|node| node.required(2..=3)).transpose()?);
        for write in [
            spectrum::write,
            scheduling::write,
            downlink::write,
            uplink::write,
            srs::write_offsets,
            feedback::write,
            group_common::write,
        ] {
            write(&mut keys, &active)?;
        }
        NrConfig::default().with(&keys.0.into())
    }
}

/// By bandwidth part indicator, the keys that change when another of `parts` becomes active.
fn switches(
    parts: &Parts,
    active: usize,
    base: &NrConfig,
    config: impl Fn(usize) -> Result<NrConfig>,
) -> Result<BTreeMap<usize, Overrides>> {
    let others = (0..parts.all.len()).filter(|&place| place != active && parts.all[place].blocks.is_some());
    let named = others.filter_map(|place| Some((indicator(&parts.all, place)?, place)));
    named.map(|(value, place)| Ok((value, config(place)?.changes_from(base)))).collect()
}

impl<'a> Active<'a> {
    fn pusch_serving_cell(&self) -> Node<'a> {
        self.cell.dedicated_of(self.link).get("pusch-ServingCellConfig")
    }

    /// The entries of a list by priority that a DCI can choose from, or else `single`.
    fn by_priority<'n>(&self, list: &Node<'n>, single: Node<'n>) -> Result<Vec<Node<'n>>> {
        let (pdsch, pusch) =
            (self.downlink.dedicated.get("pdsch-Config"), self.uplink.dedicated.get("pusch-Config"));
        let chooses =
            ["1-1", "1-2"].iter().any(|format| pdsch.has(&format!("priorityIndicatorDCI-{format}")))
                || ["0-1", "0-2"].iter().any(|format| pusch.has(&format!("priorityIndicatorDCI-{format}")));
        let mut entries = list.items()?;
        entries.truncate(if chooses { 2 } else { 1 });
        entries.extend(Some(single).filter(|single| single.exists() && entries.is_empty()));
        Ok(entries)
    }
}

/// The keys of a `DMRS-DownlinkConfig` or `DMRS-UplinkConfig`. `key` completes their names.
fn write_dmrs(keys: &mut Writer, dmrs: &Node, key: impl Fn(&str) -> String) -> Result<()> {
    keys.set(key("additional_position"), dmrs.get("dmrs-AdditionalPosition").number()?.unwrap_or(2));
    for (name, field) in [("dmrs_type", "dmrs-Type"), ("max_length", "maxLength")] {
        keys.set(key(name), dmrs.get(field).number()?.or(dmrs.exists().then_some(1)));
    }
    keys.set(key("dmrs_type_enh"), dmrs.has("dmrs-TypeEnh"));
    Ok(())
}
