//! One CORESET with its search spaces.

use std::ops::Range;

use pdcch::nr::SearchSpace as Hash;
use pdcch_dci::{Format, SearchSpace};

use super::{
    Reading, Trial,
    formats::{FALLBACK, Formats, NON_FALLBACK, Shape},
};
use crate::nr::{
    config::{Candidates, CoresetConfig, Schedule},
    coreset::{CoresetDemodulator, CoresetLayout},
};

/// The search spaces of an occasion are the bits of a word, and one may be added.
const MAX_SPACES: usize = 63;

#[derive(Clone, Debug)]
pub struct Space {
    pub kind: SearchSpace,
    pub schedule: Schedule,
    /// Nothing if a candidate may be anywhere.
    pub candidates: Option<Candidates>,
    /// Its formats of unknown size.
    unsized_formats: Vec<Format>,
}

#[derive(Clone)]
pub struct Monitor {
    pub id: u8,
    pub pci: u16,
    /// `pdcch-DMRS-ScramblingID`, which makes the scrambling in UE-specific search spaces depend on the RNTI.
    pub scrambling_id: Option<u16>,
    pub demodulator: CoresetDemodulator,
    /// The nominal frequency of the DM-RS's reference point.
    pub frequency: f64,
    /// The indices of the layout's blocks that are sent and recorded.
    pub usable: Range<usize>,
    pub spaces: Vec<Space>,
    pub trials: Vec<Trial>,
    formats: Option<Formats>,
    /// What the configuration leaves open, or says twice and differently.
    pub(super) doubts: Vec<String>,
}

impl Space {
    pub fn new(kind: SearchSpace, schedule: Schedule, candidates: Option<Candidates>) -> Self {
        Self { kind, schedule, candidates, unsized_formats: Vec::new() }
    }

    pub fn open(kind: SearchSpace, schedule: Schedule) -> Self {
        Self::new(kind, schedule, None)
    }
}

impl Monitor {
    pub(super) fn new(
        config: &CoresetConfig,
        pci: u16,
        layout: CoresetLayout,
        frequency: f64,
        sent_blocks: usize,
    ) -> Self {
        Self {
            id: config.control_resource_set_id,
            pci,
            scrambling_id: config.scrambling_id,
            demodulator: CoresetDemodulator::new(layout),
            frequency,
            usable: 0..sent_blocks,
            spaces: Vec::new(),
            trials: Vec::new(),
            formats: None,
            doubts: Vec::new(),
        }
    }

    pub fn layout(&self) -> &CoresetLayout {
        self.demodulator.layout()
    }

    /// The frequencies of the usable blocks.
    pub fn band(&self) -> Range<f64> {
        self.edge(self.layout().blocks[self.usable.start])
            ..self.edge(self.layout().blocks[self.usable.end - 1] + 1)
    }

    fn edge(&self, block: usize) -> f64 {
        self.frequency + (12 * block) as f64 * self.layout().numerology.spacing()
    }

    /// Leaves out the blocks outside `band`, and returns the share that is left.
    pub(super) fn confine_to(&mut self, band: Range<f64>) -> f64 {
        let blocks = &self.layout().blocks[self.usable.clone()];
        let first = blocks.partition_point(|&block| self.edge(block) < band.start);
        let end = blocks.partition_point(|&block| self.edge(block + 1) <= band.end).max(first);
        let share = (end - first) as f64 / blocks.len() as f64;
        self.usable = first..end;
        share
    }

    /// The hash of a search space of `rnti` in `slot` of a frame.
    pub fn hash(&self, kind: SearchSpace, rnti: u16, slot: usize) -> Hash {
        if kind == SearchSpace::Ue { Hash::ue_specific(self.id.into(), rnti, slot) } else { Hash::common() }
    }

