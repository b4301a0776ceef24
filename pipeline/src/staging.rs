//! From the caller's pool to the 8-bit pool that the kernels read.
//!
//! 8-bit soft bits go to the kernels as they are. Floats are quantised range by range, so that weak and
//! strong candidates can share a pool. Repetitions are combined, and a channel interleaver undone.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use pdcch_kernels::{for_each_task, quantise};
use polar_codes::channel_interleaver;
use rustc_hash::FxHashMap;

use crate::{Channel, Error, Scrambling};

const SOURCES_PER_TASK: usize = 256;

/// The types that soft bits come in: `i8` and `f32`. Positive means bit 0, and any scale will do.
pub trait SoftBit: sealed::SoftBit {}

impl SoftBit for i8 {}
impl SoftBit for f32 {}

mod sealed {
    pub trait SoftBit: Copy + Into<f32> + Send + Sync + 'static {
        fn as_i8(values: &[Self]) -> Option<&[i8]>;
        /// Fails with the index of a value that is not finite.
        fn quantise(values: &[Self], out: &mut [i8]) -> Result<(), usize>;
    }

    impl SoftBit for i8 {
        fn as_i8(values: &[i8]) -> Option<&[i8]> {
            Some(values)
        }

        fn quantise(values: &[i8], out: &mut [i8]) -> Result<(), usize> {
            out.copy_from_slice(values);
            Ok(())
        }
    }

    impl SoftBit for f32 {
        fn as_i8(_: &[f32]) -> Option<&[i8]> {
            None
        }

        fn quantise(values: &[f32], out: &mut [i8]) -> Result<(), usize> {
            super::quantise(values, out)
        }
    }
}

/// The distinct ranges of soft bits in a batch.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    sources: Vec<Source>,
    /// Where each starts in the caller's pool, and in the staged one.
    starts: Vec<usize>,
    staged_starts: Vec<usize>,
    end: usize,
    staged_end: usize,
    recipes: Vec<Recipe>,
    /// So many of the first sources are in ascending order, as most callers give them. They need no hashing.
    ascending: usize,
    index_by_source: FxHashMap<Source, u32>,
    index_by_recipe: FxHashMap<Recipe, u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Source {
    start: usize,
    /// Of one transmission.
    len: u32,
    recipe: Option<u32>,
}

/// What the kernels do not do themselves.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Recipe {
    transmissions: Box<[Scrambling]>,
    interleaved: bool,
}

/// A pool for the kernels.
pub(crate) struct Staged<'a> {
    pub(crate) soft_bits: Cow<'a, [i8]>,
    /// Whether the sources lie end to end, and not where the caller had them.
    pub(crate) packed: bool,
}

impl Sources {
    /// Returns the index of the source, and the scrambling that is left for the kernels to undo.
    pub(crate) fn add(
        &mut self,
        channel: Channel,
        range: Range<usize>,
        transmissions: &[Scrambling],
    ) -> (u32, Scrambling) {
        let interleaved = channel == Channel::NrSci2;
        let (recipe, len, scrambling) = match transmissions {
            &[scrambling] if !interleaved => (None, range.len(), scrambling),
            _ => {
                let recipe = self.recipe(Recipe { transmissions: transmissions.into(), interleaved });
                (Some(recipe), range.len() / transmissions.len(), Scrambling::NONE)
            }
        };
        let source = Source { start: range.start, len: len as u32, recipe };
        let index = self.index_of(source);
        if index as usize == self.sources.len() {
            self.sources.push(source);
            self.starts.push(range.start);
            self.staged_starts.push(self.staged_end);
            self.end = self.end.max(range.end);
            self.staged_end += len;
        }
        (index, scrambling)
    }

