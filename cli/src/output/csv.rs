//! CSV as in RFC 4180, which a spreadsheet can open safely.

use anyhow::Result;

/// Adds a line, from the JSON text of each cell.
pub fn push_row<'a>(text: &mut Vec<u8>, cells: impl Iterator<Item = Option<&'a str>>) -> Result<()> {
    for (index, cell) in cells.enumerate() {
        text.extend((index > 0).then_some(b','));
        match cell.unwrap_or_default() {
            string if string.starts_with('"') => {
                let mut string: String = serde_json::from_str(string)?;
                // A spreadsheet would run it as a formula.
                if string.starts_with(['\t', '\r']) || string.trim_start().starts_with(['=', '+', '-', '@']) {
                    string.insert(0, '\'');
                }
                push_cell(text, &string);
            }
            other => push_cell(text, other),
        }
    }
    text.push(b'\n');
    Ok(())
}

fn push_cell(text: &mut Vec<u8>, cell: &str) {
    // In some countries a spreadsheet also splits at a semicolon.
    if !cell.bytes().any(|byte| matches!(byte, b',' | b';' | b'\t' | b'"' | b'\r' | b'\n')) {
        return text.extend(cell.as_bytes());
    }
    for part in cell.split('"') {
        text.push(b'"');
        text.extend(part.as_bytes());
        text.push(b'"');
    }
}
