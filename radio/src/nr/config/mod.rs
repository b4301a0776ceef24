//! The `nr` section of the configuration. docs/nr-receiver.md describes its keys.

mod bwp;
mod control;
mod rrc;
mod summary;
mod tdd;
mod values;

pub(super) use bwp::{BwpConfig, DciSize, Prefix};
use bwp::{Bwps, DciSizes};
pub(super) use control::{Candidates, CoresetConfig, Granularity, Interleaving, Schedule, SearchSpaceConfig};
use pdcch_dci::{Config as DciConfig, Family, Overrides};
use serde::{Deserialize, de::IgnoredAny};
use serde_json::{Map, Value};
use tdd::TddConfig;
pub(super) use tdd::Uplink;
pub(super) use values::between;
use values::{Count, Counts};

use super::phy::{Mib, Numerology, SsbCase, arfcn_frequency, gscn_frequency};

/// The `nr` section of the configuration.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    #[serde(rename = "physCellId")]
    pub(super) pci: Option<u16>,
    band: Option<Count>,
    #[serde(rename = "subcarrierSpacing")]
    subcarrier_spacing: Option<Count>,
    #[serde(rename = "cyclicPrefix")]
    pub(super) cyclic_prefix: Option<Prefix>,
    #[serde(rename = "tdd-UL-DL-ConfigurationCommon")]
    pub(super) tdd: Option<TddConfig>,

    // Where the carrier is.
    #[serde(rename = "carrierBandwidth")]
    pub(super) carrier_bandwidth: Option<usize>,
    #[serde(rename = "offsetToCarrier", default)]
    pub(super) offset_to_carrier: usize,
    #[serde(rename = "offsetToPointA")]
    pub(super) offset_to_point_a: Option<usize>,
    #[serde(rename = "absoluteFrequencyPointA")]
    point_a_arfcn: Option<u32>,
    point_a_hz: Option<f64>,
    pub(super) carrier_centre_hz: Option<f64>,
    pub(super) carrier_centre_offset_hz: Option<f64>,
    pub(super) phase_compensation_hz: Option<f64>,

    // Where the SSB is, and what it says.
    #[serde(rename = "absoluteFrequencySSB")]
    ssb_arfcn: Option<u32>,
    gscn: Option<u32>,
    ssb_frequency: Option<f64>,
    #[serde(rename = "ssbSubcarrierSpacing")]
    ssb_subcarrier_spacing: Option<Count>,
    pub(super) ssb_pattern: Option<SsbCase>,
    mib: Option<MibConfig>,
    #[serde(rename = "controlResourceSetZero")]
    pub(super) coreset_zero: Option<u8>,

    // The timing of a cut without an SSB.
    pub(super) first_sfn: Option<u16>,
    pub(super) first_slot: Option<usize>,
    pub(super) first_slot_start_sample: Option<f64>,
    pub(super) cfo_hz: Option<f64>,

    // The control channel.
    #[serde(default)]
    pub(super) bwp: Bwps,
    pub(super) initial_bwp_prbs: Option<usize>,
    pub(super) dci_size_prbs: Option<usize>,
    coresets: Option<Vec<CoresetConfig>>,
    search_spaces: Option<Vec<SearchSpaceConfig>>,
    dci_sizes: Option<DciSizes>,
    dci: Option<Overrides>,
    rrc: Option<Map<String, Value>>,
    #[serde(alias = "rntis")]
    ue_rntis: Option<Counts>,

    // Descriptions of a cell often have these. The receiver measures them, or does not need them.
    #[serde(rename = "duplex")]
    _duplex: Option<IgnoredAny>,
    #[serde(rename = "ssb-PositionsInBurst")]
    _ssb_positions: Option<IgnoredAny>,
    #[serde(rename = "ssb-periodicityServingCell")]
    _ssb_periodicity: Option<IgnoredAny>,
    #[serde(rename = "ssb_l_max")]
    _ssb_l_max: Option<IgnoredAny>,
    #[serde(rename = "ssbs", alias = "ssb")]
    _ssbs: Option<IgnoredAny>,
    #[serde(rename = "fft_size")]
    _fft_size: Option<IgnoredAny>,
    #[serde(rename = "slots_in_file")]
    _slots_in_file: Option<IgnoredAny>,
    #[serde(rename = "measured_residual_symbol_phase_deg")]
    _residual_phase: Option<IgnoredAny>,
    #[serde(rename = "dci_layouts")]
    _dci_layouts: Option<IgnoredAny>,
    #[serde(rename = "dci_size_alignment_step_4a")]
    _step_4a: Option<IgnoredAny>,

    /// What RRC messages left open.
    #[serde(skip)]
    pub(super) notes: Vec<String>,
}

