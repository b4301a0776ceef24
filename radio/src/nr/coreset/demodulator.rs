//! Channel and noise estimation from the PDCCH's DM-RS.

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

use super::{
    CoresetLayout, Occasion, REG_PILOTS,
    combiner::{self, Antenna, CceChannel},
    occasion::CceQuality,
    profile::Profile,
    wiener::{Smoother, correlation},
};
use crate::{
    dsp::{C32, conjugate_products, energy, rotate},
    nr::phy::{PDCCH_DMRS_SUBCARRIERS, pdcch_dmrs},
};

const CCE_PILOTS: usize = 6 * REG_PILOTS;
/// The DM-RS test takes the channel as flat over at most this many resource blocks.
const FLAT_BLOCKS: usize = 3;
/// A CCE with this many times the common noise has interference of its own.
const DISTURBED: f32 = 2.2;
/// No signal counts as cleaner than this.
const MAX_SNR: f32 = 1e4;
/// Neighbouring bundles share a precoder if they differ by less than this times what one channel would.
const SAME_CHANNEL: f32 = 2.0;

/// Demodulates the occasions of one CORESET.
///
/// It learns the channel's delay and spread as it goes, so give one demodulator all the occasions
/// of a cell, in order. It also removes a steady turn from symbol to symbol.
#[derive(Clone, Debug)]
pub struct CoresetDemodulator {
    layout: Arc<CoresetLayout>,
    /// The CCE of each bundle.
    owners: Vec<usize>,
    /// The DM-RS on its blocks, by symbol of the frame.
    dmrs: Arc<[OnceLock<Vec<C32>>]>,
    profile: Profile,
}

/// Powers per resource element, of one CCE at one antenna.
#[derive(Clone, Copy, Default)]
struct Powers {
    total: f32,
    /// Of the pilots' means over stretches that are taken as flat.
    coherent: f32,
    noise: f32,
}

/// The estimates of one antenna.
struct Branch {
    /// The channel at the pilots, averaged over the symbols.
    channel: Vec<C32>,
    /// By CCE.
    powers: Vec<Powers>,
}

impl CoresetDemodulator {
    /// A demodulator that knows nothing of the channel yet.
    pub fn new(layout: CoresetLayout) -> Self {
        let symbols = layout.numerology.slots_per_frame() * layout.numerology.symbols_per_slot();
        let dmrs = (0..symbols).map(|_| OnceLock::new()).collect();
        Self { owners: layout.owners(), dmrs, profile: Profile::new(&layout), layout: Arc::new(layout) }
    }

    /// The CORESET.
    pub fn layout(&self) -> &CoresetLayout {
        &self.layout
    }

    /// Seconds by which the channel's mean delay is late.
    pub(crate) fn delay(&self) -> f64 {
        -self.profile.slope() / self.layout.numerology.spacing()
    }

    /// Keeps what has been learnt when the receiver's timing becomes `seconds` later.
    pub(crate) fn retime(&mut self, seconds: f64) {
        self.profile.tilt(seconds * self.layout.numerology.spacing());
    }

    /// Demodulates the occasion that starts at `first_symbol` of `slot` in its frame.
    ///
    /// `grid` holds the 12 subcarriers of each of the CORESET's blocks, for each of its symbols,
    /// for each antenna: the antenna changes slowest. Its scale is free, and it is overwritten.
    pub fn demodulate(&mut self, grid: &mut [C32], slot: usize, first_symbol: usize) -> Occasion {
        let (blocks, symbols) = (self.layout.blocks.len(), self.layout.symbols);
        let mut pilots = self.channel_at_pilots(grid, slot, first_symbol);
        self.profile.learn(&self.layout, &pilots);

        let (slope, turn) = (self.profile.slope(), self.profile.turn());
        let rows = grid.chunks_exact_mut(12 * blocks).zip(pilots.chunks_exact_mut(REG_PILOTS * blocks));
        for (index, (elements, pilots)) in rows.enumerate() {
            let phase = -turn * (index % symbols) as f64;
            rotate(elements, phase, -slope);
            rotate(pilots, phase - slope, -4.0 * slope);
        }

        let mut branches: Vec<Branch> =
            pilots.chunks_exact(REG_PILOTS * blocks * symbols).map(|pilots| self.measure(pilots)).collect();
        let mut cces: Vec<CceQuality> = (0..self.layout.cces())
            .map(|cce| CceQuality { dmrs: self.agreement(&branches, cce), snr: 0.0 })
            .collect();
        for branch in &mut branches {
            pool_noise(&mut branch.powers, &cces);
            for (cce, powers) in cces.iter_mut().zip(&branch.powers) {
                cce.snr += (powers.total / powers.noise - 1.0).max(0.0);
            }
        }
        let soft_bits = self.combine(grid, &branches, &cces);
        if self.layout.wideband {
            self.discount_bare_pilots(grid, &branches, &mut cces);
        }
        Occasion { layout: Arc::clone(&self.layout), soft_bits, cces }
    }

