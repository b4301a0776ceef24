//! Warnings, errors and the exit status.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};
use std::process::ExitCode;

use crate::interrupt;

/// An error in the command line that its parser cannot see.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Prints the `log::warn!` and `log::info!` of this project's crates.
struct Logger;

impl log::Log for Logger {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("pdcch")
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) {
            report(if record.level() <= log::Level::Warn { "warning: " } else { "" }, record.args());
        }
    }

    fn flush(&self) {}
}

pub fn install() {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(log::LevelFilter::Info);
    }
}

pub fn exit_status(result: anyhow::Result<()>) -> ExitCode {
    if interrupt::happened() {
        return interrupt::EXIT_STATUS.into();
    }
    let Err(error) = result else { return ExitCode::SUCCESS };
    // The reader has all that it wants, as after `| head`.
    if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    report("error: ", format_args!("{error:#}"));
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

fn report(prefix: &str, message: impl fmt::Display) {
    let message = message.to_string();
    let lines = Vec::from_iter(message.lines().map(|line| printable(&shortened(line)).into_owned()));
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "{prefix}{}", lines.join("\n"));
}

/// A message can quote megabytes of input between its place and its cause.
fn shortened(line: &str) -> Cow<'_, str> {
    const KEPT: usize = 1000;
    match (line.floor_char_boundary(KEPT), line.floor_char_boundary(line.len().saturating_sub(KEPT))) {
        (start, end) if start < end => format!("{}…{}", &line[..start], &line[end..]).into(),
        _ => line.into(),
    }
}

/// `text` with the characters that a terminal would obey spelt out.
pub fn printable(text: &str) -> Cow<'_, str> {
    let obeyed = |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(obeyed) {
        return text.into();
    }
    text.chars().map(|c| if obeyed(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}