/// A MIB, for a cut without an SSB.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct MibConfig {
    sub_carrier_spacing_common: Option<CommonSpacing>,
    #[serde(rename = "k_ssb")]
    k_ssb: Option<u8>,
    #[serde(rename = "ssb-SubcarrierOffset")]
    ssb_subcarrier_offset: u8,
    #[serde(rename = "dmrs-TypeA-Position")]
    dmrs_position: Count,
    control_resource_set_zero: u8,
    search_space_zero: u8,
    #[serde(rename = "cellBarred")]
    _cell_barred: Option<IgnoredAny>,
    #[serde(rename = "intraFreqReselection")]
    _reselection: Option<IgnoredAny>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum CommonSpacing {
    Scs15or60,
    Scs30or120,
}

fn numerology(key: &str, khz: Option<Count>) -> Result<Option<Numerology>, String> {
    let known = |Count(khz)| {
        Numerology::from_khz(khz as u32).ok_or(format!("`{key}` is {khz}, which NR has not in kHz"))
    };
    khz.map(known).transpose()
}

impl Config {
    /// Finds the mistakes that show without a cell.
    pub(super) fn check(&self) -> Result<(), String> {
        let limits = [
            ("physCellId", self.pci.map(usize::from), 0, 1007),
            ("carrierBandwidth", self.carrier_bandwidth, 1, 275),
            ("offsetToCarrier", Some(self.offset_to_carrier), 0, 2199),
            ("offsetToPointA", self.offset_to_point_a, 0, 2199),
            ("controlResourceSetZero", self.coreset_zero.map(usize::from), 0, 15),
            ("first_sfn", self.first_sfn.map(usize::from), 0, 1023),
            ("initial_bwp_prbs", self.initial_bwp_prbs, 1, 275),
            ("dci_size_prbs", self.dci_size_prbs, 1, 275),
        ];
        for (key, value, least, most) in limits {
            value.map(|value| between(key, value, least, most)).transpose()?;
        }
        for rnti in self.ue_rntis.iter().flat_map(|rntis| &rntis.0) {
            between("ue_rntis", *rnti, 1, 0xffff)?;
        }
        for (index, coreset) in self.coresets().iter().enumerate() {
            let id = coreset.control_resource_set_id;
            if self.coresets()[..index].iter().any(|earlier| earlier.control_resource_set_id == id) {
                return Err(format!("`coresets` has CORESET {id} twice"));
            }
        }
        for (index, space) in self.search_spaces().iter().enumerate() {
            let id = space.control_resource_set_id;
            if id != 0 && !self.coresets().iter().any(|coreset| coreset.control_resource_set_id == id) {
                let space = space.search_space_id.unwrap_or(index);
                return Err(format!("search space {space} is in CORESET {id}, which `coresets` lacks"));
            }
        }
        if self.first_slot.is_some() && (self.pci.is_none() || self.numerology()?.is_none()) {
            return Err("`first_slot` needs `physCellId` and `subcarrierSpacing`".into());
        }
        self.numerology().and(self.ssb_numerology())?;
        self.ssb_frequency().and(self.point_a())?;
        let keys = self.dci_keys()?;
        let dci = keys.iter().try_fold(DciConfig::empty(Family::Nr), |dci, keys| dci.with(keys));
        dci.map(drop).map_err(|error| format!("`dci`: {error}"))
    }

    pub(super) fn band(&self) -> Option<usize> {
        self.band.map(|band| band.0)
    }

    pub(super) fn numerology(&self) -> Result<Option<Numerology>, String> {
        numerology("subcarrierSpacing", self.subcarrier_spacing)
    }

