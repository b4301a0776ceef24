//! What a run says to people.

use anyhow::{Result, bail};
use pdcch_radio::{Cell, Notice, NoticeKind, Recording, Stage, Summary};

/// Such as `1 cell` or `2 cells`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn mega(hertz: f64) -> f64 {
    hertz.round() / 1e6
}

pub fn samples(recording: &Recording) -> String {
    let mut text = format!("{} at {} Msps", recording.datatype(), mega(recording.sample_rate()));
    text.extend(recording.frequency().map(|frequency| format!(" around {} MHz", mega(frequency))));
    text.extend((recording.antennas() > 1).then(|| format!(", {} antennas", recording.antennas())));
    text
}

pub fn place(cell: &Cell) -> String {
    match cell.frequency_hz {
        Some(frequency) => format!("{} MHz", mega(frequency)),
        None if cell.offset_hz == 0.0 => "the centre".into(),
        None => format!("{:+} MHz from the centre", mega(cell.offset_hz)),
    }
}

pub fn cell(cell: &Cell) -> String {
    let mut text =
        format!("{} cell {} at {}, {} kHz", cell.rat, cell.pci, place(cell), cell.subcarrier_spacing_khz);
    text.extend(cell.snr_db.map(|snr| format!(", SNR {snr:.1} dB, carrier offset {:+.0} Hz", cell.cfo_hz)));
    text
}

pub fn totals(summary: &Summary) -> String {
    let (dcis, cells) = (count(summary.dcis, "DCI"), count(summary.cells.len() as u64, "cell"));
    format!("{dcis} from {cells} in {:.3} s of samples", summary.seconds)
}

/// Logs `notice`, unless it is left to the end of the run.
pub fn log(notice: &Notice) {
    match notice.kind {
        NoticeKind::Failed(Stage::Samples) | NoticeKind::NoFields => {}
        NoticeKind::Failed(stage) => log::warn!("stopped at {}: {notice}", name(stage)),
        NoticeKind::Retuned => log::info!("{notice}"),
        _ => log::warn!("{notice}"),
    }
}

fn name(stage: Stage) -> &'static str {
    match stage {
        Stage::Pss | Stage::Sss => "the cell search",
        Stage::Pbch => "the PBCH",
        Stage::ControlRegion => "the control region",
        _ => "the PDCCH",
    }
}

/// Finding nothing is a result, but having no usable samples is a failure.
pub fn outcome(summary: &Summary) -> Result<()> {
    match summary.notices.iter().find(|notice| notice.kind == NoticeKind::Failed(Stage::Samples)) {
        Some(notice) => bail!("{notice}"),
        None => Ok(()),
    }
}
