//! `pdcch dci pack`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use pdcch_dci::{Layout, Payload};
use serde::Serialize;

use super::convert;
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
    let output = options.open_output(&[&args.input])?.columns(&["id", "payload"]);
    convert(lines, output, |lines, records| {
        let pack = |line: &Object<'_>| pack(line, &layouts.require(line)?, args.partial);
        lines.iter().try_for_each(|line| records.push(&line.read(pack)?))
    })
}

fn pack(line: &Object<'_>, layout: &Layout, partial: bool) -> Result<Record> {
    let fields = line.object("fields")?.context("the key `fields` is missing")?;
    let mut values = Vec::new();
    for name in fields.keys() {
        values.extend(fields.integer(name)?.map(|value| (name, value)));
    }
    let payload = if partial { layout.pack_partial(values) } else { layout.pack(values) }?;
    Ok(Record { id: line.id()?, payload })
}
