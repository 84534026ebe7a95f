//! An expansion's values at many points, a few vector registers of them at a time.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use uq_linalg::dense::check_finite;
use uq_linalg::{Mat, MatRef};

use crate::{Error, Expansion};

/// Points that are evaluated together. With more, the inputs' polynomials leave the inner cache.
const LANES: usize = 32;

/// Points that a thread takes at a time.
const TASK: usize = 128 * LANES;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f64; LANES]);

impl Expansion {
    /// The outputs, a column each, at points given as rows.
    ///
    /// # Errors
    ///
    /// As for [`Basis::check_points`](crate::Basis::check_points), and if an output overflows.
    pub fn evaluate(&self, points: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.basis().check_points(points)?;
        let mut degrees = vec![0; self.basis().dimension()];
        self.basis()
            .terms()
            .flatten()
            .for_each(|&(input, degree)| degrees[input] = degrees[input].max(degree));
        let mut values = Mat::zeros(points.nrows(), self.coefficients().len());
        let mut tasks = Vec::new();
        let mut rest = values.as_mut();
        for first in (0..points.nrows()).step_by(TASK) {
            let count = TASK.min(points.nrows() - first);
            let values = rest;
            let (values, later) = values.split_at_row_mut(count);
            tasks.push(Batch {
                expansion: self,
                degrees: &degrees,
                points: points.subrows(first, count),
                values,
            });
            rest = later;
        }
        tasks.into_par_iter().for_each(|batch| Arch::new().dispatch(batch));
        check_finite(values.as_ref())?;
        Ok(values)
    }
}

struct Batch<'a> {
    expansion: &'a Expansion,
    /// The highest of each input.
    degrees: &'a [usize],
    points: MatRef<'a, f64>,
    values: uq_linalg::MatMut<'a, f64>,
}

impl WithSimd for Batch<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let basis = self.expansion.basis();
        let coefficients = self.expansion.coefficients();
        let count = self.points.nrows();
        let stride = basis.degree() + 1;
        let mut factors = vec![Lanes([1.0; LANES]); basis.dimension() * stride];
        let mut sums = vec![Lanes([0.0; LANES]); coefficients.len()];
        for first in (0..count).step_by(LANES) {
            let used = LANES.min(count - first);
            for (index, (input, own)) in basis.inputs.iter().zip(factors.chunks_mut(stride)).enumerate() {
                let mut x = [1.0; LANES];
                let mut lower = [0.0; LANES];
                for (slot, &value) in x.iter_mut().zip(self.points.col(index).subrows(first, used).iter()) {
                    *slot = value;
                }
                for value in &mut x {
                    *value = input.standardised(*value);
                }
                for (degree, &(a, b)) in input.recurrence.steps[..self.degrees[index]].iter().enumerate() {
                    let current = own[degree].0;
                    let inverse = 1.0 / b;
                    let next = &mut own[degree + 1].0;
                    for i in 0..LANES {
                        next[i] = ((x[i] - a) * current[i] - lower[i]) * inverse;
                        lower[i] = b * current[i];
                    }
                }
            }
            sums.fill(Lanes([0.0; LANES]));
            // Small terms first, and the constant last.
            for (at, term) in basis.terms.iter().enumerate().rev() {
                let mut value = [1.0; LANES];
                let value = S::as_mut_simd_f64s(&mut value).0;
                for &(input, degree) in term {
                    for (value, &factor) in
                        value.iter_mut().zip(S::as_simd_f64s(&factors[input * stride + degree].0).0)
                    {
                        *value = simd.mul_f64s(*value, factor);
                    }
                }
                for (sum, output) in sums.iter_mut().zip(coefficients) {
                    let coefficient = simd.splat_f64s(output[at]);
                    for (sum, &value) in S::as_mut_simd_f64s(&mut sum.0).0.iter_mut().zip(&*value) {
                        *sum = simd.mul_add_e_f64s(coefficient, value, *sum);
                    }
                }
            }
            for (column, sum) in self.values.as_mut().subrows_mut(first, used).col_iter_mut().zip(&sums) {
                for (to, &value) in column.iter_mut().zip(&sum.0) {
                    *to = value;
                }
            }
        }
    }
}
