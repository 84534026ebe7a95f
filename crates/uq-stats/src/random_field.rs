use rand::distr::Distribution;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use uq_linalg::{Mat, dense};

use crate::error::{all_finite, positive, require};
use crate::{Error, Law};

/// A homogeneous random field by the midpoint method: one value per element, at its centre.
///
/// A normal field with the correlation `exp(−distance / length)` is mapped to the law point by
/// point. For a law that is not normal, the correlation is then slightly weaker.
#[derive(Clone, Debug)]
pub struct RandomField {
    law: Law,
    factor: Mat<f64>,
}

impl RandomField {
    /// The most points of a field; its dense factor then takes 800 MB.
    pub const MAX_POINTS: usize = 10_000;

    /// A field on the elements' midpoints, which may coincide.
    ///
    /// # Errors
    ///
    /// If there are no points or more than [`MAX_POINTS`](Self::MAX_POINTS), a coordinate is not
    /// finite, or the length is not positive and finite.
    pub fn exponential(midpoints: &[[f64; 3]], length: f64, law: Law) -> Result<Self, Error> {
        let count = midpoints.len();
        let most = Self::MAX_POINTS;
        require(
            (1..=most).contains(&count),
            "the number of points",
            count as f64,
            format_args!("from 1 to {most}"),
        )?;
        positive("the correlation length", length)?;
        all_finite(midpoints.as_flattened())?;
        let correlation = Mat::from_fn(count, count, |i, j| {
            let square: f64 = midpoints[i].iter().zip(midpoints[j]).map(|(a, b)| (a - b).powi(2)).sum();
            (-square.sqrt() / length).exp()
        });
        Ok(Self { law, factor: dense::semi_definite_cholesky(correlation.as_ref())? })
    }
}

impl Distribution<Vec<f64>> for RandomField {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Vec<f64> {
        let germ = Mat::from_fn(self.factor.ncols(), 1, |_, _| rng.sample::<f64, _>(StandardNormal));
        let field = dense::product(self.factor.as_ref(), germ.as_ref());
        field.col(0).iter().map(|&value| self.law.at_normal_germ(value)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{SampleId, Stream};

    #[test]
    fn the_covariance_decays_exponentially() {
        let places = [0.0, 0.1, 0.1, 0.35, 2.0];
        let points = places.map(|s| [0.6 * s, 0.0, 0.8 * s]);
        let field = RandomField::exponential(&points, 0.25, Law::normal(5.0, 2.0).unwrap()).unwrap();
        let draws: Vec<Vec<f64>> =
            SampleId::new(1, 0).rng(Stream::Parameters).sample_iter(field).take(40_000).collect();
        for (i, j) in (0..5).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let found = draws.iter().map(|x| (x[i] - 5.0) * (x[j] - 5.0)).sum::<f64>() / (4.0 * 4e4);
            // Four standard errors.
            assert!((found - f64::exp((places[j] - places[i]) / 0.25)).abs() < 0.028, "{i} {j} {found}");
        }
    }
}