    /// Least-squares estimates, by antenna, symbol and frequency.
    fn channel_at_pilots(&self, grid: &[C32], slot: usize, first_symbol: usize) -> Vec<C32> {
        let width = REG_PILOTS * self.layout.blocks.len();
        let received: Vec<C32> =
            grid.as_chunks::<4>().0.iter().map(|run| run[PDCCH_DMRS_SUBCARRIERS[0]]).collect();
        let mut pilots = bytemuck::zeroed_vec(received.len());
        for (index, (received, pilots)) in received.chunks(width).zip(pilots.chunks_mut(width)).enumerate() {
            conjugate_products(received, self.dmrs(slot, first_symbol + index % self.layout.symbols), pilots);
        }
        pilots
    }

    fn dmrs(&self, slot: usize, symbol: usize) -> &[C32] {
        let CoresetLayout { numerology, ref blocks, dmrs_id, .. } = *self.layout;
        self.dmrs[slot * numerology.symbols_per_slot() + symbol].get_or_init(|| {
            let needed = REG_PILOTS * blocks.last().map_or(0, |last| last + 1);
            let sequence: Vec<C32> = pdcch_dmrs(dmrs_id, numerology, slot, symbol).take(needed).collect();
            blocks.iter().flat_map(|block| &sequence[REG_PILOTS * block..][..REG_PILOTS]).copied().collect()
        })
    }

    fn combine(&self, grid: &[C32], branches: &[Branch], cces: &[CceQuality]) -> Vec<i8> {
        let (symbols, spread) = (self.layout.symbols, self.profile.spread());
        let (smoother, summed) = (Smoother::for_spread(spread), (self.flat_pilots() * symbols) as f32);
        let channel = |&Powers { total, coherent, noise }: &Powers| {
            let signal = ((coherent * summed - total) / (summed - 1.0)).max(0.0);
            CceChannel { smoother: smoother(signal * symbols as f32 / noise), signal, noise }
        };
        let antennas: Vec<Antenna> =
            (grid.as_chunks().0.chunks_exact(self.layout.blocks.len() * symbols).zip(branches))
                .map(|(regs, branch)| Antenna {
                    regs,
                    pilots: &branch.channel,
                    cces: branch.powers.iter().map(channel).collect(),
                })
                .collect();
        combiner::combine(&self.layout, &self.owners, &self.runs(branches, cces, spread), &antennas)
    }

    /// The pilots in one symbol that the DM-RS test sums.
    fn flat_pilots(&self) -> usize {
        REG_PILOTS * self.layout.bundle_width().min(FLAT_BLOCKS)
    }

    fn measure(&self, pilots: &[C32]) -> Branch {
        let (symbols, row) = (self.layout.symbols, REG_PILOTS * self.layout.blocks.len());
        let (width, flat) = (REG_PILOTS * self.layout.bundle_width(), self.flat_pilots());
        let mut channel = vec![C32::ZERO; row];
        for symbol in pilots.chunks_exact(row) {
            channel
                .iter_mut()
                .zip(symbol)
                .for_each(|(mean, pilot)| *mean += pilot * (symbols as f32).recip());
        }
        // Noise is what differs between the symbols, and what bends from pilot to pilot.
        let noise_terms = (width * (symbols - 1) + width - 2) * 6 / self.layout.bundle_size;
        let mut powers = vec![Powers::default(); self.layout.cces()];
        for (bundle, means) in channel.chunks_exact(width).enumerate() {
            let total: f32 =
                (0..symbols).map(|symbol| energy(&pilots[symbol * row + bundle * width..][..width])).sum();
            let bends: f32 = means.windows(3).map(|h| (h[0] + h[2] - h[1] * 2.0).norm_sqr()).sum();
            let coherent: f32 = means.chunks_exact(flat).map(|h| h.iter().sum::<C32>().norm_sqr()).sum();
            let powers = &mut powers[self.owners[bundle]];
            powers.total += total / CCE_PILOTS as f32;
            powers.coherent += coherent * symbols as f32 / (flat * CCE_PILOTS) as f32;
            powers.noise += (total - symbols as f32 * (energy(means) - bends / 6.0)) / noise_terms as f32;
        }
        Branch { channel, powers }
    }

