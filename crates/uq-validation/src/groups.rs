//! The probability of exceeding in a population, of which only some members were sampled.

use crate::error::{expect_some, require};
use crate::hypothesis::check_level;
use crate::{Error, Exceedance};

/// They leave an error of 1e-12.
const BISECTIONS: usize = 40;

impl Exceedance {
    /// From the share of the samples that exceed in each of several groups, such as the earthquake records of
    /// a study. The groups are independent draws from a population, and the interval is for its mean share.
    ///
    /// Each end is the bound of Learned-Miller and Thomas 2019: a quantile of the mean, under uniformly
    /// random weights, of the shares and of one unseen group that never exceeds, or always does. It assumes
    /// no law for the shares, and gives Clopper and Pearson's interval when every share is 0 or 1. The cost
    /// grows with the square of the number of groups.
    ///
    /// ```
    /// use uq_validation::Exceedance;
    ///
    /// // Ten harmless records, however many samples each had, leave room for 31 % of harmful ones.
    /// let exceedance = Exceedance::of_groups(&[0.0; 10], 0.95)?;
    /// assert!((exceedance.upper - (1.0 - 0.025_f64.powf(0.1))).abs() < 1e-9);
    /// # Ok::<(), uq_validation::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no share, one is not from 0 to 1, or the confidence is not between 0 and 1.
    pub fn of_groups(shares: &[f64], confidence: f64) -> Result<Self, Error> {
        check_level("the confidence", confidence)?;
        expect_some("group", shares.len())?;
        for &share in shares {
            require((0.0..=1.0).contains(&share), "a group's share", share, "from 0 to 1")?;
        }
        let tail = (1.0 - confidence) / 2.0;
        let probability = shares.iter().sum::<f64>() / shares.len() as f64;
        Ok(Self {
            probability,
            lower: weighted_mean_quantile(&[shares, &[0.0]].concat(), tail).min(probability),
            upper: weighted_mean_quantile(&[shares, &[1.0]].concat(), 1.0 - tail).max(probability),
        })
    }
}

/// A quantile of the mean of `values` under weights that are uniform on the simplex.
fn weighted_mean_quantile(values: &[f64], probability: f64) -> f64 {
    let least = values.iter().copied().fold(1.0, f64::min);
    let most = values.iter().copied().fold(0.0, f64::max);
    let mut ends = [least, most];
    for _ in 0..BISECTIONS {
        let middle = ends[0].midpoint(ends[1]);
        ends[usize::from(weighted_mean_cdf(values, middle) > probability)] = middle;
    }
    ends[0].midpoint(ends[1])
}

/// The share of the simplex on which the mean is below `level`. Each step of the recurrence is a mean of
/// two earlier terms, so it loses no digits and allows equal values.
fn weighted_mean_cdf(values: &[f64], level: f64) -> f64 {
    let offsets = values.iter().map(|value| value - level);
    let (below, above): (Vec<f64>, Vec<f64>) = offsets.partition(|&offset| offset < 0.0);
    // Entry k is that share for the first k values above, with those below that have been taken so far.
    let mut shares = vec![0.0; above.len() + 1];
    shares[0] = 1.0;
    for low in below {
        for (k, high) in above.iter().enumerate() {
            let weight = high / (high - low);
            shares[k + 1] = weight * shares[k + 1] + (1.0 - weight) * shares[k];
        }
    }
    shares[above.len()]
}

#[cfg(test)]
mod tests {
    use uq_stats::rand::RngExt;
    use uq_stats::{QuantileType, SampleId, Stream, quantile};

    use super::*;

    #[test]
    fn shares_of_none_or_all_give_the_binomial_interval() {
        for (above, count) in [(0, 1), (1, 1), (2, 3), (0, 10), (4, 10), (29, 30), (17, 10_000)] {
            let shares: Vec<f64> = (0..count).map(|group| f64::from(group < above)).collect();
            let found = Exceedance::of_groups(&shares, 0.95).unwrap();
            let exact = Exceedance::of_count(above, count, 0.95).unwrap();
            assert!((found.lower - exact.lower).abs() < 1e-8, "{found:?} against {exact:?}");
            assert!((found.upper - exact.upper).abs() < 1e-8, "{found:?} against {exact:?}");
        }
    }

    #[test]
    fn the_ends_are_those_of_simulated_weights() {
        let mut rng = SampleId::new(1, 0).rng(Stream::Parameters);
        let skewed = [0.0, 0.0, 0.0, 0.0, 0.0, 0.03, 0.1, 0.2, 0.6, 1.0];
        for shares in [&skewed[..], &[0.3, 0.4, 0.35, 0.5, 0.45], &[0.97, 1.0, 0.75]] {
            let mut end = |unseen: f64, probability: f64| {
                let mut mean = || {
                    let weighted =
                        shares.iter().chain([&unseen]).map(|share| (share, -rng.random::<f64>().ln()));
                    let (sum, weights) =
                        weighted.fold((0.0, 0.0), |sums, (x, w)| (sums.0 + w * x, sums.1 + w));
                    sum / weights
                };
                let means: Vec<f64> = (0..100_000).map(|_| mean()).collect();
                quantile(&means, probability, QuantileType::Linear).unwrap()
            };
            let found = Exceedance::of_groups(shares, 0.95).unwrap();
            let errors = [found.lower - end(0.0, 0.025), found.upper - end(1.0, 0.975)];
            assert!(
                errors.iter().all(|error| error.abs() < 0.01 * (found.upper - found.lower)),
                "{errors:?}"
            );
        }
    }

    #[test]
    fn many_like_groups_give_a_narrow_interval_and_bad_shares_none() {
        let mut shares = vec![0.5; 10_000];
        shares[0] = 0.0;
        let found = Exceedance::of_groups(&shares, 0.95).unwrap();
        assert!(found.lower < 0.4999 && found.upper > 0.5 && found.upper - found.lower < 0.01, "{found:?}");
        assert!([&[][..], &[1.5], &[f64::NAN]].iter().all(|bad| Exceedance::of_groups(bad, 0.95).is_err()));
    }
}
