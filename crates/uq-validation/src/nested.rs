//! Exceedance under laws that were calibrated on few specimens, whose shape is itself in doubt.

use statrs::function::beta::beta_reg;
use uq_stats::increasing_root;

use crate::error::{expect_some, require};
use crate::hypothesis::check_level;
use crate::{Error, Exceedance, Prediction, cdf_band};

/// The specimens reach as far into a tail as leaves so many of them beyond.
const SPECIMENS_BEYOND: f64 = 2.0;

/// The samples beyond that point must be enough to give the tail's length.
const SAMPLES_BEYOND: f64 = 20.0;

/// Past the specimens, the tail may be so many times as long as the fitted laws say. Twenty values of a
/// lognormal law with a sigma of 1 need this much.
const TAIL_STRETCH: f64 = 3.0;

/// Past the specimens, the probability falls at least as this power of the distance.
const TAIL_POWER: f64 = 4.0;

/// The range of specimens that a calibration takes.
const SPECIMENS: [f64; 2] = [10.0, 5000.0];

/// Samples of one quantity under each of many laws that some specimens allow.
///
/// Refitting to resampled specimens shows the doubt about a law's parameters, but not about its
/// shape: twenty skewed specimens mostly pass for normal ones. So the intervals here also hold Clopper
/// and Pearson's for the number of specimens, which assumes no shape.
#[derive(Clone, Debug)]
pub struct NestedPrediction {
    laws: Vec<Prediction>,
    pooled: Prediction,
}

impl NestedPrediction {
    /// From the samples of each law.
    ///
    /// # Errors
    ///
    /// If there is no law.
    pub fn new(laws: Vec<Prediction>) -> Result<Self, Error> {
        expect_some("law", laws.len())?;
        let all = Vec::from_iter(laws.iter().flat_map(|law| law.sorted.iter().copied()));
        Ok(Self { laws, pooled: Prediction::new(&all)? })
    }

    /// The number of specimens behind the laws, from 10 to 5,000, as their differences show it.
    ///
    /// Over resamples of `n` specimens a mean varies `n` times less than a single value does. That is
    /// measured on the ranks, and rounded towards fewer specimens by a standard error.
    pub fn specimens_shown(&self) -> usize {
        let laws = self.laws.len() as f64;
        let mut means = Vec::new();
        let mut within = 0.0;
        let mut noise = 0.0;
        for law in &self.laws {
            let ranks = Vec::from_iter(law.sorted.iter().map(|&value| self.pooled.cdf(value)));
            let (mean, variance) = mean_and_variance(&ranks);
            means.push(mean);
            within += variance / laws;
            noise += variance / ranks.len() as f64 / laws;
        }
        let (_, of_means) = mean_and_variance(&means);
        let standard_error = of_means * (2.0 / (laws - 1.0)).sqrt();
        let between = (of_means - noise).max(0.0) + standard_error;
        let shown = within / between;
        // One law, or one sample of each, shows nothing.
        let [fewest, most] = SPECIMENS;
        (if shown.is_finite() { shown.clamp(fewest, most) } else { fewest }) as usize
    }

    /// The probability of a value above `threshold`, if the laws were fitted to so many specimens.
    ///
    /// Beyond the reach of the specimens the upper end falls as a generalised Pareto tail, three
    /// times as long as the laws' own and with the fourth power of the distance. It cannot allow for a
    /// second population of which no specimen was seen.
    ///
    /// # Errors
    ///
    /// If the threshold is not finite, there is no specimen, or the confidence is not between 0 and 1.
    pub fn exceedance(&self, threshold: f64, specimens: usize, confidence: f64) -> Result<Exceedance, Error> {
        expect_some("specimen", specimens)?;
        let of_laws = Exceedance::of_laws(&self.laws, threshold, confidence)?;
        let of_shape = self.of_any_shape(threshold, specimens as f64, confidence);
        Ok(Exceedance {
            lower: of_laws.lower.min(of_shape.lower),
            upper: of_laws.upper.max(of_shape.upper),
            ..of_laws
        })
    }

