//! Formats in which higher layers tell each UE where its own bits are.

use super::{Table, block};
use crate::error::require;
use crate::{Format, Result};

/// Adjacent fields at a configured position.
pub(crate) struct Block {
    key: &'static str,
    position: usize,
    fields: Vec<(String, usize)>,
}

impl Block {
    /// `key` is the parameter that describes the block. The payload's first bit has `position` 0.
    pub fn new(key: &'static str, position: usize) -> Self {
        Self { key, position, fields: Vec::new() }
    }

    /// Appends the field `name_number`.
    pub fn with(mut self, name: &str, number: usize, width: usize) -> Self {
        self.fields.push((block(name, number), width));
        self
    }

    /// Appends an SRS request and a TPC command, or one command for each of a set of `carriers`.
    pub fn with_srs(self, number: usize, [request, command]: [usize; 2], carriers: Option<usize>) -> Self {
        let own = self.with("srs_request", number, request);
        match carriers {
            Some(count) => {
                (1..=count).fold(own, |own, n| own.with(&block("tpc_command", number), n, command))
            }
            None => own.with("tpc_command", number, command),
        }
    }

    /// Whether two cells or UEs read the same bits in the same way.
    fn coincides_with(&self, other: &Self) -> bool {
        (self.key, self.position) == (other.key, other.position)
            && self.fields.iter().map(|field| field.1).eq(other.fields.iter().map(|field| field.1))
    }
}

/// Lays `blocks` out in a payload of `size` bits. The bits around them, which may belong to other UEs, become
/// the fields `other_bits_1`, `other_bits_2` and so on.
pub(crate) fn place(t: &mut Table, format: Format, mut blocks: Vec<Block>, size: usize) -> Result<()> {
    blocks.sort_by_key(|own| own.position);
    blocks.dedup_by(|later, earlier| later.coincides_with(earlier));
    let mut gaps = 0;
    let mut skip_to = |t: &mut Table, position: usize| {
        if position > t.len() {
            gaps += 1;
            t.sized(block("other_bits", gaps), position - t.len(), "no configured field lies here");
        }
    };
    for Block { key, position, fields } in blocks {
        let reason = format!("starts a field at bit {position}, inside one that ends before bit {}", t.len());
        require(position >= t.len(), key, &reason, format.clause())?;
        skip_to(t, position);
        fields.into_iter().for_each(|(name, width)| t.sized(name, width, key));
        let reason = format!("needs {} bits, but format {format} has {size}", t.len());
        require(t.len() <= size, key, &reason, format.clause())?;
    }
    skip_to(t, size);
    Ok(())
}
