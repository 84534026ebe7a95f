use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::{Mat, MatRef, Par};

use super::eigen::{check_residual, normalise};
use super::{check_finite, product};
use crate::Error;

/// The thin decomposition `A = left · diag(values) · rightᵀ`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Svd {
    /// The singular values, descending.
    pub values: Vec<f64>,
    /// Orthonormal columns, one per value.
    pub left: Mat<f64>,
    /// Orthonormal columns, one per value.
    pub right: Mat<f64>,
}

/// The singular values and vectors of any matrix.
///
/// # Errors
///
/// If an entry is not finite, or the solver does not converge or fails its check of the residuals.
pub fn svd(matrix: MatRef<'_, f64>) -> Result<Svd, Error> {
    check_finite(matrix)?;
    let method = "the singular value decomposition";
    let (rows, cols) = matrix.shape();
    let count = rows.min(cols);
    let mut left = Mat::identity(rows, count);
    let mut right = Mat::identity(cols, count);
    if matrix.norm_max() == 0.0 {
        return Ok(Svd { values: vec![0.0; count], left, right });
    }
    let mut scaled = matrix.to_owned();
    let scale = normalise(&mut scaled);
    let mut values = Diag::zeros(count);
    let thin = ComputeSvdVectors::Thin;
    let mut scratch =
        MemBuffer::new(svd::svd_scratch::<f64>(rows, cols, thin, thin, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    svd::svd(
        scaled.as_ref(),
        values.as_mut(),
        Some(left.as_mut()),
        Some(right.as_mut()),
        Par::Seq,
        stack,
        Default::default(),
    )
    .map_err(|_| Error::NotConverged { method })?;

    let weighted = Mat::from_fn(rows, count, |i, k| left[(i, k)] * values[k]);
    let rebuilt = product(weighted.as_ref(), right.transpose());
    check_residual(method, (rows, cols), |i, j| (rebuilt[(i, j)] - scaled[(i, j)]).abs())?;
    Ok(Svd { values: values.column_vector().iter().map(|value| value * scale).collect(), left, right })
}
