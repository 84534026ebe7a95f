//! From the basic LOKs to the effective ones, by each method.

use rayon::prelude::*;
use uq_linalg::Mat;
use uq_stats::MonteCarlo;

use crate::basis::Basis;
use crate::draws::{Bounds, Draws, both};
use crate::output::{Output, Solution};
use crate::screening::{nearest, screen};
use crate::{Error, LokModel, LokOptions, Method, Tracking, convolution};

/// The most samples that check one set of intervals.
const CHECKS: usize = 6;

/// The most times that the basis grows.
const ROUNDS: usize = 30;

/// The effective LOK of one output.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The value of the nominal model.
    pub nominal: f64,
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// The bounds that hold for certain, by monotonicity; for a mode, those of its rank.
    pub envelope: (f64, f64),
    /// Each part's share of the width, to first order: its bounds times its strain energy.
    /// They add up to 1, or are all 0 if no uncertain part acts on the output.
    pub shares: Vec<f64>,
}

/// The intervals of an analysis, and how they were found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Intervals {
    /// One per mode or row asked for.
    pub intervals: Vec<Interval>,
    /// The method used; never [`Method::Automatic`].
    pub method: Method,
    /// The largest relative error against full solves: at the samples that set the ends, or for
    /// [`Method::Convolution`] at the envelope. The intervals of the extension and of the automatic
    /// method are widened by it. That of a displacement is relative to `√(fᵀK⁻¹f · cᵀK⁻¹c)`.
    pub error: f64,
    /// The vectors of the reduced basis, if there was one.
    pub basis_size: usize,
    /// The samples solved on it.
    pub reduced_samples: usize,
    /// The solves of the full model beyond the nominal one; for [`Method::FullSolves`], the samples.
    pub full_solves: usize,
}

/// A solve of the full model.
struct Full {
    changes: Vec<f64>,
    solution: Solution,
    vectors: Mat<f64>,
}

struct Propagation<'a, O> {
    model: &'a LokModel,
    output: &'a O,
    options: &'a LokOptions,
    monte_carlo: MonteCarlo<'a>,
    corners: Vec<Full>,
    /// Everything but the intervals themselves.
    record: Intervals,
}

pub(crate) fn propagate(
    model: &LokModel,
    output: &impl Output,
    options: &LokOptions,
    monte_carlo: MonteCarlo<'_>,
) -> Result<Intervals, Error> {
    let record = Intervals {
        intervals: Vec::new(),
        method: options.method,
        error: 0.0,
        basis_size: 0,
        reduced_samples: 0,
        full_solves: 0,
    };
    let mut propagation = Propagation { model, output, options, monte_carlo, corners: Vec::new(), record };
    let (below, above) = model.parts.iter().map(|part| (-part.lok.below, part.lok.above)).unzip();
    propagation.corners = propagation.solve_all(vec![below, above])?;
    let ends = match options.method {
        Method::Automatic => propagation.automatic()?,
        Method::FirstOrder => propagation.first_order()?,
        Method::Convolution => propagation.convolution()?,
        Method::Extension => propagation.extension()?,
        Method::FullSolves => propagation.full_solves()?,
        Method::Envelope => propagation.envelope(),
    };
    Ok(propagation.finish(&ends))
}

// Each method returns the lower ends of all outputs, then the upper ends.
impl<'a, O: Output> Propagation<'a, O> {
    fn automatic(&mut self) -> Result<Vec<f64>, Error> {
        let loks = || self.model.parts.iter().map(|part| part.lok);
        if loks().all(|lok| lok.law.is_none())
            && (self.options.tracking == Tracking::Rank || loks().all(|lok| !lok.is_uncertain()))
        {
            self.record.method = Method::Envelope;
            return Ok(self.envelope());
        }
        if !loks().any(|lok| lok.is_large()) && self.error_at_corners()? <= self.options.tolerance {
            let ends = self.first_order()?;
            if self.record.error <= self.options.tolerance {
                self.record.method = Method::FirstOrder;
                return Ok(self.widened(ends));
            }
        }
        self.record.method = Method::Extension;
        self.extension()
    }

    fn envelope(&self) -> Vec<f64> {
        self.output.bounds(
            self.output.ranked(&self.corners[0].solution),
            self.output.ranked(&self.corners[1].solution),
        )
    }

    fn first_order(&mut self) -> Result<Vec<f64>, Error> {
        let draws = self.draws(false)?;
        let output = self.output;
        let bounds = draws.evaluate_all(self.width(), |changes| output.first_order(changes))?;
        let ends = draws.ends(&bounds)?;
        let checks = self.solve_at_ends(&draws, &bounds, &ends)?;
        self.record.error = checks
            .iter()
            .try_fold(0.0, |worst, full| self.first_order_error(full).map(|error| error.max(worst)))?;
        Ok(ends)
    }

    fn convolution(&mut self) -> Result<Vec<f64>, Error> {
        self.record.error = self.error_at_corners()?;
        let nominal = self.output.nominal();
        let slopes = self.output.slopes();
        let parts = &self.model.parts;
        let options = self.options;
        let end = |column: usize| {
            let side = column / nominal.len();
            let output = column % nominal.len();
            let terms: Vec<_> =
                parts.iter().map(|part| part.lok).zip(slopes[output].iter().copied()).collect();
            nominal[output] + convolution::quantile(&terms, side, options.reading, options.levels()[side])
        };
        Ok((0..self.width()).into_par_iter().map(end).collect())
    }

