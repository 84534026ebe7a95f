//! Signs that a column is no continuous variable.

use uq_validation::kolmogorov_distance;

/// What is odd about a column, in words that follow its name.
pub fn oddity(values: &[f64], should_be_uniform: bool) -> Option<String> {
    let count = values.len();
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    if values.windows(2).all(|pair| pair[1] == pair[0] + 1.0) {
        return Some("counts the rows. List the others under `columns`".into());
    }
    let commonest = sorted.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
    if commonest.len() >= (count / 7).max(5) {
        return Some(format!(
            "has the value {} in {} rows, but is modelled as continuous",
            commonest[0],
            commonest.len()
        ));
    }
    // Kolmogorov's test at 0.1 %.
    if should_be_uniform
        && kolmogorov_distance(values, |x| x).is_ok_and(|gap| gap > 1.95 / (count as f64).sqrt())
    {
        return Some("is not uniform, as copula data should be. Remove `scale`".into());
    }
    let low = sorted[count.div_ceil(20)];
    let high = sorted[count - 1 - count.div_ceil(20)];
    let is_stray = |value: &f64| (value - low.midpoint(high)).abs() > 6.0 * (high - low);
    let stray = [sorted[0], sorted[count - 1]].into_iter().find(is_stray)?;
    Some(format!(
        "has {stray}, far from the rest. Remove that row if it marks a missing value or is a summary"
    ))
}
