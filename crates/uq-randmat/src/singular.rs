//! Ensembles whose mean is singular or not square.

use rand::Rng;
use rand::distr::Distribution;
use uq_linalg::dense::{product, svd, symmetric_eigen};
use uq_linalg::{Mat, MatRef, Role};

use crate::normalised::gram;
use crate::{Error, Normalised};

/// Eigenvalues and singular values below this share of the largest count as zero.
const RANK_TOLERANCE: f64 = 1e-12;

/// The ensemble SE⁺⁰: `A = Sᵀ G S`, where `Sᵀ S` is a positive semi-definite mean of rank `r` and
/// `G` is [`Normalised`] of `r` rows. Every draw keeps the mean's null space, such as the
/// rigid-body motions of a free stiffness matrix.
#[derive(Clone, Debug)]
pub struct SemiDefinite {
    root: Mat<f64>,
    germ: Normalised,
}

impl SemiDefinite {
    /// The ensemble around a mean whose rank is taken at 1e-12 of its largest eigenvalue, after
    /// scaling to a unit diagonal so that the units of the rows do not matter.
    ///
    /// # Errors
    ///
    /// If the mean is not finite, symmetric and positive semi-definite, or [`Normalised::new`] refuses
    /// its rank or the dispersion.
    pub fn new(mean: MatRef<'_, f64>, dispersion: f64) -> Result<Self, Error> {
        let size = mean.nrows();
        if mean.ncols() != size {
            return Err(Error::Size { what: "the number of columns", found: mean.ncols(), expected: size });
        }
        let scales: Vec<f64> =
            (0..size).map(|i| if mean[(i, i)] > 0.0 { mean[(i, i)].sqrt() } else { 1.0 }).collect();
        let eigen =
            symmetric_eigen(Mat::from_fn(size, size, |i, j| mean[(i, j)] / scales[i] / scales[j]).as_ref())?;
        let largest = eigen.values.last().copied().unwrap_or(0.0);
        let lowest = eigen.values.first().copied().unwrap_or(0.0);
        if lowest < -1e-6 * largest {
            let row = (0..size)
                .max_by(|&a, &b| eigen.vectors[(a, 0)].abs().total_cmp(&eigen.vectors[(b, 0)].abs()));
            return Err(uq_linalg::Error::Indefinite { role: Role::Operand, row: row.unwrap_or(0) }.into());
        }
        // A negative eigenvalue shows how much of a positive one is rounding.
        let null =
            eigen.values.partition_point(|&value| value <= (RANK_TOLERANCE * largest).max(-10.0 * lowest));
        let root = Mat::from_fn(size - null, size, |k, i| {
            eigen.values[null + k].sqrt() * eigen.vectors[(i, null + k)] * scales[i]
        });
        Ok(Self { germ: Normalised::new(size - null, dispersion)?, root })
    }

    /// The rank of the mean, and of every draw.
    pub fn rank(&self) -> usize {
        self.germ.size()
    }

    /// Draws the `F` of [`rank`](Self::rank) rows with `A = Fᵀ F`.
    pub fn sample_factor<R: Rng + ?Sized>(&self, rng: &mut R) -> Mat<f64> {
        product(self.germ.sample_factor(rng).as_ref(), self.root.as_ref())
    }
}

impl Distribution<Mat<f64>> for SemiDefinite {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Mat<f64> {
        gram(&self.sample_factor(rng))
    }
}

/// The ensemble of rectangular matrices, such as couplings: in the polar form `A = Q T` of the
/// mean, the isometry `Q` is kept and the symmetric `T` is drawn from [`SemiDefinite`].
#[derive(Clone, Debug)]
pub struct Rectangular {
    // With the mean U Σ Vᵀ, these are √Σ Uᵀ and √Σ Vᵀ.
    left: Mat<f64>,
    right: Mat<f64>,
    germ: Normalised,
}

impl Rectangular {
    /// The ensemble around a mean whose rank is taken at 1e-12 of its largest singular value.
    ///
    /// # Errors
    ///
    /// If the mean is not finite or cannot be decomposed, or [`Normalised::new`] refuses its rank or
    /// the dispersion.
    pub fn new(mean: MatRef<'_, f64>, dispersion: f64) -> Result<Self, Error> {
        let svd = svd(mean)?;
        let rank = svd.values.partition_point(|&value| value > RANK_TOLERANCE * svd.values[0]);
        let scaled = |vectors: &Mat<f64>| {
            Mat::from_fn(rank, vectors.nrows(), |k, i| svd.values[k].sqrt() * vectors[(i, k)])
        };
        Ok(Self {
            germ: Normalised::new(rank, dispersion)?,
            left: scaled(&svd.left),
            right: scaled(&svd.right),
        })
    }
}

impl Distribution<Mat<f64>> for Rectangular {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Mat<f64> {
        let germ = self.germ.sample(rng);
        product(self.left.transpose(), product(germ.as_ref(), self.right.as_ref()).as_ref())
    }
}