    fn full_solves(&mut self) -> Result<Vec<f64>, Error> {
        let draws = self.draws(false)?;
        let output = self.output;
        let bounds = |changes: &[Vec<f64>; 2]| {
            both(changes, |side| Ok(output.solve(side)?.0.state))
                .map(|[soft, stiff]| output.bounds(&soft, &stiff))
        };
        self.record.full_solves = draws.count();
        draws.ends(&draws.evaluate_all(self.width(), bounds)?)
    }

    fn extension(&mut self) -> Result<Vec<f64>, Error> {
        let draws = self.draws(true)?;
        let output = self.output;
        let tolerance = self.options.tolerance;
        let mut basis = Basis::new(self.model, output, tolerance)?;
        self.corners.iter().try_for_each(|corner| basis.add_vectors(corner.vectors.as_ref()))?;
        for _ in 0..ROUNDS {
            let reduced = output.reduce(basis.vectors.as_ref())?;
            let (bounds, solved) =
                screen(output, &draws, |changes| Ok(output.solve_reduced(&reduced, changes)?.state))?;
            let ends = draws.ends(&bounds)?;
            let checks = self.solve_at_ends(&draws, &bounds, &ends)?;
            let error_of = |full: &Full| {
                let gauges = output.solve_reduced(&reduced, &full.changes)?.gauges;
                let exact = &full.solution.gauges;
                let errors = exact
                    .iter()
                    .enumerate()
                    .map(|(k, exact)| gauges.get(k).map_or(1.0, |gauge| (gauge / exact - 1.0).abs()));
                Ok::<f64, Error>(output.gauge_weight() * errors.fold(0.0, f64::max))
            };
            self.record.error =
                checks.iter().try_fold(0.0, |worst, full| error_of(full).map(|error| error.max(worst)))?;
            self.record.reduced_samples += solved;
            self.record.basis_size = basis.vectors.ncols();
            if self.record.error <= tolerance {
                return Ok(self.widened(ends));
            }
            basis.refine();
            checks.iter().try_for_each(|full| basis.add_vectors(full.vectors.as_ref()))?;
        }
        Err(Error::Tolerance { size: self.record.basis_size, error: self.record.error, tolerance })
    }

    fn width(&self) -> usize {
        2 * self.output.nominal().len()
    }

    fn draws(&self, scale_large: bool) -> Result<Draws<'a>, Error> {
        Draws::new(self.model, self.options, self.monte_carlo, scale_large)
    }

    fn solve_all(&mut self, changes: Vec<Vec<f64>>) -> Result<Vec<Full>, Error> {
        self.record.full_solves += changes.len();
        let solve = |changes: Vec<f64>| {
            self.output.solve(&changes).map(|(solution, vectors)| Full { changes, solution, vectors })
        };
        changes.into_par_iter().map(solve).collect::<Vec<_>>().into_iter().collect()
    }

    /// Solves the full model at samples that set the ends, from the highest output down, since a
    /// basis is weakest there. Each round turns to samples that the last did not put in the basis.
    fn solve_at_ends(
        &mut self,
        draws: &Draws<'_>,
        bounds: &Bounds,
        ends: &[f64],
    ) -> Result<Vec<Full>, Error> {
        let count = self.width() / 2;
        let round = self.record.full_solves / CHECKS;
        let outputs = (0..count).rev().cycle().skip(round).step_by(count.div_ceil(CHECKS / 2));
        let mut changes = Vec::new();
        for (k, output) in outputs.take(CHECKS / 2).enumerate() {
            for side in 0..2 {
                let column = side * count + output;
                let mut nearest = nearest(bounds, column, ends[column], 1 + round + k / count);
                let sample = draws.changes(nearest.pop().unwrap_or(0))?;
                changes.extend_from_slice(&sample[self.output.sides_behind(side)]);
            }
        }
        self.solve_all(changes)
    }

    fn first_order_error(&self, full: &Full) -> Result<f64, Error> {
        let predicted = self.output.first_order(&[full.changes.clone(), full.changes.clone()])?;
        let exact = self.output.bounds(&full.solution.state, &full.solution.state);
        Ok((0..self.width() / 2)
            .map(|k| (predicted[k] - exact[k]).abs() / self.output.error_scale(k, exact[k]))
            .fold(0.0, f64::max))
    }

    fn error_at_corners(&self) -> Result<f64, Error> {
        Ok(self.first_order_error(&self.corners[0])?.max(self.first_order_error(&self.corners[1])?))
    }

    /// Moves the ends outwards by the error, but by rank never past the envelope.
    fn widened(&self, mut ends: Vec<f64>) -> Vec<f64> {
        let count = self.width() / 2;
        let envelope = self.envelope();
        for (column, end) in ends.iter_mut().enumerate() {
            let output = column % count;
            let outwards = if column < count { -1.0 } else { 1.0 };
            *end += outwards * self.record.error * self.output.error_scale(output, *end);
            if self.options.tracking == Tracking::Rank && outwards * (*end - envelope[column]) > 0.0 {
                *end = envelope[column];
            }
        }
        ends
    }

    fn finish(self, ends: &[f64]) -> Intervals {
        let count = self.width() / 2;
        let envelope = self.envelope();
        let shown = |value| self.output.shown(value);
        let interval = |k: usize| {
            let parts = self.model.parts.iter().zip(&self.output.slopes()[k]);
            let widths: Vec<f64> = parts
                .map(|(part, slope)| (part.lok.below + part.lok.above) * (slope.rising[1] + slope.falling))
                .collect();
            let total = widths.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            Interval {
                nominal: shown(self.output.nominal()[k]),
                lower: shown(ends[k]),
                upper: shown(ends[count + k]),
                envelope: (shown(envelope[k]), shown(envelope[count + k])),
                shares: widths.iter().map(|width| width / total).collect(),
            }
        };
        Intervals { intervals: (0..count).map(interval).collect(), ..self.record.clone() }
    }
}
