//! A Student likelihood of the features, at any dispersions between those simulated.
//!
//! The centre and the Cholesky factor of the scatter are interpolated rather than the likelihood:
//! they are nearly linear in the dispersions, and a small error in them is a small error in the
//! estimate however many specimens there are.

use rayon::prelude::*;
use uq_linalg::dense::{cholesky, product, solve_lower};
use uq_linalg::faer::concat;
use uq_linalg::{Mat, MatRef};

use crate::{Error, Operator};

/// Differences in a feature below 1 % (0.09 dB) are discounted, as no test is calibrated better.
/// This variance is added to the model's and to the specimens' alike, which leaves no bias.
const FLOOR: f64 = 1e-4;

/// The degrees of freedom. Features have heavy tails, since an extreme parameter moves resonances
/// across the bands, and under a Gaussian law one such specimen can double an estimate. The fit at
/// each node has the same form as the likelihood, so estimates are consistent for any value.
const FREEDOM: f64 = 6.0;

/// The simulated values along each axis, and every combination of them, the first axis fastest.
#[derive(Clone, Debug)]
pub(super) struct Grid {
    axes: Vec<Vec<f64>>,
    pub bound: f64,
}

/// The parts into which each of the stiffness's ten intervals is cut. Its dispersion lowers the
/// first modes by about √(1 − δ²), and the features step wherever a resonance passes a band's edge.
const STIFFNESS_CUTS: [usize; 10] = [1, 1, 1, 1, 2, 3, 3, 2, 1, 1];

impl Grid {
    /// From Chebyshev's points: the statistics change fast near 0 and near the bound.
    pub fn new(unknown: &[Operator], bound: f64) -> Self {
        let axis = |operator: &Operator| {
            let cuts: &[usize] = match operator {
                Operator::Stiffness => &STIFFNESS_CUTS,
                _ if unknown.len() < 3 => &[1; 10],
                _ => &[1; 6],
            };
            let places = cuts.iter().zip(0..).flat_map(|(&parts, k)| {
                (1..=parts).map(move |part| f64::from(k) + part as f64 / parts as f64)
            });
            let level =
                |place: f64| bound * (std::f64::consts::FRAC_PI_2 * place / cuts.len() as f64).sin().powi(2);
            [0.0].into_iter().chain(places).map(level).collect()
        };
        Self { axes: unknown.iter().map(axis).collect(), bound }
    }

    pub fn node_count(&self) -> usize {
        self.axes.iter().map(Vec::len).fold(1, usize::saturating_mul)
    }

