//! Finds a payload and its RNTI together, where the scrambling depends on the RNTI.
//!
//! The CRC, its mask, the polar code and the Gold sequence are all affine over GF(2). So the scrambled
//! codewords of all payloads and all RNTIs form one code of A + 16 dimensions, and ordered-statistics
//! decoding applies: solve for the most reliable independent bits, then try flipping one or two of them.

use std::{
    cmp::Reverse,
    collections::HashMap,
    sync::{Arc, LazyLock, Mutex, PoisonError},
};

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use pdcch::{Channel, Encoder, Message, Scrambling};
use pdcch_crc::{Gold, Payload};

use crate::Error;

/// Words that hold the unknowns: up to 140 bits of payload, then 16 of the RNTI.
const MESSAGE_WORDS: usize = 3;
/// Reliabilities are rounded to this many bits.
const PLANES: usize = 3;
/// Pairs are flipped only among this many of the least reliable bits that were solved for.
const PAIRED: usize = 36;

type Codes = HashMap<(usize, usize), Arc<JointCode>>;
static CODES: LazyLock<Mutex<Codes>> = LazyLock::new(Mutex::default);

/// A candidate's soft bits, arranged for the decoder.
pub struct Reliabilities {
    /// The hard decisions, without the part of the scrambling that `n_id` makes.
    hard: Vec<u64>,
    /// By word: the bits of each magnitude, the lowest first.
    planes: Vec<[u64; PLANES]>,
    /// The positions, the most reliable first.
    order: Vec<u16>,
}

impl Reliabilities {
    pub fn new(soft_bits: &[i8], n_id: u16) -> Self {
        let total: usize = soft_bits.iter().map(|soft| usize::from(soft.unsigned_abs())).sum();
        let (mut hard, mut planes) = (Vec::new(), Vec::new());
        let (mut own, mut zero) = (Gold::new(n_id.into()), Gold::new(0));
        for chunk in soft_bits.chunks(64) {
            let (mut signs, mut bits) = (own.next_word() ^ zero.next_word(), [0; PLANES]);
            for (i, &soft) in chunk.iter().enumerate() {
                // The mean magnitude becomes 3.
                let level = ((3 * usize::from(soft.unsigned_abs()) * soft_bits.len() + total / 2)
                    / total.max(1))
                .min(7);
                signs ^= u64::from(soft < 0) << i;
                bits = std::array::from_fn(|plane| bits[plane] | (level as u64 >> plane & 1) << i);
            }
            hard.push(signs);
            planes.push(bits);
        }
        let mut order: Vec<u16> = (0..soft_bits.len() as u16).collect();
        order.sort_by_key(|&position| Reverse(soft_bits[usize::from(position)].unsigned_abs()));
        Self { hard, planes, order }
    }
}

/// The joint code of one payload size and one level, for n_ID = 0.
pub struct JointCode {
    payload_bits: usize,
    /// The codeword of a zero payload for RNTI 0.
    origin: Vec<u64>,
    /// For each unknown, what it flips in the codeword, and then in the message.
    rows: Vec<u64>,
}

impl JointCode {
    pub fn get(payload_bits: usize, coded_bits: usize) -> Result<Arc<Self>, Error> {
        let codes = || CODES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(code) = codes().get(&(payload_bits, coded_bits)) {
            return Ok(Arc::clone(code));
        }
        let code = Arc::new(Self::new(payload_bits, coded_bits)?);
        codes().insert((payload_bits, coded_bits), Arc::clone(&code));
        Ok(code)
    }

    fn new(payload_bits: usize, coded_bits: usize) -> Result<Self, Error> {
        let unit =
            |unknown: usize| std::array::from_fn(|word| u64::from(word == unknown / 64) << (unknown % 64));
        let messages: Vec<[u64; MESSAGE_WORDS]> =
            [[0; MESSAGE_WORDS]].into_iter().chain((0..payload_bits + 16).map(unit)).collect();
        let to_encode = messages.iter().map(|message| {
            let (payload, rnti) = split(message, payload_bits);
            Message::new(Channel::NrPdcch, payload, coded_bits)
                .rnti(rnti)
                .scrambling(Scrambling::nr_pdcch(0, rnti))
        });
        let codewords = Encoder::new().encode(&to_encode.collect::<Vec<_>>()).map_err(Error::decoder)?;
        let mut words = codewords.iter().map(|codeword| &codeword.words()[..coded_bits.div_ceil(64)]);
        let origin = words.next().unwrap_or_default().to_vec();
        let mut rows = Vec::new();
        for (codeword, message) in words.zip(&messages[1..]) {
            rows.extend(codeword.iter().zip(&origin).map(|(a, b)| a ^ b).chain(*message));
        }
        Ok(Self { payload_bits, origin, rows })
    }

