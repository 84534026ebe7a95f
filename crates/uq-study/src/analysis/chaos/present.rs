//! The tables and plots of a fitted chaos.

use serde_json::json;
use uq_pce::{Expansion, FitCheck, SobolIndices};
use uq_report::{Colour, Plot, significant};

use super::Fit;
use crate::fault::Error;
use crate::outcome::Results;
use crate::table::Table;
use crate::text::named_row;

const PLOTTED_OUTPUTS: usize = 12;
const PLOTTED_RUNS: usize = 2000;

pub struct Presentation<'a> {
    pub inputs: &'a [String],
    pub fit: &'a Fit,
    pub expansion: &'a Expansion,
    pub indices: &'a [SobolIndices],
    pub checks: &'a [FitCheck],
}

impl Presentation<'_> {
    /// Adds each output's moments and error to the report and the summary. Returns their table.
    #[must_use]
    pub fn add_moments(&self, results: &mut Results) -> Table {
        let means = self.expansion.mean();
        let deviations = self.expansion.standard_deviation();
        let errors = self.expansion.leave_one_out().unwrap_or_default();
        let mut table =
            Table::new(&["output"], &["mean", "standard_deviation", "leave_one_out_error", "terms", "error"]);
        let mut shown = Vec::new();
        let mut summarised = Vec::new();
        for (k, name) in self.fit.outputs.names.iter().enumerate() {
            let terms =
                self.expansion.coefficients()[k].iter().filter(|&&coefficient| coefficient != 0.0).count();
            let check = &self.checks[k];
            table.push(&[name], &[means[k], deviations[k], errors[k], terms as f64, check.error]);
            shown.push(named_row(name, &[means[k], deviations[k], check.error, terms as f64], 4));
            summarised.push(json!({
                "output": name,
                "mean": means[k],
                "standard_deviation": deviations[k],
                "leave_one_out_error": errors[k],
                "first": self.indices[k].first,
                "total": self.indices[k].total,
                "error": check.error,
                "doubt_beyond_runs": check.doubt_beyond_runs,
                "first_intervals": check.first,
                "total_intervals": check.total,
            }));
        }
        let worst = significant(self.checks.iter().map(|check| check.error).fold(0.0, f64::max), 2);
        results.fact("Worst error", format!("{worst} of the variance, on runs left out"));
        results.set("inputs", self.inputs);
        results.set("outputs", summarised);
        results.report.heading("Outputs");
        results.report.table(
            &["Output", "Mean", "Standard deviation", "Error, as a share of the variance", "Terms"],
            &shown,
        );
        table
    }

    pub fn sobol_table(&self) -> Table {
        let mut table = Table::new(
            &["output", "input"],
            &["first", "total", "first_lower", "first_upper", "total_lower", "total_upper"],
        );
        for ((output, indices), check) in self.fit.outputs.names.iter().zip(self.indices).zip(self.checks) {
            for (at, input) in self.inputs.iter().enumerate() {
                table.push(
                    &[output, input],
                    [[indices.first[at], indices.total[at]], check.first[at], check.total[at]].as_flattened(),
                );
            }
        }
        table
    }

    pub fn add_plots(&self, results: &mut Results) -> Result<(), Error> {
        let fitted = self.expansion.evaluate(self.fit.points.values.as_ref()).map_err(Error::other)?;
        let runs = fitted.nrows().min(PLOTTED_RUNS);
        for (output, name) in self.fit.outputs.names.iter().enumerate().take(PLOTTED_OUTPUTS) {
            self.add_indices(results, output);
            let own = &fitted.col_as_slice(output)[..runs];
            let residuals: Vec<f64> =
                self.fit.outputs.column(output).iter().zip(own).map(|(run, own)| run - own).collect();
            let plot = Plot::new(&format!("Residuals of {name}"), "Value of the chaos", "Solver minus chaos")
                .dots("", Colour::Blue, own, &residuals);
            results.plot(
                &format!("residuals-{}", output + 1),
                &plot,
                "A point far from the rest may be a failed run.",
            );
        }
        Ok(())
    }

    fn add_indices(&self, results: &mut Results, output: usize) {
        let SobolIndices { first, total, .. } = &self.indices[output];
        let inputs = 0..self.inputs.len();
        let bars = |from: &[f64], to: &[f64]| {
            Vec::from_iter(inputs.clone().map(|at| [[from[at], at as f64 - 0.3], [to[at], at as f64 + 0.3]]))
        };
        let check = &self.checks[output];
        let ranges = Vec::from_iter(inputs.clone().map(|at| check.total[at].map(|end| [end, at as f64])));
        let plot = Plot::new(
            &format!("Sobol indices of {}", self.fit.outputs.names[output]),
            "Share of the variance",
            "",
        )
        .rows(self.inputs)
        .boxes("Alone", Colour::Blue, &bars(&vec![0.0; first.len()], first))
        .boxes("With others", Colour::Orange, &bars(first, total))
        .segments("95 % interval of the total", Colour::Ink, &ranges);
        results.plot(
            &format!("sobol-{}", output + 1),
            &plot,
            "Each bar's length is the input's total index.",
        );
        let cell = |index: f64, [lower, upper]: [f64; 2]| format!("{index:.3} ({lower:.3} to {upper:.3})");
        let row = |at: usize| {
            vec![self.inputs[at].clone(), cell(first[at], check.first[at]), cell(total[at], check.total[at])]
        };
        let header = ["Input", "Alone (95 % interval)", "Total (95 % interval)"];
        results.report.table(&header, &Vec::from_iter(inputs.map(row)));
    }
}