    pub fn points(&self) -> impl Iterator<Item = Vec<f64>> + '_ {
        let point = |node: usize| {
            let mut rest = node;
            let mut point = Vec::new();
            for levels in &self.axes {
                point.push(levels[rest % levels.len()]);
                rest /= levels.len();
            }
            point
        };
        (0..self.node_count()).map(point)
    }

    /// The nodes and weights of the cubic through the four nearest levels of each axis.
    fn stencil(&self, point: &[f64]) -> Vec<(usize, f64)> {
        point.iter().zip(&self.axes).rev().fold(vec![(0, 1.0)], |stencil, (&x, levels)| {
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
    /// At each node, the Cholesky factor of the scatter with the centre as one more column.
    nodes: Vec<Mat<f64>>,
}

impl Likelihood {
    /// Fits each node's simulated features, one sample a row, as if measured with this noise.
    pub fn new(grid: &Grid, simulated: &[Mat<f64>], noise_variances: &[f64]) -> Result<Self, Error> {
        let added: Vec<f64> = noise_variances.iter().map(|variance| FLOOR + variance).collect();
        Ok(Self {
            grid: grid.clone(),
            nodes: simulated.par_iter().map(|rows| fit(rows.as_ref(), &added)).collect::<Result<_, _>>()?,
        })
    }

    /// Minus twice the log-likelihood of specimens, one a row, up to a constant.
    pub fn deviance(&self, specimens: MatRef<'_, f64>, point: &[f64]) -> f64 {
        let (count, size) = specimens.shape();
        let mut law = Mat::<f64>::zeros(size, size + 1);
        for (node, weight) in self.grid.stencil(point) {
            for j in 0..=size {
                let to = &mut law.col_as_slice_mut(j)[j % size..];
                let from = &self.nodes[node].col_as_slice(j)[j % size..];
                to.iter_mut().zip(from).for_each(|(to, from)| *to += weight * from);
            }
        }
        (0..size).for_each(|k| law[(k, k)] = law[(k, k)].max(0.1 * FLOOR.sqrt()));
        let (distances, floor) = distances(&law, specimens, |_| FLOOR);
        let misfit: f64 = distances.iter().map(|distance| ((distance + floor) / FREEDOM).ln_1p()).sum();
        (FREEDOM + size as f64) * misfit
            + 2.0 * count as f64 * (0..size).map(|k| law[(k, k)].ln()).sum::<f64>()
    }
}

/// The squared Mahalanobis distance of each row, and what independent errors of the given
/// variances would add to it on average.
fn distances(law: &Mat<f64>, rows: MatRef<'_, f64>, variance: impl Fn(usize) -> f64) -> (Vec<f64>, f64) {
    let (count, size) = rows.shape();
    // A row per vector, so that the substitution runs along contiguous columns.
    let mut whitened = Mat::zeros(count + size, size);
    for (k, feature) in rows.col_iter().enumerate() {
        let column = whitened.col_as_slice_mut(k);
        column.iter_mut().zip(feature.iter()).for_each(|(to, value)| *to = value - law[(k, size)]);
        column[count + k] = variance(k).sqrt();
    }
    solve_lower(law.subcols(0, size), whitened.as_mut().transpose_mut());
    let mut squares = vec![0.0; count + size];
    (0..size).for_each(|k| {
        squares.iter_mut().zip(whitened.col_as_slice(k)).for_each(|(sum, value)| *sum += value * value)
    });
    let added = squares.drain(count..).sum();
    (squares, added)
}

/// The law of greatest likelihood, by reweighted moments (Kent, Tyler and Vardi's iteration).
fn fit(rows: MatRef<'_, f64>, added: &[f64]) -> Result<Mat<f64>, Error> {
    let (count, size) = rows.shape();
    let mut weights = vec![1.0; count];
    let mut unresolved = 0.0;
    for _ in 0..50 {
        let law = weighted_law(rows, &weights, added, 1.0)?;
        let distances;
        (distances, unresolved) = self::distances(&law, rows, |k| added[k]);
        let mut change: f64 = 0.0;
        for (weight, distance) in weights.iter_mut().zip(distances) {
            let next = (FREEDOM + size as f64) / (FREEDOM + distance + unresolved);
            change = change.max((next / *weight - 1.0).abs());
            *weight = next;
        }
        if change < 3e-3 {
            break;
        }
    }
    // The inverse of a sample's scatter is too large by the share of the samples that its resolved
    // directions use up; left alone, that would inflate every estimate.
    weighted_law(rows, &weights, added, count as f64 / (count as f64 - (size as f64 - unresolved) - 2.0))
}

fn weighted_law(
    rows: MatRef<'_, f64>,
    weights: &[f64],
    added: &[f64],
    inflation: f64,
) -> Result<Mat<f64>, Error> {
    let (count, size) = rows.shape();
    let total = weights.iter().sum::<f64>();
    let centre = product(rows.transpose(), MatRef::from_column_major_slice(weights, count, 1)) / total;
    let roots: Vec<f64> = weights.iter().map(|weight| (inflation * weight / total).sqrt()).collect();
    let scaled = Mat::from_fn(count, size, |i, k| roots[i] * (rows[(i, k)] - centre[(k, 0)]));
    let mut scatter = product(scaled.transpose(), scaled.as_ref());
    (0..size).for_each(|k| scatter[(k, k)] += added[k]);
    Ok(concat![[cholesky(scatter.as_ref())?, centre]])
}
