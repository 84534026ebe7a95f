//! Warnings that a chaos errs or extrapolates.

use uq_linalg::Mat;
use uq_pce::{Expansion, FitCheck};
use uq_stats::standard_normal;
use uq_validation::pooled_area;

use super::{ChaosStudy, Fit};
use crate::fault::Error;
use crate::text::percent;

/// The chance that independent inputs draw the warning of a correlation.
const FALSE_ALARMS: f64 = 0.01;

/// A weaker correlation changes little, however many runs show it.
const LEAST_CORRELATION: f64 = 0.15;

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

/// Names the most correlated pair of inputs, if chance does not explain it.
pub fn on_correlation(study: &ChaosStudy, fit: &Fit) -> Option<String> {
    let (runs, inputs) = fit.points.values.shape();
    let levels =
        Mat::from_fn(runs, inputs, |run, input| study.laws[input].cdf(fit.points.values[(run, input)]));
    let (_, centred) = uq_stats::centre(levels.as_ref());
    let products = uq_linalg::dense::product(centred.transpose(), centred.as_ref());
    let correlation = |i: usize, j: usize| products[(i, j)] / (products[(i, i)] * products[(j, j)]).sqrt();

    let pairs = (0..inputs).flat_map(|j| (0..j).map(move |i| (i, j, correlation(i, j))));
    let pairs = Vec::from_iter(pairs.filter(|pair| pair.2.is_finite()));
    let &(i, j, strongest) = pairs.iter().max_by(|a, b| a.2.abs().total_cmp(&b.2.abs()))?;
    // Fisher's transform is normal, with a variance of 1 / (runs − 3).
    let score = standard_normal::quantile(1.0 - FALSE_ALARMS / 2.0 / pairs.len() as f64);
    let by_chance = (score / (runs as f64 - 3.0).sqrt()).tanh();
    (strongest.abs() > by_chance.max(LEAST_CORRELATION)).then(|| {
        format!(
            "The runs' values of \"{}\" and \"{}\" are correlated ({strongest:.2}), but the moments and \
             indices are those of independent inputs, for which the chaos extrapolates. Run the study's own \
             design.",
            study.names[i], study.names[j]
        )
    })
}

pub fn on_errors(fit: &Fit, checks: &[FitCheck]) -> Vec<String> {
    let mut warnings = Vec::new();
    for (name, check) in fit.outputs.names.iter().zip(checks) {
        if check.is_poor() {
            warnings.push(format!(
                "The chaos of \"{name}\" has an error of {} of the variance on runs left out, and its \
                 indices err by as much. Add runs.",
                percent(check.error, 2)
            ));
        }
        if check.is_doubtful_beyond_runs() {
            warnings.push(format!(
                "The error of the chaos of \"{name}\" may be well above its estimate: beyond the runs, fits \
                 of higher degree differ from it by {} of the variance. Give the inputs bounded laws, or \
                 add runs.",
                percent(check.doubt_beyond_runs, 2)
            ));
        }
    }
    warnings
}
