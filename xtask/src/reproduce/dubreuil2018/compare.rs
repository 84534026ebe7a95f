//! Holds each strategy against a reference, on average over replicates.

use anyhow::{Context, Result};
use rayon::prelude::*;
use uq_copula::Mat;
use uq_modal::{Dependence, ModalRuns, ModalTerms, ModalVine, Sweep};
use uq_stats::MonteCarlo;

use super::super::{Settings, Size};
use super::ranks::taus;

pub const METHODS: [&str; 4] = ["Direct", "Independent", "S1", "S2"];
pub const DIRECT: usize = 0;
pub const INDEPENDENT: usize = 1;
pub const S1: usize = 2;
pub const S2: usize = 3;

pub const SIZES: [usize; 5] = [10, 30, 50, 70, 100];

/// Those of Tables 1 and 4.
pub const TAU_SIZES: [usize; 3] = [10, 50, 100];

#[derive(Clone, Copy)]
pub struct Effort {
    pub seed: u64,
    pub replicates: usize,
    draws: usize,
    /// The draws from which Kendall's tau is found.
    tau_draws: usize,
}

impl Effort {
    /// For samples of so many runs.
    pub fn of(Settings { seed, size }: Settings, runs: usize) -> Self {
        // With 30 draws a run, their own error adds a few percent to that of the runs.
        let enough = (30 * runs).max(1000);
        let (draws, tau_draws) = match size {
            Size::Small => (500, 500),
            Size::Usual => (enough, enough),
            Size::Full => (100_000, 20_000),
        };
        // Errors from ten runs vary so much that their mean needs more replicates to settle.
        let replicates = if size == Size::Small { 2 } else { 25 } * if runs <= 10 { 4 } else { 1 };
        Self { seed, replicates, draws, tau_draws }
    }

    /// The runs from which the replicates of every size are taken.
    pub fn pool_size(settings: Settings) -> usize {
        100 * Self::of(settings, 100).replicates
    }
}

/// Each mode's eigenvalue and then its effective parameter, run by run.
pub fn parameters(runs: &[ModalTerms]) -> Vec<Vec<f64>> {
    let column =
        |k: usize| runs.iter().map(|run| [run.eigenvalues(), run.effective()][k % 2][k / 2]).collect();
    (0..2 * runs[0].eigenvalues().len()).map(column).collect()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn mean_rows<'a>(rows: impl Iterator<Item = &'a Vec<f64>> + Clone) -> Vec<f64> {
    let width = rows.clone().next().map_or(0, Vec::len);
    (0..width).map(|k| mean(&rows.clone().map(|row| row[k]).collect::<Vec<_>>())).collect()
}

pub struct Reference<'a> {
    pub sweep: &'a Sweep,
    pub quantile: &'a [f64],
    pub taus: Option<&'a [f64]>,
}

/// By method, means over the replicates.
#[derive(Default)]
pub struct Errors {
    /// Eq. 11.
    pub criterion: [f64; 4],
    pub curves: [Vec<f64>; 4],
    /// The absolute error of each pair's tau, for S1 and S2.
    pub taus: [Vec<f64>; 4],
}

impl Reference<'_> {
    pub fn compare(
        &self,
        effort: Effort,
        replicate: impl Fn(usize) -> Result<ModalRuns> + Sync,
    ) -> Result<Errors> {
        let all =
            (0..effort.replicates).into_par_iter().map(|index| self.one(effort, index, &replicate(index)?));
        let all: Vec<Errors> = all.collect::<Result<_>>()?;
        Ok(Errors {
            criterion: [0, 1, 2, 3]
                .map(|k| mean(&all.iter().map(|one| one.criterion[k]).collect::<Vec<_>>())),
            curves: [0, 1, 2, 3].map(|k| mean_rows(all.iter().map(|one| &one.curves[k]))),
            taus: [0, 1, 2, 3].map(|k| mean_rows(all.iter().map(|one| &one.taus[k]))),
        })
    }

    fn one(&self, effort: Effort, index: usize, runs: &ModalRuns) -> Result<Errors> {
        let mut errors = Errors::default();
        let mut method = ModalVine::default();
        method.tolerance = 0.0;
        method.resamples = 0;
        let draws = MonteCarlo::new(effort.seed, effort.draws).starting_at(index * effort.draws);
        errors.curves[DIRECT] = runs.quantiles(self.sweep, method.probability)?;
        for (k, dependence) in
            [(INDEPENDENT, Dependence::Independent), (S1, Dependence::ByMode), (S2, Dependence::ByStrength)]
        {
            method.dependence = dependence;
            let curve = method.run(runs, self.sweep, draws)?;
            if let Some(exact) = self.taus.filter(|_| k != INDEPENDENT) {
                let law = curve.law.context("nothing varies")?;
                let levels: Mat<f64> = law.vine().sample(draws.with_samples(effort.tau_draws))?;
                let column = |parameter: usize| -> Result<Vec<f64>> {
                    let variable = curve
                        .variables
                        .iter()
                        .position(|&own| own == parameter)
                        .context("a parameter is constant")?;
                    Ok(levels.col_as_slice(variable).to_vec())
                };
                let found = taus(&(0..2 * runs.mode_count()).map(column).collect::<Result<Vec<_>>>()?)?;
                errors.taus[k] =
                    found.iter().zip(exact).map(|(found, exact)| (found - exact).abs()).collect();
            }
            errors.curves[k] = curve.quantile;
        }
        errors.criterion = errors.curves.each_ref().map(|curve| {
            mean(
                &curve
                    .iter()
                    .zip(self.quantile)
                    .map(|(found, exact)| (found / exact - 1.0).abs())
                    .collect::<Vec<_>>(),
            )
        });
        Ok(errors)
    }
}
