use crate::Error;
use crate::error::{count, positive, require};

/// A ground acceleration that varies linearly between equal time steps, from time 0.
///
/// ```
/// let motion = uq_nonlinear::GroundMotion::new(0.02, vec![0.0, 2.0, -4.0])?;
/// assert_eq!(motion.peak(), 4.0);
/// assert_eq!(motion.subdivided(2)?.acceleration(), [0.0, 1.0, 2.0, -1.0, -4.0]);
/// # Ok::<(), uq_nonlinear::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct GroundMotion {
    step: f64,
    acceleration: Vec<f64>,
}

impl GroundMotion {
    /// The most points that a motion may have.
    pub const MAX_POINTS: usize = 10_000_000;

    /// A motion of at least two points.
    ///
    /// # Errors
    ///
    /// If the step is not positive and finite, the points are not from 2 to
    /// [`MAX_POINTS`](Self::MAX_POINTS), or an acceleration is not below 1e30 in size.
    pub fn new(step: f64, acceleration: Vec<f64>) -> Result<Self, Error> {
        positive("the time step", step)?;
        count("the number of points", acceleration.len(), 2, Self::MAX_POINTS)?;
        acceleration.iter().try_for_each(|&value| {
            require(value.abs() < 1e30, "an acceleration", value, "below 1e30 in size")
        })?;
        Ok(Self { step, acceleration })
    }

    /// The time step.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The acceleration at each step.
    pub fn acceleration(&self) -> &[f64] {
        &self.acceleration
    }

    /// The largest size of the acceleration.
    pub fn peak(&self) -> f64 {
        peak(&self.acceleration)
    }

    /// The motion times a factor.
    ///
    /// # Errors
    ///
    /// If a scaled acceleration is not below 1e30 in size.
    pub fn scaled(&self, factor: f64) -> Result<Self, Error> {
        Self::new(self.step, self.acceleration.iter().map(|value| factor * value).collect())
    }

    /// The same motion with each step cut into equal parts.
    ///
    /// # Errors
    ///
    /// If `parts` is zero, or gives more than [`MAX_POINTS`](Self::MAX_POINTS) points.
    pub fn subdivided(&self, parts: usize) -> Result<Self, Error> {
        count(
            "the number of parts of a step",
            parts,
            1,
            (Self::MAX_POINTS - 1) / (self.acceleration.len() - 1),
        )?;
        let between = self.acceleration.windows(2).flat_map(|pair| {
            (0..parts).map(move |part| pair[0] + (pair[1] - pair[0]) * part as f64 / parts as f64)
        });
        Self::new(self.step / parts as f64, between.chain(self.acceleration.last().copied()).collect())
    }
}

pub(crate) fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}
