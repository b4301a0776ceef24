//! `pdcch dci`.

mod listing;
mod pack;
mod sizes;
mod split;

use anyhow::{Context, Result};
use pdcch_dci::{Layout, Variant};
use rayon::prelude::*;

use crate::input::{Line, Object};
use crate::layouts::Layouts;
use crate::options::Options;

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

/// Reads lines in parallel. Returns what those before the first bad one give, and that one's error.
fn read_all<T: Send>(
    lines: Vec<Result<Line>>,
    layouts: &Layouts,
    read: impl Fn(&Object<'_>, Layout) -> Result<T> + Sync,
) -> (Vec<T>, Result<()>) {
    let read_line = |line: Result<Line>| {
        line?.read(|object| read(object, layouts.of(object)?.context("the key `format` is missing")?))
    };
    let results: Vec<_> = lines.into_par_iter().map(read_line).collect();
    let mut good = Vec::with_capacity(results.len());
    let outcome = results.into_iter().try_for_each(|result| result.map(|value| good.push(value)));
    (good, outcome)
}

/// What sets a variant apart, if it is not the ordinary one.
fn variant_name(variant: &Variant) -> Option<String> {
    Some(Vec::from_iter(variant.labels()).join("+")).filter(|name| !name.is_empty())
}
