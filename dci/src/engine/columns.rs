//! Batches of payloads as one array per field.

use pdcch_crc::Payload;

use super::{FieldKind, Layout};
use crate::Result;
use crate::math::ones;

/// Payloads are split in blocks whose words stay in the first-level cache.
const BLOCK: usize = 256;
const WORDS: usize = Payload::MAX_BITS.div_ceil(64);

/// The fields of many payloads of one layout, an array per field. Reuse it to keep its memory.
///
/// There is a column for every field of every variant. It holds 0 where a payload's variant lacks the field.
#[derive(Clone, Debug)]
pub struct Columns {
    layout: Layout,
    columns: Vec<Column>,
    variants: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Column {
    name: String,
    /// Where each variant has the field; a single entry if they all agree.
    places: Vec<Place>,
    values: Vec<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Place {
    offset: usize,
    width: usize,
}

impl Columns {
    /// Empty columns for the fields of `layout`.
    pub fn new(layout: &Layout) -> Self {
        let mut columns: Vec<Column> = Vec::new();
        for name in layout.variants().iter().flat_map(|variant| variant.fields()).map(|field| field.name()) {
            if columns.iter().all(|column| column.name != name) {
                let fields = layout.variants().iter().map(|variant| variant.field(name));
                let mut places: Vec<_> = fields
                    .map(|field| {
                        field.map_or(Place::default(), |f| Place { offset: f.offset, width: f.width })
                    })
                    .collect();
                if places.iter().all(|place| *place == places[0]) {
                    places.truncate(1);
                }
                columns.push(Column { name: name.to_owned(), places, values: Vec::new() });
            }
        }
        Self { layout: layout.clone(), columns, variants: Vec::new() }
    }

    /// Appends a row for each payload.
    ///
    /// It stops at the first payload of another size or flag bit, and keeps the rows before that one.
    pub fn extend(&mut self, payloads: &[Payload]) -> Result<()> {
        let flags: Vec<_> = self.layout.variants().iter().map(|variant| flag_bits(variant.rows())).collect();
        let mut words = [[0; BLOCK]; WORDS + 1];
        for block in payloads.chunks(BLOCK) {
            let first_row = self.len();
            let rejected = block.iter().enumerate().find(|&(row, payload)| {
                if payload.len() != self.layout.size() {
                    return true;
                }
                let variant = self.layout.variant_index(payload);
                let own = payload.words();
                if flags[variant].iter().zip(own).any(|(&(mask, bits), word)| word & mask != bits) {
                    return true;
                }
                words.iter_mut().zip(own).for_each(|(words, word)| words[row] = word);
                self.variants.push(variant as u32);
                false
            });
            for column in &mut self.columns {
                column.extend(&words, &self.variants[first_row..]);
            }
            if let Some((_, payload)) = rejected {
                self.layout.split(payload)?;
            }
        }
        Ok(())
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        self.variants.clear();
        self.columns.iter_mut().for_each(|column| column.values.clear());
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.variants.len()
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.variants.is_empty()
    }

    /// The values of the field `name`.
    pub fn get(&self, name: &str) -> Option<&[u64]> {
        self.iter().find(|column| column.0 == name).map(|column| column.1)
    }

    /// Each field's name and values.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[u64])> {
        self.columns.iter().map(|column| (column.name.as_str(), column.values.as_slice()))
    }

    /// Each row's index into [`Layout::variants`].
    pub fn variants(&self) -> &[u32] {
        &self.variants
    }
}

impl Column {
    /// `words[i][row]` is word `i` of a payload, first bit uppermost.
    fn extend(&mut self, words: &[[u64; BLOCK]; WORDS + 1], variants: &[u32]) {
        let read = |Place { offset, width }: Place, row: usize| {
            let pair = u128::from(words[offset / 64][row]) << 64 | u128::from(words[offset / 64 + 1][row]);
            ((pair << (offset % 64) >> 64) as u64).unbounded_shr(64 - width as u32)
        };
        match self.places[..] {
            // The common case, in a form that vectorises: one place, within one word.
            [Place { offset, width }] if offset % 64 + width <= 64 => {
                let (shift, mask) = (64 - offset % 64 - width, ones(width));
                self.values
                    .extend(words[offset / 64][..variants.len()].iter().map(|word| word >> shift & mask));
            }
            [place] => self.values.extend((0..variants.len()).map(|row| read(place, row))),
            _ => self.values.extend((0..).zip(variants).map(|(row, &v)| read(self.places[v as usize], row))),
        }
    }
}

/// For each word of a payload, which bits are flags and what they hold.
fn flag_bits(rows: &[super::Field]) -> [(u64, u64); WORDS] {
    let mut words = [(0, 0); WORDS];
    for row in rows {
        if let FieldKind::Flag(value) = row.kind {
            let (word, shift) = (&mut words[row.offset / 64], 63 - row.offset % 64);
            *word = (word.0 | 1 << shift, word.1 | value << shift);
        }
    }
    words
}
