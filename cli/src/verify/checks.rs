//! The kinds of vectors, and how each is checked.

use std::collections::HashMap;
use std::fmt::Debug;

use anyhow::{Context, Result, bail, ensure};
use pdcch::dci::Columns;
use pdcch::nr::{Coreset, SearchSpace};
use pdcch::{Engine, Payload, RntiSet};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::candidates::{Chunk, Defaults};
use crate::encode::{self, Request};
use crate::input::{JsonLines, Lines, Object};
use crate::layouts::Layouts;
use crate::options::Options;

/// Disagreements beyond these are only counted.
const REPORTS_PER_FILE: usize = 10;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Encode,
    Decode,
    Dci,
    SearchSpace,
    CceMapping,
}

#[derive(Default)]
pub struct Tally {
    pub cases: usize,
    pub failed: usize,
}

impl Tally {
    fn count(&mut self, outcome: Result<()>) {
        self.cases += 1;
        if let Err(error) = outcome {
            self.failed += 1;
            if self.failed <= REPORTS_PER_FILE {
                log::warn!("{error:#}");
            }
        }
    }
}

impl Kind {
    /// Tells the kind from the keys of the first line.
    pub fn of(mut lines: JsonLines) -> Result<Option<Self>> {
        let telltales = [
            ("codeword", Self::Encode),
            ("llr", Self::Decode),
            ("widths", Self::Dci),
            ("first_cces", Self::SearchSpace),
            ("prbs", Self::CceMapping),
        ];
        let lines = lines
            .find(|lines| lines.as_ref().map_or(true, |lines| lines.iter().next().is_some()))
            .transpose()?;
        let Some(line) = lines.iter().flat_map(Lines::iter).next() else { return Ok(None) };
        line.read(|line| {
            let splits = line.raw("fields").and(line.raw("config")).map(|_| Self::Dci);
            Ok(telltales
                .into_iter()
                .find(|(key, _)| line.raw(key).is_some())
                .map(|(_, kind)| kind)
                .or(splits))
        })
    }

    /// `expected` opens the hits that a file of candidates must give.
    pub fn check(
        self,
        lines: JsonLines,
        expected: impl FnOnce() -> Result<JsonLines>,
        options: &Options,
    ) -> Result<Tally> {
        let layouts = Layouts::new(options.config.as_deref())?;
        let mut tally = Tally::default();
        let check_line: &dyn Fn(&Object<'_>) -> Result<()> = match self {
            Self::Encode => return encoding(lines, options),
            Self::Decode => return decoding(lines, expected()?, layouts, options),
            Self::Dci => &|line| dci(line, &layouts, &options.engine()),
            Self::SearchSpace => &search_space,
            Self::CceMapping => &cce_mapping,
        };
        lines.for_each_line(|line| match line.read(check_line) {
            // A back end that is missing says nothing of the vector.
            Err(error) if matches!(error.downcast_ref(), Some(pdcch::Error::Backend(_))) => Err(error),
            outcome => {
                tally.count(outcome);
                Ok(())
            }
        })?;
        Ok(tally)
    }
}

fn same<T: PartialEq + Debug>(what: &str, found: T, expected: T) -> Result<()> {
    ensure!(found == expected, "{what}: found {found:?}, expected {expected:?}");
    Ok(())
}

fn encoding(lines: JsonLines, options: &Options) -> Result<Tally> {
    let (mut tally, encoder) = (Tally::default(), options.encoder());
    for lines in lines {
        let lines = lines?;
        let (requests, read) = lines.read_all(Request::read);
        read?;
        let mut lines = lines.iter();
        for batch in encode::batches(&requests) {
            for (codeword, line) in encode::encode(&encoder, batch)?.into_iter().zip(&mut lines) {
                tally.count(line.read(|line| same_codeword(&codeword, line)));
            }
        }
    }
    Ok(tally)
}

fn same_codeword(found: &str, line: &Object<'_>) -> Result<()> {
    let expected = line.raw("codeword").context("the key `codeword` is missing")?.trim_matches('"').trim();
    let agreeing = found.bytes().zip(expected.bytes()).take_while(|(a, b)| a == b).count();
    ensure!(found == expected, "the codeword differs from bit {agreeing} on");
    Ok(())
}

