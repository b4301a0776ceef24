//! The NR formats that schedule a PUSCH or PDSCH.
//!
//! The expected widths are worked out from the text of TS 38.212 7.3.1, in payload order.

mod alignment;
mod content;
mod downlink;
mod errors;
mod fallback;
mod multi_cell;
mod random;
mod reference;
mod uplink;

use pdcch_dci::{Field, Layout, Result, Variant};
use serde_json::{Value, json};

/// `keys` in a cell whose BWPs have 106 resource blocks (13 bits) and whose CORESET 0 has 48 (11 bits).
fn cell(keys: Value) -> Value {
    let cell = json!({"coreset0_size_rb": 48, "initial_dl_bwp_size_rb": 106, "initial_ul_bwp_size_rb": 106});
    merged(cell, keys)
}

fn merged(mut base: Value, keys: Value) -> Value {
    let Value::Object(keys) = keys else { panic!("not an object") };
    base.as_object_mut().unwrap().extend(keys);
    base
}

/// `what` is a format, then perhaps an RNTI type, then perhaps a search space.
fn try_layout(what: &str, keys: Value) -> Result<Layout> {
    let mut words = what.split(' ');
    let (format, rnti_type, search_space) = (words.next(), words.next(), words.next());
    let line =
        json!({"format": format, "rnti_type": rnti_type, "search_space": search_space, "config": cell(keys)});
    crate::support::try_layout(&line)
}

fn layout(what: &str, keys: Value) -> Layout {
    try_layout(what, keys).unwrap_or_else(|error| panic!("{what}: {error}"))
}

fn widths(variant: &Variant) -> Vec<usize> {
    variant.fields().map(Field::width).collect()
}

/// The widths of the ordinary variant.
fn widths_of(what: &str, keys: Value) -> Vec<usize> {
    widths(&layout(what, keys).variants()[0])
}

fn width_of(field: &str, what: &str, keys: Value) -> usize {
    layout(what, keys).variants()[0].field(field).map_or(0, Field::width)
}

fn labelled<'a>(layout: &'a Layout, label: &str) -> &'a Variant {
    layout.variants().iter().find(|variant| variant.is(label)).unwrap()
}

/// Compares a variant with a list of `name:width`.
#[track_caller]
fn assert_fields(variant: &Variant, expected: &str) {
    let fields: Vec<_> =
        variant.fields().map(|field| format!("{}:{}", field.name(), field.width())).collect();
    assert_eq!(fields, expected.split_whitespace().collect::<Vec<_>>());
}

/// The width and the cause of each run of padding in the ordinary variant.
fn padding(layout: &Layout) -> Vec<(usize, &str)> {
    let rows = layout.variants()[0].rows().iter().filter(|row| row.name() == "padding");
    rows.map(|row| (row.width(), row.cause().unwrap())).collect()
}
