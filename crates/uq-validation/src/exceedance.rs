//! Probabilities with their intervals (Ghanem et al. 2008, Eq. 24 and Fig. 5).

use uq_linalg::Mat;
use uq_stats::{BandPoint, QuantileType, Samples, binomial_tail, increasing_root, quantile};

use crate::error::{expect_some, require};
use crate::hypothesis::check_level;
use crate::{Error, Prediction};

/// The probability that a quantity is above a threshold.
///
/// ```
/// use uq_validation::Exceedance;
///
/// // That none of 100 samples exceeds still allows a probability of 3.6 %.
/// let exceedance = Exceedance::of_count(0, 100, 0.95)?;
/// assert!((exceedance.upper - (1.0 - 0.025_f64.powf(0.01))).abs() < 1e-9);
/// # Ok::<(), uq_validation::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exceedance {
    /// The estimate.
    pub probability: f64,
    /// The lower end of its interval.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

impl Exceedance {
    /// From samples of one law. The interval, Clopper and Pearson's, allows for their number alone.
    ///
    /// # Errors
    ///
    /// If the threshold is not finite, or the confidence is not between 0 and 1.
    pub fn of_samples(prediction: &Prediction, threshold: f64, confidence: f64) -> Result<Self, Error> {
        require(threshold.is_finite(), "the threshold", threshold, "finite")?;
        Self::of_count(prediction.count_above(threshold), prediction.sorted.len(), confidence)
    }

    /// The same from the number of samples that exceed, `above`, among `count`.
    ///
    /// # Errors
    ///
    /// If the confidence is not between 0 and 1, or `count` is zero or less than `above`.
    pub fn of_count(above: usize, count: usize, confidence: f64) -> Result<Self, Error> {
        check_level("the confidence", confidence)?;
        expect_some("sample", count)?;
        require(above <= count, "the number that exceed", above as f64, "at most the number of samples")?;
        let tail = (1.0 - confidence) / 2.0;
        let end =
            |least: usize, level: f64| increasing_root(0.0, 1.0, |p| binomial_tail(least, count, p) - level);
        Ok(Self {
            probability: above as f64 / count as f64,
            lower: if above == 0 { 0.0 } else { end(above, tail) },
            upper: end(above + 1, 1.0 - tail),
        })
    }

    /// From samples of each of many laws that the data allow. The interval holds the central
    /// `confidence` of their probabilities, and at least that of all the samples together. It takes the
    /// laws' shapes on trust; [`NestedPrediction`](crate::NestedPrediction) does not.
    ///
    /// # Errors
    ///
    /// As for [`of_samples`](Self::of_samples), and if there is no law.
    pub fn of_laws(laws: &[Prediction], threshold: f64, confidence: f64) -> Result<Self, Error> {
        expect_some("law", laws.len())?;
        let all: Vec<f64> = laws.iter().flat_map(|law| law.sorted.iter().copied()).collect();
        let pooled = Self::of_samples(&Prediction::new(&all)?, threshold, confidence)?;
        let shares: Vec<f64> = laws.iter().map(|law| law.share_above(threshold)).collect();
        let end = |probability| quantile(&shares, probability, QuantileType::Weibull);
        Ok(Self {
            lower: end(0.5 - confidence / 2.0)?.min(pooled.lower),
            upper: end(0.5 + confidence / 2.0)?.max(pooled.upper),
            ..pooled
        })
    }

    /// Whether the probability is below a limit; `None` if the interval leaves it open.
    pub fn meets(&self, limit: f64) -> Option<bool> {
        (self.upper < limit || self.lower >= limit).then_some(self.upper < limit)
    }
}

/// At each value, the band of the cdf over many laws that the data allow.
///
/// # Errors
///
/// If there is no law, a value is NaN, or the confidence is out of range.
pub fn cdf_band(laws: &[Prediction], values: &[f64], confidence: f64) -> Result<Vec<BandPoint>, Error> {
    values.iter().try_for_each(|&value| require(!value.is_nan(), "a value", value, "a number"))?;
    let levels = Mat::from_fn(laws.len(), values.len(), |law, at| laws[law].cdf(values[at]));
    Ok(Samples::from_matrix(levels.as_ref())?.band(confidence, QuantileType::Weibull)?)
}
