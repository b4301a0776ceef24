//! The NR tests' cell (TS 38.101-4 5.3): cell identity 0, one candidate, every downlink slot.

use std::f32::consts::FRAC_1_SQRT_2;

use pdcch::{
    Channel, Codeword, Scrambling,
    nr::{Coreset, SearchSpace},
};
use pdcch_radio::nr::phy::{CoresetDemodulator, CoresetLayout, Numerology, qpsk};
use rand::RngExt;

use super::{Bench, ConformanceTest, RECEIVERS, RNTI};
use crate::{
    C32, Error,
    channel::{Correlation, Link},
    nr_mapping::Occasion,
    random::{Purpose, Random, Seed},
};

/// The second antenna's weights in the precoders of one layer (TS 38.214 Table 5.2.2.2.1-1).
const CO_PHASES: [C32; 4] =
    [C32::new(1.0, 0.0), C32::new(0.0, 1.0), C32::new(-1.0, 0.0), C32::new(0.0, -1.0)];

#[derive(Debug)]
pub(super) struct Setup {
    /// At 30 kHz with the pattern 7DS2U; else FDD at 15 kHz.
    pub is_tdd: bool,
    pub blocks: usize,
    pub symbols: usize,
    /// The size of the REG bundles if they are interleaved, which is in three rows.
    pub interleaved_bundle: Option<usize>,
}

pub(super) struct NrBench {
    coreset: Coreset,
    layout: CoresetLayout,
    link: Link,
    level: usize,
    has_two_antennas: bool,
    /// The number of each downlink slot of a frame, and the first CCE of its candidate.
    slots: Vec<(usize, usize)>,
}

impl NrBench {
    pub fn new(test: &ConformanceTest, setup: &Setup) -> Result<Self, Error> {
        let numerology = Numerology::new(setup.is_tdd.into());
        let plain = Coreset::contiguous(setup.blocks, setup.symbols)?;
        let coreset = setup.interleaved_bundle.map_or(Ok(plain), |size| plain.interleaved(size, 3, 0))?;
        let (level, bundle_size) = (test.aggregation_level, coreset.reg_bundle_size());
        let (mut bundles, bundle_width) = (Vec::new(), bundle_size / setup.symbols);
        for cce in 0..coreset.cces() {
            bundles.extend(
                coreset.resource_blocks(cce, 1)?.step_by(bundle_width).map(|block| block / bundle_width),
            );
        }
        let downlink = (0..numerology.slots_per_frame()).filter(|slot| !setup.is_tdd || slot % 10 < 8);
        let candidates = |slot| SearchSpace::ue_specific(1, RNTI, slot).first_cces(coreset.cces(), level, 1);
        let subcarriers: Vec<f64> = (0..12 * setup.blocks).map(|k| k as f64 * numerology.spacing()).collect();
        Ok(Self {
            coreset,
            layout: CoresetLayout {
                numerology,
                blocks: (0..setup.blocks).collect(),
                symbols: setup.symbols,
                bundle_size,
                bundles,
                dmrs_id: 0,
                wideband: false,
            },
            link: Link::new(
                test.propagation.parse()?,
                Correlation::Low,
                (test.transmitters, RECEIVERS),
                &subcarriers,
            ),
            level,
            has_two_antennas: test.transmitters == 2,
            slots: downlink.flat_map(|slot| candidates(slot).map(move |cce| (slot, cce))).collect(),
        })
    }

    /// Each transmit antenna's weight on each subcarrier: every REG bundle has a random precoder.
    fn precoders(&self, random: &mut Random) -> Vec<Vec<C32>> {
        let subcarriers = 12 * self.coreset.width();
        if !self.has_two_antennas {
            return vec![vec![C32::ONE; subcarriers]];
        }
        let mut second = vec![C32::ZERO; subcarriers];
        for bundle in second.chunks_mut(12 * self.layout.bundle_size / self.layout.symbols) {
            bundle.fill(CO_PHASES[random.random_range(0..4)] * FRAC_1_SQRT_2);
        }
        vec![vec![C32::from(FRAC_1_SQRT_2); subcarriers], second]
    }
}

impl Bench for NrBench {
    const CHANNEL: Channel = Channel::NrPdcch;
    type SoftBit = i8;
    type Receiver = CoresetDemodulator;

    fn scrambling(&self) -> Scrambling {
        Scrambling::nr_pdcch(0, 0)
    }

    fn transmit(&self, slot: usize, codeword: Codeword<'_>, seed: Seed) -> Result<Vec<C32>, Error> {
        let (slot, cce) = self.slots[slot % self.slots.len()];
        let CoresetLayout { numerology, symbols, dmrs_id, .. } = self.layout;
        let width = 12 * self.coreset.width();
        let mut random = seed.of(Purpose::Filler).random();
        // OCNG: the rest of the CORESET has QPSK of the same power.
        let mut grid: Vec<C32> =
            (0..symbols * width).map(|_| qpsk(random.random(), random.random())).collect();
        let occasion = Occasion { coreset: &self.coreset, numerology, dmrs_id, slot, first_symbol: 0 };
        occasion.put(cce, codeword, grid.chunks_exact_mut(width))?;

        let (precoders, fading) = (self.precoders(&mut random), self.link.draw(seed.of(Purpose::Fading)));
        let mut antennas = vec![Vec::new(); RECEIVERS];
        for (symbol, row) in grid.chunks_exact(width).enumerate() {
            let precode =
                |weights: &Vec<C32>| row.iter().zip(weights).map(|(x, weight)| x * weight).collect();
            let sent: Vec<Vec<C32>> = precoders.iter().map(precode).collect();
            let received = self.link.pass(&fading, numerology.symbol_start(symbol as i64), &sent);
            antennas.iter_mut().zip(received).for_each(|(antenna, row)| antenna.extend(row));
        }
        Ok(antennas.concat())
    }

    fn receiver(&self) -> CoresetDemodulator {
        CoresetDemodulator::new(self.layout.clone())
    }

    fn receive(
        &self,
        receiver: &mut CoresetDemodulator,
        slot: usize,
        elements: &mut [C32],
        soft_bits: &mut Vec<i8>,
    ) -> Result<(), Error> {
        let (slot, cce) = self.slots[slot % self.slots.len()];
        let occasion = receiver.demodulate(elements, slot, 0);
        if occasion.has_dmrs(self.level, cce) {
            occasion.append_soft_bits(self.level, cce, soft_bits);
        }
        Ok(())
    }
}
