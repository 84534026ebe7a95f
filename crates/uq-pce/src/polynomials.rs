//! Orthonormal polynomials of one variable, from their three-term recurrence.

use uq_linalg::Mat;
use uq_linalg::dense::symmetric_eigen;

use crate::Error;

/// `x ψₖ = bₖ₊₁ ψₖ₊₁ + aₖ ψₖ + bₖ ψₖ₋₁`, with `ψ₀ = 1`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Recurrence {
    /// `(aₖ, bₖ₊₁)` for each degree `k` below the highest.
    steps: Vec<(f64, f64)>,
}

impl Recurrence {
    /// Hermite's polynomials up to a degree, for the standard normal law.
    pub fn hermite(degree: usize) -> Self {
        Self { steps: (1..=degree).map(|k| (0.0, (k as f64).sqrt())).collect() }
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
