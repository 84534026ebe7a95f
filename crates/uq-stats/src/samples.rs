use uq_linalg::{Mat, MatRef};

use crate::{Accumulator, Error};

/// Every row of a run, in the order of the sample indices. All values are finite.
///
/// ```
/// use uq_stats::{Mat, QuantileType, Samples};
///
/// // The central 90 % of the values 0 to 100.
/// let samples = Samples::from_matrix(Mat::from_fn(101, 1, |row, _| row as f64).as_ref())?;
/// let band = samples.band(0.9, QuantileType::Linear)?[0];
/// assert!((band.lower - 5.0).abs() < 1e-10 && (band.upper - 95.0).abs() < 1e-10);
/// # Ok::<(), uq_stats::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Samples {
    pub(crate) rows: Vec<Vec<f64>>,
}

impl Samples {
    /// No samples yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Copies a matrix whose rows are samples.
    ///
    /// # Errors
    ///
    /// If an entry is not finite.
    pub fn from_matrix(matrix: MatRef<'_, f64>) -> Result<Self, Error> {
        uq_linalg::dense::check_finite(matrix)?;
        Ok(Self { rows: matrix.row_iter().map(|row| row.iter().copied().collect()).collect() })
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no samples.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The length of a row; that of the shortest if rows of several runs were merged.
    pub fn width(&self) -> usize {
        self.rows.iter().map(Vec::len).min().unwrap_or(0)
    }

    /// The rows.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.rows.iter().map(Vec::as_slice)
    }

    /// The values of one output; empty past the width.
    pub fn column(&self, column: usize) -> Vec<f64> {
        self.rows.iter().filter_map(|row| row.get(column).copied()).collect()
    }

    /// A matrix whose rows are the samples.
    pub fn to_matrix(&self) -> Mat<f64> {
        Mat::from_fn(self.len(), self.width(), |i, j| self.rows[i][j])
    }
}

impl Accumulator for Samples {
    fn empty(&self) -> Self {
        Self::new()
    }

    fn push(&mut self, _index: usize, row: Vec<f64>) {
        self.rows.push(row);
    }

    fn merge(&mut self, later: Self) {
        self.rows.extend(later.rows);
    }
}
