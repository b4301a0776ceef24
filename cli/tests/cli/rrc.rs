//! RRC messages as people save them, and past their limits.

use std::fs;

use serde_json::{Deserializer, Value, json};

use crate::support::*;

fn sizes(messages: &Value) -> Run {
    pdcch_with_input(["dci", "sizes", "--config", "-"], messages.to_string())
}

fn retyped(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(retyped).collect(),
        Value::Object(fields) => fields.iter().map(|(name, field)| (name, retyped(field))).collect(),
        Value::String(name) => format!(" {} ", name.to_uppercase()).into(),
        _ => value.as_f64().map_or(value.clone(), Value::from),
    }
}

#[test]
fn names_in_capitals_and_numbers_with_a_point_give_the_same_sizes() {
    for name in ["standalone", "release18", "unlicensed"] {
        let path = repository().join(format!("dci/tests/dci/meaning/samples/{name}.pycrate.json"));
        let text = fs::read_to_string(path).unwrap();
        let messages = Deserializer::from_str(&text).into_iter::<Value>().map(Result::unwrap).collect();
        assert!(sizes(&retyped(&messages)).records() == sizes(&messages).records(), "{name}");
    }
}

#[test]
fn lists_that_no_ue_could_store_are_refused() {
    let group = |cells: Vec<Value>| json!({"cellGroupId": 0, "sCellToAddModList": cells});
    let adding = (0..1100).map(|index| group(vec![json!({"sCellIndex": index})]));
    sizes(&adding.collect()).assert_fails(1, &["more than 1024 entries"]);
    sizes(&group(vec![json!({"sCellIndex": 1}), json!({"sCellIndex": "n1"})]))
        .assert_fails(1, &["listed twice"]);
}
