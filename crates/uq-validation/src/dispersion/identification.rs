//! The estimate, and its interval calibrated by simulation.

use rayon::prelude::*;
use uq_linalg::Mat;
use uq_modal::RandomModel;
use uq_stats::rand::RngExt;
use uq_stats::{Law, Minimum, QuantileType, SampleId, Stream, quantile};

use super::DispersionModel;
use super::likelihood::Likelihood;
use crate::profile::{CHI_SQUARED_95, Deviance};
use crate::{Error, Estimate, Specimens};

/// The specimens simulated at a trial truth, from which test campaigns are drawn.
pub(super) const POOL: usize = 1000;
const CAMPAIGNS: usize = 200;

/// The dispersions that specimens point to.
#[derive(Clone, Debug)]
pub struct Identification {
    estimates: Vec<Estimate>,
    thresholds: Vec<f64>,
    model: RandomModel,
    plausibility: f64,
    likelihood: Likelihood,
    data: Mat<f64>,
    best: Minimum,
    bound: f64,
}

/// The log-likelihood below its maximum, on a grid of one or two unknowns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Surface {
    /// The values of the first unknown, one per row.
    pub first: Vec<f64>,
    /// The values of the second, one per column; empty if there is none.
    pub second: Vec<f64>,
    /// The log-likelihood less its maximum.
    pub log_likelihood: Mat<f64>,
}

impl DispersionModel<'_> {
    /// Estimates the unknowns from specimens on the frequencies simulated.
    ///
    /// An interval holds the values whose profile likelihood is within a threshold of the best.
    /// The features follow the fitted law only roughly, so the threshold is not taken from the
    /// chi-squared law: 200 campaigns of as many specimens are simulated at the estimate and at each
    /// end of the interval, and it is set so that at each of those truths 95 % of them would cover it.
    ///
    /// # Errors
    ///
    /// If the specimens are not aligned like those simulated, a simulation fails or is cancelled, or
    /// the likelihood cannot be fitted or maximised.
    pub fn identify(&self, specimens: &Specimens) -> Result<Identification, Error> {
        if specimens.omega() != self.frf.omega() || super::features_of(specimens) != self.features {
            return Err(Error::OtherGrid);
        }
        let noise = self.features.noise_variances(specimens.noise);
        let data = self.features.of_logarithms(specimens.ln_moduli());
        let likelihood = Likelihood::new(&self.grid, &self.clouds, &noise)?;
        let bound = self.grid.bound;
        let deviance = deviance(&likelihood, &data, self.unknown.len(), bound);

        let mut starts: Vec<(f64, Vec<f64>)> =
            self.grid.points().map(|point| ((deviance.function)(&point), point)).collect();
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = deviance.least(&starts[0].1, &[], 1e-6)?;
        for (_, start) in &starts[1..4] {
            best =
                std::cmp::min_by(best, deviance.least(start, &[], 1e-6)?, |a, b| a.value.total_cmp(&b.value));
        }

        let campaigns_at =
            |truth: &[f64], tested| self.campaigns(&likelihood, truth, tested, &noise, data.nrows(), bound);
        let campaigns = campaigns_at(&best.point, 0..self.unknown.len())?;
        let mut estimates = Vec::new();
        let mut thresholds = Vec::new();
        for unknown in 0..self.unknown.len() {
            let mut depth = threshold(&campaigns, unknown)?;
            let first = deviance.estimate(&best, unknown, depth)?;
            // The threshold changes with the truth, and what decides coverage is that at the ends.
            for end in [first.lower, first.upper].into_iter().filter(|&end| end > 0.0 && end < bound) {
                let mut truth = best.point.clone();
                truth[unknown] = end;
                depth = depth.max(threshold(
                    &campaigns_at(&deviance.least(&truth, &[unknown], 1e-3)?.point, unknown..unknown + 1)?,
                    0,
                )?);
            }
            estimates.push(deviance.estimate(&best, unknown, depth)?);
            thresholds.push(depth);
        }
        drop(deviance);
        let worse = campaigns.iter().filter(|campaign| campaign.least >= best.value).count();
        let plausibility = (worse + 1) as f64 / (CAMPAIGNS + 1) as f64;
        Ok(Identification {
            estimates,
            thresholds,
            model: self.model_at(&best.point)?,
            plausibility,
            likelihood,
            data,
            best,
            bound,
        })
    }

    fn campaigns(
        &self,
        likelihood: &Likelihood,
        truth: &[f64],
        tested: std::ops::Range<usize>,
        noise: &[f64],
        size: usize,
        bound: f64,
    ) -> Result<Vec<Campaign>, Error> {
        // Indices past those of the grid make the pool independent of it.
        let pool = self.features_at(
            truth,
            self.monte_carlo.starting_at(self.monte_carlo.samples()).with_samples(POOL),
        )?;
        let normal = Law::normal(0.0, 1.0)?;
        let campaign = |index: usize| {
            let mut rng = SampleId::new(self.monte_carlo.seed(), index).rng(Stream::Auxiliary(0));
            let chosen: Vec<usize> = (0..size).map(|_| rng.random_range(0..POOL)).collect();
            let data = Mat::from_fn(size, noise.len(), |i, j| {
                pool[(chosen[i], j)] + noise[j].sqrt() * rng.sample(normal)
            });
            let deviance = deviance(likelihood, &data, truth.len(), bound);
            let least = deviance.least(truth, &[], 2e-3)?.value;
            let ratios =
                tested.clone().map(|unknown| Ok(deviance.least(truth, &[unknown], 2e-3)?.value - least));
            Ok(Campaign { least, ratios: ratios.collect::<Result<_, Error>>()? })
        };
        (0..CAMPAIGNS).into_par_iter().map(campaign).collect()
    }
}

