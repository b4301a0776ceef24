//! The widths of the fields that name layers, precoders and DM-RS ports (TS 38.212 7.3.1.1.2 and 7.3.1.2.2).

use super::{
    CodebookSubset, CodebookType, Downlink, FullPower, MultipanelScheme, NrConfig, TransformPrecoder,
    TxConfig, Uplink, UplinkExtras,
};
use crate::error::require;
use crate::math::{binomial, ceil_log2};
use crate::{Error, Format, Result};

const CLAUSE: &str = "TS 38.214 6.1.1.1";

/// The DM-RS of one mapping type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Dmrs {
    pub type2: bool,
    pub double_symbol: bool,
    pub enhanced: bool,
}

impl Dmrs {
    /// `None` if nothing is configured for the mapping type.
    fn new(dmrs_type: Option<usize>, max_length: Option<usize>, enhanced: bool) -> Option<Self> {
        let dmrs = Self { type2: dmrs_type == Some(2), double_symbol: max_length == Some(2), enhanced };
        (dmrs_type.is_some() || max_length.is_some() || enhanced).then_some(dmrs)
    }

    /// Picks from `[type 1, type 2]`, each `[one symbol, two symbols]`.
    fn pick(self, plain: [[usize; 2]; 2], enhanced: [[usize; 2]; 2]) -> usize {
        (if self.enhanced { enhanced } else { plain })[usize::from(self.type2)]
            [usize::from(self.double_symbol)]
    }
}

/// The wider of the fields for mapping types A and B.
fn widest(dmrs: [Option<Dmrs>; 2], bits: impl Fn(Dmrs) -> usize) -> usize {
    dmrs.into_iter().flatten().map(&bits).max().unwrap_or(bits(Dmrs::default()))
}

impl Downlink {
    /// For mapping types A and B.
    pub(crate) fn dmrs(&self) -> [Option<Dmrs>; 2] {
        [
            Dmrs::new(
                self.pdsch_mapping_type_a_dmrs_type,
                self.pdsch_mapping_type_a_max_length,
                self.pdsch_mapping_type_a_dmrs_type_enh,
            ),
            Dmrs::new(
                self.pdsch_mapping_type_b_dmrs_type,
                self.pdsch_mapping_type_b_max_length,
                self.pdsch_mapping_type_b_dmrs_type_enh,
            ),
        ]
    }

    pub(super) fn antenna_ports_bits(&self) -> usize {
        widest(self.dmrs(), |dmrs| dmrs.pick([[4, 5], [5, 6]], [[5, 7], [6, 8]]))
    }
}

impl Uplink {
    /// For mapping types A and B.
    pub(crate) fn dmrs(&self) -> [Option<Dmrs>; 2] {
        [
            Dmrs::new(
                self.pusch_mapping_type_a_dmrs_type,
                self.pusch_mapping_type_a_max_length,
                self.pusch_mapping_type_a_dmrs_type_enh,
            ),
            Dmrs::new(
                self.pusch_mapping_type_b_dmrs_type,
                self.pusch_mapping_type_b_max_length,
                self.pusch_mapping_type_b_dmrs_type_enh,
            ),
        ]
    }
}

/// The antennas of a PUSCH that one format schedules.
#[derive(Clone, Copy)]
pub(crate) struct UplinkMimo<'a> {
    format: Format,
    own: &'a Uplink,
    shared: &'a UplinkExtras,
}

impl<'a> UplinkMimo<'a> {
    pub fn new(config: &'a NrConfig, format: Format) -> Result<Self> {
        let mimo = Self { format, own: config.uplink_for(format), shared: &config.uplink_extras };
        mimo.check()?;
        Ok(mimo)
    }

    /// `maxRank` or L_max: the most layers from one SRS resource set.
    pub fn max_layers(&self) -> usize {
        let layers = match self.shared.tx_config {
            Some(TxConfig::Codebook) => self.own.max_rank.unwrap_or(self.shared.nrof_srs_ports),
            Some(TxConfig::NonCodebook) => {
                self.own.pusch_max_mimo_layers.unwrap_or(self.own.nrof_srs_resources)
            }
            None => 1,
        };
        // Only format 0_1 has a second transport block.
        if self.format == Format::Nr0_1 { layers } else { layers.min(4) }
    }

    pub fn has_two_transport_blocks(&self) -> bool {
        self.max_layers() > 4
    }

    pub fn has_transform_precoder_indicator(&self) -> bool {
        self.own.dynamic_transform_precoder_field_presence && self.format != Format::Nr0_3
    }

