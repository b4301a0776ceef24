use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use super::*;
use crate::{
    dsp::{C32, phasor},
    nr::phy::{Numerology, pdcch_dmrs, qpsk},
};

const BLOCKS: usize = 48;

fn layout(symbols: usize, bundle_size: usize) -> CoresetLayout {
    CoresetLayout {
        numerology: Numerology::new(1),
        blocks: (6..6 + BLOCKS).collect(),
        symbols,
        bundle_size,
        bundles: (0..BLOCKS * symbols / bundle_size).collect(),
        dmrs_id: 321,
        wideband: false,
    }
}

/// A grid with a PDCCH of zeros on the lower half of the blocks and other data on the upper half.
fn receive(
    rng: &mut Rng,
    symbols: usize,
    slot: usize,
    snr_db: f32,
    channel: impl Fn(usize, usize) -> C32,
) -> Vec<C32> {
    let deviation = (10f32.powf(-snr_db / 10.0) / 2.0).sqrt();
    let mut grid = Vec::new();
    for symbol in 0..symbols {
        let dmrs: Vec<C32> =
            pdcch_dmrs(321, Numerology::new(1), slot, symbol).skip(18).take(3 * BLOCKS).collect();
        grid.extend((0..12 * BLOCKS).map(|k| {
            let sent = match (k < 6 * BLOCKS, k % 4) {
                (true, 1) => dmrs[k / 4],
                (true, _) => qpsk(false, false),
                (false, _) => qpsk(rng.random(), rng.random()),
            };
            sent * channel(symbol, k)
                + C32::new(rng.sample(StandardNormal), rng.sample(StandardNormal)) * deviation
        }));
    }
    grid
}

/// How many dB the soft bits are worse than with a known channel of unit gain, after some learning.
fn loss_db(layout: CoresetLayout, snr_db: f32, channel: impl Fn(usize, usize, usize) -> C32) -> f32 {
    let (mut rng, symbols) = (Rng::seed_from_u64(1), layout.symbols);
    let (mut demodulator, mut soft_bits) = (CoresetDemodulator::new(layout), Vec::new());
    for occasion in 0..200 {
        let mut grid =
            receive(&mut rng, symbols, occasion % 20, snr_db, |symbol, k| channel(occasion, symbol, k));
        let demodulated = demodulator.demodulate(&mut grid, occasion % 20, 0);
        if occasion >= 50 {
            demodulated.append_soft_bits(4, 0, &mut soft_bits);
        }
    }
    let moment =
        |n| soft_bits.iter().map(|&bit| f64::from(bit).powi(n)).sum::<f64>() / soft_bits.len() as f64;
    snr_db - 10.0 * (moment(1).powi(2) / (moment(2) - moment(1).powi(2))).log10() as f32
}

#[test]
fn a_flat_channel_is_smoothed_across_bundles_despite_delay_and_turn() {
    // One bundle's 6 pilots alone would lose more than 1.2 dB.
    let loss = loss_db(layout(2, 2), 0.0, |_, symbol, k| phasor(0.3 * symbol as f64 - 0.02 * k as f64));
    assert!(loss < 0.9, "{loss}");
}

#[test]
fn precoders_that_change_from_bundle_to_bundle_are_kept_apart() {
    let loss = loss_db(layout(2, 6), 0.0, |occasion, _, k| phasor(((k / 36).pow(2) + occasion) as f64 / 4.0));
    assert!(loss < 0.9, "{loss}");
}

#[test]
fn the_dmrs_test_tells_a_pdcch_from_other_data() {
    let (mut rng, mut demodulator) = (Rng::seed_from_u64(2), CoresetDemodulator::new(layout(1, 6)));
    let mut passed = [0; 2];
    for slot in 0..500 {
        let mut grid = receive(&mut rng, 1, slot % 20, -4.0, |_, _| C32::I);
        let occasion = demodulator.demodulate(&mut grid, slot % 20, 0);
        passed = [0, 1].map(|half| passed[half] + usize::from(occasion.has_dmrs(4, 4 * half)));
    }
    assert!(passed[0] >= 495 && passed[1] < 25, "{passed:?}");
}

#[test]
fn silence_gives_no_dmrs_and_no_soft_bits() {
    let occasion = CoresetDemodulator::new(layout(3, 3)).demodulate(&mut [C32::ZERO; 2 * 36 * BLOCKS], 0, 0);
    let mut soft_bits = Vec::new();
    occasion.append_soft_bits(16, 0, &mut soft_bits);
    assert!(!occasion.has_dmrs(16, 0));
    assert_eq!(soft_bits, [0; 16 * CCE_BITS]);
}
