//! The way through the stored messages to a cell and its bandwidth parts.

use std::ops::Range;

use super::Carrier;
use super::messages::Messages;
use super::node::Node;
use crate::Result;
use crate::math::riv_run;

/// `locationAndBandwidth` counts in this many resource blocks (TS 38.213 12).
const WIDEST_BWP: usize = 275;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    Down,
    Up,
    SupplementaryUp,
}

/// A cell group.
pub struct Group<'a> {
    pub node: Node<'a>,
    pub mib: Node<'a>,
    pub broadcast: Node<'a>,
    pub signalled: Node<'a>,
    /// The primary cell first.
    pub cells: Vec<Cell<'a>>,
}

/// A serving cell.
pub struct Cell<'a> {
    pub index: usize,
    pub common: Node<'a>,
    pub dedicated: Node<'a>,
}

/// A bandwidth part.
pub struct Part<'a> {
    pub id: usize,
    pub common: Node<'a>,
    pub dedicated: Node<'a>,
    pub spacing_khz: Option<usize>,
    pub carrier: Option<Carrier>,
    /// In common resource blocks.
    pub blocks: Option<Range<usize>>,
}

impl<'a> Group<'a> {
    pub fn new(messages: &'a Messages) -> Result<Self> {
        let node = Node::new(&messages.cell_group, "CellGroupConfig");
        let common = |value| Node::new(value, "servingCellConfigCommon");
        let mut cells = vec![Cell {
            index: node.get("spCellConfig.servCellIndex").optional(0..=31)?.unwrap_or(0),
            common: common(&messages.common),
            dedicated: node.get("spCellConfig.spCellConfigDedicated"),
        }];
        for cell in node.get("sCellToAddModList").items()? {
            let index = cell.get("sCellIndex").required(1..=31)?;
            if cells[1..].iter().any(|other| other.index == index) {
                return Err(cell.invalid(format!("SCell {index} is listed twice")));
            }
            cells.push(Cell {
                index,
                common: cell.get("sCellConfigCommon"),
                dedicated: cell.get("sCellConfigDedicated"),
            });
        }
        let (broadcast, signalled) = (common(&messages.broadcast), common(&messages.signalled));
        Ok(Self { node, mib: Node::new(&messages.mib, "MIB"), broadcast, signalled, cells })
    }

    pub fn primary(&self) -> &Cell<'a> {
        &self.cells[0]
    }

    pub fn physical(&self) -> Node<'a> {
        self.node.get("physicalCellGroupConfig")
    }
}

impl<'a> Cell<'a> {
    /// `DownlinkConfigCommon` or `UplinkConfigCommon`.
    pub fn common_of(&self, link: Link) -> Node<'a> {
        match link {
            Link::Down => self.common.get("downlinkConfigCommon"),
            Link::Up => self.common.get("uplinkConfigCommon"),
            Link::SupplementaryUp => {
                self.common.get("supplementaryUplinkConfig").or(self.common.get("supplementaryUplink"))
            }
        }
    }

    /// `ServingCellConfig` or `UplinkConfig`.
    pub fn dedicated_of(&self, link: Link) -> Node<'a> {
        match link {
            Link::Down => self.dedicated.clone(),
            Link::Up => self.dedicated.get("uplinkConfig"),
            Link::SupplementaryUp => self.dedicated.get("supplementaryUplink"),
        }
    }

    pub fn carriers(&self, link: Link) -> Result<Vec<Carrier>> {
        let info =
            self.common_of(link).get(if link == Link::Down { "frequencyInfoDL" } else { "frequencyInfoUL" });
        info.get("scs-SpecificCarrierList").items()?.iter().map(Carrier::read).collect()
    }

    pub fn band(&self) -> Result<Option<usize>> {
        let bands = self.common_of(Link::Down).get("frequencyInfoDL.frequencyBandList").items()?;
        let Some(first) = bands.first() else { return Ok(None) };
        if first.json().is_object() { first.get("freqBandIndicatorNR").number() } else { first.number() }
    }

    /// Whether the cell is in shared spectrum of frequency range 1.
    pub fn is_shared(&self) -> Result<bool> {
        Ok(self.common.has("channelAccessMode") || matches!(self.band()?, Some(46 | 96 | 102)))
    }

    /// The bandwidth parts by ascending ID. The initial one is always there.
    pub fn parts(&self, link: Link) -> Result<Vec<Part<'a>>> {
        let (initial, list) = match link {
            Link::Down => ("initialDownlinkBWP", "downlinkBWP-ToAddModList"),
            _ => ("initialUplinkBWP", "uplinkBWP-ToAddModList"),
        };
        let (carriers, dedicated) = (self.carriers(link)?, self.dedicated_of(link));
        let mut parts =
            vec![Part::new(0, self.common_of(link).get(initial), dedicated.get(initial), &carriers)?];
        for part in dedicated.get(list).items()? {
            let id = part.get("bwp-Id").required(1..=4)?;
            if parts.iter().any(|other| other.id == id) {
                return Err(part.invalid(format!("BWP {id} is listed twice")));
            }
            parts.push(Part::new(id, part.get("bwp-Common"), part.get("bwp-Dedicated"), &carriers)?);
        }
        parts.sort_by_key(|part| part.id);
        Ok(parts)
    }

    /// The place of the first active BWP among `parts`.
    pub fn first_active(&self, link: Link, parts: &[Part]) -> Result<usize> {
        let name = if link == Link::Down { "firstActiveDownlinkBWP-Id" } else { "firstActiveUplinkBWP-Id" };
        let node = self.dedicated_of(link).get(name);
        let id = node.number()?.unwrap_or(0);
        parts
            .iter()
            .position(|part| part.id == id)
            .ok_or_else(|| node.unexpected("the ID of a configured BWP"))
    }
}

impl<'a> Part<'a> {
    fn new(id: usize, common: Node<'a>, dedicated: Node<'a>, carriers: &[Carrier]) -> Result<Self> {
        let generic = common.get("genericParameters");
        let spacing_khz = generic.get("subcarrierSpacing").optional(15..=960)?;
        let carrier =
            carriers.iter().copied().find(|carrier| Some(carrier.subcarrier_spacing_khz) == spacing_khz);
        let mut part = Self { id, common, dedicated, spacing_khz, carrier, blocks: None };
        part.blocks = part.locate(&generic.get("locationAndBandwidth"))?;
        Ok(part)
    }

    /// The common resource blocks that a `locationAndBandwidth` names on this BWP's carrier.
    pub fn locate(&self, location: &Node) -> Result<Option<Range<usize>>> {
        let offset = self.carrier.map_or(0, |carrier| carrier.offset_to_carrier);
        let run = location.optional(0..=37949)?.and_then(|value| riv_run(value, WIDEST_BWP));
        Ok(run.map(|run| offset + run.start..offset + run.end))
    }

    pub fn has_extended_prefix(&self) -> bool {
        self.common.get("genericParameters.cyclicPrefix").exists()
    }

    pub fn multicast(&self) -> Node<'a> {
        self.dedicated.get("cfr-ConfigMulticast")
    }
}

/// The value of the bandwidth part indicator for the BWP at `place` (TS 38.212 7.3.1.1.2).
pub fn indicator(parts: &[Part], place: usize) -> Option<usize> {
    if parts.len() > 4 { place.checked_sub(1) } else { Some(place) }
}
