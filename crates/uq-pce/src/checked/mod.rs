//! Fits that are checked on runs which neither their coefficients nor their choice of terms have seen.

mod folds;
mod intervals;
mod polynomial;
mod search;

use rayon::prelude::*;
use uq_linalg::MatRef;

use crate::basis::MAX_DEGREE;
use crate::error::within;
use crate::regression::{Selection, Sparse, joined};
use crate::{Basis, Error, Expansion, Input};
use folds::{Folded, Runs};

/// An expansion, and how far to trust each of its outputs.
///
/// The whole fit is repeated with each tenth of the runs left out, or each fifth of more than 500.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CheckedFit {
    /// The expansion.
    pub expansion: Expansion,
    /// One for each output.
    pub checks: Vec<FitCheck>,
}

/// How far to trust one output of a [`CheckedFit`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitCheck {
    /// The estimated mean square error on new inputs, over the variance.
    pub error: f64,
    /// The share of the variance by which fits of higher degree differ from this one beyond the runs.
    /// Where it is well above `error`, the true error may be too.
    pub doubt_beyond_runs: f64,
    /// Whether the fit is a weighted mean over degrees, because no single one was good. Its
    /// [leave-one-out error](Expansion::leave_one_out) is then `error`.
    pub is_mean_of_degrees: bool,
    /// The ends of the 95 % interval of each input's first Sobol index.
    pub first: Vec<[f64; 2]>,
    /// The same for its total index.
    pub total: Vec<[f64; 2]>,
}

impl CheckedFit {
    /// The fit of [`Expansion::adaptive`] where its error is under 0.1 %, and elsewhere a weighted mean of
    /// the sparse fits of all the degrees tried.
    ///
    /// # Errors
    ///
    /// As for [`Expansion::adaptive`].
    pub fn sparse(
        inputs: &[Input],
        most: usize,
        q: f64,
        points: MatRef<'_, f64>,
        outputs: MatRef<'_, f64>,
    ) -> Result<Self, Error> {
        Expansion::check_runs(points, outputs)?;
        within("the degree", most as f64, 1, MAX_DEGREE)?;
        let found = each_output(points, outputs, usual_folds(points.nrows()), |runs| {
            let search::Found { fit, is_mean, doubt } = search::search(runs, inputs, most, q)?;
            let mut check = FitCheck::new(&fit, inputs.len(), runs.error(&fit), doubt);
            check.is_mean_of_degrees = is_mean;
            Ok((Sparse { terms: fit.whole.terms.into_iter().collect(), error: fit.leave_one_out }, check))
        })?;
        let (fits, checks): (Vec<Sparse>, Vec<FitCheck>) = found.into_iter().unzip();
        Ok(Self { expansion: joined(inputs, &fits)?, checks })
    }

    /// The fit of [`Expansion::least_squares`]. If the runs are too few to spare a fold, the error is the
    /// leave-one-out error and the intervals reach from 0 to 1.
    ///
    /// # Errors
    ///
    /// As for [`Expansion::least_squares`].
    pub fn least_squares(
        basis: &Basis,
        points: MatRef<'_, f64>,
        outputs: MatRef<'_, f64>,
    ) -> Result<Self, Error> {
        let expansion = Expansion::least_squares(basis, points, outputs)?;
        let folds = usual_folds(points.nrows());
        let can_spare = points.nrows() - points.nrows().div_ceil(folds) > basis.term_count();
        let check = |runs: &Runs<'_>| {
            let fit = runs.fit(basis, Selection::full)?;
            Ok(FitCheck::new(&fit, basis.dimension(), runs.error(&fit), 0.0))
        };
        let unchecked = |&error: &f64| {
            let anything = vec![[0.0, 1.0]; basis.dimension()];
            FitCheck {
                error,
                doubt_beyond_runs: 0.0,
                is_mean_of_degrees: false,
                first: anything.clone(),
                total: anything,
            }
        };
        let checks = match can_spare.then(|| each_output(points, outputs, folds, check)) {
            None | Some(Err(Error::Dependent)) => expansion.errors.iter().flatten().map(unchecked).collect(),
            Some(checks) => checks?,
        };
        Ok(Self { expansion, checks })
    }
}

impl FitCheck {
    fn new(fit: &Folded, inputs: usize, error: f64, doubt: f64) -> Self {
        let [first, total] = [0, 1].map(|kind| intervals::of_indices(fit, inputs, kind, error));
        Self { error, doubt_beyond_runs: doubt, is_mean_of_degrees: false, first, total }
    }

    /// Whether the error is above 2 % of the variance.
    pub fn is_poor(&self) -> bool {
        self.error > 0.02
    }

    /// Whether the doubt beyond the runs is above 1 % of the variance, and over twice the error.
    pub fn is_doubtful_beyond_runs(&self) -> bool {
        self.doubt_beyond_runs > (2.0 * self.error).max(0.01)
    }
}

fn usual_folds(runs: usize) -> usize {
    if runs > 500 { 5 } else { runs.min(10) }
}

fn each_output<T: Send>(
    points: MatRef<'_, f64>,
    outputs: MatRef<'_, f64>,
    folds: usize,
    fit: impl Fn(&Runs<'_>) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    let of_output = |output| fit(&Runs::new(points, outputs.subcols(output, 1), folds));
    let fits: Vec<Result<T, Error>> = (0..outputs.ncols()).into_par_iter().map(of_output).collect();
    fits.into_iter().collect()
}
