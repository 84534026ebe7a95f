//! Spares most of the reduced solves, by collocation.
//!
//! The paper interpolates on a tensor grid, which grows exponentially with the parts and errs by
//! percents where modes cross. Here a quadratic is fitted at a few hundred samples, and serves only
//! to rule samples out: each one that it places near an end of an interval is solved after all.

use uq_linalg::Mat;
use uq_linalg::dense::{cholesky, product, solve_lower, solve_upper};
use uq_pce::Basis;

use crate::Error;
use crate::draws::{Bounds, Draws, both};
use crate::output::Output;

/// The samples that measure the polynomial's error.
const HELD_OUT: usize = 64;

/// A sample is solved if it lies within this many of the largest errors seen from an end.
const SAFETY: f64 = 2.0;

const MAX_TERMS: usize = 500;

/// The bounds of every sample, exact near the ends; and the number of samples solved.
pub(crate) fn screen(
    output: &impl Output,
    draws: &Draws<'_>,
    state: impl Fn(&[f64]) -> Result<Vec<f64>, Error> + Sync,
) -> Result<(Bounds, usize), Error> {
    let width = 2 * output.nominal().len();
    let exact =
        |changes: &[Vec<f64>; 2]| both(changes, &state).map(|[soft, stiff]| output.bounds(&soft, &stiff));
    let Some(surrogate) = Surrogate::fit(draws, &state)? else {
        return Ok((draws.evaluate_all(width, exact)?, draws.count()));
    };
    let mut bounds = draws.evaluate_all(width, |changes| {
        both(changes, |side| surrogate.state(side)).map(|[soft, stiff]| output.bounds(&soft, &stiff))
    })?;

    let mut errors = vec![0.0_f64; width];
    let mut solved = vec![false; draws.count()];
    let mut to_solve: Vec<usize> = (draws.count() - HELD_OUT..draws.count()).collect();
    while !to_solve.is_empty() {
        for (&sample, row) in to_solve.iter().zip(draws.evaluate(&to_solve, width, exact)?) {
            (0..width).for_each(|k| errors[k] = errors[k].max((row[k] - bounds[sample][k]).abs()));
            bounds[sample] = row;
            solved[sample] = true;
        }
        let ends = draws.ends(&bounds)?;
        to_solve = (0..draws.count())
            .filter(|&sample| (0..width).any(|k| (bounds[sample][k] - ends[k]).abs() < SAFETY * errors[k]))
            .collect();
        // The errors in the tails are the largest, so the samples at the ends are always tried.
        to_solve.extend((0..width).flat_map(|k| nearest(&bounds, k, ends[k], 4)));
        to_solve.retain(|&sample| !solved[sample]);
        to_solve.sort_unstable();
        to_solve.dedup();
    }
    Ok((bounds, surrogate.samples + solved.iter().filter(|&&solved| solved).count()))
}

/// The `count` samples whose bounds in a column are nearest to a value, the nearest first.
pub(crate) fn nearest(bounds: &Bounds, column: usize, value: f64, count: usize) -> Vec<usize> {
    let mut distances: Vec<(u64, usize)> =
        bounds.iter().map(|row| (row[column] - value).abs().to_bits()).zip(0..).collect();
    if count < distances.len() {
        distances.select_nth_unstable(count);
        distances.truncate(count);
    }
    distances.sort_unstable();
    distances.into_iter().map(|(_, sample)| sample).collect()
}

/// A polynomial in the logarithms of the parts' factors.
struct Surrogate {
    basis: Basis,
    /// Each uncertain part, with the centre and the scale of its logarithm.
    inputs: Vec<(usize, f64, f64)>,
    coefficients: Mat<f64>,
    /// Whether each entry of the state is fitted by its logarithm, being positive.
    logarithmic: Vec<bool>,
    samples: usize,
}

impl Surrogate {
    /// `None` where fitting would cost about as much as solving every sample.
    fn fit(
        draws: &Draws<'_>,
        state: &(impl Fn(&[f64]) -> Result<Vec<f64>, Error> + Sync),
    ) -> Result<Option<Self>, Error> {
        let ranges = draws
            .loks()
            .enumerate()
            .filter(|(_, lok)| lok.is_uncertain())
            .map(|(part, lok)| (part, (-lok.below).ln_1p(), lok.above.ln_1p()));
        let inputs: Vec<_> =
            ranges.map(|(part, low, high)| (part, low.midpoint(high), (high - low) / 4.0)).collect();
        let Some(dimension) = Some(inputs.len()).filter(|&dimension| dimension > 0) else { return Ok(None) };
        let basis =
            Basis::hermite(dimension, if (dimension + 1) * (dimension + 2) / 2 <= MAX_TERMS { 2 } else { 1 })
                .map_err(|error| Error::Screening(error.to_string()))?;
        let samples = 2 * basis.term_count() + 32;
        if 3 * (samples + HELD_OUT) > draws.count() {
            return Ok(None);
        }
        let mut surrogate =
            Self { basis, inputs, coefficients: Mat::new(), logarithmic: Vec::new(), samples };
        let size = state(&draws.changes(0)?[0])?.len();
        let states = draws.evaluate(&(0..samples).collect::<Vec<_>>(), 2 * size, |changes| {
            Ok(both(changes, state)?.concat())
        })?;
        let states: Vec<&[f64]> = states.iter().flat_map(|pair| pair.chunks(size)).collect();
        let points: Vec<[Vec<f64>; 2]> =
            (0..samples).map(|sample| draws.changes(sample)).collect::<Result<_, _>>()?;
        let terms = surrogate.terms(points.as_flattened())?;
        surrogate.logarithmic = (0..size).map(|k| states.iter().all(|state| state[k] > 0.0)).collect();
        let targets = Mat::from_fn(states.len(), size, |i, k| {
            if surrogate.logarithmic[k] { states[i][k].ln() } else { states[i][k] }
        });

        // A bare interval takes two values only, which leaves some terms undetermined.
        let mut normal = product(terms.transpose(), terms.as_ref());
        (0..normal.nrows()).for_each(|k| normal[(k, k)] += 1e-10 * states.len() as f64);
        let factor = cholesky(normal.as_ref())?;
        surrogate.coefficients = product(terms.transpose(), targets.as_ref());
        solve_lower(factor.as_ref(), surrogate.coefficients.as_mut());
        solve_upper(factor.transpose(), surrogate.coefficients.as_mut());
        Ok(Some(surrogate))
    }

    fn terms(&self, points: &[impl AsRef<[f64]>]) -> Result<Mat<f64>, Error> {
        let standard = |changes: &[f64], (part, centre, scale): (usize, f64, f64)| {
            (changes[part].ln_1p() - centre) / scale
        };
        let points = Mat::from_fn(points.len(), self.inputs.len(), |i, k| {
            standard(points[i].as_ref(), self.inputs[k])
        });
        self.basis.evaluate(points.as_ref()).map_err(|error| Error::Screening(error.to_string()))
    }

    fn state(&self, changes: &[f64]) -> Result<Vec<f64>, Error> {
        let fitted = product(self.terms(&[changes])?.as_ref(), self.coefficients.as_ref());
        Ok(fitted
            .row(0)
            .iter()
            .zip(&self.logarithmic)
            .map(|(&value, &logarithmic)| if logarithmic { value.exp() } else { value })
            .collect())
    }
}
