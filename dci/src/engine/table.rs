//! How a format lists its fields.

use super::variant::{Condition, FieldKind, Text, Variant};
use crate::Result;
use crate::math::ones;

/// The name of a field in block `number` of a repeated group.
pub(crate) fn block(name: &str, number: usize) -> String {
    format!("{name}_{number}")
}

/// The fields of a format, written down in payload order.
///
/// A question about the payload's content ([`Self::equals`], [`Self::select`]) may steer the rest of the
/// table with a plain `if` or `match`: [`Draft::new`] runs the table again for every other answer.
pub(crate) struct Table {
    variant: Variant,
    /// For each question so far, the answer to give and the number of answers that it has.
    answers: Vec<(usize, usize)>,
    asked: usize,
}

impl Table {
    /// A field of fixed width.
    pub fn field(&mut self, name: impl Into<Text>, width: usize) {
        self.push(name.into(), width, FieldKind::Value, "".into());
    }

    /// A field whose width, possibly 0, follows from the configuration keys in `cause`.
    pub fn sized(&mut self, name: impl Into<Text>, width: usize, cause: impl Into<Text>) {
        self.push(name.into(), width, FieldKind::Value, cause.into());
    }

    /// A field that the configuration keys in `cause` switch on.
    pub fn optional(&mut self, name: impl Into<Text>, width: usize, present: bool, cause: impl Into<Text>) {
        self.sized(name, if present { width } else { 0 }, cause);
    }

    /// The bit that tells this format from its counterpart.
    pub fn flag(&mut self, name: &'static str, value: u64) {
        self.push(name.into(), 1, FieldKind::Flag(value), "".into());
    }

    /// The field `reserved_bits`. `cause` is empty for a fixed width.
    pub fn reserved(&mut self, width: usize, cause: impl Into<Text>) {
        self.reserved_as("reserved_bits", width, cause);
    }

    /// A reserved field with a name of its own.
    pub fn reserved_as(&mut self, name: impl Into<Text>, width: usize, cause: impl Into<Text>) {
        self.push(name.into(), width, FieldKind::Reserved, cause.into());
    }

    /// `width` padding bits, all `bit`.
    pub fn padding(&mut self, width: usize, bit: bool, cause: impl Into<Text>) {
        self.variant.pad(width, bit, cause.into());
    }

    /// Zeros up to `size` bits, if there are fewer.
    pub fn pad_to(&mut self, size: usize, cause: impl Into<Text>) {
        self.padding(size.saturating_sub(self.len()), false, cause);
    }

    /// Names the branch that the table has taken.
    pub fn label(&mut self, label: impl Into<Text>) {
        self.variant.labels.push(label.into());
    }

    /// The number of bits so far.
    pub fn len(&self) -> usize {
        self.variant.len()
    }

    /// The width of an earlier field; 0 if there is none.
    pub fn width_of(&self, name: &str) -> usize {
        self.position(name).1
    }

    /// Whether an earlier field holds `value`. An absent field holds 0.
    pub fn equals(&mut self, name: &str, value: u64) -> bool {
        let (offset, width) = self.position(name);
        self.bits_equal(offset, width, value)
    }

    /// Whether every bit of an earlier field is set.
    pub fn all_ones(&mut self, name: &str) -> bool {
        self.equals(name, ones(self.width_of(name)))
    }

    /// Whether up to 64 bits hold `value`. They may lie ahead, but must lie within the finished payload.
    pub fn bits_equal(&mut self, offset: usize, width: usize, value: u64) -> bool {
        if width == 0 {
            return value == 0;
        }
        let expected = self.answer(2) == 1;
        self.variant.conditions.push(Condition { offset, width, values: vec![value], expected });
        expected
    }

    /// What `classify` makes of an earlier, narrow field. Values of the same class share a variant.
    pub fn select<T: PartialEq>(&mut self, name: &str, classify: impl Fn(usize) -> T) -> T {
        let (offset, width) = self.position(name);
        let mut classes: Vec<(T, Vec<u64>)> = Vec::new();
        for value in 0..=ones(width) {
            let class = classify(value as usize);
            match classes.iter_mut().find(|known| known.0 == class) {
                Some(known) => known.1.push(value),
                None => classes.push((class, vec![value])),
            }
        }
        let count = classes.len();
        let (class, values) = classes.swap_remove(self.answer(count));
        if count > 1 {
            self.variant.conditions.push(Condition { offset, width, values, expected: true });
        }
        class
    }

    fn answer(&mut self, count: usize) -> usize {
        if self.asked == self.answers.len() {
            self.answers.push((0, count));
        }
        self.asked += 1;
        self.answers[self.asked - 1].0
    }

    fn position(&self, name: &str) -> (usize, usize) {
        self.variant.row(name).map_or((0, 0), |row| (row.offset, row.width))
    }

    fn push(&mut self, name: Text, width: usize, kind: FieldKind, cause: Text) {
        debug_assert!(width == 0 || self.variant.field(&name).is_none(), "two fields are named {name}");
        if width <= 64 {
            return self.variant.push(name, width, kind, cause);
        }
        for (part, start) in (1..).zip((0..width).step_by(64)) {
            self.variant.push(
                format!("{name}_part{part}").into(),
                (width - start).min(64),
                kind,
                cause.clone(),
            );
        }
    }
}

/// Every variant of a format, before size alignment is over.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub(super) variants: Vec<Variant>,
}

impl Draft {
    /// Runs `table` for every combination of answers, "no" first, and pads the variants to one size.
    pub fn new(table: impl Fn(&mut Table) -> Result<()>) -> Result<Self> {
        Self::padded_for("the size of the format's largest variant", table)
    }

    /// Like [`Self::new`], where `cause` is the rule that gives the variants one size.
    pub fn padded_for(cause: impl Into<Text>, table: impl Fn(&mut Table) -> Result<()>) -> Result<Self> {
        let mut draft = Self { variants: Vec::new() };
        let mut answers = Vec::new();
        loop {
            let mut run = Table { variant: Variant::default(), answers, asked: 0 };
            table(&mut run)?;
            draft.variants.push(run.variant);
            answers = run.answers;
            while answers.pop_if(|(answer, count)| *answer + 1 == *count).is_some() {}
            let Some((answer, _)) = answers.last_mut() else { break };
            *answer += 1;
        }
        draft.pad_to(draft.size(), cause);
        Ok(draft)
    }

    /// The number of bits so far.
    pub fn size(&self) -> usize {
        self.variants.iter().map(Variant::len).max().unwrap_or(0)
    }

    /// Appends zeros up to `size` bits, if there are fewer. `cause` names the rule that asks for them.
    pub fn pad_to(&mut self, size: usize, cause: impl Into<Text>) {
        let cause = cause.into();
        for variant in &mut self.variants {
            variant.pad(size.saturating_sub(variant.len()), false, cause.clone());
        }
    }
}
