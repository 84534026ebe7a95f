//! Tests of a prediction against observations (Ghanem et al. 2008, section 4).

use uq_linalg::MatRef;
use uq_linalg::dense::check_finite;
use uq_stats::{QuantileType, binomial_tail, quantile};

use crate::Error;
use crate::error::{expect_some, require};

/// The predicted law of one quantity, as samples.
///
/// ```
/// use uq_validation::Prediction;
///
/// // The samples 1 to 99 accept from 5 to 95 at a significance of 10 %.
/// let samples: Vec<f64> = (1..=99).map(f64::from).collect();
/// let verdict = Prediction::new(&samples)?.test(&[20.0, 50.0, 97.0], 0.1, 0.05)?;
/// assert_eq!(verdict.rejected, 1);
/// # Ok::<(), uq_validation::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Prediction {
    pub(crate) sorted: Vec<f64>,
}

pub(crate) fn sorted(what: &'static str, values: &[f64]) -> Result<Vec<f64>, Error> {
    expect_some(what, values.len())?;
    check_finite(MatRef::from_column_major_slice(values, values.len(), 1))?;
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    Ok(sorted)
}

pub(crate) fn check_level(name: &'static str, level: f64) -> Result<(), Error> {
    require(level > 0.0 && level < 1.0, name, level, "between 0 and 1")
}

impl Prediction {
    /// From samples in any order.
    ///
    /// # Errors
    ///
    /// If there is no sample, or one is not finite.
    pub fn new(samples: &[f64]) -> Result<Self, Error> {
        Ok(Self { sorted: sorted("predicted sample", samples)? })
    }

    /// The samples, rising.
    pub fn samples(&self) -> &[f64] {
        &self.sorted
    }

    /// The probability below a value; samples equal to it count half.
    pub fn cdf(&self, value: f64) -> f64 {
        let below = self.sorted.partition_point(|&x| x < value);
        let up_to = self.sorted.partition_point(|&x| x <= value);
        (below + up_to) as f64 / (2 * self.sorted.len()) as f64
    }

    pub(crate) fn count_above(&self, threshold: f64) -> usize {
        self.sorted.len() - self.sorted.partition_point(|&value| value <= threshold)
    }

    pub(crate) fn share_above(&self, threshold: f64) -> f64 {
        self.count_above(threshold) as f64 / self.sorted.len() as f64
    }

    /// The range outside which an observation is rejected. One from the predicted law falls outside
    /// with the probability `significance`, which takes at least `2 / significance − 1` samples.
    ///
    /// # Errors
    ///
    /// If the significance is not between 0 and 1, or the samples are too few for it.
    pub fn accepted_range(&self, significance: f64) -> Result<(f64, f64), Error> {
        check_level("the significance", significance)?;
        let count = self.sorted.len() as f64;
        require(
            (count + 1.0) * significance > 2.0 - 1e-9,
            "the number of predicted samples",
            count,
            "at least 2 / significance - 1",
        )?;
        let end = |probability| quantile(&self.sorted, probability, QuantileType::Weibull);
        Ok((end(significance / 2.0)?, end(1.0 - significance / 2.0)?))
    }

    /// Tests each observation, and then the model by both global rules. `share` is the paper's
    /// largest share of rejections, and the level of the exact rule.
    ///
    /// # Errors
    ///
    /// As for [`accepted_range`](Self::accepted_range) and [`Verdict::new`], and if an observation is
    /// not finite.
    pub fn test(&self, observations: &[f64], significance: f64, share: f64) -> Result<Verdict, Error> {
        let (lower, upper) = self.accepted_range(significance)?;
        let rejected = sorted("observation", observations)?
            .iter()
            .filter(|value| !(lower..=upper).contains(*value))
            .count();
        Verdict::new(rejected, observations.len(), significance, share)
    }
}

/// What independent tests of single observations say of the model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The observations rejected.
    pub rejected: usize,
    /// Those tested.
    pub tested: usize,
    /// The rule of Ghanem et al. 2008: no more than the share were rejected.
    pub accepted_by_share: bool,
    /// How often that rule rejects a true model.
    pub false_rejection_rate: f64,
    /// The probability that a true model has so many rejections or more.
    pub p_value: f64,
    /// The exact binomial rule: that probability is above the share.
    pub accepted: bool,
}

impl Verdict {
    /// From the counts of tests at one significance. `share`, such as 0.05, is both the share of
    /// rejections that is allowed and the level of the binomial test.
    ///
    /// # Errors
    ///
    /// If `tested` is not from 1 to 1e8 or is less than `rejected`, or the significance or the share is
    /// not between 0 and 1.
    pub fn new(rejected: usize, tested: usize, significance: f64, share: f64) -> Result<Self, Error> {
        require((1..=100_000_000).contains(&tested), "the number of tests", tested as f64, "from 1 to 1e8")?;
        require(
            rejected <= tested,
            "the number of rejections",
            rejected as f64,
            "at most that of the tests",
        )?;
        check_level("the significance", significance)?;
        check_level("the share", share)?;
        let allowed = (share * tested as f64 + 1e-9) as usize;
        let p_value = binomial_tail(rejected, tested, significance);
        Ok(Self {
            rejected,
            tested,
            accepted_by_share: rejected <= allowed,
            false_rejection_rate: binomial_tail(allowed + 1, tested, significance),
            p_value,
            accepted: p_value > share,
        })
    }
}
