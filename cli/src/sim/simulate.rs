//! `pdcch simulate`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pdcch_radio::Rat;
use pdcch_sim::{LevelReport, Propagation, Rate, Reception, Report, Scenario, Simulation, Timing};
use serde::Serialize;

use super::{
    plot::{self, Mark, Panel, Series},
    progress_bar, rat_parser, read_scenario, set, significant,
};
use crate::{options::Options, output::Format};

#[derive(clap::Args)]
pub struct Args {
    /// A TOML or JSON file of settings; options win over it
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// The technology [default: nr]
    #[arg(long, value_parser = rat_parser(), ignore_case = true)]
    rat: Option<Rat>,
    /// The number of cells [default: 1]
    #[arg(long, value_name = "N")]
    cells: Option<usize>,
    /// The UEs in each cell [default: 1000]
    #[arg(long, value_name = "N")]
    ues: Option<usize>,
    /// The slots or subframes to simulate [default: 1000]
    #[arg(long, value_name = "N")]
    slots: Option<u64>,
    /// The share of the CCEs that grants ask for [default: 0.7]
    #[arg(long, value_name = "SHARE")]
    load: Option<f64>,
    /// Whether all UEs read one grid, or each has its own channel and noise [default: shared]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(["shared", "own"])
          .map(|name| if name.eq_ignore_ascii_case("own") { Reception::Own } else { Reception::Shared }))]
    reception: Option<Reception>,
    /// The UEs' SNR, or LOWEST:HIGHEST [default: -6:14]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = snr_range)]
    snr_db: Option<(f64, f64)>,
    /// The fading, such as TDLC300-100 or EVA70 [default: AWGN]
    #[arg(long, value_name = "MODEL")]
    propagation: Option<Propagation>,
    /// The size of the control region [default: 135 for NR, 84 for LTE]
    #[arg(long, value_name = "N")]
    cces: Option<usize>,
    /// NR: pdcch-DMRS-ScramblingID, which makes the scrambling depend on the RNTI
    #[arg(long, value_name = "ID")]
    scrambling_id: Option<u16>,
    /// Puts all threads on one slot at a time: lower latency, lower throughput
    #[arg(long)]
    slot_by_slot: bool,
    /// Decides the UEs, the traffic, the fading and the noise [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    /// Draws blocking, misses, CCE use and latency in this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

fn snr_range(text: &str) -> Result<(f64, f64)> {
    match super::numbers(text)?[..] {
        [snr] => Ok((snr, snr)),
        [lowest, highest] => Ok((lowest, highest)),
        _ => bail!("expected a value or LOWEST:HIGHEST"),
    }
}

pub fn run(args: &Args, options: &Options) -> Result<()> {
    let inputs = Vec::from_iter(args.scenario.as_deref());
    let plot = options.attachment(args.plot.as_deref(), &inputs)?;
    let scenario = args.scenario()?;
    let mut simulation = Simulation::new(&scenario, &options.decoder())?;
    let mut output = options.open_output(&inputs)?;
    let bar = progress_bar(scenario.slots)?;
    while simulation.step()? {
        bar.set_position(simulation.slots());
    }
    drop(bar);
    let report = simulation.report();
    if output.format() == Format::Jsonl {
        output.write(&Record { report: &report, scenario: &scenario })?;
    } else {
        rows(&report).iter().try_for_each(|row| output.write(row))?;
    }
    output.finish()?;
    plot.iter().try_for_each(|file| plot::write(file, &panels(&report), 3))
}

impl Args {
    fn scenario(&self) -> Result<Scenario> {
        let mut scenario: Scenario = read_scenario(self.scenario.as_deref())?;
        set(&mut scenario.rat, self.rat);
        set(&mut scenario.cells, self.cells);
        set(&mut scenario.ues, self.ues);
        set(&mut scenario.slots, self.slots);
        set(&mut scenario.load, self.load);
        set(&mut scenario.reception, self.reception);
        set(&mut scenario.snr_db, self.snr_db);
        set(&mut scenario.propagation, self.propagation);
        set(&mut scenario.cces, self.cces);
        set(&mut scenario.scrambling_id, self.scrambling_id);
        set(&mut scenario.seed, self.seed);
        scenario.slot_by_slot |= self.slot_by_slot;
        Ok(scenario)
    }
}

