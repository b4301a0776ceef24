//! `pdcch dci split`.

use std::path::PathBuf;

use anyhow::Result;
use pdcch_dci::{Columns, Format, Layout, Meaning, Payload, RntiType, SearchSpace, Variant};
use serde::Serialize;
use serde_json::value::RawValue;

use super::{convert, variant_name};
use crate::input::{Id, JsonLines, Object};
use crate::layouts::Layouts;
use crate::options::Options;

const COLUMNS: [&str; 9] =
    ["id", "format", "rnti_type", "search_space", "variant", "fields", "padding_bits", "meaning", "config"];

#[derive(clap::Args)]
pub struct Args {
    /// JSON Lines with `format`, `payload` and perhaps `rnti_type`, `search_space` and `config`; - for
    /// standard input
    input: PathBuf,
}

/// It has all that `pdcch dci pack` needs.
#[derive(Serialize)]
struct Record<'a> {
    id: &'a Id,
    format: Format,
    #[serde(skip_serializing_if = "Option::is_none")]
    rnti_type: Option<RntiType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    search_space: Option<SearchSpace>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variant: Option<String>,
    fields: Fields<'a>,
    padding_bits: usize,
    meaning: &'a Meaning,
    #[serde(skip_serializing_if = "Option::is_none")]
    config: Option<&'a RawValue>,
}

/// One row of `columns`, as an object of the fields that its variant has.
struct Fields<'a> {
    columns: &'a Columns,
    row: usize,
    variant: &'a Variant,
}

impl Serialize for Fields<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let value = |name| self.columns.get(name).map(|column| column[self.row]);
        serializer.collect_map(self.variant.fields().map(|field| (field.name(), value(field.name()))))
    }
}

/// A line whose payload fits its layout.
struct Request {
    id: Id,
    layout: Layout,
    payload: Payload,
    meaning: Meaning,
    config: Option<Box<RawValue>>,
}

pub fn run(args: &Args, layouts: &Layouts, options: &Options) -> Result<()> {
    let lines = JsonLines::open(&args.input)?;
    let output = options.open_output(&[&args.input])?;
    let output = output.columns(&COLUMNS).table_columns(&["id", "format", "fields", "meaning"]);
    let engine = options.engine();
    convert(lines, output, |lines, records| {
        let (requests, read) = lines.read_all(|line| Request::read(line, &layouts.require(line)?));
        for batch in requests.chunk_by(|a, b| std::ptr::eq(a.layout.variants(), b.layout.variants())) {
            let mut columns = Columns::new(&batch[0].layout);
            engine.split(&Vec::from_iter(batch.iter().map(|request| request.payload)), &mut columns)?;
            for (row, request) in batch.iter().enumerate() {
                records.push(&request.record(&columns, row))?;
            }
        }
        read
    })
}

impl Request {
    fn read(line: &Object<'_>, layout: &Layout) -> Result<Self> {
        let payload = line.require("payload")?;
        let dci = layout.split_by_flag(&payload)?;
        let (layout, meaning) = (dci.layout().clone(), dci.meaning());
        Ok(Self { id: line.id()?, layout, payload, meaning, config: line.get("config")? })
    }

    fn record<'a>(&'a self, columns: &'a Columns, row: usize) -> Record<'a> {
        let Self { id, layout, meaning, config, .. } = self;
        let variant = &layout.variants()[columns.variants()[row] as usize];
        Record {
            id,
            format: layout.format(),
            rnti_type: layout.rnti_type(),
            search_space: layout.search_space(),
            variant: variant_name(variant),
            fields: Fields { columns, row, variant },
            padding_bits: variant.padding_bits(),
            meaning,
            config: config.as_deref(),
        }
    }
}
