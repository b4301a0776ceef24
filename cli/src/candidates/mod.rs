//! Decoding files of candidates.

mod chunk;
mod npz;

use std::path::Path;

use anyhow::Result;
pub use chunk::{Chunk, Defaults};
use pdcch::{Decoder, Hit, Payload, RntiSet};
use pdcch_dci::{Dci, Format, Meaning};
use serde::Serialize;

use crate::input::{self, Id, JsonLines};
use crate::layouts::Layouts;
use crate::options::Options;
use crate::output::{Output, Records};
use crate::pieces;

const COLUMNS: [&str; 7] = ["id", "rnti", "payload", "confidence", "format", "fields", "meaning"];
/// The chunks that start within so many rows and have no sure hit are tried with the opposite sign.
const ROWS_TO_INVERT: usize = 1000;
/// Noise seldom gives a hit with this confidence.
const SURE: f64 = 0.9999;

#[derive(Serialize)]
struct Record<'a> {
    id: &'a Id,
    rnti: u16,
    payload: Payload,
    confidence: f64,
    #[serde(flatten)]
    split: Option<Split<'a>>,
}

#[derive(Serialize)]
struct Split<'a> {
    format: Format,
    fields: Dci<'a>,
    meaning: Meaning,
}

#[derive(Default)]
struct Counts {
    candidates: usize,
    hits: usize,
    /// Whether any hit is sure.
    is_sure: bool,
    /// Whether one would be with the opposite sign.
    is_sure_inverted: bool,
}

/// What a chunk gave, up to any error.
struct Decoded {
    records: Records,
    warnings: Vec<String>,
    counts: Counts,
    outcome: Result<()>,
}

/// Writes a record for each hit in the file.
pub fn run(path: &Path, decoder: &Decoder, rntis: RntiSet, options: &Options) -> Result<()> {
    let defaults = Defaults { layouts: Layouts::new(options.config.as_deref())?, rntis };
    let open_output =
        || anyhow::Ok(options.open_output(&[path])?.columns(&COLUMNS).table_columns(&COLUMNS[..6]));
    let (mut output, mut total) = (None, Counts::default());
    if input::has_ending(path, &["npz"]) {
        let archive = npz::Archive::open(path)?;
        let output = output.insert(open_output()?);
        let empty = output.records();
        pieces::process(
            |queue| archive.read(queue),
            |rows| Decoded::new(rows.chunk(path, &defaults), rows.first, decoder, &empty),
            |decoded| decoded.write(output, &mut total),
        )?;
    } else {
        let lines = JsonLines::open(path)?;
        let output = output.insert(open_output()?);
        let empty = output.records();
        lines.process(
            |lines| Decoded::new(Chunk::from_lines(lines, &defaults), lines.first, decoder, &empty),
            |decoded| decoded.write(output, &mut total),
        )?;
    }
    output.map_or(Ok(()), Output::finish)?;
    log::info!("{} of {} candidates hold a DCI", total.hits, total.candidates);
    if total.is_sure_inverted && !total.is_sure {
        log::warn!("some hold one with the opposite sign: a positive soft bit must mean 0");
    }
    Ok(())
}

impl Decoded {
    fn new((chunk, read): (Chunk, Result<()>), first_row: usize, decoder: &Decoder, empty: &Records) -> Self {
        let mut this =
            Self { records: empty.clone(), warnings: Vec::new(), counts: Counts::default(), outcome: Ok(()) };
        this.outcome = this.decode(chunk, first_row < ROWS_TO_INVERT, decoder).and(read);
        this
    }

    fn decode(&mut self, mut chunk: Chunk, tries_inverted: bool, decoder: &Decoder) -> Result<()> {
        let hits = chunk.decode(decoder)?;
        (self.counts.candidates, self.counts.hits) = (chunk.labels.len(), hits.len());
        let is_sure = |hit: &Hit| hit.confidence >= SURE;
        self.counts.is_sure = hits.iter().any(is_sure);
        if tries_inverted && !self.counts.is_sure {
            chunk.soft_bits.iter_mut().for_each(|value| *value = -*value);
            self.counts.is_sure_inverted = chunk.decode(decoder)?.iter().any(is_sure);
        }
        for Hit { candidate, rnti, payload, confidence, .. } in hits {
            let (id, layout) = &chunk.labels[candidate];
            let fields = layout.as_ref().and_then(|layout| {
                let warn = |error: &_| self.warnings.push(format!("{}: no fields: {error}", id.0));
                layout.split_by_flag(&payload).inspect_err(warn).ok()
            });
            let split =
                fields.map(|fields| Split { format: fields.format(), meaning: fields.meaning(), fields });
            self.records.push(&Record { id, rnti, payload, confidence, split })?;
        }
        Ok(())
    }

    fn write(self, output: &mut Output, total: &mut Counts) -> Result<()> {
        self.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        total.candidates += self.counts.candidates;
        total.hits += self.counts.hits;
        total.is_sure |= self.counts.is_sure;
        total.is_sure_inverted |= self.counts.is_sure_inverted;
        output.append(&self.records)?;
        output.flush().and(self.outcome)
    }
}