    /// Adds a search space with these formats, or else the usual ones.
    pub(super) fn watch(
        &mut self,
        mut space: Space,
        named: &[Format],
        formats: &Formats,
    ) -> Result<(), String> {
        let (layout, index) = (self.layout(), self.spaces.len());
        let last = layout.numerology.symbols_per_slot() - layout.symbols;
        if let Some(symbol) = space.schedule.first_symbols.iter().find(|&&symbol| symbol > last) {
            return Err(format!("a CORESET of {} symbols cannot start in symbol {symbol}", layout.symbols));
        }
        if index == MAX_SPACES {
            return Err(format!("a CORESET can have at most {MAX_SPACES} search spaces"));
        }
        let mut shapes = Vec::new();
        for format in if named.is_empty() { formats.usual(space.kind) } else { named.to_vec() } {
            let of_format = formats.shapes(format, space.kind).unwrap_or_else(|cause| {
                self.doubts.push(cause);
                Vec::new()
            });
            if of_format.is_empty() {
                space.unsized_formats.push(format);
            }
            shapes.extend(of_format);
        }
        self.spaces.push(space);
        shapes.into_iter().for_each(|shape| self.add_shape(index, shape, false));
        Ok(())
    }

    /// Adds the configured sizes that name no format.
    pub(super) fn set_formats(&mut self, formats: Formats) {
        let sizes: Vec<usize> = formats.unnamed_sizes().collect();
        self.doubts.extend(formats.doubts());
        self.formats = Some(formats);
        sizes.into_iter().for_each(|bits| self.add_size(bits));
    }

    /// Whether a UE's DCI of this size is looked for.
    pub fn has_size(&self, bits: usize) -> bool {
        self.trials
            .iter()
            .any(|trial| trial.bits == bits && trial.ue_scrambled == self.scrambling_id.is_some())
    }

    /// Looks for a UE's DCIs of one more size: in the search spaces that lack one, or else everywhere.
    pub fn add_size(&mut self, bits: usize) {
        let Some(formats) = self.formats.clone().filter(|_| !self.has_size(bits)) else { return };
        let lacks_size = |space: &Space| space.kind == SearchSpace::Ue && !space.unsized_formats.is_empty();
        if !self.spaces.iter().any(lacks_size) {
            let symbols = self.spaces.iter().flat_map(|space| space.schedule.first_symbols.clone()).collect();
            let open = Space::open(SearchSpace::Ue, Schedule::every_slot(symbols));
            self.spaces.push(Space { unsized_formats: NON_FALLBACK.to_vec(), ..open });
        }
        // Formats 0_0 and 1_0 are the likelier only where nothing else lacks a size.
        let is_fallback = |format: &Format| FALLBACK.contains(format);
        let only_fallback = self.spaces.iter().flat_map(|space| &space.unsized_formats).all(is_fallback);
        for (index, space) in
            self.spaces.clone().into_iter().enumerate().filter(|(_, space)| lacks_size(space))
        {
            for format in
                space.unsized_formats.into_iter().filter(|format| only_fallback || !is_fallback(format))
            {
                for shape in formats.shapes_of_size(format, SearchSpace::Ue, bits) {
                    self.add_shape(index, shape, true);
                }
            }
        }
    }

    /// A copy that looks for a UE's DCIs of each of `sizes`, anywhere and whatever they say.
    pub fn surveying(&self, sizes: impl Iterator<Item = usize>) -> Self {
        let spaces = vec![Space::open(SearchSpace::Ue, Schedule::every_slot(Vec::new()))];
        let mut survey = Self { spaces, trials: Vec::new(), ..self.clone() };
        for (bits, format) in sizes.flat_map(|bits| NON_FALLBACK.map(|format| (bits, format))) {
            survey.add_shape(
                0,
                Shape { format, rnti_type: pdcch_dci::RntiType::C, bits, layout: None },
                true,
            );
        }
        survey
    }

    fn add_shape(&mut self, space: usize, shape: Shape, is_guess: bool) {
        let ue_scrambled = self.scrambling_id.is_some() && self.spaces[space].kind == SearchSpace::Ue;
        let known = self
            .trials
            .iter()
            .position(|trial| (trial.bits, trial.ue_scrambled) == (shape.bits, ue_scrambled));
        let trial = known.unwrap_or_else(|| {
            self.trials.push(Trial::new(shape.bits, ue_scrambled));
            self.trials.len() - 1
        });
        self.trials[trial].add(Reading::new(space, shape, is_guess));
    }
}
