//! The complex symmetric Lanczos process `S V = V T + β v eᵀ`, extended one step at a time.

use pulp::Simd;
use uq_linalg::{Mat, c64};

use super::kernels::{PANEL, complex_columns, dots, norm_sqr, real_columns, real_dots, scale, subtract};
use super::lanes::{Vector, VectorMut};
use super::shifted::{Shifted, square_root};
use crate::Realisation;

/// Observed vectors are handled in threes, which is also the number that the residual check needs.
pub(super) const GROUP: usize = 3;

/// One row of the tridiagonal matrix, with the diagonal entry `alpha`.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub alpha: c64,
    /// `−1 / β` for the coupling to the step before, and `−β_next / β`.
    pub backward: [c64; 2],
    /// `−1 / β_next` and `−β / β_next`.
    pub forward: [c64; 2],
    /// The squared length of the next vector over that of the first; zero if there is no next.
    pub next_norm_sqr: f64,
}

pub(super) struct Lanczos {
    pub steps: Vec<Step>,
    /// For each step, the observed values of its vector, in groups.
    pub observed: Vec<[c64; GROUP]>,
    /// A column per vector: real parts above imaginary parts.
    basis: Mat<f64>,
    scratch: Mat<f64>,
    beta: c64,
    first_norm_sqr: f64,
}

impl Lanczos {
    pub fn new() -> Self {
        Self {
            steps: Vec::new(),
            observed: Vec::new(),
            basis: Mat::new(),
            scratch: Mat::new(),
            beta: c64::ZERO,
            first_norm_sqr: 0.0,
        }
    }

    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, structure: &Realisation, shifted: &Shifted, force: &[c64]) {
        let rows = 4 * structure.mass.roots.len();
        if self.basis.nrows() != rows {
            self.basis = Mat::zeros(rows, 32);
            self.scratch = Mat::zeros(rows, 2);
        }
        self.steps.clear();
        self.observed.clear();
        self.basis.col_as_slice_mut(0).fill(0.0);
        let mut state = VectorMut::of(self.basis.col_as_slice_mut(0));
        for (i, &value) in force.iter().enumerate() {
            state.set(i, value);
        }
        shifted.solve_lower(simd, &mut state.halves().0);
        (self.beta, self.first_norm_sqr) = normalise(simd, &mut state);
    }

    /// Adds a step. `observers` holds the real vectors to observe, a multiple of [`GROUP`].
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        structure: &Realisation,
        shifted: &Shifted,
        observers: &Mat<f64>,
    ) {
        let k = self.steps.len();
        let rows = self.basis.nrows();
        if self.basis.ncols() < k + 2 {
            self.basis.resize_with(rows, 2 * k, |_, _| 0.0);
        }
        let (image, q) = self.scratch.two_cols_mut(0, 1);
        let image = as_slice(image);
        let q = &mut as_slice(q)[..rows / 2];
        let mut next = VectorMut::of(image);
        let mut q = VectorMut::of(q);
        let [current] = complex_columns(&self.basis, k);
        shifted.apply(simd, structure, current, &mut q, &mut next);
        for first in (0..observers.ncols()).step_by(GROUP) {
            self.observed.push(real_dots(simd, real_columns(observers, first), q.view(), 0));
        }

        let image_norm_sqr = norm_sqr(simd, next.view());
        if k > 0 {
            subtract(simd, complex_columns(&self.basis, k - 1), [self.beta], &mut next, 0);
        }
        let [alpha] = dots(simd, [current], next.view(), 0);
        subtract(simd, [current], [alpha], &mut next, 0);
        reorthogonalise(simd, &self.basis, k + 1, &mut next);

        let exhausted =
            k + 1 == 2 * structure.size() || norm_sqr(simd, next.view()) <= 1e-30 * image_norm_sqr;
        let (beta, next_norm_sqr) = if exhausted { (c64::ONE, 0.0) } else { normalise(simd, &mut next) };
        let before = -self.beta.inv();
        let after = -beta.inv();
        self.steps.push(Step {
            alpha,
            backward: [before, beta * before],
            forward: [after, self.beta * after],
            next_norm_sqr: next_norm_sqr / self.first_norm_sqr,
        });
        self.beta = beta;
        self.basis.col_as_slice_mut(k + 1).copy_from_slice(image);
    }
}

#[inline(always)]
fn as_slice(column: uq_linalg::faer::ColMut<'_, f64>) -> &mut [f64] {
    column.try_as_col_major_mut().expect("an owned matrix has contiguous columns").as_slice_mut()
}

/// Without this, converged poles come back as copies and the process takes longer.
#[inline(always)]
fn reorthogonalise<S: Simd>(simd: S, basis: &Mat<f64>, count: usize, next: &mut VectorMut<'_>) {
    let grouped = count / PANEL * PANEL;
    for first in (0..grouped).step_by(PANEL) {
        let columns = complex_columns::<PANEL>(basis, first);
        subtract(simd, columns, dots(simd, columns, next.view(), 0), next, 0);
    }
    for first in grouped..count {
        let columns: [Vector<'_>; 1] = complex_columns(basis, first);
        subtract(simd, columns, dots(simd, columns, next.view(), 0), next, 0);
    }
}

/// Scales to `vᵀ v = 1`; returns the divisor and the squared length `vᴴ v` after it.
#[inline(always)]
fn normalise<S: Simd>(simd: S, vector: &mut VectorMut<'_>) -> (c64, f64) {
    let [square] = dots(simd, [vector.view()], vector.view(), 0);
    let divisor = square_root(square);
    scale(simd, divisor.inv(), vector, 0);
    (divisor, norm_sqr(simd, vector.view()))
}
