use uq_linalg::dense::check_finite;
use uq_linalg::{Mat, MatRef};
use uq_stats::ln_sum_exp;

use crate::error::expect_size;
use crate::{Error, Quadrature, RandomChaos};

/// The draws of a [`RandomChaos`], weighted by how well they explain an observation
/// (Soize 2010, Eqs. 67 to 71).
#[derive(Clone, Debug)]
pub struct Posterior<'a> {
    chaos: &'a RandomChaos,
    germs: &'a Quadrature,
    terms: Mat<f64>,
    weights: Vec<f64>,
}

impl RandomChaos {
    /// Conditions the coefficients on one observation of the outputs.
    ///
    /// The observation is the outputs at an unknown germ plus independent normal noise, whose
    /// standard deviations are `noise`. The paper has no noise, but given the coefficients the
    /// outputs lie on a surface of the germ's dimension and have no density. `germs` integrates the
    /// germ out, and must be fine enough to resolve the noise.
    ///
    /// # Errors
    ///
    /// If there is not one finite observation and one positive noise for each output, the rule has
    /// negative weights or other inputs, or no draw gives the observation any likelihood.
    pub fn posterior<'a>(
        &'a self,
        observed: &[f64],
        noise: &[f64],
        germs: &'a Quadrature,
    ) -> Result<Posterior<'a>, Error> {
        let outputs = self.variance_split().len();
        expect_size("the length of the observation", observed.len(), outputs)?;
        expect_size("the length of the noise", noise.len(), outputs)?;
        check_finite(MatRef::from_column_major_slice(observed, outputs, 1))?;
        if let Some(&deviation) = noise.iter().find(|deviation| !(deviation.is_finite() && **deviation > 0.0))
        {
            return Err(Error::Noise(deviation));
        }
        if germs.weights().iter().any(|&weight| weight < 0.0) {
            return Err(Error::NegativeWeights);
        }
        germs.check_inputs(&self.basis.inputs)?;
        let terms = self.terms_at(germs.points())?;
        let ln_likelihood = |draw| {
            let predicted = self.combine(draw, &terms);
            let misfit = |point| {
                (0..outputs).map(|j| ((observed[j] - predicted[(point, j)]) / noise[j]).powi(2)).sum::<f64>()
            };
            ln_sum_exp(
                germs.weights().iter().enumerate().map(|(point, weight)| weight.ln() - misfit(point) / 2.0),
            )
        };
        let ln_likelihoods: Vec<f64> = (0..self.coefficients().nrows()).map(ln_likelihood).collect();
        let ln_sum = ln_sum_exp(ln_likelihoods.iter().copied());
        if !ln_sum.is_finite() {
            return Err(Error::Impossible);
        }
        Ok(Posterior {
            chaos: self,
            germs,
            terms,
            weights: ln_likelihoods.iter().map(|ln| (ln - ln_sum).exp()).collect(),
        })
    }
}

impl Posterior<'_> {
    /// The posterior probability of each draw.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The number of equally weighted draws that these are worth, `1 / Σ w²`. Below some tens the
    /// posterior is not resolved: take more draws, or fewer outputs.
    pub fn effective_sample_size(&self) -> f64 {
        1.0 / self.weights.iter().map(|weight| weight * weight).sum::<f64>()
    }

    /// The expectation of a function of the outputs, under the posterior of the coefficients and a
    /// new germ (Eq. 71).
    pub fn expectation(&self, function: impl Fn(&[f64]) -> f64) -> f64 {
        let of_draw = |draw| {
            let outputs = self.chaos.combine(draw, &self.terms).transpose().to_owned();
            self.germs
                .weights()
                .iter()
                .enumerate()
                .map(|(point, weight)| weight * function(outputs.col_as_slice(point)))
                .sum::<f64>()
        };
        self.weights
            .iter()
            .enumerate()
            .filter(|(_, weight)| **weight > 0.0)
            .map(|(draw, weight)| weight * of_draw(draw))
            .sum()
    }
}
