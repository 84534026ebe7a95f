//! The standard normal law, to full relative precision in its tails.

use std::f64::consts::{SQRT_2, TAU};

/// The logarithm of the density.
pub fn ln_pdf(z: f64) -> f64 {
    -0.5 * (z * z + TAU.ln())
}

/// The cumulative probability.
pub fn cdf(z: f64) -> f64 {
    // statrs' own error function is good to 1e-10 only.
    0.5 * libm::erfc(-z / SQRT_2)
}

/// The quantile; infinite at and beyond 0 and 1.
pub fn quantile(probability: f64) -> f64 {
    -SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability)
}
