//! The HTML report: one page with no script and nothing to fetch.

mod chart;

use std::fmt::{self, Write};

use chart::TimeAxis;
use pdcch_radio::{Cell, Summary};
use serde_json::Value;

use super::tally::{CellTally, Tally};

/// A busy cell meets thousands of RNTIs in an hour.
const MAX_RNTI_ROWS: usize = 200;

/// Text that stays text in a page.
struct Escaped<T>(T);

impl<T: fmt::Display> fmt::Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|character| match character {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(character)),
            _ => f.write_char(character),
        })
    }
}

/// The page for the recording called `name`; `about` is a line on its samples.
pub fn render(name: &str, about: &str, summary: &Summary, mut tally: Tally) -> Result<String, fmt::Error> {
    let last_bin = tally.bin_of(tally.start + summary.seconds);
    let time = TimeAxis { start: tally.start, bin_seconds: tally.bin_seconds, bins: last_bin + 1 };
    let (name, style) = (Escaped(name), include_str!("style.css"));
    let mut out = format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width\">\
         <title>{name} - pdcch</title><style>{style}</style>\n<h1>{name}</h1><p>{}</p>",
        Escaped(about)
    );
    writeln!(out, "<p>{}</p>", Escaped(super::messages::totals(summary)))?;
    if !summary.notices.is_empty() {
        out.push_str("<h2>Notices</h2><ul>");
        summary.notices.iter().try_for_each(|notice| write!(out, "<li>{}</li>", Escaped(notice)))?;
        out.push_str("</ul>\n");
    }
    for cell in &summary.cells {
        writeln!(out, "<h2>{} cell {}</h2>", cell.rat, cell.pci)?;
        describe(&mut out, cell)?;
        if let Some(dcis) = tally.cells.remove(&(cell.rat, cell.pci)) {
            charts(&mut out, time, &dcis)?;
            rnti_table(&mut out, &dcis)?;
        }
    }
    out.push_str("</html>\n");
    Ok(out)
}

fn describe(out: &mut String, cell: &Cell) -> fmt::Result {
    let measured = [
        ("Synchronisation signals at", Some(super::messages::place(cell))),
        ("Subcarrier spacing", Some(format!("{} kHz", cell.subcarrier_spacing_khz))),
        ("SNR", cell.snr_db.map(|snr| format!("{snr:.1} dB"))),
        ("Carrier offset", Some(format!("{:+.0} Hz", cell.cfo_hz))),
        ("Sample clock", Some(format!("{:+.1} ppm", cell.clock_ppm))),
        ("First frame", cell.sfn.map(|sfn| format!("{sfn}, at {:.1} ms", cell.time.max(0.0) * 1e3))),
    ];
    out.push_str("<dl>");
    for (name, value) in measured {
        value.iter().try_for_each(|value| detail(out, name, &value.as_str().into()))?;
    }
    cell.details.iter().try_for_each(|(name, value)| detail(out, name, value))?;
    out.write_str("</dl>\n")
}

fn detail(out: &mut String, name: &str, value: &Value) -> fmt::Result {
    let text = match value {
        Value::Null => return Ok(()),
        Value::Object(parts) => {
            return parts.iter().try_for_each(|(part, value)| detail(out, &format!("{name}: {part}"), value));
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    write!(out, "<div><dt>{}</dt><dd>{}</dd></div>", Escaped(name), Escaped(text))
}

fn charts(out: &mut String, time: TimeAxis, cell: &CellTally) -> fmt::Result {
    let bin = time.bin_seconds * 1e3;
    for (coreset, uses) in &cell.cces {
        let place = coreset.map(|id| format!(" in CORESET {id}")).unwrap_or_default();
        let most = uses.values().max().unwrap_or(&0);
        write!(out, "<h3>CCE use{place}</h3><p>DCIs on each CCE per {bin} ms; full colour is {most}.</p>")?;
        chart::cce_use(out, time, uses)?;
    }
    write!(out, "\n<h3>SNR</h3><p>The mean over the DCIs of each {bin} ms.</p>")?;
    chart::snr(out, time, &cell.bins)
}

fn rnti_table(out: &mut String, cell: &CellTally) -> fmt::Result {
    let mut rntis: Vec<_> = cell.rntis.iter().collect();
    rntis.sort_by_key(|(_, rnti)| std::cmp::Reverse(rnti.dcis.count));
    out.push_str("\n<h3>Grants per RNTI</h3>");
    if rntis.len() > MAX_RNTI_ROWS {
        write!(out, "<p>The {MAX_RNTI_ROWS} busiest of {}.</p>", rntis.len())?;
    }
    out.push_str(
        "<div class=\"scroll\"><table><tr><th>RNTI<th>Type<th class=\"number\">DCIs<th><th>Formats (DCIs)\
         <th class=\"number\">SNR (dB)<th class=\"number\">First (s)<th class=\"number\">Last (s)",
    );
    let most = rntis.first().map_or(1, |(_, rnti)| rnti.dcis.count);
    for (value, rnti) in rntis.into_iter().take(MAX_RNTI_ROWS) {
        let formats: Vec<_> =
            rnti.formats.iter().map(|(format, count)| format!("{format} ({count})")).collect();
        write!(
            out,
            "\n<tr><td>0x{value:04X}<td>{}<td class=\"number\">{}<td class=\"share\"><div style=\"width:{}%\"></div>\
             <td>{}<td class=\"number\">{:.1}<td class=\"number\">{:.3}<td class=\"number\">{:.3}",
            rnti.kind.name().to_uppercase(),
            rnti.dcis.count,
            100 * rnti.dcis.count / most,
            Escaped(formats.join(", ")),
            rnti.dcis.snr_db(),
            rnti.first.max(0.0),
            rnti.last.max(0.0),
        )?;
    }
    out.write_str("</table></div>\n")
}
