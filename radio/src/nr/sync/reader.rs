//! From a suspected PSS to a cell identity and a MIB.

use super::fit::{Channel, EMPTY, Fit};
use crate::{
    Stage,
    dsp::{C32, Demodulator, SymbolAt, dot, energy},
    nr::phy::{Numerology, Pbch, SYNC_SUBCARRIERS, SsbGrid, pbch_dmrs, pbch_elements, pss, ssb_grid, sss},
    window::Window,
};

/// The least `Fit::significance` of a PSS.
const PSS_THRESHOLD: f32 = 3.5;
/// Noise reaches this with one of the 336 SSS once in 200 times.
const SSS_THRESHOLD: f32 = 11.0;
/// Noise reaches this once in a million times.
const SURE_SSS: f32 = 20.0;
/// The most cells that are told apart in blocks that collide.
const MAX_COLLIDING: usize = 4;

/// Where a PSS may be.
#[derive(Clone, Copy, Debug)]
pub struct Proposal {
    /// The end of its prefix.
    pub position: f64,
    /// The frequency of the block's subcarrier 120.
    pub frequency: f64,
    /// The cell identity modulo 3.
    pub n_id_2: u16,
    /// The share of the energy that it explains, times its length.
    pub strength: f32,
}

/// A block whose PBCH was decoded.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    pub numerology: Numerology,
    pub pci: u16,
    pub pbch: Pbch,
    /// As in a `Proposal`.
    pub position: f64,
    pub frequency: f64,
    pub snr: f32,
}

/// Demodulates the blocks of one numerology.
#[derive(Clone)]
pub struct BlockReader {
    pub numerology: Numerology,
    ofdm: Demodulator,
}

impl BlockReader {
    pub fn new(sample_rate: f64, numerology: Numerology) -> Self {
        let ofdm =
            Demodulator::new(sample_rate, numerology.spacing(), -120..120, numerology.short_prefix() / 2.0);
        Self { numerology, ofdm }
    }

    /// Some symbols of a block, by antenna; nothing if the window does not hold them.
    pub(super) fn receive(
        &self,
        window: &Window,
        symbols: &[usize],
        at: impl Fn(usize) -> SymbolAt,
    ) -> Option<Vec<SsbGrid>> {
        let mut grids = vec![EMPTY; window.antennas()];
        for &symbol in symbols {
            let at = Some(at(symbol)).filter(|&at| self.ofdm.covers(window, at))?;
            for (antenna, grid) in grids.iter_mut().enumerate() {
                self.ofdm.demodulate(window, antenna, at, &mut grid[symbol]);
            }
        }
        Some(grids)
    }

    /// The carrier offset in Hz that is left in a block, with its standard deviation.
    pub(super) fn carrier_offset(
        &self,
        channel: &Channel,
        received: &[SsbGrid],
        known: &SsbGrid,
    ) -> (f64, f64) {
        let spacing = self.numerology.spacing();
        let (offset, deviation) =
            channel.carrier_offset(received, known, self.numerology.short_prefix() / 2.0 * spacing);
        (offset.clamp(-0.5, 0.5) * spacing, deviation * spacing)
    }

    /// The cells whose blocks are at `proposal`, or else the stage that was not passed.
    /// The PBCH is tried with each of `max_blocks`. It stops at a cell that `is_known`.
    pub fn read(
        &self,
        window: &Window,
        mut proposal: Proposal,
        max_blocks: &[u8],
        is_known: impl Fn(u16) -> bool,
    ) -> Result<Vec<Sighting>, Stage> {
        let (rate, numerology) = (window.sample_rate(), self.numerology);
        let receive = |proposal: Proposal, symbols: &[usize]| {
            let start = |symbol: usize| proposal.position + symbol as f64 * numerology.symbol_period() * rate;
            self.receive(window, symbols, |symbol| SymbolAt::new(start(symbol), proposal.frequency, rate))
                .ok_or(Stage::Pss)
        };
        let known = only_pss(proposal.n_id_2);
        for _ in 0..2 {
            let received = receive(proposal, &[0])?;
            let fit = Some(Fit::new(&received, &known))
                .filter(|fit| fit.significance > PSS_THRESHOLD)
                .ok_or(Stage::Pss)?;
            proposal.position += fit.delay / numerology.spacing() * rate;
            proposal.frequency += self.carrier_offset(&fit.channel(), &received, &known).0;
        }

        let mut received = receive(proposal, &[0, 1, 2, 3])?;
        let mut sightings: Vec<Sighting> = Vec::new();
        while sightings.len() < MAX_COLLIDING {
            let n_id_2s = if sightings.is_empty() { vec![proposal.n_id_2] } else { vec![0, 1, 2] };
            let identities = n_id_2s.into_iter().map(|n_id_2| identify(&received, n_id_2));
            let Some((pci, strength)) = identities.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            if strength > SSS_THRESHOLD && (is_known(pci) || sightings.iter().any(|seen| seen.pci == pci)) {
                break;
            }
            let Some(pbch) = (strength > SSS_THRESHOLD).then(|| decode(&received, pci, max_blocks)).flatten()
            else {
                let stage = if strength > SURE_SSS { Stage::Pbch } else { Stage::Sss };
                return if sightings.is_empty() { Err(stage) } else { Ok(sightings) };
            };
            let known = without_pss(pci, &pbch);
            let fit = Fit::new(&received, &known);
            let channel = fit.channel();
            let position = proposal.position + fit.delay / numerology.spacing() * rate;
            let frequency = proposal.frequency + self.carrier_offset(&channel, &received, &known).0;
            sightings.push(Sighting { numerology, pci, pbch, position, frequency, snr: channel.snr });
            cancel(&mut received, &channel, &ssb_grid(pci, &pbch));
        }
        Ok(sightings)
    }
}

