//! Draws a plot. Paths are in tenths of a pixel, which keeps curves smooth and files small.

use std::fmt::{Result, Write};

use crate::axis::Axis;
use crate::plot::{Mark, Plot, Series};
use crate::text::escaped;

const WIDTH: f64 = 760.0;
const RIGHT: f64 = WIDTH - 22.0;
const TOP: f64 = 58.0;

pub(crate) fn render(plot: &Plot) -> String {
    let points = || plot.series.iter().flat_map(|series| series.points.iter().chain(&series.floor));
    let y_axis = |bottom: f64| match plot.row_names.len() {
        0 => Axis::fit(points().map(|point| point.1), plot.log[1], 0.04, (bottom, TOP)),
        rows => Axis::fit([-0.6, rows as f64 - 0.4].into_iter(), false, 0.0, (TOP, bottom)),
    };
    // Ticks leave room for the axis's label, which named rows do without.
    let longest_name = plot.row_names.iter().map(|name| name.chars().count()).max();
    let longest_tick = || y_axis(0.0).ticks().iter().map(|tick| tick.1.len() + 3).max().unwrap_or(0);
    let left = (14.0 + 8.2 * longest_name.unwrap_or_else(longest_tick) as f64).clamp(78.0, 220.0).round();
    let bottom = if plot.is_grid || plot.row_names.len() > 11 { TOP + RIGHT - left } else { 352.0 };
    let is_curve = |series: &Series| {
        matches!(series.mark, Mark::Line | Mark::Band) && series.points.is_sorted_by(|a, b| a.0 <= b.0)
    };
    let x_margin = if plot.series.iter().all(is_curve) { 0.0 } else { 0.03 };
    let mut x = Axis::fit(points().map(|point| point.0), plot.log[0], x_margin, (left, RIGHT));
    let mut y = y_axis(bottom);
    if plot.to_scale {
        let scale = x.scale().max(y.scale());
        x = x.at_scale(scale);
        y = y.at_scale(scale);
    }
    let mut canvas =
        Canvas { x, y, left, bottom, dot: if plot.is_grid { 0.4 } else { 1.0 }, svg: String::new() };
    canvas.draw(plot).expect("writing to a string cannot fail");
    canvas.svg
}

struct Canvas {
    x: Axis,
    y: Axis,
    left: f64,
    bottom: f64,
    /// The size of dots, over the usual one.
    dot: f64,
    svg: String,
}

