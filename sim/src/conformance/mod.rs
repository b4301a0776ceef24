//! The PDCCH demodulation tests of 3GPP, from payloads through fading to the receiver's verdict.

mod cases;
mod lte;
mod nr;

use pdcch::{Backend, Batch, Candidate, Channel, Codeword, Decoder, Encoder, Message, Scrambling, SoftBit};
use serde::Serialize;

use crate::{
    C32, Error, Point, Rate,
    curve::{crossing, measure},
    error::ensure_within,
    hundredths,
    random::{self, Purpose, Seed, add_complex_noise},
};

/// The probability of a missed grant that every test allows.
const ALLOWED_MISSES: f64 = 0.01;
const RECEIVERS: usize = 2;
const RNTI: u16 = 0x4601;
/// Slots for which one receiver runs, from a cold start.
const CHUNK: usize = 250;
/// How far the curve reaches below the required SNR, in dB.
const SPAN_DB: u8 = 7;

/// A PDCCH demodulation test of TS 38.101-4 or TS 36.101.
///
/// ```
/// use pdcch_sim::ConformanceTest;
///
/// let test = &ConformanceTest::all()[0];
/// let verdict = test.run(1000, 1, &pdcch::Decoder::new())?;
/// println!("{}: {} missed at {} dB", test.name(), verdict.missed, verdict.required_snr_db);
/// # Ok::<(), pdcch_sim::Error>(())
/// ```
#[derive(Debug)]
pub struct ConformanceTest {
    name: &'static str,
    propagation: &'static str,
    transmitters: usize,
    aggregation_level: usize,
    payload_bits: usize,
    required_snr_db: f64,
    setup: Setup,
}

#[derive(Debug)]
enum Setup {
    Nr(nr::Setup),
    Lte(lte::Setup),
}

/// The outcome of a [`ConformanceTest`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// The test's name.
    pub test: &'static str,
    /// Its propagation condition.
    pub propagation: &'static str,
    /// Its transmit and receive antennas, as in `2x2`.
    pub antennas: String,
    /// Its aggregation level.
    pub aggregation_level: usize,
    /// Its payload size.
    pub payload_bits: usize,
    /// The SNR at which at most 1% of the grants may be missed.
    pub required_snr_db: f64,
    /// The SNR at which this receiver misses 1%, if that is on the curve.
    pub achieved_snr_db: Option<f64>,
    /// By how much that is below the required SNR.
    pub margin_db: Option<f64>,
    /// The grants that are missed at the required SNR.
    pub missed: Rate,
    /// Whether the whole 95% interval of `missed` is below 1%.
    pub passed: bool,
    /// The misses up to the required SNR, in steps of 1 dB.
    pub curve: Vec<Point>,
}

/// The transmitter, the channel and the demodulator of one technology.
trait Bench: Sync {
    const CHANNEL: Channel;
    type SoftBit: SoftBit;
    type Receiver;

    /// What the encoder and the decoder scramble with.
    fn scrambling(&self) -> Scrambling;

    /// What arrives at the receive antennas in the `slot`-th downlink slot, without noise.
    fn transmit(&self, slot: usize, codeword: Codeword<'_>, seed: Seed) -> Result<Vec<C32>, Error>;

    fn receiver(&self) -> Self::Receiver;

    /// Appends the candidate's soft bits, unless the receiver sees no reason to decode them.
    fn receive(
        &self,
        receiver: &mut Self::Receiver,
        slot: usize,
        elements: &mut [C32],
        soft_bits: &mut Vec<Self::SoftBit>,
    ) -> Result<(), Error>;
}

impl ConformanceTest {
    /// The 12 NR tests and the 3 LTE tests.
    pub fn all() -> &'static [Self] {
        &cases::TESTS
    }

