//! The intrusive solution of a linear system whose coefficients are expansions.

use uq_linalg::dense::{check_finite, solve_complex};
use uq_linalg::{Mat, MatRef, c64};

use crate::basis::Term;
use crate::error::{expect_size, within};
use crate::{Basis, Error, Expansion, Input};

const MAX_UNKNOWNS: usize = 4000;

impl Expansion {
    /// Solves `(Σ ψᵢ Aᵢ) x = Σ ψᵢ bᵢ` so that the residual is orthogonal to the basis. `matrices`
    /// holds the `Aᵢ` and the columns of `loads` the `bᵢ`, for the first terms of the basis.
    /// The solve is dense: terms times rows are limited to 4,000.
    ///
    /// # Errors
    ///
    /// If the sizes disagree or pass the limit, an entry is not finite, an input lacks polynomials of
    /// one and a half times the basis's degree, or the system is singular.
    pub fn galerkin(basis: &Basis, matrices: &[Mat<f64>], loads: MatRef<'_, f64>) -> Result<Self, Error> {
        let size = loads.nrows();
        let terms = basis.term_count();
        within("the number of matrices", matrices.len() as f64, 1, terms)?;
        within("the number of loads", loads.ncols() as f64, 1, terms)?;
        within("terms times rows", size as f64 * terms as f64, 1, MAX_UNKNOWNS)?;
        check_finite(loads)?;
        let triples: Vec<_> = basis
            .inputs
            .iter()
            .map(|input| triple_products(input, basis.degree()))
            .collect::<Result<_, _>>()?;
        let degree = |term: &Term, input: usize| {
            term.iter().find(|factor| factor.0 == input).map_or(0, |factor| factor.1)
        };
        let mut system = Mat::<c64>::zeros(size * terms, size * terms);
        for (matrix, own) in matrices.iter().zip(&basis.terms) {
            expect_size("the rows of a matrix", matrix.nrows(), size)?;
            expect_size("the columns of a matrix", matrix.ncols(), size)?;
            check_finite(matrix.as_ref())?;
            for (j, k) in (0..terms).flat_map(|j| (0..terms).map(move |k| (j, k))) {
                let left = &basis.terms[j];
                let right = &basis.terms[k];
                let is_shared = |factor: &&(usize, usize)| degree(own, factor.0) == 0;
                if left.iter().filter(is_shared).eq(right.iter().filter(is_shared)) {
                    let factors = own.iter().map(|&(input, own)| {
                        triples[input][own][(degree(left, input), degree(right, input))]
                    });
                    let weight: f64 = factors.product();
                    let mut block = system.submatrix_mut(j * size, k * size, size, size);
                    block += Mat::from_fn(size, size, |a, b| c64::from(weight * matrix[(a, b)]));
                }
            }
        }
        let load = |row: usize, _| {
            c64::from(if row / size < loads.ncols() { loads[(row % size, row / size)] } else { 0.0 })
        };
        let solution = solve_complex(system.as_ref(), Mat::from_fn(size * terms, 1, load).as_ref())?;
        Self::new(
            basis.clone(),
            Mat::from_fn(terms, size, |term, row| solution[(term * size + row, 0)].re).as_ref(),
        )
    }
}

/// `E[ψᵢ ψⱼ ψₖ]` as `[i][(j, k)]`, by a Gauss rule that is exact for it.
fn triple_products(input: &Input, degree: usize) -> Result<Vec<Mat<f64>>, Error> {
    let rule = input.recurrence.up_to(3 * degree / 2 + 1)?.gauss_rule()?;
    let values: Vec<Vec<f64>> =
        rule.iter().map(|&(node, _)| input.recurrence.values(node).take(degree + 1).collect()).collect();
    let expected = |i: usize, j: usize, k: usize| {
        rule.iter().zip(&values).map(|((_, weight), at)| weight * at[i] * at[j] * at[k]).sum()
    };
    Ok((0..=degree).map(|i| Mat::from_fn(degree + 1, degree + 1, |j, k| expected(i, j, k))).collect())
}
