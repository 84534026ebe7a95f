//! The modelling error that measured specimens share (Soize 2010, section 6).

use rand_distr::StandardNormal;
use uq_linalg::{Mat, MatRef};
use uq_modal::{Frf, FrfModuli, RandomModel};
use uq_pce::{Projection, Quadrature};
use uq_stats::rand::RngExt;
use uq_stats::{KarhunenLoeve, MonteCarlo, SampleId, Sampler, Samples, Stream, ln_sum_exp};

use crate::{Error, Specimens};

/// The points over which a specimen's own parameters are integrated out.
const GERMS: usize = 500;

/// The noise on a principal coordinate, whose prior deviation is 1, beside what the polynomials miss.
const NOISE: f64 = 0.3;

/// Draws of a model's modelling error, weighted by how well each explains the specimens.
///
/// The specimens are taken to share one modelling error, and to have parameters of their own.
#[derive(Clone, Debug)]
pub struct ErrorPosterior {
    seed: u64,
    weights: Vec<f64>,
}

impl ErrorPosterior {
    /// Expands the first `order` principal coordinates of the log-moduli in the germs of the parameters,
    /// once for each sample of `monte_carlo`, and conditions the coefficients on each specimen.
    ///
    /// # Errors
    ///
    /// If the specimens or the projection do not fit the model, `order` is not below the number of
    /// samples, or a sample fails.
    pub fn new(
        model: &RandomModel,
        specimens: &Specimens,
        projection: &Projection,
        order: usize,
        monte_carlo: MonteCarlo<'_>,
    ) -> Result<Self, Error> {
        let sampler = specimens.frf.moduli(model)?;
        let prior = monte_carlo.run(&sampler, Samples::new()).whole()?.to_matrix();
        let levels = Mat::from_fn(prior.nrows(), prior.ncols(), |draw, at| prior[(draw, at)].ln());
        let reduction = KarhunenLoeve::new(levels.as_ref(), order)?;

        let coordinates = |germ: &[f64], id, (workspace, row): &mut (_, Vec<f64>), found: &mut [f64]| {
            sampler.sample_at(&model.parameters_at(germ), id, workspace, row)?;
            row.iter_mut().for_each(|modulus| *modulus = modulus.ln());
            let own = reduction.coordinates(MatRef::from_row_major_slice(row, 1, row.len()))?;
            found.iter_mut().zip(own.row(0).iter()).for_each(|(found, own)| *found = *own);
            Ok::<(), Error>(())
        };
        let workspace = || (sampler.workspace(), vec![0.0; sampler.width()]);
        let chaos = projection.expand(monte_carlo, order, workspace, coordinates)?.whole()?;

        let seed = monte_carlo.seed();
        let mut rng = SampleId::new(seed, 0).rng(Stream::Auxiliary(0));
        let germs = Quadrature::from_points(Mat::from_fn(GERMS, model.laws().len(), |_, _| {
            rng.sample(StandardNormal)
        }))?;
        let noise: Vec<f64> =
            chaos.variance_split().iter().map(|split| NOISE.hypot(split.unresolved.sqrt())).collect();
        let mut ln_weights = vec![0.0; monte_carlo.samples()];
        for observed in reduction.coordinates(specimens.ln_moduli())?.row_iter() {
            let posterior = chaos.posterior(&Vec::from_iter(observed.iter().copied()), &noise, &germs)?;
            ln_weights.iter_mut().zip(posterior.weights()).for_each(|(total, weight)| *total += weight.ln());
        }
        let ln_sum = ln_sum_exp(ln_weights.iter().copied());
        if !ln_sum.is_finite() {
            return Err(uq_pce::Error::Impossible.into());
        }
        Ok(Self { seed, weights: ln_weights.iter().map(|ln| (ln - ln_sum).exp()).collect() })
    }

    /// The number of equally weighted draws that these are worth. Below some tens, the posterior is not
    /// resolved.
    pub fn effective_draws(&self) -> f64 {
        1.0 / self.weights.iter().map(|weight| weight * weight).sum::<f64>()
    }

