//! `pdcch dci`.

mod listing;
mod pack;
mod sizes;
mod split;

use anyhow::Result;
use pdcch_dci::Variant;

use crate::input::{JsonLines, Lines};
use crate::layouts::Layouts;
use crate::options::Options;
use crate::output::{Output, Records};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Splits payloads into fields, and tells what these mean
    Split(split::Args),
    /// Packs fields into payloads
    Pack(pack::Args),
    /// Shows the width of every field, and the reason for it
    Sizes(sizes::Args),
}

pub fn run(command: &Command, options: &Options) -> Result<()> {
    let layouts = Layouts::new(options.config.as_deref())?;
    match command {
        Command::Split(args) => split::run(args, &layouts, options),
        Command::Pack(args) => pack::run(args, &layouts, options),
        Command::Sizes(args) => sizes::run(args, &layouts, options),
    }
}

/// Writes the records that `work` makes of each piece, up to its first error.
fn convert(
    lines: JsonLines,
    mut output: Output,
    work: impl Fn(&Lines, &mut Records) -> Result<()> + Sync,
) -> Result<()> {
    let empty = output.records();
    lines.process(
        |lines| {
            let mut records = empty.clone();
            (work(lines, &mut records), records)
        },
        |(outcome, records)| output.append(&records).and_then(|()| output.flush()).and(outcome),
    )?;
    output.finish()
}

/// What sets a variant apart, if it is not the ordinary one.
fn variant_name(variant: &Variant) -> Option<String> {
    Some(Vec::from_iter(variant.labels()).join("+")).filter(|name| !name.is_empty())
}
