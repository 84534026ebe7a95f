use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::{Mat, MatRef, Par, c64};

use super::{check_square, cholesky, product, solve_lower, solve_upper, symmetric_part, symmetrised};
use crate::error::{Error, Role, expect_size};

/// The largest entry of `A U - U Λ` accepted, per row of a matrix whose largest entry is near 1.
const RESIDUAL_PER_ROW: f64 = 1e-13;

/// Eigenvalues and their vectors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigen<T> {
    /// The eigenvalues: ascending if real, by ascending modulus if complex.
    pub values: Vec<T>,
    /// One column per eigenvalue.
    pub vectors: Mat<T>,
}

/// All eigenvalues and orthonormal eigenvectors of a symmetric matrix.
///
/// # Errors
///
/// If the matrix is not square, finite and symmetric, or the solver does not converge or fails its
/// check of the residuals.
pub fn symmetric_eigen(matrix: MatRef<'_, f64>) -> Result<Eigen<f64>, Error> {
    let mut scaled = symmetrised(matrix)?;
    let size = scaled.nrows();
    if scaled.norm_max() == 0.0 {
        return Ok(Eigen { values: vec![0.0; size], vectors: Mat::identity(size, size) });
    }
    let scale = normalise(&mut scaled);
    let divide_and_conquer = <evd::SelfAdjointEvdParams as faer::Auto<f64>>::auto();
    let qr_only = evd::SelfAdjointEvdParams { recursion_threshold: usize::MAX, ..divide_and_conquer };
    let mut eigen = checked_symmetric(scaled.as_ref(), divide_and_conquer)
        .or_else(|_| checked_symmetric(scaled.as_ref(), qr_only))?;
    eigen.values.iter_mut().for_each(|value| *value *= scale);
    Ok(eigen)
}

fn checked_symmetric(
    matrix: MatRef<'_, f64>,
    params: evd::SelfAdjointEvdParams,
) -> Result<Eigen<f64>, Error> {
    let method = "the symmetric eigensolver";
    let size = matrix.nrows();
    let mut values = Diag::zeros(size);
    let mut vectors = Mat::zeros(size, size);
    let scratch =
        evd::self_adjoint_evd_scratch::<f64>(size, ComputeEigenvectors::Yes, Par::Seq, params.into());
    let mut scratch = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut scratch);
    evd::self_adjoint_evd(matrix, values.as_mut(), Some(vectors.as_mut()), Par::Seq, stack, params.into())
        .map_err(|_| Error::NotConverged { method })?;

    let values: Vec<f64> = values.column_vector().iter().copied().collect();
    let image = product(matrix, vectors.as_ref());
    check_residual(method, (size, size), |i, j| (image[(i, j)] - values[j] * vectors[(i, j)]).abs())?;
    let gram = product(vectors.transpose(), vectors.as_ref());
    check_residual(method, (size, size), |i, j| (gram[(i, j)] - f64::from(i == j)).abs())?;
    Ok(Eigen { values, vectors })
}

/// All solutions of `K φ = λ M φ` for symmetric `K` and positive definite `M`, with `Φᵀ M Φ = I`.
///
/// Each eigenvalue is accurate to round-off of the largest. For the lowest modes of a
/// finite-element model, or a singular mass, use [`Pencil`](crate::Pencil).
///
/// # Errors
///
/// As for [`symmetric_eigen`], and if the mass has another size or is not positive definite.
pub fn generalized_eigen(stiffness: MatRef<'_, f64>, mass: MatRef<'_, f64>) -> Result<Eigen<f64>, Error> {
    expect_size("the size of the mass matrix", mass.nrows(), stiffness.nrows())?;
    let mut reduced = symmetrised(stiffness)?;
    let factor = cholesky(mass).map_err(|error| match error {
        Error::NotPositiveDefinite { row, .. } => Error::NotPositiveDefinite { role: Role::Mass, row },
        other => other,
    })?;
    solve_lower(factor.as_ref(), reduced.as_mut());
    solve_lower(factor.as_ref(), reduced.as_mut().transpose_mut());
    let mut eigen = symmetric_eigen(symmetric_part(reduced.as_ref()).as_ref())?;
    solve_upper(factor.transpose(), eigen.vectors.as_mut());
    Ok(eigen)
}

