//! Fits a channel to the known elements of a received SS/PBCH block.

use std::f64::consts::TAU;

use crate::{
    dsp::{C32, Fft, dot, energy, phasor, rotate},
    nr::phy::{SSB_SUBCARRIERS, SSB_SYMBOLS, SsbGrid, pbch_elements},
};

/// Points in the delay profile of one symbol. Pilots on every fourth subcarrier repeat it four times.
const DELAYS: usize = 512;
/// The lag in subcarriers at which the mean delay is measured.
const DELAY_LAG: usize = 12;
/// Subcarriers over which the channel is taken as flat, and the half width of the smoothing window.
const FLAT: usize = 24;
const SMOOTHING: usize = 16;
/// Subcarriers on each side whose leakage measures the carrier offset.
const LEAKAGE_REACH: usize = 6;

type Row = [C32; SSB_SUBCARRIERS];
pub const EMPTY: SsbGrid = [[C32::ZERO; SSB_SUBCARRIERS]; SSB_SYMBOLS];

/// A block's channel: a smooth response per antenna, a delay, and a turn from symbol to symbol.
pub struct Fit {
    /// As a share of the symbol, positive if late.
    pub delay: f64,
    /// In turns.
    pub turn: f64,
    /// By how many standard deviations the elements agree better than noise would.
    pub significance: f32,
    /// By antenna: the elements' channel without delay and turn, and the weight of each subcarrier.
    aligned: Vec<Row>,
    weights: [f32; SSB_SUBCARRIERS],
    /// By antenna: the energy of the known elements.
    energies: Vec<f32>,
}

/// The smoothed channel of a fit.
pub struct Channel {
    /// By antenna, with the delay and the turn.
    pub responses: Vec<SsbGrid>,
    pub noises: Vec<f32>,
    /// Per element, the mean of the antennas.
    pub snr: f32,
}

impl Fit {
    /// `known` is zero wherever the sent value is unknown, and has unit power elsewhere.
    pub fn new(received: &[SsbGrid], known: &SsbGrid) -> Self {
        let symbols: Vec<usize> = (0..SSB_SYMBOLS).filter(|&l| energy(&known[l]) > 0.0).collect();
        let mut rows: Vec<Row> = (received.iter())
            .flat_map(|grid| {
                symbols.iter().map(|&l| std::array::from_fn(|k| grid[l][k] * known[l][k].conj()))
            })
            .collect();
        let delay = mean_delay(&rows);
        rows.iter_mut().for_each(|row| rotate(row, 0.0, delay));

        let sums = |row: &Row| -> Vec<C32> { row.chunks(FLAT).map(|flat| flat.iter().sum()).collect() };
        let pairs = rows.chunks(symbols.len()).flat_map(|antenna| antenna.windows(2));
        let turn =
            f64::from(pairs.map(|pair| dot(&sums(&pair[1]), &sums(&pair[0]))).sum::<C32>().arg()) / TAU;

        let weights = std::array::from_fn(|k| known.iter().map(|row| row[k].norm_sqr()).sum());
        let (mut aligned, mut energies, mut excess, mut terms) = (Vec::new(), Vec::new(), 0.0, 0.0f32);
        for antenna in rows.chunks(symbols.len()) {
            let back: Vec<C32> = symbols.iter().map(|&l| phasor(-turn * l as f64)).collect();
            let sum: Row =
                std::array::from_fn(|k| antenna.iter().zip(&back).map(|(row, back)| row[k] * back).sum());
            for (flat, first) in sums(&sum).into_iter().zip((0..).step_by(FLAT)) {
                let expected: f32 = antenna.iter().map(|row| energy(&row[first..first + FLAT])).sum();
                if expected > 0.0 {
                    excess += flat.norm_sqr() / expected - 1.0;
                    terms += 1.0;
                }
            }
            aligned.push(sum);
            energies.push(antenna.iter().map(|row| energy(row)).sum());
        }
        Self { delay, turn, significance: excess / terms.max(1.0).sqrt(), aligned, weights, energies }
    }