fn decode(received: &[SsbGrid], pci: u16, max_blocks: &[u8]) -> Option<Pbch> {
    let fits = (0..8).map(|index| (index, Fit::new(received, &pilots(pci, index))));
    let (index, fit) = fits.max_by(|a, b| a.1.significance.total_cmp(&b.1.significance))?;
    let channel = fit.channel();
    let elements = pbch_elements(pci, false).map(|(symbol, k)| channel.matched(received, symbol, k));
    let soft_bits: Vec<f32> = elements.flat_map(|element| [element.re, element.im]).collect();
    max_blocks.iter().find_map(|&max_blocks| Pbch::decode(&soft_bits, pci, index, max_blocks))
}

fn only_pss(n_id_2: u16) -> SsbGrid {
    let mut grid = EMPTY;
    grid[0][SYNC_SUBCARRIERS].copy_from_slice(&pss(n_id_2).map(C32::from));
    grid
}

/// The SSS and the PBCH's DM-RS.
pub(super) fn pilots(pci: u16, dmrs_index: u8) -> SsbGrid {
    let mut grid = EMPTY;
    grid[2][SYNC_SUBCARRIERS].copy_from_slice(&sss(pci).map(C32::from));
    for ((symbol, k), value) in pbch_elements(pci, true).zip(pbch_dmrs(pci, dmrs_index)) {
        grid[symbol][k] = value;
    }
    grid
}

/// A whole block but for its PSS, which a third of all cells share and which may be sent louder.
pub(super) fn without_pss(pci: u16, pbch: &Pbch) -> SsbGrid {
    let mut grid = ssb_grid(pci, pbch);
    grid[0] = EMPTY[0];
    grid
}

/// The identity whose SSS fits best through the channel of the PSS, and how far it stands out.
fn identify(received: &[SsbGrid], n_id_2: u16) -> (u16, f32) {
    let channel = Fit::new(received, &only_pss(n_id_2)).channel();
    let matched: Vec<C32> = SYNC_SUBCARRIERS.map(|k| channel.matched(received, 2, k)).collect();
    let total = energy(&matched).max(f32::MIN_POSITIVE);
    let strength = |pci| {
        matched.iter().zip(sss(pci)).map(|(element, sent)| element * sent).sum::<C32>().norm_sqr() / total
    };
    (n_id_2..1008)
        .step_by(3)
        .map(|pci| (pci, strength(pci)))
        .fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a })
}

/// Subtracts a cell's block, so that weaker ones under it can be read.
fn cancel(received: &mut [SsbGrid], channel: &Channel, sent: &SsbGrid) {
    for (grid, response) in received.iter_mut().zip(&channel.responses) {
        for (symbol, row) in grid.iter_mut().enumerate() {
            let model: Vec<C32> = response[symbol].iter().zip(&sent[symbol]).map(|(h, x)| h * x).collect();
            let is_boosted = symbol == 0 && dot(row, &model).re > 1.25 * energy(&model);
            let gain = if is_boosted { std::f32::consts::SQRT_2 } else { 1.0 };
            row.iter_mut().zip(model).for_each(|(element, model)| *element -= model * gain);
        }
    }
}
