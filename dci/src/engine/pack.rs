//! From field values to a payload.

use pdcch_crc::Payload;

use super::{Field, FieldKind, Layout, Variant};
use crate::math::ones;
use crate::{Error, Result};

type Values<'a> = [(&'a str, u64)];

impl Layout {
    /// Packs `(name, value)` pairs, in any order, into a payload.
    ///
    /// Every field needs a value, except the flag bit and reserved fields. A field that the configuration
    /// leaves out may be given as 0.
    pub fn pack<'a>(&self, values: impl IntoIterator<Item = (&'a str, u64)>) -> Result<Payload> {
        self.pack_values(&Vec::from_iter(values), true)
    }

    /// Like [`Self::pack`], but a field without a value is 0.
    pub fn pack_partial<'a>(&self, values: impl IntoIterator<Item = (&'a str, u64)>) -> Result<Payload> {
        self.pack_values(&Vec::from_iter(values), false)
    }

    /// Packs whichever of `values` the layout has fields for, each cut to its field's width.
    pub(crate) fn pack_cut(&self, values: &Values) -> Result<Payload> {
        let mut payloads = self.variants().iter().map(|variant| (variant, assemble(variant, values)));
        let fitting = payloads.find(|(variant, payload)| variant.applies_to(payload));
        fitting.map(|(_, payload)| payload).ok_or(Error::NoVariant { format: self.format() })
    }

    fn pack_values(&self, values: &Values, complete: bool) -> Result<Payload> {
        let mut first_error = None;
        for variant in self.variants() {
            let payload = assemble(variant, values);
            if variant.applies_to(&payload) {
                match self.check_values(variant, values, complete).and(self.check_flag(variant, &payload)) {
                    Ok(()) => return Ok(payload),
                    Err(error) => first_error.get_or_insert(error),
                };
            }
        }
        Err(first_error.unwrap_or(Error::NoVariant { format: self.format() }))
    }

    fn check_values(&self, variant: &Variant, values: &Values, complete: bool) -> Result<()> {
        for &(name, value) in values {
            let Some(field) = variant.field(name).or_else(|| variant.row(name)) else {
                return Err(Error::unknown(
                    "field",
                    name,
                    &Vec::from_iter(variant.fields().map(Field::name)),
                ));
            };
            if value > ones(field.width) {
                return Err(Error::ValueTooLarge { field: name.to_owned(), value, width: field.width });
            }
        }
        let lacks_value =
            |field: &&Field| field.kind == FieldKind::Value && value_of(values, field).is_none();
        match variant.fields().find(|field| complete && lacks_value(field)) {
            Some(field) => Err(Error::MissingField { format: self.format(), field: field.name().to_owned() }),
            None => Ok(()),
        }
    }
}

/// The last value given for `field`.
fn value_of(values: &Values, field: &Field) -> Option<u64> {
    values.iter().rfind(|(name, _)| *name == field.name()).map(|&(_, value)| value)
}

/// Joins the rows of `variant`, each cut to its width.
fn assemble(variant: &Variant, values: &Values) -> Payload {
    let mut payload = Payload::new();
    let mut push = |value, width| payload.push_field(value, width).expect("a layout fits into a payload");
    for row in variant.rows().iter().filter(|row| row.width > 0) {
        match row.kind {
            FieldKind::Padding(bit) => (0..row.width).for_each(|_| push(bit.into(), 1)),
            FieldKind::Flag(flag) => push(value_of(values, row).unwrap_or(flag), row.width),
            FieldKind::Value | FieldKind::Reserved => push(value_of(values, row).unwrap_or(0), row.width),
        }
    }
    payload
}
