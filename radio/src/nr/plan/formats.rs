//! The sizes and layouts of the DCI formats in one CORESET.

use pdcch_dci::{Config as DciConfig, Family, Format, Layout, Overrides, RntiType, SearchSpace};
use serde_json::json;

use super::geometry::Geometry;
use crate::nr::{
    Config,
    config::{BwpConfig, CoresetConfig, DciSize},
    phy::{Numerology, Spectrum},
};

pub const FALLBACK: [Format; 2] = [Format::Nr0_0, Format::Nr1_0];
pub const NON_FALLBACK: [Format; 2] = [Format::Nr0_1, Format::Nr1_1];
const DOWNLINK_SIZE_KEYS: [&str; 2] = ["initial_dl_bwp_size_rb", "active_dl_bwp_size_rb"];
const CORESET_ZERO_SIZES: [usize; 6] = [12, 15, 20, 24, 48, 96];

/// One way in which a payload may be meant.
#[derive(Clone, Debug)]
pub struct Shape {
    pub format: Format,
    pub rnti_type: RntiType,
    pub bits: usize,
    /// Nothing if only the size is known.
    pub layout: Option<Layout>,
}

#[derive(Clone, Debug)]
pub struct Formats {
    config: DciConfig,
    given: Vec<DciSize>,
    /// Whether the configuration says enough to lay out format 0_0, and the formats beyond 0_0 and 1_0.
    knows_uplink: bool,
    knows_dedicated: bool,
}

impl Formats {
    /// `start` is the CORESET's first common resource block.
    pub(super) fn new(
        config: &Config,
        geometry: &Geometry,
        coreset: &CoresetConfig,
        numerology: Numerology,
        start: Option<usize>,
    ) -> Result<Self, String> {
        let bwp = config.bwp.downlink(coreset.bwp_id)?;
        let blocks = |bwp: Option<&BwpConfig>| {
            Ok::<_, String>(bwp.map(|bwp| bwp.blocks(config.offset_to_carrier)).transpose()?.flatten())
        };
        let size =
            |bwp: &Option<BwpConfig>| blocks(bwp.as_ref()).map(|blocks| blocks.map(|blocks| blocks.len()));

        let described = config.coresets().iter().find(|coreset| coreset.control_resource_set_id == 0);
        let zero =
            geometry.type0.map(|(type0, _)| type0.sent_blocks).or(described.and_then(|zero| zero.n_prb));
        let zero = zero.or(config.dci_size_prbs).filter(|size| CORESET_ZERO_SIZES.contains(size));
        let (downlink, uplink) = (blocks(bwp)?, blocks(config.bwp.active_uplink.as_ref())?);
        let has_active = downlink.is_some();
        let whole = config.initial_bwp_prbs.or(config.carrier_bandwidth);
        let initial_downlink =
            size(&config.bwp.initial_downlink)?.or(config.dci_size_prbs.filter(|_| zero.is_none())).or(whole);
        let initial_uplink = size(&config.bwp.initial_uplink)?.or(whole).or(initial_downlink);
        let mut own = Overrides::default()
            .set("initial_dl_bwp_size_rb", initial_downlink.or(zero))
            .set("initial_ul_bwp_size_rb", initial_uplink.or(zero))
            .set("active_dl_bwp_size_rb", downlink.as_ref().map(ExactSizeIterator::len))
            .set("active_ul_bwp_size_rb", uplink.as_ref().or(downlink.as_ref()).map(ExactSizeIterator::len))
            .set("active_dl_bwp_start_rb", downlink.as_ref().map(|blocks| blocks.start))
            .set("active_ul_bwp_start_rb", uplink.or(downlink).map(|blocks| blocks.start));

        let given_keys: Vec<Overrides> =
            config.dci_keys()?.into_iter().chain(bwp.and_then(|bwp| bwp.dci.clone())).collect();
        // CORESET 0 stands in for a bandwidth part of unknown size, which only formats 0_0 and 1_0 bear.
        let sizes_bwp = |keys: &Overrides| DOWNLINK_SIZE_KEYS.iter().any(|key| json!(keys)[key].is_number());
        let knows_bwp = initial_downlink.is_some() || has_active || given_keys.iter().any(sizes_bwp);
        let knows_dedicated = knows_bwp && !given_keys.is_empty();
        let ue_spaces = config.search_spaces().iter().filter(|space| space.kind() == Ok(SearchSpace::Ue));
        let monitored: Vec<Format> =
            ue_spaces.flat_map(|space| space.formats().unwrap_or_default()).collect();
        let flags = [
            ("ue_formats_0_0_and_1_0", Format::Nr1_0, true),
            ("ue_formats_0_1_and_1_1", Format::Nr1_1, knows_dedicated),
            ("ue_formats_0_2_and_1_2", Format::Nr1_2, knows_dedicated),
        ];
        for (key, format, can_be_sized) in flags {
            own = own.set(key, can_be_sized && monitored.contains(&format));
        }
        let spectrum = geometry.beacon.map(|beacon| beacon.spectrum);
        own = own
            .set("shared_spectrum_channel_access", spectrum == Some(Spectrum::Fr1Shared))
            .set("frequency_range_2_2", spectrum == Some(Spectrum::Fr2_2));

        let measured = [
            ("coreset0_size_rb", zero),
            ("dmrs_type_a_position", geometry.beacon.map(|beacon| 2 + usize::from(beacon.mib.dmrs_pos3))),
            ("ssb_coreset_multiplexing_pattern", geometry.type0.map(|(type0, _)| type0.pattern.into())),
            ("subcarrier_spacing_khz", Some(numerology.khz() as usize)),
            ("coreset_id", Some(coreset.control_resource_set_id.into())),
            ("coreset_start_rb", start),
        ];
        let measured =
            measured.into_iter().filter_map(|(key, value)| Some(Overrides::default().set(key, value?)));
        let tci = coreset.has_tci().map(|present| Overrides::default().set("tci_present_in_dci", present));
        let mut layers = [own].into_iter().chain(given_keys).chain(measured).chain(tci);
        let dci = layers.try_fold(DciConfig::empty(Family::Nr), |dci, keys| dci.with(&keys));
        Ok(Self {
            config: dci.map_err(|error| format!("`dci`: {error}"))?,
            given: config.dci_sizes(bwp).to_vec(),
            knows_uplink: initial_uplink.is_some() || knows_dedicated,
            knows_dedicated,
        })
    }

