/// The value at `at` of the broken line through the points `(x, y)`, whose `x` ascend.
/// It is constant beyond the ends, and zero if there are no points.
///
/// ```
/// assert_eq!(uq_stats::interpolate(&[0.0, 2.0, 3.0], &[1.0, 5.0, 0.0], 0.5), 2.0);
/// ```
pub fn interpolate(x: &[f64], y: &[f64], at: f64) -> f64 {
    let count = x.len().min(y.len());
    match x[..count].partition_point(|&x| x <= at) {
        0 => y[..count].first().copied().unwrap_or(0.0),
        above if above == count => y[count - 1],
        above => y[above - 1] + (y[above] - y[above - 1]) * (at - x[above - 1]) / (x[above] - x[above - 1]),
    }
}
