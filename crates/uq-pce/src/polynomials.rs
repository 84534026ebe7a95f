//! Orthonormal polynomials of one variable, from their three-term recurrence.

use uq_linalg::Mat;
use uq_linalg::dense::symmetric_eigen;

use crate::Error;

/// `x ψₖ = bₖ₊₁ ψₖ₊₁ + aₖ ψₖ + bₖ ψₖ₋₁`, with `ψ₀ = 1`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recurrence {
    /// `(aₖ, bₖ₊₁)` for each degree `k` below the highest.
    pub steps: Vec<(f64, f64)>,
}

impl Recurrence {
    /// Hermite's polynomials up to a degree, for the standard normal law.
    pub fn hermite(degree: usize) -> Self {
        Self { steps: (1..=degree).map(|k| (0.0, (k as f64).sqrt())).collect() }
    }

    /// Laguerre's, for a gamma law.
    pub fn laguerre(shape: f64, degree: usize) -> Self {
        Self::standardised(degree, |k| (2.0 * k, ((k + 1.0) * (k + shape)).sqrt()))
    }

    /// Jacobi's, for a beta law; Legendre's if both parameters are 1.
    pub fn jacobi(alpha: f64, beta: f64, degree: usize) -> Self {
        Self::standardised(degree, |k| {
            let sum = 2.0 * k + alpha + beta;
            // Both ratios cancel to 1 at degree 0, where they may be 0/0.
            let [even, odd] = if k == 0.0 {
                [1.0; 2]
            } else {
                [(alpha + beta - 2.0) / (sum - 2.0), (sum - k - 1.0) / (sum - 1.0)]
            };
            (
                even * (alpha - beta) / sum,
                2.0 / sum * ((k + 1.0) * (k + alpha) * (k + beta) * odd / (sum + 1.0)).sqrt(),
            )
        })
    }

    /// The same polynomials in a variable of zero mean and unit variance.
    fn standardised(degree: usize, step: impl Fn(f64) -> (f64, f64)) -> Self {
        let (mean, deviation) = step(0.0);
        Self {
            steps: (0..degree)
                .map(|k| step(k as f64))
                .map(|(a, b)| ((a - mean) / deviation, b / deviation))
                .collect(),
        }
    }

    /// For weighted points of zero mean and unit variance, by Lanczos' process, until they run out.
    pub fn of_points(points: &[(f64, f64)], degree: usize) -> Self {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let total: f64 = points.iter().map(|point| point.1).sum();
        let mut vectors = vec![Vec::from_iter(points.iter().map(|point| (point.1 / total).sqrt()))];
        let mut steps = Vec::new();
        for k in 0..degree {
            let mut next: Vec<f64> =
                points.iter().zip(&vectors[k]).map(|(point, value)| point.0 * value).collect();
            let a = if k == 0 { 0.0 } else { dot(&next, &vectors[k]) };
            for earlier in vectors.iter().chain(&vectors) {
                let overlap = dot(&next, earlier);
                next.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= overlap * earlier);
            }
            let b = dot(&next, &next).sqrt();
            if b < 1e-7 {
                break;
            }
            steps.push((a, b));
            vectors.push(next.iter().map(|value| value / b).collect());
        }
        Self { steps }
    }

    pub fn up_to(&self, degree: usize) -> Result<Self, Error> {
        crate::error::within("the degree needed of an input", degree as f64, 0, self.steps.len())?;
        Ok(Self { steps: self.steps[..degree].to_vec() })
    }

    /// The values of all the polynomials, from degree 0.
    pub fn values(&self, x: f64) -> impl Iterator<Item = f64> + '_ {
        let higher = self.steps.iter().scan((1.0, 0.0), move |(current, lower), &(a, b)| {
            (*current, *lower) = (((x - a) * *current - *lower) / b, b * *current);
            Some(*current)
        });
        std::iter::once(1.0).chain(higher)
    }

    /// The Gauss rule whose nodes are the zeros of the highest polynomial (Golub and Welsch).
    pub fn gauss_rule(&self) -> Result<Vec<(f64, f64)>, Error> {
        let size = self.steps.len();
        let jacobi = Mat::from_fn(size, size, |i, j| {
            [self.steps[i].0, self.steps[i.min(j)].1, 0.0][i.abs_diff(j).min(2)]
        });
        // Christoffel's sum keeps the digits of tiny weights, which the eigenvectors lose.
        let weight = |node| 1.0 / self.values(node).take(size).map(|value| value * value).sum::<f64>();
        Ok(symmetric_eigen(jacobi.as_ref())?.values.into_iter().map(|node| (node, weight(node))).collect())
    }
}
