//! Confidence bands on curves: their tables, plots and convergence.

use rayon::prelude::*;
use uq_report::{Colour, Plot};
use uq_stats::{BandPoint, Convergence};

use super::Results;
use crate::table::Table;
use crate::text::percent;

/// The most curves that are plotted; the tables hold all.
pub const MAX_PLOTS: usize = 50;

pub const BAND: &str = "band.csv";
pub const BAND_ERROR: &str = "band_error.csv";
pub const CONVERGENCE: &str = "convergence.csv";
pub const PEAKS: &str = "peaks.csv";

/// Draws more over the band of a curve, under its median.
pub type Overlay<'a> = &'a (dyn Fn(Plot, usize) -> Plot + Sync);

pub const NO_OVERLAY: Overlay<'static> = &|plot, _| plot;

/// What is left of the samples.
pub struct Sampled {
    pub probability: f64,
    pub band: Vec<BandPoint>,
    pub history: Vec<Convergence>,
    pub successes: usize,
}

/// Curves against one abscissa, stored one after the other like a sample's row.
pub struct Curves<'a> {
    pub names: &'a [String],
    /// The abscissa's column in the tables.
    pub column: &'static str,
    pub abscissa: &'a [f64],
    pub nominal: &'a [f64],
    /// Makes the empty plot of a curve.
    pub frame: &'a (dyn Fn(usize) -> Plot + Sync),
    pub overlay: Overlay<'a>,
}

impl Curves<'_> {
    /// Adds the bands, their sampling errors and their convergence.
    pub fn add_bands(&self, results: &mut Results, sampled: &Sampled) {
        let band = &sampled.band;
        results.table(BAND, self.band_table(self.nominal, band));
        results.table(BAND_ERROR, self.table(&ERROR_COLUMNS, |at| error_row(&band[at])));
        results.set("probability", sampled.probability);
        results.set("responses", self.names);

        results.report.heading("Bands");
        results.report.paragraph(&format!(
            "At each point the band holds {} of the sampled structures. A single structure's whole curve \
             leaves it more often than that.",
            percent(sampled.probability, 10)
        ));
        let probability = sampled.probability;
        let drawn = 0..self.names.len().min(MAX_PLOTS);
        let plots = drawn.into_par_iter().map(|curve| self.plot(curve, band, probability));
        let plots: Vec<(String, Plot)> = plots.map(|plot| (plot.to_svg(), plot)).collect();
        for (curve, (svg, plot)) in plots.into_iter().enumerate() {
            let caption = format!("The rows of band.csv for response {}.", self.names[curve]);
            results.drawn_plot(&format!("band-{}", curve + 1), plot, svg, &caption);
        }
        if self.names.len() > MAX_PLOTS {
            results
                .report
                .paragraph(&format!("Only the first {MAX_PLOTS} responses are drawn; band.csv holds all."));
        }
        add_convergence(results, &sampled.history);
        if band.first().is_some_and(|point| point.upper_bounds[1].is_infinite()) {
            results.report.paragraph(
                "The samples are too few to bound the edges from outside, so band_error.csv gives those \
                 bounds as infinite.",
            );
        }
    }

    pub fn band_table(&self, nominal: &[f64], band: &[BandPoint]) -> Table {
        self.table(&BAND_COLUMNS, |at| band_row(nominal[at], &band[at]))
    }

    /// A table with a row per point of each curve; `values` takes the place in a sample's row.
    pub fn table<const N: usize>(&self, columns: &[&str; N], values: impl Fn(usize) -> [f64; N]) -> Table {
        let mut table = Table::new(&["response"], &[&[self.column][..], columns].concat());
        let points = self.abscissa.len();
        let mut row = vec![0.0; N + 1];
        for at in 0..self.nominal.len() {
            row[0] = self.abscissa[at % points];
            row[1..].copy_from_slice(&values(at));
            table.push(&[&self.names[at / points]], &row);
        }
        table
    }

    pub fn plot(&self, curve: usize, band: &[BandPoint], probability: f64) -> Plot {
        let x = self.abscissa;
        let range = curve * x.len()..(curve + 1) * x.len();
        let band = &band[range.clone()];
        let lower = series(band, |point| point.lower);
        let upper = series(band, |point| point.upper);
        let label = format!("{} band", percent(probability, 10));
        let banded = (self.frame)(curve).band(&label, Colour::Blue, x, &lower, &upper);
        (self.overlay)(banded, curve)
            .line("median", Colour::Blue, x, &series(band, |point| point.median))
            .line("nominal", Colour::Ink, x, &self.nominal[range])
    }
}

pub(super) const BAND_COLUMNS: [&str; 5] = ["nominal", "lower", "median", "upper", "mean"];

pub(super) fn band_row(nominal: f64, point: &BandPoint) -> [f64; 5] {
    [nominal, point.lower, point.median, point.upper, point.mean]
}

const ERROR_COLUMNS: [&str; 6] =
    ["lower_error", "upper_error", "lower_from", "lower_to", "upper_from", "upper_to"];

fn error_row(point: &BandPoint) -> [f64; 6] {
    let [lower_from, lower_to] = point.lower_bounds;
    let [upper_from, upper_to] = point.upper_bounds;
    [point.lower_error, point.upper_error, lower_from, lower_to, upper_from, upper_to]
}

/// An empty plot against frequency, on a log axis if the grid is spaced like one.
pub fn against_frequency(title: &str, y_label: &str, hz: &[f64]) -> Plot {
    let plot = Plot::new(title, "Frequency (Hz)", y_label);
    if hz[0] > 0.0 && hz[hz.len() / 2] < 0.25 * hz[hz.len() - 1] { plot.log_x() } else { plot }
}

/// One number of each item, to plot.
pub fn series<T>(items: &[T], number: impl Fn(&T) -> f64) -> Vec<f64> {
    items.iter().map(number).collect()
}

fn add_convergence(results: &mut Results, history: &[Convergence]) {
    let mut table = Table::new(&[], &["samples", "relative_width", "relative_edge_error"]);
    for state in history {
        table.push(&[], &[state.samples as f64, state.width, state.edge_error]);
    }
    results.table(CONVERGENCE, table);
    let Some(last) = history.last() else { return };

    let error = format!("{} of the band's width", percent(last.edge_error, 2));
    results.set("relative_edge_error", last.edge_error);
    results.report.heading("Convergence");
    results.report.paragraph(&format!(
        "On average an edge has a sampling error of {error} (one standard error); four times the samples \
         halve it. band_error.csv has it at every point, with 95 % bounds on each edge."
    ));
    results.fact("Edge error", error);

    let samples = series(history, |state| state.samples as f64);
    let widths = series(history, |state| state.width);
    let errors = series(history, |state| state.edge_error);
    let plot = Plot::new("Convergence with the number of samples", "Samples", "Share of the final width")
        .log_x()
        .line("width of the band", Colour::Blue, &samples, &widths)
        .dots("", Colour::Blue, &samples, &widths)
        .line("sampling error of an edge", Colour::Orange, &samples, &errors)
        .dots("", Colour::Orange, &samples, &errors);
    let caption = "The width should have levelled off. Both curves are averages over all responses.";
    results.plot("convergence", &plot, caption);
}
