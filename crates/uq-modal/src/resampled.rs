//! A load history on the times of an analysis.

use uq_stats::interpolate;

use crate::Error;
use crate::error::{expect_size, expect_some};

/// A signal at other times than its own.
///
/// ```
/// // A step of 2 s passes over the peak of this triangle.
/// let load = uq_modal::ResampledLoad::new(&[0.0, 1.0, 2.0], &[0.0, 5.0, 0.0], &[0.0, 2.0, 4.0])?;
/// assert_eq!((load.values, load.miss), (vec![0.0; 3], 5.0));
/// # Ok::<(), uq_modal::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ResampledLoad {
    /// The value at each new time; zero once the signal has ended.
    pub values: Vec<f64>,
    /// The most by which a line through these misses a point of the signal.
    pub miss: f64,
}

impl ResampledLoad {
    /// Interpolates a `signal`, given at its `own_times`, at equally spaced `times`. Both must rise.
    ///
    /// # Errors
    ///
    /// If the signal or the times are empty, or the signal has not one value for each of its times.
    pub fn new(own_times: &[f64], signal: &[f64], times: &[f64]) -> Result<Self, Error> {
        expect_size("the length of the signal", signal.len(), own_times.len())?;
        expect_some("time", own_times.len().min(times.len()))?;
        let step = times.get(1).map_or(0.0, |second| second - times[0]);
        let end = own_times[own_times.len() - 1] + 1e-6 * step;
        let at = |&time: &f64| if time > end { 0.0 } else { interpolate(own_times, signal, time) };
        let values: Vec<f64> = times.iter().map(at).collect();

        let last = times[times.len() - 1];
        let covered = own_times.iter().zip(signal).filter(|(time, _)| **time <= last);
        let misses = covered.map(|(&time, value)| (interpolate(times, &values, time) - value).abs());
        let miss = misses.fold(0.0, f64::max);
        Ok(Self { values, miss })
    }
}
