//! CORESETs and search space sets (TS 38.331 6.3.2).

use super::node::{Node, number_in};
use super::view::Part;
use crate::Format::{self, *};
use crate::{Result, SearchSpace};

/// `ControlResourceSet`
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coreset {
    /// Its ID, from 1.
    pub id: usize,
    /// 45 bits for groups of 6 resource blocks, with the BWP's lowest group in bit 44.
    pub frequency_domain_resources: u64,
    /// The resource blocks from the start of the BWP to the first group, if the groups are not aligned to point A.
    pub rb_offset: Option<usize>,
    /// Its symbols.
    pub duration: usize,
    /// The interleaver from CCEs to REGs, if it has one.
    pub interleaving: Option<Interleaving>,
    /// Whether the precoder is the same in all contiguous resource blocks.
    pub all_contiguous_rbs: bool,
    /// `pdcch-DMRS-ScramblingID`
    pub dmrs_scrambling_id: Option<usize>,
    /// Whether its format 1_1 has a transmission configuration indication.
    pub tci_present_in_dci: bool,
    /// The bits of that field in its format 1_2.
    pub tci_present_dci_1_2: usize,
    /// `coresetPoolIndex`
    pub pool_index: usize,
}

/// The interleaved mapping from CCEs to REGs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interleaving {
    /// L.
    pub reg_bundle_size: usize,
    /// R.
    pub interleaver_size: usize,
    /// The shift, if it is not the physical cell ID.
    pub shift_index: Option<usize>,
}

/// `SearchSpace`
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchSpaceSet {
    /// Its ID, from 1.
    pub id: usize,
    /// Its CORESET, which may be CORESET 0.
    pub coreset_id: usize,
    /// The slots from one occasion to the next.
    pub periodicity: usize,
    /// The first slot within the period.
    pub offset: usize,
    /// The slots of an occasion.
    pub duration: usize,
    /// 14 bits for the symbols at which the CORESET starts, with symbol 0 in bit 13.
    pub monitoring_symbols: u16,
    /// The candidates at aggregation levels 1, 2, 4, 8 and 16.
    pub candidates: [usize; 5],
    /// Whether it is common or UE-specific.
    pub kind: SearchSpace,
    /// The formats that it carries.
    pub formats: Vec<Format>,
}

/// The CORESETs and search space sets of a downlink BWP, by ascending ID.
pub struct Control {
    pub coresets: Vec<Coreset>,
    pub search_spaces: Vec<SearchSpaceSet>,
}

impl Control {
    pub fn read(part: &Part) -> Result<Self> {
        let common = part.common.get("pdcch-ConfigCommon");
        let (mut coresets, mut search_spaces) = (Vec::new(), Vec::new());
        // A dedicated entry overrules a common one with its ID.
        for config in [part.dedicated.get("pdcch-Config"), part.multicast().get("pdcch-ConfigMulticast")] {
            coresets.extend(config.get("controlResourceSetToAddModList").items()?);
            search_spaces.extend(config.get("searchSpacesToAddModList").items()?);
        }
        coresets.extend(common.versions("commonControlResourceSet"));
        search_spaces.extend(common.get("commonSearchSpaceList").items()?);

        let mut coresets = coresets.iter().map(Coreset::read).collect::<Result<Vec<_>>>()?;
        let mut search_spaces = search_spaces.iter().map(SearchSpaceSet::read).collect::<Result<Vec<_>>>()?;
        coresets.sort_by_key(|coreset| coreset.id);
        coresets.dedup_by_key(|coreset| coreset.id);
        search_spaces.sort_by_key(|set| set.id);
        search_spaces.dedup_by_key(|set| set.id);
        Ok(Self { coresets, search_spaces })
    }

    /// Whether a UE-specific search space has `format`.
    pub fn has_ue_specific(&self, format: Format) -> bool {
        self.search_spaces.iter().any(|set| set.kind == SearchSpace::Ue && set.formats.contains(&format))
    }

    /// The CORESETs that carry one of `formats`; `None` stands for CORESET 0.
    pub fn carrying(&self, formats: &[Format]) -> Vec<Option<&Coreset>> {
        let sets =
            self.search_spaces.iter().filter(|set| formats.iter().any(|format| set.formats.contains(format)));
        sets.map(|set| self.coresets.iter().find(|coreset| coreset.id == set.coreset_id)).collect()
    }

    pub fn has_two_pools(&self) -> bool {
        self.coresets.iter().any(|coreset| coreset.pool_index == 1)
    }
}