#[derive(Serialize)]
struct Record<'a> {
    #[serde(flatten)]
    report: &'a Report,
    scenario: &'a Scenario,
}

/// One figure of a report, for tables.
#[derive(Default, Serialize)]
struct Row {
    quantity: &'static str,
    aggregation_level: Option<usize>,
    value: f64,
    low: Option<f64>,
    high: Option<f64>,
    events: Option<u64>,
    trials: Option<u64>,
}

fn rows(report: &Report) -> Vec<Row> {
    let figure = |quantity, value| Row { quantity, value: significant(value), ..Row::default() };
    let rate = |quantity, aggregation_level, rate: Rate| Row {
        aggregation_level,
        low: Some(significant(rate.interval().0)),
        high: Some(significant(rate.interval().1)),
        events: Some(rate.events()),
        trials: Some(rate.trials()),
        ..figure(quantity, rate.value())
    };
    let by_level = |quantity, of: fn(&LevelReport) -> Rate| {
        report.levels.iter().map(move |level| rate(quantity, Some(level.aggregation_level), of(level)))
    };
    let mut rows = vec![rate("blocked", None, report.blocked)];
    rows.extend(by_level("blocked", |level| level.blocked));
    rows.push(rate("missed", None, report.missed));
    rows.extend(by_level("missed", |level| level.missed));
    rows.extend([
        rate("false_dcis", None, report.false_dcis),
        figure("cce_use", report.cce_use),
        figure("blind_decodes", report.blind_decodes),
        figure("latency_p50_us", report.timing.latency_p50_us),
        figure("latency_p90_us", report.timing.latency_p90_us),
        figure("latency_p99_us", report.timing.latency_p99_us),
        figure("latency_max_us", report.timing.latency_max_us),
        figure("real_time_factor", report.timing.real_time_factor),
    ]);
    rows
}

fn panels(report: &Report) -> [Panel; 3] {
    let by_level = |name, of: fn(&LevelReport) -> Rate| {
        Series::new(
            name,
            report.levels.iter().map(|level| Mark::rate(level.aggregation_level as f64, of(level))),
        )
    };
    let total = report.cce_histogram.iter().sum::<u64>() as f64;
    let shares = (0..).zip(&report.cce_histogram).filter(|(_, count)| **count > 0);
    let Timing { slot_us, latency_p50_us: p50, latency_p90_us: p90, latency_p99_us: p99, .. } = report.timing;
    [
        Panel {
            title: "Grants that are lost".into(),
            x_label: "aggregation level",
            y_label: "share of grants",
            logarithmic: true,
            series: vec![
                by_level("blocked", |level| level.blocked),
                by_level("missed", |level| level.missed),
            ],
        },
        Panel {
            title: format!("CCEs in use, of {}", report.cce_histogram.len() - 1),
            x_label: "CCEs",
            y_label: "share of slots",
            logarithmic: false,
            series: vec![Series::new(
                "CCE use",
                shares.map(|(cces, &count)| Mark::exact(cces.into(), count as f64 / total)),
            )],
        },
        Panel {
            title: format!("{} times real time", significant(report.timing.real_time_factor)),
            x_label: "percentile of slots",
            y_label: "µs",
            logarithmic: false,
            series: vec![
                Series::new(
                    "latency",
                    [Mark::exact(50.0, p50), Mark::exact(90.0, p90), Mark::exact(99.0, p99)],
                ),
                Series::new("one slot", [50.0, 99.0].map(|percentile| Mark::exact(percentile, slot_us))),
            ],
        },
    ]
}
