//! Candidates that are decoded together.

use anyhow::{Context, Result, ensure};
use pdcch::{Batch, Candidate, Decoder, Hit, RntiSet};
use pdcch_dci::Layout;
use std::ops::Range;

use crate::input::{Id, Lines, Object};
use crate::layouts::Layouts;
use crate::transmission::Transmission;

/// What the command line says about all candidates.
pub struct Defaults {
    pub layouts: Layouts,
    /// Candidates without an `rnti` look for these, or for any if there are none.
    pub rntis: RntiSet,
}

#[derive(Default)]
pub struct Chunk {
    pub soft_bits: Vec<f32>,
    batch: Batch,
    /// By candidate.
    pub labels: Vec<(Id, Option<Layout>)>,
}

impl Chunk {
    /// The lines before the first bad one, and that one's error.
    pub fn from_lines(lines: &Lines, defaults: &Defaults) -> (Self, Result<()>) {
        let (mut chunk, mut scratch) = (Self::default(), Vec::new());
        let read = lines.iter().try_for_each(|line| {
            line.read_with_soft_bits(&mut scratch, |object, soft_bits| {
                let start = chunk.soft_bits.len();
                chunk.push(object, start..start + soft_bits.len(), defaults)?;
                chunk.soft_bits.extend_from_slice(soft_bits);
                Ok(())
            })
        });
        (chunk, read)
    }

    /// A chunk with no candidate yet.
    pub fn over(soft_bits: Vec<f32>) -> Self {
        Self { soft_bits, ..Self::default() }
    }

    /// Adds the candidate that `line` describes.
    pub fn push(&mut self, line: &Object<'_>, soft_bits: Range<usize>, defaults: &Defaults) -> Result<()> {
        let layout = defaults.layouts.of(line)?;
        let payload_bits = line.integer("payload_bits")?.or(layout.as_ref().map(Layout::size));
        let payload_bits = payload_bits.context("the key `payload_bits` is missing")?;
        if let Some(layout) = &layout {
            let (format, size) = (layout.format(), layout.size());
            ensure!(
                size == payload_bits,
                "`payload_bits` is {payload_bits}, but this `config` gives format {format} {size} bits"
            );
        }
        let id = line.id()?;
        let Transmission { channel, rnti, scramblings, .. } =
            Transmission::read(line, Some(soft_bits.len()))?;
        let candidate = Candidate::new(channel, soft_bits, payload_bits).repetitions(&scramblings);
        self.batch.push(match rnti {
            Some(rnti) => candidate.rnti(rnti),
            None if !defaults.rntis.is_empty() && channel.has_rnti() => candidate.rntis(&defaults.rntis),
            None => candidate,
        })?;
        self.labels.push((id, layout));
        Ok(())
    }

    pub fn decode(&self, decoder: &Decoder) -> Result<Vec<Hit>> {
        Ok(decoder.decode(&self.soft_bits, &self.batch)?)
    }
}
