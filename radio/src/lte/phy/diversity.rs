//! Transmit diversity (TS 36.211 6.3.3.3 and 6.3.4.3), in both directions.

use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::{Carrier, channel::Channel};
use crate::dsp::C32;

/// Coded bits on a pair of resource elements.
pub(crate) const PAIR_BITS: usize = 4;

/// Two resource elements that carry one space-frequency block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pair {
    pub symbol: u16,
    pub subcarriers: [u16; 2],
}

impl Pair {
    /// Pairs up `subcarriers` in their order.
    pub fn along(symbol: usize, mut subcarriers: impl Iterator<Item = usize>) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let subcarriers = [subcarriers.next()? as u16, subcarriers.next()? as u16];
            Some(Self { symbol: symbol as u16, subcarriers })
        })
    }

    /// Its places in a grid whose symbols have `width` subcarriers.
    pub fn places(self, width: usize) -> [usize; 2] {
        self.subcarriers.map(|k| usize::from(self.symbol) * width + usize::from(k))
    }
}

/// The two ports that send a channel's pair number `index`, if there is diversity.
fn active_ports(ports: usize, index: usize) -> Option<[usize; 2]> {
    match ports {
        1 => None,
        2 => Some([0, 1]),
        _ => Some([index % 2, index % 2 + 2]),
    }
}

/// Precodes `symbols` onto `pairs` in the grid of each port.
pub(crate) fn precode(
    carrier: &Carrier,
    pairs: &[Pair],
    mut symbols: impl Iterator<Item = C32>,
    grids: &mut [Vec<C32>],
) {
    for (index, pair) in pairs.iter().enumerate() {
        let (Some(x0), Some(x1)) = (symbols.next(), symbols.next()) else { return };
        let [first, second] = pair.places(carrier.subcarriers());
        let mut put = |port: usize, y0: C32, y1: C32| (grids[port][first], grids[port][second]) = (y0, y1);
        match active_ports(carrier.ports, index) {
            None => put(0, x0, x1),
            Some([a, b]) => {
                let (x0, x1) = (x0 * FRAC_1_SQRT_2, x1 * FRAC_1_SQRT_2);
                put(a, x0, x1);
                put(b, -x1.conj(), x0.conj());
            }
        }
    }
}

/// Log-likelihood ratios for QPSK at the power of the CRS.
///
/// On a pair whose signal-to-noise ratio is `g`, a soft bit has a mean of ±2 g and a variance of 4 g.
#[derive(Clone, Debug, Default)]
pub(crate) struct SoftBits {
    pub values: Vec<f32>,
    /// The signal-to-noise ratio of each pair.
    pub gains: Vec<f32>,
}

impl SoftBits {
    /// Combines what the antennas' `grids` hold on `pairs`.
    pub fn combine(carrier: &Carrier, pairs: &[Pair], grids: &[&[C32]], channel: &Channel) -> Self {
        let mut values = vec![[0.0; PAIR_BITS]; pairs.len()];
        let mut gains = vec![0.0; pairs.len()];
        for (grid, antenna) in grids.iter().zip(&channel.antennas) {
            let weight = antenna.noise.recip();
            for (index, ((pair, values), gain)) in pairs.iter().zip(&mut values).zip(&mut gains).enumerate() {
                let derotation = channel.derotations[usize::from(pair.symbol)];
                let [y0, y1] = pair.places(carrier.subcarriers()).map(|place| grid[place] * derotation);
                let response =
                    |port: usize| pair.subcarriers.map(|k| antenna.responses[port][usize::from(k)]);
                let (z0, z1, power) = match active_ports(carrier.ports, index) {
                    None => {
                        let [h0, h1] = response(0);
                        (h0.conj() * y0 * SQRT_2, h1.conj() * y1 * SQRT_2, h0.norm_sqr() + h1.norm_sqr())
                    }
                    Some([a, b]) => {
                        let ([a0, a1], [b0, b1]) = (response(a), response(b));
                        let power = a0.norm_sqr() + a1.norm_sqr() + b0.norm_sqr() + b1.norm_sqr();
                        (a0.conj() * y0 + b1 * y1.conj(), a1.conj() * y1 - b0 * y0.conj(), power / 2.0)
                    }
                };
                for (value, part) in values.iter_mut().zip([z0.re, z0.im, z1.re, z1.im]) {
                    *value += 2.0 * weight * part;
                }
                *gain += weight * power / 2.0;
            }
        }
        Self { values: values.into_flattened(), gains }
    }

    /// Multiplies the values by `signs`.
    pub fn descrambled(mut self, signs: impl IntoIterator<Item = f32>) -> Self {
        self.values.iter_mut().zip(signs).for_each(|(value, sign)| *value *= sign);
        self
    }
}
