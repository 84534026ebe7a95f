//! Checks tables of data, and ranks them.

use uq_stats::{Mat, MatRef};

use crate::Error;
use crate::unit::Unit;

/// The fewest rows that are fitted.
pub const MIN_ROWS: usize = 10;

/// The most variables of a vine.
pub const MAX_VARIABLES: usize = 300;

/// Refuses data that cannot be fitted: too few rows, too many columns, a value that is not
/// finite, a constant column, or one that repeats another.
///
/// # Errors
///
/// If the data have one of these faults, or no column.
pub fn check_data(data: MatRef<'_, f64>) -> Result<(), Error> {
    columns(data).map(drop)
}

/// Each value's rank in its column over the number of rows plus one. Ties share their mean rank.
///
/// # Errors
///
/// If a value is not finite.
pub fn pseudo_observations(data: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    check_values(data, 0, f64::is_finite, "finite")?;
    let mut ranked = Mat::zeros(data.nrows(), data.ncols());
    for (column, values) in data.col_iter().enumerate() {
        let mut rows: Vec<usize> = (0..data.nrows()).collect();
        rows.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
        let mut before = 0;
        for tied in rows.chunk_by(|&a, &b| values[a] == values[b]) {
            let rank = before as f64 + (tied.len() + 1) as f64 / 2.0;
            tied.iter().for_each(|&row| ranked[(row, column)] = rank / (data.nrows() + 1) as f64);
            before += tied.len();
        }
    }
    Ok(ranked)
}

pub(crate) fn check_dimension(found: usize) -> Result<(), Error> {
    if (1..=MAX_VARIABLES).contains(&found) {
        Ok(())
    } else {
        Err(Error::Dimension { found, most: MAX_VARIABLES })
    }
}

pub(crate) fn columns(data: MatRef<'_, f64>) -> Result<Vec<Vec<f64>>, Error> {
    check_dimension(data.ncols())?;
    if data.nrows() < MIN_ROWS {
        return Err(Error::TooFewRows { found: data.nrows(), needed: MIN_ROWS });
    }
    check_values(data, 0, f64::is_finite, "finite")?;
    let columns: Vec<Vec<f64>> = data.col_iter().map(|column| column.iter().copied().collect()).collect();
    for (column, values) in columns.iter().enumerate() {
        check_varies(values, column)?;
        if let Some(first) = columns[..column].iter().position(|earlier| earlier == values) {
            return Err(Error::Duplicate { column, first });
        }
    }
    Ok(columns)
}

pub(crate) fn copula_columns(data: MatRef<'_, f64>) -> Result<Vec<Vec<Unit>>, Error> {
    check_copula_scale(data)?;
    check_data(data)?;
    Ok(units(data))
}

pub(crate) fn units(data: MatRef<'_, f64>) -> Vec<Vec<Unit>> {
    data.col_iter().map(|column| column.iter().map(|&p| Unit::new(p)).collect()).collect()
}

pub(crate) fn check_copula_scale(data: MatRef<'_, f64>) -> Result<(), Error> {
    check_values(data, 0, |value| value > 0.0 && value < 1.0, "strictly between 0 and 1")
}

/// `first` is the number of the first column.
pub(crate) fn check_values(
    data: MatRef<'_, f64>,
    first: usize,
    holds: impl Fn(f64) -> bool,
    admissible: &str,
) -> Result<(), Error> {
    for (column, values) in (first..).zip(data.col_iter()) {
        if let Some(row) = values.iter().position(|&value| !holds(value)) {
            let cause = format!("has {} in row {}, but must be {admissible}", values[row], row + 1);
            return Err(Error::Column { column, cause });
        }
    }
    Ok(())
}

pub(crate) fn check_varies(values: &[f64], column: usize) -> Result<(), Error> {
    let is_constant = values.iter().all(|&value| value == values[0]);
    if is_constant {
        Err(Error::Column { column, cause: format!("is constant at {}", values[0]) })
    } else {
        Ok(())
    }
}
