//! `pdcch bler`.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pdcch::{Channel, Decoder, ListSize};
use pdcch_sim::{ErrorCurve, Point, Rate};
use serde::Serialize;

use super::{
    plot::{self, Mark, Panel, Series},
    progress_bar, significant,
};
use crate::{decode::probability, options::Options};

const MAX_STEPS: f64 = 1000.0;

#[derive(clap::Args)]
pub struct Args {
    /// The control channel, which decides the code
    #[arg(long, default_value = "nr-pdcch",
          value_parser = PossibleValuesParser::new(["nr-pdcch", "lte-pdcch"]).try_map(|name| name.parse::<Channel>()))]
    channel: Channel,
    /// The payload sizes without the CRC, such as 40,60 [default: 40 for NR, 27 for LTE]
    #[arg(long, value_name = "BITS", value_delimiter = ',')]
    payload_bits: Vec<usize>,
    /// The aggregation levels, such as 2,8 [default: all]
    #[arg(long, value_name = "LEVELS", value_delimiter = ',')]
    aggregation_level: Vec<usize>,
    /// The list sizes to compare, such as 1,8 [default: that of --list]
    #[arg(long, value_name = "PATHS", value_delimiter = ',', value_parser = |text: &str| anyhow::Ok(ListSize::try_from(text.parse::<usize>()?)?))]
    lists: Vec<ListSize>,
    /// The SNRs per resource element: values and FIRST:STEP:LAST [default: from capacity until errors cease]
    #[arg(long, value_name = "DB", value_delimiter = ',', allow_hyphen_values = true, value_parser = snrs)]
    snr_db: Vec<Snrs>,
    /// Recovers the RNTI instead of knowing it
    #[arg(long)]
    unknown_rnti: bool,
    /// Leaves out DCIs with less confidence, from 0 to 1
    #[arg(long, value_name = "P", default_value_t = Decoder::DEFAULT_MIN_CONFIDENCE, value_parser = probability)]
    min_confidence: f64,
    /// Measures each point until it has this many errors, and as many false alarms
    #[arg(long, value_name = "N", default_value = "100")]
    errors: u64,
    /// Measures each point on at most this many blocks
    #[arg(long, value_name = "N", default_value = "100000")]
    max_blocks: u64,
    /// Decides the payloads and the noise
    #[arg(long, default_value = "1")]
    seed: u64,
    /// Draws the curves in this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

#[derive(Clone)]
struct Snrs(Vec<f64>);

fn snrs(text: &str) -> Result<Snrs> {
    match super::numbers(text)?[..] {
        [snr] => Ok(Snrs(vec![snr])),
        [first, step, last] => {
            let steps = ((last - first) / step + 1e-9).floor();
            ensure!(
                (0.0..MAX_STEPS).contains(&steps),
                "the steps must reach LAST, in fewer than {MAX_STEPS}"
            );
            Ok(Snrs(
                (0..=steps as u32).map(|n| ((first + f64::from(n) * step) * 1e6).round() / 1e6).collect(),
            ))
        }
        _ => bail!("expected a value or FIRST:STEP:LAST"),
    }
}

#[derive(Serialize)]
struct Record {
    channel: &'static str,
    payload_bits: usize,
    aggregation_level: usize,
    list: Option<usize>,
    snr_db: f64,
    blocks: u64,
    errors: u64,
    undetected: u64,
    bler: f64,
    bler_low: f64,
    bler_high: f64,
    empty_candidates: u64,
    false_alarms: u64,
    far: f64,
    far_low: f64,
    far_high: f64,
}

