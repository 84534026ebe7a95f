//! Gram-Schmidt of a block against a long basis, which streams the basis through memory twice.
//! A general matrix product would copy it first.

use faer::{MatMut, MatRef};
use pulp::{Arch, Simd, WithSimd};

use super::block::{Row, add_scaled, from_rows};

/// Basis columns handled together.
const GROUP: usize = 8;

/// Rows of the block handled together, so that they stay in cache while the basis passes.
const STRIP: usize = 4096;

/// Sets `components = basisᵀ block` and subtracts `basis · components` from the block.
pub(super) fn remove_components(basis: MatRef<'_, f64>, block: &mut [Row], components: MatMut<'_, f64>) {
    let contiguous = basis.try_as_col_major().expect("the basis is stored by columns");
    let columns: Vec<&[f64]> = (0..basis.ncols()).map(|j| contiguous.col(j).as_slice()).collect();
    from_rows(&Arch::new().dispatch(Removal { columns: &columns, block }), components);
}

struct Removal<'a> {
    columns: &'a [&'a [f64]],
    block: &'a mut [Row],
}

impl WithSimd for Removal<'_> {
    type Output = Vec<Row>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Row> {
        let mut components = vec![Row::default(); self.columns.len()];
        let (groups, singles) = self.columns.as_chunks::<GROUP>();
        let (group_sums, single_sums) = components.as_chunks_mut::<GROUP>();
        for (strip, rows) in self.block.chunks(STRIP).enumerate() {
            for (columns, sums) in groups.iter().zip(&mut *group_sums) {
                add_dots(simd, columns.map(|column| &column[strip * STRIP..]), rows, sums);
            }
            for (column, sum) in singles.iter().zip(&mut *single_sums) {
                add_dots(simd, [&column[strip * STRIP..]], rows, std::array::from_mut(sum));
            }
        }
        for (strip, rows) in self.block.chunks_mut(STRIP).enumerate() {
            for (columns, sums) in groups.iter().zip(&*group_sums) {
                subtract(simd, columns.map(|column| &column[strip * STRIP..]), sums, rows);
            }
            for (column, sum) in singles.iter().zip(&*single_sums) {
                subtract(simd, [&column[strip * STRIP..]], &[*sum], rows);
            }
        }
        components
    }
}

/// `sums[c] += Σᵢ columns[c][i] · rows[i]`.
#[inline(always)]
pub(super) fn add_dots<S: Simd, const N: usize>(
    simd: S,
    columns: [&[f64]; N],
    rows: &[Row],
    sums: &mut [Row; N],
) {
    let columns = shortened(columns, rows.len());
    let mut local = *sums;
    for (i, row) in rows.iter().enumerate() {
        for c in 0..N {
            local[c] = add_scaled(simd, local[c], columns[c][i], row);
        }
    }
    *sums = local;
}

/// `rows[i] −= Σ_c columns[c][i] · weights[c]`.
#[inline(always)]
pub(super) fn subtract<S: Simd, const N: usize>(
    simd: S,
    columns: [&[f64]; N],
    weights: &[Row; N],
    rows: &mut [Row],
) {
    let columns = shortened(columns, rows.len());
    let mut negated = *weights;
    for weight in &mut negated {
        *weight = add_scaled(simd, Row::default(), -1.0, weight);
    }
    for (i, row) in rows.iter_mut().enumerate() {
        let mut sum = *row;
        for c in 0..N {
            sum = add_scaled(simd, sum, columns[c][i], &negated[c]);
        }
        *row = sum;
    }
}

/// Equal lengths spare the loops their bounds checks.
#[inline(always)]
fn shortened<const N: usize>(mut columns: [&[f64]; N], length: usize) -> [&[f64]; N] {
    for column in &mut columns {
        *column = &column[..length];
    }
    columns
}
