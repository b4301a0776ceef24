//! `pdcch decode`.

use std::path::PathBuf;

use anyhow::Result;
use pdcch::Decoder;

use crate::input::Rnti;
use crate::options::Options;
use crate::{candidates, recording};

#[derive(clap::Args)]
pub struct Args {
    /// Candidates (.jsonl, .npz) or a recording (SigMF, .npy, raw samples); - for standard input
    input: PathBuf,
    /// RNTIs known to be in use, such as 0x4601,17922. Candidates without an `rnti` look only for these
    #[arg(long, value_delimiter = ',')]
    rnti: Vec<Rnti>,
    /// Leaves out DCIs with less confidence, from 0 to 1 [default: 0.9 for candidates, 0 for a recording]
    #[arg(long, value_name = "P", value_parser = probability)]
    min_confidence: Option<f64>,
    #[command(flatten)]
    recording: recording::Args,
}

pub fn run(args: &Args, options: &Options) -> Result<()> {
    let rntis = args.rnti.iter().map(|rnti| rnti.0);
    if recording::is_recording(&args.input, &args.recording) {
        return recording::decode(
            &args.input,
            &args.recording,
            rntis.collect(),
            args.min_confidence,
            options,
        );
    }
    let decoder =
        options.decoder().min_confidence(args.min_confidence.unwrap_or(Decoder::DEFAULT_MIN_CONFIDENCE));
    candidates::run(&args.input, &decoder, rntis.collect(), options)
}

pub fn probability(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value| (0.0..=1.0).contains(value)).ok_or("expected a number from 0 to 1")
}