impl Record {
    fn new(curve: &ErrorCurve, list: Option<ListSize>, point: &Point) -> Self {
        let figures = |rate: Rate| [rate.value(), rate.interval().0, rate.interval().1].map(significant);
        let ([bler, bler_low, bler_high], [far, far_low, far_high]) =
            (figures(point.missed), figures(point.false_alarms));
        Self {
            channel: curve.channel.name(),
            payload_bits: curve.payload_bits,
            aggregation_level: curve.aggregation_level,
            list: list.map(ListSize::paths),
            snr_db: point.snr_db,
            blocks: point.missed.trials(),
            errors: point.missed.events(),
            undetected: point.undetected.events(),
            bler,
            bler_low,
            bler_high,
            empty_candidates: point.false_alarms.trials(),
            false_alarms: point.false_alarms.events(),
            far,
            far_low,
            far_high,
        }
    }
}

pub fn run(args: &Args, options: &Options) -> Result<()> {
    let columns = [
        "payload_bits",
        "aggregation_level",
        "list",
        "snr_db",
        "blocks",
        "errors",
        "bler",
        "false_alarms",
        "far",
    ];
    let plot = options.attachment(args.plot.as_deref(), &[])?;
    let mut output = options.open_output(&[])?.table_columns(&columns);
    let curves = args.curves(options.list);
    let (bar, mut measured) = (progress_bar(curves.len() as u64)?, Vec::new());
    for (curve, list) in bar.wrap_iter(curves.iter()) {
        let decoder = options.decoder().list(list.unwrap_or_default()).min_confidence(args.min_confidence);
        let points = curve.measure(&decoder)?;
        let mut name = format!("{} bits, level {}", curve.payload_bits, curve.aggregation_level);
        name.extend(list.map(|list| format!(", list {}", list.paths())));
        points.iter().try_for_each(|point| output.write(&Record::new(curve, *list, point)))?;
        bar.suspend(|| output.flush())?;
        if let Some(snr_db) = ErrorCurve::snr_for(&points, 0.01) {
            bar.suspend(|| log::info!("{name}: 1% block errors at {snr_db:.2} dB"));
        }
        measured.push((name, points));
    }
    output.finish()?;
    let Some(file) = &plot else { return Ok(()) };
    let panel = |y_label, rate: fn(&Point) -> Rate| Panel {
        title: format!("{}, RNTI {}", args.channel, if args.unknown_rnti { "unknown" } else { "known" }),
        x_label: "SNR per resource element (dB)",
        y_label,
        logarithmic: true,
        series: (measured.iter())
            .map(|(name, points)| {
                Series::new(name, points.iter().map(|point| Mark::rate(point.snr_db, rate(point))))
            })
            .collect(),
    };
    plot::write(
        file,
        &[panel("block errors", |point| point.missed), panel("false alarms", |point| point.false_alarms)],
        2,
    )
}

impl Args {
    /// Each curve with its list size, which the Viterbi decoder does not have.
    fn curves(&self, list: ListSize) -> Vec<(ErrorCurve, Option<ListSize>)> {
        fn or<'a, T>(given: &'a [T], default: &'a [T]) -> &'a [T] {
            if given.is_empty() { default } else { given }
        }
        let (size, levels, lists): (_, &[usize], Vec<_>) = match self.channel {
            Channel::NrPdcch => {
                (40, &[1, 2, 4, 8, 16], or(&self.lists, &[list]).iter().copied().map(Some).collect())
            }
            _ => (27, &[1, 2, 4, 8], vec![None]),
        };
        let mut curves = Vec::new();
        for &payload_bits in or(&self.payload_bits, &[size]) {
            for &level in or(&self.aggregation_level, levels) {
                let mut curve = ErrorCurve::new(self.channel, payload_bits, level);
                curve.rnti_known = !self.unknown_rnti;
                curve.snr_db = self.snr_db.iter().flat_map(|snrs| snrs.0.clone()).collect();
                (curve.errors, curve.max_blocks, curve.seed) = (self.errors, self.max_blocks, self.seed);
                // Unless they are asked for, levels that are too short for the payload are left out.
                if !self.aggregation_level.is_empty()
                    || level == levels[levels.len() - 1]
                    || curve.check().is_ok()
                {
                    curves.extend(lists.iter().map(|&list| (curve.clone(), list)));
                }
            }
        }
        curves
    }
}
