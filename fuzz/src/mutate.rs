//! Changes to JSON that leave it JSON. Changed bytes seldom get past the parser, and never guess a key.

use std::fs;
use std::sync::LazyLock;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use serde_json::{Value, json};

const EDGES: [u64; 14] =
    [0, 1, 2, 14, 140, 255, 256, 275, 1007, 65535, 65536, u32::MAX as u64, i64::MAX as u64, u64::MAX];

/// A key in the manual, with the names and numbers on its line.
struct Entry {
    key: String,
    values: Vec<Value>,
}

/// The entries of each page.
static MANUAL: LazyLock<Vec<Vec<Entry>>> = LazyLock::new(|| {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs")).unwrap();
    let pages = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap_or_default());
    pages.map(|page| page.lines().flat_map(entries).collect()).collect()
});

fn entries(line: &str) -> Vec<Entry> {
    let names = |text: &str| text.split('`').skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>();
    let keys = match line.strip_prefix("| ") {
        Some(row) => names(row.split('|').next().unwrap_or_default()),
        None => {
            Vec::from_iter(line.split_once(" = ").map(|(key, _)| key.trim_matches(['#', ' ']).to_owned()))
        }
    };
    let numbers = line.split([' ', ',', ';']).filter_map(|word| word.parse::<u64>().ok()).map(Value::from);
    let others = names(line).into_iter().filter(|name| !keys.contains(name)).map(Value::from);
    let values: Vec<Value> = numbers.chain(others).chain([true.into()]).collect();
    keys.iter().map(|key| Entry { key: key.clone(), values: values.clone() }).collect()
}

/// `data` with a few changes to one of its lines. `None` leaves the change to the fuzzer.
pub fn mutate(data: &[u8], seed: u32) -> Option<Vec<u8>> {
    let rng = &mut Rng::seed_from_u64(seed.into());
    let mut lines: Vec<&[u8]> = data.split(|&byte| byte == b'\n').collect();
    let objects = Vec::from_iter(lines.iter().enumerate().filter(|(_, line)| line.starts_with(b"{")));
    let &(index, line) = objects.choose(rng).filter(|_| rng.random_bool(0.75))?;
    let mut root: Value = serde_json::from_slice(line).ok()?;
    for _ in 0..rng.random_range(1..4) {
        let mut all = Vec::new();
        pointers(&root, String::new(), &mut all);
        let other = root.pointer(all.choose(rng)?)?.clone();
        let pointer = all.choose(rng)?;
        change(root.pointer_mut(pointer)?, pointer.rsplit('/').next()?, other, rng);
    }
    let changed = root.to_string();
    lines[index] = changed.as_bytes();
    Some(lines.join(&b'\n'))
}

/// The places to change. An object counts more the more keys it has, and a long list by its start.
fn pointers(value: &Value, pointer: String, all: &mut Vec<String>) {
    for (key, value) in value.as_object().into_iter().flatten() {
        all.push(pointer.clone());
        pointers(value, format!("{pointer}/{key}"), all);
    }
    for (index, value) in value.as_array().into_iter().flatten().take(4).enumerate() {
        pointers(value, format!("{pointer}/{index}"), all);
    }
    all.push(pointer);
}

fn change(value: &mut Value, key: &str, other: Value, rng: &mut Rng) {
    match (&mut *value, rng.random_range(0..10)) {
        (_, 0) => *value = other,
        (Value::Object(object), 1 | 2) if !object.is_empty() => {
            let index = rng.random_range(0..object.len());
            let name = object.keys().nth(index).cloned().unwrap_or_default();
            object.shift_remove(&name);
        }
        (Value::Object(object), _) => {
            // A page that has one of the object's keys is likely to have more.
            let is_related = |page: &&Vec<Entry>| page.iter().any(|entry| object.contains_key(&entry.key));
            let page = MANUAL.sample(rng, 12).find(is_related).or(MANUAL.choose(rng));
            if let Some(Entry { key, .. }) = page.and_then(|page| page.choose(rng)) {
                let suffix = ["_dci_0_2", "_dci_1_2", "_dci_4_2"].get(rng.random_range(0..24)).unwrap_or(&"");
                object.insert(format!("{key}{suffix}"), value_for(key, rng));
            }
        }
        (Value::Array(items), 1..=3) => items.truncate(rng.random_range(0..=items.len())),
        (Value::Array(items), _) => {
            let item = items.choose(rng).cloned().unwrap_or_else(|| value_for(key, rng));
            items.extend(vec![item; 1 << rng.random_range(0..5)]);
        }
        (Value::Number(number), 1..=3) => {
            *value = number.as_i64().unwrap_or(0).wrapping_add(rng.random_range(-2..=2)).into();
        }
        _ => *value = value_for(key, rng),
    }
}

fn value_for(key: &str, rng: &mut Rng) -> Value {
    let entries = MANUAL.iter().flatten().filter(|entry| entry.key == key);
    let known = Vec::from_iter(entries.flat_map(|entry| &entry.values));
    let bits = rng.random_range(1..12);
    match rng.random_range(0..16) {
        0 => json!(EDGES.choose(rng)),
        1 => json!([json!(-1), json!(0.5), json!(1e300), json!(-1e-300), json!(""), json!({})].choose(rng)),
        2 | 3 => (0..bits).map(|_| known.choose(rng).map_or(Value::Null, |&value| value.clone())).collect(),
        4..=10 if !known.is_empty() => json!(known.choose(rng)),
        _ => rng.random_range(0..1 << bits).into(),
    }
}