    /// The shapes of `format` in a search space of `kind`. There are none if its size is unknown.
    pub fn shapes(&self, format: Format, kind: SearchSpace) -> Result<Vec<Shape>, String> {
        let given = self
            .given
            .iter()
            .filter(|size| size.formats.contains(&format) && size.kind.is_none_or(|only| only == kind));
        let mut sizes: Vec<usize> = given.map(|size| size.bits).collect();
        if FALLBACK.contains(&format) && kind == SearchSpace::Common {
            let pair =
                self.given.iter().filter(|size| size.formats.iter().any(|format| FALLBACK.contains(format)));
            sizes.extend(pair.filter(|size| size.kind != Some(SearchSpace::Ue)).map(|size| size.bits));
        }
        if sizes.is_empty() && self.can_size(format) {
            match self.layout(format, rnti_types(format, kind)[0], kind) {
                Ok(layout) => sizes.push(layout.size()),
                Err(error) if self.knows_dedicated => {
                    return Err(format!("the size of format {format} is unknown: {error}"));
                }
                Err(_) => {}
            }
            // With too many sizes, TS 38.212 7.3.1.0 step 4A gives these that of the common search space.
            if FALLBACK.contains(&format) && !self.knows_dedicated {
                sizes.extend(
                    self.layout(format, RntiType::C, SearchSpace::Common).map(|layout| layout.size()),
                );
            }
        }
        sizes.sort_unstable();
        sizes.dedup();
        Ok(sizes.into_iter().flat_map(|bits| self.shapes_of_size(format, kind, bits)).collect())
    }

    /// The shapes of `format` if it has `bits` bits.
    pub fn shapes_of_size(&self, format: Format, kind: SearchSpace, bits: usize) -> Vec<Shape> {
        let is_sure = self.can_size(format) && (format != Format::Nr0_0 || self.knows_uplink);
        let shape = |&rnti_type: &RntiType| {
            let mut layouts =
                [kind, SearchSpace::Common].into_iter().flat_map(|kind| self.layout(format, rnti_type, kind));
            Shape { format, rnti_type, bits, layout: layouts.find(|layout| is_sure && layout.size() == bits) }
        };
        rnti_types(format, kind).iter().map(shape).collect()
    }

    /// The configured sizes that name no format.
    pub fn unnamed_sizes(&self) -> impl Iterator<Item = usize> {
        self.given.iter().filter(|size| size.formats.is_empty()).map(|size| size.bits)
    }

    /// The formats that a search space of `kind` has if it names none.
    pub fn usual(&self, kind: SearchSpace) -> Vec<Format> {
        let named = self.given.iter().flat_map(|size| &size.formats).copied();
        let mut formats = FALLBACK.to_vec();
        match kind {
            SearchSpace::Ue => {
                formats.extend(NON_FALLBACK.into_iter().chain(named.filter(|&format| is_scheduling(format))))
            }
            _ => formats.extend(named.filter(|&format| !is_scheduling(format))),
        }
        formats.sort_by_key(|format| format.name());
        formats.dedup();
        formats
    }

    /// Where the configured sizes and the configured parameters disagree.
    pub fn doubts(&self) -> Vec<String> {
        let named = self.given.iter().flat_map(|size| size.formats.iter().map(|&format| (format, size.bits)));
        let doubt = |(format, bits): (Format, usize)| {
            let size = self.layout(format, RntiType::C, SearchSpace::Ue).ok()?.size();
            (self.knows_dedicated && !FALLBACK.contains(&format) && size != bits).then(|| {
                format!("`dci_sizes` gives format {format} {bits} bits and the other parameters {size}, so it has no fields")
            })
        };
        named.filter_map(doubt).collect()
    }

    fn can_size(&self, format: Format) -> bool {
        FALLBACK.contains(&format) || self.knows_dedicated
    }

    fn layout(&self, format: Format, rnti_type: RntiType, kind: SearchSpace) -> pdcch_dci::Result<Layout> {
        Layout::new(format, rnti_type, kind, &self.config)
    }
}

/// Whether it is a format 0_x or 1_x.
pub fn is_scheduling(format: Format) -> bool {
    format.name().starts_with(['0', '1'])
}

/// The RNTI types that can be told apart from the air, the most specific last.
fn rnti_types(format: Format, kind: SearchSpace) -> &'static [RntiType] {
    match (format, kind) {
        (Format::Nr1_0, SearchSpace::Common) => &[RntiType::C, RntiType::Ra, RntiType::P, RntiType::Si],
        _ => &format.rnti_types()[..1],
    }
}
