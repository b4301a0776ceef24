//! The `pdcch` command: arguments, files and printing. The signal processing is in the libraries.
//!
//! This is a library only so that the fuzz targets can run the command. It may change with any release.

#![doc(hidden)]

mod bench;
mod candidates;
mod dci;
mod decode;
mod devices;
mod diagnostics;
mod encode;
mod input;
mod interrupt;
mod layouts;
mod options;
mod output;
mod pieces;
mod recording;
mod sim;
mod transmission;
mod verify;

use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::{Parser, Subcommand};

use crate::diagnostics::Usage;

/// Decodes 5G NR and LTE control channels in bulk.
///
/// Data goes to standard output, progress and diagnostics to standard error. The exit status is 0 when
/// done, 1 after a failure, 2 for wrong usage and 130 after Ctrl-C.
#[derive(Parser)]
#[command(name = "pdcch", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: options::Options,
}

#[derive(Subcommand)]
enum Command {
    /// Finds the DCIs in a recording, or in candidates' soft bits (.jsonl, .npz)
    Decode(decode::Args),
    /// Turns payloads into codewords
    Encode(encode::Args),
    /// Splits payloads into fields, packs them, and shows their sizes
    #[command(subcommand)]
    Dci(dci::Command),
    /// Checks a back end against test vectors
    Verify(verify::Args),
    /// Lists the cells in a recording
    Scan(recording::ScanArgs),
    #[command(flatten)]
    Sim(sim::Command),
    /// Measures the decoder's throughput
    Bench(bench::Args),
    /// Lists the back ends, instruction sets and GPU adapters of this machine
    Devices,
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    diagnostics::install();
    diagnostics::exit_status(cli.run())
}

/// Runs a command line that starts with the program's name, and prints no diagnostics.
pub fn run(arguments: &[&str]) -> Result<()> {
    Cli::try_parse_from(arguments)?.run()
}

impl Cli {
    fn run(&self) -> Result<()> {
        let options = &self.options;
        let takes_config = matches!(
            self.command,
            Command::Decode(_) | Command::Dci(_) | Command::Verify(_) | Command::Scan(_)
        );
        if options.config.is_some() && !takes_config {
            bail!(Usage(
                "--config is for decode, scan, dci and verify; generate and simulate take --scenario".into()
            ));
        }
        options.start_threads()?;
        match &self.command {
            Command::Decode(args) => decode::run(args, options),
            Command::Encode(args) => encode::run(args, options),
            Command::Dci(command) => dci::run(command, options),
            Command::Verify(args) => verify::run(args, options),
            Command::Scan(args) => recording::scan(args, options),
            Command::Sim(command) => sim::run(command, options),
            Command::Bench(args) => bench::run(args, options),
            Command::Devices => devices::run(options),
        }
    }
}
