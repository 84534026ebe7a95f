//! Distances between predictions and observations.

use uq_linalg::dense::check_finite;
use uq_linalg::{Mat, c64};

use crate::error::{expect_size, require};
use crate::hypothesis::sorted;
use crate::{Error, Prediction};

impl Prediction {
    /// The area between the predicted and the observed cdf, in the quantity's units (Ferson et al.
    /// 2008). It is not zero for a true model, unless the observations are many.
    ///
    /// # Errors
    ///
    /// If there is no observation, or one is not finite.
    pub fn area_metric(&self, observations: &[f64]) -> Result<f64, Error> {
        let observed = Self { sorted: sorted("observation", observations)? };
        let steps = sorted("value", &[&self.sorted[..], observations].concat())?;
        let gap = |middle: f64| (self.cdf(middle) - observed.cdf(middle)).abs();
        Ok(steps.windows(2).map(|step| (step[1] - step[0]) * gap(step[0].midpoint(step[1]))).sum())
    }
}

/// u-pooling: the area between the uniform cdf and that of the observations' [`Prediction::cdf`]
/// values, which may be of different quantities. It lies from 0 to 1/2.
///
/// # Errors
///
/// If there is no level, or one is not from 0 to 1.
pub fn pooled_area(levels: &[f64]) -> Result<f64, Error> {
    levels.iter().try_for_each(|&u| require((0.0..=1.0).contains(&u), "a cdf value", u, "from 0 to 1"))?;
    let ends = [&[0.0], &sorted("observation", levels)?[..], &[1.0]].concat();
    let piece = |(rank, ends): (usize, &[f64])| {
        let [from, to] = [ends[0], ends[1]].map(|u| u - rank as f64 / levels.len() as f64);
        (to * to.abs() - from * from.abs()) / 2.0
    };
    Ok(ends.windows(2).enumerate().map(piece).sum())
}

/// The modal assurance criterion of two shapes, real or complex: 1 if they differ by a factor, 0 if
/// they are orthogonal.
///
/// # Errors
///
/// If the lengths differ, or a shape is zero or not finite.
pub fn mac<T: Copy + Into<c64>>(first: &[T], second: &[T]) -> Result<f64, Error> {
    expect_size("the length of the second vector", second.len(), first.len())?;
    let unit = |values: &[T]| -> Result<Vec<c64>, Error> {
        let parts = Mat::from_fn(values.len(), 2, |i, j| [values[i].into().re, values[i].into().im][j]);
        check_finite(parts.as_ref())?;
        let norm = parts.norm_l2();
        require(norm > 0.0, "the norm of a vector", norm, "positive")?;
        Ok(values.iter().map(|&value| value.into() / norm).collect())
    };
    Ok(unit(first)?.iter().zip(unit(second)?).map(|(a, b)| a.conj() * b).sum::<c64>().norm_sqr().min(1.0))
}

/// The frequency response assurance criterion: the same for two responses on one grid.
///
/// # Errors
///
/// As for [`mac`].
pub fn frac(first: &[c64], second: &[c64]) -> Result<f64, Error> {
    mac(first, second)
}

/// The largest distance between a cdf and the empirical one of `values`, which is taken at the middle of
/// each of its steps. Kolmogorov's own statistic is `1 / (2 n)` more.
///
/// # Errors
///
/// If there is no value, or a value or its cdf is not finite.
pub fn kolmogorov_distance(values: &[f64], cdf: impl Fn(f64) -> f64) -> Result<f64, Error> {
    let ranked = sorted("observation", values)?.into_iter().map(cdf).enumerate();
    ranked.into_iter().try_fold(0.0, |largest, (rank, level)| {
        require(level.is_finite(), "a value of the cdf", level, "finite")?;
        Ok((level - (rank as f64 + 0.5) / values.len() as f64).abs().max(largest))
    })
}
