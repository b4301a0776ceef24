//! From the received grids of a subframe to the soft bits of its CCEs.

use std::sync::OnceLock;

use super::channel::Channel;
use super::crs::{self, Pilots};
use super::diversity::{Pair, SoftBits};
use super::layout::{self, CCE_PAIRS, Layout};
use super::{CCE_BITS, Carrier, SUBFRAMES};
use crate::{
    Error,
    dsp::{C32, sign, sort_falling},
};

/// The symbol at which the channel of the whole control region is estimated.
const CONTROL_CENTRE: f32 = 1.0;

/// The CCEs of one subframe.
#[derive(Clone, Debug)]
pub struct ControlRegion {
    cfi: u8,
    pub(crate) soft: SoftBits,
}

impl ControlRegion {
    /// The control format indicator.
    pub fn cfi(&self) -> u8 {
        self.cfi
    }

    /// The number of CCEs.
    pub fn n_cce(&self) -> usize {
        self.soft.values.len() / CCE_BITS
    }

    /// 72 descrambled log-likelihood ratios for each CCE. Positive means 0.
    pub fn soft_bits(&self) -> &[f32] {
        &self.soft.values
    }
}

/// The resource elements of a subframe's CCEs, and the scrambling of their bits.
struct CceMap {
    pairs: Vec<Pair>,
    signs: Vec<f32>,
}

/// Demodulates the control regions of one cell. Subframes do not depend on each other, and threads can
/// share one demodulator.
pub struct ControlDemodulator {
    carrier: Carrier,
    pcfich: Vec<Pair>,
    pilots: [OnceLock<Vec<Pilots>>; SUBFRAMES],
    maps: [[OnceLock<CceMap>; 3]; SUBFRAMES],
}

impl ControlDemodulator {
    /// A demodulator for `carrier`.
    pub fn new(carrier: &Carrier) -> Self {
        let pcfich = layout::pcfich_pairs(carrier);
        Self { carrier: *carrier, pcfich, pilots: Default::default(), maps: Default::default() }
    }

    /// Estimates the channel from the CRS, reads the PCFICH, and combines the antennas' `grids`.
    pub fn demodulate(&self, subframe: usize, grids: &[impl AsRef<[C32]>]) -> Result<ControlRegion, Error> {
        let len = self.carrier.grid_len();
        if grids.is_empty() || grids.iter().any(|grid| grid.as_ref().len() != len) {
            return Err(Error::Config(format!("each antenna needs a grid of {len} resource elements")));
        }
        let grids = &grids.iter().map(AsRef::as_ref).collect::<Vec<_>>();
        let region = (subframe < SUBFRAMES).then(|| self.receive(subframe, grids)).and_then(|received| {
            let &(cfi, _) = received.indicators(grids).first()?;
            Some(received.region(cfi, grids))
        });
        region.ok_or_else(|| Error::Config(format!("subframe {subframe} of this cell has no control region")))
    }

    /// Only the symbols with pilots are read.
    pub(crate) fn receive(&self, subframe: usize, grids: &[&[C32]]) -> Received<'_> {
        let pilots = self.pilots[subframe].get_or_init(|| crs::pilots(&self.carrier, subframe));
        let channel = Channel::estimate(&self.carrier, pilots, grids, CONTROL_CENTRE);
        Received { demodulator: self, subframe, channel }
    }
}

/// A subframe whose channel has been estimated.
pub(crate) struct Received<'a> {
    demodulator: &'a ControlDemodulator,
    subframe: usize,
    pub channel: Channel,
}

impl Received<'_> {
    fn combine(&self, pairs: &[Pair], grids: &[&[C32]]) -> SoftBits {
        SoftBits::combine(&self.demodulator.carrier, pairs, grids, &self.channel)
    }

    /// The indicators that this subframe allows, each with its log-likelihood, the likeliest first.
    pub fn indicators(&self, grids: &[&[C32]]) -> Vec<(u8, f32)> {
        let carrier = &self.demodulator.carrier;
        let soft = self.combine(&self.demodulator.pcfich, grids).values;
        let likelihood = |cfi| {
            let bits = layout::pcfich_bits(carrier, self.subframe, cfi);
            (cfi, bits.zip(&soft).map(|(bit, value)| sign(bit) * value).sum::<f32>() / 2.0)
        };
        let mut ranked: Vec<_> =
            (1..=3).filter(|&cfi| carrier.allows_cfi(self.subframe, cfi)).map(likelihood).collect();
        sort_falling(&mut ranked, |&(_, likelihood)| likelihood);
        ranked
    }

    /// The CCEs under one of the `indicators`.
    pub fn region(&self, cfi: u8, grids: &[&[C32]]) -> ControlRegion {
        let carrier = &self.demodulator.carrier;
        let map = self.demodulator.maps[self.subframe][usize::from(cfi) - 1].get_or_init(|| {
            let layout = Layout::new(carrier, self.subframe, cfi);
            let scrambling = layout::pdcch_scrambling(carrier, self.subframe);
            CceMap {
                pairs: layout.pdcch[..layout.n_cce() * CCE_PAIRS].to_vec(),
                signs: scrambling.take(layout.n_cce() * CCE_BITS).map(sign).collect(),
            }
        });
        ControlRegion { cfi, soft: self.combine(&map.pairs, grids).descrambled(&map.signs) }
    }
}
