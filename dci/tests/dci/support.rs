//! What the tests of every family share.

use std::path::Path;

use pdcch_dci::{Config, FieldKind, Format, Layout, Payload, Result};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Map, Value};

/// The layout for a line with `format`, `config`, and perhaps `rnti_type` and `search_space`.
pub fn try_layout(line: &Value) -> Result<Layout> {
    let text = |key: &str| line[key].as_str();
    let format: Format = text("format").unwrap().parse()?;
    let config = Config::from_json(format.family(), &line["config"])?;
    let rnti_type = text("rnti_type").map(str::parse).transpose()?;
    Layout::new(format, rnti_type, text("search_space").map(str::parse).transpose()?, &config)
}

pub fn layout(line: &Value) -> Layout {
    try_layout(line).unwrap_or_else(|error| panic!("{error} for {line}"))
}

/// Checks every line of a file of reference vectors, and returns their number.
pub fn check_reference_file(name: &str) -> usize {
    let folder = std::env::var_os("PDCCH_REFERENCE_DIR").expect("PDCCH_REFERENCE_DIR is set");
    let text = std::fs::read_to_string(Path::new(&folder).join("vectors").join(name)).unwrap();
    text.lines().map(|line| check_vector(&serde_json::from_str(line).unwrap())).count()
}

fn check_vector(line: &Value) {
    let id = &line["id"];
    let in_order = |key: &str| -> Vec<(&str, u64)> {
        let object: &Map<_, _> = line[key].as_object().unwrap();
        object.iter().map(|(name, value)| (name.as_str(), value.as_u64().unwrap())).collect()
    };
    let layout = layout(line);
    let payload: Payload = line["payload"].as_str().unwrap().parse().unwrap();
    let dci = layout.split(&payload).unwrap_or_else(|error| panic!("{id}: {error}"));
    let widths: Vec<_> = dci.fields().map(|(field, _)| (field.name(), field.width() as u64)).collect();
    assert_eq!(widths, in_order("widths"), "{id}");
    let values: Vec<_> = dci.fields().map(|(field, value)| (field.name(), value)).collect();
    assert_eq!(values, in_order("fields"), "{id}");
    assert_eq!(line["padding_bits"], dci.variant().padding_bits(), "{id}");
    assert_eq!(layout.pack(in_order("fields")), Ok(payload), "{id}");
    dci.meaning();
}

/// Random bits of the layout's size, but for the flag and the padding. Long runs reach the special contents.
pub fn random_payload(layout: &Layout, rng: &mut Xoshiro256PlusPlus) -> Payload {
    let density = [0.5, 0.5, 0.05, 0.95][rng.random_range(0..4)];
    let mut bits: Vec<bool> = (0..layout.size()).map(|_| rng.random_bool(density)).collect();
    let mut variant = &layout.variants()[0];
    // Setting the padding may select another variant, whose padding is then set in turn.
    for _ in 0..64 {
        let is_selected =
            layout.split(&payload_of(&bits)).is_ok_and(|dci| std::ptr::eq(dci.variant(), variant));
        for row in variant.rows() {
            match row.kind() {
                FieldKind::Flag(flag) => bits[row.offset()] = flag == 1,
                FieldKind::Padding(bit) if is_selected => bits[row.offset()..][..row.width()].fill(bit),
                _ => {}
            }
        }
        match layout.split(&payload_of(&bits)) {
            Ok(dci) if is_selected && std::ptr::eq(dci.variant(), variant) => return dci.payload(),
            Ok(dci) => variant = dci.variant(),
            Err(_) => variant = &layout.variants()[rng.random_range(0..layout.variants().len())],
        }
    }
    panic!("no payload fits format {}", layout.format())
}

fn payload_of(bits: &[bool]) -> Payload {
    Payload::from_bits(bits.iter().copied()).unwrap()
}

/// Splits a random payload, asks for its meaning, and packs it again.
pub fn check_round_trip(layout: &Layout, rng: &mut Xoshiro256PlusPlus) {
    let payload = random_payload(layout, rng);
    let dci = layout.split(&payload).unwrap();
    dci.meaning();
    let packed = layout.pack(dci.fields().map(|(field, value)| (field.name(), value)));
    assert_eq!(packed, Ok(payload), "{} in {}", layout.format(), serde_json::json!(layout.config()));
}
