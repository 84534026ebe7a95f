//! The binomial law, and the bounds on a quantile that it gives whatever the samples' own law.

use statrs::function::gamma::ln_gamma;

/// The probability of at least `least` successes.
pub fn binomial_tail(least: usize, trials: usize, probability: f64) -> f64 {
    let n = trials as f64;
    let ln_factorial = |k: f64| ln_gamma(k + 1.0);
    let term = |k: usize| {
        let k = k as f64;
        (ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)
            + k * probability.ln()
            + (n - k) * (-probability).ln_1p())
        .exp()
    };
    // The terms fall away from the mean, so the sum can stop early.
    let sum = |counts: &mut dyn Iterator<Item = usize>| {
        let mut sum = 0.0;
        for term in counts.map(term) {
            if term > 1e-17 * sum {
                sum += term;
            } else {
                break;
            }
        }
        sum
    };
    if least as f64 > n * probability { sum(&mut (least..=trials)) } else { 1.0 - sum(&mut (0..least).rev()) }
}

/// The rank, from 0, of the least of `count` sorted samples that lies below the quantile at `level` with
/// a probability of at most `risk`. `None` if even the largest does so more often.
pub(crate) fn rank_above(level: f64, count: usize, risk: f64) -> Option<usize> {
    let is_above = |rank: usize| binomial_tail(rank + 1, count, level) <= risk;
    let mut candidates = 0..count;
    while !candidates.is_empty() {
        let middle = candidates.start.midpoint(candidates.end);
        if is_above(middle) {
            candidates.end = middle;
        } else {
            candidates.start = middle + 1;
        }
    }
    (candidates.start < count).then_some(candidates.start)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ranks_are_those_of_wilks() {
        // The largest of 59 samples is a 95/95 limit, the second largest of 93 and the third of 124.
        for (count, beyond) in [(59, 0), (93, 1), (124, 2)] {
            assert_eq!(rank_above(0.95, count, 0.05), Some(count - 1 - beyond));
            let of_one_fewer = (beyond > 0).then(|| count - 1 - beyond);
            assert_eq!(rank_above(0.95, count - 1, 0.05), of_one_fewer);
        }
    }
}
