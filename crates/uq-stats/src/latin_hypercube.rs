use uq_linalg::Mat;

use crate::error::require;
use crate::rand::RngExt;
use crate::rand::distr::Open01;
use crate::rand::seq::SliceRandom;
use crate::{Error, SampleId, Stream};

/// Points in the open unit cube, one a row, with one point in each of `count` equal slices of
/// every axis. The limit is 10⁸ values.
///
/// # Errors
///
/// If `dimension` times `count` is zero or above the limit.
pub fn latin_hypercube(seed: u64, dimension: usize, count: usize) -> Result<Mat<f64>, Error> {
    let values = dimension as f64 * count as f64;
    require((1.0..=1e8).contains(&values), "the number of values", values, "from 1 to 1e8")?;
    let mut points = Mat::zeros(count, dimension);
    for axis in 0..dimension {
        let column = points.col_as_slice_mut(axis);
        let mut rng = SampleId::new(seed, axis).rng(Stream::Parameters);
        for (slice, value) in column.iter_mut().enumerate() {
            *value = ((slice as f64 + rng.sample::<f64, _>(Open01)) / count as f64).min(1.0_f64.next_down());
        }
        column.shuffle(&mut rng);
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_slice_has_a_point_and_the_axes_differ() {
        let points = super::latin_hypercube(1, 2, 50).unwrap();
        let mut slices =
            [0, 1].map(|axis| Vec::from_iter(points.col(axis).iter().map(|x| (50.0 * x) as usize)));
        assert_ne!(slices[0], slices[1]);
        slices.iter_mut().for_each(|slices| slices.sort_unstable());
        assert!(slices.iter().all(|slices| slices.iter().copied().eq(0..50)));
    }
}
