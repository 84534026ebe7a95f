//! The likeliest factors of one specimen, found from coarse to fine without picking any peak.

use uq_linalg::dense::add_product;
use uq_linalg::{Mat, MatRef, c64};
use uq_modal::ModalSum;

use super::prior::{FrequencyPrior, Prior, inverse, solve};
use super::response::{Factors, Response, quantity_level};
use super::smoothing::Smoothing;
use super::{NEPERS_PER_DB, Specimen, median};
use crate::Error;

/// The misfit is Student's, with four degrees of freedom on a scale of 1 dB, so that a resonance which the
/// model lacks does not rule the fit.
const MISFIT_WEIGHT: f64 = 5.0;
const MISFIT_SCALE: f64 = 2.0 * NEPERS_PER_DB;

/// The common shifts of `ln ω` from which the search starts, and the half-widths of its stages.
const STARTS: [f64; 5] = [0.0, -0.08, 0.08, -0.16, 0.16];
const HALF_WIDTHS: [f64; 4] = [0.2, 0.1, 0.05, 0.025];
const STEP_LENGTHS: [f64; 4] = [2.0, 1.0, 0.3, 0.1];
const COARSE_STEPS: usize = 6;
const FINE_STEPS: usize = 25;
const LEAST_GAIN: f64 = 0.05;

/// The least distance in `ln ω` between the lines of a stage, over its half-width, and in the last stage.
const COARSE_SPACING: f64 = 0.125;
const FINE_SPACING: f64 = 0.001;

/// Two searches whose frequencies all lie within this share of a stage's half-width have met.
const MET: f64 = 0.1;

#[derive(Clone, Debug)]
pub struct Fit {
    /// With a gain for each of the specimen's own curves.
    pub values: Vec<f64>,
    /// How far each of them is in doubt.
    pub variances: Vec<f64>,
}

pub fn fit(sum: &ModalSum, specimen: &Specimen, frequencies: &FrequencyPrior) -> Result<Fit, Error> {
    let modes = sum.omega.len();
    let prior = Prior::new(frequencies, specimen.curves.len())?;
    let mut searches: Vec<(f64, Vec<f64>)> = Vec::new();
    for half_width in HALF_WIDTHS {
        let thinned = specimen.thinned(COARSE_SPACING * half_width);
        let smoothing = Smoothing::triangles(&thinned.omega, half_width, thinned.curves.len());
        let mut stage = Stage::new(sum, &prior, thinned, smoothing);
        if searches.is_empty() {
            searches.extend(STARTS.map(|shift| (0.0, stage.start(shift))));
        }
        for (cost, values) in &mut searches {
            *cost = stage.descend(values, COARSE_STEPS)?;
        }
        searches = distinct(searches, modes, MET * half_width);
    }
    let (_, mut values) = searches.swap_remove(0);
    let thinned = specimen.thinned(FINE_SPACING);
    let smoothing = Smoothing::none(&thinned.omega, thinned.curves.len());
    let mut stage = Stage::new(sum, &prior, thinned, smoothing);
    stage.descend(&mut values, FINE_STEPS)?;
    let covariance = inverse(&stage.curvature)?;
    Ok(Fit { variances: (0..values.len()).map(|at| covariance[(at, at)]).collect(), values })
}

/// The searches from the best to the worst, without those that have met a better one.
fn distinct(mut searches: Vec<(f64, Vec<f64>)>, modes: usize, distance: f64) -> Vec<(f64, Vec<f64>)> {
    searches.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let mut kept: Vec<(f64, Vec<f64>)> = Vec::new();
    for (cost, values) in searches {
        let has_met = |(_, other): &(f64, Vec<f64>)| {
            (0..modes).all(|mode| (values[mode] - other[mode]).abs() < distance)
        };
        if !kept.iter().any(has_met) {
            kept.push((cost, values));
        }
    }
    kept
}

struct Stage<'a> {
    sum: &'a ModalSum,
    prior: &'a Prior,
    /// With its levels as those of displacements.
    specimen: Specimen,
    smoothing: Smoothing,
    response: Response,
    /// The smoothed misfits of the factors last tried, curve after curve.
    residuals: Vec<f64>,
    /// The slopes of one curve's averages: a column for each factor.
    slopes: Mat<f64>,
    curvature: Mat<f64>,
    lines: [Vec<f64>; 3],
}

impl<'a> Stage<'a> {
    fn new(sum: &'a ModalSum, prior: &'a Prior, mut specimen: Specimen, smoothing: Smoothing) -> Self {
        for (row, &omega) in specimen.levels.row_iter_mut().zip(&specimen.omega) {
            row.iter_mut().for_each(|level| *level -= quantity_level(sum, omega));
        }
        let averages = smoothing.weights.len();
        Self {
            sum,
            prior,
            residuals: vec![0.0; averages * specimen.curves.len()],
            slopes: Mat::zeros(averages, prior.mean.len()),
            curvature: Mat::new(),
            lines: std::array::from_fn(|_| vec![0.0; specimen.omega.len()]),
            response: Response::default(),
            specimen,
            smoothing,
        }
    }

    /// The prior's mean with a common shift, at the gain that suits it.
    fn start(&mut self, shift: f64) -> Vec<f64> {
        let modes = self.sum.omega.len();
        let mut values = self.prior.mean.clone();
        values[..modes].iter_mut().for_each(|value| *value += shift);
        self.cost(&values);
        values[3 * modes..].fill(median(&mut self.residuals));
        values
    }

