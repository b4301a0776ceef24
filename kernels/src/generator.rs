//! Encoding by table. CRC, RNTI mask, interleaver, channel code and rate matching are all affine, so
//! a codeword is the XOR of one precomputed row for every four bits of payload and RNTI.

use std::array;

use bytemuck::{Pod, Zeroable};
use pdcch_crc::Payload;

use crate::Code;
use crate::code::Kind;

const WORDS: usize = Code::MAX_PERIOD / 64;
const RNTI_DIGITS: usize = 4;

/// A codeword up to its first repetition, first bit lowest, followed by zeros.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Period(pub(crate) [u64; WORDS]);

impl Period {
    #[inline(always)]
    fn xor(self, other: &Self) -> Self {
        Self(array::from_fn(|word| self.0[word] ^ other.0[word]))
    }

    /// 64 bits from bit `start` on.
    #[inline(always)]
    fn window(&self, start: usize) -> u64 {
        let (word, shift) = (start / 64, start as u32 % 64);
        self.0[word] >> shift | self.0.get(word + 1).map_or(0, |next| next.unbounded_shl(64 - shift))
    }

    /// Repeats the first `period` bits until `words` is full.
    #[inline(always)]
    pub(crate) fn repeat_into(&self, period: usize, words: &mut [u64]) {
        let mut start = 0;
        for word in words {
            *word = self.window(start);
            let mut filled = period - start;
            while filled <= 64 {
                *word |= self.0[0].unbounded_shl(filled as u32);
                filled += period;
            }
            start = period - (filled - 64);
        }
    }
}

pub(crate) struct Generator {
    /// The codeword of the all-zero payload and the RNTI 0.
    pub(crate) origin: Period,
    /// What each value of each hexadecimal digit adds: the RNTI's four digits, most significant
    /// first, then the payload's.
    pub(crate) digits: Vec<[Period; 16]>,
}

impl Generator {
    /// `units` are the payloads with a single one.
    pub(crate) fn new(kind: &Kind, units: &[Payload], period: usize) -> Option<Self> {
        let encode = |payload: &Payload, rnti: u16| {
            let mut packed = Period::zeroed();
            for (index, &bit) in kind.encode(payload, rnti)?.iter().take(period).enumerate() {
                packed.0[index / 64] |= u64::from(bit) << (index % 64);
            }
            Some(packed)
        };
        let zeros = Payload::from_words([0; 3], units.len());
        let origin = encode(&zeros, 0)?;
        let rnti_rows = (0..16).rev().map(|bit| encode(&zeros, 1 << bit));
        let rows = rnti_rows.chain(units.iter().map(|unit| encode(unit, 0)));
        let rows: Vec<Period> = rows.map(|row| Some(row?.xor(&origin))).collect::<Option<_>>()?;
        let digits = rows.chunks(4).map(|rows| digit_table(rows, Period::zeroed(), Period::xor)).collect();
        Some(Self { origin, digits })
    }

    #[inline(always)]
    pub(crate) fn encode(&self, payload: &Payload, rnti: u16) -> Period {
        let (rnti_digits, payload_digits) = self.digits.split_at(RNTI_DIGITS);
        let mut codeword = self.origin;
        let mut add = |tables: &[[Period; 16]], mut word: u64| {
            for table in tables {
                codeword = codeword.xor(&table[(word >> 60) as usize]);
                word <<= 4;
            }
        };
        add(rnti_digits, u64::from(rnti) << 48);
        for (tables, word) in payload_digits.chunks(16).zip(payload.words()) {
            add(tables, word);
        }
        codeword
    }
}

/// For each value of a hexadecimal digit, the XOR of the `rows` of its ones, most significant first.
pub(crate) fn digit_table<T: Copy>(rows: &[T], zero: T, xor: impl Fn(T, &T) -> T) -> [T; 16] {
    array::from_fn(|digit| {
        let ones = rows.iter().enumerate().filter(|(bit, _)| digit & 8 >> bit != 0);
        ones.fold(zero, |sum, (_, row)| xor(sum, row))
    })
}