impl Coreset {
    fn read(node: &Node) -> Result<Self> {
        let interleaved = node.get("cce-REG-MappingType.interleaved");
        let interleaving = interleaved.exists().then(|| -> Result<_> {
            Ok(Interleaving {
                reg_bundle_size: interleaved.get("reg-BundleSize").required(2..=6)?,
                interleaver_size: interleaved.get("interleaverSize").required(2..=6)?,
                shift_index: interleaved.get("shiftIndex").optional(0..=274)?,
            })
        });
        Ok(Self {
            id: node.latest("controlResourceSetId").required(0..=15)?,
            frequency_domain_resources: node.get("frequencyDomainResources").bits(45..=45)?,
            rb_offset: node.get("rb-Offset").optional(0..=5)?,
            duration: node.get("duration").required(1..=3)?,
            interleaving: interleaving.transpose()?,
            all_contiguous_rbs: node.get("precoderGranularity").is("allContiguousRBs"),
            dmrs_scrambling_id: node.get("pdcch-DMRS-ScramblingID").optional(0..=65535)?,
            tci_present_in_dci: node.get("tci-PresentInDCI").is_set(),
            tci_present_dci_1_2: node.get("tci-PresentDCI-1-2").optional(1..=3)?.unwrap_or(0),
            pool_index: node.get("coresetPoolIndex").optional(0..=1)?.unwrap_or(0),
        })
    }

    /// Its first common resource block in a BWP that starts at `bwp_start` (TS 38.213 10.1).
    pub(super) fn start_rb(&self, bwp_start: usize) -> Option<usize> {
        let first_group = 44usize.checked_sub(self.frequency_domain_resources.checked_ilog2()? as usize)?;
        Some(
            self.rb_offset.map_or(bwp_start.next_multiple_of(6), |offset| bwp_start + offset)
                + 6 * first_group,
        )
    }
}

impl SearchSpaceSet {
    fn read(node: &Node) -> Result<Self> {
        const PERIOD: &str = "monitoringSlotPeriodicityAndOffset";
        let period = node.latest(PERIOD);
        let (periodicity, offset) = match period.choice() {
            Some((name, offset)) => {
                let slots = number_in(name)
                    .filter(|&slots| slots > 0)
                    .ok_or_else(|| period.unexpected("a period"))?;
                (slots, offset.optional(0..=slots - 1)?.unwrap_or(0))
            }
            None if period.exists() && !period.is("sl1") => {
                return Err(period.unexpected("a period with its offset"));
            }
            None if node.has(PERIOD) => (1, 0),
            None => return Err(period.missing()),
        };
        let (kind, formats) = read_formats(node)?;
        Ok(Self {
            id: node.get("searchSpaceId").required(0..=39)?,
            coreset_id: node.latest("controlResourceSetId").required(0..=15)?,
            periodicity,
            offset,
            duration: node.latest("duration").optional(1..=20476)?.unwrap_or(1),
            monitoring_symbols: node.get("monitoringSymbolsWithinSlot").bits(14..=14)? as u16,
            candidates: read_candidates(node, &formats)?,
            kind,
            formats,
        })
    }
}

/// Some formats come with a number of candidates of their own.
fn read_candidates(set: &Node, formats: &[Format]) -> Result<[usize; 5]> {
    const OWN: [&str; 4] = [
        "dci-Format2-0.nrofCandidates-SFI",
        "dci-Format2-4.nrofCandidates-CI",
        "dci-Format2-5.nrofCandidates-IAB",
        "dci-Format2-7.nrofCandidates-PEI",
    ];
    let types = set.versions("searchSpaceType");
    let mut lists: Vec<_> =
        types.iter().flat_map(|node| OWN.map(|path| node.get("common").get(path))).collect();
    if formats.iter().any(|format| !matches!(format, Nr2_0 | Nr2_4 | Nr2_5 | Nr2_7)) {
        let general = set.get("nrofCandidates");
        lists.push(if general.exists() { general } else { return Err(general.missing()) });
    }
    let mut candidates = [0; 5];
    for (exponent, most) in candidates.iter_mut().enumerate() {
        for list in &lists {
            let count = list.get(&format!("aggregationLevel{}", 1 << exponent)).optional(0..=8)?;
            *most = count.unwrap_or(0).max(*most);
        }
    }
    Ok(candidates)
}

fn read_formats(set: &Node) -> Result<(SearchSpace, Vec<Format>)> {
    let types = set.versions("searchSpaceType");
    if types.is_empty() {
        return Err(set.get("searchSpaceType").missing());
    }
    let (mut kind, mut names) = (SearchSpace::Common, Vec::new());
    for node in types {
        let common = node.get("common").json();
        names.extend(common.as_object().into_iter().flatten().map(|(name, _)| name.clone()));
        let ue = node.get("ue-Specific");
        if ue.exists() {
            kind = SearchSpace::Ue;
            // Each of the later fields stands in for the first.
            let later = ["Ext", "SL", "SL-PRS", "-MT", "NCR", "MC"]
                .map(|suffix| ue.get(&format!("dci-Formats{suffix}")));
            let replaces = later[..3].iter().any(Node::exists);
            for node in later.into_iter().chain((!replaces).then(|| ue.get("dci-Formats"))) {
                names.extend(node.word()?.map(str::to_owned));
            }
        }
    }
    // A name such as `formats0-1-And-1-1` spells out its formats.
    let is_named = |format: &Format| names.iter().any(|name| name.contains(&format.name().replace('_', "-")));
    let of_nr = Format::ALL.iter().copied().filter(|format| format.family() == crate::Family::Nr);
    Ok((kind, of_nr.filter(is_named).collect()))
}
