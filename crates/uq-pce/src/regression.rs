//! Expansions fitted to runs at any points.

use std::collections::BTreeMap;

use rayon::prelude::*;
use uq_linalg::dense::{check_finite, cholesky, product, solve_lower};
use uq_linalg::{Mat, MatRef};

use crate::basis::{MAX_DEGREE, MAX_VALUES, Term, total};
use crate::error::{expect_size, within};
use crate::lars::Candidates;
use crate::{Basis, Error, Expansion, Input};

/// The most runs times terms that the search for a degree goes on to.
const SEARCH_VALUES: usize = MAX_VALUES / 20;

impl Expansion {
    /// By least squares on every term. There must be more points than terms.
    ///
    /// Here and in the sparse fits, `points` and `outputs` have a row per run. `points` has a column
    /// per input, in its own units, and `outputs` one per output.
    ///
    /// # Errors
    ///
    /// As for [`check_runs`](Self::check_runs) and [`Basis::evaluate`], and if the points are too few
    /// or do not tell the terms apart.
    pub fn least_squares(
        basis: &Basis,
        points: MatRef<'_, f64>,
        outputs: MatRef<'_, f64>,
    ) -> Result<Self, Error> {
        Self::check_runs(points, outputs)?;
        if basis.term_count() >= points.nrows() {
            return Err(Error::TooManyTerms { terms: basis.term_count(), points: points.nrows() });
        }
        let Solution { coefficients, errors, .. } = solve(basis.evaluate(points)?, outputs)?;
        let mut expansion = Self::new(basis.clone(), coefficients.as_ref())?;
        expansion.errors = Some(errors);
        Ok(expansion)
    }

    /// On the terms that matter, which least-angle regression picks for each output (Blatman and
    /// Sudret 2011). The basis may have far more terms than there are points.
    ///
    /// # Errors
    ///
    /// As for [`check_runs`](Self::check_runs) and [`Basis::evaluate`], and if the points do not tell
    /// the chosen terms apart.
    pub fn sparse(basis: &Basis, points: MatRef<'_, f64>, outputs: MatRef<'_, f64>) -> Result<Self, Error> {
        Self::check_runs(points, outputs)?;
        joined(&basis.inputs, &select(basis, points, outputs, &Vec::from_iter(0..outputs.ncols()))?)
    }

    /// [Sparse](Self::sparse) fits on [hyperbolic](Basis::hyperbolic) bases of rising degree. An
    /// output keeps its best, once three more degrees have not lowered its error by 5 %. The search
    /// also ends at `most`, and where points times terms would pass 10⁷.
    ///
    /// # Errors
    ///
    /// As for [`sparse`](Self::sparse), and if `most` is out of range or [`Basis::hyperbolic`] refuses
    /// the inputs or `q`.
    pub fn adaptive(
        inputs: &[Input],
        most: usize,
        q: f64,
        points: MatRef<'_, f64>,
        outputs: MatRef<'_, f64>,
    ) -> Result<Self, Error> {
        Self::check_runs(points, outputs)?;
        within("the degree", most as f64, 1, MAX_DEGREE)?;
        let mut open = Vec::from_iter(0..outputs.ncols());
        let mut best = select(&Basis::hyperbolic(inputs, 1, q)?, points, outputs, &open)?;
        let mut searches = Vec::from_iter(best.iter().map(|fit| DegreeSearch::new(fit.error)));
        for degree in 2..=most {
            open.retain(|&output| searches[output].goes_on_to(degree));
            let Some(basis) = searched_basis(inputs, degree, q, points.nrows()).filter(|_| !open.is_empty())
            else {
                break;
            };
            for (&output, fit) in open.iter().zip(select(&basis, points, outputs, &open)?) {
                if searches[output].takes(degree, fit.error) {
                    best[output] = fit;
                }
            }
        }
        joined(inputs, &best)
    }
}

/// The error of a fit that only rounding keeps from zero.
pub(crate) const EXACT: f64 = 1e-24;

/// Follows the errors of fits of rising degree, from 1.
pub(crate) struct DegreeSearch {
    pub best_degree: usize,
    least_error: f64,
}

impl DegreeSearch {
    pub fn new(first_error: f64) -> Self {
        Self { best_degree: 1, least_error: first_error }
    }

