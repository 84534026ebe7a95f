//! Sparse fits of rising degree, and the choice or the mean that is made of them.

use super::folds::{Folded, Runs};
use super::polynomial::Polynomial;
use crate::lars::Candidates;
use crate::regression::{DegreeSearch, EXACT, Selection, searched_basis};
use crate::{Basis, Error, Input};

/// A single sparse fit with a larger error than this gives way to the mean over the degrees.
const GOOD_ERROR: f64 = 1e-3;

/// A degree's weight in that mean falls with this power of its error.
const WEIGHT_POWER: i32 = 3;

pub struct Found {
    pub fit: Folded,
    pub is_mean: bool,
    /// How much more the fits of higher degree differ from it under the laws than at the runs.
    pub doubt: f64,
}

pub fn search(runs: &Runs<'_>, inputs: &[Input], most: usize, q: f64) -> Result<Found, Error> {
    let fit_on =
        |basis: &Basis| runs.fit(basis, |values, y| Selection::sparse(values, &Candidates::new(values), y));
    let first = fit_on(&Basis::hyperbolic(inputs, 1, q)?)?;
    let mut by_leave_one_out = DegreeSearch::new(first.leave_one_out);
    let mut by_folds = DegreeSearch::new(runs.held_out_error(&first));
    let mut fits = vec![first];
    for degree in 2..=most {
        let goes_on = by_leave_one_out.goes_on_to(degree) || by_folds.goes_on_to(degree);
        let is_exact = fits[by_leave_one_out.best_degree - 1].leave_one_out <= EXACT;
        let Some(basis) = searched_basis(inputs, degree, q, runs.count()).filter(|_| goes_on && !is_exact)
        else {
            break;
        };
        let fit = fit_on(&basis)?;
        by_leave_one_out.takes(degree, fit.leave_one_out);
        by_folds.takes(degree, runs.held_out_error(&fit));
        fits.push(fit);
    }

    let single = &fits[by_leave_one_out.best_degree - 1];
    if single.leave_one_out <= EXACT {
        // Fewer runs may not suffice to find its terms, but no chance makes a fit exact.
        let without = vec![single.whole.clone(); single.without.len()];
        return Ok(Found { fit: Folded { without, ..single.clone() }, is_mean: false, doubt: 0.0 });
    }
    let is_mean = runs.error(single) > GOOD_ERROR;
    let fit = if is_mean { weighted_mean(runs, &fits) } else { single.clone() };
    let doubt = doubt(runs, &fit, &fits[by_folds.best_degree..]);
    Ok(Found { fit, is_mean, doubt })
}

/// Fits of different degrees and folds oscillate in different ways, which their mean evens out.
fn weighted_mean(runs: &Runs<'_>, fits: &[Folded]) -> Folded {
    let score = |fit: &Folded| (runs.held_out_error(fit) + runs.spread(fit).under_laws).max(EXACT);
    let mut weights = Vec::from_iter(fits.iter().map(|fit| score(fit).powi(-WEIGHT_POWER)));
    let sum: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= sum);

    let mean = |of: &dyn Fn(&Folded) -> &Polynomial| {
        // The lightest would add many terms and change nothing.
        let parts = weights.iter().copied().zip(fits.iter().map(of)).filter(|part| part.0 > 1e-3);
        let kept: f64 = parts.clone().map(|part| part.0).sum();
        Polynomial::combination(parts.map(|(weight, part)| (weight / kept, part)))
    };
    let without = Vec::from_iter((0..fits[0].without.len()).map(|fold| mean(&|fit| &fit.without[fold])));
    let whole = Polynomial::mean_of(&[&without[..], &[mean(&|fit| &fit.whole)]].concat());
    let mut fit = Folded { whole, without, leave_one_out: 0.0 };
    fit.leave_one_out = runs.error(&fit);
    fit
}

/// The median over the `higher` fits.
fn doubt(runs: &Runs<'_>, fit: &Folded, higher: &[Folded]) -> f64 {
    let distances = higher.iter().map(|other| other.whole.distance(&fit.whole, runs.deviation));
    let mut excesses = Vec::from_iter(distances.map(|distance| distance.under_laws - distance.at_runs));
    excesses.sort_by(f64::total_cmp);
    excesses.get(excesses.len().saturating_sub(1) / 2).map_or(0.0, |excess| excess.max(0.0))
}
