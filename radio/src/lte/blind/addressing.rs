//! Whether an RNTI can be sent at a candidate: its range (TS 36.321 7.1) and its search spaces (TS 36.213 9.1.1).

use std::ops::{Range, RangeInclusive};

use pdcch::lte::SearchSpace as Space;
use pdcch_dci::{RntiType, SearchSpace};

pub(super) const LEVELS: [usize; 4] = [1, 2, 4, 8];
const UE_RNTIS: RangeInclusive<u16> = 0x0001..=0xFFF3;
/// The common search space lies within the first so many CCEs.
const COMMON_CCES: usize = 16;
/// The part of a UE's DCIs that go to the common search space, roughly.
const COMMON_SHARE: f32 = 1.0 / 16.0;

/// The RNTIs with one use in every cell.
const FIXED_RNTIS: [(u16, RntiType); 5] = [
    (0xFFFF, RntiType::Si),
    (0xFFFE, RntiType::P),
    (0xFFFD, RntiType::M),
    (0xFFFB, RntiType::Sc),
    (0xFFFA, RntiType::ScN),
];

/// What the RNTIs and the search spaces of one cell depend on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    pub tdd: bool,
    /// Whether a UE's own DCIs start with a carrier indicator, which moves their candidates.
    pub carrier_indicator: bool,
}

impl Rules {
    /// TS 36.321 5.1.4: ten for each PRACH resource in a subframe, of which FDD has one and TDD up to six.
    fn random_access_rntis(self) -> RangeInclusive<u16> {
        1..=if self.tdd { 60 } else { 10 }
    }

    /// The RNTIs that any cell may use at any time.
    pub fn standing_rntis(self) -> impl Iterator<Item = u16> {
        FIXED_RNTIS.into_iter().map(|(rnti, _)| rnti).chain(self.random_access_rntis())
    }

    /// `rnti` at `place`, unless it cannot be there.
    pub fn address(self, rnti: u16, place: Place, payload: &pdcch_crc::Payload) -> Option<Address> {
        let fixed = FIXED_RNTIS.iter().find(|&&(fixed, _)| fixed == rnti).map(|&(_, rnti_type)| rnti_type);
        let is_ue = UE_RNTIS.contains(&rnti);
        let n_ci = if self.carrier_indicator { payload.field(0, 3) as u8 } else { 0 };
        let space = Space::ue_specific(rnti, place.subframe).for_carrier(n_ci);
        let (common, own) = (place.is_common(), is_ue && place.is_in(space));
        let broadcast =
            fixed.or(self.random_access_rntis().contains(&rnti).then_some(RntiType::Ra)).filter(|_| common);
        let selectivity = match (broadcast, own) {
            (Some(_), _) => 1.0,
            (None, true) => {
                (place.n_cce / place.level) as f32 / space.first_cces(place.n_cce, place.level).count() as f32
            }
            (None, false) if is_ue && common => COMMON_SHARE,
            (None, false) => return None,
        };
        Some(Address { broadcast, is_ue, common, own, selectivity })
    }
}

/// A PDCCH candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub subframe: usize,
    pub n_cce: usize,
    pub cce: usize,
    pub level: usize,
}

impl Place {
    pub fn cces(self) -> Range<usize> {
        self.cce..self.cce + self.level
    }

    pub fn is_common(self) -> bool {
        self.cce < COMMON_CCES && self.is_in(Space::common())
    }

    fn is_in(self, space: Space) -> bool {
        space.first_cces(self.n_cce, self.level).any(|cce| cce == self.cce)
    }
}

/// The uses that an RNTI can have at a place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Address {
    broadcast: Option<RntiType>,
    is_ue: bool,
    common: bool,
    own: bool,
    /// How much likelier this RNTI is here than it would be without the search spaces.
    pub selectivity: f32,
}

impl Address {
    /// Whether a layout for this RNTI type and search space applies.
    pub fn admits(self, rnti_type: Option<RntiType>, space: Option<SearchSpace>) -> bool {
        match (rnti_type, space) {
            (_, Some(SearchSpace::Ue)) => self.own,
            (Some(RntiType::C), _) => self.common && self.is_ue,
            // A group's RNTI is in its own search space only by chance.
            (Some(RntiType::TpcPucch), _) => {
                self.common && self.is_ue && !self.own && self.broadcast.is_none()
            }
            _ => rnti_type == self.broadcast,
        }
    }

    /// The likeliest use, when no format tells.
    pub fn rnti_type(self) -> RntiType {
        self.broadcast.unwrap_or(RntiType::C)
    }
}