    /// A new source gets the next index.
    fn index_of(&mut self, source: Source) -> u32 {
        let (next, ascending) = (self.sources.len(), &self.sources[..self.ascending]);
        let found = match ascending.last().map_or(Ordering::Greater, |last| source.cmp(last)) {
            Ordering::Greater if ascending.len() == next => {
                self.ascending += 1;
                Some(next)
            }
            Ordering::Greater => None,
            Ordering::Equal => Some(ascending.len() - 1),
            Ordering::Less => ascending.binary_search(&source).ok(),
        };
        found.map_or_else(|| *self.index_by_source.entry(source).or_insert(next as u32), |index| index as u32)
    }

    fn recipe(&mut self, recipe: Recipe) -> u32 {
        *self.index_by_recipe.entry(recipe).or_insert_with_key(|recipe| {
            self.recipes.push(recipe.clone());
            self.recipes.len() as u32 - 1
        })
    }

    pub(crate) fn clear(&mut self) {
        self.sources.clear();
        self.starts.clear();
        self.staged_starts.clear();
        (self.end, self.staged_end, self.ascending) = (0, 0, 0);
        self.recipes.clear();
        self.index_by_source.clear();
        self.index_by_recipe.clear();
    }

    /// Where each source starts in `staged`.
    pub(crate) fn starts_in(&self, staged: &Staged<'_>) -> &[usize] {
        if staged.packed { &self.staged_starts } else { &self.starts }
    }

    pub(crate) fn stage<'a, B: SoftBit>(&self, pool: &'a [B], threads: usize) -> Result<Staged<'a>, Error> {
        if pool.len() < self.end {
            return Err(Error::PoolTooShort { needed: self.end, available: pool.len() });
        }
        if let Some(soft_bits) = B::as_i8(pool).filter(|_| self.recipes.is_empty()) {
            return Ok(Staged { soft_bits: soft_bits.into(), packed: false });
        }
        let mut staged = vec![0; self.staged_end];
        let mut rest = &mut staged[..];
        let tasks = self.sources.chunks(SOURCES_PER_TASK).map(|sources| {
            let len: usize = sources.iter().map(|source| source.len as usize).sum();
            (sources, rest.split_off_mut(..len).unwrap_or_default())
        });
        for_each_task(tasks, threads, |(sources, mut rest)| {
            let mut scratch = Scratch::default();
            sources.iter().try_for_each(|source| {
                let out = rest.split_off_mut(..source.len as usize).unwrap_or_default();
                let values = &pool[source.start..];
                let result = match source.recipe {
                    None => B::quantise(&values[..out.len()], out),
                    Some(recipe) => self.recipes[recipe as usize].apply(values, out, &mut scratch),
                };
                result.map_err(|index| Error::NotFinite { index: source.start + index })
            })
        })?;
        Ok(Staged { soft_bits: staged.into(), packed: true })
    }
}

#[derive(Default)]
struct Scratch {
    sums: Vec<f32>,
    /// The channel interleaver for the last length that needed one.
    interleaver: Vec<usize>,
}

impl Recipe {
    /// Fails with the index of a value that is not finite.
    fn apply<B: SoftBit>(&self, values: &[B], out: &mut [i8], scratch: &mut Scratch) -> Result<(), usize> {
        let Scratch { sums, interleaver } = scratch;
        let e = out.len();
        if self.interleaved && interleaver.len() != e {
            *interleaver = channel_interleaver(e);
        }
        sums.clear();
        sums.resize(e, 0.0);
        // A mean cannot overflow.
        let weight = 1.0 / self.transmissions.len().next_power_of_two() as f32;
        for (repetition, (values, scrambling)) in values.chunks(e).zip(&self.transmissions).enumerate() {
            for (index, (&value, flip)) in values.iter().zip(scrambling.bits()).enumerate() {
                let value: f32 = value.into();
                if !value.is_finite() {
                    return Err(repetition * e + index);
                }
                let position = if self.interleaved { interleaver[index] } else { index };
                sums[position] += value * if flip { -weight } else { weight };
            }
        }
        quantise(sums, out)
    }
}
