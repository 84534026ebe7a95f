//! Kernels on eight vectors at once, stored row by row so that a row is one SIMD register.

use faer::{Mat, MatMut, MatRef};
use pulp::{Arch, Simd, WithSimd};

use crate::SymmetricMatrix;

/// Vectors per block: above the six rigid-body modes, and one AVX-512 register.
pub(crate) const WIDTH: usize = 8;

pub(crate) type Row = [f64; WIDTH];

/// Applies a linear map on blocks, `map(input, output)`, to any number of columns.
/// The map may overwrite its input.
pub(crate) fn map_blocks(vectors: MatRef<'_, f64>, mut map: impl FnMut(&mut [Row], &mut [Row])) -> Mat<f64> {
    let (size, count) = vectors.shape();
    let mut result = Mat::zeros(size, count);
    let mut output = vec![[0.0; WIDTH]; size];
    for first in (0..count).step_by(WIDTH) {
        let width = WIDTH.min(count - first);
        map(&mut to_rows(vectors.subcols(first, width)), &mut output);
        from_rows(&output, result.subcols_mut(first, width));
    }
    result
}

/// Up to [`WIDTH`] columns as rows, padded with zeros.
pub(crate) fn to_rows(columns: MatRef<'_, f64>) -> Vec<Row> {
    let row = |i| std::array::from_fn(|c| if c < columns.ncols() { columns[(i, c)] } else { 0.0 });
    (0..columns.nrows()).map(row).collect()
}

pub(crate) fn from_rows(rows: &[Row], mut columns: MatMut<'_, f64>) {
    for (i, row) in rows.iter().enumerate() {
        columns.as_mut().row_mut(i).iter_mut().zip(row).for_each(|(to, from)| *to = *from);
    }
}

/// `sum + factor * row`.
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(simd: S, mut sum: Row, factor: f64, row: &Row) -> Row {
    let factor = simd.splat_f64s(factor);
    for (sum, &row) in S::as_mut_simd_f64s(&mut sum).0.iter_mut().zip(S::as_simd_f64s(row).0) {
        *sum = simd.mul_add_e_f64s(factor, row, *sum);
    }
    sum
}

impl SymmetricMatrix {
    pub(crate) fn times_block(&self, input: &[Row], output: &mut [Row]) {
        Arch::new().dispatch(SparseProduct { matrix: self, input, output });
    }
}

struct SparseProduct<'a> {
    matrix: &'a SymmetricMatrix,
    input: &'a [Row],
    output: &'a mut [Row],
}

impl WithSimd for SparseProduct<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (j, output) in self.output.iter_mut().enumerate() {
            let (rows, values) = self.matrix.column(j);
            let mut sum = [0.0; WIDTH];
            for (&i, &value) in rows.iter().zip(values) {
                sum = add_scaled(simd, sum, value, &self.input[i as usize]);
            }
            *output = sum;
        }
    }
}
