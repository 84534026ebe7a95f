//! Confidence bands on curves: their tables, plots and convergence.

use rayon::prelude::*;
use serde_json::json;
use uq_io::CsvWriter;
use uq_report::{Colour, Plot, significant};
use uq_stats::{BandPoint, Convergence};

use super::Outcome;
use super::sampling::{Sampled, Settings};

/// The most curves that are plotted; the tables hold all.
pub const MAX_PLOTS: usize = 50;

pub const PEAKS: &str = "peaks.csv";

pub type Overlay<'a> = &'a (dyn Fn(Plot, usize) -> Plot + Sync);

/// Curves against one abscissa, stored one after the other like a sample's row.
pub struct Curves<'a> {
    pub names: &'a [String],
    /// The abscissa's column in the tables.
    pub column: &'static str,
    pub abscissa: &'a [f64],
    pub nominal: &'a [f64],
    /// Makes the empty plot of a curve.
    pub frame: &'a (dyn Fn(usize) -> Plot + Sync),
    /// Draws more over a curve's band, under its median.
    pub overlay: Overlay<'a>,
}

impl Curves<'_> {
    /// Adds the bands, their sampling errors and their convergence.
    pub fn add_bands(&self, outcome: &mut Outcome, sampled: &Sampled, settings: Settings) {
        let band = &sampled.band[..];
        let draw = |curve| self.plot(curve, band, settings).to_svg();
        let ((edges, errors), plots): (_, Vec<String>) = rayon::join(
            || {
                rayon::join(
                    || self.band_table(self.nominal, band),
                    || {
                        self.table(&["lower_error", "upper_error"], |at| {
                            [band[at].lower_error, band[at].upper_error]
                        })
                    },
                )
            },
            || (0..self.names.len().min(MAX_PLOTS)).into_par_iter().map(draw).collect(),
        );
        outcome.file("band.csv", edges);
        outcome.file("band_error.csv", errors);
        outcome.results.insert("probability".into(), json!(settings.banding.probability));
        outcome.results.insert("responses".into(), json!(self.names));
        outcome.report.heading("Bands");
        outcome.report.paragraph(&format!(
            "At each point the band holds {} of the sampled structures. A single structure's whole curve leaves it more often than that.",
            settings.percent()
        ));
        for (index, (svg, name)) in plots.into_iter().zip(self.names).enumerate() {
            outcome.drawn_figure(
                &format!("band-{}", index + 1),
                svg,
                &format!("The rows of band.csv for response {name}."),
            );
        }
        if self.names.len() > MAX_PLOTS {
            outcome
                .report
                .paragraph(&format!("Only the first {MAX_PLOTS} responses are drawn; band.csv holds all."));
        }
        add_convergence(outcome, &sampled.history);
    }

    pub fn band_table(&self, nominal: &[f64], band: &[BandPoint]) -> String {
        self.table(&["nominal", "lower", "median", "upper", "mean"], |at| {
            [nominal[at], band[at].lower, band[at].median, band[at].upper, band[at].mean]
        })
    }

    /// A table with a row per point of each curve; `values` takes the place in a sample's row.
    pub fn table<const N: usize>(&self, columns: &[&str; N], values: impl Fn(usize) -> [f64; N]) -> String {
        let mut table = CsvWriter::new(&[&["response", self.column][..], columns].concat());
        let mut row = vec![0.0; N + 1];
        for at in 0..self.nominal.len() {
            row[0] = self.abscissa[at % self.abscissa.len()];
            row[1..].copy_from_slice(&values(at));
            table.row(&[&self.names[at / self.abscissa.len()]], &row);
        }
        table.finish()
    }

    fn plot(&self, curve: usize, band: &[BandPoint], settings: Settings) -> Plot {
        let (x, range) = (self.abscissa, curve * self.abscissa.len()..(curve + 1) * self.abscissa.len());
        let series = |of: fn(&BandPoint) -> f64| band[range.clone()].iter().map(of).collect::<Vec<_>>();
        let (lower, upper) = (series(|point| point.lower), series(|point| point.upper));
        let banded = (self.frame)(curve).band(
            &format!("{} band", settings.percent()),
            Colour::Blue,
            x,
            &lower,
            &upper,
        );
        (self.overlay)(banded, curve).line("median", Colour::Blue, x, &series(|p| p.median)).line(
            "nominal",
            Colour::Ink,
            x,
            &self.nominal[range.clone()],
        )
    }
}

/// Adds the bands of single numbers, under a text that says what they are. Returns their table.
#[must_use]
pub fn add_peaks(
    outcome: &mut Outcome,
    text: &str,
    names: &[String],
    nominal: &[f64],
    band: &[BandPoint],
) -> String {
    let mut table = CsvWriter::new(&["response", "nominal", "lower", "median", "upper", "mean"]);
    let (mut rows, mut results) = (Vec::new(), Vec::new());
    for ((name, &nominal), point) in names.iter().zip(nominal).zip(band) {
        let values = [nominal, point.lower, point.median, point.upper, point.mean];
        table.row(&[name], &values);
        rows.push(std::iter::once(name.clone()).chain(values.map(|value| significant(value, 4))).collect());
        results.push(json!({
            "response": name,
            "nominal": nominal,
            "lower": point.lower,
            "median": point.median,
            "upper": point.upper,
        }));
    }
    outcome.report.heading("Peaks");
    outcome.report.paragraph(text);
    outcome.report.table(&["Response", "Nominal", "Lower", "Median", "Upper", "Mean"], &rows);
    outcome.results.insert("peaks".into(), json!(results));
    table.finish()
}

fn add_convergence(outcome: &mut Outcome, history: &[Convergence]) {
    let mut table = CsvWriter::new(&["samples", "relative_width", "relative_edge_error"]);
    history.iter().for_each(|state| table.row(&[], &[state.samples as f64, state.width, state.edge_error]));
    outcome.file("convergence.csv", table.finish());
    let Some(last) = history.last() else { return };
    let error = format!("{} % of the band's width", significant(100.0 * last.edge_error, 2));
    outcome.results.insert("relative_edge_error".into(), json!(last.edge_error));
    outcome.report.heading("Convergence");
    outcome.report.paragraph(&format!(
        "On average an edge has a sampling error of {error} (one standard error); four times the samples halve it. band_error.csv has it at every point."
    ));
    outcome.facts.push(("Edge error", error));

    let series = |of: fn(&Convergence) -> f64| history.iter().map(of).collect::<Vec<_>>();
    let (samples, widths) = (series(|state| state.samples as f64), series(|state| state.width));
    let errors = series(|state| state.edge_error);
    let plot = Plot::new("Convergence with the number of samples", "Samples", "Share of the final width")
        .log_x()
        .line("width of the band", Colour::Blue, &samples, &widths)
        .dots("", Colour::Blue, &samples, &widths)
        .line("sampling error of an edge", Colour::Orange, &samples, &errors)
        .dots("", Colour::Orange, &samples, &errors);
    outcome.figure(
        "convergence",
        &plot,
        "The width should have levelled off. Both curves are averages over all responses.",
    );
}
