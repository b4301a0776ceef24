//! Encoding by table. CRC, RNTI mask, interleaver, channel code and rate matching are all affine, so
//! a codeword is the XOR of one precomputed row for every four bits of payload and RNTI.

use std::{array, mem};

use bytemuck::{Pod, Zeroable};
use pdcch_crc::Payload;

use crate::Code;
use crate::code::Kind;

const WORDS: usize = Code::MAX_PERIOD / 64;

/// A codeword up to its first repetition, first bit lowest, followed by zeros.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Period(pub(crate) [u64; WORDS]);

impl Period {
    #[inline(always)]
    pub(crate) fn xor(self, other: &Self) -> Self {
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

/// An affine map of 32 bits: what each value of each hexadecimal digit adds, most significant digit first.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct DigitTables([[Period; 16]; 8]);

impl DigitTables {
    /// `rows` are what each bit adds, most significant first. Missing ones add nothing.
    pub(crate) fn new(rows: &[Period], origin: Period) -> Self {
        Self(array::from_fn(|digit| {
            let rows = rows.chunks(4).nth(digit).unwrap_or_default();
            digit_table(rows, if digit == 0 { origin } else { Period::zeroed() }, Period::xor)
        }))
    }

    #[inline(always)]
    pub(crate) fn apply(&self, bits: u32) -> Period {
        let mut sum = Period::zeroed();
        for (digit, table) in self.0.iter().enumerate() {
            sum = sum.xor(&table[(bits >> (28 - 4 * digit)) as usize % 16]);
        }
        sum
    }
}

/// The map of the RNTI, followed by the payload.
pub(crate) struct Generator(pub(crate) Vec<DigitTables>);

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
        let mut origin = encode(&zeros, 0)?;
        let rnti_rows = (0..16).rev().map(|bit| encode(&zeros, 1 << bit));
        let rows = rnti_rows.chain(units.iter().map(|unit| encode(unit, 0)));
        let rows: Vec<Period> = rows.map(|row| Some(row?.xor(&origin))).collect::<Option<_>>()?;
        Some(Self(
            rows.chunks(32)
                .map(|rows| DigitTables::new(rows, mem::replace(&mut origin, Period::zeroed())))
                .collect(),
        ))
    }

    #[inline(always)]
    pub(crate) fn encode(&self, payload: &Payload, rnti: u16) -> Period {
        let [first, second, third] = payload.words();
        let mut bits = u128::from(first) << 80 | u128::from(second) << 16 | u128::from(third >> 48);
        let mut codeword = self.0[0].apply(u32::from(rnti) << 16 | (first >> 48) as u32);
        for tables in &self.0[1..] {
            codeword = codeword.xor(&tables.apply((bits >> 96) as u32));
            bits <<= 32;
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
