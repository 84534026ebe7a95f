//! Maximum likelihood on the unit sphere, and its Fisher matrix (sections 2.2 and 2.3).

use uq_linalg::dense::{check_finite, product, symmetric_eigen};
use uq_linalg::{Mat, MatRef};
use uq_stats::rand::RngExt;
use uq_stats::{Law, SampleId, Stream, minimise};

use super::HermiteLaw;
use super::hermite_law::{MAX_DEGREE, norm, terms};
use crate::Error;
use crate::error::within;

/// How the greatest likelihood is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Nelder and Mead's simplex, from several starts if the sample is small.
    Local,
    /// Simulated annealing with this seed, as in section 2.2.1 of Ghanem et al. 2008 but uphill.
    Annealing(u64),
}

impl HermiteLaw {
    /// The likeliest law of a degree, for values of zero mean and unit variance.
    ///
    /// # Errors
    ///
    /// If the degree is not from 1 to 8, the values are not finite or do not outnumber it, or the
    /// search finds no finite likelihood.
    pub fn fit(values: &[f64], degree: usize, search: Search) -> Result<Self, Error> {
        within("the degree", degree as f64, 1, MAX_DEGREE)?;
        within("the number of values", values.len() as f64, degree + 1, usize::MAX)?;
        check_finite(MatRef::from_column_major_slice(values, values.len(), 1))?;
        match search {
            _ if degree == 1 => Self::new(&[1.0]),
            Search::Local => local(values, degree),
            Search::Annealing(seed) => annealed(values, degree, seed),
        }
    }

    /// The same at the degree, up to `most`, that Schwarz's criterion prefers. Twenty values seldom
    /// justify more than the normal law.
    ///
    /// # Errors
    ///
    /// As for [`fit`](Self::fit) at any degree up to `most`.
    pub fn choose(values: &[f64], most: usize, search: Search) -> Result<Self, Error> {
        within("the degree", most as f64, 1, MAX_DEGREE)?;
        let cost = |law: &Self| {
            law.coefficients().len() as f64 * (values.len() as f64).ln() / 2.0 - law.log_likelihood(values)
        };
        (2..=most).try_fold(Self::fit(values, 1, search)?, |best, degree| {
            Self::fit(values, degree, search).map(|law| if cost(&law) < cost(&best) { law } else { best })
        })
    }

    /// The logarithm of Eq. 12 of Ghanem et al. 2008.
    pub fn log_likelihood(&self, values: &[f64]) -> f64 {
        values.iter().map(|&y| self.ln_pdf(y)).sum()
    }

    /// The empirical Fisher matrix of all the values together (Ghanem et al. 2008, Eq. 18).
    ///
    /// # Errors
    ///
    /// If a value's score is not finite.
    pub fn fisher(&self, values: &[f64]) -> Result<Mat<f64>, Error> {
        let gamma = self.coefficients();
        let mut scores = Mat::zeros(values.len(), gamma.len());
        for (row, &y) in scores.row_iter_mut().zip(values) {
            let germ = self.germ_of(y);
            let [own, slopes, bends] = terms(germ);
            let [slope, bend] =
                [slopes, bends].map(|of| of[1..].iter().zip(gamma).map(|(a, b)| a * b).sum::<f64>());
            row.iter_mut()
                .zip(1..)
                .for_each(|(score, j)| *score = ((germ + bend / slope) * own[j] - slopes[j]) / slope);
        }
        check_finite(scores.as_ref())?;
        let centred = uq_stats::centre(scores.as_ref()).1;
        Ok(product(centred.transpose(), centred.as_ref()))
    }

    /// A factor `F` of the estimate's covariance `F Fᵀ`: the inverse of the Fisher matrix within
    /// the sphere's tangent space. Eq. 19 divides by the number of values a second time.
    ///
    /// # Errors
    ///
    /// As for [`fisher`](Self::fisher), and if the eigensolver fails.
    pub fn covariance_factor(&self, values: &[f64]) -> Result<Mat<f64>, Error> {
        let gamma = self.coefficients();
        let degree = self.coefficients().len();
        if degree == 1 {
            return Ok(Mat::zeros(1, 0));
        }
        // The last columns of the reflection that takes the first axis to −γ.
        let mirror = |i: usize| gamma[i] + f64::from(i == 0);
        let tangents = Mat::from_fn(degree, degree - 1, |i, j| {
            f64::from(i == j + 1) - mirror(i) * mirror(j + 1) / mirror(0)
        });
        let within =
            product(tangents.transpose(), product(self.fisher(values)?.as_ref(), tangents.as_ref()).as_ref());
        let eigen = symmetric_eigen(within.as_ref())?;
        // No direction on the unit sphere has a variance above 1.
        let scaled = Mat::from_fn(degree - 1, degree - 1, |i, j| {
            eigen.vectors[(i, j)] / eigen.values[j].max(1.0).sqrt()
        });
        Ok(product(tangents.as_ref(), scaled.as_ref()))
    }

    /// The nearest admissible law on the way from these coefficients to the normal law.
    pub(super) fn pulled_in(gamma: &[f64]) -> Self {
        Self::towards(&gamma[1..], |longest| longest.min(1.0 / gamma[0].max(1e-3)))
    }
}

/// A point's direction is that of the higher coefficients, and the sine of its length the share of
/// the longest admissible step. The bound on the slope is then a smooth fold, not a wall.
fn local(values: &[f64], degree: usize) -> Result<HermiteLaw, Error> {
    // The terms' slopes at the window's edge grow about threefold with each degree.
    let law = |x: &[f64]| {
        let direction: Vec<f64> = x.iter().zip(0..).map(|(x, j)| x / 2.5_f64.powi(j)).collect();
        HermiteLaw::towards(&direction, |longest| longest * norm(x).sin().abs())
    };
    let search = |start: &[f64], tolerance| {
        minimise(start, &vec![(-2.5, 2.5); degree - 1], tolerance, |x| -law(x).log_likelihood(values))
    };
    let mut best = search(&vec![0.1; degree - 1], 1e-3)?;
    for start in (0..2 * (degree - 1)).filter(|_| values.len() <= 1000) {
        let point: Vec<f64> =
            (0..degree - 1).map(|axis| f64::from(axis == start / 2) * [1.2, -1.2][start % 2]).collect();
        best = Some(search(&point, 1e-3)?).filter(|found| found.value < best.value).unwrap_or(best);
    }
    Ok(law(&search(&best.point, 1e-5)?.point))
}

fn annealed(values: &[f64], degree: usize, seed: u64) -> Result<HermiteLaw, Error> {
    const STEPS: i32 = 20_000;
    let mut rng = SampleId::new(seed, 0).rng(Stream::Auxiliary(0));
    let normal = Law::normal(0.0, 1.0)?;
    let scored = |law: HermiteLaw| (law.log_likelihood(values), law);
    let mut current = scored(HermiteLaw::towards(&vec![0.0; degree - 1], |_| 0.0));
    let mut best = current.clone();
    for step in 0..STEPS {
        let temperature = 2.0 * 1e-5_f64.powf(f64::from(step) / f64::from(STEPS));
        let stride = (temperature / values.len() as f64).sqrt() * [0.5, 0.1, 0.02][step as usize % 3];
        let moved: Vec<f64> =
            current.1.coefficients().iter().map(|value| value + stride * rng.sample(normal)).collect();
        let Ok(trial) = HermiteLaw::new(&moved).map(scored) else { continue };
        if rng.random::<f64>() < ((trial.0 - current.0) / temperature).exp() {
            current = trial;
            best = if current.0 > best.0 { current.clone() } else { best };
        }
    }
    Ok(best.1)
}
