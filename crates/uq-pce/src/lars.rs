//! Least-angle regression (Efron et al. 2004), with the least-squares fit of every step scored on the way.

use uq_linalg::dense::{add_product, product};
use uq_linalg::{Mat, MatRef};

use crate::regression::corrected_error;

/// The most terms of one output.
const MAX_STEPS: usize = 2000;

/// A term with less than this norm outside the span of those chosen adds nothing.
const DEPENDENT: f64 = 1e-5;

/// The terms' values, centred and of unit norm; the constant's are zero.
pub(crate) struct Candidates {
    columns: Mat<f64>,
    means: Vec<f64>,
    norms: Vec<f64>,
}

/// The least-squares fit on the terms chosen so far, whose columns are `orthonormal · Lᵀ`.
struct Path {
    chosen: Vec<usize>,
    orthonormal: Mat<f64>,
    /// `L⁻ᵀ`.
    inverse: Mat<f64>,
    residual: Mat<f64>,
    leverages: Vec<f64>,
    trace: f64,
}

impl Candidates {
    pub fn new(values: MatRef<'_, f64>) -> Self {
        let (means, mut columns) = uq_stats::centre(values);
        let norms: Vec<f64> = columns.col_iter().map(|column| column.norm_l2()).collect();
        for (column, &norm) in columns.col_iter_mut().zip(&norms) {
            let factor = if norm > 1e-10 { 1.0 / norm } else { 0.0 };
            column.iter_mut().for_each(|value| *value *= factor);
        }
        Self { columns, means, norms }
    }

    /// The terms of the step with the least corrected leave-one-out error, the constant first.
    pub fn select(&self, output: MatRef<'_, f64>) -> Vec<usize> {
        let (count, terms) = self.columns.shape();
        let steps = (terms - 1).min(count - 2).min(MAX_STEPS);
        let centred = uq_stats::centre(output).1;
        let rounding = 4.0 * f64::EPSILON * output.norm_l2() / centred.norm_l2();
        let mut path = Path {
            chosen: Vec::new(),
            orthonormal: Mat::zeros(count, steps),
            inverse: Mat::zeros(steps, steps),
            residual: Mat::from_fn(count, 1, {
                let norm = centred.norm_l2();
                move |row, _| centred[(row, 0)] / norm
            }),
            leverages: vec![1.0 / count as f64; count],
            trace: 1.0 / count as f64,
        };
        let mut correlations = product(self.columns.transpose(), path.residual.as_ref());
        // How fast each correlation falls along the direction that lowers the chosen ones by 1.
        let mut rates = Mat::<f64>::zeros(terms, 1);
        let mut is_open: Vec<bool> = self.norms.iter().map(|&norm| norm > 1e-10).collect();
        let mut level = correlations.norm_max();
        let mut best = (path.error(), 0);

        while path.chosen.len() < steps.min(best.1 + 30 + best.1 / 2) && path.residual.norm_l2() > rounding {
            let catch_up = |term: usize| {
                let own = correlations[(term, 0)];
                let rate = rates[(term, 0)];
                let times = [1.0, -1.0].map(|sign| match 1.0 - sign * rate {
                    gain if gain > 1e-12 => (level - sign * own).max(0.0) / gain,
                    _ => f64::INFINITY,
                });
                (times[0].min(times[1]), term, if times[0] <= times[1] { 1.0 } else { -1.0 })
            };
            let next =
                (0..terms).filter(|&term| is_open[term]).map(catch_up).min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((time, term, sign)) = next.filter(|next| next.0.is_finite()) else { break };
            correlations -= &rates * time;
            level -= time;
            is_open[term] = false;
            if path.add(self, term) {
                let along =
                    product(self.columns.transpose(), path.orthonormal.subcols(path.chosen.len() - 1, 1));
                rates += &along * ((sign - rates[(term, 0)]) / along[(term, 0)]);
                if path.error() < best.0 {
                    best = (path.error(), path.chosen.len());
                }
            }
        }
        [&[0], &path.chosen[..best.1]].concat()
    }
}

impl Path {
    fn error(&self) -> f64 {
        corrected_error(self.residual.col_as_slice(0), &self.leverages, self.chosen.len() + 1, self.trace)
    }

    /// Takes in a term, unless it depends on those chosen.
    fn add(&mut self, candidates: &Candidates, term: usize) -> bool {
        let step = self.chosen.len();
        let earlier = self.orthonormal.subcols(0, step);
        let mut fresh = candidates.columns.subcols(term, 1).to_owned();
        let mut overlaps = Mat::zeros(step, 1);
        for _ in 0..2 {
            let more = product(earlier.transpose(), fresh.as_ref());
            add_product(fresh.as_mut(), -1.0, earlier, more.as_ref());
            overlaps += more;
            if fresh.norm_l2() > 0.5 {
                break;
            }
        }
        let norm = fresh.norm_l2();
        if norm < DEPENDENT {
            return false;
        }
        fresh /= norm;
        let above = product(self.inverse.submatrix(0, 0, step, step), overlaps.as_ref()) / -norm;
        self.inverse.submatrix_mut(0, step, step, 1).copy_from(above);
        self.inverse[(step, step)] = 1.0 / norm;
        self.chosen.push(term);

        // In the terms' own scale, and with the constant's row.
        let own = self
            .chosen
            .iter()
            .enumerate()
            .map(|(row, &term)| (self.inverse[(row, step)] / candidates.norms[term], term));
        self.trace += own.clone().map(|(value, _)| value * value).sum::<f64>();
        self.trace += own.map(|(value, term)| value * candidates.means[term]).sum::<f64>().powi(2);
        self.residual -= &fresh * product(fresh.transpose(), self.residual.as_ref())[(0, 0)];
        self.leverages
            .iter_mut()
            .zip(fresh.col_as_slice(0))
            .for_each(|(leverage, value)| *leverage += value * value);
        self.orthonormal.subcols_mut(step, 1).copy_from(fresh);
        true
    }
}
