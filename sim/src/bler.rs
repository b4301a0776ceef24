//! Error and false-alarm rates of the decoder in white noise.

use pdcch::{Backend, Batch, Candidate, Channel, Decoder, Encoder, Message, Scrambling};
use rand::RngExt;

use crate::{
    Error, Point, Rate,
    curve::{crossing, measure},
    error::ensure_within,
    from_decibels,
    random::{self, Purpose, Random, Seed, add_noise},
};

/// Blocks that are decoded together.
const CHUNK: usize = 500;
const MAX_POINTS: usize = 1000;

/// A curve of block errors and false alarms over the SNR, for one code with QPSK in white noise.
///
/// ```
/// use pdcch::{Channel, Decoder};
/// use pdcch_sim::ErrorCurve;
///
/// let mut curve = ErrorCurve::new(Channel::NrPdcch, 40, 2);
/// (curve.snr_db, curve.max_blocks) = (vec![-2.0, -1.0, 0.0], 2000);
/// let points = curve.measure(&Decoder::new())?;
/// assert!(ErrorCurve::snr_for(&points, 0.01).is_some_and(|snr_db| snr_db < 0.0));
/// # Ok::<(), pdcch_sim::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ErrorCurve {
    /// The NR or the LTE PDCCH.
    pub channel: Channel,
    /// The payload size.
    pub payload_bits: usize,
    /// The aggregation level.
    pub aggregation_level: usize,
    /// Whether the decoder is told the RNTI, as by default, or recovers it.
    pub rnti_known: bool,
    /// The SNRs per resource element, in dB. If there are none, as by default, the curve runs in steps
    /// of 0.5 dB from the capacity limit until errors cease.
    pub snr_db: Vec<f64>,
    /// A rate is measured until it has this many events; 100 by default.
    pub errors: u64,
    /// Or until it has this many blocks; 100,000 by default.
    pub max_blocks: u64,
    /// Decides the payloads and the noise.
    pub seed: u64,
}

impl ErrorCurve {
    /// A curve with the default settings.
    pub fn new(channel: Channel, payload_bits: usize, aggregation_level: usize) -> Self {
        let (errors, max_blocks) = (100, 100_000);
        Self {
            channel,
            payload_bits,
            aggregation_level,
            rnti_known: true,
            snr_db: Vec::new(),
            errors,
            max_blocks,
            seed: 1,
        }
    }

    /// Tells whether the settings are in range and the payload fits the level.
    pub fn check(&self) -> Result<(), Error> {
        ensure_within("errors", self.errors, 1..=1_000_000_000)?;
        ensure_within("max_blocks", self.max_blocks, 1..=1_000_000_000_000)?;
        ensure_within("the number of SNRs", self.snr_db.len(), 0..=MAX_POINTS)?;
        self.snr_db.iter().try_for_each(|&snr_db| ensure_within("an SNR", snr_db, -100.0..=100.0))?;
        let coded_bits = self.channel.coded_bits(self.aggregation_level)?;
        Batch::new().push(Candidate::new(self.channel, 0..coded_bits, self.payload_bits))?;

        Ok(())
    }

    /// Measures the curve. For false alarms the candidates hold random QPSK at the same SNR.
    pub fn measure(&self, decoder: &Decoder) -> Result<Vec<Point>, Error> {
        self.check()?;
        let coded_bits = self.channel.coded_bits(self.aggregation_level)?;
        let mut points = Vec::new();
        for snr_db in self.snrs(coded_bits) {
            let mut point = [Point::at(snr_db)];
            let chunks = self.max_blocks.div_ceil(CHUNK as u64);
            let chunk =
                |index| Chunk { curve: self, decoder, coded_bits, snr_db, seed: Seed(self.seed).at(index) };
            let is_open = |rate: Rate| rate.events() < self.errors;
            measure(
                &mut point,
                chunks,
                |point| is_open(point.missed),
                |index, _| Ok(vec![chunk(index).errors()?]),
            )?;
            measure(
                &mut point,
                chunks,
                |point| is_open(point.false_alarms),
                |index, _| Ok(vec![chunk(index).false_alarms()?]),
            )?;
            points.extend(point);
            if self.snr_db.is_empty() && point[0].missed.events() * 10 < self.errors {
                break;
            }
        }
        Ok(points)
    }

