use faer::{Mat, MatRef};

use super::{add_product, check_finite, check_square, product};
use crate::error::Error;

/// The matrix exponential, by scaling and squaring.
///
/// It is accurate to round-off times the norm of the matrix when the matrix is close to normal, so
/// scale a state vector to like units first.
///
/// # Errors
///
/// If the matrix is not square and finite, or its exponential overflows.
pub fn exponential(matrix: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    // The Taylor remainder after 16 terms is below round-off up to this norm.
    const NORM: f64 = 0.6;
    const GROUP: usize = 4;
    check_square(matrix)?;
    let size = matrix.nrows();
    let norm = matrix.col_iter().map(|column| column.norm_l1()).fold(0.0, f64::max);
    let squarings = (norm / NORM).log2().ceil().clamp(0.0, 1022.0);
    let scale = (-squarings).exp2();

    let mut powers = vec![Mat::identity(size, size), Mat::from_fn(size, size, |i, j| matrix[(i, j)] * scale)];
    for k in 1..GROUP {
        powers.push(product(powers[k].as_ref(), powers[1].as_ref()));
    }
    let mut coefficients = [1.0; GROUP * GROUP];
    (1..coefficients.len()).for_each(|k| coefficients[k] = coefficients[k - 1] / k as f64);
    // Squaring E = exp(A) - I as 2E + E² keeps slow motions that adding I would round away.
    coefficients[0] = 0.0;

    // Horner's rule in the fourth power (Paterson and Stockmeyer).
    let mut excess = Mat::zeros(size, size);
    for group in coefficients.chunks(GROUP).rev() {
        let mut next =
            Mat::from_fn(size, size, |i, j| group.iter().zip(&powers).map(|(c, p)| c * p[(i, j)]).sum());
        add_product(next.as_mut(), 1.0, powers[GROUP].as_ref(), excess.as_ref());
        excess = next;
    }
    for _ in 0..squarings as usize {
        let mut next = Mat::from_fn(size, size, |i, j| 2.0 * excess[(i, j)]);
        add_product(next.as_mut(), 1.0, excess.as_ref(), excess.as_ref());
        excess = next;
    }
    (0..size).for_each(|i| excess[(i, i)] += 1.0);
    check_finite(excess.as_ref())?;
    Ok(excess)
}
