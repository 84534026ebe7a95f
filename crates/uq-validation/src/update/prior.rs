//! What is believed of the factors before any specimen is seen. All are normal in the logarithm.

use uq_linalg::Mat;
use uq_linalg::dense::{cholesky, product, solve_lower, solve_upper};

use super::Evidence;
use crate::Error;

/// Standard deviations: of what all modes or curves share, of each part, and of each one alone.
pub const COMMON_FREQUENCY: f64 = 0.1;
pub const PART_FREQUENCY: f64 = 0.1;
const OWN_FREQUENCY: f64 = 0.05;
const COMMON_DAMPING: f64 = 1.0;
const OWN_DAMPING: f64 = 0.7;
const OWN_AMPLITUDE: f64 = 0.2;
const COMMON_GAIN: f64 = 1.0;
pub const OWN_GAIN: f64 = 0.3;

/// A specimen may lie this far from a table's mean frequency, however little the table scatters.
const TABLE_SLACK: f64 = 0.02;

/// `matrix⁻¹ right`, for a positive definite matrix.
pub fn solve(matrix: &Mat<f64>, mut right: Mat<f64>) -> Result<Mat<f64>, Error> {
    let lower = cholesky(matrix.as_ref())?;
    solve_lower(lower.as_ref(), right.as_mut());
    solve_upper(lower.transpose(), right.as_mut());
    Ok(right)
}

pub fn inverse(matrix: &Mat<f64>) -> Result<Mat<f64>, Error> {
    solve(matrix, Mat::identity(matrix.nrows(), matrix.nrows()))
}

fn shared_and_own(size: usize, shared: f64, own: f64) -> Mat<f64> {
    Mat::from_fn(size, size, |i, j| shared * shared + if i == j { own * own } else { 0.0 })
}

/// The law of the logarithmic factors on the frequencies.
#[derive(Clone, Debug)]
pub struct FrequencyPrior {
    pub mean: Vec<f64>,
    pub covariance: Mat<f64>,
}

impl FrequencyPrior {
    /// A part acts on each mode through its share of the strain energy.
    pub fn new(modes: usize, evidence: &Evidence) -> Self {
        let mut covariance = shared_and_own(modes, COMMON_FREQUENCY, OWN_FREQUENCY);
        let shares = evidence.energy_shares.as_ref();
        if shares.ncols() > 0 {
            uq_linalg::dense::add_product(
                covariance.as_mut(),
                PART_FREQUENCY.powi(2),
                shares,
                shares.transpose(),
            );
        } else {
            // The whole is then the only part.
            covariance += shared_and_own(modes, PART_FREQUENCY, 0.0);
        }
        Self { mean: vec![0.0; modes], covariance }
    }

    /// The law once the factors of some modes are seen, each with an error of that variance.
    pub fn given(&self, modes: &[usize], values: &[f64], variances: &[f64]) -> Result<Self, Error> {
        let size = self.mean.len();
        let cross = Mat::from_fn(modes.len(), size, |seen, mode| self.covariance[(modes[seen], mode)]);
        let own = Mat::from_fn(modes.len(), modes.len(), |i, j| {
            cross[(i, modes[j])] + if i == j { variances[i] } else { 0.0 }
        });
        let weights = solve(&own, cross.clone())?;
        let pull = |mode: usize| {
            (0..modes.len())
                .map(|seen| weights[(seen, mode)] * (values[seen] - self.mean[modes[seen]]))
                .sum::<f64>()
        };
        Ok(Self {
            mean: (0..size).map(|mode| self.mean[mode] + pull(mode)).collect(),
            covariance: &self.covariance - product(cross.transpose(), weights.as_ref()),
        })
    }

    /// The law for one more specimen, after a table of `shifts` with a row for each of some others.
    pub fn after_table(&self, modes: &[usize], shifts: &Mat<f64>) -> Result<Self, Error> {
        let (means, centred) = uq_stats::centre(shifts.as_ref());
        let freedom = (shifts.nrows() as f64 - 1.0).max(1.0);
        let variances =
            centred.col_iter().map(|column| column.squared_norm_l2() / freedom + TABLE_SLACK.powi(2));
        self.given(modes, &means, &Vec::from_iter(variances))
    }
}

/// The law of all factors of a specimen.
pub struct Prior {
    pub mean: Vec<f64>,
    pub precision: Mat<f64>,
}

impl Prior {
    pub fn new(frequencies: &FrequencyPrior, curves: usize) -> Result<Self, Error> {
        let modes = frequencies.mean.len();
        let size = 3 * modes + curves;
        let blocks = [
            frequencies.covariance.clone(),
            shared_and_own(modes, COMMON_DAMPING, OWN_DAMPING),
            shared_and_own(modes, 0.0, OWN_AMPLITUDE),
            shared_and_own(curves, COMMON_GAIN, OWN_GAIN),
        ];
        let mut precision = Mat::zeros(size, size);
        for (kind, block) in blocks.iter().enumerate() {
            precision
                .submatrix_mut(kind * modes, kind * modes, block.nrows(), block.nrows())
                .copy_from(inverse(block)?);
        }
        let mut mean = frequencies.mean.clone();
        mean.resize(size, 0.0);
        Ok(Self { mean, precision })
    }

    /// The precision times the distance of `values` from the mean.
    pub fn pull(&self, values: &[f64]) -> Vec<f64> {
        let distance: Vec<f64> = values.iter().zip(&self.mean).map(|(value, mean)| value - mean).collect();
        let of_column = |column: usize| {
            self.precision.col_as_slice(column).iter().zip(&distance).map(|(p, d)| p * d).sum()
        };
        (0..values.len()).map(of_column).collect()
    }

    pub fn cost(&self, values: &[f64]) -> f64 {
        self.pull(values)
            .iter()
            .zip(values)
            .zip(&self.mean)
            .map(|((pull, value), mean)| pull * (value - mean))
            .sum()
    }
}
