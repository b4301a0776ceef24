//! `pdcch scan`.

use std::path::PathBuf;

use anyhow::Result;

use super::{
    messages,
    samples::{self, Samples},
};
use crate::options::Options;

const COLUMNS: [&str; 11] = [
    "rat",
    "pci",
    "frequency_hz",
    "offset_hz",
    "cfo_hz",
    "clock_ppm",
    "subcarrier_spacing_khz",
    "snr_db",
    "time",
    "sfn",
    "details",
];
const TABLE_COLUMNS: [&str; 8] =
    ["rat", "pci", "frequency_hz", "offset_hz", "cfo_hz", "snr_db", "sfn", "details"];

#[derive(clap::Args)]
pub struct ScanArgs {
    /// A recording: SigMF, .npy or raw samples; - for standard input
    input: PathBuf,
    #[command(flatten)]
    samples: Samples,
}

pub fn scan(args: &ScanArgs, options: &Options) -> Result<()> {
    let (receiver, recording) = (args.samples.receiver(options)?, args.samples.open(&args.input)?);
    let output = options.open_output(&samples::inputs(&args.input, &recording))?;
    let mut output = output.columns(&COLUMNS).table_columns(&TABLE_COLUMNS);
    let summary = receiver.scan(recording)?;
    summary.cells.iter().try_for_each(|cell| output.write(cell))?;
    output.finish()?;
    summary.notices.iter().for_each(messages::log);
    messages::outcome(&summary)?;
    log::info!(
        "{} in {:.3} s of samples",
        messages::count(summary.cells.len() as u64, "cell"),
        summary.seconds
    );
    Ok(())
}
