//! A payload seen through its layout.

use pdcch_crc::Payload;
use serde::Serialize;

use super::{Field, FieldKind, Layout, Variant};
use crate::{Format, Meaning, families};

/// A DCI or SCI, split into fields. It serialises to an object of their values, in payload order.
#[derive(Clone, Copy, Debug)]
pub struct Dci<'a> {
    layout: &'a Layout,
    variant: &'a Variant,
    payload: Payload,
}

impl<'a> Dci<'a> {
    pub(super) fn new(layout: &'a Layout, variant: &'a Variant, payload: Payload) -> Self {
        Self { layout, variant, payload }
    }

    /// The format.
    pub fn format(&self) -> Format {
        self.layout.format()
    }

    /// The layout that split it.
    pub fn layout(&self) -> &'a Layout {
        self.layout
    }

    /// The arrangement that its content selects.
    pub fn variant(&self) -> &'a Variant {
        self.variant
    }

    /// Its bits.
    pub fn payload(&self) -> Payload {
        self.payload
    }

    /// The value of the field `name`, if it has that field.
    pub fn get(&self, name: &str) -> Option<u64> {
        self.variant.field(name).map(|field| field.read(&self.payload))
    }

    /// Each field with its value, in payload order.
    pub fn fields(&self) -> impl Iterator<Item = (&'a Field, u64)> + use<'a> {
        let payload = self.payload;
        self.variant.fields().map(move |field| (field, field.read(&payload)))
    }

    /// Whether its padding and reserved bits are as a transmitter sets them: evidence against a false alarm.
    pub fn has_clean_filler(&self) -> bool {
        self.variant.rows().iter().all(|row| {
            let bit = match row.kind {
                FieldKind::Padding(bit) => bit,
                FieldKind::Reserved => false,
                _ => return true,
            };
            (row.offset..row.offset + row.width).all(|at| self.payload.field(at, 1) == u64::from(bit))
        })
    }

    /// What its values stand for, as far as the configuration tells.
    pub fn meaning(&self) -> Meaning {
        families::meaning(self)
    }
}

impl Serialize for Dci<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields().map(|(field, value)| (field.name(), value)))
    }
}
