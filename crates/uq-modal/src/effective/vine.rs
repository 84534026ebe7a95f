//! A quantile of a transfer function from a few runs (Dubreuil et al. 2018, section 4.3).

use uq_copula::{JointLaw, Layout, MIN_ROWS, Margin, PairOptions, VineOptions};
use uq_linalg::{Mat, c64};
use uq_stats::rand::RngExt;
use uq_stats::{Failure, Moments, MonteCarlo, Stream, standard_normal};

use super::quantiles::Table;
use super::{ModalRuns, SelectedMode, Sweep, Unselected};
use crate::Error;
use crate::error::require;

/// A parameter that varies by less than this share of its size varies by rounding alone.
const ROUNDING: f64 = 1e-9;

/// How the modal parameters are joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dependence {
    /// S1: a D-vine through each mode's eigenvalue and effective parameter, mode after mode.
    ByMode,
    /// S2: a D-vine through the strongest pairs.
    ByStrength,
    /// A regular vine of the strongest spanning trees.
    Regular,
    /// Not at all, for comparison.
    Independent,
}

/// The settings of the method.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModalVine {
    /// The probability of the quantile; 0.99 by default.
    pub probability: f64,
    /// The error at which [selection](ModalRuns::select) stops; 1e-6 by default.
    pub tolerance: f64,
    /// By default at their means.
    pub unselected: Unselected,
    /// S2 by default.
    pub dependence: Dependence,
    /// How each pair copula is chosen.
    pub pairs: PairOptions,
    /// How many resamples from the fitted law give the interval: none, or at least 10; 40 by default.
    pub resamples: usize,
}

impl Default for ModalVine {
    fn default() -> Self {
        Self {
            probability: 0.99,
            tolerance: 1e-6,
            unselected: Unselected::AtMean,
            dependence: Dependence::ByStrength,
            pairs: PairOptions::default(),
            resamples: 40,
        }
    }
}

/// What the method found. The curves have a value per frequency.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct QuantileCurve {
    /// The quantile of the modulus.
    pub quantile: Vec<f64>,
    /// Its median.
    pub median: Vec<f64>,
    /// The ends of the quantile's 95 % interval, from the method's errors on runs that are drawn from
    /// the fitted law. It shows the effects of having few runs and of smoothing them, but not that of a
    /// tail which is longer than the runs suggest.
    pub interval: Option<[Vec<f64>; 2]>,
    /// The resamples that could not be fitted.
    pub failures: Vec<Failure>,
    /// The modes in the order of their selection.
    pub selected: Vec<SelectedMode>,
    /// The law of the parameters that vary, unless none does.
    pub law: Option<JointLaw>,
    /// The parameter that each of its variables is: `2k` is the eigenvalue of mode `k` and `2k + 1`
    /// its effective parameter; the static part and the mass follow the last mode's.
    pub variables: Vec<usize>,
}

impl ModalVine {
    /// Selects modes, fits their law, and draws the run's samples from it.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, the runs are too few, their law cannot be fitted or sampled, or
    /// the run is cancelled.
    pub fn run(
        &self,
        runs: &ModalRuns,
        sweep: &Sweep,
        monte_carlo: MonteCarlo<'_>,
    ) -> Result<QuantileCurve, Error> {
        require(
            self.probability > 0.0 && self.probability < 1.0,
            "the probability",
            self.probability,
            "between 0 and 1",
        )?;
        require(
            !(1..10).contains(&self.resamples),
            "the number of resamples",
            self.resamples as f64,
            "0 or at least 10",
        )?;
        if runs.runs.len() < MIN_ROWS {
            return Err(uq_copula::Error::TooFewRows { found: runs.runs.len(), needed: MIN_ROWS }.into());
        }
        let selected = runs.select(sweep, self.tolerance, self.unselected)?;
        let mean = runs.mean();
        let mut modes: Vec<usize> = selected.iter().map(|step| step.mode).collect();
        modes.sort_by(|&a, &b| mean.eigenvalues[a].total_cmp(&mean.eigenvalues[b]));
        let others = |&omega: &f64| -> c64 {
            let left = (0..runs.mode_count()).filter(|mode| !modes.contains(mode));
            left.map(|mode| self.unselected.term(sweep, omega, &mean, mode)).sum()
        };
        let fixed: Vec<c64> = sweep.omega.iter().map(others).collect();
        let simulate = |data: &Mat<f64>, draws: MonteCarlo<'_>, probabilities: &[f64]| {
            let fitted = self.fit(data, runs.largest_effective())?;
            let table = Table { transfer: mean.transfer, values: fitted.draw(data, draws)? };
            Ok::<_, Error>((table.quantiles(sweep, &fixed, probabilities)?, fitted))
        };
        let data = runs.table(&modes);
        // Progress counts the resamples, which take most of the time.
        let quiet = monte_carlo.with_progress(&|_| std::ops::ControlFlow::Continue(()));
        let (curves, fitted) = simulate(&data, quiet, &[self.probability, 0.5])?;
        let [quantile, median] =
            [0, 1].map(|which| curves.iter().map(|point| point[which]).collect::<Vec<_>>());

