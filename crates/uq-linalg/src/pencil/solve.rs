//! Triangular solves with a supernodal factor, eight right-hand sides in one pass over it.

use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use pulp::{Arch, Simd, WithSimd};

use super::block::{Row, add_scaled};
use super::orthogonal::{add_dots, subtract};

/// The dense columns of one supernode: a triangle, then the rows listed in `below`.
#[derive(Clone, Copy)]
pub(super) struct Panel<'a> {
    start: usize,
    pub width: usize,
    below: &'a [usize],
    values: &'a [f64],
}

impl<'a> Panel<'a> {
    #[inline(always)]
    pub fn column(&self, c: usize) -> &'a [f64] {
        let height = self.width + self.below.len();
        &self.values[c * height..][..height]
    }
}

pub(super) fn panels<'a>(
    supernodes: &'a SymbolicSupernodalCholesky<usize>,
    factor: &'a [f64],
) -> impl DoubleEndedIterator<Item = Panel<'a>> {
    (0..supernodes.n_supernodes()).map(move |s| {
        let start = supernodes.supernode_begin()[s];
        Panel {
            start,
            width: supernodes.supernode_end()[s] - start,
            below: supernodes.supernode(s).pattern(),
            values: &factor[supernodes.col_ptr_for_val()[s]..],
        }
    })
}

/// Which triangle to solve with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Triangle {
    Lower,
    Upper,
}

/// Replaces `block`, whose rows are in elimination order, by `L⁻¹ block` or `L⁻ᵀ block`.
pub(super) fn solve(
    supernodes: &SymbolicSupernodalCholesky<usize>,
    factor: &[f64],
    triangle: Triangle,
    block: &mut [Row],
) {
    Arch::new().dispatch(Solve { supernodes, factor, triangle, block });
}

struct Solve<'a> {
    supernodes: &'a SymbolicSupernodalCholesky<usize>,
    factor: &'a [f64],
    triangle: Triangle,
    block: &'a mut [Row],
}

/// Columns handled together, so that a row is loaded and stored once for all of them.
const GROUP: usize = 6;

impl WithSimd for Solve<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut panels = panels(self.supernodes, self.factor);
        let mut rows: Vec<Row> = Vec::new();
        let forward = self.triangle == Triangle::Lower;
        while let Some(panel) = if forward { panels.next() } else { panels.next_back() } {
            let own = panel.start..panel.start + panel.width;
            rows.clear();
            rows.extend_from_slice(&self.block[own.clone()]);
            for &i in panel.below {
                rows.push(self.block[i]);
            }
            let grouped = panel.width / GROUP * GROUP;
            if forward {
                for first in (0..grouped).step_by(GROUP) {
                    eliminate::<S, GROUP>(simd, &panel, first, &mut rows);
                }
                for first in grouped..panel.width {
                    eliminate::<S, 1>(simd, &panel, first, &mut rows);
                }
                for (&i, row) in panel.below.iter().zip(&rows[panel.width..]) {
                    self.block[i] = *row;
                }
            } else {
                for first in (grouped..panel.width).rev() {
                    substitute::<S, 1>(simd, &panel, first, &mut rows);
                }
                for first in (0..grouped).step_by(GROUP).rev() {
                    substitute::<S, GROUP>(simd, &panel, first, &mut rows);
                }
            }
            self.block[own].copy_from_slice(&rows[..panel.width]);
        }
    }
}

#[inline(always)]
fn eliminate<S: Simd, const N: usize>(simd: S, panel: &Panel<'_>, first: usize, rows: &mut [Row]) {
    let rows = &mut rows[first..];
    let columns: [&[f64]; N] = std::array::from_fn(|c| &panel.column(first + c)[first..][..rows.len()]);
    let mut solved = [Row::default(); N];
    for c in 0..N {
        let mut row = rows[c];
        for k in 0..c {
            row = add_scaled(simd, row, -columns[k][c], &solved[k]);
        }
        solved[c] = add_scaled(simd, Row::default(), 1.0 / columns[c][c], &row);
    }
    rows[..N].copy_from_slice(&solved);
    subtract(simd, columns.map(|column| &column[N..]), &solved, &mut rows[N..]);
}

#[inline(always)]
fn substitute<S: Simd, const N: usize>(simd: S, panel: &Panel<'_>, first: usize, rows: &mut [Row]) {
    let rows = &mut rows[first..];
    let columns: [&[f64]; N] = std::array::from_fn(|c| &panel.column(first + c)[first..][..rows.len()]);
    let mut sums = [Row::default(); N];
    add_dots(simd, columns.map(|column| &column[N..]), &rows[N..], &mut sums);
    for c in (0..N).rev() {
        let mut row = add_scaled(simd, rows[c], -1.0, &sums[c]);
        for k in c + 1..N {
            row = add_scaled(simd, row, -columns[c][k], &rows[k]);
        }
        rows[c] = add_scaled(simd, Row::default(), 1.0 / columns[c][c], &row);
    }
}
