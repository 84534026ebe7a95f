//! The tables and plots of a validation.

use serde_json::json;
use uq_report::{Colour, Plot, significant};
use uq_validation::{Error, pooled_area};

use super::{Comparison, ValidateStudy};
use crate::outcome::Results;
use crate::table::Table;
use crate::text::percent;

pub const VERDICTS: &str = "verdicts.csv";
pub const TESTS: &str = "tests.csv";

/// The most quantities with a plot, and among the facts.
const SHOWN: usize = 12;

fn word(is_accepted: bool) -> &'static str {
    if is_accepted { "accepted" } else { "rejected" }
}

pub fn add_verdicts(results: &mut Results, study: &ValidateStudy, comparisons: &[Comparison<'_>]) {
    let mut shown = Vec::new();
    let mut summarised = Vec::new();
    for (column, Comparison { name, verdict, area, .. }) in comparisons.iter().enumerate() {
        let exact = word(verdict.accepted);
        let outside = format!("{} of {}", verdict.rejected, verdict.tested);
        if column < SHOWN {
            results.fact("Verdict", format!("{name}: {exact}, {outside} outside"));
        }
        let rate = verdict.false_rejection_rate;
        let by_share =
            format!("{} (it rejects {:.1} % of true models)", word(verdict.accepted_by_share), 100.0 * rate);
        shown.push(vec![
            name.to_string(),
            outside,
            exact.into(),
            significant(verdict.p_value, 2),
            by_share,
            significant(*area, 3),
        ]);
        summarised.push(json!({
            "quantity": name,
            "accepted": verdict.accepted,
            "accepted_by_share": verdict.accepted_by_share,
            "rejected": verdict.rejected,
            "p_value": verdict.p_value,
            "false_rejection_rate": rate,
            "area": area,
        }));
    }
    results.report.heading("Verdicts");
    results.report.paragraph(&format!(
        "An observation is outside if it falls in the outer {} of its prediction (`significance`). The \
         p-value is the chance that a true model has so many outside, and the verdict is \"rejected\" if it \
         is at most {} (`share`). The share rule rejects when more than that share are outside. Accepted \
         means only that these observations do not refute the model. The area metric has the quantity's \
         unit.",
        percent(study.significance, 4),
        significant(study.share, 4)
    ));
    results
        .report
        .table(&["Quantity", "Outside", "Verdict", "p-value", "By the share rule", "Area metric"], &shown);
    results.set("quantities", summarised);
    results.table(VERDICTS, verdict_table(comparisons));
    results.table(TESTS, test_table(comparisons));
}

fn verdict_table(comparisons: &[Comparison<'_>]) -> Table {
    let mut table = Table::new(
        &["quantity", "verdict", "by_share"],
        &["tested", "rejected", "p_value", "false_rejection_rate", "area", "lower", "upper"],
    );
    for Comparison { name, verdict, area, accepted, .. } in comparisons {
        let numbers = [
            verdict.tested as f64,
            verdict.rejected as f64,
            verdict.p_value,
            verdict.false_rejection_rate,
            *area,
            *accepted.start(),
            *accepted.end(),
        ];
        table.push(&[name, word(verdict.accepted), word(verdict.accepted_by_share)], &numbers);
    }
    table
}

fn test_table(comparisons: &[Comparison<'_>]) -> Table {
    let mut table = Table::new(&["quantity", "verdict"], &["observation", "value", "cdf"]);
    for Comparison { name, observed, accepted, levels, .. } in comparisons {
        for (row, &value) in observed.iter().enumerate() {
            table.push(&[name, word(accepted.contains(&value))], &[(row + 1) as f64, value, levels[row]]);
        }
    }
    table
}

pub fn add_plots(results: &mut Results, comparisons: &[Comparison<'_>]) -> Result<(), Error> {
    results.report.heading("Predictions and observations");
    for (number, comparison) in (1..).zip(comparisons).take(SHOWN) {
        let accepted = [*comparison.accepted.start(), *comparison.accepted.end()];
        let plot = Plot::new(comparison.name, "Value", "Probability of a lower value").band(
            "Accepted",
            Colour::Grey,
            &accepted,
            &[0.0; 2],
            &[1.0; 2],
        );
        let plot = with_staircase(plot, "Predicted", Colour::Blue, comparison.prediction.samples());
        let plot = with_staircase(plot, "Observed", Colour::Orange, comparison.observed);
        results.plot(&format!("cdf-{number}"), &plot, "The area metric is that between the two curves.");
    }

    let levels: Vec<f64> =
        comparisons.iter().flat_map(|comparison| comparison.levels.iter().copied()).collect();
    let area = pooled_area(&levels)?;
    let plot = Plot::new(
        "All observations pooled",
        "Predicted probability of a lower value",
        "Share of observations",
    )
    .line("A true model", Colour::Blue, &[0.0, 1.0], &[0.0, 1.0]);
    let plot = with_staircase(plot, "Observed", Colour::Orange, &levels);
    results.plot("pooled", &plot, &format!("The area between them is {area:.3}; it lies from 0 to 0.5."));
    results.set("pooled_area", area);
    Ok(())
}

/// Draws a sample's cdf, thinned to what a plot can show.
fn with_staircase(plot: Plot, label: &str, colour: Colour, values: &[f64]) -> Plot {
    let count = values.len() as f64;
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let mut x = Vec::new();
    let mut y = Vec::new();
    for (rank, &value) in sorted.iter().enumerate().step_by(values.len().div_ceil(500)) {
        x.extend([value, value]);
        y.extend([rank as f64 / count, (rank + 1) as f64 / count]);
    }
    plot.line(label, colour, &x, &y)
}
