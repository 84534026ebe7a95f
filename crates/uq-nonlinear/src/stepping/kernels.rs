//! Products with a matrix's columns. Several at a time share the loads and stores of the vector.

use pulp::Simd;
use uq_linalg::Mat;

const GROUP: usize = 4;

#[inline(always)]
pub(super) fn dot<S: Simd>(simd: S, left: &[f64], right: &[f64]) -> f64 {
    dots(simd, [left], right)[0]
}

/// `sum += factor * vector`.
#[inline(always)]
pub(super) fn add_scaled<S: Simd>(simd: S, sum: &mut [f64], factor: f64, vector: &[f64]) {
    add_terms(simd, sum, [(factor, vector)]);
}

/// `sums += matrixᵀ vector`.
#[inline(always)]
pub(super) fn add_dots<S: Simd>(simd: S, sums: &mut [f64], matrix: &Mat<f64>, vector: &[f64]) {
    let (groups, singles) = sums.as_chunks_mut::<GROUP>();
    for (group, sums) in groups.iter_mut().enumerate() {
        let mut columns = [vector; GROUP];
        for (c, column) in columns.iter_mut().enumerate() {
            *column = matrix.col_as_slice(group * GROUP + c);
        }
        for (sum, dot) in sums.iter_mut().zip(dots(simd, columns, vector)) {
            *sum += dot;
        }
    }
    for (column, sum) in (groups.len() * GROUP..).zip(singles) {
        *sum += dot(simd, matrix.col_as_slice(column), vector);
    }
}

/// `sum += Σ factor * column`, over the `(column, factor)` given.
#[inline(always)]
pub(super) fn add_columns<S: Simd>(
    simd: S,
    sum: &mut [f64],
    matrix: &Mat<f64>,
    terms: impl Iterator<Item = (usize, f64)>,
) {
    let mut group = [(0.0, &[][..]); GROUP];
    let mut count = 0;
    for (column, factor) in terms {
        group[count] = (factor, matrix.col_as_slice(column));
        count = (count + 1) % GROUP;
        if count == 0 {
            add_terms(simd, sum, group);
        }
    }
    for &term in &group[..count] {
        add_terms(simd, sum, [term]);
    }
}

#[inline(always)]
fn dots<S: Simd, const N: usize>(simd: S, columns: [&[f64]; N], vector: &[f64]) -> [f64; N] {
    let (head, rest) = S::as_simd_f64s(vector);
    let mut heads = [head; N];
    let mut sums = [simd.splat_f64s(0.0); N];
    let mut dots = [0.0; N];
    for c in 0..N {
        let own_rest;
        (heads[c], own_rest) = S::as_simd_f64s(&columns[c][..vector.len()]);
        for (entry, value) in own_rest.iter().zip(rest) {
            dots[c] += entry * value;
        }
    }
    for (i, &value) in head.iter().enumerate() {
        for c in 0..N {
            sums[c] = simd.mul_add_e_f64s(heads[c][i], value, sums[c]);
        }
    }
    for c in 0..N {
        dots[c] += simd.reduce_sum_f64s(sums[c]);
    }
    dots
}

#[inline(always)]
fn add_terms<S: Simd, const N: usize>(simd: S, sum: &mut [f64], terms: [(f64, &[f64]); N]) {
    let length = sum.len();
    let (head, rest) = S::as_mut_simd_f64s(sum);
    let mut heads = [(simd.splat_f64s(0.0), &[][..]); N];
    for (to, (factor, vector)) in heads.iter_mut().zip(terms) {
        let (own_head, own_rest) = S::as_simd_f64s(&vector[..length]);
        *to = (simd.splat_f64s(factor), own_head);
        for (sum, value) in rest.iter_mut().zip(own_rest) {
            *sum += factor * value;
        }
    }
    for (i, sum) in head.iter_mut().enumerate() {
        let mut total = *sum;
        for (factor, vector) in heads {
            total = simd.mul_add_e_f64s(factor, vector[i], total);
        }
        *sum = total;
    }
}
