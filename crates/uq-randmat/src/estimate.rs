use statrs::function::gamma::digamma;
use uq_linalg::dense::{cholesky, symmetric_eigen};
use uq_linalg::{Mat, MatRef, Role};
use uq_stats::increasing_root;

use crate::normalised::half_freedom;
use crate::positive::whiten;
use crate::{Error, max_dispersion};

/// A dispersion of maximum likelihood.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DispersionEstimate {
    /// The estimate.
    pub dispersion: f64,
    /// Its asymptotic standard error, from the Fisher information.
    pub standard_error: f64,
    /// Whether the matrices scatter more than the ensemble can, so that the estimate is the bound.
    pub at_bound: bool,
}

/// The dispersion of the [`PositiveDefinite`](crate::PositiveDefinite) ensemble with this mean
/// under which the observed matrices are most likely.
///
/// # Errors
///
/// If there is no observation, the mean is empty or too large, or the matrices are not all positive
/// definite and of one size.
pub fn estimate_dispersion(
    mean: MatRef<'_, f64>,
    observed: &[Mat<f64>],
) -> Result<DispersionEstimate, Error> {
    let size = mean.nrows();
    crate::Normalised::new(size, 0.0)?;
    if observed.is_empty() {
        return Err(Error::NoObservations);
    }
    let factor = cholesky(mean)?;
    let mut divergence = 0.0;
    for (index, matrix) in observed.iter().enumerate() {
        let one = stein_loss(&factor, matrix)
            .map_err(|cause| Error::Observation { index, cause: Box::new(cause) })?;
        divergence += one / observed.len() as f64;
    }

    // The likelihood is stationary where the loss equals its expectation, which grows with δ.
    let bound = max_dispersion(size);
    let expected = |dispersion: f64| expected_loss(size, dispersion);
    let at_bound = expected(bound) <= divergence;
    let dispersion =
        increasing_root(1e-16, bound.next_down(), |dispersion| expected(dispersion) - divergence);
    // In `a = (n + 1) / (2δ²)` the family is exponential: the information is the slope of that
    // expectation, and `|dδ / da| = δ / (2a)`.
    let slope = (expected(dispersion * 1.0001) - expected(dispersion * 0.9999)) / (0.0002 * dispersion);
    let variance = dispersion / (2.0 * half_freedom(size, dispersion) * slope * observed.len() as f64);
    Ok(DispersionEstimate { dispersion, standard_error: variance.sqrt(), at_bound })
}

/// `tr G − ln det G − n`, summed over eigenvalues so that a small loss keeps its digits.
fn stein_loss(factor: &Mat<f64>, matrix: &Mat<f64>) -> Result<f64, Error> {
    let values = symmetric_eigen(whiten(factor, matrix.as_ref())?.as_ref())?.values;
    if values[0] <= 0.0 {
        let singular = uq_linalg::Error::NotPositiveDefinite { role: Role::Operand, row: values.len() - 1 };
        return Err(cholesky(matrix.as_ref()).err().unwrap_or(singular).into());
    }
    Ok(values.iter().map(|value| value - 1.0 - value.ln()).sum())
}

fn expected_loss(size: usize, dispersion: f64) -> f64 {
    let a = half_freedom(size, dispersion);
    let ln_minus_digamma = |x: f64| if x < 1e3 { x.ln() - digamma(x) } else { (0.5 + 1.0 / (12.0 * x)) / x };
    (0..size).map(|j| j as f64 / 2.0).map(|half| ln_minus_digamma(a - half) - (-half / a).ln_1p()).sum()
}
