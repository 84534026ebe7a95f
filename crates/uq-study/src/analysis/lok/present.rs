//! The tables and plots of LOK intervals.

use std::f64::consts::TAU;

use serde_json::{Map, Value as Json, json};
use uq_lok::{Interval, Intervals, LokOptions, Method, Reading};
use uq_report::{Colour, Plot, significant};

use super::keys::{METHODS, READINGS};
use crate::outcome::Results;
use crate::table::Table;
use crate::text::{counted, named_row, percent};

/// The most intervals among the facts.
const LISTED: usize = 10;

/// The words that differ between frequencies and displacements.
struct Wording {
    heading: &'static str,
    plot_title: &'static str,
    method: &'static str,
    /// Of the files, and of the keys in the summary.
    prefix: &'static str,
    /// What a row is, in reports, in files and before its label in a plot.
    noun: &'static str,
    column: &'static str,
    row_prefix: &'static str,
    /// Of the columns, and of the values among the facts.
    column_suffix: &'static str,
    unit: &'static str,
    /// What the library's values are divided by.
    divisor: f64,
}

const FREQUENCIES: Wording = Wording {
    heading: "Natural frequencies (Hz)",
    plot_title: "Natural frequencies",
    method: "Method",
    prefix: "",
    noun: "Mode",
    column: "mode",
    row_prefix: "mode ",
    column_suffix: "_hz",
    unit: " Hz",
    divisor: TAU,
};

const DISPLACEMENTS: Wording = Wording {
    heading: "Static displacements",
    plot_title: "Static displacements",
    method: "Static method",
    prefix: "static_",
    noun: "Response",
    column: "response",
    row_prefix: "",
    column_suffix: "",
    unit: "",
    divisor: 1.0,
};

pub struct Presentation<'a> {
    words: Wording,
    found: &'a Intervals,
    labels: Vec<String>,
    parts: &'a [&'a str],
    options: &'a LokOptions,
}

impl<'a> Presentation<'a> {
    pub fn of_frequencies(found: &'a Intervals, parts: &'a [&'a str], options: &'a LokOptions) -> Self {
        let labels = (1..=found.intervals.len()).map(|mode| mode.to_string()).collect();
        Self { words: FREQUENCIES, found, labels, parts, options }
    }

    pub fn of_displacements(
        found: &'a Intervals,
        labels: &[String],
        parts: &'a [&'a str],
        options: &'a LokOptions,
    ) -> Self {
        Self { words: DISPLACEMENTS, found, labels: labels.to_vec(), parts, options }
    }

    pub fn add(&self, results: &mut Results) {
        let Self { words, found, .. } = self;
        if matches!(found.method, Method::FirstOrder | Method::Convolution) && found.error > 0.005 {
            let error = percent(found.error, 2);
            results.warn(format!(
                "First order errs by {error} on these LOKs, so its intervals may not hold their \
                 probability. Leave out `method`."
            ));
        }
        let method = self.describe_method();
        results.report.heading(words.heading);
        results.report.paragraph(&format!("Method: {method}."));
        results.fact(words.method, method);
        for (label, interval) in self.labels.iter().zip(&found.intervals).take(LISTED) {
            let [nominal, lower, upper, ..] = self.values(interval).map(|value| significant(value, 5));
            let leading = self.leading_part(interval);
            results.fact(
                words.noun,
                format!("{label}: {nominal}{}, from {lower} to {upper}; {leading}", words.unit),
            );
        }
        self.add_tables(results);
        self.add_interval_plot(results);
        self.add_share_plot(results);
    }

    /// The nominal value, the interval and the envelope.
    fn values(&self, interval: &Interval) -> [f64; 5] {
        let (least, most) = interval.envelope;
        [interval.nominal, interval.lower, interval.upper, least, most]
            .map(|value| value / self.words.divisor)
    }

    fn leading_part(&self, interval: &Interval) -> String {
        let acting = self.parts.iter().zip(&interval.shares).filter(|(_, share)| **share > 0.0);
        match acting.max_by(|(_, a), (_, b)| a.total_cmp(b)) {
            Some((name, share)) => format!("{:.0} % from {name}", 100.0 * share),
            None => "no uncertain part acts".into(),
        }
    }

    fn describe_method(&self) -> String {
        let name = METHODS.name_of(self.found.method);
        let error = significant(self.found.error, 1);
        let reading = READINGS.name_of(self.options.reading);
        match self.found.method {
            Method::Envelope => format!("{name}: every part at the ends of its bounds"),
            Method::FullSolves => format!("{name}, {reading} reading"),
            Method::Extension => {
                let vectors = counted(self.found.basis_size, "vector");
                let exception = if self.options.reading == Reading::Split {
                    " (scaled for a LOK above 10 %)"
                } else {
                    ""
                };
                format!(
                    "{name} on {vectors}, {reading} reading{exception}; error {error} against full solves"
                )
            }
            _ => format!("{name}, {reading} reading; error {error} against full solves"),
        }
    }

