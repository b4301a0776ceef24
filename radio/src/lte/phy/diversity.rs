//! Transmit diversity (TS 36.211 6.3.3.3 and 6.3.4.3), in both directions.

use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

use super::{
    Carrier,
    channel::{Antenna, Channel},
};
use crate::dsp::{
    C32,
    lanes::{self, LANES, Lanes},
};

/// Coded bits on a pair of resource elements.
pub(crate) const PAIR_BITS: usize = 4;
const PAIRS_IN_LANES: usize = LANES / 2;
const BLOCK_PAIRS: usize = 16 * PAIRS_IN_LANES;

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
    fn places(self, width: usize) -> [usize; 2] {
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
    /// For each value, the signal-to-noise ratio of its pair.
    pub gains: Vec<f32>,
}

impl SoftBits {
    /// Combines what the antennas' `grids` hold on `pairs`.
    pub fn combine(carrier: &Carrier, pairs: &[Pair], grids: &[&[C32]], channel: &Channel) -> Self {
        let padded = pairs.len().next_multiple_of(PAIRS_IN_LANES) * PAIR_BITS;
        let mut this = Self { values: vec![0.0; padded], gains: vec![0.0; padded] };
        for (grid, antenna) in grids.iter().zip(&channel.antennas) {
            let branch =
                Branch { grid, width: carrier.subcarriers(), derotations: &channel.derotations, antenna };
            dispatch!(Level::new(), simd => add_branch(simd, &branch, pairs, &mut this));
        }
        this.values.truncate(pairs.len() * PAIR_BITS);
        this.gains.truncate(pairs.len() * PAIR_BITS);
        this
    }

    /// Multiplies the values by `signs`.
    pub fn descrambled(mut self, signs: &[f32]) -> Self {
        self.values.iter_mut().zip(signs).for_each(|(value, sign)| *value *= sign);
        self
    }
}

/// What one antenna received.
struct Branch<'a> {
    grid: &'a [C32],
    width: usize,
    derotations: &'a [C32],
    antenna: &'a Antenna,
}

/// Alamouti's combiner: z₀ = a₀* y₀ + b₁ y₁* and z₁ = a₁* y₁ − b₀ y₀*, where a and b are the two ports.
#[simd]
fn add_branch<S: Simd>(simd: S, branch: &Branch, pairs: &[Pair], out: &mut SoftBits) {
    let (responses, weight) = (&branch.antenna.responses, branch.antenna.noise.recip());
    // A single port is a pair of ports of which the second is silent and the first has all the power.
    let (amplitude, second_port) = if responses.len() == 1 { (SQRT_2, 0.0) } else { (1.0, 1.0) };
    let ports = [0, 1].map(|index| {
        active_ports(responses.len(), index).unwrap_or([0, 0]).map(|port| &responses[port][..branch.width])
    });
    let signs = Lanes::load_array(simd, std::array::from_fn(|n| if n % PAIR_BITS < 2 { 1.0 } else { -1.0 }));

    // A vector that is loaded right after its parts were stored stalls, so a block is gathered first.
    let [mut y, mut turns, mut a, mut b] = [[[C32::ZERO; 2]; BLOCK_PAIRS]; 4];
    let mut outputs = out.values.as_chunks_mut().0.iter_mut().zip(out.gains.as_chunks_mut().0);
    for pairs in pairs.chunks(BLOCK_PAIRS) {
        for (index, pair) in pairs.iter().enumerate() {
            let (symbol, [port_a, port_b]) = (usize::from(pair.symbol), ports[index % 2]);
            let (row, k0, k1) =
                (symbol * branch.width, usize::from(pair.subcarriers[0]), usize::from(pair.subcarriers[1]));
            (y[index], turns[index]) =
                ([branch.grid[row + k0], branch.grid[row + k1]], [branch.derotations[symbol]; 2]);
            (a[index], b[index]) = ([port_a[k0], port_a[k1]], [port_b[k0], port_b[k1]]);
        }
        for (index, (values, gains)) in (0..pairs.len().div_ceil(PAIRS_IN_LANES)).zip(&mut outputs) {
            let y = lanes::product(load(simd, &y, index), load(simd, &turns, index));
            let (a, b) = (load(simd, &a, index) * amplitude, load(simd, &b, index) * second_port);
            let crossed = lanes::swap_neighbours(lanes::conjugate_product(b, y));
            let z = crossed.mul_add(signs, lanes::conjugate_product(y, a));
            z.mul_add(2.0 * weight, Lanes::load_array_ref(simd, values)).store_array(values);
            let powers = lanes::powers(a) + lanes::powers(b);
            let powers = powers + lanes::swap_neighbours(powers);
            powers.mul_add(weight / 4.0, Lanes::load_array_ref(simd, gains)).store_array(gains);
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, block: &[[C32; 2]; BLOCK_PAIRS], index: usize) -> Lanes<S> {
    lanes::load(simd, &block.as_flattened().as_chunks().0[index])
}
