//! Finds the JSON in a log, and mends what srsRAN prints wrongly.

use serde_json::{Deserializer, Value};

use super::messages::{self, Kind, MARKERS};
use crate::{Error, Result};

/// The RRC messages in a JSON file or a log, as an array for [`read`](super::read). `None` if there are none.
///
/// srsRAN leaves the name out of a `SetupRelease`, so that its logs need this in place of a JSON parser.
pub fn parse(text: &str) -> Result<Option<Value>> {
    let text = name_setups(text);
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(start) = next_object(&text, at) {
        let mut values = Deserializer::from_str(&text[start..]).into_iter::<Value>();
        match values.next() {
            Some(Ok(value)) => {
                at = start + values.byte_offset();
                found.extend((!messages::find(&value).is_empty()).then_some(value));
            }
            Some(Err(error)) => {
                let lines = text[start..].split_inclusive('\n').take(error.line().saturating_sub(1));
                let end = start + lines.map(str::len).sum::<usize>() + error.column();
                at = text.ceil_char_boundary(end.max(start + 1));
                if is_broken_message(&text[start..at]) {
                    return Err(syntax_error(&text[..start], &error));
                }
            }
            None => break,
        }
    }
    let is_rrc = |json: &Value| messages::find(json).iter().any(|(kind, _)| *kind != Kind::Keys);
    Ok(Some(Value::Array(found)).filter(is_rrc))
}

/// Where the next object with a key starts.
fn next_object(text: &str, from: usize) -> Option<usize> {
    let mut braces = text[from..].match_indices('{').map(|(at, _)| from + at);
    braces.find(|&at| text[at + 1..].trim_start().starts_with('"'))
}

/// Turns `{ value }` into `{"setup": value }`, on the same lines.
fn name_setups(text: &str) -> String {
    let mut named = String::with_capacity(text.len());
    let mut pieces = text.split('{').peekable();
    named.extend(pieces.next());
    while let Some(piece) = pieces.next() {
        let content = piece.trim_start();
        let is_nameless = match content.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
            Some((_, after)) => after.trim_start().starts_with('}'),
            None if content.is_empty() => pieces.peek().is_some(),
            None => content.starts_with(|first: char| first == '[' || first.is_ascii_digit()),
        };
        named.push_str(if is_nameless && named.trim_end().ends_with("\":") { "{\"setup\":" } else { "{" });
        named.push_str(piece);
    }
    named
}

fn is_broken_message(text: &str) -> bool {
    let has_key = |key: &str| text.contains(&format!("\"{key}\""));
    MARKERS.iter().any(|(key, _)| has_key(key))
}

fn syntax_error(before: &str, error: &serde_json::Error) -> Error {
    let first_line = 1 + before.matches('\n').count();
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let reason = match error.is_eof() {
        true => format!("the RRC message that starts on line {first_line} is cut short"),
        false => format!("line {}: {cause}", first_line + error.line() - 1),
    };
    messages::invalid(reason)
}
