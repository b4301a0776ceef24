//! Records as text, which any thread can make.

use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;

use super::{Format, csv};
use crate::input::Object;

/// Records on their way to an [`Output`](super::Output).
#[derive(Clone)]
pub struct Records {
    pub format: Format,
    pub(super) columns: Arc<[String]>,
    /// CSV for that format, and JSON Lines for all others.
    pub(super) text: Vec<u8>,
}

impl Records {
    /// Adds a record, which must serialise as an object.
    pub fn push(&mut self, record: &impl Serialize) -> Result<()> {
        if self.format == Format::Csv {
            let json = serde_json::to_string(record)?;
            let record = Object::parse(&json, 0)?;
            return csv::push_row(&mut self.text, self.columns.iter().map(|key| record.raw(key)));
        }
        serde_json::to_writer(&mut self.text, record)?;
        self.text.push(b'\n');
        Ok(())
    }
}