        // All resamples share their random numbers, so fewer draws serve: 50 beyond the quantile.
        let few = quiet.with_samples(
            quiet.samples().min((50.0 / self.probability.min(1.0 - self.probability)) as usize),
        );
        // New runs come from the fitted law. The given ones, drawn again, would never pass their own extremes.
        let resample = |id: uq_stats::SampleId, _: &mut (), row: &mut [f64]| {
            let seed = id.rng(Stream::Auxiliary(0)).random();
            let again = fitted.draw(&data, MonteCarlo::new(seed, data.nrows()))?;
            let (curve, _) = simulate(&again, few, &[self.probability])?;
            for ((square, found), &own) in row.iter_mut().zip(curve).zip(&quantile) {
                *square = (ln(found[0]) - ln(own)).powi(2);
            }
            Ok::<(), Error>(())
        };
        let bootstrap = monte_carlo.with_samples(self.resamples).run_with(
            quantile.len(),
            || (),
            resample,
            Moments::new(),
        );
        if bootstrap.cancelled {
            return Err(uq_stats::Error::Cancelled.into());
        }
        let counts = [data.nrows(), self.resamples - bootstrap.failures.len()];
        let interval = (counts[1] > 1).then(|| interval(&quantile, bootstrap.result.mean(), counts));
        let name =
            |&column: &usize| 2 * modes.get(column / 2).map_or(runs.mode_count(), |&mode| mode) + column % 2;
        let variables = fitted.varying.iter().map(name).collect();
        Ok(QuantileCurve {
            quantile,
            median,
            interval,
            failures: bootstrap.failures,
            selected,
            law: fitted.law,
            variables,
        })
    }

    fn fit(&self, data: &Mat<f64>, largest_effective: f64) -> Result<Fitted, Error> {
        let is_modal = |column: usize, parity: usize| column + 2 < data.ncols() && column % 2 == parity;
        let varies = |&column: &usize| {
            let values = data.col(column);
            let first = data[(0, column)];
            let size =
                if is_modal(column, 1) { 1e-6 * largest_effective } else { 0.0 }.max(values.norm_max());
            values.iter().any(|value| (value - first).abs() > ROUNDING * size)
        };
        // A parameter that repeats another, as in a symmetric structure, shares its variable.
        let mut varying = Vec::new();
        let mut sources = vec![None; data.ncols()];
        for column in (0..data.ncols()).filter(varies) {
            let earlier = varying.iter().position(|&other| data.col(other) == data.col(column));
            sources[column] = earlier.or(Some(varying.len()));
            if earlier.is_none() {
                varying.push(column);
            }
        }
        if varying.is_empty() {
            return Ok(Fitted { law: None, varying, sources });
        }
        let margin = |&column: &usize| {
            let lower = if is_modal(column, 0) { 0.0 } else { f64::NEG_INFINITY };
            Margin::kernel_between(data.col_as_slice(column), lower, f64::INFINITY)
        };
        let mut settings = VineOptions::default();
        settings.pairs = self.pairs.clone();
        match self.dependence {
            Dependence::ByMode => settings.layout = Layout::Path(Vec::from_iter(0..varying.len())),
            Dependence::ByStrength => settings.layout = Layout::GreedyPath,
            Dependence::Regular => settings.layout = Layout::Regular,
            Dependence::Independent => settings.trees = Some(0),
        }
        let values =
            Mat::from_fn(data.nrows(), varying.len(), |row, variable| data[(row, varying[variable])]);
        let law =
            JointLaw::fit(values.as_ref(), varying.iter().map(margin).collect::<Result<_, _>>()?, &settings)?;
        Ok(Fitted { law: Some(law), varying, sources })
    }
}

fn ln(modulus: f64) -> f64 {
    modulus.max(f64::MIN_POSITIVE).ln()
}

/// `squares` are the mean square errors of the quantile's logarithm. They rest on so many runs and
/// resamples, both few, so the 97.5 % score is Student's (Abramowitz and Stegun, 26.7.5).
fn interval(quantile: &[f64], squares: &[f64], [runs, resamples]: [usize; 2]) -> [Vec<f64>; 2] {
    let inverse_freedom = 1.0 / (runs - 1) as f64 + 1.0 / resamples as f64;
    let z = standard_normal::quantile(0.975);
    let first = (z.powi(3) + z) / 4.0;
    let second = (5.0 * z.powi(5) + 16.0 * z.powi(3) + 3.0 * z) / 96.0;
    let score = z + inverse_freedom * (first + inverse_freedom * second);
    [-score, score].map(|score| {
        quantile.iter().zip(squares).map(|(value, square)| value * (score * square.sqrt()).exp()).collect()
    })
}

struct Fitted {
    law: Option<JointLaw>,
    /// The column of each variable.
    varying: Vec<usize>,
    /// The variable of each column, unless it is constant.
    sources: Vec<Option<usize>>,
}

impl Fitted {
    fn draw(&self, data: &Mat<f64>, monte_carlo: MonteCarlo<'_>) -> Result<Mat<f64>, Error> {
        let draws = self.law.as_ref().map_or(Ok(Mat::zeros(1, 0)), |law| law.sample(monte_carlo))?;
        Ok(Mat::from_fn(draws.nrows(), data.ncols(), |row, column| {
            self.sources[column].map_or(data[(0, column)], |variable| draws[(row, variable)])
        }))
    }
}
