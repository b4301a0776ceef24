//! `pdcch dci split`.

use std::path::PathBuf;

use anyhow::Result;
use pdcch_dci::{Dci, Format, Layout, Meaning, Payload, RntiType, SearchSpace};
use serde::Serialize;
use serde_json::value::RawValue;

use super::{read_all, variant_name};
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
    fields: Dci<'a>,
    padding_bits: usize,
    meaning: &'a Meaning,
    #[serde(skip_serializing_if = "Option::is_none")]
    config: Option<&'a RawValue>,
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
    let mut output = output.table_columns(&["id", "format", "fields", "meaning"]).columns(&COLUMNS);
    for chunk in lines.chunks() {
        let (requests, read) = read_all(chunk, layouts, Request::read);
        for request in &requests {
            output.write(&request.record()?)?;
        }
        read?;
        output.flush()?;
    }
    output.finish()
}

impl Request {
    fn read(line: &Object<'_>, layout: Layout) -> Result<Self> {
        let payload = line.require("payload")?;
        let dci = layout.split_by_flag(&payload)?;
        let (layout, meaning) = (dci.layout().clone(), dci.meaning());
        Ok(Self { id: line.id()?, layout, payload, meaning, config: line.get("config")? })
    }

    fn record(&self) -> Result<Record<'_>> {
        let Self { id, layout, payload, meaning, config } = self;
        let dci = layout.split(payload)?;
        Ok(Record {
            id,
            format: layout.format(),
            rnti_type: layout.rnti_type(),
            search_space: layout.search_space(),
            variant: variant_name(dci.variant()),
            fields: dci,
            padding_bits: dci.variant().padding_bits(),
            meaning,
            config: config.as_deref(),
        })
    }
}
