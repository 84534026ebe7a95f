//! Which uncertainty the scatter of a frequency response comes from (Soize 2010, section 5).

use uq_modal::{Frf, RandomModel};
use uq_pce::{Projection, VarianceSplit};
use uq_stats::{MonteCarlo, Run, Sampler};

use crate::Error;

/// Splits the variance of each modulus, in dB², between the model's parameters and its modelling
/// errors. On the modulus itself, a few resonant draws would hold nearly all the variance.
///
/// `projection` has a normal germ for each parameter. Each sample of `monte_carlo` is one draw of
/// the modelling errors. The splits are laid out like a row of [`Frf::moduli`].
///
/// # Errors
///
/// If the analysis does not fit the model, or the projection is too large for so many moduli.
pub fn split_frf_variance(
    frf: &Frf,
    model: &RandomModel,
    projection: &Projection,
    monte_carlo: MonteCarlo<'_>,
) -> Result<Run<Vec<VarianceSplit>>, Error> {
    let sampler = frf.moduli(model)?;
    let in_decibels = |germ: &[f64], id, workspace: &mut _, row: &mut [f64]| {
        sampler.sample_at(&model.parameters_at(germ), id, workspace, row)?;
        for value in row {
            *value = if *value > 0.0 { 20.0 * value.log10() } else { 0.0 };
        }
        Ok::<(), uq_modal::Error>(())
    };
    Ok(projection.split_variance(monte_carlo, sampler.width(), || sampler.workspace(), in_decibels)?)
}

#[cfg(test)]
mod tests {
    use uq_modal::{Damping, Mat, ModalModel, Quantity};
    use uq_stats::Law;

    use super::*;

    #[test]
    fn a_lognormal_stiffness_gives_a_static_level_its_own_variance() {
        let one = || Mat::from_fn(1, 1, |_, _| 1.0);
        let spring = ModalModel::new(vec![10.0], Damping::Ratio(0.02), one(), one()).unwrap();
        let scale = Law::lognormal_with_cov(1.0, 0.2).unwrap();
        let model = RandomModel::new(spring).with_stiffness_scale(scale).unwrap();
        let frf = Frf::new(vec![0.0], Quantity::Displacement).unwrap();
        let projection = Projection::hermite(1, 3).unwrap();

        let run = split_frf_variance(&frf, &model, &projection, MonteCarlo::new(0, 5)).unwrap();
        let split = &run.whole().unwrap()[0];
        let exact = (20.0 / 10f64.ln()).powi(2) * 1.04f64.ln();
        assert!((split.parameters / exact - 1.0).abs() < 1e-10);
        assert!(split.modelling + split.interaction + split.unresolved < 1e-10);
    }
}