/// All eigenvalues and right eigenvectors, of unit length, of a real square matrix.
///
/// # Errors
///
/// If the matrix is not square and finite, or the solver does not converge or fails its check of the
/// residuals.
pub fn general_eigen(matrix: MatRef<'_, f64>) -> Result<Eigen<c64>, Error> {
    check_square(matrix)?;
    let method = "the general eigensolver";
    let size = matrix.nrows();
    if matrix.norm_max() == 0.0 {
        return Ok(Eigen { values: vec![c64::ZERO; size], vectors: Mat::identity(size, size) });
    }
    let mut balanced = matrix.to_owned();
    let first_scale = normalise(&mut balanced);
    let row_scales = balance(&mut balanced);
    let scale = first_scale * normalise(&mut balanced);

    // faer's real path mixes up the vectors of repeated complex pairs; its complex path does not.
    let complex = Mat::from_fn(size, size, |i, j| c64::from(balanced[(i, j)]));
    let mut values = Diag::<c64>::zeros(size);
    let mut vectors = Mat::<c64>::zeros(size, size);
    let no = ComputeEigenvectors::No;
    let yes = ComputeEigenvectors::Yes;
    let mut scratch = MemBuffer::new(evd::evd_scratch::<c64>(size, no, yes, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    let right = Some(vectors.as_mut());
    evd::evd_cplx(complex.as_ref(), values.as_mut(), None, right, Par::Seq, stack, Default::default())
        .map_err(|_| Error::NotConverged { method })?;

    let mut vectors = unit_columns(vectors);
    let image = |part: fn(c64) -> f64| {
        product(balanced.as_ref(), Mat::from_fn(size, size, |i, j| part(vectors[(i, j)])).as_ref())
    };
    let real = image(|z| z.re);
    let imaginary = image(|z| z.im);
    check_residual(method, (size, size), |i, j| {
        (c64::new(real[(i, j)], imaginary[(i, j)]) - values[j] * vectors[(i, j)]).norm()
    })?;

    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| values[a].norm().total_cmp(&values[b].norm()));
    vectors = Mat::from_fn(size, size, |i, j| vectors[(i, order[j])] * row_scales[i]);
    Ok(Eigen { values: order.iter().map(|&j| values[j] * scale).collect(), vectors: unit_columns(vectors) })
}

fn unit_columns(mut matrix: Mat<c64>) -> Mat<c64> {
    for column in matrix.col_iter_mut() {
        let length = column.norm_l2();
        column.iter_mut().for_each(|entry| *entry /= length);
    }
    matrix
}

/// Divides by a power of two near the largest entry, which is exact, and returns it.
pub(super) fn normalise(matrix: &mut Mat<f64>) -> f64 {
    let scale = matrix.norm_max().log2().floor().exp2();
    matrix.col_iter_mut().flat_map(|column| column.iter_mut()).for_each(|entry| *entry /= scale);
    scale
}

/// Replaces `A` by `D⁻¹ A D` with rows and columns of like norm (Parlett and Reinsch); returns `D`.
fn balance(matrix: &mut Mat<f64>) -> Vec<f64> {
    const SWEEPS: usize = 100;
    let mut scales = vec![1.0; matrix.nrows()];
    for _ in 0..SWEEPS {
        let mut changed = false;
        for (i, scale) in scales.iter_mut().enumerate() {
            let column = matrix.col(i).norm_l2();
            let row = matrix.row(i).norm_l2();
            let factor = (0.5 * (row / column).log2()).round().exp2();
            if factor.is_normal() && column * factor + row / factor < 0.95 * (column + row) {
                matrix.col_mut(i).iter_mut().for_each(|entry| *entry *= factor);
                matrix.row_mut(i).iter_mut().for_each(|entry| *entry /= factor);
                *scale *= factor;
                changed = true;
            }
        }
        if !changed {
            break;
        }
    }
    scales
}

pub(super) fn check_residual(
    method: &'static str,
    (rows, cols): (usize, usize),
    entry: impl Fn(usize, usize) -> f64,
) -> Result<(), Error> {
    let tolerance = RESIDUAL_PER_ROW * rows.max(cols) as f64;
    let mut residuals = (0..cols).flat_map(|j| (0..rows).map(move |i| (i, j))).map(|(i, j)| entry(i, j));
    match residuals.find(|residual| residual.is_nan() || *residual > tolerance) {
        Some(residual) => Err(Error::Inaccurate { method, residual, tolerance }),
        None => Ok(()),
    }
}
