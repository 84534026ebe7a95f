//! A Gaussian likelihood of the features, at any dispersions between those simulated.
//!
//! The mean and the Cholesky factor of the covariance are interpolated rather than the likelihood:
//! they are nearly linear in the dispersions, and a small error in them is a small error in the
//! estimate however many specimens there are.

use uq_linalg::dense::{cholesky, solve_lower};
use uq_linalg::faer::{Scale, concat};
use uq_linalg::{Mat, MatRef};

use super::features::Cloud;
use crate::Error;

/// Differences in a feature below 1 % (0.09 dB) are discounted, as no test is calibrated better.
/// This variance is added to the model's and to the specimens' alike, which leaves no bias.
const FLOOR: f64 = 1e-4;

/// The simulated values along each axis, and every combination of them, the first axis fastest.
#[derive(Clone, Debug)]
pub(super) struct Grid {
    pub levels: Vec<f64>,
    pub dimension: usize,
}

impl Grid {
    /// Chebyshev's points: the statistics change fastest near 0 and near the bound.
    pub fn new(dimension: usize, bound: f64) -> Self {
        let count = Self::levels_for(dimension);
        let level =
            |k: usize| bound * (std::f64::consts::FRAC_PI_2 * k as f64 / (count - 1) as f64).sin().powi(2);
        Self { levels: (0..count).map(level).collect(), dimension }
    }

    pub fn levels_for(dimension: usize) -> usize {
        if dimension < 3 { 11 } else { 7 }
    }

    pub fn points(&self) -> impl Iterator<Item = Vec<f64>> + '_ {
        let count = self.levels.len();
        let point = move |node: usize| {
            (0..self.dimension).map(|axis| self.levels[node / count.pow(axis as u32) % count]).collect()
        };
        (0..count.pow(self.dimension as u32)).map(point)
    }

    /// The nodes and weights of the cubic through the four nearest levels of each axis.
    fn stencil(&self, point: &[f64]) -> Vec<(usize, f64)> {
        let levels = &self.levels;
        point.iter().rev().fold(vec![(0, 1.0)], |stencil, &x| {
            let first = levels.partition_point(|&level| level <= x).saturating_sub(2).min(levels.len() - 4);
            let lagrange = |k: usize| {
                (first..first + 4)
                    .filter(|&j| j != k)
                    .map(|j| (x - levels[j]) / (levels[k] - levels[j]))
                    .product::<f64>()
            };
            stencil
                .iter()
                .flat_map(|&(node, weight)| {
                    (first..first + 4).map(move |k| (node * levels.len() + k, weight * lagrange(k)))
                })
                .collect()
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Likelihood {
    grid: Grid,
    /// At each node, the Cholesky factor with the mean as one more column.
    nodes: Vec<Mat<f64>>,
}

/// Specimens as the likelihood needs them: a factor of their scatter, then their mean.
#[derive(Clone, Debug)]
pub(super) struct Data {
    count: usize,
    columns: Mat<f64>,
}

impl Data {
    pub fn of(features: MatRef<'_, f64>) -> Result<Self, Error> {
        let cloud = Cloud::of(features);
        Ok(Self { count: cloud.count, columns: with_mean(&floored(&cloud.scatter, 1.0, |_| 0.0)?, &cloud) })
    }
}

impl Likelihood {
    pub fn new(grid: &Grid, clouds: &[Cloud], noise_variances: &[f64]) -> Result<Self, Error> {
        let node = |cloud: &Cloud| {
            let (count, size) = (cloud.count as f64, cloud.mean.len());
            // The inverse of a sample covariance is too large by the share of the samples that its
            // resolved directions use up; left alone, that would inflate every estimate.
            let mut whitened = Mat::identity(size, size);
            solve_lower(floored(&cloud.scatter, 1.0, |k| noise_variances[k])?.as_ref(), whitened.as_mut());
            let unresolved: f64 =
                (0..size).map(|k| (FLOOR + noise_variances[k]) * whitened.col(k).squared_norm_l2()).sum();
            let inflation = count / (count - (size as f64 - unresolved) - 2.0);
            Ok(with_mean(&floored(&cloud.scatter, inflation, |k| noise_variances[k])?, cloud))
        };
        Ok(Self { grid: grid.clone(), nodes: clouds.iter().map(node).collect::<Result<_, Error>>()? })
    }

    /// Minus twice the log-likelihood, up to a constant.
    pub fn deviance(&self, data: &Data, point: &[f64]) -> f64 {
        let size = data.columns.nrows();
        let mut law = Mat::<f64>::zeros(size, size + 1);
        for (node, weight) in self.grid.stencil(point) {
            for j in 0..=size {
                let (to, from) =
                    (&mut law.col_as_slice_mut(j)[j % size..], &self.nodes[node].col_as_slice(j)[j % size..]);
                to.iter_mut().zip(from).for_each(|(to, from)| *to += weight * from);
            }
        }
        (0..size).for_each(|k| law[(k, k)] = law[(k, k)].max(FLOOR.sqrt()));
        let mut residuals = data.columns.clone();
        residuals
            .col_as_slice_mut(size)
            .iter_mut()
            .zip(law.col_as_slice(size))
            .for_each(|(own, mean)| *own -= mean);
        solve_lower(law.subcols(0, size), residuals.as_mut());
        data.count as f64
            * (residuals.squared_norm_l2() + 2.0 * (0..size).map(|k| law[(k, k)].ln()).sum::<f64>())
    }
}

fn floored(scatter: &Mat<f64>, factor: f64, extra: impl Fn(usize) -> f64) -> Result<Mat<f64>, Error> {
    let mut covariance = scatter * Scale(factor);
    (0..covariance.nrows()).for_each(|k| covariance[(k, k)] += FLOOR + extra(k));
    Ok(cholesky(covariance.as_ref())?)
}

fn with_mean(factor: &Mat<f64>, cloud: &Cloud) -> Mat<f64> {
    concat![[factor, MatRef::from_column_major_slice(&cloud.mean, cloud.mean.len(), 1)]]
}
