//! Aligned columns, for people.

use anyhow::Result;
use serde_json::Value;

use crate::diagnostics::printable;
use crate::input::Object;

/// Rows are held back until so many have shown how wide the columns are.
const ROWS_TO_MEASURE: usize = 100;
/// A longer cell does not widen the other rows.
const MAX_WIDTH: usize = 1000;

#[derive(Default)]
pub struct Table {
    pending: Vec<Vec<String>>,
    /// Empty until the header is out.
    widths: Vec<usize>,
}

impl Table {
    /// Adds a row, and returns the text that is ready.
    pub fn push(&mut self, columns: &[String], record: &Object<'_>) -> Result<String> {
        let text = |key: &String| {
            let value = serde_json::from_str(record.raw(key).unwrap_or("null"))?;
            Ok(printable(&cell(key, &value)).into_owned())
        };
        self.pending.push(columns.iter().map(text).collect::<Result<_>>()?);
        Ok(if self.pending.len() < ROWS_TO_MEASURE { String::new() } else { self.take(columns) })
    }

    /// The text of the pending rows.
    pub fn take(&mut self, columns: &[String]) -> String {
        if self.widths.is_empty() && !self.pending.is_empty() {
            self.pending.insert(0, columns.to_vec());
            self.widths = vec![0; columns.len()];
        }
        for row in &self.pending {
            self.widths
                .iter_mut()
                .zip(row)
                .for_each(|(width, cell)| *width = cell.chars().count().min(MAX_WIDTH).max(*width));
        }
        let line = |row: Vec<String>| {
            let padded = |(cell, width): (String, &usize)| {
                let padding = width.saturating_sub(cell.chars().count()) + 2;
                cell + &" ".repeat(padding)
            };
            row.into_iter().zip(&self.widths).map(padded).collect::<String>().trim_end().to_owned() + "\n"
        };
        self.pending.drain(..).map(line).collect()
    }
}

fn cell(key: &str, value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Number(number) => match (number.as_u64(), number.as_f64()) {
            (Some(rnti), _) if key == "rnti" => format!("{rnti:#06x}"),
            (_, Some(float)) if number.is_f64() => rounded(float),
            _ => number.to_string(),
        },
        Value::Object(entries) => {
            let entry = |(key, value): (&String, &Value)| match value {
                Value::Object(_) => format!("{key}=({})", cell(key, value)),
                _ => format!("{key}={}", cell(key, value)),
            };
            entries.iter().map(entry).collect::<Vec<_>>().join(" ")
        }
        Value::Array(items) => {
            format!("[{}]", items.iter().map(|item| cell(key, item)).collect::<Vec<_>>().join(", "))
        }
        Value::Bool(flag) => flag.to_string(),
    }
}

/// Six decimals at most, without trailing zeros.
fn rounded(value: f64) -> String {
    if value != 0.0 && value.abs() < 1e-4 {
        return format!("{value:.2e}");
    }
    format!("{value:.6}").trim_end_matches('0').trim_end_matches('.').to_owned()
}