impl Canvas {
    fn draw(&mut self, plot: &Plot) -> Result {
        let title = escaped(&plot.title);
        let left = self.left;
        let height = self.bottom + 48.0;
        write!(self.svg, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" "#)?;
        writeln!(
            self.svg,
            r##"role="img" font-family="system-ui,sans-serif" font-size="13" fill="#1b1f24">
<title>{title}</title><rect width="{WIDTH}" height="{height}" fill="#fff"/>
<text x="{left}" y="23" font-size="15" font-weight="600">{title}</text>"##
        )?;
        if !plot.to_scale {
            self.axes(plot)?;
        }
        writeln!(self.svg, r#"<g transform="scale(.1)" stroke-linejoin="round" stroke-linecap="round">"#)?;
        plot.series.iter().try_for_each(|series| self.series(series))?;
        writeln!(self.svg, "</g>")?;
        self.legend(plot)?;
        writeln!(self.svg, "</svg>")
    }

    fn axes(&mut self, plot: &Plot) -> Result {
        let svg = &mut self.svg;
        let left = self.left;
        let bottom = self.bottom;
        let grid = if plot.is_grid { "none" } else { "#e6e9ed" };
        let columns = (1..=plot.row_names.len()).map(|column| (column as f64, column.to_string()));
        for (value, label) in if plot.is_grid { columns.collect() } else { self.x.ticks() } {
            let x = self.x.pixel(value);
            write!(svg, r##"<path d="M{x:.1} {TOP}V{bottom}" stroke="{grid}"/>"##)?;
            writeln!(svg, r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#, bottom + 18.0)?;
        }
        let named = plot.row_names.iter().enumerate().map(|(row, name)| (row as f64, escaped(name)));
        let named: Vec<_> =
            named.step_by(plot.row_names.len().div_ceil(((bottom - TOP) / 14.5) as usize).max(1)).collect();
        for (value, label) in if named.is_empty() { self.y.ticks() } else { named } {
            let y = self.y.pixel(value);
            write!(svg, r##"<path d="M{left} {y:.1}H{RIGHT}" stroke="{grid}"/>"##)?;
            writeln!(svg, r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, left - 7.0, y + 4.5)?;
        }
        let [x_label, y_label] = plot.labels.each_ref().map(|l| escaped(l));
        let x = left.midpoint(RIGHT);
        let y = TOP.midpoint(bottom);
        writeln!(
            svg,
            r##"<path d="M{left} {TOP}H{RIGHT}V{bottom}H{left}Z" fill="none" stroke="#7d8691"/>"##
        )?;
        writeln!(svg, r#"<text x="{x}" y="{}" text-anchor="middle">{x_label}</text>"#, bottom + 39.0)?;
        writeln!(
            svg,
            r#"<text transform="translate(17 {y}) rotate(-90)" text-anchor="middle">{y_label}</text>"#
        )
    }

    fn series(&mut self, series: &Series) -> Result {
        let mut pixels = self.pixels(&series.points, series.mark);
        let colour = series.colour.code();
        // A curve of one point would be invisible.
        let mark = if series.mark == Mark::Line && pixels.len() == 1 { Mark::Dots } else { series.mark };
        pixels.extend(self.pixels(&series.floor, mark).into_iter().rev());
        self.svg.push_str(r#"<path d=""#);
        for (index, &(x, y)) in pixels.iter().enumerate() {
            match mark {
                Mark::Segments | Mark::Boxes if index % 2 == 0 => write!(self.svg, "M{x} {y}")?,
                Mark::Boxes => write!(self.svg, "H{x}V{y}H{}z", pixels[index - 1].0)?,
                Mark::Dots => write!(self.svg, "M{x} {y}h0")?,
                _ => write!(self.svg, "{}{x} {y}", if index == 0 { 'M' } else { ' ' })?,
            }
        }
        writeln!(
            self.svg,
            r#"" {}/>"#,
            paint(mark, colour, if mark == Mark::Dots { 10.0 * self.dot } else { 10.0 })
        )
    }

    /// The points in tenths of a pixel. Where a curve has many within one pixel's width, the extremes stay.
    fn pixels(&self, points: &[(f64, f64)], mark: Mark) -> Vec<(u16, u16)> {
        let tenths = |pixel: f64| (10.0 * pixel + 0.5) as u16;
        let all: Vec<(u16, u16)> =
            points.iter().map(|&(x, y)| (tenths(self.x.pixel(x)), tenths(self.y.pixel(y)))).collect();
        if all.len() < 4 * WIDTH as usize || !matches!(mark, Mark::Line | Mark::Band) {
            return all;
        }
        let extremes = |column: &[(u16, u16)]| {
            let by_height = || (0..column.len()).map(|i| (column[i].1, i));
            let mut kept = [by_height().min(), by_height().max()].map(|found| found.map_or(0, |(_, i)| i));
            kept.sort_unstable();
            kept.map(|i| column[i])
        };
        all.chunk_by(|a, b| a.0 / 10 == b.0 / 10).flat_map(extremes).collect()
    }

    fn legend(&mut self, plot: &Plot) -> Result {
        let mut x = self.left;
        for series in plot.series.iter().filter(|series| !series.label.is_empty()) {
            let shape = match series.mark {
                Mark::Line | Mark::Segments => "m0 43h20",
                Mark::Dots => "m10 43h0",
                Mark::Band | Mark::Boxes => "m0 37h20v12h-20z",
            };
            let paint = paint(series.mark, series.colour.code(), 1.0);
            write!(self.svg, r#"<path d="M{x} 0{shape}" stroke-linecap="round" {paint}/>"#)?;
            writeln!(self.svg, r#"<text x="{}" y="47.5">{}</text>"#, x + 26.0, escaped(&series.label))?;
            x += 44.0 + 7.0 * series.label.chars().count() as f64;
        }
        Ok(())
    }
}

fn paint(mark: Mark, colour: &str, pixel: f64) -> String {
    match mark {
        Mark::Line => format!(r#"fill="none" stroke="{colour}" stroke-width="{}""#, 1.25 * pixel),
        Mark::Segments => format!(r#"stroke="{colour}" stroke-width="{pixel}""#),
        Mark::Boxes => format!(r#"fill="{colour}" fill-opacity=".5""#),
        Mark::Dots => format!(r#"stroke="{colour}" stroke-width="{}""#, 7.0 * pixel),
        Mark::Band => format!(
            r#"fill="{colour}" fill-opacity=".25" stroke="{colour}" stroke-opacity=".5" stroke-width="{}""#,
            0.5 * pixel
        ),
    }
}
