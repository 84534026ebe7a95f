//! The bands and limits of single numbers, such as peaks.

use serde_json::json;
use uq_report::significant;
use uq_stats::{BandPoint, Limit};

use super::Results;
use super::bands::{BAND_COLUMNS, band_row};
use crate::table::Table;
use crate::text::percent;

pub struct Measures<'a> {
    /// The heading in the report. In lower case, it is the key in the summary.
    pub heading: &'static str,
    /// The columns that name a row.
    pub columns: &'static [&'static str],
    pub names: Vec<Vec<&'a str>>,
    pub nominal: &'a [f64],
    pub band: &'a [BandPoint],
    pub limit: Option<Limit>,
}

impl<'a> Measures<'a> {
    pub fn peaks(
        names: &'a [String],
        nominal: &'a [f64],
        band: &'a [BandPoint],
        limit: Option<Limit>,
    ) -> Self {
        let names = names.iter().map(|name| vec![name.as_str()]).collect();
        Self { heading: "Peaks", columns: &["response"], names, nominal, band, limit }
    }

    /// Adds them to the report and the summary, under a text that says what they are. Returns their table.
    #[must_use]
    pub fn add(&self, results: &mut Results, text: &str) -> Table {
        let numbers = [&BAND_COLUMNS[..], &["limit"]].concat();
        let mut table = Table::new(self.columns, &numbers);
        let mut shown = Vec::new();
        let mut summarised = Vec::new();
        for ((names, &nominal), point) in self.names.iter().zip(self.nominal).zip(self.band) {
            let values = band_row(nominal, point);
            table.push(names, &[&values[..], &[point.limit.unwrap_or(f64::NAN)]].concat());
            let figures = values.into_iter().map(Some).chain([point.limit]);
            let figures = figures.map(|value| value.map_or(String::new(), |value| significant(value, 4)));
            shown.push(Vec::from_iter(names.iter().map(|&name| name.to_owned()).chain(figures)));

            let mut entry = json!({});
            self.columns.iter().zip(names).for_each(|(&column, &name)| entry[column] = name.into());
            BAND_COLUMNS[..4].iter().zip(values).for_each(|(&column, value)| entry[column] = value.into());
            entry["limit"] = point.limit.into();
            summarised.push(entry);
        }
        let header = self.columns.iter().chain(&numbers).map(|name| name[..1].to_uppercase() + &name[1..]);
        results.report.heading(self.heading);
        results.report.paragraph(text);
        results.report.table(&Vec::from_iter(header), &shown);
        results.set(&self.heading.to_lowercase(), summarised);
        if let Some(limit) = self.limit {
            self.explain(results, limit);
        }
        table
    }

    fn explain(&self, results: &mut Results, limit: Limit) {
        let [probability, confidence] = [limit.probability(), limit.confidence()];
        let name =
            format!("P{}/{}", significant(100.0 * probability, 10), significant(100.0 * confidence, 10));
        let needed = limit.samples_needed();
        results.set(
            "limit",
            json!({ "probability": probability, "confidence": confidence, "samples_needed": needed }),
        );
        if self.band.iter().all(|point| point.limit.is_some()) {
            results.report.paragraph(&format!(
                "The limit is {name}: with a confidence of {}, {} of the structures stay below it. It is \
                 read from the ranks of the samples, and assumes no law.",
                percent(confidence, 10),
                percent(probability, 10)
            ));
        } else {
            results.fact("Limit", format!("{name} is left empty: it needs {needed} samples"));
        }
    }
}