    /// The SNR at which the block errors of `points` fall through `rate`, if they do.
    pub fn snr_for(points: &[Point], rate: f64) -> Option<f64> {
        crossing(points, rate).map(crate::hundredths)
    }

    fn snrs(&self, coded_bits: usize) -> Vec<f64> {
        if self.snr_db.is_empty() {
            let first =
                (2.0 * crate::capacity_snr_db((self.payload_bits + 16) as f64 / coded_bits as f64)).floor();
            return (0..30).map(|step| (first + f64::from(step)) / 2.0).collect();
        }
        let mut snrs = self.snr_db.clone();
        snrs.sort_by(f64::total_cmp);
        snrs
    }
}

/// Some blocks of a curve. The same seed gives the same payloads and noise at every SNR.
struct Chunk<'a> {
    curve: &'a ErrorCurve,
    decoder: &'a Decoder,
    coded_bits: usize,
    snr_db: f64,
    seed: Seed,
}

impl Chunk<'_> {
    fn errors(&self) -> Result<Point, Error> {
        let ErrorCurve { channel, payload_bits, .. } = *self.curve;
        let mut random = self.seed.of(Purpose::Traffic).random();
        let rntis = rntis(&mut random);
        let payloads: Vec<_> = (0..CHUNK).map(|_| random::payload(&mut random, payload_bits)).collect();
        let message = |n: usize| {
            Message::new(channel, payloads[n], self.coded_bits).rnti(rntis[n]).scrambling(scrambling(n))
        };
        let codewords =
            Encoder::new().engine(Backend::Cpu).encode(&Vec::from_iter((0..CHUNK).map(message)))?;
        let mut sent = Vec::with_capacity(CHUNK * self.coded_bits);
        codewords.iter().for_each(|codeword| sent.extend(codeword.bits().map(crate::bit_level)));
        let hits = self.receive(sent, &rntis, &mut random)?;
        let is_right =
            |hit: &pdcch::Hit| (hit.rnti, hit.payload) == (rntis[hit.candidate], payloads[hit.candidate]);
        Ok(Point::of_hits(CHUNK, hits.iter().map(is_right)))
    }

    fn false_alarms(&self) -> Result<Point, Error> {
        let mut random = self.seed.of(Purpose::Filler).random();
        let sent = (0..CHUNK * self.coded_bits).map(|_| crate::bit_level(random.random())).collect();
        let hits = self.receive(sent, &rntis(&mut random), &mut random)?;
        Ok(Point { false_alarms: Rate::new(hits.len(), CHUNK), ..Point::default() })
    }

    fn receive(
        &self,
        mut soft_bits: Vec<f32>,
        rntis: &[u16],
        random: &mut Random,
    ) -> Result<Vec<pdcch::Hit>, Error> {
        // A symbol of two levels of ±1 has the energy 2, and its noise two dimensions.
        add_noise(random, from_decibels(-self.snr_db).sqrt() as f32, &mut soft_bits);
        let mut batch = Batch::new();
        for (n, &rnti) in rntis.iter().enumerate() {
            let range = n * self.coded_bits..(n + 1) * self.coded_bits;
            let candidate =
                Candidate::new(self.curve.channel, range, self.curve.payload_bits).scrambling(scrambling(n));
            batch.push(if self.curve.rnti_known { candidate.rnti(rnti) } else { candidate })?;
        }
        Ok(self.decoder.decode(&soft_bits, &batch)?)
    }
}

fn rntis(random: &mut Random) -> Vec<u16> {
    (0..CHUNK).map(|_| random.random_range(1..0xfff0)).collect()
}

fn scrambling(block: usize) -> Scrambling {
    Scrambling::gold(block as u32, 0)
}
