//! `pdcch conformance`.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use pdcch_sim::{ConformanceTest, Verdict};
use serde_json::json;

use super::{
    plot::{self, Mark, Panel, Series},
    progress_bar,
};
use crate::{diagnostics::Usage, options::Options, output::Format};

const COLUMNS: [&str; 10] = [
    "test",
    "propagation",
    "antennas",
    "aggregation_level",
    "payload_bits",
    "required_snr_db",
    "achieved_snr_db",
    "margin_db",
    "missed",
    "passed",
];

#[derive(clap::Args)]
pub struct Args {
    /// Runs only the tests whose names start like this, such as lte or nr-5.3.2.1.1-4
    tests: Vec<String>,
    /// The grants to send in each test, each through a fade of its own
    #[arg(long, value_name = "N", default_value = "10000")]
    slots: u64,
    /// Decides the payloads, the fading and the noise
    #[arg(long, default_value = "1")]
    seed: u64,
    /// Draws the curves in this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

pub fn run(args: &Args, options: &Options) -> Result<()> {
    let tests = select(&args.tests)?;
    let plot = options.attachment(args.plot.as_deref(), &[])?;
    let mut output = options.open_output(&[])?.columns(&COLUMNS);
    let mut verdicts = Vec::new();
    for test in progress_bar(tests.len() as u64)?.wrap_iter(tests.into_iter()) {
        let verdict = test.run(args.slots, args.seed, &options.decoder())?;
        let mut record = json!(verdict);
        if output.format() != Format::Jsonl {
            record["missed"] = json!(verdict.missed.value());
        }
        output.write(&record)?;
        verdicts.push(verdict);
    }
    // A closed pipe must not hide a failure.
    let written = output.finish();
    if let Some(file) = &plot {
        plot::write(file, &Vec::from_iter(verdicts.iter().map(panel)), 3)?;
    }
    let failed: Vec<_> =
        verdicts.iter().filter(|verdict| !verdict.passed).map(|verdict| verdict.test).collect();
    ensure!(
        failed.is_empty(),
        "not shown to miss less than 1% in {} slots: {}",
        args.slots,
        failed.join(", ")
    );
    log::info!("{0} of {0} tests passed", verdicts.len());
    written
}

fn select(starts: &[String]) -> Result<Vec<&'static ConformanceTest>> {
    let all = ConformanceTest::all();
    let matches =
        |test: &ConformanceTest, start: &String| test.name().starts_with(&start.to_ascii_lowercase());
    if let Some(start) = starts.iter().find(|start| !all.iter().any(|test| matches(test, start))) {
        let names: Vec<_> = all.iter().map(ConformanceTest::name).collect();
        bail!(Usage(format!("no test starts with {start:?}: they are {}", names.join(", "))));
    }
    Ok(all
        .iter()
        .filter(|test| starts.is_empty() || starts.iter().any(|start| matches(test, start)))
        .collect())
}

fn panel(verdict: &Verdict) -> Panel {
    let Verdict { test, propagation, antennas, aggregation_level, .. } = verdict;
    Panel {
        title: format!("{test}: {propagation}, {antennas}, level {aggregation_level}"),
        x_label: "SNR (dB)",
        y_label: "missed grants",
        logarithmic: true,
        series: vec![
            Series::new("pdcch", verdict.curve.iter().map(|point| Mark::rate(point.snr_db, point.missed))),
            Series::new("3GPP requirement", [Mark::exact(verdict.required_snr_db, 0.01)]),
        ],
    }
}
