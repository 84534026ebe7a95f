use uq_linalg::dense::{check_finite, product, symmetric_eigen};
use uq_linalg::{Mat, MatRef};

use crate::Error;

/// Variances below this share of the largest are round-off.
const NEGLIGIBLE: f64 = 1e-12;

/// The Karhunen-Loève expansion of a sample, or its principal components:
/// `y = mean + Σ √λⱼ zⱼ modeⱼ`, with uncorrelated coordinates `z` of unit variance.
///
/// ```
/// use uq_linalg::Mat;
///
/// // Curves that differ in their slope alone need one coordinate.
/// let curves = Mat::from_fn(20, 50, |sample, point| 100.0 + (sample * point) as f64);
/// assert_eq!(uq_stats::KarhunenLoeve::new(curves.as_ref(), 5)?.order(), 1);
/// # Ok::<(), uq_stats::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct KarhunenLoeve {
    mean: Vec<f64>,
    variances: Vec<f64>,
    modes: Mat<f64>,
}

impl KarhunenLoeve {
    /// Expands samples, one a row, keeping up to `order` terms: fewer if the data have lower rank.
    ///
    /// # Errors
    ///
    /// If there are fewer than two samples, a value is not finite, or the eigensolver fails.
    pub fn new(samples: MatRef<'_, f64>, order: usize) -> Result<Self, Error> {
        check_finite(samples)?;
        let (count, width) = samples.shape();
        if count < 2 {
            return Err(Error::TooFewSamples { found: count, needed: 2 });
        }
        let (mean, centred) = centre(samples);
        // The smaller of the two Gram matrices has the same eigenvalues.
        let tall = if count >= width { centred.as_ref() } else { centred.transpose() };
        let eigen = symmetric_eigen(product(tall.transpose(), tall).as_ref())?;
        let rounding = (f64::EPSILON * samples.norm_l2()).powi(2);
        let floor = eigen.values.last().map_or(0.0, |largest| (NEGLIGIBLE * largest).max(rounding));
        let scatter: Vec<f64> =
            eigen.values.iter().rev().copied().take_while(|&value| value > floor).collect();

        let mut modes = eigen.vectors.reverse_cols().subcols(0, order.min(scatter.len())).to_owned();
        if count < width {
            modes = product(tall, modes.as_ref());
        }
        for mode in modes.col_iter_mut() {
            let largest =
                mode.as_ref().iter().copied().fold(0.0, |a: f64, b| if b.abs() > a.abs() { b } else { a });
            let length = mode.norm_l2().copysign(largest);
            mode.iter_mut().for_each(|entry| *entry /= length);
        }
        Ok(Self { mean, variances: scatter.iter().map(|value| value / (count - 1) as f64).collect(), modes })
    }

    /// The number of terms kept.
    pub fn order(&self) -> usize {
        self.modes.ncols()
    }

    /// The mean of the samples.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// All positive eigenvalues `λ` of the covariance, descending, whether kept or not.
    pub fn variances(&self) -> &[f64] {
        &self.variances
    }

    /// The orthonormal modes kept, one a column, with their largest entry positive.
    pub fn modes(&self) -> MatRef<'_, f64> {
        self.modes.as_ref()
    }

    /// The share of the variance that `order` terms leave out.
    pub fn truncation_error(&self, order: usize) -> f64 {
        let left = self.variances.iter().skip(order).fold(0.0, |sum, variance| sum + variance);
        if left > 0.0 { left / self.variances.iter().sum::<f64>() } else { 0.0 }
    }

    /// The coordinates `z` of each row.
    ///
    /// # Errors
    ///
    /// If the rows are not finite, or not as long as the samples.
    pub fn coordinates(&self, rows: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        check_width(rows, self.mean.len())?;
        let centred = Mat::from_fn(rows.nrows(), rows.ncols(), |i, j| rows[(i, j)] - self.mean[j]);
        let projected = product(centred.as_ref(), self.modes.as_ref());
        Ok(Mat::from_fn(rows.nrows(), self.order(), |i, j| projected[(i, j)] / self.variances[j].sqrt()))
    }

    /// The rows that have these coordinates.
    ///
    /// # Errors
    ///
    /// If the coordinates are not finite, or not one for each term.
    pub fn reconstruct(&self, coordinates: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        check_width(coordinates, self.order())?;
        let scaled = Mat::from_fn(coordinates.nrows(), self.order(), |i, j| {
            coordinates[(i, j)] * self.variances[j].sqrt()
        });
        let centred = product(scaled.as_ref(), self.modes.transpose());
        Ok(Mat::from_fn(centred.nrows(), centred.ncols(), |i, j| centred[(i, j)] + self.mean[j]))
    }
}

fn check_width(rows: MatRef<'_, f64>, expected: usize) -> Result<(), Error> {
    check_finite(rows)?;
    if rows.ncols() == expected {
        Ok(())
    } else {
        Err(Error::Size { what: "the length of a row", found: rows.ncols(), expected })
    }
}

/// The mean of the rows of a matrix, and the rows less that mean. A constant column becomes exactly zero.
#[doc(hidden)]
pub fn centre(rows: MatRef<'_, f64>) -> (Vec<f64>, Mat<f64>) {
    let mean_of = |column: uq_linalg::faer::ColRef<'_, f64>| {
        let first = column.iter().next().copied().unwrap_or(0.0);
        first + column.iter().map(|value| value - first).sum::<f64>() / rows.nrows().max(1) as f64
    };
    let mean: Vec<f64> = rows.col_iter().map(mean_of).collect();
    let centred = Mat::from_fn(rows.nrows(), rows.ncols(), |i, j| rows[(i, j)] - mean[j]);
    (mean, centred)
}
