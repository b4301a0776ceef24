//! Codes, RNTI sets and the Gold sequence in the form that the shaders read.

use std::{iter, ptr};

use bytemuck::{Zeroable, cast_slice};
use pdcch_crc::Gold;
use polar_codes::fixed::{self, Node};
use polar_codes::{PolarCode, RateMatching};
use rustc_hash::FxHashMap;

use super::chunk::Chunk;
use super::layout::{self, Binding, FROZEN, GOLD_WORDS, Leaf, NO_BITMAP, RELIABLE, Rntis};
use crate::code::Kind;
use crate::scalar::viterbi;
use crate::{Code, RntiFilter, RntiSet};

/// The tables of one chunk. They are small beside its soft bits, so they travel with it and the
/// device keeps no cache.
#[derive(Default)]
pub(super) struct Tables {
    codes: Vec<layout::Code>,
    leaves: Vec<Leaf>,
    words: Vec<u32>,
    /// The index of each code and the table of each bitmap, by its address on the host.
    known: FxHashMap<usize, u32>,
}

impl Tables {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    pub(super) fn upload_with(self, chunk: &mut Chunk<'_>) {
        chunk.upload(Binding::Codes, self.codes);
        chunk.upload(Binding::Leaves, self.leaves);
        chunk.upload(Binding::Tables, self.words);
    }

    /// The index of `code`. Codes are numbered in the order of their first use.
    pub(super) fn code(&mut self, code: &Code) -> u32 {
        self.once(ptr::from_ref(code).addr(), |tables| {
            let entry = tables.describe(code);
            tables.codes.push(entry);
            tables.codes.len() as u32 - 1
        })
    }

    pub(super) fn rntis(&mut self, filter: RntiFilter, sets: &[RntiSet]) -> Rntis {
        let all = Rntis { first: 0, end: 1 << u16::BITS, bitmap: NO_BITMAP as u32 };
        match filter {
            RntiFilter::Any => all,
            RntiFilter::One(rnti) => Rntis { first: rnti.into(), end: u32::from(rnti) + 1, ..all },
            RntiFilter::Set(index) => sets.get(index as usize).map_or(Rntis::zeroed(), |set| {
                let words = set.bitmap();
                Rntis { bitmap: self.once(words.as_ptr().addr(), |tables| tables.copy(words)), ..all }
            }),
        }
    }

    fn once(&mut self, address: usize, add: impl FnOnce(&mut Self) -> u32) -> u32 {
        if let Some(&known) = self.known.get(&address) {
            return known;
        }
        let added = add(self);
        self.known.insert(address, added);
        added
    }

    /// Adds a table, and returns its first word.
    fn add(&mut self, words: impl IntoIterator<Item = u32>) -> u32 {
        let first = self.words.len() as u32;
        self.words.extend(words);
        first
    }

    fn copy(&mut self, words: &[u32]) -> u32 {
        self.add(words.iter().copied())
    }

    fn describe(&mut self, code: &Code) -> layout::Code {
        let places = places(code);
        let parities = code.parity_tables.iter().flat_map(|[low, middle, high]| {
            (0..16).map(|digit| {
                u32::from_le_bytes([low[digit], middle[digit], high[digit], 0].map(i8::cast_unsigned))
            })
        });
        let mut entry = layout::Code {
            payload_bits: code.payload_bits() as u32,
            block_bits: code.block_bits() as u32,
            coded_bits: code.coded_bits() as u32,
            distinct_bits: code.distinct_bits() as u32,
            period: code.period() as u32,
            weight: code.weight().into(),
            generator: self.copy(cast_slice(&code.generator.0)),
            zero_parity: code.zero_parity,
            parities: self.add(parities),
            input_words: places.len() as u32 / 4,
            places: self.add(places),
            ..Zeroable::zeroed()
        };
        match &code.kind {
            Kind::Polar(polar, ..) => {
                if polar.rate_matching() == RateMatching::Shortening {
                    entry.unsent = i8::MAX.into();
                }
                entry.positions = self.add(positions(polar));
                entry.first_leaf = self.leaves.len() as u32;
                self.leaves.extend(leaves(polar));
                entry.leaves = self.leaves.len() as u32 - entry.first_leaf;
            }
            Kind::TailBiting(..) => entry.overlap = viterbi::overlap(code) as u32,
        }
        entry
    }
}

/// For each byte of the decoder's input, its place in the circular buffer. The fourth byte of a
/// trellis step has none.
fn places(code: &Code) -> Vec<u32> {
    let per_word = if matches!(code.kind, Kind::Polar(..)) { 4 } else { 3 };
    let mut places = vec![u32::MAX; code.period() / per_word * 4];
    for (place, &input) in (0..).zip(&code.input_of) {
        let input = usize::from(input);
        places[input / per_word * 4 + input % per_word] = place;
    }
    places
}

/// For each bit of the block, the encoder input that carries it.
fn positions(code: &PolarCode) -> Vec<u32> {
    let free = (0..).zip(code.frozen()).filter(|&(_, &frozen)| !frozen);
    let mut positions = vec![0; code.k()];
    for ((position, _), &bit) in free.zip(code.interleaver()) {
        positions[bit] = position;
    }
    positions
}

/// The leaves of the pruned tree, from the first information bit on.
fn leaves(code: &PolarCode) -> Vec<Leaf> {
    let (frozen, n) = (code.frozen(), code.n());
    let alignment = |position: usize| 1 << (position | n).trailing_zeros();
    let mut leaves = Vec::new();
    let (mut start, mut forks, mut is_fork) = (0, 0, fixed::forks(code).into_iter());
    while start < n {
        let node = |size: usize| Node::of(&frozen[start..start + size]);
        let mut size = alignment(start);
        while node(size) == Node::Mixed {
            size /= 2;
        }
        let fork = match node(size) {
            Node::Repetition if is_fork.next() == Some(true) => forks,
            Node::Repetition => RELIABLE,
            _ => FROZEN,
        };
        if fork != FROZEN || !leaves.is_empty() {
            leaves.push(Leaf {
                start: start as u32,
                size: size as u32,
                // Nothing has been computed before the first leaf.
                begins: if leaves.is_empty() { n } else { alignment(start) } as u32,
                ends: alignment(start + size) as u32,
                fork: fork as u32,
            });
        }
        start += size;
        forks += usize::from(fork == forks);
    }
    leaves
}

/// For each value of each digit of a [`layout::Scrambling::seed`], most significant digit first, what it
/// adds to the sequence.
pub(super) fn gold() -> Vec<u32> {
    let sequence = |c_init| {
        let mut gold = Gold::new(c_init);
        iter::repeat_with(move || gold.next_word()).flat_map(|pair| [pair as u32, (pair >> 32) as u32])
    };
    let seeds = (0..8).rev().flat_map(|digit| (0..16).map(move |value: u32| value << (4 * digit)));
    let row = |seed: u32| {
        // Every `Gold` includes x₁, and that of the seed 0 is nothing else.
        let surplus = if seed >> 31 == 1 { 0 } else { u32::MAX };
        sequence(seed).zip(sequence(0)).map(move |(both, x1)| both ^ x1 & surplus).take(GOLD_WORDS)
    };
    seeds.flat_map(row).collect()
}
