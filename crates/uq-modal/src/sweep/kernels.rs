//! Products of a few columns with one complex vector, over the registers from `first` on.
//!
//! Taking several columns at once loads the vector once for all, and gives the independent sums
//! that hide the latency of a multiply-add.

use pulp::Simd;
use uq_linalg::{Mat, c64};

use super::lanes::{Lanes, Vector, VectorMut, registers};

/// Columns per call.
pub(super) const PANEL: usize = 4;

#[inline(always)]
pub(super) fn real_columns<const N: usize>(matrix: &Mat<f64>, first: usize) -> [&[f64]; N] {
    let mut columns: [&[f64]; N] = [&[]; N];
    for c in 0..N {
        columns[c] = matrix.col_as_slice(first + c);
    }
    columns
}

/// Columns of a complex matrix stored with its real parts above its imaginary ones.
#[inline(always)]
pub(super) fn complex_columns<const N: usize>(matrix: &Mat<f64>, first: usize) -> [Vector<'_>; N] {
    let mut columns = [Vector::of(&[]); N];
    for c in 0..N {
        columns[c] = Vector::of(matrix.col_as_slice(first + c));
    }
    columns
}

#[inline(always)]
fn real_registers<S: Simd, const N: usize>(
    columns: [&[f64]; N],
    first: usize,
    end: usize,
) -> [&[S::f64s]; N] {
    let mut parts: [&[S::f64s]; N] = [&[]; N];
    for c in 0..N {
        parts[c] = &registers::<S>(columns[c])[first..end];
    }
    parts
}

type Parts<'a, S> = (&'a [<S as Simd>::f64s], &'a [<S as Simd>::f64s]);

#[inline(always)]
fn complex_registers<S: Simd, const N: usize>(
    columns: [Vector<'_>; N],
    first: usize,
    end: usize,
) -> [Parts<'_, S>; N] {
    let mut parts: [Parts<'_, S>; N] = [(&[], &[]); N];
    for c in 0..N {
        parts[c] = columns[c].registers::<S>(first, end);
    }
    parts
}

#[inline(always)]
pub(super) fn sums<S: Simd, const N: usize>(lanes: [Lanes<S>; N]) -> [c64; N] {
    let mut sums = [c64::ZERO; N];
    for c in 0..N {
        sums[c] = lanes[c].sum();
    }
    sums
}

#[inline(always)]
pub(super) fn splats<S: Simd, const N: usize>(simd: S, values: [c64; N]) -> [Lanes<S>; N] {
    let mut lanes = [Lanes::zero(simd); N];
    for c in 0..N {
        lanes[c] = Lanes::splat(simd, values[c]);
    }
    lanes
}

/// `columnᵀ x` for real columns.
#[inline(always)]
pub(super) fn real_dots<S: Simd, const N: usize>(
    simd: S,
    columns: [&[f64]; N],
    x: Vector<'_>,
    first: usize,
) -> [c64; N] {
    let end = x.re.len() / S::F64_LANES;
    let (columns, (re, im)) = (real_registers::<S, N>(columns, first, end), x.registers::<S>(first, end));
    let mut dots = [Lanes::zero(simd); N];
    for i in 0..end - first {
        for c in 0..N {
            dots[c] = dots[c].add_scaled(columns[c][i], Lanes::new(simd, re[i], im[i]));
        }
    }
    sums(dots)
}

/// `columnᵀ x`, without conjugation.
#[inline(always)]
pub(super) fn dots<S: Simd, const N: usize>(
    simd: S,
    columns: [Vector<'_>; N],
    x: Vector<'_>,
    first: usize,
) -> [c64; N] {
    let end = x.re.len() / S::F64_LANES;
    let (columns, (re, im)) = (complex_registers::<S, N>(columns, first, end), x.registers::<S>(first, end));
    let mut dots = [Lanes::zero(simd); N];
    for i in 0..end - first {
        for c in 0..N {
            dots[c] = dots[c].add_product(
                Lanes::new(simd, columns[c].0[i], columns[c].1[i]),
                Lanes::new(simd, re[i], im[i]),
            );
        }
    }
    sums(dots)
}

/// `y −= Σ weight · column`.
#[inline(always)]
pub(super) fn subtract<S: Simd, const N: usize>(
    simd: S,
    columns: [Vector<'_>; N],
    mut weights: [c64; N],
    y: &mut VectorMut<'_>,
    first: usize,
) {
    let end = y.re.len() / S::F64_LANES;
    let (columns, (re, im)) = (complex_registers::<S, N>(columns, first, end), y.registers::<S>(first, end));
    for weight in &mut weights {
        *weight = -*weight;
    }
    let weights = splats(simd, weights);
    for i in 0..end - first {
        let mut sum = Lanes::new(simd, re[i], im[i]);
        for c in 0..N {
            sum = sum.add_product(Lanes::new(simd, columns[c].0[i], columns[c].1[i]), weights[c]);
        }
        re[i] = sum.re;
        im[i] = sum.im;
    }
}

/// `y *= factor`, over the registers from `first` on.
#[inline(always)]
pub(super) fn scale<S: Simd>(simd: S, factor: c64, y: &mut VectorMut<'_>, first: usize) {
    let end = y.re.len() / S::F64_LANES;
    let (re, im) = y.registers::<S>(first, end);
    for i in 0..end - first {
        let scaled = Lanes::new(simd, re[i], im[i]).times(Lanes::splat(simd, factor));
        re[i] = scaled.re;
        im[i] = scaled.im;
    }
}

/// `xᴴ x`.
#[inline(always)]
pub(super) fn norm_sqr<S: Simd>(simd: S, x: Vector<'_>) -> f64 {
    let [of_real, of_imaginary] = real_dots(simd, [x.re, x.im], x, 0);
    of_real.re + of_imaginary.im
}
