use std::ops::Range;

use uq_linalg::{Mat, MatRef};

use crate::spectrum::Sequel;

/// Where the ground's work has gone by the end of a response, in the motion relative to the ground.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Energy {
    /// The work of the load `−M r a`.
    pub input: f64,
    /// The kinetic energy.
    pub kinetic: f64,
    /// The strain energy of everything but the hinges, less the work of any weight.
    pub elastic: f64,
    /// What viscous damping has dissipated.
    pub damping: f64,
    /// The work done on the hinges, dissipated or stored.
    pub hinges: f64,
}

impl Energy {
    /// The share of the input that the other terms leave unexplained. The integration rule conserves
    /// energy, so this measures Newton's method and round-off, not the time step.
    pub fn imbalance(&self) -> f64 {
        let spent = self.kinetic + self.elastic + self.damping + self.hinges;
        (self.input - spent).abs() / self.input.abs().max(f64::MIN_POSITIVE)
    }
}

/// The response of a frame to one ground motion.
///
/// It runs on past a collapse, on the law's last slope, and ends early only once a hinge has reached
/// ten times its collapse deformation, or 10,000 times its yield deformation, or once the frame's weight
/// overturns it.
#[derive(Clone, Debug)]
pub struct Response {
    pub(crate) step: f64,
    pub(crate) displacements: Mat<f64>,
    pub(crate) accelerations: Mat<f64>,
    /// The ground's acceleration, and the share of it that each gauge reads.
    pub(crate) ground: Vec<f64>,
    pub(crate) carried: Vec<f64>,
    pub(crate) ductilities: Vec<f64>,
    pub(crate) collapse_time: Option<f64>,
    pub(crate) subdivided_steps: usize,
    pub(crate) energy: Energy,
    pub(crate) sequel: Sequel,
    pub(crate) trace: Vec<[f64; 2]>,
}

impl Response {
    /// The time step.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The readings of the gauges relative to the ground: a row per time, a column per gauge.
    pub fn displacements(&self) -> MatRef<'_, f64> {
        self.displacements.as_ref()
    }

    /// Their second derivatives. They mean nothing at a row without mass.
    pub fn relative_accelerations(&self) -> MatRef<'_, f64> {
        self.accelerations.as_ref()
    }

    /// The same with the ground's acceleration added.
    pub fn absolute_accelerations(&self) -> Mat<f64> {
        let (times, gauges) = self.accelerations.shape();
        Mat::from_fn(times, gauges, |k, j| self.accelerations[(k, j)] + self.carried[j] * self.ground[k])
    }

    /// Each hinge's largest deformation over its yield deformation.
    pub fn ductilities(&self) -> &[f64] {
        &self.ductilities
    }

    /// The largest of those.
    pub fn ductility(&self) -> f64 {
        crate::motion::peak(&self.ductilities)
    }

    /// When a hinge first passed its collapse deformation, or the weight overturned the frame.
    pub fn collapse_time(&self) -> Option<f64> {
        self.collapse_time
    }

    /// The number of steps that had to be cut into parts.
    pub fn subdivided_steps(&self) -> usize {
        self.subdivided_steps
    }

    /// The energy balance.
    pub fn energy(&self) -> Energy {
        self.energy
    }

    /// The integral over time of the sum of these gauges' squares. With gauges of the shear forces
    /// it is the measure of convergence Conv₁ of Eq. 20.
    pub fn squared_integral(&self, gauges: Range<usize>) -> f64 {
        let columns = self.displacements.col_iter().take(gauges.end).skip(gauges.start);
        columns
            .map(|history| {
                self.step * (history.squared_norm_l2() - history[history.nrows() - 1].powi(2) / 2.0)
            })
            .sum()
    }
}
