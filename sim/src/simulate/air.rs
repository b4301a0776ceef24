//! From the bits that a cell sends to a UE's soft bits, for a receiver that knows its channel.

use pdcch::nr::Coreset;

use super::Scenario;
use crate::{
    C32,
    channel::{Correlation, Link},
    from_decibels,
    random::{Purpose, Seed, add_noise},
};

/// The RMS of the soft bits in an average fade, which leaves 8 bits room for a strong one.
const RMS: f32 = 20.0;
const LTE_REG_BITS: usize = 8;
const LTE_CCE_REGS: usize = 9;
/// In a control region of three symbols.
const LTE_BLOCK_REGS: usize = 8;

pub(super) struct Air {
    /// Over the resource blocks; absent without fading.
    link: Option<Link>,
    antennas: usize,
    blocks: usize,
    reg_bits: usize,
    /// The resource block of each REG, in the order of the soft bits.
    block_of_reg: Vec<usize>,
}

impl Air {
    pub fn nr(scenario: &Scenario, coreset: &Coreset) -> Self {
        let block_of_reg = (0..coreset.duration()).flat_map(|_| 0..coreset.width()).collect();
        Self::new(scenario, f64::from(scenario.subcarrier_spacing_khz) * 1e3, Coreset::REG_BITS, block_of_reg)
    }

    /// The interleaver of TS 36.211 6.8.5 spreads the REGs of each CCE over the band.
    pub fn lte(scenario: &Scenario, cces: usize) -> Self {
        let mut block_of_reg = vec![0; LTE_CCE_REGS * cces];
        for (place, reg) in pdcch_tbcc::sub_block_interleaver(block_of_reg.len()).enumerate() {
            block_of_reg[reg] = place / LTE_BLOCK_REGS;
        }
        Self::new(scenario, 15e3, LTE_REG_BITS, block_of_reg)
    }

    fn new(scenario: &Scenario, spacing: f64, reg_bits: usize, block_of_reg: Vec<usize>) -> Self {
        let Scenario { propagation, antennas, .. } = *scenario;
        let blocks = block_of_reg.iter().max().map_or(0, |last| last + 1);
        let frequencies: Vec<f64> = (0..blocks).map(|block| 12.0 * spacing * block as f64).collect();
        let link = propagation
            .fades()
            .then(|| Link::new(propagation, Correlation::Low, (1, antennas), &frequencies));
        Self { link, antennas, blocks, reg_bits, block_of_reg }
    }

    /// What the receiver with `seed` makes of `levels` in `slot`, at `time`, after combining its antennas.
    pub fn receive(&self, levels: &[i8], snr_db: f64, seed: Seed, (slot, time): (u64, f64)) -> Vec<i8> {
        let (noise_power, antennas) = (from_decibels(-snr_db) as f32, self.antennas as f32);
        let mut values = vec![0.0; levels.len()];
        add_noise(&mut seed.of(Purpose::Noise).at(slot).random(), noise_power.sqrt(), &mut values);
        let scale = RMS / (antennas * (antennas + noise_power)).sqrt();
        let combine = |values: &mut [f32], levels: &[i8], amplitude: f32| {
            for (value, &level) in values.iter_mut().zip(levels) {
                *value = scale * amplitude * (amplitude * f32::from(level) + *value);
            }
        };
        match &self.link {
            None => combine(&mut values, levels, antennas.sqrt()),
            Some(link) => {
                let responses =
                    link.pass(&link.draw(seed.of(Purpose::Fading)), time, &[vec![C32::ONE; self.blocks]]);
                let amplitude =
                    |block: usize| responses.iter().map(|h| h[block].norm_sqr()).sum::<f32>().sqrt();
                let regs = values.chunks_exact_mut(self.reg_bits).zip(levels.chunks_exact(self.reg_bits));
                regs.zip(&self.block_of_reg)
                    .for_each(|((values, levels), &block)| combine(values, levels, amplitude(block)));
            }
        }
        // Adding 1.5·2²³ rounds and leaves the integer in the low bits. Unlike a cast, this vectorises.
        values.iter().map(|value| (value.clamp(-127.0, 127.0) + 12_582_912.0).to_bits() as i8).collect()
    }
}
