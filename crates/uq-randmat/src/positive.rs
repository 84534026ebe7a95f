use rand::Rng;
use rand::distr::Distribution;
use uq_linalg::dense::{cholesky, product, solve_lower};
use uq_linalg::{Mat, MatRef};

use crate::normalised::{gram, ln_det};
use crate::{Error, Normalised};

/// The ensemble SE⁺: `A = L G Lᵀ`, where `L Lᵀ` is the mean and `G` is [`Normalised`] (Soize 2010, Eq. 27).
///
/// ```
/// use uq_randmat::{Mat, PositiveDefinite, SampleId, Stream};
///
/// // The draws scatter around their mean, whose trace is 5.
/// let mean = Mat::from_fn(2, 2, |i, j| [[4.0, -1.0], [-1.0, 1.0]][i][j]);
/// let ensemble = PositiveDefinite::new(mean.as_ref(), 0.1)?;
/// let mut rng = SampleId::new(1, 0).rng(Stream::Auxiliary(0));
/// let traces: f64 = (0..1000).map(|_| ensemble.sample_factor(&mut rng).squared_norm_l2()).sum();
/// assert!((traces / 1000.0 - 5.0).abs() < 0.08);
/// # Ok::<(), uq_randmat::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PositiveDefinite {
    mean_factor: Mat<f64>,
    germ: Normalised,
    lower_bound: f64,
}

impl PositiveDefinite {
    /// The ensemble around a positive definite mean.
    ///
    /// # Errors
    ///
    /// If the mean is not symmetric and positive definite, or [`Normalised::new`] refuses its size or
    /// the dispersion.
    pub fn new(mean: MatRef<'_, f64>, dispersion: f64) -> Result<Self, Error> {
        Self::leading_block(mean, mean.nrows(), dispersion)
    }

    /// The block form `G = diag(G_r, I)`, random in the first `random_rows` rows only.
    /// With a diagonal mean, such as a modal matrix, the other modes keep their values.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), with the dispersion's bound for `random_rows`, and if those are none
    /// or more than the mean has.
    pub fn leading_block(mean: MatRef<'_, f64>, random_rows: usize, dispersion: f64) -> Result<Self, Error> {
        if random_rows > mean.nrows() {
            return Err(Error::RandomRows { rows: random_rows, most: mean.nrows() });
        }
        Ok(Self {
            germ: Normalised::new(random_rows, dispersion)?,
            mean_factor: cholesky(mean)?,
            lower_bound: 0.0,
        })
    }

    /// Keeps every draw above `share` times the mean, by the germ `share I + (1 − share) G₀`.
    ///
    /// The mean and the dispersion stay as they are. `G₀` has the dispersion `δ / (1 − share)`,
    /// so the admissible range of `δ` shrinks by that factor.
    ///
    /// # Errors
    ///
    /// If the share is not from 0 to below 1, or the dispersion leaves the narrower range.
    pub fn with_lower_bound(self, share: f64) -> Result<Self, Error> {
        if !(0.0..1.0).contains(&share) {
            return Err(Error::LowerBound { share });
        }
        let size = self.germ.size();
        let dispersion = self.germ.dispersion() * (1.0 - self.lower_bound);
        let germ = Normalised::new(size, dispersion / (1.0 - share)).map_err(|_| Error::Dispersion {
            dispersion,
            size,
            bound: crate::max_dispersion(size) * (1.0 - share),
        })?;
        Ok(Self { germ, lower_bound: share, ..self })
    }

    /// Draws the upper triangular `U` with `A = Uᵀ U`.
    pub fn sample_factor<R: Rng + ?Sized>(&self, rng: &mut R) -> Mat<f64> {
        let size = self.mean_factor.nrows();
        let mut factor = Mat::identity(size, size);
        self.germ.fill_factor(rng, factor.as_mut());
        if self.lower_bound > 0.0 {
            let mut lifted = gram(&factor) * uq_linalg::faer::Scale(1.0 - self.lower_bound);
            (0..size).for_each(|i| lifted[(i, i)] += self.lower_bound);
            factor = cholesky(lifted.as_ref()).expect("the germ is bounded below").transpose().to_owned();
        }
        product(factor.as_ref(), self.mean_factor.transpose())
    }

    /// The log-density with respect to the entries on and above the diagonal; minus infinity
    /// outside the support. The block form has none.
    ///
    /// # Errors
    ///
    /// As for [`Normalised::ln_pdf`], and for the block form.
    pub fn ln_pdf(&self, matrix: MatRef<'_, f64>) -> Result<f64, Error> {
        let size = self.mean_factor.nrows();
        if self.germ.size() < size {
            return Err(Error::NoDensity);
        }
        let whitened = whiten(&self.mean_factor, matrix)?;
        let spread = 1.0 - self.lower_bound;
        let germ = Mat::from_fn(size, size, |i, j| {
            (whitened[(i, j)] - f64::from(i == j) * self.lower_bound) / spread
        });
        let jacobian = (size as f64 + 1.0) / 2.0 * (ln_det(&self.mean_factor) + size as f64 * spread.ln());
        Ok(self.germ.ln_pdf(germ.as_ref())? - jacobian)
    }
}

impl Distribution<Mat<f64>> for PositiveDefinite {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Mat<f64> {
        gram(&self.sample_factor(rng))
    }
}

/// `L⁻¹ A L⁻ᵀ`.
pub(crate) fn whiten(factor: &Mat<f64>, matrix: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    if let Some(found) = [matrix.nrows(), matrix.ncols()].into_iter().find(|&size| size != factor.nrows()) {
        return Err(Error::Size { what: "the size of the matrix", found, expected: factor.nrows() });
    }
    uq_linalg::dense::check_finite(matrix)?;
    let mut whitened = matrix.to_owned();
    solve_lower(factor.as_ref(), whitened.as_mut());
    solve_lower(factor.as_ref(), whitened.as_mut().transpose_mut());
    Ok(whitened)
}