    /// The sampler of new specimens of the same `model`, laid out like [`Frf::moduli`].
    ///
    /// # Errors
    ///
    /// If the analysis does not fit the model.
    pub fn moduli<'a>(&'a self, frf: &'a Frf, model: &'a RandomModel) -> Result<PosteriorModuli<'a>, Error> {
        Ok(PosteriorModuli { posterior: self, model, prior: frf.moduli(model)? })
    }

    /// The draw at which the weights add up to this share.
    fn draw_at(&self, share: f64) -> SampleId {
        let mut total = 0.0;
        let draw = self.weights.iter().position(|weight| {
            total += weight;
            total > share
        });
        SampleId::new(self.seed, draw.unwrap_or(self.weights.len() - 1))
    }
}

/// A [`Sampler`] of new parameters with a modelling error from an [`ErrorPosterior`] (Eq. 71).
pub struct PosteriorModuli<'a> {
    posterior: &'a ErrorPosterior,
    model: &'a RandomModel,
    prior: FrfModuli<'a>,
}

impl<'a> Sampler for PosteriorModuli<'a> {
    type Workspace = <FrfModuli<'a> as Sampler>::Workspace;
    type Error = uq_modal::Error;

    fn width(&self) -> usize {
        self.prior.width()
    }

    fn workspace(&self) -> Self::Workspace {
        self.prior.workspace()
    }

    fn sample(
        &self,
        id: SampleId,
        workspace: &mut Self::Workspace,
        row: &mut [f64],
    ) -> Result<(), Self::Error> {
        let mut rng = id.rng(Stream::Auxiliary(1));
        let draw = self.posterior.draw_at(rng.random());
        self.prior.sample_at(&self.model.parameters_from(&mut rng), draw, workspace, row)
    }
}

#[cfg(test)]
mod tests {
    use uq_modal::{Damping, Dispersion, ModalModel, Quantity};
    use uq_stats::Law;

    use super::*;
    use crate::Measurement;

    #[test]
    fn a_static_level_follows_bayes_rule() {
        let one = || Mat::from_fn(1, 1, |_, _| 1.0);
        let spring = ModalModel::new(vec![1.0], Damping::Ratio(0.02), one(), one()).unwrap();
        let scale = Law::lognormal_with_cov(1.0, 0.1).unwrap();
        let model = RandomModel::new(spring).with_stiffness_scale(scale).unwrap();
        let model = model.with_dispersion(Dispersion::new(0.0, 0.0, 0.25)).unwrap();
        let omega = vec![1e-4, 2e-4, 3e-4];
        let frf = Frf::new(omega.clone(), Quantity::Displacement).unwrap();
        let levels = [-0.3f64, -0.2];
        let measured = levels
            .map(|level| Measurement::new(omega.clone(), Mat::from_fn(3, 1, |_, _| level.exp())).unwrap());
        let specimens = Specimens::align(&measured, &frf, model.nominal()).unwrap();

        let projection = Projection::hermite(1, 2).unwrap();
        let posterior =
            ErrorPosterior::new(&model, &specimens, &projection, 1, MonteCarlo::new(1, 4000)).unwrap();
        let sampler = posterior.moduli(&frf, &model).unwrap();
        let drawn = MonteCarlo::new(2, 4000).run(&sampler, Samples::new()).whole().unwrap();
        let found = drawn.rows().map(|row| row[0].ln()).sum::<f64>() / 4000.0;

        // The level is -ln X - ln G, where G is a gamma variable of shape 16. Sum over u = ln G.
        let own = 1.01f64.ln();
        let variance = own + NOISE * NOISE * (own + 0.0645);
        let density = |u: f64| {
            let misfit: f64 = levels.iter().map(|level| (level - own / 2.0 + u).powi(2)).sum();
            (16.0 * (u - u.exp()) - misfit / (2.0 * variance)).exp()
        };
        let grid = (-1000..1000).map(|k| f64::from(k) / 1000.0);
        let exact =
            own / 2.0 - grid.clone().map(|u| u * density(u)).sum::<f64>() / grid.map(density).sum::<f64>();
        assert!(exact < -0.2 && (found - exact).abs() < 0.015, "{found} against {exact}");
    }
}
