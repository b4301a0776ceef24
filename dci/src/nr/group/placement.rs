//! Formats in which higher layers tell each UE where its own bits are.

use crate::engine::{Table, block};
use crate::error::require;
use crate::{Format, Result};

/// Walks through a payload from block to block. The bits between them, which may belong to other UEs, become
/// the fields `other_bits_1`, `other_bits_2` and so on.
pub(crate) struct Placement {
    key: &'static str,
    format: Format,
    gaps: usize,
}

impl Placement {
    /// `key` is the parameter that holds the positions.
    pub fn new(key: &'static str, format: Format) -> Self {
        Self { key, format, gaps: 0 }
    }

    /// Moves on to the block at bit `position`.
    pub fn skip_to(&mut self, t: &mut Table, position: usize) -> Result<()> {
        let reason = format!("starts a field at bit {position}, but the one before it ends at {}", t.len());
        require(position >= t.len(), self.key, &reason, self.format.clause())?;
        if position > t.len() {
            self.gaps += 1;
            t.sized(block("other_bits", self.gaps), position - t.len(), self.key);
        }
        Ok(())
    }

    /// Moves on to the end of a payload of `size` bits.
    pub fn finish(mut self, t: &mut Table, size: usize) -> Result<()> {
        let reason = format!("needs {} bits, but format {} has {size}", t.len(), self.format);
        require(size >= t.len(), self.key, &reason, self.format.clause())?;
        self.skip_to(t, size)
    }
}
