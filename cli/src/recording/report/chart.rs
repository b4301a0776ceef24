//! Charts over time, as inline SVG.

use std::{
    collections::BTreeMap,
    fmt::{self, Write},
    ops::Range,
};

use crate::recording::tally::Mean;

const WIDTH: f64 = 960.0;
const PLOT_X: Range<f64> = 56.0..WIDTH - 16.0;
const TOP: f64 = 10.0;
const BELOW: f64 = 42.0;

/// The time bins that a chart shows.
#[derive(Clone, Copy)]
pub struct TimeAxis {
    pub start: f64,
    pub bin_seconds: f64,
    pub bins: usize,
}

struct Frame {
    time: TimeAxis,
    values: Range<f64>,
    height: f64,
}

impl Frame {
    fn x(&self, bin: f64) -> f64 {
        PLOT_X.start + (PLOT_X.end - PLOT_X.start) * bin / self.time.bins as f64
    }

    fn y(&self, value: f64) -> f64 {
        TOP + self.height * (self.values.end - value) / (self.values.end - self.values.start)
    }

    /// Opens the SVG and draws the axes.
    fn open(&self, out: &mut String, label: &str) -> fmt::Result {
        let (bottom, total) = (TOP + self.height, TOP + self.height + BELOW);
        let Range { start: left, end: right } = PLOT_X;
        write!(out, r#"<svg viewBox="0 0 {WIDTH} {total}" role="img" aria-label="{label} over time">"#)?;
        for value in ticks(&self.values, (self.height / 30.0).max(2.0)) {
            let y = self.y(value);
            write!(out, r#"<path class="grid" d="M{left} {y:.1}H{right}"/>"#)?;
            write!(out, r#"<text x="{}" y="{:.1}" text-anchor="end">{value}</text>"#, left - 6.0, y + 4.0)?;
        }
        let TimeAxis { start, bin_seconds, bins } = self.time;
        let milliseconds = 1e3 * start..1e3 * (start + bin_seconds * bins as f64);
        let (unit, scale) = if milliseconds.end > 2e3 { ("s", 1e3) } else { ("ms", 1.0) };
        for tick in ticks(&milliseconds, 10.0) {
            let x = self.x((tick / 1e3 - start) / bin_seconds);
            write!(out, r#"<path class="axis" d="M{x:.1} {bottom}v4"/>"#)?;
            write!(
                out,
                r#"<text x="{x:.1}" y="{}" text-anchor="middle">{}</text>"#,
                bottom + 17.0,
                tick / scale
            )?;
        }
        write!(out, r#"<path class="axis" d="M{left} {TOP}V{bottom}H{right}"/>"#)?;
        write!(
            out,
            r#"<text x="{}" y="{}" text-anchor="middle">Time ({unit})</text>"#,
            (left + right) / 2.0,
            total - 6.0
        )?;
        let middle = TOP + self.height / 2.0;
        write!(
            out,
            r#"<text transform="translate(14 {middle}) rotate(-90)" text-anchor="middle">{label}</text>"#
        )
    }
}

/// At most `most` steps of round whole numbers within `range`.
fn ticks(range: &Range<f64>, most: f64) -> impl Iterator<Item = f64> + use<> {
    let least = ((range.end - range.start) / most).max(1.0);
    let decade = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].map(|digit| digit * decade).into_iter().find(|&step| step >= least);
    let step = step.unwrap_or(10.0 * decade);
    ((range.start / step).ceil() as i64..=(range.end / step).floor() as i64)
        .map(move |index| index as f64 * step)
}

/// A map of DCIs by (time bin, CCE), darker where there are more.
pub fn cce_use(out: &mut String, time: TimeAxis, uses: &BTreeMap<(usize, u16), u64>) -> fmt::Result {
    let cces = f64::from(uses.keys().map(|&(_, cce)| cce + 1).max().unwrap_or(1));
    let most = uses.values().copied().max().unwrap_or(1) as f64;
    let frame =
        Frame { time, values: -0.5..cces - 0.5, height: cces * (240.0 / cces).clamp(2.0, 16.0).round() };
    frame.open(out, "CCE")?;
    let (width, height) = (frame.x(1.0) - frame.x(0.0), frame.height / cces);
    out.push_str(r#"<g class="mark" shape-rendering="crispEdges">"#);
    for (&(bin, cce), &count) in uses {
        let (x, y) = (frame.x(bin as f64), frame.y(f64::from(cce) + 0.5));
        let opacity = 0.15 + 0.85 * count as f64 / most;
        write!(
            out,
            r#"<path d="M{x:.2} {y:.2}h{width:.2}v{height:.2}h-{width:.2}" opacity="{opacity:.2}"/>"#
        )?;
    }
    out.write_str("</g></svg>")
}

/// The mean SNR of each time bin that has DCIs.
pub fn snr(out: &mut String, time: TimeAxis, bins: &BTreeMap<usize, Mean>) -> fmt::Result {
    let snrs = bins.values().map(|mean| mean.snr_db());
    let (low, high) = (snrs.clone().fold(0.0, f64::min), snrs.fold(0.0, f64::max));
    let frame =
        Frame { time, values: (low / 5.0).floor() * 5.0..(high / 5.0).floor() * 5.0 + 5.0, height: 150.0 };
    frame.open(out, "SNR (dB)")?;
    for (&bin, mean) in bins {
        let (x, y, snr) = (frame.x(bin as f64 + 0.5), frame.y(mean.snr_db()), mean.snr_db());
        write!(
            out,
            r#"<circle class="mark" cx="{x:.1}" cy="{y:.1}" r="2.5"><title>{snr:.1} dB</title></circle>"#
        )?;
    }
    out.write_str("</svg>")
}
