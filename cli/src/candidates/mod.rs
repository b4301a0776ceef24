//! Decoding files of candidates.

mod npz;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use pdcch::{Batch, Candidate, Decoder, Hit, Payload, RntiSet};
use pdcch_dci::{Dci, Format, Layout, Meaning};
use rayon::prelude::*;
use serde::Serialize;

use crate::input::{self, Id, JsonLines, Line, Object};
use crate::layouts::Layouts;
use crate::options::Options;
use crate::output::Output;
use crate::transmission::Transmission;

const COLUMNS: [&str; 7] = ["id", "rnti", "payload", "confidence", "format", "fields", "meaning"];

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

/// Writes a record for each hit in the file. Candidates without an `rnti` look for `rntis`, or for any
/// if that is empty.
pub fn run(path: &Path, decoder: Decoder, rntis: RntiSet, options: &Options) -> Result<()> {
    let layouts = Layouts::new(options.config.as_deref())?;
    let open_output = || {
        Ok::<_, anyhow::Error>(options.open_output(&[path])?.table_columns(&COLUMNS[..6]).columns(&COLUMNS))
    };
    let mut job;
    if input::has_ending(path, &["npz"]) {
        let archive = input::Npz::open(path)?;
        job = Job::new(decoder, open_output()?);
        npz::for_each_chunk(archive, path, &layouts, &rntis, |chunk| job.decode(chunk))?;
    } else {
        let lines = JsonLines::open(path)?;
        job = Job::new(decoder, open_output()?);
        for lines in lines.chunks() {
            let (chunk, read) = Chunk::from_lines(lines, &layouts, &rntis);
            job.decode(&chunk).and(read)?;
        }
    }
    job.finish()
}

/// What a line says, but for its soft bits.
#[derive(Clone)]
struct Description {
    id: Id,
    payload_bits: usize,
    transmission: Transmission,
    layout: Option<Layout>,
}

impl Description {
    fn read(line: &Object<'_>, soft_bits: usize, layouts: &Layouts) -> Result<Self> {
        let layout = layouts.of(line)?;
        let payload_bits = line.integer("payload_bits")?.or(layout.as_ref().map(Layout::size));
        let payload_bits = payload_bits.context("the key `payload_bits` is missing")?;
        if let Some(layout) = &layout {
            let (format, size) = (layout.format(), layout.size());
            ensure!(
                size == payload_bits,
                "`payload_bits` is {payload_bits}, but this `config` gives format {format} {size} bits"
            );
        }
        Ok(Self {
            id: line.id()?,
            payload_bits,
            transmission: Transmission::read(line, Some(soft_bits))?,
            layout,
        })
    }
}

/// Candidates that are decoded together.
#[derive(Default)]
pub struct Chunk {
    soft_bits: Vec<f32>,
    batch: Batch,
    /// By candidate.
    labels: Vec<(Id, Option<Layout>)>,
}

impl Chunk {
    /// The lines before the first bad one, and that one's error.
    pub fn from_lines(lines: Vec<Result<Line>>, layouts: &Layouts, rntis: &RntiSet) -> (Self, Result<()>) {
        let parse = |line: Result<Line>| {
            let line = line?;
            let parsed = line.read(|object| {
                let soft_bits = object.floats("llr")?;
                Ok((Description::read(object, soft_bits.len(), layouts)?, soft_bits))
            })?;
            Ok((parsed, line))
        };
        let parsed: Vec<Result<_>> = lines.into_par_iter().map(parse).collect();
        let mut chunk = Self::default();
        let read = parsed.into_iter().try_for_each(|parsed| {
            let ((description, soft_bits), line) = parsed?;
            chunk.push(description, &soft_bits, rntis).with_context(|| line.place())
        });
        (chunk, read)
    }

    fn push(&mut self, description: Description, soft_bits: &[f32], rntis: &RntiSet) -> Result<()> {
        let Description { id, payload_bits, transmission, layout } = description;
        let range = self.soft_bits.len()..self.soft_bits.len() + soft_bits.len();
        let candidate =
            Candidate::new(transmission.channel, range, payload_bits).repetitions(&transmission.scramblings);
        self.batch.push(match transmission.rnti {
            Some(rnti) => candidate.rnti(rnti),
            None if !rntis.is_empty() && transmission.channel.has_rnti() => candidate.rntis(rntis),
            None => candidate,
        })?;
        self.soft_bits.extend_from_slice(soft_bits);
        self.labels.push((id, layout));
        Ok(())
    }

    pub fn ids(&self) -> impl Iterator<Item = &Id> {
        self.labels.iter().map(|(id, _)| id)
    }

    pub fn decode(&self, decoder: &Decoder) -> Result<Vec<Hit>> {
        Ok(decoder.decode(&self.soft_bits, &self.batch)?)
    }
}

struct Job {
    decoder: Decoder,
    output: Output,
    candidates: usize,
    hits: usize,
    /// What the first chunk would give with the opposite sign, if it gives nothing.
    inverted_hits: usize,
}

impl Job {
    fn new(decoder: Decoder, output: Output) -> Self {
        Self { decoder, output, candidates: 0, hits: 0, inverted_hits: 0 }
    }

    fn decode(&mut self, chunk: &Chunk) -> Result<()> {
        let hits = chunk.decode(&self.decoder)?;
        if hits.is_empty() && self.candidates == 0 {
            let inverted: Vec<f32> = chunk.soft_bits.iter().map(|value| -value).collect();
            self.inverted_hits = self.decoder.decode(&inverted, &chunk.batch)?.len();
        }
        self.candidates += chunk.batch.len();
        self.hits += hits.len();
        for Hit { candidate, rnti, payload, confidence, .. } in hits {
            let (id, layout) = &chunk.labels[candidate];
            let fields = layout.as_ref().and_then(|layout| {
                layout
                    .split_by_flag(&payload)
                    .inspect_err(|error| log::warn!("{}: no fields: {error}", id.0))
                    .ok()
            });
            let split =
                fields.map(|fields| Split { format: fields.format(), meaning: fields.meaning(), fields });
            self.output.write(&Record { id, rnti, payload, confidence, split })?;
        }
        self.output.flush()
    }

    fn finish(self) -> Result<()> {
        self.output.finish()?;
        log::info!("{} of {} candidates hold a DCI", self.hits, self.candidates);
        if self.hits == 0 && self.inverted_hits > 0 {
            log::warn!(
                "{} would with the opposite sign: a positive soft bit must mean 0",
                self.inverted_hits
            );
        }
        Ok(())
    }
}
