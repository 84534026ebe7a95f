use uq_linalg::dense::product;
use uq_linalg::{Mat, MatRef};
use uq_stats::KarhunenLoeve;

use crate::error::within;
use crate::{Basis, Error, VarianceSplit};

/// A chaos with random coefficients, `Z = Σ Aᵅ ψᵅ(ξ)`, known by draws of the coefficients
/// (Soize 2010, Eq. 53).
#[derive(Clone, Debug)]
pub struct RandomChaos {
    pub(crate) basis: Basis,
    coefficients: Mat<f64>,
    split: Vec<VarianceSplit>,
}

impl RandomChaos {
    pub(crate) fn new(basis: Basis, coefficients: Mat<f64>, split: Vec<VarianceSplit>) -> Self {
        Self { basis, coefficients, split }
    }

    /// The coefficients, the paper's vector `B`: a row per draw, holding all outputs for the first
    /// term, then for the next.
    pub fn coefficients(&self) -> MatRef<'_, f64> {
        self.coefficients.as_ref()
    }

    /// Where the variance of each output comes from, before any [reduction](Self::reduce).
    pub fn variance_split(&self) -> &[VarianceSplit] {
        &self.split
    }

    /// The outputs of one draw: a row for each germ, given as a row.
    ///
    /// # Errors
    ///
    /// If there is no such draw, or [`Basis::evaluate`] refuses the germs.
    pub fn evaluate(&self, draw: usize, germs: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        within("the index of the draw", draw as f64, 0, self.coefficients.nrows() - 1)?;
        Ok(self.combine(draw, &self.terms_at(germs)?))
    }

    /// The chaos whose coefficients vary through `order` uncorrelated variables only (Soize 2010, Eq.
    /// 60), and their expansion. Its [`coordinates`](KarhunenLoeve::coordinates) are the paper's `H`.
    ///
    /// # Errors
    ///
    /// As for [`KarhunenLoeve::new`] on the coefficients.
    pub fn reduce(&self, order: usize) -> Result<(Self, KarhunenLoeve), Error> {
        let expansion = KarhunenLoeve::new(self.coefficients(), order)?;
        let coefficients = expansion.reconstruct(expansion.coordinates(self.coefficients())?.as_ref())?;
        Ok((Self { coefficients, ..self.clone() }, expansion))
    }

    pub(crate) fn terms_at(&self, germs: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.basis.evaluate(germs)
    }

    pub(crate) fn combine(&self, draw: usize, terms: &Mat<f64>) -> Mat<f64> {
        let outputs = self.split.len();
        let coefficients = Mat::from_fn(terms.ncols(), outputs, |term, output| {
            self.coefficients[(draw, term * outputs + output)]
        });
        product(terms.as_ref(), coefficients.as_ref())
    }
}