    /// The numerology and the common resource blocks of a CORESET.
    pub(super) fn place_of(
        &self,
        coreset: &CoresetConfig,
        common: Numerology,
    ) -> Result<(Numerology, Vec<usize>), String> {
        let bwp = self.bwp.downlink(coreset.bwp_id)?;
        let own = numerology("subcarrierSpacing", bwp.and_then(|bwp| bwp.subcarrier_spacing))?;
        let prefix = bwp.and_then(|bwp| bwp.cyclic_prefix).or(self.cyclic_prefix);
        let bwp_blocks = bwp.map(|bwp| bwp.blocks(self.offset_to_carrier)).transpose()?.flatten();
        let blocks = coreset.blocks(bwp_blocks.map_or(self.offset_to_carrier, |blocks| blocks.start))?;
        Ok((Prefix::apply(prefix, own.or(self.numerology()?).unwrap_or(common))?, blocks))
    }

    pub(super) fn ssb_numerology(&self) -> Result<Option<Numerology>, String> {
        let given = numerology("ssbSubcarrierSpacing", self.ssb_subcarrier_spacing)?;
        if given.is_some_and(|given| given.mu() == 2) {
            return Err("`ssbSubcarrierSpacing` is 60, which no SSB has".into());
        }
        Ok(self.ssb_pattern.map(SsbCase::numerology).or(given))
    }

    /// The SSB's frequency in Hz.
    pub(super) fn ssb_frequency(&self) -> Result<Option<f64>, String> {
        agreed(&[
            ("absoluteFrequencySSB", self.ssb_arfcn.map(arfcn_frequency)),
            ("gscn", self.gscn.map(gscn_frequency)),
            ("ssb_frequency", self.ssb_frequency.map(Some)),
        ])
    }

    /// Point A's frequency in Hz.
    pub(super) fn point_a(&self) -> Result<Option<f64>, String> {
        agreed(&[
            ("absoluteFrequencyPointA", self.point_a_arfcn.map(arfcn_frequency)),
            ("point_a_hz", self.point_a_hz.map(Some)),
        ])
    }

    /// The configured MIB, or else one that announces no CORESET 0.
    pub(super) fn mib(&self) -> Mib {
        let scs30or120 = matches!(self.subcarrier_spacing, Some(Count(30 | 120)));
        let Some(mib) = &self.mib else { return Mib { scs30or120, k_ssb: 31, ..Mib::default() } };
        Mib {
            scs30or120: mib
                .sub_carrier_spacing_common
                .map_or(scs30or120, |given| given == CommonSpacing::Scs30or120),
            k_ssb: mib.k_ssb.unwrap_or(mib.ssb_subcarrier_offset),
            dmrs_pos3: mib.dmrs_position == Count(3),
            coreset_zero: mib.control_resource_set_zero,
            search_space_zero: mib.search_space_zero,
            ..Mib::default()
        }
    }

    pub(super) fn coresets(&self) -> &[CoresetConfig] {
        self.coresets.as_deref().unwrap_or_default()
    }

    pub(super) fn search_spaces(&self) -> &[SearchSpaceConfig] {
        self.search_spaces.as_deref().unwrap_or_default()
    }

    pub(super) fn rntis(&self) -> impl Iterator<Item = u16> {
        self.ue_rntis.iter().flat_map(|rntis| &rntis.0).map(|&rnti| rnti as u16)
    }

    /// The keys that lay DCIs out, each set overruling those before it.
    pub(super) fn dci_keys(&self) -> Result<Vec<Overrides>, String> {
        let summary = self.rrc.as_ref().map(summary::dci_keys).transpose()?;
        Ok(summary.into_iter().chain(self.dci.clone()).collect())
    }

    pub(super) fn dci_sizes<'a>(&'a self, bwp: Option<&'a BwpConfig>) -> &'a [DciSize] {
        let sizes = bwp.and_then(|bwp| bwp.dci_sizes.as_ref()).or(self.dci_sizes.as_ref());
        sizes.map_or(&[], |sizes| &sizes.0)
    }
}

/// The frequency that several keys give. A key that is present but out of range has `Some(None)`.
fn agreed(keys: &[(&str, Option<Option<f64>>)]) -> Result<Option<f64>, String> {
    let mut first: Option<(&str, f64)> = None;
    for (key, frequency) in keys.iter().filter_map(|&(key, frequency)| Some((key, frequency?))) {
        let frequency = frequency.ok_or_else(|| format!("`{key}` is out of range"))?;
        let (other, expected) = *first.get_or_insert((key, frequency));
        if (frequency - expected).abs() > 1.0 {
            return Err(format!(
                "`{other}` gives {} MHz, but `{key}` {} MHz",
                expected / 1e6,
                frequency / 1e6
            ));
        }
    }
    Ok(first.map(|(_, frequency)| frequency))
}
