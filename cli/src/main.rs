//! The `pdcch` command: arguments, files and printing. The signal processing is in the libraries.

mod bench;
mod candidates;
mod dci;
mod decode;
mod devices;
mod diagnostics;
mod encode;
mod input;
mod layouts;
mod options;
mod output;
mod recording;
mod sim;
mod transmission;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Decodes 5G NR and LTE control channels in bulk.
///
/// Data goes to standard output, progress and diagnostics to standard error. The exit status is 0 when
/// done, 1 after a failure and 2 for wrong usage.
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

fn main() -> ExitCode {
    let Cli { command, options } = Cli::parse();
    diagnostics::install();
    diagnostics::exit_status(options.start_threads().and_then(|()| match command {
        Command::Decode(args) => decode::run(&args, &options),
        Command::Encode(args) => encode::run(&args, &options),
        Command::Dci(command) => dci::run(&command, &options),
        Command::Verify(args) => verify::run(&args, &options),
        Command::Scan(args) => recording::scan(&args, &options),
        Command::Sim(command) => sim::run(&command, &options),
        Command::Bench(args) => bench::run(&args, &options),
        Command::Devices => devices::run(&options),
    }))
}
