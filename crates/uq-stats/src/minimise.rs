use std::cell::Cell;
use std::convert::Infallible;

use basin::{
    BoxBounds, Brent, ConstraintDescription, ConstraintSet, Constraints, CostFunction, Executor, NelderMead,
    PointState, SimplexProgress,
};

use crate::Error;
use crate::error::{all_finite, require};

/// The best point that a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Minimum {
    /// Where it lies.
    pub point: Vec<f64>,
    /// The function's value there.
    pub value: f64,
    /// False if the search ran out of steps first.
    pub converged: bool,
}

/// A local minimum of a function of a few variables within finite bounds, by Nelder and Mead's
/// simplex. `tolerance` is relative to the width of the bounds. NaN counts as infinitely bad.
///
/// ```
/// let found = uq_stats::minimise(&[0.5, 0.5], &[(0.0, 1.0); 2], 1e-6, |x| (x[0] - 0.3).powi(2) + x[1])?;
/// assert!(found.converged && (found.point[0] - 0.3).abs() < 1e-5 && found.point[1] < 1e-5);
/// # Ok::<(), uq_stats::Error>(())
/// ```
///
/// # Errors
///
/// If `start` is not one finite value for each pair of bounds, the bounds are not finite and rising,
/// the tolerance is not from 1e-14 to 1, or the least value found is not finite.
pub fn minimise(
    start: &[f64],
    bounds: &[(f64, f64)],
    tolerance: f64,
    function: impl Fn(&[f64]) -> f64,
) -> Result<Minimum, Error> {
    if start.len() != bounds.len() {
        return Err(Error::Size { what: "the number of bounds", found: bounds.len(), expected: start.len() });
    }
    all_finite(start)?;
    check(bounds, tolerance)?;
    let problem = Folded { bounds, function: &function, evaluations: &Cell::new(0) };
    let mut angles: Vec<f64> = start
        .iter()
        .zip(bounds)
        .map(|(x, (low, high))| ((x - low) / (high - low)).clamp(0.0, 1.0).sqrt().asin())
        .collect();
    let steps = 1000 * start.len();
    if !start.is_empty() {
        let vertex =
            |k: usize| angles.iter().enumerate().map(|(i, angle)| angle + 0.05 * f64::from(i == k)).collect();
        let simplex = SimplexProgress::from_simplex((0..=start.len()).map(vertex).collect());
        let solver = NelderMead::new().with_absolute_simplex_size_tolerance(tolerance);
        let result = Executor::new(problem, solver, simplex).max_iter(steps as u64).run();
        angles = result.map_or(angles, |result| result.param().clone());
    }
    // Every step takes an evaluation, so fewer of those than steps allowed means that it stopped early.
    let converged = problem.evaluations.get() <= steps;
    let point = problem.point(&angles);
    let value = function(&point);
    require(value.is_finite(), "the least value found", value, "finite")?;
    Ok(Minimum { point, value, converged })
}

/// The same for one variable, by Brent's method, which needs far fewer evaluations.
///
/// # Errors
///
/// If the bounds are not finite and rising, the tolerance is not from 1e-14 to 1, or the least value
/// found is not finite.
pub fn minimise_between(
    bounds: (f64, f64),
    tolerance: f64,
    function: impl Fn(f64) -> f64,
) -> Result<Minimum, Error> {
    const STEPS: u64 = 200;
    check(&[bounds], tolerance)?;
    let best = Cell::new((bounds.0, f64::INFINITY));
    let solver = Brent::new().with_absolute_position_tolerance(tolerance * (bounds.1 - bounds.0));
    let problem = Bracketed { bounds, function: &function, best: &best };
    let result = Executor::new(problem, solver, PointState::new(bounds.0)).max_iter(STEPS).run();
    let converged =
        result.is_ok_and(|result| result.report.code() == basin::TerminationCode::SolverConverged);
    let (point, value) = best.get();
    require(value.is_finite(), "the least value found", value, "finite")?;
    Ok(Minimum { point: vec![point], value, converged })
}

fn check(bounds: &[(f64, f64)], tolerance: f64) -> Result<(), Error> {
    for &(lower, upper) in bounds {
        let holds = lower < upper && (upper - lower).is_finite();
        require(holds, "an upper bound", upper, format_args!("finite and above {lower}"))?;
    }
    require((1e-14..=1.0).contains(&tolerance), "the tolerance", tolerance, "from 1e-14 to 1")
}

struct Bracketed<'a> {
    bounds: (f64, f64),
    function: &'a dyn Fn(f64) -> f64,
    best: &'a Cell<(f64, f64)>,
}

impl Constraints for Bracketed<'_> {
    type Set = ConstraintSet<BoxBounds<f64>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(&self.bounds.0), Some(&self.bounds.1)))
    }
}

impl CostFunction for Bracketed<'_> {
    type Param = f64;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, &x: &f64) -> Result<f64, Infallible> {
        let value = (self.function)(x);
        if value < self.best.get().1 {
            self.best.set((x, value));
        }
        Ok(value.min(f64::MAX))
    }
}

/// The function of angles, with `x = lower + (upper − lower) sin² angle`. Unlike clipping to the
/// bounds, this never flattens the simplex against one.
#[derive(Clone, Copy)]
struct Folded<'a> {
    bounds: &'a [(f64, f64)],
    function: &'a dyn Fn(&[f64]) -> f64,
    evaluations: &'a Cell<usize>,
}

impl Folded<'_> {
    fn point(&self, angles: &[f64]) -> Vec<f64> {
        angles
            .iter()
            .zip(self.bounds)
            .map(|(angle, &(low, high))| (low + (high - low) * angle.sin().powi(2)).min(high))
            .collect()
    }
}

impl CostFunction for Folded<'_> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Infallible;

    fn cost(&self, angles: &Vec<f64>) -> Result<f64, Infallible> {
        self.evaluations.set(self.evaluations.get() + 1);
        Ok((self.function)(&self.point(angles)).min(f64::MAX))
    }
}
