//! Warnings that a chaos extrapolates.

use uq_pce::Expansion;
use uq_validation::pooled_area;

use super::{ChaosStudy, Fit};
use crate::fault::Error;

/// The error is measured on the runs, so it says little where they do not follow the laws.
pub fn on_design(study: &ChaosStudy, fit: &Fit) -> Result<Vec<String>, Error> {
    let tolerated = (1.1 / (fit.points.values.nrows() as f64).sqrt()).clamp(0.05, 0.24);
    let mut warnings = Vec::new();
    for (input, (name, law)) in study.names.iter().zip(&study.laws).enumerate() {
        let levels: Vec<f64> = fit.points.column(input).iter().map(|&x| law.cdf(x)).collect();
        if pooled_area(&levels).map_err(Error::other)? > tolerated {
            warnings.push(format!(
                "The runs' values of \"{name}\" do not follow its law, so the chaos extrapolates. Check the \
                 units."
            ));
        }
    }
    Ok(warnings)
}

pub fn on_tails(study: &ChaosStudy, fit: &Fit, expansion: &Expansion) -> Result<Vec<String>, Error> {
    let shares = expansion.variance_beyond(&study.laws, fit.points.values.as_ref()).map_err(Error::other)?;
    let mut warnings = Vec::new();
    for (name, share) in fit.outputs.names.iter().zip(shares) {
        if share > 0.1 {
            warnings.push(format!(
                "{:.0} % of the variance of \"{name}\" comes from inputs beyond the runs, where nothing \
                 checks the chaos; its moments and indices may be off by as much. Give the inputs bounded \
                 laws, or add runs.",
                100.0 * share
            ));
        }
    }
    Ok(warnings)
}
