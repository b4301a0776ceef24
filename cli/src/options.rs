//! The options that all commands take.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pdcch::{Backend, Decoder, Encoder, Engine, InstructionSet, ListSize};

use crate::output::{Attachment, Format, Output};

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Options {
    /// The output format [default: by the ending of -o; a table on a terminal; else jsonl]
    #[arg(long, global = true, ignore_case = true)]
    pub format: Option<Format>,
    /// Writes to this file instead of standard output
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The configuration of the cell, for decode, scan, dci and verify: TOML, JSON or RRC messages
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Where the coding runs; all give the same result. auto takes a GPU only where that is faster
    #[arg(long, global = true, default_value = "auto", ignore_case = true,
          value_parser = PossibleValuesParser::new(["auto", "gpu", "cpu", "scalar"]).try_map(|name| name.parse::<Backend>()))]
    pub backend: Backend,
    /// The GPU, by its number or a part of its name in `pdcch devices` [default: the first]
    #[cfg(feature = "gpu")]
    #[arg(long, global = true, value_name = "GPU", value_parser = adapter)]
    pub adapter: Option<&'static pdcch::Adapter>,
    /// The list size of the polar decoder: 1, 2, 4 or 8. A longer list is slower and finds weaker DCIs
    #[arg(long, global = true, default_value = "8", value_name = "PATHS", value_parser = list_size)]
    pub list: ListSize,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// The CPU's instruction set, as `pdcch devices` lists them [default: the best]
    #[arg(long, global = true, value_name = "NAME", value_parser = instruction_set)]
    pub instruction_set: Option<InstructionSet>,
}

impl Options {
    pub fn start_threads(&self) -> Result<()> {
        let Some(threads) = self.threads else { return Ok(()) };
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.into())
            .build_global()
            .context("cannot start the threads")
    }

    pub fn engine(&self) -> Engine {
        self.engine_for(self.backend)
    }

    /// The engine that the options would give with another `--backend`.
    pub fn engine_for(&self, backend: Backend) -> Engine {
        let engine =
            Engine::new(backend).instruction_set(self.instruction_set.unwrap_or_else(InstructionSet::best));
        #[cfg(feature = "gpu")]
        if let Some(adapter) = self.adapter {
            return engine.adapter(adapter);
        }
        engine
    }

    pub fn decoder(&self) -> Decoder {
        Decoder::new().engine(self.engine()).list(self.list)
    }

    pub fn encoder(&self) -> Encoder {
        Encoder::new().engine(self.engine())
    }

    /// Opens the output, unless it is the configuration or one of `inputs`.
    pub fn open_output(&self, inputs: &[&Path]) -> Result<Output> {
        Output::open(self.output.as_deref(), self.format, &self.with_config(inputs))
    }

    /// Checks the file for a report or plot. Do this before the output is opened.
    pub fn attachment(&self, path: Option<&Path>, inputs: &[&Path]) -> Result<Option<Attachment>> {
        path.map(|path| Attachment::reserve(path, &self.with_config(inputs), self.output.as_deref()))
            .transpose()
    }

    fn with_config<'a>(&'a self, inputs: &[&'a Path]) -> Vec<&'a Path> {
        inputs.iter().copied().chain(self.config.as_deref()).collect()
    }
}

fn list_size(text: &str) -> Result<ListSize> {
    Ok(text.parse::<usize>()?.try_into()?)
}

#[cfg(feature = "gpu")]
fn adapter(text: &str) -> Result<&'static pdcch::Adapter> {
    pdcch::Adapter::find(text).with_context(|| match pdcch::Adapter::all() {
        [] => "this machine has no GPU adapter".into(),
        all => {
            let names: Vec<_> = all.iter().map(|adapter| format!("{}: {adapter}", adapter.index())).collect();
            format!("this machine has {}", names.join("; "))
        }
    })
}

fn instruction_set(name: &str) -> Result<InstructionSet> {
    let available = InstructionSet::available();
    available.iter().copied().find(|set| set.name().eq_ignore_ascii_case(name)).with_context(|| {
        format!("this machine has {}", available.iter().map(|set| set.name()).collect::<Vec<_>>().join(", "))
    })
}
