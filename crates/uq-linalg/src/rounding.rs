//! How far the entries of a matrix may be off, because a file gave them only some digits.

use std::collections::BTreeMap;

use faer::MatRef;

use crate::SymmetricMatrix;

/// Cancellation in double precision leaves about this share of the summed magnitudes.
pub(crate) const ROUND_OFF: f64 = 1e-15;

/// The rounding of a matrix. A change of coordinates hides the digits, so it passes this on.
#[derive(Clone, Debug)]
pub(crate) struct Rounding {
    /// The relative rounding of the entries that were read.
    pub precision: f64,
    /// How much cancellation has magnified it, on the rows where it has.
    pub growth: BTreeMap<usize, f64>,
}

impl Rounding {
    /// The rounding that the decimal digits of some entries show.
    pub fn from_digits(matrix: &SymmetricMatrix) -> Self {
        let stride = matrix.size().div_ceil(64);
        let columns = (0..matrix.size()).step_by(stride);
        let sampled = columns.flat_map(|column| matrix.column(column).1.iter().take(16));
        let precision = match sampled.map(significant_digits).max() {
            Some(digits @ 6..=15) => 5.0 * 10f64.powi(-(digits as i32)),
            // Full precision, or round numbers typed by hand.
            _ => ROUND_OFF,
        };
        Self { precision, growth: BTreeMap::new() }
    }

    pub fn growth_of(&self, row: usize) -> f64 {
        self.growth.get(&row).copied().unwrap_or(1.0)
    }

    /// The same for the matrix whose row `i` is row `order[i]` of this one.
    pub fn reordered(&self, order: &[usize]) -> Self {
        let growth =
            order.iter().enumerate().filter_map(|(new, old)| Some((new, *self.growth.get(old)?))).collect();
        Self { precision: self.precision, growth }
    }

    /// The sum of the magnitudes of the terms of `φᵀ K φ`, before any of them cancelled.
    pub fn gross_energy(&self, stiffness: &SymmetricMatrix, shapes: MatRef<'_, f64>, mode: usize) -> f64 {
        let sizes: Vec<f64> =
            (0..shapes.nrows()).map(|row| shapes[(row, mode)].abs() * self.growth_of(row)).collect();
        stiffness.entries().fold(0.0, |sum, (i, j, value)| sum + value.abs() * sizes[i] * sizes[j])
    }
}

fn significant_digits(value: &f64) -> usize {
    format!("{value:e}").bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count()
}
