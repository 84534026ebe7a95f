//! The random matrix between the two factors of a mass, a damping or a stiffness.

use uq_linalg::dense::product;
use uq_linalg::{Mat, MatMut, MatRef};
use uq_randmat::{Normalised, max_dispersion};
use uq_stats::rand::RngExt;
use uq_stats::{Law, SampleRng};

use crate::Error;
use crate::error::require;

/// The size of the modelling error of one matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum ErrorSize {
    /// The matrix is certain.
    #[default]
    None,
    /// Soize's `δ`. The same value scatters each frequency less, the more coordinates there are.
    Dispersion(f64),
    /// The coefficient of variation of any shape's mass, damping or flexibility, whose mean stays nominal.
    /// It means the same for any number of coordinates.
    Scatter(f64),
}

pub(crate) const MASS: &str = "mass";
pub(crate) const DAMPING: &str = "damping";
pub(crate) const STIFFNESS: &str = "stiffness";

/// A Wishart matrix over a divisor.
#[derive(Clone, Debug)]
pub(crate) enum Germ {
    Full {
        ensemble: Normalised,
        gain: f64,
    },
    /// With too few degrees of freedom to have an inverse of finite variance, which a damping does not need.
    Rough {
        size: usize,
        diagonal: Vec<Law>,
        off_diagonal: Law,
    },
}

impl Germ {
    /// `None` if there is nothing to draw.
    pub fn new(matrix: &'static str, size: usize, error: ErrorSize) -> Result<Option<Self>, Error> {
        match error {
            ErrorSize::Dispersion(dispersion) if dispersion != 0.0 && size > 0 => {
                Self::of_dispersion(matrix, size, dispersion, 1.0).map(Some)
            }
            ErrorSize::Scatter(scatter) if scatter != 0.0 && size > 0 => {
                Self::of_scatter(matrix, size, scatter).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub fn of_dispersion(
        matrix: &'static str,
        size: usize,
        dispersion: f64,
        gain: f64,
    ) -> Result<Self, Error> {
        let ensemble =
            Normalised::new(size, dispersion).map_err(|cause| Error::Dispersion { matrix, cause })?;
        Ok(Self::Full { ensemble, gain })
    }

    fn of_scatter(matrix: &'static str, size: usize, scatter: f64) -> Result<Self, Error> {
        require((1e-12..1.0).contains(&scatter), "a scatter", scatter, "0, or from 1e-12 to below 1")?;
        let rows = size as f64;
        // A quadratic form of a Wishart matrix is chi-squared with its degrees of freedom, and that of its
        // inverse is inverse chi-squared with `rows − 1` fewer.
        let of_form = 2.0 / (scatter * scatter);
        let (freedom, divisor) =
            if matrix == STIFFNESS { (of_form + rows + 3.0, of_form + 2.0) } else { (of_form, of_form) };
        let dispersion = ((rows + 1.0) / freedom).sqrt();
        if dispersion < max_dispersion(size) {
            return Self::of_dispersion(matrix, size, dispersion, (freedom / divisor).sqrt());
        }
        if matrix != DAMPING {
            return Err(Error::Scatter { matrix, scatter, size, bound: (2.0 / (rows + 5.0)).sqrt() });
        }
        let rank = freedom.round();
        let diagonal =
            (0..size.min(rank as usize)).map(|row| Law::gamma((rank - row as f64) / 2.0, 2.0 / rank));
        let off_diagonal = Law::normal(0.0, rank.sqrt().recip())?;
        Ok(Self::Rough { size, diagonal: diagonal.collect::<Result<_, _>>()?, off_diagonal })
    }

    pub fn size(&self) -> usize {
        match self {
            Self::Full { ensemble, .. } => ensemble.size(),
            Self::Rough { size, .. } => *size,
        }
    }

    /// Draws the `U` of `Uᵀ U` into the upper triangle, by Bartlett's decomposition.
    pub fn fill_factor(&self, rng: &mut SampleRng, mut upper: MatMut<'_, f64>) {
        let size = self.size();
        match self {
            Self::Full { ensemble, gain } => {
                ensemble.fill_factor(rng, upper.as_mut());
                for row in (0..size).filter(|_| *gain != 1.0) {
                    upper
                        .as_mut()
                        .row_mut(row)
                        .subcols_mut(row, size - row)
                        .iter_mut()
                        .for_each(|entry| *entry *= gain);
                }
            }
            Self::Rough { diagonal, off_diagonal, .. } => {
                for row in 0..size {
                    let law = diagonal.get(row);
                    upper[(row, row)] = law.map_or(0.0, |law| rng.sample(law).sqrt());
                    for col in row + 1..size {
                        upper[(row, col)] = law.map_or(0.0, |_| rng.sample(off_diagonal));
                    }
                }
            }
        }
    }

    /// A draw of `U` times the rows of a factor.
    pub fn times(&self, rng: &mut SampleRng, factor: MatRef<'_, f64>) -> Mat<f64> {
        let mut lower = Mat::zeros(self.size(), self.size());
        self.fill_factor(rng, lower.as_mut().transpose_mut());
        product(lower.transpose(), factor)
    }
}

#[cfg(test)]
mod tests {
    use uq_stats::{SampleId, Stream};

    use super::*;

    #[test]
    fn a_scatter_is_the_cov_of_a_form_at_any_size() {
        for (matrix, size, scatter) in
            [(MASS, 2, 0.2), (MASS, 20, 0.2), (DAMPING, 20, 0.5), (STIFFNESS, 2, 0.2), (STIFFNESS, 20, 0.2)]
        {
            let germ = Germ::new(matrix, size, ErrorSize::Scatter(scatter)).unwrap().unwrap();
            let form = |index| {
                let identity = Mat::identity(size, size);
                let upper = germ.times(&mut SampleId::new(1, index).rng(Stream::Model(0)), identity.as_ref());
                let mut shape = Mat::full(size, 1, (size as f64).sqrt().recip());
                if matrix != STIFFNESS {
                    return product(upper.as_ref(), shape.as_ref()).squared_norm_l2();
                }
                uq_linalg::dense::solve_lower(upper.transpose(), shape.as_mut());
                shape.squared_norm_l2()
            };
            let forms = Vec::from_iter((0..4000).map(form));
            let mean = forms.iter().sum::<f64>() / 4000.0;
            let deviation = (forms.iter().map(|form| (form - mean).powi(2)).sum::<f64>() / 4000.0).sqrt();
            assert!((mean - 1.0).abs() < 0.06 * scatter, "{matrix} {size}: {mean}");
            assert!((deviation / scatter - 1.0).abs() < 0.06, "{matrix} {size}: {deviation}");
        }
    }
}
