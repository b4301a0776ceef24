//! `pdcch decode` for a recording.

use std::{
    fs::{self, File},
    io::{self, IsTerminal, Read},
    ops::ControlFlow,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use pdcch_radio::{Event, Summary};

use super::{
    messages, report,
    samples::{self, Samples},
    tally::Tally,
};
use crate::{
    input::{has_ending, is_stdio, name_of},
    options::Options,
    output::{Output, refuse_to_overwrite},
};

const COLUMNS: [&str; 20] = [
    "rat",
    "pci",
    "sfn",
    "slot",
    "subframe",
    "time",
    "rnti",
    "rnti_type",
    "format",
    "other_formats",
    "coreset",
    "symbol",
    "aggregation_level",
    "cce",
    "repetitions",
    "payload",
    "fields",
    "meaning",
    "snr_db",
    "confidence",
];
/// A live stream's records wait no longer than this.
const FLUSH_INTERVAL: Duration = Duration::from_millis(250);

#[derive(clap::Args)]
#[group(id = "recording_args")]
pub struct Args {
    #[command(flatten)]
    samples: Samples,
    /// Also writes a page with the cells, CCE use, SNR and grants per RNTI
    #[arg(long, value_name = "FILE.html", help_heading = "Recordings")]
    report: Option<PathBuf>,
}

/// Whether `path` holds samples rather than candidates: by its ending, the options, or its first bytes.
pub fn is_recording(path: &Path, args: &Args) -> bool {
    if has_ending(path, &["jsonl", "ndjson", "json", "npz"]) {
        return false;
    }
    if args.samples.any() || args.report.is_some() || has_ending(path, &["sigmf-meta", "sigmf-data", "sigmf"])
    {
        return true;
    }
    // Looking into a pipe would take its first bytes away.
    if is_stdio(path) || path.exists() && !path.is_file() {
        return false;
    }
    let mut head = Vec::new();
    let readable = File::open(path).and_then(|file| file.take(64).read_to_end(&mut head)).is_ok();
    let mut text = head.iter().filter(|byte| byte.is_ascii_graphic());
    let starts_like_json = (text.next(), text.next()) == (Some(&b'{'), Some(&b'"'));
    !(readable && starts_like_json)
}

pub fn decode(
    path: &Path,
    args: &Args,
    rntis: Vec<u16>,
    min_confidence: Option<f64>,
    options: &Options,
) -> Result<()> {
    let (receiver, recording) = (args.samples.receiver(options)?.rntis(rntis), args.samples.open(path)?);
    let inputs = samples::inputs(path, &recording, options);
    args.report.iter().try_for_each(|report| refuse_to_overwrite(report, &inputs))?;
    let output = options.open_output(&inputs)?.columns(&COLUMNS);
    if let Some(report) = &args.report {
        refuse_to_overwrite(report, options.output.as_deref().as_slice())?;
        // Fails now rather than after the whole recording.
        write_report(report, "")?;
    }

    let records_on_screen = options.output.as_deref().is_none_or(is_stdio) && io::stdout().is_terminal();
    let mut printer = Printer {
        output: Some(output),
        started: false,
        bar: if records_on_screen {
            ProgressBar::hidden()
        } else {
            progress_bar(args.samples.length(&recording))?
        },
        tally: Tally::new(args.samples.start(), args.report.is_some()),
        min_confidence: min_confidence.unwrap_or(0.0),
        flushed: Instant::now(),
    };
    let (about, started, mut printed) = (messages::samples(&recording), Instant::now(), Ok(()));
    let summary = receiver.decode(recording, |event| {
        printed = printer.handle(event);
        if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let Printer { output, bar, tally, .. } = printer;
    bar.finish_and_clear();
    printed.and_then(|()| output.map_or(Ok(()), Output::finish))?;

    let mut summary = summary?;
    summary.dcis = tally.cells.values().map(|cell| cell.dcis.count).sum();
    let outcome = messages::outcome(&summary).map(|()| log_summary(&summary, &tally, started.elapsed()));
    if let Some(report) = &args.report {
        let name = name_of(path.file_name().map_or(path, Path::new));
        write_report(report, &report::render(&name, &about, &summary, tally)?)?;
    }
    outcome
}

fn write_report(path: &Path, page: &str) -> Result<()> {
    fs::write(path, page).with_context(|| format!("cannot write {}", path.display()))
}

/// A bar that counts milliseconds of the recording. It shows only on a terminal.
fn progress_bar(seconds: Option<f64>) -> Result<ProgressBar> {
    let (bar, template) = match seconds {
        Some(seconds) => {
            (ProgressBar::new((seconds * 1e3) as u64), "{wide_bar} {percent}%  {msg}  {eta} left")
        }
        None => (ProgressBar::no_length(), "{spinner} {msg}"),
    };
    Ok(bar.with_style(ProgressStyle::with_template(template)?))
}

fn log_summary(summary: &Summary, tally: &Tally, elapsed: Duration) {
    for ((rat, pci), cell) in &tally.cells {
        let (dcis, rntis) =
            (messages::count(cell.dcis.count, "DCI"), messages::count(cell.rntis.len() as u64, "RNTI"));
        log::info!("{rat} cell {pci}: {dcis} for {rntis}, mean SNR {:.1} dB", cell.dcis.snr_db());
    }
    log::info!("{}, decoded in {:.2} s", messages::totals(summary), elapsed.as_secs_f64());
}

struct Printer {
    output: Option<Output>,
    started: bool,
    bar: ProgressBar,
    tally: Tally,
    min_confidence: f64,
    flushed: Instant,
}

impl Printer {
    fn handle(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Record(record) if f64::from(record.confidence) >= self.min_confidence => {
                self.tally.add(&record);
                if !std::mem::replace(&mut self.started, true) {
                    let place = if record.slot.is_some() { "slot" } else { "subframe" };
                    let keys = [
                        "time",
                        "pci",
                        "sfn",
                        place,
                        "rnti",
                        "format",
                        "aggregation_level",
                        "cce",
                        "snr_db",
                        "payload",
                    ];
                    self.output = self.output.take().map(|output| output.table_columns(&keys));
                }
                self.output.iter_mut().try_for_each(|output| output.write(&record))?;
            }
            Event::Cell(cell) => self.bar.suspend(|| log::info!("found {}", messages::cell(&cell))),
            Event::Notice(notice) => self.bar.suspend(|| messages::log(&notice)),
            Event::Progress(seconds) => {
                let dcis = self.tally.cells.values().map(|cell| cell.dcis.count).sum();
                self.bar.set_message(format!("{seconds:.1} s, {}", messages::count(dcis, "DCI")));
                self.bar.set_position(((seconds - self.tally.start) * 1e3) as u64);
                if self.flushed.elapsed() > FLUSH_INTERVAL {
                    self.flushed = Instant::now();
                    self.output.iter_mut().try_for_each(Output::flush)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}
