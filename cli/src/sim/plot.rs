//! Charts of error rates and other series, as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::{
    coord::{
        Shift,
        ranged1d::{AsRangedCoord, ValueFormatter},
    },
    prelude::*,
};

use crate::output::Attachment;

const FONT: &str = "sans-serif";
const PANEL: (u32, u32) = (480, 360);
/// Okabe and Ito's colours, which most people can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const LEGEND_WIDTH: u32 = 190;
const LEGEND_ROW: u32 = 18;

/// One chart of a figure.
pub struct Panel {
    pub title: String,
    pub x_label: &'static str,
    pub y_label: &'static str,
    /// Whether y is a rate on a logarithmic axis, where a rate of zero shows as an arrowhead at its upper bound.
    pub logarithmic: bool,
    pub series: Vec<Series>,
}

pub struct Series {
    /// The same name has the same colour in every panel.
    name: String,
    marks: Vec<Mark>,
}

impl Series {
    pub fn new(name: &str, marks: impl IntoIterator<Item = Mark>) -> Self {
        Self { name: name.to_owned(), marks: marks.into_iter().collect() }
    }
}

/// A value with its confidence interval.
#[derive(Clone, Copy)]
pub struct Mark {
    x: f64,
    y: f64,
    interval: (f64, f64),
}

impl Mark {
    pub fn exact(x: f64, y: f64) -> Self {
        Self { x, y, interval: (y, y) }
    }

    pub fn rate(x: f64, rate: pdcch_sim::Rate) -> Self {
        Self { x, y: rate.value(), interval: rate.interval() }
    }
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// Writes `panels` in rows of `columns`, with one legend for all.
pub fn write(file: &Attachment, panels: &[Panel], columns: usize) -> Result<()> {
    let mut names: Vec<&str> = Vec::new();
    for series in panels.iter().flat_map(|panel| &panel.series) {
        if !names.contains(&series.name.as_str()) {
            names.push(&series.name);
        }
    }
    let columns = columns.min(panels.len()).max(1);
    let rows = panels.len().div_ceil(columns).max(1);
    let (width, height) = (PANEL.0 * columns as u32, PANEL.1 * rows as u32);
    let per_row = width / LEGEND_WIDTH;
    let legend_height = LEGEND_ROW * ((names.len() as u32).div_ceil(per_row) + 1);

    let mut svg = String::new();
    {
        let figure = SVGBackend::with_string(&mut svg, (width, legend_height + height)).into_drawing_area();
        figure.fill(&WHITE)?;
        let (legend, charts) = figure.split_vertically(legend_height);
        for (index, name) in (0..).zip(&names) {
            let at =
                ((60 + index % per_row * LEGEND_WIDTH) as i32, ((index / per_row + 1) * LEGEND_ROW) as i32);
            let style = Style(index as usize);
            legend.draw(&style.marker(at))?;
            legend.draw(&Text::new(*name, (at.0 + 10, at.1 - 5), (FONT, 15)))?;
        }
        for (panel, area) in panels.iter().zip(charts.split_evenly((rows, columns))) {
            panel.draw(&area, &names)?;
        }
        figure.present()?;
    }
    file.write(&svg)
}

impl Panel {
    fn marks(&self) -> impl Iterator<Item = &Mark> + Clone {
        self.series.iter().flat_map(|series| &series.marks)
    }

    fn draw(&self, area: &Area<'_>, names: &[&str]) -> Result<()> {
        if self.logarithmic {
            let least = self.marks().map(|mark| if mark.y > 0.0 { mark.y } else { mark.interval.1 });
            let floor = 0.8 * 10f64.powf(least.fold(0.1, f64::min).log10().floor());
            self.draw_on(area, names, (floor..1.0).log_scale(), floor, &|y| format!("{y:.0e}"))
        } else {
            let top = self.marks().map(|mark| mark.interval.1).fold(f64::MIN_POSITIVE, f64::max);
            self.draw_on(area, names, 0.0..1.1 * top, 0.0, &label)
        }
    }

    fn draw_on<Y>(
        &self,
        area: &Area<'_>,
        names: &[&str],
        y: Y,
        floor: f64,
        y_label: &dyn Fn(&f64) -> String,
    ) -> Result<()>
    where
        Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
    {
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, (FONT, 18))
            .margin(12)
            .x_label_area_size(38)
            .y_label_area_size(56)
            .build_cartesian_2d(self.x_range(), y)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.12))
            .label_style((FONT, 15))
            .x_desc(self.x_label)
            .y_desc(self.y_label)
            .x_label_formatter(&label)
            .y_label_formatter(y_label)
            .draw()?;
        for series in &self.series {
            let style = Style(names.iter().position(|&name| name == series.name).unwrap_or(0));
            let shown = series.marks.iter().filter(|mark| mark.y >= floor);
            chart.draw_series(LineSeries::new(
                shown.clone().map(|mark| (mark.x, mark.y)),
                style.colour().stroke_width(2),
            ))?;
            for mark @ Mark { x, interval: (low, high), .. } in shown {
                let bar = [(*x, low.max(floor)), (*x, *high)];
                chart.plotting_area().draw(&PathElement::new(bar, style.colour()))?;
                area.draw(&style.marker(relative(area, chart.backend_coord(&(mark.x, mark.y)))))?;
            }
            // Of a rate without events, only a bound is known.
            for mark in series.marks.iter().filter(|mark| mark.y < floor && mark.interval.1 >= floor) {
                let (x, y) = relative(area, chart.backend_coord(&(mark.x, mark.interval.1)));
                area.draw(&PathElement::new([(x - 4, y - 3), (x, y + 3), (x + 4, y - 3)], style.colour()))?;
            }
        }
        Ok(())
    }

    fn x_range(&self) -> Range<f64> {
        let xs = self.marks().map(|mark| mark.x);
        let (low, high) = (xs.clone().reduce(f64::min).unwrap_or(0.0), xs.reduce(f64::max).unwrap_or(0.0));
        let margin = if high > low { 0.04 * (high - low) } else { 1.0 };
        low - margin..high + margin
    }
}

fn relative(area: &Area<'_>, (x, y): (i32, i32)) -> (i32, i32) {
    let (left, top) = area.get_base_pixel();
    (x - left, y - top)
}

fn label(value: &f64) -> String {
    ((value * 1e6).round() / 1e6 + 0.0).to_string()
}

/// The look of the series with this number. Colour and shape repeat together after 21.
#[derive(Clone, Copy)]
struct Style(usize);

impl Style {
    fn colour(self) -> RGBColor {
        COLOURS[self.0 % COLOURS.len()]
    }

    fn marker(self, (x, y): (i32, i32)) -> Polygon<(i32, i32)> {
        const SHAPES: [&[(i32, i32)]; 3] = [
            &[(-4, 0), (0, -4), (4, 0), (0, 4)],
            &[(-3, -3), (3, -3), (3, 3), (-3, 3)],
            &[(-4, 3), (0, -4), (4, 3)],
        ];
        let corners = SHAPES[self.0 % SHAPES.len()].iter().map(|(dx, dy)| (x + dx, y + dy));
        Polygon::new(Vec::from_iter(corners), self.colour())
    }
}