    pub fn channel(&self) -> Channel {
        let elements: f32 = self.weights.iter().sum();
        let (mut responses, mut noises, mut snr) = (Vec::new(), Vec::new(), 0.0);
        for (sums, &total) in self.aligned.iter().zip(&self.energies) {
            let (mut smooth, mut residual, mut freedom) = ([C32::ZERO; SSB_SUBCARRIERS], total, elements);
            for (k, h) in smooth.iter_mut().enumerate() {
                let near = k.saturating_sub(SMOOTHING - 1)..SSB_SUBCARRIERS.min(k + SMOOTHING);
                let taper = |m: usize| (SMOOTHING - m.abs_diff(k)) as f32;
                let weight = near.clone().map(|m| taper(m) * self.weights[m]).sum::<f32>().max(1.0);
                *h = near.map(|m| sums[m] * taper(m)).sum::<C32>() / weight;
                residual += self.weights[k] * h.norm_sqr() - 2.0 * (sums[k] * h.conj()).re;
                // What a triangular window takes from the noise of its own centre.
                freedom -= self.weights[k] * 4.0 / 3.0 * taper(k) / weight;
            }
            let noise = (residual / freedom).max(1e-5 * total / elements).max(1e-30);
            snr += (total / elements / noise - 1.0).max(0.0) / self.aligned.len() as f32;
            noises.push(noise);
            responses.push(std::array::from_fn(|l| {
                let mut row = smooth;
                rotate(&mut row, self.turn * l as f64, -self.delay);
                row
            }));
        }
        Channel { responses, noises, snr }
    }
}

impl Channel {
    /// An element after maximum-ratio combining.
    pub fn matched(&self, received: &[SsbGrid], symbol: usize, k: usize) -> C32 {
        let antennas = received.iter().zip(&self.responses).zip(&self.noises);
        antennas.map(|((grid, response), noise)| grid[symbol][k] * response[symbol][k].conj() / noise).sum()
    }

    /// Whether the PBCH's data is that of `known`. Another codeword agrees far less than the DM-RS does.
    pub fn carries(&self, received: &[SsbGrid], known: &SsbGrid, pci: u16) -> bool {
        let agreement = |dmrs: bool| -> f32 {
            pbch_elements(pci, dmrs)
                .map(|(l, k)| (self.matched(received, l, k) * known[l][k].conj()).re)
                .sum()
        };
        // There are three times as many data elements.
        agreement(false) > 0.6 * 3.0 * agreement(true)
    }

    /// The carrier offset in subcarriers, with its standard deviation, from how the known elements leak
    /// into each other. Unlike the turn, it does not depend on the transmitter's phase compensation.
    ///
    /// `advance` is the share of a symbol by which the transform started inside the prefix.
    pub fn carrier_offset(&self, received: &[SsbGrid], known: &SsbGrid, advance: f64) -> (f64, f64) {
        let leaks: [C32; LEAKAGE_REACH] =
            std::array::from_fn(|i| phasor(-advance * (i + 1) as f64) / (i + 1) as f32);
        let (mut along, mut information) = (0.0, 0.0);
        for ((grid, response), noise) in received.iter().zip(&self.responses).zip(&self.noises) {
            for l in 0..SSB_SYMBOLS {
                let model: Row = std::array::from_fn(|k| response[l][k] * known[l][k]);
                for k in
                    (LEAKAGE_REACH..SSB_SUBCARRIERS - LEAKAGE_REACH).filter(|&k| known[l][k] != C32::ZERO)
                {
                    let neighbours = leaks.iter().zip(1..);
                    let leak: C32 =
                        neighbours.map(|(leak, d)| model[k + d] * leak - model[k - d] * leak.conj()).sum();
                    along += ((grid[l][k] - model[k]) * leak.conj()).re / noise;
                    information += leak.norm_sqr() / noise;
                }
            }
        }
        let information = f64::from(information).max(1.0);
        (f64::from(along) / information, (2.0 * information).sqrt().recip())
    }
}

/// The strongest path, moved to the centre of those around it.
fn mean_delay(rows: &[Row]) -> f64 {
    let (inverse, mut profile) = (Fft::inverse(DELAYS), [0.0; DELAYS]);
    for row in rows {
        let mut taps = [C32::ZERO; DELAYS];
        taps[..SSB_SUBCARRIERS].copy_from_slice(row);
        inverse.run(&mut taps);
        profile.iter_mut().zip(taps).for_each(|(power, tap)| *power += tap.norm_sqr());
    }
    let reach = DELAYS as i32 / 8;
    let power = |tap: &i32| profile[tap.rem_euclid(DELAYS as i32) as usize];
    let peak = f64::from((1 - reach..reach).max_by(|a, b| power(a).total_cmp(&power(b))).unwrap_or(0))
        / DELAYS as f64;

    // Summing a few subcarriers first keeps the noise out of the products.
    let mut rotation = C32::ZERO;
    for mut row in rows.iter().copied() {
        rotate(&mut row, 0.0, peak);
        let sums: Vec<C32> = row.chunks(DELAY_LAG).map(|near| near.iter().sum()).collect();
        rotation += dot(&sums[1..], &sums);
    }
    peak - f64::from(rotation.arg()) / (TAU * DELAY_LAG as f64)
}
