//! Which resource elements belong to which candidate.

use std::ops::Range;

use pdcch::nr::Coreset;

use crate::nr::phy::Numerology;

/// A CORESET, as far as demodulation depends on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CoresetLayout {
    /// The numerology of its bandwidth part.
    pub numerology: Numerology,
    /// Its resource blocks in rising order, counted from the reference point of the DM-RS: its own
    /// first block for CORESET 0, and point A for the others.
    pub blocks: Vec<usize>,
    /// Its duration, 1 to 3.
    pub symbols: usize,
    /// The REGs in a bundle, L.
    pub bundle_size: usize,
    /// The REG bundles of CCE 0, of CCE 1, and so on (TS 38.211 7.3.2.2).
    pub bundles: Vec<usize>,
    /// `pdcch-DMRS-ScramblingID`, or else the cell identity.
    pub dmrs_id: u16,
    /// `precoderGranularity` is `allContiguousRBs`.
    pub wideband: bool,
}

/// The CCEs of a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub level: usize,
    /// A multiple of `level`.
    pub cce: usize,
}

impl Place {
    pub fn cces(self) -> Range<usize> {
        self.cce..self.cce + self.level
    }

    /// 0 to 4 for the levels 1 to 16.
    pub fn level_index(self) -> usize {
        self.level.ilog2() as usize
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.cce < other.cce + other.level && other.cce < self.cce + self.level
    }
}

impl CoresetLayout {
    /// Lays `coreset` out, with the first block of its bitmap `first_block` above the DM-RS's reference point.
    pub fn new(coreset: &Coreset, numerology: Numerology, first_block: usize, dmrs_id: u16) -> Self {
        let of_cce = |cce| coreset.resource_blocks(cce, 1).into_iter().flatten();
        let by_cce: Vec<usize> =
            (0..coreset.cces()).flat_map(of_cce).map(|block| first_block + block).collect();
        let mut blocks = by_cce.clone();
        blocks.sort_unstable();
        let (symbols, bundle_size) = (coreset.duration(), coreset.reg_bundle_size());
        let width = bundle_size / symbols;
        let bundles = by_cce
            .iter()
            .step_by(width)
            .map(|&block| blocks.partition_point(|&b| b < block) / width)
            .collect();
        Self { numerology, blocks, symbols, bundle_size, bundles, dmrs_id, wideband: false }
    }

    /// The number of CCEs.
    pub fn cces(&self) -> usize {
        self.blocks.len() * self.symbols / 6
    }

    /// Every place that a candidate of `level` can have.
    pub(crate) fn places(&self, level: usize) -> impl Iterator<Item = Place> + use<> {
        (0..self.cces() / level).map(move |index| Place { level, cce: index * level })
    }

    /// The resource blocks that a bundle spans.
    pub(crate) fn bundle_width(&self) -> usize {
        self.bundle_size / self.symbols
    }

    /// The bundles of some CCEs. Bundle `b` starts at index `b * bundle_width()` of `blocks`.
    pub(crate) fn bundles_of(&self, cces: Range<usize>) -> &[usize] {
        let per_cce = 6 / self.bundle_size;
        &self.bundles[cces.start * per_cce..cces.end * per_cce]
    }

    /// The resource blocks of a candidate, in no order.
    pub(crate) fn blocks_of(&self, place: Place) -> impl Iterator<Item = usize> {
        let width = self.bundle_width();
        self.bundles_of(place.cces())
            .iter()
            .flat_map(move |bundle| &self.blocks[bundle * width..][..width])
            .copied()
    }

    /// The CCE of each bundle.
    pub(super) fn owners(&self) -> Vec<usize> {
        let mut owners = vec![0; self.bundles.len()];
        for (x, &bundle) in self.bundles.iter().enumerate() {
            owners[bundle] = x * self.bundle_size / 6;
        }
        owners
    }
}