/// A simulated campaign's least deviance, and how far above it each tested true value lies.
struct Campaign {
    least: f64,
    ratios: Vec<f64>,
}

/// Never below theory's value, which a flat or bounded likelihood would undercut.
fn threshold(campaigns: &[Campaign], unknown: usize) -> Result<f64, Error> {
    let ratios: Vec<f64> = campaigns.iter().map(|campaign| campaign.ratios[unknown]).collect();
    Ok(quantile(&ratios, 0.95, QuantileType::Weibull)?.max(CHI_SQUARED_95))
}

fn deviance<'a>(
    likelihood: &'a Likelihood,
    data: &'a Mat<f64>,
    dimension: usize,
    bound: f64,
) -> Deviance<impl Fn(&[f64]) -> f64 + Sync + 'a> {
    Deviance { function: move |point: &[f64]| likelihood.deviance(data.as_ref(), point), dimension, bound }
}

impl Identification {
    /// The estimates, in the order of the unknowns.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    /// The model with the estimated dispersions.
    pub fn model(&self) -> &RandomModel {
        &self.model
    }

    /// The share of simulated campaigns that fit as badly as the specimens, or worse. Near its
    /// least value of 1/201, no dispersion explains the specimens and the intervals mean little.
    pub fn plausibility(&self) -> f64 {
        self.plausibility
    }

    /// For each unknown, the log-likelihood below the maximum at the ends of its interval.
    pub fn interval_depths(&self) -> Vec<f64> {
        self.thresholds.iter().map(|threshold| threshold / 2.0).collect()
    }

    /// The likelihood around the intervals of one unknown or of two, on `points` values each, from
    /// 2 to 500. Any other unknown is held at its estimate.
    ///
    /// # Errors
    ///
    /// If `points` is out of range, or an index is not that of an unknown.
    pub fn surface(&self, first: usize, second: Option<usize>, points: usize) -> Result<Surface, Error> {
        crate::error::require(
            (2..=500).contains(&points),
            "the number of points",
            points as f64,
            "from 2 to 500",
        )?;
        let axis = |unknown: usize| {
            let absent = crate::error::refuse("the index", unknown as f64, "that of an unknown");
            let Estimate { lower, upper, .. } = *self.estimates.get(unknown).ok_or(absent)?;
            let margin = (upper - lower).max(0.01);
            let from = (lower - margin).max(0.0);
            let to = (upper + margin).min(self.bound);
            Ok::<Vec<f64>, Error>(
                (0..points).map(|k| from + (to - from) * k as f64 / (points - 1) as f64).collect(),
            )
        };
        let rows = axis(first)?;
        let columns = second.map(axis).transpose()?.unwrap_or_default();
        let log_likelihood = Mat::from_fn(points, columns.len().max(1), |i, j| {
            let mut point = self.best.point.clone();
            point[first] = rows[i];
            if let Some(second) = second {
                point[second] = columns[j];
            }
            (self.best.value - self.likelihood.deviance(self.data.as_ref(), &point)) / 2.0
        });
        Ok(Surface { first: rows, second: columns, log_likelihood })
    }
}
