//! The parameters of a cell that shape its resource grid.

use serde::{Deserialize, Serialize};

use super::SUBFRAMES;
use crate::Error;

/// The values of `dl-Bandwidth`, in resource blocks.
pub(crate) const BANDWIDTHS: [usize; 6] = [6, 15, 25, 50, 75, 100];

/// TS 36.211 Table 4.2-2.
const TDD_PATTERNS: [&[u8; SUBFRAMES]; 7] =
    [b"DSUUUDSUUU", b"DSUUDDSUUD", b"DSUDDDSUDD", b"DSUUUDDDDD", b"DSUUDDDDDD", b"DSUDDDDDDD", b"DSUUUDSUUD"];

/// The factor m_i of TS 36.211 Table 6.9-1.
const TDD_PHICH_FACTORS: [[usize; SUBFRAMES]; 7] = [
    [2, 1, 0, 0, 0, 2, 1, 0, 0, 0],
    [0, 1, 0, 0, 1, 0, 1, 0, 0, 1],
    [0, 0, 0, 1, 0, 0, 0, 0, 1, 0],
    [1, 0, 0, 0, 0, 0, 0, 0, 1, 1],
    [0, 0, 0, 0, 0, 0, 0, 0, 1, 1],
    [0, 0, 0, 0, 0, 0, 0, 0, 1, 0],
    [1, 1, 0, 0, 0, 1, 1, 0, 0, 1],
];

/// The length of the cyclic prefix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum CyclicPrefix {
    /// 14 symbols in a subframe.
    #[default]
    Normal,
    /// 12 symbols in a subframe.
    Extended,
}

impl CyclicPrefix {
    /// The OFDM symbols in a subframe.
    #[doc(hidden)]
    pub fn symbols(self) -> usize {
        2 * self.slot_symbols()
    }

    /// The prefix of a subframe's `symbol` in samples at 30.72 MHz (TS 36.211 Table 6.12-1).
    #[doc(hidden)]
    pub fn samples(self, symbol: usize) -> usize {
        match self {
            Self::Normal if symbol.is_multiple_of(self.slot_symbols()) => 160,
            Self::Normal => 144,
            Self::Extended => 512,
        }
    }

    /// Seconds from the start of a subframe to the end of the prefix of `symbol`.
    #[doc(hidden)]
    pub fn symbol_start(self, symbol: usize) -> f64 {
        let prefixes: usize = (0..=symbol).map(|earlier| self.samples(earlier)).sum();
        (prefixes + 2048 * symbol) as f64 / 30.72e6
    }

    pub(crate) fn slot_symbols(self) -> usize {
        match self {
            Self::Normal => 7,
            Self::Extended => 6,
        }
    }
}

/// The MIB's `phich-Duration`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum PhichDuration {
    /// The PHICH is in the first symbol.
    #[default]
    Normal,
    /// The PHICH is spread over three symbols, or two where the control region has no more.
    Extended,
}

/// The MIB's `phich-Resource`: N_g, the PHICH groups for every eight resource blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum PhichResource {
    /// N_g = 1/6.
    OneSixth,
    /// N_g = 1/2.
    Half,
    /// N_g = 1.
    #[default]
    One,
    /// N_g = 2.
    Two,
}

/// The direction of a subframe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SubframeKind {
    /// All of it is downlink.
    Downlink,
    /// It starts as downlink and ends as uplink.
    Special,
    /// It has no control region.
    Uplink,
}

/// One cell's downlink carrier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Carrier {
    pub(crate) pci: u16,
    pub(crate) n_rb: usize,
    pub(crate) ports: usize,
    pub(crate) cyclic_prefix: CyclicPrefix,
    /// The uplink-downlink configuration; none for FDD.
    pub(crate) tdd: Option<u8>,
    pub(crate) phich_duration: PhichDuration,
    pub(crate) phich_resource: PhichResource,
    /// The last ten bits of the MIB, which were spare before LTE-M.
    pub(crate) mib_extension: u16,
}

impl Carrier {
    /// The TDD uplink-downlink configurations.
    pub(crate) const TDD_CONFIGURATIONS: u8 = TDD_PATTERNS.len() as u8;

    /// An FDD carrier of `n_rb` resource blocks with `ports` CRS ports, the normal cyclic prefix, and a
    /// PHICH of normal duration with N_g = 1.
    pub fn new(pci: u16, n_rb: usize, ports: usize) -> Result<Self, Error> {
        if pci > 503 {
            return Err(Error::Config(format!("an LTE cell identity is 0 to 503, not {pci}")));
        }
        if !BANDWIDTHS.contains(&n_rb) {
            return Err(Error::Config(format!(
                "an LTE cell has one of {BANDWIDTHS:?} resource blocks, not {n_rb}"
            )));
        }
        if ![1, 2, 4].contains(&ports) {
            return Err(Error::Config(format!("an LTE cell has 1, 2 or 4 antenna ports, not {ports}")));
        }
        Ok(Self { n_rb, ports, ..Self::centre(pci, CyclicPrefix::Normal) })
    }

