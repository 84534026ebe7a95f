use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{LltError, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::lu::partial_pivoting::{factor as lu_factor, solve as lu_solve};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, MatMut, MatRef, Par, c64};

use super::symmetrised;
use crate::error::{Error, Role, expect_size};

/// The lower triangular `L` with `A = L Lᵀ`, for positive definite `A`.
///
/// # Errors
///
/// If the matrix is not square, finite, symmetric and positive definite.
pub fn cholesky(matrix: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    factorise(symmetrised(matrix)?).map_err(|row| Error::NotPositiveDefinite { role: Role::Operand, row })
}

/// A lower triangular `L` with `A = L Lᵀ`, for positive semi-definite `A`.
///
/// A singular matrix is first lifted by the smallest multiple of the identity that lets it be
/// factorised, from 1e-15 of its largest entry up to 1e-6; past that it is indefinite.
///
/// # Errors
///
/// If the matrix is not square, finite and symmetric, or is indefinite.
pub fn semi_definite_cholesky(matrix: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    let matrix = symmetrised(matrix)?;
    let largest = matrix.norm_max();
    if largest == 0.0 {
        return Ok(matrix);
    }
    let mut row = 0;
    for lift in std::iter::once(0.0).chain((-15..=-6).map(|power| 10f64.powi(power))) {
        let mut lifted = matrix.clone();
        (0..lifted.nrows()).for_each(|i| lifted[(i, i)] += lift * largest);
        match factorise(lifted) {
            Ok(factor) => return Ok(factor),
            Err(at) => row = at,
        }
    }
    Err(Error::Indefinite { role: Role::Operand, row })
}

fn factorise(mut matrix: Mat<f64>) -> Result<Mat<f64>, usize> {
    let size = matrix.nrows();
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
    cholesky_in_place(
        matrix.as_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut scratch),
        Default::default(),
    )
    .map_err(|LltError::NonPositivePivot { index }| index.min(size - 1))?;
    (0..size).for_each(|j| matrix.col_as_slice_mut(j)[..j].fill(0.0));
    Ok(matrix)
}

/// Replaces `rhs` by `L⁻¹ rhs`, for a factor from [`cholesky`].
///
/// # Panics
///
/// If the dimensions do not match.
pub fn solve_lower(lower: MatRef<'_, f64>, rhs: MatMut<'_, f64>) {
    solve_lower_triangular_in_place(lower, rhs, Par::Seq);
}

/// Replaces `rhs` by `U⁻¹ rhs`, for the transpose of a factor from [`cholesky`].
///
/// # Panics
///
/// If the dimensions do not match.
pub fn solve_upper(upper: MatRef<'_, f64>, rhs: MatMut<'_, f64>) {
    solve_upper_triangular_in_place(upper, rhs, Par::Seq);
}

/// Solves `A X = rhs` by LU with partial pivoting. A singular matrix is an error.
///
/// # Errors
///
/// If the sizes disagree, or the solution is not finite, as when the matrix is singular.
pub fn solve_complex(matrix: MatRef<'_, c64>, rhs: MatRef<'_, c64>) -> Result<Mat<c64>, Error> {
    let size = matrix.nrows();
    expect_size("the number of columns", matrix.ncols(), size)?;
    expect_size("the length of the right-hand side", rhs.nrows(), size)?;
    let mut lu = matrix.to_owned();
    let mut solution = rhs.to_owned();
    let mut forward = vec![0usize; size];
    let mut inverse = vec![0usize; size];
    let scratch = lu_factor::lu_in_place_scratch::<usize, c64>(size, size, Par::Seq, Default::default())
        .or(lu_solve::solve_in_place_scratch::<usize, c64>(size, rhs.ncols(), Par::Seq));
    let mut scratch = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut scratch);
    let (_, rows) =
        lu_factor::lu_in_place(lu.as_mut(), &mut forward, &mut inverse, Par::Seq, stack, Default::default());
    lu_solve::solve_in_place(lu.as_ref(), lu.as_ref(), rows, solution.as_mut(), Par::Seq, stack);
    if solution.is_all_finite() { Ok(solution) } else { Err(Error::Singular) }
}
