//! `analysis = "chaos"`: a design for another solver, and then a polynomial chaos of its results.

mod advice;
mod fit;
mod keys;
mod present;

use serde_json::{Value as Json, json};
use uq_pce::{CheckedFit, Expansion, Mat, SobolIndices};
use uq_stats::{Design, Law};

use super::{Analysis, Kind, templates};
use crate::fault::Error;
use crate::outcome::Results;
use crate::run::Runner;
use crate::table::Table;
use crate::text::{Facts, counted};
use fit::Fit;
use present::Presentation;

pub const KIND: Kind = Kind {
    name: "chaos",
    keys: keys::KEYS,
    default_samples: 10_000,
    read: |root, samples| Ok(Box::new(ChaosStudy::read(root, samples)?)),
    templates: templates!["chaos.toml", "results.csv"],
};

const DESIGN: &str = "design.csv";
const EXPANSION: &str = "chaos.json";
const SOBOL: &str = "sobol.csv";
const MOMENTS: &str = "moments.csv";
const SAMPLES: &str = "samples.csv";

struct ChaosStudy {
    /// Of the inputs.
    names: Vec<String>,
    laws: Vec<Law>,
    /// Each input's keys, as the study has them.
    written_inputs: Vec<Json>,
    runs: usize,
    design: Design,
    fit: Option<Fit>,
}

impl ChaosStudy {
    fn lay_out_design(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        let points = self.design.points(runner.seed(), &self.laws, self.runs).map_err(Error::other)?;
        let mut results = Results::new();
        results.table(DESIGN, Table::of_matrix(&self.names, &points));
        results.fact(
            "Next",
            "run your solver on each row of design.csv, add its outputs as columns of a copy, and name that \
             and them under `results` and `outputs`",
        );
        Ok(results)
    }

    fn expand(&self, fit: &Fit, runner: &Runner<'_>) -> Result<Results, Error> {
        let CheckedFit { expansion, checks, .. } = fit.checked()?;
        let indices = sobol_indices(fit, &expansion)?;
        let mut results = Results::new();
        results.warnings.extend(advice::on_design(self, fit)?);
        results.warnings.extend(advice::on_correlation(self, fit));
        results.warnings.extend(advice::on_tails(self, fit, &expansion)?);
        results.warnings.extend(advice::on_errors(fit, &checks));
        let presentation = Presentation {
            inputs: &self.names,
            fit,
            expansion: &expansion,
            indices: &indices,
            checks: &checks,
        };
        let moments = presentation.add_moments(&mut results);
        presentation.add_plots(&mut results)?;
        results.file(EXPANSION, self.stored(fit, &expansion)?);
        results.table(SOBOL, presentation.sobol_table());
        results.table(MOMENTS, moments);
        results.table(SAMPLES, self.samples(fit, &expansion, runner)?);
        Ok(results)
    }

    /// The expansion's own file, with what it takes to name its columns and to draw its inputs.
    fn stored(&self, fit: &Fit, expansion: &Expansion) -> Result<String, Error> {
        let mut stored: Json = serde_json::from_str(&expansion.to_json()).map_err(Error::other)?;
        stored["inputs"] = json!(self.written_inputs);
        stored["outputs"] = json!(fit.outputs.names);
        Ok(format!("{stored}\n"))
    }

    /// New inputs, with the expansion's outputs beside them.
    fn samples(&self, fit: &Fit, expansion: &Expansion, runner: &Runner<'_>) -> Result<Table, Error> {
        // The study's own seed may have laid out the runs.
        let seed = runner.seed().wrapping_add(1);
        let inputs = Design::LatinHypercube
            .points(seed, &self.laws, runner.monte_carlo.samples())
            .map_err(Error::other)?;
        let outputs = expansion.evaluate(inputs.as_ref()).map_err(Error::other)?;
        let columns = |values: &Mat<f64>| {
            Vec::from_iter(values.col_iter().map(|column| column.iter().copied().collect()))
        };
        let names = self.names.iter().chain(&fit.outputs.names);
        Table::of_columns(names.zip(columns(&inputs).into_iter().chain(columns(&outputs))))
    }
}

fn sobol_indices(fit: &Fit, expansion: &Expansion) -> Result<Vec<SobolIndices>, Error> {
    expansion.sobol_indices().map_err(|error| match error {
        uq_pce::Error::Constant { output } => {
            let cause = format!("no input explains any of output \"{}\"", fit.outputs.names[output]);
            fit.outputs
                .fault(None, cause, "check that each output stands in its own run's row, or add runs")
                .into()
        }
        error => Error::other(error),
    })
}

impl Analysis for ChaosStudy {
    fn facts(&self) -> Facts {
        let inputs = counted(self.names.len(), "input");
        let task = match &self.fit {
            Some(Fit { outputs, .. }) => {
                let runs = counted(outputs.values.nrows(), "run");
                format!(
                    "polynomial chaos of {} in {inputs}, from {runs}",
                    counted(outputs.names.len(), "output")
                )
            }
            None => format!("design of {} in {inputs}", counted(self.runs, "run")),
        };
        vec![("Analysis", task)]
    }

    fn is_random(&self) -> bool {
        self.fit.is_some()
    }

    fn tables(&self) -> &'static [&'static str] {
        if self.fit.is_some() { &[EXPANSION, SOBOL, MOMENTS, SAMPLES] } else { &[DESIGN] }
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        match &self.fit {
            Some(fit) => self.expand(fit, runner),
            None => self.lay_out_design(runner),
        }
    }
}
