//! LTE, sidelink, UCI, and the NR formats 2_x and 3_x.
//!
//! The expected widths and meanings are worked out from the specifications' text.

mod errors;
mod group;
mod low_power_meaning;
mod lte_allocation;
mod lte_meaning;
mod lte_reference;
mod lte_widths;
mod random;
mod sidelink;
mod uci;

use pdcch_dci::{Dci, Layout, Result};
use serde_json::{Map, Value, json};

/// Reads `key=value key ..`. A value is JSON without spaces or else a string; a key alone is true.
fn keys(text: &str) -> Map<String, Value> {
    let entry = |word: &str| {
        let (key, value) = word.split_once('=').unwrap_or((word, "true"));
        (key.to_owned(), serde_json::from_str(value).unwrap_or(value.into()))
    };
    text.split_whitespace().map(entry).collect()
}

/// Reads `format [rnti-type [search-space]]: keys`.
fn try_layout(case: &str) -> Result<Layout> {
    let (what, config) = case.split_once(':').unwrap_or((case, ""));
    let mut words = what.split_whitespace();
    let [format, rnti_type, search_space] = [(); 3].map(|()| words.next());
    let line = json!({"format": format, "rnti_type": rnti_type, "search_space": search_space, "config": keys(config)});
    crate::support::try_layout(&line)
}

fn layout(case: &str) -> Layout {
    try_layout(case).unwrap_or_else(|error| panic!("{case}: {error}"))
}

/// Checks `[label:] widths [+padding]` in payload order, where `2*13` is 13 fields of 2 bits.
#[track_caller]
fn assert_widths(case: &str, expected: &str) {
    let layout = layout(case);
    let (variant, expected) = match expected.split_once(':') {
        Some((label, rest)) => (layout.variants().iter().find(|variant| variant.is(label)).unwrap(), rest),
        None => (&layout.variants()[0], expected),
    };
    let (widths, padding) = expected.split_once('+').unwrap_or((expected, "0"));
    let widths = widths.split_whitespace().flat_map(|word| {
        let (width, count) = word.split_once('*').unwrap_or((word, "1"));
        vec![width.parse::<usize>().unwrap(); count.parse().unwrap()]
    });
    assert_eq!(Vec::from_iter(variant.fields().map(|field| field.width())), Vec::from_iter(widths), "{case}");
    assert_eq!(variant.padding_bits().to_string(), padding, "the padding of {case}");
}

/// A DCI with `fields`, and zeros elsewhere.
fn dci<'a>(layout: &'a Layout, fields: &str) -> Dci<'a> {
    let fields = keys(fields);
    let values = fields.iter().map(|(name, value)| (long_name(name), value.as_u64().unwrap()));
    layout.split(&layout.pack_partial(values).unwrap()).unwrap()
}

fn meaning(layout: &Layout, fields: &str) -> Value {
    dci(layout, fields).meaning().into()
}

fn long_name(name: &str) -> &str {
    match name {
        "rba" => "resource_block_assignment",
        "rba0" => "resource_block_assignment_and_hopping_resource_allocation",
        "distributed" => "localized_distributed_vrb_assignment_flag",
        "mcs" => "modulation_and_coding_scheme",
        "mcs1" => "modulation_and_coding_scheme_tb1",
        "mcs2" => "modulation_and_coding_scheme_tb2",
        "ul_mcs" => "modulation_and_coding_scheme_and_redundancy_version",
        "ul_mcs1" => "modulation_and_coding_scheme_and_redundancy_version_tb1",
        "ul_mcs2" => "modulation_and_coding_scheme_and_redundancy_version_tb2",
        "ports" => "antenna_ports_scrambling_identity_and_number_of_layers",
        "tbs" => "scheduling_tbs_for_unicast",
        _ => name,
    }
}

/// Checks the `expected` keys of a meaning; `null` is a key that is left out.
#[track_caller]
fn assert_meaning(case: &str, fields: &str, expected: &str) {
    let found = meaning(&layout(case), fields);
    for (key, value) in keys(expected) {
        assert_eq!(found[&key], value, "{key} of {case} with {fields}: {found}");
    }
}

/// The resource blocks of a meaning's list of runs.
fn blocks(runs: &Value) -> Vec<usize> {
    let runs: Vec<[usize; 2]> = serde_json::from_value(runs.clone()).unwrap();
    runs.into_iter().flat_map(|[first, last]| first..=last).collect()
}

/// The resource indication value of TS 36.213 7.1.6.3.
fn riv(n: usize, start: usize, length: usize) -> usize {
    if length - 1 <= n / 2 { n * (length - 1) + start } else { n * (n - length + 1) + (n - 1 - start) }
}

/// The combinatorial index of TS 36.213 7.2.1 for ascending numbers from 1 to `n`.
fn combinatorial_index(n: usize, numbers: &[usize]) -> usize {
    let choose =
        |x: usize, y: usize| (x.saturating_sub(y) + 1..=x).product::<usize>() / (1..=y).product::<usize>();
    let terms = numbers.iter().enumerate().map(|(i, s)| (n - s, numbers.len() - i));
    terms.filter(|(x, y)| x >= y).map(|(x, y)| choose(x, y)).sum()
}
