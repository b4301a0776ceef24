//! `pdcch generate`, `simulate`, `bler` and `conformance`.

mod bler;
mod conformance;
mod generate;
mod plot;
mod simulate;

use std::path::Path;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pdcch_radio::Rat;
use serde::de::DeserializeOwned;

use crate::{
    input::{name_of, read_settings},
    options::Options,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Writes a SigMF recording of a loaded cell, with the DCIs that are in it
    Generate(generate::Args),
    /// Simulates cells with thousands of UEs: blocking, missed and false DCIs, latency
    Simulate(simulate::Args),
    /// Measures block errors and false alarms over the SNR
    Bler(bler::Args),
    /// Runs the PDCCH demodulation tests of TS 38.101-4 and TS 36.101
    Conformance(conformance::Args),
}

pub fn run(command: &Command, options: &Options) -> Result<()> {
    match command {
        Command::Generate(args) => generate::run(args, options),
        Command::Simulate(args) => simulate::run(args, options),
        Command::Bler(args) => bler::run(args, options),
        Command::Conformance(args) => conformance::run(args, options),
    }
}

fn rat_parser() -> impl TypedValueParser<Value = Rat> {
    PossibleValuesParser::new(["nr", "lte"]).try_map(|name| name.parse::<Rat>())
}

/// The numbers between the colons of `text`.
fn numbers(text: &str) -> Result<Vec<f64>> {
    Ok(text.split(':').map(|part| part.trim().parse()).collect::<Result<_, _>>()?)
}

/// The settings in a TOML or JSON file, or without one the defaults.
fn read_scenario<T: DeserializeOwned + Default>(path: Option<&Path>) -> Result<T> {
    let Some(path) = path else { return Ok(T::default()) };
    pdcch_radio::parse_settings(&read_settings(path)?).with_context(|| name_of(path))
}

/// An option on the command line wins over the scenario file.
fn set<T>(setting: &mut T, option: Option<impl Into<T>>) {
    if let Some(value) = option {
        *setting = value.into();
    }
}

fn progress_bar(len: u64) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{wide_bar} {percent}%  {eta} left")?;
    Ok(ProgressBar::new(len).with_style(style).with_finish(ProgressFinish::AndClear))
}

/// Three significant digits, which is all that a simulated rate has.
fn significant(rate: f64) -> f64 {
    format!("{rate:.2e}").parse().unwrap_or(rate)
}
