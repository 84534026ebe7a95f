//! A fit that is repeated with each fold of the runs left out.

use rayon::prelude::*;
use uq_linalg::{Mat, MatRef};
use uq_stats::rand::seq::SliceRandom;
use uq_stats::{SampleId, Stream};

use super::polynomial::{Distance, Polynomial};
use crate::regression::Selection;
use crate::{Basis, Error};

/// One output's runs, dealt into folds.
pub struct Runs<'a> {
    points: MatRef<'a, f64>,
    output: MatRef<'a, f64>,
    pub deviation: f64,
    folds: usize,
    fold_of: Vec<usize>,
}

#[derive(Clone)]
pub struct Folded {
    /// From all the runs.
    pub whole: Polynomial,
    /// From all but those of each fold.
    pub without: Vec<Polynomial>,
    pub leave_one_out: f64,
}

impl<'a> Runs<'a> {
    pub fn new(points: MatRef<'a, f64>, output: MatRef<'a, f64>, folds: usize) -> Self {
        // Shuffled, since a design or a sorted file has a pattern in its order.
        let mut fold_of = Vec::from_iter((0..points.nrows()).map(|run| run % folds));
        fold_of.shuffle(&mut SampleId::new(0, 0).rng(Stream::Auxiliary(0)));
        let deviation = uq_stats::centre(output).1.norm_l2() / (points.nrows() as f64).sqrt();
        Self { points, output, deviation, folds, fold_of }
    }

    pub fn count(&self) -> usize {
        self.fold_of.len()
    }

    /// `fit` is given the basis's values and the output at the runs that it may see.
    pub fn fit(
        &self,
        basis: &Basis,
        fit: impl Fn(MatRef<'_, f64>, MatRef<'_, f64>) -> Result<Selection, Error> + Sync,
    ) -> Result<Folded, Error> {
        let values = basis.evaluate(self.points)?;
        let without = |fold: usize| {
            let seen = Vec::from_iter((0..self.count()).filter(|&run| self.fold_of[run] != fold));
            let rows = |all: MatRef<'_, f64>| Mat::from_fn(seen.len(), all.ncols(), |i, j| all[(seen[i], j)]);
            let output = rows(self.output);
            let first = output[(0, 0)];
            if output.col_as_slice(0).iter().all(|&value| value == first) {
                return Ok(Selection { columns: vec![(0, first)], error: 0.0 });
            }
            fit(rows(values.as_ref()).as_ref(), output.as_ref())
        };
        // No run lies in the fold after the last.
        let fits: Vec<Result<Selection, Error>> = (0..=self.folds).into_par_iter().map(without).collect();
        let fits: Vec<Selection> = fits.into_iter().collect::<Result<_, _>>()?;
        let polynomial = |fit: &Selection| Polynomial::new(basis, values.as_ref(), &fit.columns);
        Ok(Folded {
            whole: polynomial(&fits[self.folds]),
            without: fits[..self.folds].iter().map(polynomial).collect(),
            leave_one_out: fits[self.folds].error,
        })
    }

    /// The mean square error, over the variance, of each fit on the runs that it did not see.
    pub fn held_out_error(&self, fit: &Folded) -> f64 {
        let residual = |run: usize| self.output[(run, 0)] - fit.without[self.fold_of[run]].at_runs[run];
        (0..self.count()).map(|run| (residual(run) / self.deviation).powi(2)).sum::<f64>()
            / self.count() as f64
    }

    /// How far the fits without a fold lie from their mean, over the variance.
    pub fn spread(&self, fit: &Folded) -> Distance {
        let mean = Polynomial::mean_of(&fit.without);
        let mut spread = Distance::default();
        for distance in fit.without.iter().map(|own| own.distance(&mean, self.deviation)) {
            spread.under_laws += distance.under_laws / self.folds as f64;
            spread.at_runs += distance.at_runs / self.folds as f64;
        }
        spread
    }

    /// The error on new inputs. The runs seldom reach the laws' tails, where polynomials err most, so the
    /// held-out error is raised by as much as the fits differ more under the laws than at the runs.
    pub fn error(&self, fit: &Folded) -> f64 {
        let Distance { under_laws, at_runs } = self.spread(fit);
        let tail_factor = if at_runs > 0.0 { (under_laws / at_runs).max(1.0) } else { 1.0 };
        self.held_out_error(fit) * tail_factor
    }
}
