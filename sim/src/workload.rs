//! Batches for measuring throughput.

use pdcch::{Batch, Candidate, Channel, Decoder, Encoder, Hit, Message, Payload, Scrambling};
use rand::RngExt;

use crate::error::ensure_within;
use crate::random::{Seed, add_noise, payload};
use crate::{Error, bit_level, from_decibels};

/// Es/N0 in dB for 1% block errors at the levels 1 to 16: of a floating-point list of 8 on 40 bits, and of
/// a Viterbi decoder on 27 bits. Other sizes get the same energy per bit.
const NR_POINTS: (usize, [f64; 5]) = (40 + 24, [3.07, -0.87, -4.25, -7.33, -10.36]);
const LTE_POINTS: (usize, [f64; 5]) = (27 + 16, [3.73, 0.49, -2.58, -5.59, -8.6]);
/// The 44 blind decodes of one UE: payload sizes, each with its candidates at the levels 1 to 16.
const NR_SEARCH: [(usize, [usize; 5]); 3] =
    [(39, [0, 0, 4, 3, 1]), (44, [6, 6, 3, 2, 1]), (56, [6, 6, 3, 2, 1])];
const LTE_SEARCH: [(usize, [usize; 5]); 3] =
    [(13, [0, 0, 4, 2, 0]), (27, [6, 6, 6, 4, 0]), (41, [6, 6, 2, 2, 0])];
/// A usual scale for 8-bit soft bits. The decoder's own is smaller.
const RMS: f32 = 24.0;
const MAX_SOFT_BITS: usize = 1 << 31;

/// What a [`Workload`] is made of.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Mix {
    /// `NrPdcch` or `LtePdcch`.
    pub channel: Channel,
    /// The payload bits and the aggregation level of all candidates. Without, they go through the sizes
    /// and levels of one UE's blind search.
    pub code: Option<(usize, usize)>,
    /// The number of candidates.
    pub candidates: usize,
    /// The share of them that is only noise.
    pub empty: f64,
    /// Whether the soft bits are `f32` and not `i8`.
    pub float: bool,
}

impl Default for Mix {
    fn default() -> Self {
        Self { channel: Channel::NrPdcch, code: Some((40, 4)), candidates: 4096, empty: 0.0, float: false }
    }
}

/// Candidates in white noise near the 1% point, each with its own soft bits, RNTI and scrambling.
#[derive(Clone, Debug)]
pub struct Workload {
    bytes: Vec<i8>,
    floats: Vec<f32>,
    batch: Batch,
    /// `None` for an empty candidate.
    sent: Vec<Option<Payload>>,
}

impl Workload {
    /// The same mix always gives the same workload.
    pub fn new(mix: &Mix) -> Result<Self, Error> {
        let is_nr = mix.channel == Channel::NrPdcch;
        let ((point_bits, points), search, crc_bits) =
            if is_nr { (NR_POINTS, NR_SEARCH, 24) } else { (LTE_POINTS, LTE_SEARCH, 16) };
        let at_level =
            |(bits, counts): (usize, [usize; 5])| (0..5).flat_map(move |i| vec![(bits, 1 << i); counts[i]]);
        let codes: Vec<_> =
            mix.code.map_or_else(|| search.into_iter().flat_map(at_level).collect(), |code| vec![code]);
        let longest = mix.channel.coded_bits(codes.iter().map(|&(_, level)| level).max().unwrap_or(1))?;
        ensure_within("candidates", mix.candidates, 1..=MAX_SOFT_BITS / longest)?;

        let (mut random, encoder) = (Seed(1).random(), Encoder::new().engine(pdcch::Backend::Cpu));
        let mut workload =
            Self { bytes: Vec::new(), floats: Vec::new(), batch: Batch::new(), sent: Vec::new() };
        for &(payload_bits, level) in codes.iter().cycle().take(mix.candidates) {
            let (rnti, id, e) =
                (random.random_range(1..0xFFF0), random.random(), mix.channel.coded_bits(level)?);
            let scrambling =
                if is_nr { Scrambling::nr_pdcch(id, rnti) } else { Scrambling::lte_pdcch(id % 504, 0, 0) };
            let start = workload.bytes.len() + workload.floats.len();
            workload.batch.push(
                Candidate::new(mix.channel, start..start + e, payload_bits).rnti(rnti).scrambling(scrambling),
            )?;

            let payload = payload(&mut random, payload_bits);
            let codewords =
                encoder.encode(&[Message::new(mix.channel, payload, e).rnti(rnti).scrambling(scrambling)])?;
            let present = random.random::<f64>() >= mix.empty;
            let snr = from_decibels(points[level.ilog2() as usize]) * (payload_bits + crc_bits) as f64
                / point_bits as f64;
            let deviation = RMS / (1.0 + snr as f32).sqrt();
            let amplitude = if present { deviation * snr.sqrt() as f32 } else { 0.0 };
            let mut values: Vec<f32> =
                codewords.iter().flat_map(|c| c.bits()).map(|bit| amplitude * bit_level(bit)).collect();
            add_noise(&mut random, deviation, &mut values);
            match mix.float {
                true => workload.floats.extend(values),
                false => workload.bytes.extend(values.iter().map(|value| value.round() as i8)),
            }
            workload.sent.push(present.then_some(payload));
        }
        Ok(workload)
    }

    /// Decodes the batch once. This is the call to time.
    pub fn decode(&self, decoder: &Decoder) -> Result<Vec<Hit>, Error> {
        let Self { bytes, floats, batch, .. } = self;
        Ok(if floats.is_empty() { decoder.decode(bytes, batch) } else { decoder.decode(floats, batch) }?)
    }

    /// The share of the DCIs sent that are not among `hits`.
    pub fn block_error_rate(&self, hits: &[Hit]) -> f64 {
        let sent = self.sent.iter().flatten().count();
        let found =
            hits.iter().filter(|hit| self.sent.get(hit.candidate) == Some(&Some(hit.payload))).count();
        sent.saturating_sub(found) as f64 / sent.max(1) as f64
    }
}
