//! The scatter of scales, from a table of measured natural frequencies.

use uq_modal::RandomModel;
use uq_validation::{Error as FitError, identify_scatter};

use super::present;
use crate::analysis::measured::MeasuredFrequencies;
use crate::fault::Error;
use crate::outcome::Results;
use crate::text::percent;

pub struct Scales {
    /// Each by its key, and its place among the model's parameters.
    pub unknown: Vec<(String, usize)>,
    pub measured: MeasuredFrequencies,
}

impl Scales {
    pub fn identify(&self, results: &mut Results, model: &RandomModel) -> Result<RandomModel, Error> {
        let MeasuredFrequencies { modes, omega, .. } = &self.measured;
        let nominal = &model.nominal().omega()[model.nominal().rigid_count()..];
        self.measured.check_level(nominal)?;
        let means: Vec<f64> = model.laws().iter().map(uq_stats::Law::mean).collect();
        let at_means = model.model_at(&means).map_err(Error::other)?;
        results.warnings.extend(self.warning_of_offset(&at_means.omega()[at_means.rigid_count()..]));

        let (names, parameters): (Vec<&str>, Vec<usize>) =
            self.unknown.iter().map(|(name, parameter)| (name.as_str(), *parameter)).unzip();
        let found = identify_scatter(model, &parameters, modes, omega.as_ref())
            .map_err(|error| self.explain(error))?;
        results.report.heading("Scatter of the scales");
        results.report.paragraph(
            "The coefficients of variation of gamma laws about the means given, from the natural \
             frequencies.",
        );
        present::add_estimates(results, "cov", &names, found.estimates());
        if found.misfit() > 0.01 {
            let misfit = percent(found.misfit(), 2);
            results.warn(format!(
                "The scales leave {misfit} of each natural frequency unexplained. Use only modes that the \
                 model gets right."
            ));
        }
        present::add_scale_likelihoods(results, &names, &found)?;
        Ok(found.model().clone())
    }

    fn explain(&self, error: FitError) -> Error {
        let place = &self.measured.place;
        match error {
            FitError::Insensitive { parameter } => {
                let name =
                    self.unknown.iter().find(|(_, own)| *own == parameter).map_or("", |(name, _)| name);
                let cause = format!("the measured modes do not depend on `{name}`");
                place.fault(cause, "measure a mode that strains or moves that part").into()
            }
            FitError::Parameter { .. } => {
                place.fault(error, "check the table against the model's modes").into()
            }
            _ => Error::other(error),
        }
    }

    /// The scales' means are fixed, so an offset common to all specimens passes for scatter.
    fn warning_of_offset(&self, nominal: &[f64]) -> Option<String> {
        let MeasuredFrequencies { modes, omega, .. } = &self.measured;
        let count = omega.nrows() as f64;
        if count < 3.0 {
            return None;
        }
        let (means, centred) = uq_stats::centre(omega.as_ref());
        for (column, &mode) in modes.iter().enumerate().filter(|(_, mode)| **mode < nominal.len()) {
            let offset = means[column] - nominal[mode];
            let deviation = centred.col(column).norm_l2() / (count - 1.0).sqrt();
            if offset.abs() > deviation * (4.0 / count.sqrt()).max(0.5) {
                return Some(format!(
                    "Mode {} is measured {:+.1} % from the model on average, and that offset counts as \
                     scatter. Use `analysis = \"update\"`, which removes it.",
                    mode + 1,
                    100.0 * offset / nominal[mode]
                ));
            }
        }
        None
    }
}
