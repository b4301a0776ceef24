//! Batches of payloads as one array per field.

use pdcch_crc::Payload;

use super::{Field, FieldKind, Layout};

use crate::{Error, Result};

/// Payloads are split in blocks whose words stay in the first-level cache.
const BLOCK: usize = 256;
const WORDS: usize = Payload::MAX_BITS.div_ceil(64);

/// `words[i][row]` is word `i` of a payload, first bit uppermost. The last word is always 0.
type Words = [[u64; BLOCK]; WORDS + 1];

/// The fields of many payloads of one layout, an array per field. Reuse it to keep its memory.
///
/// There is a column for every field of every variant. It holds 0 where a payload's variant lacks the field.
#[derive(Clone, Debug)]
pub struct Columns {
    layout: Layout,
    /// By variant.
    flags: Vec<[(u64, u64); WORDS]>,
    columns: Vec<Column>,
    variants: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Column {
    name: String,
    /// Where each variant has the field; a single entry if they all agree.
    places: Vec<Option<Place>>,
    values: Vec<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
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
                let mut places: Vec<_> =
                    fields.map(|field| field.map(|f| Place { offset: f.offset, width: f.width })).collect();
                if places.iter().all(|place| *place == places[0]) {
                    places.truncate(1);
                }
                columns.push(Column { name: name.to_owned(), places, values: Vec::new() });
            }
        }
        let flags = layout.variants().iter().map(|variant| flag_bits(variant.rows())).collect();
        Self { layout: layout.clone(), flags, columns, variants: Vec::new() }
    }

    /// Appends a row for each payload.
    ///
    /// It stops at the first payload of another size or flag bit, and keeps the rows before that one.
    pub fn extend(&mut self, payloads: &[Payload]) -> Result<()> {
        payloads.chunks(BLOCK).try_for_each(|block| {
            let first_row = self.len();
            let admitted = self.admit(block);
            fill(self.columns.iter_mut(), block, &self.variants[first_row..]);
            admitted
        })
    }

    /// Like [`Self::extend`], but `extract` reads the fields that every variant has in the same place.
    ///
    /// It gets the accepted payloads, `[offset, width]` of each such field, and the new rows of that field's
    /// column, zeroed. If it fails, no row is added.
    #[doc(hidden)]
    pub fn extend_with<E: From<Error>>(
        &mut self,
        payloads: &[Payload],
        extract: impl FnOnce(&[Payload], &[[u32; 2]], &mut [&mut [u64]]) -> Result<(), E>,
    ) -> Result<(), E> {
        let first_row = self.len();
        let admitted = self.admit(payloads);
        let (rows, variants) = (self.len(), &self.variants[first_row..]);
        let (fixed, mut moving): (Vec<_>, Vec<_>) =
            self.columns.iter_mut().partition(|column| column.places.len() == 1);
        let (places, mut new_rows): (Vec<_>, Vec<_>) = fixed
            .into_iter()
            .filter_map(|Column { places, values, .. }| {
                let Place { offset, width } = places[0]?;
                values.resize(rows, 0);
                Some(([offset as u32, width as u32], &mut values[first_row..]))
            })
            .unzip();
        if let Err(error) = extract(&payloads[..variants.len()], &places, &mut new_rows) {
            self.truncate(first_row);
            return Err(error);
        }
        if !moving.is_empty() {
            for (block, variants) in payloads.chunks(BLOCK).zip(variants.chunks(BLOCK)) {
                fill(moving.iter_mut().map(|column| &mut **column), block, variants);
            }
        }
        Ok(admitted?)
    }

    /// Notes the variant of each payload, up to the first one that the layout rejects.
    fn admit(&mut self, payloads: &[Payload]) -> Result<()> {
        for payload in payloads {
            let variant = self.layout.variant_index(payload);
            let mut flags = self.flags[variant].iter().zip(payload.words());
            if payload.len() != self.layout.size() || flags.any(|(&(mask, bits), word)| word & mask != bits) {
                self.layout.split(payload)?;
            }
            self.variants.push(variant as u32);
        }
        Ok(())
    }

    fn truncate(&mut self, rows: usize) {
        self.variants.truncate(rows);
        self.columns.iter_mut().for_each(|column| column.values.truncate(rows));
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        self.truncate(0);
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

/// Appends to each of `columns` the first payloads of `block`, one for each of `variants`.
fn fill<'a>(columns: impl Iterator<Item = &'a mut Column>, block: &[Payload], variants: &[u32]) {
    let mut words = [[0; BLOCK]; WORDS + 1];
    for (row, payload) in block.iter().enumerate() {
        words.iter_mut().zip(payload.words()).for_each(|(words, word)| words[row] = word);
    }
    columns.for_each(|column| column.extend(&words, variants));
}

impl Place {
    /// The field's value in every row. The shifts are the same for all of them, so the loop vectorises.
    fn read(self, words: &Words) -> impl Iterator<Item = u64> {
        let (word, skip) = (self.offset / 64, self.offset % 64);
        let pairs = words[word].iter().zip(&words[word + 1]);
        pairs.map(move |(high, low)| (high << skip | low >> 1 >> (63 - skip)) >> (64 - self.width))
    }
}

impl Column {
    fn extend(&mut self, words: &Words, variants: &[u32]) {
        if let [Some(place)] = self.places[..] {
            return self.values.extend(place.read(words).take(variants.len()));
        }
        // A masked pass for each variant: a branch on each row's variant would be unpredictable.
        let first_row = self.values.len();
        self.values.resize(first_row + variants.len(), 0);
        for (own, place) in (0..).zip(&self.places).filter_map(|(own, place)| Some((own, (*place)?))) {
            for ((value, read), &variant) in
                self.values[first_row..].iter_mut().zip(place.read(words)).zip(variants)
            {
                *value |= read & u64::from(variant == own).wrapping_neg();
            }
        }
    }
}

/// For each word of a payload, which bits are flags and what they hold.
fn flag_bits(rows: &[Field]) -> [(u64, u64); WORDS] {
    let mut words = [(0, 0); WORDS];
    for row in rows {
        if let FieldKind::Flag(value) = row.kind {
            let (word, shift) = (&mut words[row.offset / 64], 63 - row.offset % 64);
            *word = (word.0 | 1 << shift, word.1 | value << shift);
        }
    }
    words
}
