//! One arrangement of a format's bits.

use std::borrow::Cow;

use pdcch_crc::Payload;

pub(crate) type Text = Cow<'static, str>;

/// What the bits of a [`Field`] are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldKind {
    /// They carry information.
    Value,
    /// They hold this value, which tells the format from others of the same size.
    Flag(u64),
    /// They have a name but no use, and are sent as zeros.
    Reserved,
    /// They fill the payload up to its size, and are all this bit.
    Padding(bool),
}

/// A run of bits in a payload, and the reason for its width.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub(super) name: Text,
    pub(super) offset: usize,
    pub(super) width: usize,
    pub(super) kind: FieldKind,
    pub(super) cause: Text,
}

impl Field {
    /// The specification's name in snake case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The position of its most significant bit; the payload's first bit is at 0.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Its number of bits, at most 64 unless it is padding. A wider field comes as `name_part1`, `name_part2`.
    pub fn width(&self) -> usize {
        self.width
    }

    /// What its bits are for.
    pub fn kind(&self) -> FieldKind {
        self.kind
    }

    /// The parameters that set the width, or the rule that asks for the padding. `None` for a fixed width.
    pub fn cause(&self) -> Option<&str> {
        (!self.cause.is_empty()).then_some(&self.cause)
    }

    pub(super) fn is_padding(&self) -> bool {
        matches!(self.kind, FieldKind::Padding(_))
    }

    pub(super) fn read(&self, payload: &Payload) -> u64 {
        payload.field(self.offset, self.width)
    }
}

/// Whether some bits of a payload hold one of a few values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Condition {
    pub offset: usize,
    pub width: usize,
    pub values: Vec<u64>,
    pub expected: bool,
}

/// One arrangement of a format's bits. A format has several if its content steers its layout.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Variant {
    pub(super) labels: Vec<Text>,
    pub(super) conditions: Vec<Condition>,
    pub(super) rows: Vec<Field>,
}

impl Variant {
    /// What sets it apart from the ordinary case, such as `pdcch_order` or `multi_pusch`.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().map(AsRef::as_ref)
    }

    /// Whether `label` is among its [labels](Self::labels).
    pub fn is(&self, label: &str) -> bool {
        self.labels().any(|own| own == label)
    }

    /// The fields that a payload has, in payload order.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.rows.iter().filter(|row| row.width > 0 && !row.is_padding())
    }

    /// The field named `name`, if a payload has it.
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields().find(|field| field.name == name)
    }

    /// The whole explanation: the fields, those that the configuration leaves out (of width 0), and padding.
    pub fn rows(&self) -> &[Field] {
        &self.rows
    }

    /// The number of padding bits.
    pub fn padding_bits(&self) -> usize {
        self.rows.iter().filter(|row| row.is_padding()).map(Field::width).sum()
    }

    /// Like [`Self::field`], but it also finds a field of width 0.
    pub(super) fn row(&self, name: &str) -> Option<&Field> {
        self.rows.iter().find(|row| row.name == name && !row.is_padding())
    }

    pub(super) fn len(&self) -> usize {
        self.rows.last().map_or(0, |row| row.offset + row.width)
    }

    pub(super) fn push(&mut self, name: Text, width: usize, kind: FieldKind, cause: Text) {
        self.rows.push(Field { name, offset: self.len(), width, kind, cause });
    }

    pub(super) fn pad(&mut self, width: usize, bit: bool, cause: Text) {
        if width > 0 {
            self.push("padding".into(), width, FieldKind::Padding(bit), cause);
        }
    }

    pub(super) fn applies_to(&self, payload: &Payload) -> bool {
        self.conditions.iter().all(|c| c.values.contains(&payload.field(c.offset, c.width)) == c.expected)
    }

    /// The first flag that `payload` contradicts, with the value that it should have.
    pub(super) fn wrong_flag(&self, payload: &Payload) -> Option<(&Field, u64)> {
        self.rows.iter().find_map(|row| match row.kind {
            FieldKind::Flag(value) if row.read(payload) != value => Some((row, value)),
            _ => None,
        })
    }
}
