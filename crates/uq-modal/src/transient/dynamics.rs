//! The equation of motion as `ż = A z`, for the state `z = (q, q̇, u, Δu)`.
//!
//! `u` holds the loads, and `Δu` their change over the step (Van Loan 1978).

use uq_linalg::Mat;
use uq_linalg::dense::{cholesky, exponential, product, solve_lower, solve_upper};
use uq_linalg::faer::{Scale, concat};

use crate::{Error, Quantity, Realisation};

pub(super) struct Dynamics {
    /// `A` times the step, for a state that is scaled to velocities throughout. Only then is its
    /// exponential accurate.
    generator: Mat<f64>,
    scales: Vec<f64>,
    /// The modal part of each response, from the entries of the state that begin at `first_observed`.
    pub observe: Mat<f64>,
    pub first_observed: usize,
}

impl Dynamics {
    pub fn of(structure: &Realisation, step: f64, quantity: Quantity) -> Result<Self, Error> {
        let n = structure.size();
        let loads = structure.model.load_count();
        // q̈ in terms of (q, q̇, u).
        let mut accelerations = concat![[-structure.stiffness(), -structure.damping(), structure.loads()]];
        let mass = cholesky(structure.mass().as_ref())?;
        solve_lower(mass.as_ref(), accelerations.as_mut());
        solve_upper(mass.transpose(), accelerations.as_mut());

        let load_scale = |load: usize| (accelerations.col(2 * n + load).norm_l1() * step).max(1e-150);
        let mut scales: Vec<f64> = structure.model.omega.iter().map(|omega| omega.max(1.0 / step)).collect();
        scales.resize(2 * n, 1.0);
        scales.extend((0..loads).chain(0..loads).map(load_scale));
        let rate = |i: usize, j: usize| match i {
            _ if i < n => f64::from(j == i + n),
            _ if i < 2 * n && j < 2 * n + loads => accelerations[(i - n, j)],
            _ if i < 2 * n => 0.0,
            _ => f64::from(j == i + loads) / step,
        };
        let generator =
            Mat::from_fn(scales.len(), scales.len(), |i, j| rate(i, j) * step * scales[i] / scales[j]);

        let shapes = structure.model.responses.transpose();
        let (observe, first_observed) = match quantity {
            Quantity::Displacement => (shapes.to_owned(), 0),
            Quantity::Velocity => (shapes.to_owned(), n),
            Quantity::Acceleration => (product(shapes, accelerations.as_ref()), 0),
        };
        Ok(Self { generator, scales, observe, first_observed })
    }

    /// The matrix that takes the state through one of so many equal parts of a step.
    pub fn advance(&self, parts: usize) -> Result<Mat<f64>, Error> {
        let scaled = exponential((&self.generator * Scale(1.0 / parts as f64)).as_ref())?;
        let size = self.scales.len();
        Ok(Mat::from_fn(size, size, |i, j| scaled[(i, j)] * self.scales[j] / self.scales[i]))
    }
}