    /// The coherent share of the pilots' energy, in standard deviations above its mean without DM-RS.
    fn agreement(&self, branches: &[Branch], cce: usize) -> f32 {
        let mean = ((self.flat_pilots() * self.layout.symbols) as f32).recip();
        let variance = mean * (1.0 - mean) / (CCE_PILOTS + 1) as f32;
        let shares = branches.iter().map(|branch| branch.powers[cce].coherent / branch.powers[cce].total);
        let excess: f32 = shares.filter(|share| share.is_finite()).map(|share| share - mean).sum();
        excess / (variance * branches.len() as f32).sqrt()
    }

    /// Runs of bundles over which the channel has no step, so that a filter may span them.
    fn runs(&self, branches: &[Branch], cces: &[CceQuality], spread: f32) -> Vec<Range<usize>> {
        let width = self.layout.bundle_width();
        let edge = REG_PILOTS * ((0.25 / spread) as usize).clamp(1, width.min(FLAT_BLOCKS));
        let drift = 2.0 * (1.0 - correlation(spread, edge as f32)).min(0.15);
        let is_smooth = |owners: &[usize], border: usize| {
            let (mut seen, mut expected) = (0.0, 0.0);
            for Branch { channel, powers } in branches {
                let mean = |first: usize| channel[first..][..edge].iter().sum::<C32>() / edge as f32;
                let (a, b) = (mean(REG_PILOTS * border - edge), mean(REG_PILOTS * border));
                let noise = powers[owners[0]].noise.min(powers[owners[1]].noise);
                seen += (a - b).norm_sqr() / noise;
                expected +=
                    2.0 / (edge * self.layout.symbols) as f32 + drift * (a + b).norm_sqr() / (4.0 * noise);
            }
            seen < SAME_CHANNEL * expected
        };
        let is_joined = |upper: usize| {
            let (owners, border) = (&self.owners[upper - 1..=upper], upper * width);
            self.layout.blocks[border - 1] + 1 == self.layout.blocks[border]
                && owners.iter().all(|&cce| cces[cce].dmrs > 0.5)
                && (self.layout.wideband || is_smooth(owners, border))
        };
        let mut first = 0;
        let ends = (1..self.owners.len()).filter(|&upper| !is_joined(upper)).chain([self.owners.len()]);
        ends.map(|end| std::mem::replace(&mut first, end)..end).collect()
    }

    /// With wideband precoding, idle CCEs carry DM-RS too. Only their silent data gives them away.
    fn discount_bare_pilots(&self, grid: &[C32], branches: &[Branch], cces: &mut [CceQuality]) {
        let (row, width) = (12 * self.layout.blocks.len(), 12 * self.layout.bundle_width());
        let mut energies = vec![0.0; cces.len()];
        for (branch, antenna) in branches.iter().zip(grid.chunks_exact(row * self.layout.symbols)) {
            for (elements, &cce) in antenna.chunks_exact(width).zip(self.owners.iter().cycle()) {
                let data = energy(elements) - elements[1..].iter().step_by(4).map(C32::norm_sqr).sum::<f32>();
                energies[cce] += data / branch.powers[cce].noise;
            }
        }
        let antennas = branches.len() as f32;
        for (cce, energy) in cces.iter_mut().zip(energies) {
            if cce.snr > 2.0 * antennas && energy / 54.0 < antennas + 0.25 * cce.snr {
                cce.dmrs = 0.0;
            }
        }
    }
}

/// Replaces the CCEs' noisy estimates of the noise by their mean, except where one is far above it.
fn pool_noise(powers: &mut [Powers], cces: &[CceQuality]) {
    // Idle CCEs may hold a PDSCH, which would count as noise.
    let is_any_busy = cces.iter().any(|cce| cce.dmrs > 2.0);
    let busy = powers.iter().zip(cces).filter(|(_, cce)| cce.dmrs > 2.0 || !is_any_busy);
    let noises: Vec<f32> = busy.map(|(powers, _)| powers.noise.max(0.0)).collect();
    let mut common = noises.iter().copied().fold(f32::MAX, f32::min);
    for _ in 0..3 {
        let usual = noises.iter().filter(|&&noise| noise <= DISTURBED * common);
        common = usual.clone().sum::<f32>() / usual.count() as f32;
    }
    for powers in powers {
        let noise = if powers.noise > DISTURBED * common { powers.noise } else { common };
        powers.noise = noise.max(powers.total / MAX_SNR).max(1e-30);
    }
}
