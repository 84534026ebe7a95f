//! The statistics through which model and measurement are compared.

use std::ops::Range;

use uq_linalg::{Mat, MatRef};

/// About this many features in all: more resolve more, but need more samples for their covariance.
const TARGET: usize = 48;
const MAX_BANDS: usize = 16;

/// The mean of the log-modulus over each of a few bands of each response. Unlike principal
/// components, these do not change with the dispersion, so their likelihoods can be compared.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Features {
    /// The stretch of a sample's row that each feature averages.
    bands: Vec<Range<usize>>,
}

impl Features {
    /// The first band lies below the fundamental, where mass plays no part, and the others widen
    /// geometrically. Equal bands would blur the low modes, which tell stiffness from mass.
    pub fn new(omega: &[f64], fundamental: f64, responses: usize) -> Self {
        let points = omega.len();
        let top = omega[omega.len() - 1];
        let count = (TARGET / responses).clamp(1, MAX_BANDS.min(points));
        let first =
            (0.7 * fundamental).min(top / 4.0).max(omega[0] * (top / omega[0]).powf(1.0 / count as f64));
        let mut edges = vec![0];
        for k in 1..count {
            let edge = first * (top / first).powf((k - 1) as f64 / (count - 1) as f64);
            edges.push(
                omega.partition_point(|&omega| omega < edge).clamp(edges[k - 1] + 1, points - (count - k)),
            );
        }
        edges.push(points);
        let band = |response: usize, k: usize| response * points + edges[k]..response * points + edges[k + 1];
        Self {
            bands: (0..responses).flat_map(|response| (0..count).map(move |k| band(response, k))).collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.bands.len()
    }

    pub fn of_moduli(&self, moduli: &[f64], features: &mut [f64]) {
        for (feature, band) in features.iter_mut().zip(&self.bands) {
            // One logarithm serves four moduli, whose product stays far from underflow.
            let sum: f64 = moduli[band.clone()].chunks(4).map(|few| few.iter().product::<f64>().ln()).sum();
            *feature = sum / band.len() as f64;
        }
    }

    pub fn of_logarithms(&self, rows: MatRef<'_, f64>) -> Mat<f64> {
        Mat::from_fn(rows.nrows(), self.count(), |i, j| {
            rows.row(i).subcols(self.bands[j].start, self.bands[j].len()).sum() / self.bands[j].len() as f64
        })
    }

    /// The variance that independent noise on every point adds to each feature.
    pub fn noise_variances(&self, noise: f64) -> Vec<f64> {
        self.bands.iter().map(|band| noise * noise / band.len() as f64).collect()
    }
}