    /// The technology, the clause, and the number of the test in that clause: `nr-5.3.2.1.1-4`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Sends at least `slots` grants, each through a draw of the channel of its own.
    pub fn run(&self, slots: u64, seed: u64, decoder: &Decoder) -> Result<Verdict, Error> {
        ensure_within("slots", slots, 1000..=1_000_000_000)?;
        let seed = self.name.bytes().fold(Seed(seed), |seed, byte| seed.at(byte.into()));
        let curve = match &self.setup {
            Setup::Nr(setup) => self.curve(&nr::NrBench::new(self, setup)?, slots, seed, decoder)?,
            Setup::Lte(setup) => self.curve(&lte::LteBench::new(self, setup)?, slots, seed, decoder)?,
        };
        let missed = curve[usize::from(SPAN_DB)].missed;
        let achieved_snr_db = crossing(&curve, ALLOWED_MISSES).map(hundredths);
        Ok(Verdict {
            test: self.name,
            propagation: self.propagation,
            antennas: format!("{}x{RECEIVERS}", self.transmitters),
            aggregation_level: self.aggregation_level,
            payload_bits: self.payload_bits,
            required_snr_db: self.required_snr_db,
            achieved_snr_db,
            margin_db: achieved_snr_db.map(|achieved| hundredths(self.required_snr_db - achieved)),
            missed,
            passed: missed.interval().1 < ALLOWED_MISSES,
            curve,
        })
    }

    fn curve(
        &self,
        bench: &impl Bench,
        slots: u64,
        seed: Seed,
        decoder: &Decoder,
    ) -> Result<Vec<Point>, Error> {
        let snrs = (0..=SPAN_DB).rev().map(|below| hundredths(self.required_snr_db - f64::from(below)));
        let mut curve: Vec<Point> = snrs.map(Point::at).collect();
        // Points far above 1% need fewer slots.
        let open = |point: &Point| point.snr_db >= self.required_snr_db || point.missed.events() < slots / 50;
        let run = |chunk, snrs: &[f64]| self.run_chunk(bench, seed.at(chunk), snrs, decoder);
        measure(&mut curve, slots.div_ceil(CHUNK as u64), open, run)?;
        Ok(curve)
    }

    /// The same slots, channels and noise at each of `snrs`.
    fn run_chunk<B: Bench>(
        &self,
        bench: &B,
        seed: Seed,
        snrs: &[f64],
        decoder: &Decoder,
    ) -> Result<Vec<Point>, Error> {
        let coded_bits = B::CHANNEL.coded_bits(self.aggregation_level)?;
        let mut random = seed.of(Purpose::Traffic).random();
        let payloads: Vec<_> = (0..CHUNK).map(|_| random::payload(&mut random, self.payload_bits)).collect();
        let message = |&payload| {
            Message::new(B::CHANNEL, payload, coded_bits).rnti(RNTI).scrambling(bench.scrambling())
        };
        let codewords =
            Encoder::new().engine(Backend::Cpu).encode(&Vec::from_iter(payloads.iter().map(message)))?;

        let mut receivers: Vec<_> = snrs.iter().map(|_| bench.receiver()).collect();
        let (mut soft_bits, mut batch, mut origins) = (Vec::new(), Batch::new(), Vec::new());
        for (slot, codeword) in codewords.iter().enumerate() {
            let signal = bench.transmit(slot, codeword, seed.at(slot as u64))?;
            let mut noise = vec![C32::ZERO; signal.len()];
            add_complex_noise(&mut random, 1.0, &mut noise);
            for (point, (receiver, snr_db)) in receivers.iter_mut().zip(snrs).enumerate() {
                let (deviation, start) = (crate::from_decibels(-snr_db).sqrt() as f32, soft_bits.len());
                let mut received: Vec<C32> =
                    signal.iter().zip(&noise).map(|(s, n)| s + n * deviation).collect();
                bench.receive(receiver, slot, &mut received, &mut soft_bits)?;
                if soft_bits.len() > start {
                    let candidate = Candidate::new(B::CHANNEL, start..soft_bits.len(), self.payload_bits);
                    batch.push(candidate.rnti(RNTI).scrambling(bench.scrambling()))?;
                    origins.push((point, slot));
                }
            }
        }
        let hits = decoder.decode(&soft_bits, &batch)?;
        let point = |point| {
            let own = hits.iter().filter(|hit| origins[hit.candidate].0 == point);
            Point::of_hits(CHUNK, own.map(|hit| hit.payload == payloads[origins[hit.candidate].1]))
        };
        Ok((0..snrs.len()).map(point).collect())
    }
}