    /// What is known of a cell before its MIB: the six central resource blocks of port 0.
    pub(crate) fn centre(pci: u16, cyclic_prefix: CyclicPrefix) -> Self {
        let (phich_duration, phich_resource) = Default::default();
        Self {
            pci,
            n_rb: BANDWIDTHS[0],
            ports: 1,
            cyclic_prefix,
            tdd: None,
            phich_duration,
            phich_resource,
            mib_extension: 0,
        }
    }

    /// The same with another cyclic prefix.
    #[must_use]
    pub fn with_cyclic_prefix(self, cyclic_prefix: CyclicPrefix) -> Self {
        Self { cyclic_prefix, ..self }
    }

    /// The same with another PHICH.
    #[must_use]
    pub fn with_phich(self, phich_duration: PhichDuration, phich_resource: PhichResource) -> Self {
        Self { phich_duration, phich_resource, ..self }
    }

    /// The same as TDD, with uplink-downlink configuration 0 to 6.
    pub fn with_tdd(self, subframe_assignment: u8) -> Result<Self, Error> {
        if subframe_assignment >= Self::TDD_CONFIGURATIONS {
            return Err(Error::Config(format!("subframeAssignment is 0 to 6, not {subframe_assignment}")));
        }
        Ok(Self { tdd: Some(subframe_assignment), ..self })
    }

    /// The physical cell identity.
    pub fn pci(&self) -> u16 {
        self.pci
    }

    /// The bandwidth in resource blocks.
    pub fn n_rb(&self) -> usize {
        self.n_rb
    }

    /// The antenna ports that carry the CRS.
    pub fn ports(&self) -> usize {
        self.ports
    }

    /// The cyclic prefix, which also gives the timing of the symbols.
    pub fn cyclic_prefix(&self) -> CyclicPrefix {
        self.cyclic_prefix
    }

    /// The TDD uplink-downlink configuration; none for FDD.
    pub fn subframe_assignment(&self) -> Option<u8> {
        self.tdd
    }

    /// The subcarriers in a symbol of the grid.
    pub fn subcarriers(&self) -> usize {
        12 * self.n_rb
    }

    /// The direction of `subframe`, counted from the start of any frame.
    pub fn subframe_kind(&self, subframe: usize) -> SubframeKind {
        match self.tdd.map(|assignment| TDD_PATTERNS[usize::from(assignment)][subframe % SUBFRAMES]) {
            Some(b'U') => SubframeKind::Uplink,
            Some(b'S') => SubframeKind::Special,
            _ => SubframeKind::Downlink,
        }
    }

    /// Whether `subframe` can have this control format indicator (TS 36.211 Tables 6.7-1 and 6.9.3-1).
    /// MBSFN subframes aside, an extended PHICH needs the longest control region.
    pub fn allows_cfi(&self, subframe: usize, cfi: u8) -> bool {
        let longest = if self.tdd.is_some() && subframe % 5 == 1 { 2 } else { 4 };
        let shortest = match self.phich_duration {
            PhichDuration::Normal => 1,
            PhichDuration::Extended if self.may_be_mbsfn(subframe) => 2,
            PhichDuration::Extended => longest.min(3),
        };
        self.subframe_kind(subframe) != SubframeKind::Uplink
            && (1..=3).contains(&cfi)
            && (shortest..=longest).contains(&self.control_symbols(cfi))
    }

    fn may_be_mbsfn(&self, subframe: usize) -> bool {
        if self.tdd.is_some() {
            matches!(subframe % SUBFRAMES, 3 | 4 | 7..)
        } else {
            matches!(subframe % 5, 1..=3)
        }
    }

    /// The length of the control region (TS 36.212 5.3.4).
    pub(crate) fn control_symbols(&self, cfi: u8) -> usize {
        usize::from(cfi) + usize::from(self.n_rb <= 10)
    }

    /// The PHICH mapping units, of three REGs each (TS 36.211 6.9 and 6.9.3).
    pub(crate) fn phich_units(&self, subframe: usize) -> usize {
        let sixths = match self.phich_resource {
            PhichResource::OneSixth => 1,
            PhichResource::Half => 3,
            PhichResource::One => 6,
            PhichResource::Two => 12,
        };
        let factor = self.tdd.map_or(1, |assignment| TDD_PHICH_FACTORS[usize::from(assignment)][subframe]);
        factor * (sixths * self.n_rb).div_ceil(6 * 8)
    }

    /// The resource elements in the grid of one subframe.
    pub(crate) fn grid_len(&self) -> usize {
        self.cyclic_prefix.symbols() * self.subcarriers()
    }
}
