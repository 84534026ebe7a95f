//! Lower triangles laid out in the order in which the Lanczos steps read them.
//!
//! A step passes over each triangle once, and from about 150 modes they no longer fit the inner
//! caches. One unbroken stream of memory is prefetched better than many short columns.

use pulp::Simd;
use uq_linalg::{Mat, c64};

use super::kernels::{PANEL, splats, sums};
use super::lanes::{Lanes, MAX_LANES, Vector, VectorMut, registers};

/// A triangle with `PARTS` parts, 1 if real and 2 if complex, in panels of [`PANEL`] columns.
/// A panel holds, for each register of rows from its diagonal block down, each part of each column.
pub(super) struct Packed<const PARTS: usize> {
    values: Mat<f64>,
    starts: Vec<usize>,
}

/// The registers of one panel, and the number of the first.
pub(super) struct Panel<'a, S: Simd, const PARTS: usize> {
    rows: &'a [[[S::f64s; PARTS]; PANEL]],
    first: usize,
}

impl<const PARTS: usize> Packed<PARTS> {
    pub fn new() -> Self {
        Self { values: Mat::new(), starts: Vec::new() }
    }

    /// Copies a padded square matrix whose parts are stacked.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, matrix: &Mat<f64>) {
        let size = matrix.ncols();
        let lanes = S::F64_LANES;
        let capacity = PARTS * size * (size + MAX_LANES) / 2;
        if self.values.nrows() != capacity {
            self.values = Mat::zeros(capacity, 1);
        }
        let values = super::lanes::registers_mut::<S>(self.values.col_as_slice_mut(0));
        self.starts.clear();
        self.starts.push(0);
        for first in (0..size).step_by(PANEL) {
            let start = self.starts[first / PANEL];
            let top = first / lanes;
            let rows = values[start..].as_chunks_mut::<PARTS>().0.as_chunks_mut::<PANEL>().0;
            for c in 0..PANEL {
                for (part, column) in
                    registers::<S>(matrix.col_as_slice(first + c)).chunks(size / lanes).enumerate()
                {
                    for (row, &register) in rows.iter_mut().zip(&column[top..]) {
                        row[c][part] = register;
                    }
                }
            }
            self.starts.push(start + (size / lanes - top) * PANEL * PARTS);
        }
    }

    /// The panel that starts at column `first`.
    #[inline(always)]
    pub fn panel<S: Simd>(&self, first: usize) -> Panel<'_, S, PARTS> {
        let values = &registers::<S>(self.values.col_as_slice(0))
            [self.starts[first / PANEL]..self.starts[first / PANEL + 1]];
        Panel { rows: values.as_chunks().0.as_chunks().0, first: first / S::F64_LANES }
    }
}

impl<S: Simd, const PARTS: usize> Panel<'_, S, PARTS> {
    /// `columnᵀ x` for each column, without conjugation.
    #[inline(always)]
    pub fn dots(&self, simd: S, x: Vector<'_>) -> [c64; PANEL] {
        let (re, im) = x.registers::<S>(self.first, self.first + self.rows.len());
        let mut dots = [Lanes::zero(simd); PANEL];
        // From the far end, so that rows which a solve has only just stored are needed last.
        for i in (0..self.rows.len()).rev() {
            for c in 0..PANEL {
                dots[c] = add_term(simd, dots[c], self.rows[i][c], Lanes::new(simd, re[i], im[i]));
            }
        }
        sums(dots)
    }

    /// `y += Σ weight · column`.
    #[inline(always)]
    pub fn add_to(&self, simd: S, weights: [c64; PANEL], y: &mut VectorMut<'_>) {
        let (re, im) = y.registers::<S>(self.first, self.first + self.rows.len());
        let weights = splats(simd, weights);
        for i in 0..self.rows.len() {
            let mut sum = Lanes::new(simd, re[i], im[i]);
            for c in 0..PANEL {
                sum = add_term(simd, sum, self.rows[i][c], weights[c]);
            }
            re[i] = sum.re;
            im[i] = sum.im;
        }
    }
}

#[inline(always)]
fn add_term<S: Simd, const PARTS: usize>(
    simd: S,
    sum: Lanes<S>,
    entry: [S::f64s; PARTS],
    factor: Lanes<S>,
) -> Lanes<S> {
    if PARTS == 1 {
        sum.add_scaled(entry[0], factor)
    } else {
        sum.add_product(Lanes::new(simd, entry[0], entry[PARTS - 1]), factor)
    }
}