    /// About how many specimens would tell whether the probability is below `limit`, if they bore out
    /// today's estimate. `None` if that is too near the limit for any number.
    ///
    /// # Errors
    ///
    /// If the threshold is not finite, or the limit or the confidence is not between 0 and 1.
    pub fn specimens_to_decide(
        &self,
        threshold: f64,
        limit: f64,
        confidence: f64,
    ) -> Result<Option<usize>, Error> {
        require(threshold.is_finite(), "the threshold", threshold, "finite")?;
        check_level("the limit", limit)?;
        check_level("the confidence", confidence)?;
        let share = self.pooled.share_above(threshold);
        // With 10,000 on each side of the threshold, the interval is 2 % wide.
        let most = (1e4 / share.min(1.0 - share)).min(1e9);
        let counts = std::iter::successors(Some(SPECIMENS[0]), |count| Some((1.05 * count).ceil()));
        let decides = |&count: &f64| self.of_any_shape(threshold, count, confidence).meets(limit).is_some();
        Ok(counts.take_while(|&count| count <= most).find(decides).map(|count| count as usize))
    }

    /// The lower and upper ends of the cdf at each value, if the laws were fitted to so many specimens.
    ///
    /// # Errors
    ///
    /// If a value is NaN, there is no specimen, or the confidence is not between 0 and 1.
    pub fn cdf_band(
        &self,
        values: &[f64],
        specimens: usize,
        confidence: f64,
    ) -> Result<Vec<[f64; 2]>, Error> {
        expect_some("specimen", specimens)?;
        let of_laws = cdf_band(&self.laws, values, confidence)?;
        let widened = of_laws.iter().zip(values).map(|(point, &value)| {
            let [lower, upper] = bounds_of_share(self.pooled.cdf(value), specimens as f64, confidence);
            [point.lower.min(lower), point.upper.max(upper)]
        });
        Ok(widened.collect())
    }

    fn of_any_shape(&self, threshold: f64, specimens: f64, confidence: f64) -> Exceedance {
        let probability = self.pooled.share_above(threshold);
        let [lower, upper] = bounds_of_share(probability, specimens, confidence);
        let upper = upper.min(self.by_long_tail(threshold, specimens, confidence).unwrap_or(1.0));
        Exceedance { probability, lower, upper }
    }

    /// `None` within the specimens' reach, and where the samples have no tail, as with a flag of 0 or 1.
    fn by_long_tail(&self, threshold: f64, specimens: f64, confidence: f64) -> Option<f64> {
        let sorted = &self.pooled.sorted;
        let samples = sorted.len() as f64;
        let share = (SPECIMENS_BEYOND / specimens).max(SAMPLES_BEYOND / samples).min(0.5);
        let tail = &sorted[((1.0 - share) * samples) as usize..];
        let reach = tail[0];
        let length = tail.iter().map(|value| value - reach).sum::<f64>() / tail.len() as f64;
        let distance = (threshold - reach) / (TAIL_STRETCH * length);
        let [_, at_reach] = bounds_of_share(share, specimens, confidence);
        (length > 0.0 && distance > 0.0).then(|| at_reach * (1.0 + distance / TAIL_POWER).powf(-TAIL_POWER))
    }
}

/// Clopper and Pearson's interval, had this share of the specimens been seen to exceed.
fn bounds_of_share(share: f64, specimens: f64, confidence: f64) -> [f64; 2] {
    let risk = (1.0 - confidence) / 2.0;
    let lower_end = |share: f64| {
        let seen = share * specimens;
        match seen > 0.0 {
            true => increasing_root(0.0, 1.0, |p| beta_reg(seen, specimens - seen + 1.0, p) - risk),
            false => 0.0,
        }
    };
    [lower_end(share), 1.0 - lower_end(1.0 - share)]
}

fn mean_and_variance(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_counts_give_the_interval_of_the_binomial_sums() {
        for (above, count) in [(0, 20), (3, 20), (20, 20), (40, 5000), (2500, 5000), (0, 1_000_000)] {
            let exact = Exceedance::of_count(above, count, 0.95).unwrap();
            let [lower, upper] = bounds_of_share(exact.probability, count as f64, 0.95);
            assert!((lower - exact.lower).abs() <= 1e-6 * exact.lower, "{lower} {exact:?}");
            assert!((upper - exact.upper).abs() <= 1e-6 * exact.upper, "{upper} {exact:?}");
        }
    }
}
