//! Intervals on Sobol indices.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::folds::Folded;

const LEVEL: f64 = 0.95;

/// The lower and the upper bound of each input's first (`kind` 0) or total (1) index.
///
/// The jackknife over the folds gives the doubt about the fit's own shares. The share of the variance that
/// it leaves `unexplained` may belong to an input wholly or not at all.
pub fn of_indices(fit: &Folded, inputs: usize, kind: usize, unexplained: f64) -> Vec<[f64; 2]> {
    let folds = fit.without.len() as f64;
    let student =
        StudentsT::new(0.0, 1.0, folds - 1.0).map_or(f64::INFINITY, |law| law.inverse_cdf(0.5 + LEVEL / 2.0));
    let unexplained = unexplained.min(1.0);
    // As an angle, a share errs about equally wherever it lies between 0 and 1.
    let angle = |share: f64| share.min(1.0).sqrt().asin();
    let share = |angle: f64| angle.clamp(0.0, std::f64::consts::FRAC_PI_2).sin().powi(2);

    let by_fold = Vec::from_iter(fit.without.iter().map(|own| own.indices(inputs)));
    let bounds = |(input, own): (usize, &[f64; 2])| {
        let angles = Vec::from_iter(by_fold.iter().map(|indices| angle(indices[input][kind])));
        let mean = angles.iter().sum::<f64>() / folds;
        let squares: f64 = angles.iter().map(|angle| (angle - mean).powi(2)).sum();
        let reach = student * (squares * (folds - 1.0) / folds).sqrt();
        let [lower, upper] = [-reach, reach].map(|step| share(angle(own[kind]) + step) * (1.0 - unexplained));
        [lower.min(own[kind]), (upper + unexplained).max(own[kind])]
    };
    fit.whole.indices(inputs).iter().enumerate().map(bounds).collect()
}