    pub fn goes_on_to(&self, degree: usize) -> bool {
        degree <= self.best_degree + 3 && self.least_error > EXACT
    }

    /// Whether this fit is the new best.
    pub fn takes(&mut self, degree: usize, error: f64) -> bool {
        let gains = self.goes_on_to(degree) && error < 0.95 * self.least_error;
        if gains {
            *self = Self { best_degree: degree, least_error: error };
        }
        gains
    }
}

/// `None` if it is too large to search.
pub(crate) fn searched_basis(inputs: &[Input], degree: usize, q: f64, runs: usize) -> Option<Basis> {
    Basis::hyperbolic(inputs, degree, q).ok().filter(|basis| basis.term_count() * runs <= SEARCH_VALUES)
}

/// One output on its own terms.
pub(crate) struct Sparse {
    pub terms: Vec<(Term, f64)>,
    pub error: f64,
}

/// One output's coefficients on some columns of a basis's values, and their leave-one-out error.
pub(crate) struct Selection {
    pub columns: Vec<(usize, f64)>,
    pub error: f64,
}

impl Selection {
    /// On the columns that least-angle regression picks.
    pub fn sparse(
        values: MatRef<'_, f64>,
        candidates: &Candidates,
        y: MatRef<'_, f64>,
    ) -> Result<Self, Error> {
        let on = |kept: Vec<usize>| {
            solve(Mat::from_fn(y.nrows(), kept.len(), |i, j| values[(i, kept[j])]), y).map(|fit| (kept, fit))
        };
        let (kept, fit) = on(candidates.select(y))?;
        // The path lets in terms that fit noise. Those that Schwarz's criterion would refuse go,
        // unless the others then fit clearly worse.
        let least = (y.nrows() as f64).ln().sqrt();
        let is_firm = |&k: &usize| k == 0 || fit.coefficients[(k, 0)].abs() > least * fit.standard_errors[k];
        let pruned = on((0..kept.len()).filter(is_firm).map(|k| kept[k]).collect())?;
        let (kept, fit) = if pruned.1.errors[0] < 1.05 * fit.errors[0] { pruned } else { (kept, fit) };
        Ok(Self::of(kept, &fit))
    }

    /// On every column.
    pub fn full(values: MatRef<'_, f64>, y: MatRef<'_, f64>) -> Result<Self, Error> {
        Ok(Self::of(0..values.ncols(), &solve(values.to_owned(), y)?))
    }

    fn of(columns: impl IntoIterator<Item = usize>, fit: &Solution) -> Self {
        let coefficients = fit.coefficients.col_as_slice(0).iter().copied();
        Self { columns: columns.into_iter().zip(coefficients).collect(), error: fit.errors[0] }
    }
}

fn select(
    basis: &Basis,
    points: MatRef<'_, f64>,
    outputs: MatRef<'_, f64>,
    which: &[usize],
) -> Result<Vec<Sparse>, Error> {
    let values = basis.evaluate(points)?;
    let candidates = Candidates::new(values.as_ref());
    let fit = |&output: &usize| {
        let Selection { columns, error } =
            Selection::sparse(values.as_ref(), &candidates, outputs.subcols(output, 1))?;
        let terms = columns.into_iter().map(|(column, value)| (basis.terms[column].clone(), value));
        Ok(Sparse { terms: terms.collect(), error })
    };
    which.par_iter().map(fit).collect::<Vec<_>>().into_iter().collect()
}

pub(crate) fn joined(inputs: &[Input], fits: &[Sparse]) -> Result<Expansion, Error> {
    let mut rows: BTreeMap<(usize, &Term), Vec<f64>> = BTreeMap::new();
    for (output, fit) in fits.iter().enumerate() {
        for (term, value) in &fit.terms {
            rows.entry((total(term), term)).or_insert_with(|| vec![0.0; fits.len()])[output] = *value;
        }
    }
    let degree = rows.keys().last().map_or(0, |key| key.0);
    let (terms, rows): (Vec<Term>, Vec<Vec<f64>>) =
        rows.into_iter().map(|((_, term), row)| (term.clone(), row)).unzip();
    let basis =
        Basis { inputs: inputs.iter().map(|input| input.up_to(degree)).collect::<Result<_, _>>()?, terms };
    let mut expansion =
        Expansion::new(basis, Mat::from_fn(rows.len(), fits.len(), |i, j| rows[i][j]).as_ref())?;
    expansion.errors = Some(fits.iter().map(|fit| fit.error).collect());
    Ok(expansion)
}

