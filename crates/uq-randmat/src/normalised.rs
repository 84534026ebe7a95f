use rand::distr::Distribution;
use rand::{Rng, RngExt};
use rand_distr::{Gamma, StandardNormal};
use statrs::function::gamma::ln_gamma;
use uq_linalg::dense::{cholesky, product};
use uq_linalg::{Mat, MatMut, MatRef};

use crate::Error;

/// Below this dispersion a draw differs from its mean by less than round-off.
const NEGLIGIBLE: f64 = 1e-16;

/// The bound `√((n + 1) / (n + 5))` on the dispersion of `n` random rows. Past it the inverse of
/// the matrix, and so the response, need not have a finite variance.
pub fn max_dispersion(size: usize) -> f64 {
    ((size as f64 + 1.0) / (size as f64 + 5.0)).sqrt()
}

/// The ensemble SG⁺: positive definite matrices `G` with mean `I` and `E‖G − I‖²_F = n δ²`.
///
/// `G = Uᵀ U`, where `U` is upper triangular with independent entries: `σ N(0, 1)` above the
/// diagonal and `σ √(2 Vⱼ)` on it, with `σ = δ / √(n + 1)` and `Vⱼ` gamma of shape
/// `(n + 1) / (2δ²) + (1 − j) / 2`. This is the Wishart law with `(n + 1) / δ²` degrees of freedom.
///
/// ```
/// use uq_randmat::{Normalised, SampleId, Stream};
///
/// // The mean is the identity, so that of the trace of G, the factor's squared norm, is the size.
/// let ensemble = Normalised::new(4, 0.2)?;
/// let mut rng = SampleId::new(1, 0).rng(Stream::Auxiliary(0));
/// let traces: f64 = (0..1000).map(|_| ensemble.sample_factor(&mut rng).squared_norm_l2()).sum();
/// assert!((traces / 1000.0 - 4.0).abs() < 0.05);
/// # Ok::<(), uq_randmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Normalised {
    size: usize,
    dispersion: f64,
    /// The laws of the squared diagonal; empty when the ensemble is the identity alone.
    diagonal: Vec<Gamma<f64>>,
}

impl Normalised {
    /// The most rows that an ensemble may have.
    pub const MAX_SIZE: usize = 20_000;

    /// The ensemble of `size` rows, for a dispersion from 0 up to [`max_dispersion`].
    ///
    /// # Errors
    ///
    /// If the size is zero or above [`MAX_SIZE`](Self::MAX_SIZE), or the dispersion is negative or not
    /// below its bound.
    pub fn new(size: usize, dispersion: f64) -> Result<Self, Error> {
        if !(1..=Self::MAX_SIZE).contains(&size) {
            return Err(Error::RandomRows { rows: size, most: Self::MAX_SIZE });
        }
        let bound = max_dispersion(size);
        if !(0.0..bound).contains(&dispersion) {
            return Err(Error::Dispersion { dispersion, size, bound });
        }
        let shape = half_freedom(size, dispersion);
        let rows = if dispersion < NEGLIGIBLE { 0 } else { size };
        let law =
            |j| Gamma::new(shape - j as f64 / 2.0, 1.0 / shape).expect("the bound keeps the shape positive");
        Ok(Self { size, dispersion, diagonal: (0..rows).map(law).collect() })
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The dispersion `δ`.
    pub fn dispersion(&self) -> f64 {
        self.dispersion
    }

    /// Draws the upper triangular factor `U`.
    pub fn sample_factor<R: Rng + ?Sized>(&self, rng: &mut R) -> Mat<f64> {
        let mut factor = Mat::zeros(self.size, self.size);
        self.fill_factor(rng, factor.as_mut());
        factor
    }

    /// Draws `U` into the upper triangle of the leading block of `upper`, without allocating or
    /// touching other entries. It is fastest when the rows of `upper` are contiguous.
    ///
    /// The normal entries are drawn first, so equal generators give the same ones at every `δ`.
    ///
    /// # Panics
    ///
    /// If `upper` is smaller than the ensemble.
    pub fn fill_factor<R: Rng + ?Sized>(&self, rng: &mut R, mut upper: MatMut<'_, f64>) {
        let sigma = self.dispersion / (self.size as f64 + 1.0).sqrt();
        for i in 0..self.size {
            for entry in upper.as_mut().row_mut(i).subcols_mut(i + 1, self.size - i - 1).iter_mut() {
                *entry = sigma * rng.sample::<f64, _>(StandardNormal);
            }
        }
        for i in 0..self.size {
            upper[(i, i)] = self.diagonal.get(i).map_or(1.0, |law| law.sample(rng).sqrt());
        }
    }

    /// The log-density with respect to the entries on and above the diagonal; minus infinity for a
    /// matrix that is not positive definite.
    ///
    /// # Errors
    ///
    /// If the matrix is not finite, symmetric and of the ensemble's size, or the dispersion is too near
    /// zero for a density.
    pub fn ln_pdf(&self, matrix: MatRef<'_, f64>) -> Result<f64, Error> {
        crate::error::expect_size("the size of the matrix", matrix.nrows(), self.size)?;
        if self.diagonal.is_empty() {
            return Err(Error::NoDensity);
        }
        let ln_det = match cholesky(matrix) {
            Err(uq_linalg::Error::NotPositiveDefinite { .. }) => return Ok(f64::NEG_INFINITY),
            factor => ln_det(&factor?),
        };
        let n = self.size as f64;
        let a = half_freedom(self.size, self.dispersion);
        let ln_multigamma = n * (n - 1.0) / 4.0 * std::f64::consts::PI.ln()
            + (0..self.size).map(|j| ln_gamma(a - j as f64 / 2.0)).sum::<f64>();
        let trace = matrix.diagonal().column_vector().sum();
        Ok(n * a * a.ln() - ln_multigamma + (a - (n + 1.0) / 2.0) * ln_det - a * trace)
    }
}

impl Distribution<Mat<f64>> for Normalised {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Mat<f64> {
        gram(&self.sample_factor(rng))
    }
}

/// Half the Wishart degrees of freedom.
pub(crate) fn half_freedom(size: usize, dispersion: f64) -> f64 {
    (size as f64 + 1.0) / (2.0 * dispersion * dispersion)
}

/// `Fᵀ F`, exactly symmetric.
pub(crate) fn gram(factor: &Mat<f64>) -> Mat<f64> {
    let full = product(factor.transpose(), factor.as_ref());
    Mat::from_fn(full.nrows(), full.ncols(), |i, j| full[(i.max(j), i.min(j))])
}

/// The log-determinant of the matrix with this Cholesky factor.
pub(crate) fn ln_det(factor: &Mat<f64>) -> f64 {
    2.0 * factor.diagonal().column_vector().iter().map(|pivot| pivot.ln()).sum::<f64>()
}
