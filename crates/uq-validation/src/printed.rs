use uq_linalg::MatRef;
use uq_stats::{KarhunenLoeve, KernelDensity};

use crate::Error;

/// The criterion of Soize 2010, Eq. 46, **as printed**, for reproducing the paper.
///
/// `simulated` holds responses drawn at one trial dispersion and `observed` the measured ones, as
/// rows. Their first `order` principal coordinates are taken as independent, each with a kernel
/// density. The expansion is returned too, for Eq. 45.
///
/// It is not a usable estimator: the coordinates are scaled anew at each dispersion, so the values
/// are not likelihoods of the same data and favour the largest dispersion whatever the truth.
/// Use [`DispersionModel`](crate::DispersionModel).
///
/// # Errors
///
/// If the simulated responses give no expansion of that order or no kernel density, or the observed
/// ones do not suit the expansion.
pub fn printed_log_likelihood(
    simulated: MatRef<'_, f64>,
    observed: MatRef<'_, f64>,
    order: usize,
) -> Result<(f64, KarhunenLoeve), Error> {
    let expansion = KarhunenLoeve::new(simulated, order)?;
    let simulated = expansion.coordinates(simulated)?;
    let observed = expansion.coordinates(observed)?;
    let mut sum = 0.0;
    for coordinate in 0..expansion.order() {
        let density = KernelDensity::new(simulated.col_as_slice(coordinate))?;
        sum += observed.col_as_slice(coordinate).iter().map(|&z| density.ln_pdf(z)).sum::<f64>();
    }
    Ok((sum, expansion))
}
