//! Estimates and intervals from a profile likelihood.

use uq_stats::{Minimum, minimise};

use crate::Error;

/// The 95 % point of the chi-squared law with one degree of freedom.
pub(crate) const CHI_SQUARED_95: f64 = 3.841_458_820_694_124;

/// An identified value with its 95 % interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The value of greatest likelihood.
    pub value: f64,
    /// The lower end of the interval.
    pub lower: f64,
    /// The upper end of the interval.
    pub upper: f64,
    /// Whether the value lies at an end of the admissible range.
    pub at_bound: bool,
    /// False if the interval reaches from about nothing to a large value.
    pub identifiable: bool,
}

/// A deviance, which is minus twice a log-likelihood, of values from 0 up to `bound`.
pub(crate) struct Deviance<F> {
    pub function: F,
    pub dimension: usize,
    pub bound: f64,
}

impl<F: Fn(&[f64]) -> f64> Deviance<F> {
    /// The least deviance near `start`, with the listed values held as they are there.
    pub fn least(&self, start: &[f64], held: &[usize], tolerance: f64) -> Result<Minimum, Error> {
        let free: Vec<usize> = (0..self.dimension).filter(|k| !held.contains(k)).collect();
        let full = |values: &[f64]| {
            let mut point = start.to_vec();
            free.iter().zip(values).for_each(|(&k, &value)| point[k] = value);
            point
        };
        let first: Vec<f64> = free.iter().map(|&k| start[k]).collect();
        let mut found = minimise(&first, &vec![(0.0, self.bound); free.len()], tolerance, |values| {
            (self.function)(&full(values))
        })?;
        found.point = full(&found.point);
        if found.converged { Ok(found) } else { Err(Error::NotConverged) }
    }

    /// The hull of the values of one unknown whose profile lies within `threshold` of the best.
    pub fn estimate(&self, best: &Minimum, unknown: usize, threshold: f64) -> Result<Estimate, Error> {
        const STEPS: usize = 24;
        let value = best.point[unknown];
        let accepted = |near: &[f64], at: f64| {
            let mut start = near.to_vec();
            start[unknown] = at;
            self.least(&start, &[unknown], 1e-4)
                .map(|found| (found.value <= best.value + threshold, found.point))
        };
        let end = |edge: f64| {
            let mut inside = best.point.clone();
            let mut outside = None;
            let mut near = best.point.clone();
            // Outwards to the edge, so that a second region of high likelihood is not missed.
            for step in 1..=STEPS {
                let at = value + (edge - value) * (step as f64 / STEPS as f64).powi(2);
                let (is_inside, point) = accepted(&near, at)?;
                near = point;
                if is_inside {
                    (inside, outside) = (near.clone(), None)
                } else {
                    outside = outside.or(Some(at))
                }
            }
            let Some(mut outside) = outside else { return Ok(edge) };
            for _ in 0..12 {
                match accepted(&inside, inside[unknown].midpoint(outside))? {
                    (true, point) => inside = point,
                    (false, point) => outside = point[unknown],
                }
            }
            Ok::<f64, Error>(inside[unknown].midpoint(outside))
        };
        let lower = end(0.0)?;
        let upper = end(self.bound)?;
        let at_bound = !(0.002..0.995).contains(&(value / self.bound));
        Ok(Estimate {
            value,
            lower,
            upper,
            at_bound,
            identifiable: lower > 0.1 * upper || upper < 0.3 * self.bound,
        })
    }
}