    /// Whether the PUSCH can be CP-OFDM.
    pub fn can_be_ofdm(&self) -> bool {
        self.waveforms().any(|precoded| !precoded)
    }

    /// The resources of the second SRS resource set, if the format has an SRS resource set indicator.
    pub fn second_set(&self) -> Option<usize> {
        self.own.nrof_srs_resources_second_set.filter(|_| self.format != Format::Nr0_3)
    }

    pub fn sri_bits(&self) -> usize {
        let resources = self.own.nrof_srs_resources.max(self.second_set().unwrap_or(0));
        match self.shared.tx_config {
            Some(TxConfig::Codebook) => ceil_log2(resources),
            Some(TxConfig::NonCodebook) => ceil_log2(subsets(resources, self.first_field_layers()).sum()),
            None => 0,
        }
    }

    pub fn second_sri_bits(&self) -> usize {
        let Some(resources) = self.second_set() else { return 0 };
        let subsets = subsets(resources, self.panel_layers().unwrap_or(self.max_layers()));
        ceil_log2(match self.shared.tx_config {
            Some(TxConfig::NonCodebook) if self.is_sdm() => subsets.sum(),
            // The first field has already given the number of layers.
            Some(TxConfig::NonCodebook) => subsets.max().unwrap_or(0),
            _ => resources,
        })
    }

    pub fn precoding_bits(&self) -> Result<usize> {
        self.precoder_bits(self.first_field_layers(), false)
    }

    pub fn second_precoding_bits(&self) -> Result<usize> {
        if self.second_set().is_none() {
            return Ok(0);
        }
        self.precoder_bits(self.panel_layers().unwrap_or(self.max_layers()), !self.is_sdm())
    }

    pub fn antenna_ports_bits(&self) -> usize {
        let bits = |precoded| {
            widest(self.own.dmrs(), |dmrs| match precoded {
                true => dmrs.pick([[2, 4]; 2], [[2, 4]; 2]),
                false => dmrs.pick([[3, 4], [4, 5]], [[4, 5], [5, 6]]),
            })
        };
        self.waveforms().map(bits).max().unwrap_or(0)
    }

    pub fn ptrs_bits(&self) -> usize {
        let Some(ports) = self.own.ptrs_max_nrof_ports.filter(|_| self.can_be_ofdm()) else { return 0 };
        // Two panels with a layer each leave a choice if they share one PT-RS port.
        let shares_port = self.is_sdm() && self.shared.ptrs_max_nrof_ports_sdm != Some(2);
        // TS 38.212 7.3.1.1.4 exempts one layer of a codebook only.
        let is_kept = self.format == Format::Nr0_3 && self.shared.tx_config == Some(TxConfig::NonCodebook);
        match self.first_field_layers() {
            1 if !shares_port && !is_kept => 0,
            5.. if ports == 2 => 4,
            _ => 2,
        }
    }

    pub fn has_second_ptrs(&self) -> bool {
        self.ptrs_bits() > 0
            && self.second_set().is_some()
            && self.max_layers() > 2
            && self.scheme().is_none()
    }

    /// Whether the transform precoder is on, for each waveform that the format can schedule.
    fn waveforms(&self) -> impl Iterator<Item = bool> + use<> {
        let (switched, configured) =
            (self.has_transform_precoder_indicator(), self.shared.transform_precoder);
        [false, true]
            .into_iter()
            .filter(move |&on| switched || on == (configured == TransformPrecoder::Enabled))
    }

    fn scheme(&self) -> Option<MultipanelScheme> {
        self.shared.multipanel_scheme.filter(|_| self.format != Format::Nr0_3)
    }

    fn is_sdm(&self) -> bool {
        self.scheme() == Some(MultipanelScheme::Sdm)
    }

    fn panel_layers(&self) -> Option<usize> {
        self.scheme().and(self.own.multipanel_max_layers)
    }

    fn first_field_layers(&self) -> usize {
        self.max_layers().max(self.panel_layers().unwrap_or(0))
    }

    fn key(&self, name: &str) -> String {
        [name, super::key_suffix(self.format)].concat()
    }

