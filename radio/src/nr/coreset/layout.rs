//! Which resource elements belong to which candidate.

use std::ops::Range;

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
    /// The interleaver f(0), f(1), … of TS 38.211 7.3.2.2: the bundles of CCE 0, of CCE 1, and so on.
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
}

impl CoresetLayout {
    /// The number of CCEs.
    pub fn cces(&self) -> usize {
        self.blocks.len() * self.symbols / 6
    }

    /// Every place that a candidate can have, the lowest level first.
    pub(crate) fn places(&self) -> impl Iterator<Item = Place> + use<> {
        let cces = self.cces();
        [1, 2, 4, 8, 16]
            .into_iter()
            .flat_map(move |level| (0..cces / level).map(move |index| Place { level, cce: index * level }))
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

    /// The CCE of each bundle.
    pub(super) fn owners(&self) -> Vec<usize> {
        let mut owners = vec![0; self.bundles.len()];
        for (x, &bundle) in self.bundles.iter().enumerate() {
            owners[bundle] = x * self.bundle_size / 6;
        }
        owners
    }
}
