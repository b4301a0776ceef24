//! The LTE tests' cell (TS 36.101 8.4.1): FDD, cell identity 0, two control symbols, N_g = 1.

use pdcch::{Channel, Codeword, Scrambling, lte::SearchSpace};
use pdcch_radio::lte::phy::{Carrier, ControlDemodulator, Subframe};
use rand::RngExt;

use super::{Bench, ConformanceTest, RECEIVERS, RNTI};
use crate::{
    C32, Error,
    channel::{Correlation, Link},
    random::{Purpose, Seed},
};

const CFI: u8 = 2;
const CCE_BITS: usize = 72;
/// The symbols that the receiver reads: the longest control region, and those with a CRS.
const READ_SYMBOLS: [usize; 7] = [0, 1, 2, 4, 7, 8, 11];

#[derive(Debug)]
pub(super) struct Setup {
    pub blocks: usize,
    pub correlation: Correlation,
}

pub(super) struct LteBench {
    carrier: Carrier,
    demodulator: ControlDemodulator,
    link: Link,
    level: usize,
    /// Each subframe without its PDCCHs, and the first CCE of the UE's first candidate in it.
    subframes: Vec<(Subframe, usize)>,
}

impl LteBench {
    pub fn new(test: &ConformanceTest, setup: &Setup) -> Result<Self, Error> {
        let carrier = Carrier::new(0, setup.blocks, test.transmitters)?;
        let (level, half) = (test.aggregation_level, 6 * setup.blocks as i32);
        let subcarriers: Vec<f64> = (-half..0).chain(1..=half).map(|k| f64::from(k) * 15e3).collect();
        let mut ocng = Seed(0).of(Purpose::Filler).random();
        let subframe = |number| {
            let mut subframe = Subframe::new(&carrier, 0, number, CFI)?;
            let cces = subframe.n_cce();
            subframe.fill(|| ocng.random());
            subframe.put_pdcch(0, &Vec::from_iter((0..cces * CCE_BITS).map(|_| ocng.random())), 1.0)?;
            Ok((subframe, SearchSpace::ue_specific(RNTI, number).first_cces(cces, level).next().unwrap_or(0)))
        };
        Ok(Self {
            carrier,
            demodulator: ControlDemodulator::new(&carrier),
            link: Link::new(
                test.propagation.parse()?,
                setup.correlation,
                (test.transmitters, RECEIVERS),
                &subcarriers,
            ),
            level,
            subframes: (0..10).map(subframe).collect::<Result<_, Error>>()?,
        })
    }
}

impl Bench for LteBench {
    const CHANNEL: Channel = Channel::LtePdcch;
    type SoftBit = f32;
    /// Each antenna's grid.
    type Receiver = Vec<Vec<C32>>;

    /// The subframe and the demodulator do it, over the whole control region.
    fn scrambling(&self) -> Scrambling {
        Scrambling::NONE
    }

    fn transmit(&self, slot: usize, codeword: Codeword<'_>, seed: Seed) -> Result<Vec<C32>, Error> {
        let (mut subframe, cce) = self.subframes[slot % 10].clone();
        subframe.put_pdcch(cce, &Vec::from_iter(codeword.bits()), 1.0)?;
        let (fading, width) = (self.link.draw(seed.of(Purpose::Fading)), self.carrier.subcarriers());
        let pass = |symbol: usize| {
            let sent: Vec<_> = subframe.grids().iter().map(|grid| &grid[symbol * width..][..width]).collect();
            self.link.pass(&fading, self.carrier.cyclic_prefix().symbol_start(symbol), &sent).concat()
        };
        Ok(READ_SYMBOLS.map(pass).concat())
    }

    fn receiver(&self) -> Self::Receiver {
        vec![vec![C32::ZERO; 14 * self.carrier.subcarriers()]; RECEIVERS]
    }

    fn receive(
        &self,
        grids: &mut Self::Receiver,
        slot: usize,
        elements: &mut [C32],
        soft_bits: &mut Vec<f32>,
    ) -> Result<(), Error> {
        let width = self.carrier.subcarriers();
        for (index, row) in elements.chunks_exact(width).enumerate() {
            grids[index % RECEIVERS][READ_SYMBOLS[index / RECEIVERS] * width..][..width].copy_from_slice(row);
        }
        let region = self.demodulator.demodulate(slot % 10, grids)?;
        // A wrong PCFICH loses the grant.
        if region.cfi() == CFI {
            let cce = self.subframes[slot % 10].1;
            soft_bits.extend_from_slice(&region.soft_bits()[cce * CCE_BITS..][..self.level * CCE_BITS]);
        }
        Ok(())
    }
}
