//! Dense eigenproblems, factorisations and products.
//!
//! This module is the project's one door to faer's eigensolvers. Called directly, faer 0.24 can
//! return wrong answers as `Ok`: symmetric matrices above 128 rows whose entries are far from 1,
//! real matrices with repeated complex pairs, and badly balanced ones. Here each matrix is scaled
//! first and each residual is checked.

mod eigen;
mod exponential;
mod factor;
mod svd;

pub use eigen::{Eigen, general_eigen, generalized_eigen, symmetric_eigen};
pub use exponential::exponential;
pub use factor::{cholesky, semi_definite_cholesky, solve_complex, solve_lower, solve_upper};
pub use svd::{Svd, svd};

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use crate::error::{Error, expect_size};
use crate::sparse::SYMMETRY_TOLERANCE;

/// The product `left * right`, on the calling thread whatever faer's global setting is.
///
/// # Panics
///
/// If the inner dimensions differ, like faer's `*`.
pub fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Mat<f64> {
    let mut result = Mat::zeros(left.nrows(), right.ncols());
    add_product(result.as_mut(), 1.0, left, right);
    result
}

/// Adds `factor * left * right` to `target`, on the calling thread.
///
/// # Panics
///
/// If the dimensions do not match.
pub fn add_product(target: MatMut<'_, f64>, factor: f64, left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    matmul(target, Accum::Add, left, right, factor, Par::Seq);
}

/// Checks that every entry is finite.
///
/// # Errors
///
/// If one is not; the error names the first, column by column.
pub fn check_finite(matrix: MatRef<'_, f64>) -> Result<(), Error> {
    for col in 0..matrix.ncols() {
        if let Some(row) = matrix.col(col).iter().position(|v| !v.is_finite()) {
            return Err(Error::NotFinite { row, col, value: matrix[(row, col)] });
        }
    }
    Ok(())
}

fn check_square(matrix: MatRef<'_, f64>) -> Result<(), Error> {
    expect_size("the number of columns", matrix.ncols(), matrix.nrows())?;
    check_finite(matrix)
}

/// Checks that the triangles agree to 1e-6 of the diagonal, and averages them.
fn symmetrised(matrix: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    check_square(matrix)?;
    let scale: Vec<f64> = (0..matrix.nrows()).map(|i| matrix[(i, i)].abs().sqrt()).collect();
    let round_off = 1e-12 * matrix.norm_max();
    for col in 0..matrix.ncols() {
        for row in col + 1..matrix.nrows() {
            let value = matrix[(row, col)];
            let mirror = matrix[(col, row)];
            if (value - mirror).abs() > SYMMETRY_TOLERANCE * scale[row] * scale[col] + round_off {
                return Err(Error::NotSymmetric { row, col, value, mirror });
            }
        }
    }
    Ok(symmetric_part(matrix))
}

pub(crate) fn symmetric_part(matrix: MatRef<'_, f64>) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| 0.5 * matrix[(i, j)] + 0.5 * matrix[(j, i)])
}
