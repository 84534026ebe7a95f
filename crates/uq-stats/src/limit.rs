//! One-sided tolerance limits by rank (Wilks 1941), which assume nothing about the samples' law.

use crate::Error;
use crate::binomial::rank_above;
use crate::error::open_probability;

/// A value that a share of the population stays below, with a confidence, such as P99/90.
///
/// ```
/// let limit = uq_stats::Limit::new(0.99, 0.9)?;
/// assert_eq!((limit.samples_needed(), limit.rank(229), limit.rank(1000)), (230, None, Some(995)));
/// # Ok::<(), uq_stats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    probability: f64,
    confidence: f64,
}

impl Limit {
    /// The limit on the quantile at `probability`.
    ///
    /// # Errors
    ///
    /// If either is not between 0 and 1.
    pub fn new(probability: f64, confidence: f64) -> Result<Self, Error> {
        open_probability(probability)?;
        open_probability(confidence)?;
        Ok(Self { probability, confidence })
    }

    /// The share of the population that stays below it.
    pub fn probability(&self) -> f64 {
        self.probability
    }

    /// How sure that is.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// Which of so many sorted samples it is, from 1; `None` if they are too few.
    pub fn rank(&self, samples: usize) -> Option<usize> {
        rank_above(self.probability, samples, 1.0 - self.confidence).map(|rank| rank + 1)
    }

    /// The fewest samples that give it.
    pub fn samples_needed(&self) -> usize {
        ((-self.confidence).ln_1p() / self.probability.ln()).ceil() as usize
    }
}