    /// The payload and the RNTI that fit best, of those that are tried.
    pub fn decode(&self, soft_bits: &Reliabilities) -> (Payload, u16) {
        let errors = dispatch!(Level::new(), simd => search(simd, self, soft_bits));
        split(&errors[self.origin.len()..], self.payload_bits)
    }
}

fn split(message: &[u64], payload_bits: usize) -> (Payload, u16) {
    let bit = |index: usize| message[index / 64] >> (index % 64) & 1 == 1;
    let rnti = (0..16).fold(0, |rnti, index| rnti | u16::from(bit(payload_bits + index)) << index);
    (Payload::from_bits((0..payload_bits).map(bit)).unwrap_or_default(), rnti)
}

/// Returns where the best codeword differs from the hard decisions, and then its message.
#[simd]
fn search<S: Simd>(_: S, code: &JointCode, soft_bits: &Reliabilities) -> Vec<u64> {
    let width = code.origin.len() + MESSAGE_WORDS;
    let unknowns = code.rows.len() / width;
    // The last row is the error pattern. Elimination clears it at every pivot, like any other row.
    let mut rows = code.rows.clone();
    rows.extend(soft_bits.hard.iter().zip(&code.origin).map(|(a, b)| a ^ b).chain([0; MESSAGE_WORDS]));
    let (mut solved, mut pivot) = (0, vec![0; width]);
    for &position in &soft_bits.order {
        let (word, shift) = (usize::from(position / 64), position % 64);
        let Some(found) = (solved..unknowns).find(|row| rows[row * width + word] >> shift & 1 == 1) else {
            continue;
        };
        pivot.copy_from_slice(&rows[found * width..][..width]);
        rows.copy_within(solved * width..(solved + 1) * width, found * width);
        for row in rows.chunks_exact_mut(width) {
            let mask = (row[word] >> shift & 1).wrapping_neg();
            row.iter_mut().zip(&pivot).for_each(|(bits, pivot)| *bits ^= pivot & mask);
        }
        rows[solved * width..][..width].copy_from_slice(&pivot);
        solved += 1;
        if solved == unknowns {
            break;
        }
    }

    let (flips, errors) = rows.split_at(unknowns * width);
    let flip = |row: usize| &flips[row * width..][..width];
    let nothing = vec![0; width];
    let mut best = (cost(errors, &nothing, &soft_bits.planes), &nothing[..], &nothing[..]);
    for first in (0..solved).rev() {
        pivot
            .iter_mut()
            .zip(errors)
            .zip(flip(first))
            .for_each(|((once, errors), flip)| *once = errors ^ flip);
        let seconds = if first + PAIRED >= solved { first + 1..solved } else { 0..0 };
        for second in [&nothing[..]].into_iter().chain(seconds.map(flip)) {
            let cost = cost(&pivot, second, &soft_bits.planes);
            if cost < best.0 {
                best = (cost, flip(first), second);
            }
        }
    }
    (0..width).map(|word| errors[word] ^ best.1[word] ^ best.2[word]).collect()
}

/// The summed reliability of the bits in `errors ^ flips`.
#[inline(always)]
fn cost(errors: &[u64], flips: &[u64], planes: &[[u64; PLANES]]) -> u32 {
    let mut cost = 0;
    for ((errors, flips), planes) in errors.iter().zip(flips).zip(planes) {
        for (weight, plane) in planes.iter().enumerate() {
            cost += ((errors ^ flips) & plane).count_ones() << weight;
        }
    }
    cost
}

#[cfg(test)]
mod tests {
    use pdcch_crc::DciCrc;
    use polar_codes::PolarCode;
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn payload_and_rnti_come_out_of_noise_at_every_level() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
        for (level, snr_db) in [(1, 6.0), (2, 3.0), (4, 0.5), (8, -1.0), (16, -2.5)] {
            let (coded_bits, deviation) = (108 * level, 10f32.powf(-snr_db / 20.0));
            let (polar, joint) =
                (PolarCode::new(41 + 24, coded_bits).unwrap(), JointCode::get(41, coded_bits).unwrap());
            let is_found = |_: &usize| {
                let (n_id, rnti): (u16, u16) = (rng.random(), rng.random());
                let payload = Payload::from_bits((0..41).map(|_| rng.random())).unwrap();
                let block: Vec<bool> = DciCrc::Nr.attach(&payload, rnti).unwrap().bits().collect();
                let scrambling = Gold::new((u32::from(rnti) << 16) + u32::from(n_id));
                let receive = |(bit, c): (bool, bool)| {
                    let noise: f32 = rng.sample(StandardNormal);
                    (16.0 * (if bit ^ c { -1.0 } else { 1.0 } + deviation * noise)) as i8
                };
                let soft_bits: Vec<i8> =
                    polar.encode(&block).unwrap().into_iter().zip(scrambling).map(receive).collect();
                joint.decode(&Reliabilities::new(&soft_bits, n_id)) == (payload, rnti)
            };
            let found = (0..100).filter(is_found).count();
            assert!(found >= 90, "level {level}: {found}");
        }
    }
}
