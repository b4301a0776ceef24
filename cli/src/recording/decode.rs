//! `pdcch decode` for a recording.

use std::{
    fs::File,
    io::{self, IsTerminal, Read},
    mem,
    ops::ControlFlow,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use pdcch_radio::{Event, NoticeKind, Receiver, Recording, Summary};

use super::{
    messages, report,
    samples::{self, Samples},
    tally::Tally,
};
use crate::{
    input::{has_ending, is_stdio, name_of},
    interrupt,
    options::Options,
    output::{Output, Records},
    pieces::{self, Queue},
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
const TABLE_COLUMNS: [&str; 10] =
    ["time", "pci", "sfn", "slot", "rnti", "format", "aggregation_level", "cce", "snr_db", "payload"];
const PIECE_EVENTS: usize = 256;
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
    head.retain(u8::is_ascii_graphic);
    let starts_like_json = head.starts_with(b"{\"") || head.starts_with(b"[{\"");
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
    let inputs = samples::inputs(path, &recording);
    let report = options.attachment(args.report.as_deref(), &inputs)?;
    let output = options.open_output(&inputs)?.columns(&COLUMNS);
    // Ctrl-C is how a live stream ends, so it still gives the summary and the report.
    interrupt::poll();

    let records_on_screen = options.output.as_deref().is_none_or(is_stdio) && io::stdout().is_terminal();
    let empty = output.records();
    let mut printer = Printer {
        output,
        bar: if records_on_screen {
            ProgressBar::hidden()
        } else {
            progress_bar(args.samples.length(&recording))?
        },
        tally: Tally::new(args.samples.start(), report.is_some()),
        flushed: Instant::now(),
    };
    let (about, started) = (messages::samples(&recording), Instant::now());
    let summary = pieces::process(
        move |queue| receive(&receiver, recording, min_confidence.unwrap_or(0.0), queue),
        |events| (as_text(&events, empty.clone()), events),
        |(records, events)| printer.print(&events, &records?),
    );
    let Printer { output, bar, tally, .. } = printer;
    bar.finish_and_clear();
    let summary = summary.and_then(|summary| output.finish().map(|()| summary));
    if summary.is_err() && report.is_some() {
        log::warn!("the run ends early, and without its report");
    }
    let mut summary = summary?;

    summary.dcis = tally.dcis();
    let outcome = messages::outcome(&summary).map(|()| log_summary(&summary, &tally, started.elapsed()));
    if let Some(report) = report {
        let name = name_of(path.file_name().map_or(path, Path::new));
        report.write(&report::render(&name, &about, &summary, tally)?)?;
    }
    outcome
}

/// Runs the receiver, which goes on while its events are printed.
fn receive(
    receiver: &Receiver,
    recording: Recording,
    min_confidence: f64,
    queue: &Queue<Vec<Event>>,
) -> Result<Summary> {
    let mut events = Vec::new();
    let summary = receiver.decode(recording, |event| {
        let ends_piece = !matches!(event, Event::Record(_)) || events.len() >= PIECE_EVENTS;
        if !matches!(&event, Event::Record(record) if f64::from(record.confidence) < min_confidence) {
            events.push(event);
        }
        let stops = ends_piece && (queue.push(mem::take(&mut events)).is_err() || interrupt::happened());
        if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    queue.push(events)?;
    Ok(summary?)
}

fn as_text(events: &[Event], mut records: Records) -> Result<Records> {
    for event in events {
        if let Event::Record(record) = event {
            records.push(record)?;
        }
    }
    Ok(records)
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
    for hint in summary.notices.iter().filter(|notice| notice.kind == NoticeKind::NoFields) {
        log::info!("hint: {hint}");
    }
}

struct Printer {
    output: Output,
    bar: ProgressBar,
    tally: Tally,
    flushed: Instant,
}

impl Printer {
    /// `records` are those among `events`.
    fn print(&mut self, events: &[Event], records: &Records) -> Result<()> {
        events.iter().for_each(|event| self.note(event));
        self.output.append(records)?;
        if self.flushed.elapsed() > FLUSH_INTERVAL {
            self.flushed = Instant::now();
            self.output.flush()?;
        }
        Ok(())
    }

    fn note(&mut self, event: &Event) {
        match event {
            Event::Record(record) => {
                if self.tally.cells.is_empty() {
                    let place = if record.slot.is_some() { "slot" } else { "subframe" };
                    self.output
                        .set_table_columns(&TABLE_COLUMNS.map(|key| if key == "slot" { place } else { key }));
                }
                self.tally.add(record);
            }
            Event::Cell(cell) => self.bar.suspend(|| log::info!("found {}", messages::cell(cell))),
            Event::Notice(notice) => self.bar.suspend(|| messages::log(notice)),
            Event::Progress(seconds) => {
                self.bar
                    .set_message(format!("{seconds:.1} s, {}", messages::count(self.tally.dcis(), "DCI")));
                self.bar.set_position(((seconds - self.tally.start) * 1e3) as u64);
            }
            _ => {}
        }
    }
}