fn decoding(lines: JsonLines, hits: JsonLines, layouts: Layouts, options: &Options) -> Result<Tally> {
    let mut expected: HashMap<Value, (u16, Payload)> = HashMap::new();
    hits.for_each_line(|line| {
        line.read(|line| {
            expected.insert(line.id()?.0, (line.require_integer("rnti")?, line.require("payload")?));
            Ok(())
        })
    })?;
    let (mut tally, decoder) = (Tally::default(), options.decoder());
    let defaults = Defaults { layouts, rntis: RntiSet::new() };
    for lines in lines {
        let lines = lines?;
        let (chunk, read) = Chunk::from_lines(&lines, &defaults);
        read?;
        let mut hits = chunk.decode(&decoder)?.into_iter().peekable();
        for (index, ((id, _), line)) in chunk.labels.iter().zip(lines.iter()).enumerate() {
            let found = hits.next_if(|hit| hit.candidate == index).map(|hit| (hit.rnti, hit.payload));
            tally.count(same("hit", found, expected.remove(&id.0)).with_context(|| line.place()));
        }
    }
    for id in expected.keys() {
        tally.count(Err(anyhow::anyhow!("a hit is expected for {id}, but there is no such candidate")));
    }
    Ok(tally)
}

fn dci(line: &Object<'_>, layouts: &Layouts, engine: &Engine) -> Result<()> {
    let layout = layouts.require(line)?;
    let payload: Payload = line.require("payload")?;
    let numbers = |object: Map<String, Value>| -> Vec<_> {
        object.into_iter().map(|(name, n)| (name, n.as_u64())).collect()
    };
    let dci = layout.split(&payload)?;
    let fields = numbers(line.require("fields")?);
    same(
        "fields",
        &dci.fields().map(|(field, value)| (field.name().to_owned(), Some(value))).collect(),
        &fields,
    )?;
    let mut columns = Columns::new(&layout);
    engine.split(&[payload], &mut columns)?;
    let in_columns = |(name, _): &(String, _)| (name.clone(), columns.get(name).map(|column| column[0]));
    same("fields of a batch", &fields.iter().map(in_columns).collect(), &fields)?;
    if let Some(widths) = line.get("widths")? {
        let found = dci.fields().map(|(field, _)| (field.name().to_owned(), Some(field.width() as u64)));
        same("widths", found.collect(), numbers(widths))?;
    }
    same(
        "packed payload",
        layout.pack(fields.iter().map(|(name, value)| (&**name, value.unwrap_or(0))))?,
        payload,
    )
}

fn search_space(line: &Object<'_>) -> Result<()> {
    let number = |key| line.require_integer::<u16>(key).map(usize::from);
    let space = match line.named("search_space")?.context("the key `search_space` is missing")? {
        pdcch_dci::SearchSpace::Common => SearchSpace::common(),
        _ => SearchSpace::ue_specific(number("coreset_id")?, line.require_integer("rnti")?, number("slot")?),
    };
    let found = space.first_cces(number("n_cce")?, number("aggregation_level")?, number("nrof_candidates")?);
    same("first CCEs", found.collect::<Vec<_>>(), line.require("first_cces")?)
}

fn cce_mapping(line: &Object<'_>) -> Result<()> {
    let number = |key| line.require_integer::<usize>(key);
    let coreset = Coreset::new(line.require("frequency_domain_resources")?, number("duration")?)?;
    let coreset = match line.require("cce_reg_mapping_type")? {
        "nonInterleaved" => coreset,
        "interleaved" => {
            let shift = line.integer("shift_index")?.map_or_else(|| number("phys_cell_id"), Ok)?;
            coreset.interleaved(number("reg_bundle_size")?, number("interleaver_size")?, shift)?
        }
        other => bail!("`cce_reg_mapping_type` is interleaved or nonInterleaved, not {other:?}"),
    };
    let found = coreset.resource_blocks(number("first_cce")?, number("aggregation_level")?)?;
    same("resource blocks", found.collect::<Vec<_>>(), line.require("prbs")?)
}