    /// Leaves the modes and the residuals at these values.
    fn cost(&mut self, values: &[f64]) -> f64 {
        let Specimen { omega, levels, curves } = &self.specimen;
        let factors = Factors::of(values, self.sum.omega.len());
        let weights = &self.smoothing.weights;
        self.response.set_modes(self.sum, factors, omega);
        let mut cost = self.prior.cost(values);
        for (column, residuals) in self.residuals.chunks_mut(weights.len()).enumerate() {
            self.response.sum_curve(self.sum, curves[column], omega);
            for (line, (misfit, level)) in
                self.lines[0].iter_mut().zip(levels.col_as_slice(column)).enumerate()
            {
                *misfit = level - factors.gain[column] - self.response.level(line);
            }
            self.smoothing.apply(&self.lines[0], residuals);
            let misfit =
                |(residual, weight): (&f64, &f64)| weight * (1.0 + (residual / MISFIT_SCALE).powi(2)).ln();
            cost += MISFIT_WEIGHT * residuals.iter().zip(weights).map(misfit).sum::<f64>();
        }
        cost
    }

    /// Takes Gauss-Newton steps, and returns the cost.
    fn descend(&mut self, values: &mut Vec<f64>, steps: usize) -> Result<f64, Error> {
        let mut cost = self.cost(values);
        for _ in 0..steps {
            let before = cost;
            let direction = self.direction(values)?;
            for length in STEP_LENGTHS {
                let trial: Vec<f64> =
                    values.iter().zip(&direction).map(|(value, step)| value + length * step).collect();
                let trial_cost = self.cost(&trial);
                if trial_cost <= before {
                    cost = trial_cost;
                    *values = trial;
                    break;
                }
            }
            if before - cost < LEAST_GAIN {
                break;
            }
        }
        Ok(cost)
    }

    /// The step from `values`, whose cost was the last one found.
    fn direction(&mut self, values: &[f64]) -> Result<Vec<f64>, Error> {
        let averages = self.smoothing.weights.len();
        let pull = self.prior.pull(values);
        let mut gradient = Mat::from_fn(values.len(), 1, |at, _| -pull[at]);
        self.curvature = self.prior.precision.clone();
        for column in 0..self.specimen.curves.len() {
            self.find_slopes(column);
            let residuals = &self.residuals[column * averages..][..averages];
            let root_weight = |(residual, weight): (&f64, &f64)| {
                (MISFIT_WEIGHT * weight / (MISFIT_SCALE.powi(2) + residual * residual)).sqrt()
            };
            let roots: Vec<f64> = residuals.iter().zip(&self.smoothing.weights).map(root_weight).collect();
            for factor in 0..values.len() {
                self.slopes
                    .col_as_slice_mut(factor)
                    .iter_mut()
                    .zip(&roots)
                    .for_each(|(slope, root)| *slope *= root);
            }
            let weighted: Vec<f64> =
                residuals.iter().zip(&roots).map(|(residual, root)| residual * root).collect();
            let weighted = MatRef::from_column_major_slice(&weighted, averages, 1);
            add_product(self.curvature.as_mut(), 1.0, self.slopes.transpose(), self.slopes.as_ref());
            add_product(gradient.as_mut(), 1.0, self.slopes.transpose(), weighted);
        }
        Ok(solve(&self.curvature, gradient)?.col_as_slice(0).to_vec())
    }

    /// The slope of `ln |H|` is the real part of that of `H`, over `H`.
    fn find_slopes(&mut self, column: usize) {
        let modes = self.sum.omega.len();
        let omega = &self.specimen.omega[..];
        let count = omega.len();
        let curve = self.specimen.curves[column];
        self.response.sum_curve(self.sum, curve, omega);
        let Response { modes: oscillators, displacement: inverse, .. } = &mut self.response;
        for (re, im) in inverse.re.iter_mut().zip(&mut inverse.im) {
            let scale = 1.0 / (*re * *re + *im * *im).max(f64::MIN_POSITIVE);
            *re *= scale;
            *im *= -scale;
        }
        for (j, mode) in oscillators.iter().enumerate() {
            let residue = self.sum.residues[(curve, j)] * mode.amplitude;
            let [by_frequency, by_damping, by_amplitude] =
                self.lines.each_mut().map(|lines| &mut lines[..count]);
            let [own_re, own_im, inverse_re, inverse_im] =
                [&mode.receptance.re, &mode.receptance.im, &inverse.re, &inverse.im]
                    .map(|part| &part[..count]);
            let twice_square = 2.0 * mode.omega * mode.omega;
            for line in 0..count {
                let own = c64::new(own_re[line], own_im[line]);
                let share = residue * own * c64::new(inverse_re[line], inverse_im[line]);
                let twice = share * own;
                by_amplitude[line] = share.re;
                by_damping[line] = twice.im * mode.decay * omega[line];
                by_frequency[line] = by_damping[line] - twice_square * twice.re;
            }
            for (kind, lines) in self.lines.iter().enumerate() {
                self.smoothing.apply(lines, self.slopes.col_as_slice_mut(kind * modes + j));
            }
        }
        for other in 0..self.specimen.curves.len() {
            self.slopes.col_as_slice_mut(3 * modes + other).fill(f64::from(other == column));
        }
    }
}
