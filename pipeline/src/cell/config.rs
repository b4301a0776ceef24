//! What a UE monitors.

use std::sync::Arc;

use pdcch_dci::Layout;

use super::{Cell, Occasion};
use crate::channel::LEVELS;
use crate::error::require;
use crate::{Error, Payload};

pub(super) const SYMBOLS: usize = 14;
/// TS 38.331, `nrofCandidates`.
const MAX_CANDIDATES: usize = 8;
/// TS 38.331, `maxNrofSearchSpaces`.
const MAX_SEARCH_SPACES: usize = 40;

/// One search space of a UE: where, when and for which payloads it looks.
#[derive(Clone, Debug)]
#[must_use]
pub struct SearchSpaceSet {
    pub(super) id: usize,
    /// LTE has none.
    pub(super) coreset: Option<usize>,
    pub(super) common: bool,
    pub(super) candidates: [usize; 5],
    pub(super) timing: Timing,
    /// Distinct.
    pub(super) sizes: Vec<usize>,
    layouts: Vec<Layout>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Timing {
    periodicity: u64,
    offset: u64,
    duration: u64,
    /// Bit l is set if a CORESET starts in symbol l; the top bit stands for any symbol beyond the slot.
    symbols: u16,
}

impl Timing {
    pub(super) fn includes(self, occasion: Occasion) -> bool {
        self.symbols_in(occasion.slot).any(|symbol| symbol == occasion.symbol)
    }

    /// The first symbols of the occasions in `slot`: TS 38.213 10.1.
    pub(super) fn symbols_in(self, slot: u64) -> impl Iterator<Item = usize> {
        let monitored =
            (slot % self.periodicity + self.periodicity - self.offset) % self.periodicity < self.duration;
        (0..if monitored { SYMBOLS } else { 0 }).filter(move |symbol| self.symbols >> symbol & 1 == 1)
    }
}

impl SearchSpaceSet {
    /// An NR common search space with this `searchSpaceId`, in a CORESET, with its `candidates` at the
    /// levels 1, 2, 4, 8 and 16. It is monitored in symbol 0 of every slot.
    pub fn common(id: usize, coreset_id: usize, candidates: [usize; 5]) -> Self {
        let timing = Timing { periodicity: 1, offset: 0, duration: 1, symbols: 1 };
        Self {
            id,
            coreset: Some(coreset_id),
            common: true,
            candidates,
            timing,
            sizes: Vec::new(),
            layouts: Vec::new(),
        }
    }

    /// An NR UE-specific search space; see [`common`](Self::common).
    pub fn ue_specific(id: usize, coreset_id: usize, candidates: [usize; 5]) -> Self {
        Self { common: false, ..Self::common(id, coreset_id, candidates) }
    }

    /// LTE's common search space, which gets the ID 0.
    pub fn lte_common() -> Self {
        Self { coreset: None, ..Self::common(0, 0, crate::lte::COMMON_CANDIDATES) }
    }

    /// LTE's UE-specific search space, which gets the ID 1.
    pub fn lte_ue_specific() -> Self {
        Self { coreset: None, ..Self::ue_specific(1, 0, crate::lte::UE_SPECIFIC_CANDIDATES) }
    }

    /// Also looks for this DCI format, and splits it into fields.
    pub fn format(mut self, layout: &Layout) -> Self {
        self.layouts.push(layout.clone());
        self.payload_bits(layout.size())
    }

    /// Also looks for payloads of this size, without splitting them.
    pub fn payload_bits(mut self, payload_bits: usize) -> Self {
        if !self.sizes.contains(&payload_bits) {
            self.sizes.push(payload_bits);
        }
        self
    }

    /// Monitors `duration` slots in every `periodicity`, from slot `offset`.
    pub fn slots(self, periodicity: u32, offset: u32, duration: u32) -> Self {
        let [periodicity, offset, duration] = [periodicity, offset, duration].map(u64::from);
        Self { timing: Timing { periodicity, offset, duration, ..self.timing }, ..self }
    }

    /// Monitors the CORESET from each of these symbols of a slot.
    pub fn symbols(self, first_symbols: impl IntoIterator<Item = usize>) -> Self {
        let symbols = first_symbols.into_iter().fold(0, |symbols, symbol| symbols | 1 << symbol.min(15));
        Self { timing: Timing { symbols, ..self.timing }, ..self }
    }

    /// The levels that have candidates, each with their number.
    pub(super) fn levels(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        LEVELS.into_iter().zip(self.candidates).filter(|&(_, count)| count > 0)
    }

    pub(super) fn is_monitored_in(&self, occasion: Occasion) -> bool {
        self.coreset == occasion.coreset && self.timing.includes(occasion)
    }

