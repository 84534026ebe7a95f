//! How far the stiffness dispersion moves the mean response.

use uq_modal::Dispersion;
use uq_report::significant;

use crate::outcome::Results;
use crate::text::percent;

/// A larger shift is warned of.
const NOTABLE: f64 = 0.05;

/// The germ is a Wishart matrix of `ν = (n + 1) / δ²` degrees of freedom. The mean of its inverse is
/// `ν / (ν − n − 1) = 1 / (1 − δ²)` times the identity, whatever `n`.
pub fn add(results: &mut Results, dispersion: Dispersion) {
    let delta = dispersion.stiffness;
    if delta == 0.0 {
        return;
    }
    let factor = 1.0 / (1.0 - delta * delta);
    let shift = percent(factor - 1.0, 2);
    results.set("static_mean_factor", factor);
    results.fact("Static mean", format!("the dispersion raises that of the random modes by {shift}"));
    if factor - 1.0 > NOTABLE {
        results.warn(format!(
            "A stiffness dispersion of {} keeps the mean stiffness, but raises the mean static response of \
             the random modes by {shift}: the factor is 1 / (1 − δ²). The band is not centred on the \
             nominal curve.",
            significant(delta, 3)
        ));
    }
}