    fn add_tables(&self, results: &mut Results) {
        let Wording { prefix, noun, column, column_suffix, .. } = self.words;
        let columns = ["nominal", "lower", "upper"].map(|name| format!("{name}{column_suffix}"));
        let columns = columns.each_ref().map(String::as_str);
        let mut intervals = Table::new(&[column], &columns);
        let mut envelope = Table::new(&[column], &columns);
        let mut shares = Table::new(&[column, "part"], &["share"]);
        let mut shown = Vec::new();
        let mut summarised = Vec::new();
        for (label, interval) in self.labels.iter().zip(&self.found.intervals) {
            let values = self.values(interval);
            let [nominal, lower, upper, least, most] = values;
            intervals.push(&[label], &[nominal, lower, upper]);
            envelope.push(&[label], &[nominal, least, most]);
            let mut by_part: Map<String, Json> = Map::new();
            for (&part, &share) in self.parts.iter().zip(&interval.shares) {
                shares.push(&[label, part], &[share]);
                by_part.insert(part.into(), share.into());
            }
            let mut row = named_row(label, &values, 5);
            row.push(self.leading_part(interval));
            shown.push(row);
            summarised.push(json!({
                column: label,
                columns[0]: nominal,
                columns[1]: lower,
                columns[2]: upper,
                "shares": by_part,
            }));
        }
        results.report.table(
            &[noun, "Nominal", "Lower", "Upper", "Least possible", "Greatest possible", "Test next"],
            &shown,
        );
        results.table(&format!("{prefix}intervals.csv"), intervals);
        results.table(&format!("{prefix}envelope.csv"), envelope);
        results.table(&format!("{prefix}shares.csv"), shares);
        results.set(&format!("{prefix}method"), METHODS.name_of(self.found.method));
        results.set(&format!("{prefix}error"), self.found.error);
        results.set(&format!("{prefix}intervals"), summarised);
    }

    fn rows_plot(&self, title: &str, x_label: &str) -> Plot {
        let names: Vec<String> =
            self.labels.iter().map(|label| format!("{}{label}", self.words.row_prefix)).collect();
        Plot::new(title, x_label, "").rows(&names)
    }

    /// A bar on each row, of twice this height, between the `ends` of its interval.
    fn bars(&self, height: f64, ends: impl Fn(&Interval) -> [f64; 2]) -> Vec<[[f64; 2]; 2]> {
        let bar = |(row, interval): (usize, &Interval)| {
            let [from, to] = ends(interval);
            [[from, row as f64 - height], [to, row as f64 + height]]
        };
        self.found.intervals.iter().enumerate().map(bar).collect()
    }

    fn add_interval_plot(&self, results: &mut Results) {
        let change = |interval: &Interval, ends: [f64; 2]| {
            ends.map(|end| 100.0 * (end - interval.nominal) / interval.nominal.abs())
        };
        let envelopes = self.bars(0.0, |interval| change(interval, interval.envelope.into()));
        let intervals = self.bars(0.25, |interval| change(interval, [interval.lower, interval.upper]));
        let plot = self
            .rows_plot(self.words.plot_title, "Change from nominal (%)")
            .segments("certain bounds", Colour::Ink, &envelopes)
            .boxes(&format!("{} interval", percent(self.options.probability, 10)), Colour::Blue, &intervals)
            .segments("", Colour::Ink, &self.bars(0.35, |_| [0.0; 2]));
        let caption = "The certain bounds have every part at an end of its range.";
        results.plot(&format!("{}intervals", self.words.prefix), &plot, caption);
    }

    fn add_share_plot(&self, results: &mut Results) {
        let colours = Colour::SERIES.len();
        let total =
            |part: usize| self.found.intervals.iter().map(|interval| interval.shares[part]).sum::<f64>();
        let mut order: Vec<usize> = (0..self.parts.len()).filter(|&part| total(part) > 0.0).collect();
        // With few parts, each keeps its colour in every plot. Otherwise those that matter most get one.
        let has_few = self.parts.len() <= colours;
        if !has_few {
            order.sort_by(|&a, &b| total(b).total_cmp(&total(a)));
        }
        let share_of_first = |interval: &Interval, count: usize| {
            100.0 * order[..count].iter().map(|&part| interval.shares[part]).sum::<f64>()
        };
        let mut plot = self.rows_plot("Each part's share of the interval", "Share (%)");
        for (rank, &part) in order.iter().enumerate().take(colours) {
            let takes_the_rest = rank + 1 == colours && order.len() > colours;
            let end = if takes_the_rest { order.len() } else { rank + 1 };
            let label = if takes_the_rest { "others" } else { self.parts[part] };
            let bars =
                self.bars(0.3, |interval| [share_of_first(interval, rank), share_of_first(interval, end)]);
            plot = plot.boxes(label, Colour::SERIES[if has_few { part } else { rank }], &bars);
        }
        let caption = "A part's bounds times its strain energy. Knowing the part with the largest share \
                       narrows the interval most.";
        results.plot(&format!("{}shares", self.words.prefix), &plot, caption);
    }
}
