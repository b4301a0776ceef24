//! `pdcch dci pack`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use pdcch_dci::{Layout, Payload};
use serde::Serialize;

use super::read_all;
use crate::input::{Id, JsonLines, Object};
use crate::layouts::Layouts;
use crate::options::Options;

#[derive(clap::Args)]
pub struct Args {
    /// JSON Lines with `format`, `fields` and perhaps `rnti_type`, `search_space` and `config`; - for
    /// standard input
    input: PathBuf,
    /// Takes a field without a value as 0
    #[arg(long)]
    partial: bool,
}

#[derive(Serialize)]
struct Record {
    id: Id,
    payload: Payload,
}

pub fn run(args: &Args, layouts: &Layouts, options: &Options) -> Result<()> {
    let lines = JsonLines::open(&args.input)?;
    let mut output = options.open_output(&[&args.input])?.columns(&["id", "payload"]);
    for chunk in lines.chunks() {
        let (records, read) = read_all(chunk, layouts, |line, layout| pack(line, &layout, args.partial));
        records.iter().try_for_each(|record| output.write(record))?;
        read?;
        output.flush()?;
    }
    output.finish()
}

fn pack(line: &Object<'_>, layout: &Layout, partial: bool) -> Result<Record> {
    let fields = line.object("fields")?.context("the key `fields` is missing")?;
    let mut values = Vec::new();
    for name in fields.keys() {
        values.extend(fields.integer(name.trim())?.map(|value| (name.trim(), value)));
    }
    let payload = if partial { layout.pack_partial(values) } else { layout.pack(values) }?;
    Ok(Record { id: line.id()?, payload })
}