    pub(super) fn layout_of(&self, payload: &Payload) -> Option<&Layout> {
        self.layouts.iter().find(|layout| layout.accepts(payload))
    }

    fn check(&self, cell: &Cell) -> Result<(), Error> {
        let Self { id, timing: Timing { periodicity, offset, duration, symbols }, .. } = *self;
        let check = |valid, parameter, reason: &dyn Fn() -> String| {
            require(valid, parameter, || format!("search space {id} {}", reason()))
        };
        check(self.coreset.is_some() == cell.numerology.is_some(), "searchSpaceId", &|| {
            "is for the other of NR and LTE".into()
        })?;
        check(!self.sizes.is_empty(), "dci-Formats", &|| "has no format and no size".into())?;
        check(
            offset < periodicity && (1..=periodicity).contains(&duration),
            "monitoringSlotPeriodicityAndOffset",
            &|| {
                format!(
                    "has an offset of {offset} and a duration of {duration}, which do not fit a period of {periodicity}"
                )
            },
        )?;
        let (mut cces, mut last_start) = (usize::MAX, 0);
        if let Some(coreset) = self.coreset {
            let mapped = cell.coresets.get(&coreset);
            check(mapped.is_some(), "controlResourceSetId", &|| {
                format!("lies in CORESET {coreset}, which the cell does not have")
            })?;
            (cces, last_start) =
                mapped.map_or((0, 0), |mapped| (mapped.coreset.cces(), SYMBOLS - mapped.coreset.duration()));
        }
        check(symbols != 0 && symbols >> last_start <= 1, "monitoringSymbolsWithinSlot", &|| {
            format!("must start in symbols from 0 to {last_start}")
        })?;
        for (level, count) in self.levels() {
            check(count <= MAX_CANDIDATES, "nrofCandidates", &|| {
                format!("has {count} at level {level}, and may have {MAX_CANDIDATES}")
            })?;
            check(level <= cces, "nrofCandidates", &|| {
                format!("has level {level}, which does not fit the {cces} CCEs of its CORESET")
            })?;
        }
        // A size too large for the lowest levels is just not looked for there.
        let longest = cell.channel().coded_bits(self.levels().map(|(level, _)| level).max().unwrap_or(16))?;
        self.sizes.iter().try_for_each(|&size| cell.channel().code(size, longest).map(drop))
    }
}

/// The search spaces of a UE. Clones share their memory, and any number of UEs can share one.
#[derive(Clone, Debug)]
#[must_use]
pub struct UeConfig {
    /// In the order in which they are given candidates: common ones first, then by ID.
    sets: Arc<[SearchSpaceSet]>,
    pub(super) limits: Option<(usize, usize)>,
}

impl UeConfig {
    /// A UE that monitors these search spaces, within the limits of TS 38.213 Tables 10.1-2 and 10.1-3:
    /// in a slot where they are exceeded, it drops whole UE-specific sets, the highest IDs first.
    pub fn new(search_spaces: impl IntoIterator<Item = SearchSpaceSet>) -> Self {
        let mut sets: Vec<_> = search_spaces.into_iter().collect();
        sets.sort_by_key(|set| (!set.common, set.id));
        Self { sets: sets.into(), limits: None }
    }

    /// Gives an NR UE other limits on its blind decodes and its non-overlapped CCEs in a slot.
    pub fn limits(self, blind_decodes: usize, cces: usize) -> Self {
        Self { limits: Some((blind_decodes, cces)), ..self }
    }

    pub(super) fn sets(&self) -> &[SearchSpaceSet] {
        &self.sets
    }

    /// Whether some slot might have more than these blind decodes or CCEs.
    pub(super) fn may_exceed(&self, (max_decodes, max_cces): (usize, usize)) -> bool {
        let (mut decodes, mut cces) = (0, 0);
        for set in self.sets() {
            let occasions = set.timing.symbols.count_ones() as usize;
            for (level, count) in set.levels() {
                decodes += occasions * count * set.sizes.len();
                cces += occasions * count * level;
            }
        }
        decodes > max_decodes || cces > max_cces
    }

    pub(super) fn check(&self, cell: &Cell) -> Result<(), Error> {
        require(self.sets.len() <= MAX_SEARCH_SPACES, "searchSpacesToAddModList", || {
            format!("a UE has at most {MAX_SEARCH_SPACES} search spaces, not {}", self.sets.len())
        })?;
        self.sets.iter().enumerate().try_for_each(|(index, set)| {
            let is_new = self.sets[..index].iter().all(|earlier| earlier.id != set.id);
            require(is_new, "searchSpaceId", || format!("the UE has search space {} twice", set.id))?;
            set.check(cell)
        })
    }
}
