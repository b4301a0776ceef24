//! `pdcch dci sizes`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pdcch_dci::{Config, Family, Field, Format, Layout, RntiType, SearchSpace, Variant};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::listing::{self, Addressing};
use super::{convert, variant_name};
use crate::input::{Id, JsonLines};
use crate::layouts::Layouts;
use crate::options::Options;
use crate::output::{self, Records};

const COLUMNS: [&str; 10] = [
    "id",
    "format",
    "rnti_type",
    "search_space",
    "variant",
    "payload_bits",
    "offset",
    "width",
    "field",
    "cause",
];

#[derive(clap::Args)]
pub struct Args {
    /// JSON Lines with `format` and perhaps `rnti_type`, `search_space` and `config`; - for standard input
    /// [default: the formats of --config]
    input: Option<PathBuf>,
    /// Only these formats, such as 0_1,1_1
    #[arg(long, value_name = "FORMAT", value_delimiter = ',', conflicts_with = "input")]
    dci: Vec<Format>,
    #[command(flatten)]
    addressing: Addressing,
    /// Also shows the fields that the configuration leaves out
    #[arg(long)]
    absent: bool,
}

/// Which variant of which layout.
#[derive(Serialize)]
struct Heading<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<&'a Id>,
    format: Format,
    #[serde(skip_serializing_if = "Option::is_none")]
    rnti_type: Option<RntiType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    search_space: Option<SearchSpace>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variant: Option<String>,
    payload_bits: usize,
}

#[derive(Serialize)]
struct Row<'a> {
    field: &'a str,
    offset: usize,
    width: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<&'a str>,
}

/// A record of JSON Lines.
#[derive(Serialize)]
struct Whole<'a> {
    #[serde(flatten)]
    heading: Heading<'a>,
    widths: Map<String, Value>,
    padding_bits: usize,
    rows: Vec<Row<'a>>,
}

/// A record of the formats with columns.
#[derive(Serialize)]
struct Flat<'a> {
    #[serde(flatten)]
    heading: Option<&'a Heading<'a>>,
    #[serde(flatten)]
    row: Row<'a>,
}

pub fn run(args: &Args, layouts: &Layouts, options: &Options) -> Result<()> {
    let Some(input) = &args.input else {
        let listed = list(args, layouts, options.config.is_some())?;
        let mut output = options.open_output(&[])?.columns(&COLUMNS[1..]);
        let mut records = output.records();
        listed.iter().try_for_each(|layout| write(&mut records, None, layout, args.absent))?;
        output.append(&records)?;
        return output.finish();
    };
    convert(JsonLines::open(input)?, options.open_output(&[input])?.columns(&COLUMNS), |lines, records| {
        lines.iter().try_for_each(|line| {
            line.read(|line| write(records, Some(&line.id()?), &layouts.require(line)?, args.absent))
        })
    })
}

fn list(args: &Args, layouts: &Layouts, has_config: bool) -> Result<Vec<Layout>> {
    let config = |family: Option<Family>| match has_config {
        true => layouts.config(family),
        false => example(family.unwrap_or(Family::Nr)),
    };
    if args.dci.is_empty() {
        let listed = listing::configured(&config(None)?, args.addressing)?;
        ensure!(!listed.is_empty(), "the configuration has no format for this RNTI type and search space");
        return Ok(listed);
    }
    let mut listed = Vec::new();
    for formats in args.dci.chunk_by(|a, b| a.family() == b.family()) {
        let config = config(Some(formats[0].family()))?;
        for &format in formats {
            listed.extend(listing::distinct(format, &config, args.addressing)?);
        }
    }
    Ok(listed)
}

/// A plain 20 MHz cell.
fn example(family: Family) -> Result<Config> {
    let keys = match family {
        Family::Nr => {
            json!({"coreset0_size_rb": 48, "initial_dl_bwp_size_rb": 106, "initial_ul_bwp_size_rb": 106})
        }
        Family::Lte => json!({"n_rb_dl": 100, "antenna_ports_count": 2}),
        _ => json!({}),
    };
    log::info!("without --config, these are the sizes for {keys}");
    Ok(Config::from_json(family, &keys)?)
}

fn write(records: &mut Records, id: Option<&Id>, layout: &Layout, absent: bool) -> Result<()> {
    let variants = layout.variants();
    for (index, variant) in variants.iter().enumerate() {
        // Different contents can lead to the same arrangement.
        if variants[..index]
            .iter()
            .any(|earlier| earlier.rows() == variant.rows() && earlier.labels().eq(variant.labels()))
        {
            continue;
        }
        let heading = Heading {
            id,
            format: layout.format(),
            rnti_type: layout.rnti_type(),
            search_space: layout.search_space(),
            variant: variant_name(variant),
            payload_bits: layout.size(),
        };
        let rows = variant.rows().iter().filter(|row| absent || row.width() > 0).map(row);
        if records.format == output::Format::Jsonl {
            let (widths, padding_bits) = (widths(variant), variant.padding_bits());
            records.push(&Whole { heading, widths, padding_bits, rows: rows.collect() })?;
            continue;
        }
        for (index, row) in rows.enumerate() {
            let is_headed = index == 0 || records.format != output::Format::Table;
            records.push(&Flat { heading: is_headed.then_some(&heading), row })?;
        }
    }
    Ok(())
}

fn row(field: &Field) -> Row<'_> {
    Row { field: field.name(), offset: field.offset(), width: field.width(), cause: field.cause() }
}

fn widths(variant: &Variant) -> Map<String, Value> {
    variant.fields().map(|field| (field.name().to_owned(), field.width().into())).collect()
}