    /// The width of an index into tables 7.3.1.1.2-2 to 7.3.1.1.2-5S.
    fn precoder_bits(&self, max_rank: usize, rank_is_known: bool) -> Result<usize> {
        use CodebookSubset::{
            FullyAndPartialAndNonCoherent as Full, NonCoherent, PartialAndNonCoherent as Partial,
        };
        let ports = self.shared.nrof_srs_ports;
        if self.shared.tx_config != Some(TxConfig::Codebook) || ports == 1 {
            return Ok(0);
        }
        let rank = if self.can_be_ofdm() { max_rank } else { 1 };
        let mode1 = self.shared.ul_full_power_transmission == Some(FullPower::FullpowerMode1);
        if ports == 8 {
            return self.eight_port_bits(rank, mode1);
        }

        let key = self.key("codebook_subset");
        let subset = self.own.codebook_subset.ok_or_else(|| Error::missing(&key, CLAUSE))?;
        // [one layer, two, three or four, several with their number known]
        let bits = match (ports, subset, mode1) {
            (_, Full, true) => {
                return Err(Error::forbidden(key, "cannot be fully coherent in fullpowerMode1", CLAUSE));
            }
            (2, Partial, _) => {
                return Err(Error::forbidden(key, "cannot be partially coherent with 2 ports", CLAUSE));
            }
            (2, NonCoherent, false) => [1, 2, 2, 1],
            (2, NonCoherent, true) => [2, 2, 2, 2],
            (2, Full, false) => [3, 4, 4, 3],
            (_, NonCoherent, false) => [2, 4, 4, 3],
            (_, NonCoherent, true) => [3, 4, 4, 3],
            (_, Partial, false) => [4, 5, 5, 4],
            (_, Partial, true) => [4, 5, 6, 4],
            (_, Full, false) => [5, 6, 6, 5],
        };
        Ok(bits[if rank_is_known && rank > 1 { 3 } else { rank.min(3) - 1 }])
    }

    fn eight_port_bits(&self, rank: usize, mode1: bool) -> Result<usize> {
        use CodebookType::*;
        let codebook =
            self.shared.codebook_type_ul.ok_or_else(|| Error::missing("codebook_type_ul", CLAUSE))?;
        let bits_by_rank = match (codebook, mode1) {
            (Codebook1N4N1 | Codebook1N2N2, true) => {
                return Err(Error::forbidden(
                    "codebook_type_ul",
                    "cannot be fully coherent in fullpowerMode1",
                    CLAUSE,
                ));
            }
            (Codebook1N4N1 | Codebook1N2N2, false) => [4, 6, 7, 7, 7, 7, 7, 7],
            (Codebook2, false) => [5, 9, 10, 10, 10, 10, 10, 10],
            (Codebook2, true) => [6, 9, 10, 10, 10, 10, 10, 10],
            (Codebook3, false) => [4, 7, 9, 10, 10, 10, 10, 10],
            (Codebook3, true) => [5, 7, 9, 10, 10, 10, 10, 10],
            (Codebook4, false) => [3, 6, 7, 8, 8, 8, 8, 8],
            (Codebook4, true) => [4, 6, 7, 8, 8, 8, 9, 9],
        };
        Ok(bits_by_rank[rank - 1])
    }

    fn check(&self) -> Result<()> {
        let (own, shared) = (self.own, self.shared);
        if shared.tx_config == Some(TxConfig::Codebook) {
            let fits = own.max_rank.is_none_or(|rank| rank <= 4 || shared.nrof_srs_ports == 8);
            require(fits, &self.key("max_rank"), "can be above 4 with 8 SRS ports only", CLAUSE)?;
            let fits = own.nrof_srs_resources <= 4;
            require(fits, &self.key("nrof_srs_resources"), "must be at most 4 with a codebook", CLAUSE)?;
            let fits = shared.nrof_srs_ports < 8 || self.format != Format::Nr0_3;
            require(fits, "nrof_srs_ports", "cannot be 8 for format 0_3", self.format.clause())?;
        }
        if self.second_set().is_some() && shared.tx_config.is_none() {
            return Err(Error::missing("tx_config", self.format.clause()));
        }
        if self.scheme().is_some() && self.second_set().is_some() && own.multipanel_max_layers.is_none() {
            return Err(Error::missing(self.key("multipanel_max_layers"), self.format.clause()));
        }
        let fits = self.can_be_ofdm() || own.dmrs().iter().flatten().all(|dmrs| !dmrs.type2);
        require(fits, "transform_precoder", "cannot be enabled with DM-RS type 2", "TS 38.212 7.3.1.1.2")
    }
}

/// For each number of layers, the ways to pick that many SRS resources.
fn subsets(resources: usize, max_layers: usize) -> impl Iterator<Item = usize> {
    (1..=max_layers.min(resources)).map(move |layers| binomial(resources, layers))
}