impl Expansion {
    /// Checks what every fit needs of its runs: finite outputs that vary, and no run twice.
    ///
    /// # Errors
    ///
    /// If they are not such, there are fewer than three runs or no output, or the points and the
    /// outputs differ in their rows.
    pub fn check_runs(points: MatRef<'_, f64>, outputs: MatRef<'_, f64>) -> Result<(), Error> {
        expect_size("the number of rows of outputs", outputs.nrows(), points.nrows())?;
        within("the number of points", points.nrows() as f64, 3, MAX_VALUES)?;
        within("the number of outputs", outputs.ncols() as f64, 1, MAX_VALUES)?;
        check_finite(outputs)?;
        let mut seen = std::collections::HashMap::new();
        for (point, (x, y)) in points.row_iter().zip(outputs.row_iter()).enumerate() {
            if let Some(first) =
                seen.insert(Vec::from_iter(x.iter().chain(y.iter()).map(|value| value.to_bits())), point)
            {
                return Err(Error::Repeated { point, first });
            }
        }
        let constant = outputs.col_iter().position(|values| values.iter().all(|&value| value == values[0]));
        constant.map_or(Ok(()), |output| Err(Error::Constant { output }))
    }
}

struct Solution {
    coefficients: Mat<f64>,
    /// Corrected leave-one-out errors.
    errors: Vec<f64>,
    /// Of the first output's coefficients.
    standard_errors: Vec<f64>,
}

/// Least squares for a design whose first column is 1.
/// It is made orthonormal by Cholesky's factor of its Gram matrix, twice, which is as accurate as
/// Householder's method up to a condition number of 1e8 and takes only matrix products.
fn solve(mut design: Mat<f64>, outputs: MatRef<'_, f64>) -> Result<Solution, Error> {
    let terms = design.ncols();
    let mut inverse = Mat::identity(terms, terms);
    for pass in 0..2 {
        let factor =
            cholesky(product(design.transpose(), design.as_ref()).as_ref()).map_err(|_| Error::Dependent)?;
        if pass == 1 && (0..terms).any(|k| (factor[(k, k)] - 1.0).abs() > 0.1) {
            return Err(Error::Dependent);
        }
        solve_lower(factor.as_ref(), design.as_mut().transpose_mut());
        solve_lower(factor.as_ref(), inverse.as_mut());
    }
    let (means, centred) = uq_stats::centre(outputs);
    let coordinates = product(design.transpose(), centred.as_ref());
    let mut coefficients = product(inverse.transpose(), coordinates.as_ref());
    coefficients.row_mut(0).iter_mut().zip(means).for_each(|(constant, mean)| *constant += mean);

    let residuals = &centred - product(design.as_ref(), coordinates.as_ref());
    let leverages: Vec<f64> = design.row_iter().map(|row| row.squared_norm_l2()).collect();
    let error = |output: usize| {
        let scale = centred.col(output).norm_l2();
        let relative: Vec<f64> = residuals.col(output).iter().map(|residual| residual / scale).collect();
        corrected_error(&relative, &leverages, terms, inverse.squared_norm_l2())
    };
    let noise = residuals.col(0).norm_l2() / ((design.nrows() - terms) as f64).sqrt();
    let standard_errors = inverse.col_iter().map(|column| noise * column.norm_l2()).collect();
    Ok(Solution { coefficients, errors: (0..outputs.ncols()).map(error).collect(), standard_errors })
}

/// From residuals over the norm of the centred output, and the trace of the inverse Gram matrix.
pub(crate) fn corrected_error(residuals: &[f64], leverages: &[f64], terms: usize, trace: f64) -> f64 {
    let count = residuals.len() as f64;
    let squares: f64 =
        residuals.iter().zip(leverages).map(|(residual, h)| (residual / (1.0 - h).max(1e-12)).powi(2)).sum();
    squares * (count - 1.0) / (count - terms as f64) * (1.0 + trace)
}
