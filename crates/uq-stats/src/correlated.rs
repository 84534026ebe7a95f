//! Laws with given correlations: Nataf's model.

use uq_linalg::dense::cholesky;
use uq_linalg::{Mat, MatRef};

use crate::error::{expect_size, require};
use crate::{Error, Law, increasing_root, standard_normal};

/// The Hermite terms of a law, and the grid of germs on which they are integrated.
const TERMS: usize = 60;
const STEP: f64 = 0.02;
const STEPS: i32 = 450;

/// Variables that have given laws and a given correlation matrix.
///
/// Each is a rising function of a normal variable. The correlations of those are solved for, so that the
/// variables themselves have the ones asked.
///
/// ```
/// use uq_stats::{CorrelatedLaws, Law, Mat};
///
/// let correlation = Mat::from_fn(2, 2, |i, j| if i == j { 1.0 } else { 0.6 });
/// let joint = CorrelatedLaws::new(vec![Law::normal(0.0, 1.0)?; 2], correlation.as_ref())?;
/// assert!((joint.at_normal_germs(&[1.0, 0.0])[1] - 0.6).abs() < 1e-9);
/// # Ok::<(), uq_stats::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CorrelatedLaws {
    laws: Vec<Law>,
    /// The lower Cholesky factor of the normal variables' correlation.
    factor: Mat<f64>,
}

impl CorrelatedLaws {
    /// `correlation` holds Pearson's coefficients.
    ///
    /// # Errors
    ///
    /// If the matrix has not a row and a column for each law, is not symmetric with ones on its diagonal,
    /// or asks for correlations that the laws cannot have, by pairs or all at once.
    pub fn new(laws: Vec<Law>, correlation: MatRef<'_, f64>) -> Result<Self, Error> {
        let count = laws.len();
        expect_size("the number of rows", correlation.nrows(), count)?;
        expect_size("the number of columns", correlation.ncols(), count)?;
        let series = Vec::from_iter(laws.iter().map(hermite_series));
        let mut normal = Mat::identity(count, count);
        for row in 0..count {
            let own = correlation[(row, row)];
            require(own == 1.0, format_args!("entry ({0}, {0})", row + 1), own, "1")?;
            for column in 0..row {
                let name = format!("entry ({}, {})", row + 1, column + 1);
                let asked = correlation[(row, column)];
                let mirrored = correlation[(column, row)];
                let is_symmetric = (asked - mirrored).abs() <= 1e-12;
                require(is_symmetric, &name, asked, format_args!("{mirrored}, as across the diagonal"))?;

                let given = |normal: f64| correlation_given(&series[row], &series[column], normal);
                let [least, most] = [-1.0, 1.0].map(given);
                let reach = format_args!("strictly between {least:.4} and {most:.4} for these two laws");
                require(asked.abs() < 1.0 && least < asked && asked < most, &name, asked, reach)?;
                normal[(row, column)] = increasing_root(-1.0, 1.0, |normal| given(normal) - asked);
                normal[(column, row)] = normal[(row, column)];
            }
        }
        let factor = cholesky(normal.as_ref()).map_err(|_| Error::Correlations)?;
        Ok(Self { laws, factor })
    }

    /// The variables that independent standard normal germs give.
    ///
    /// # Panics
    ///
    /// If there is not one germ for each law.
    pub fn at_normal_germs(&self, germs: &[f64]) -> Vec<f64> {
        assert_eq!(germs.len(), self.laws.len(), "each law takes one germ");
        let score = |row: usize| (0..=row).map(|column| self.factor[(row, column)] * germs[column]).sum();
        self.laws.iter().enumerate().map(|(row, law)| law.at_normal_germ(score(row))).collect()
    }
}

/// The standardised variable in the orthonormal Hermite polynomials of its germ, from degree 1.
fn hermite_series(law: &Law) -> [f64; TERMS] {
    let mean = law.mean();
    let deviation = law.standard_deviation();
    let mut series = [0.0; TERMS];
    for germ in (-STEPS..=STEPS).map(|node| STEP * f64::from(node)) {
        let weight = STEP * standard_normal::ln_pdf(germ).exp();
        let value = (law.at_normal_germ(germ) - mean) / deviation;
        let mut before = 1.0;
        let mut polynomial = germ;
        for (degree, term) in (1..).map(f64::from).zip(&mut series) {
            *term += weight * value * polynomial;
            let next = (germ * polynomial - degree.sqrt() * before) / (degree + 1.0).sqrt();
            before = std::mem::replace(&mut polynomial, next);
        }
    }
    series
}

/// Mehler's formula: `Σ aₖ bₖ ρᵏ`.
fn correlation_given(first: &[f64], second: &[f64], normal: f64) -> f64 {
    first.iter().zip(second).rev().fold(0.0, |sum, (a, b)| (sum + a * b) * normal)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn normal_correlation(laws: [Law; 2], asked: f64) -> Result<f64, Error> {
        let matrix = Mat::from_fn(2, 2, |i, j| if i == j { 1.0 } else { asked });
        Ok(CorrelatedLaws::new(laws.into(), matrix.as_ref())?.factor[(1, 0)])
    }

    #[test]
    fn the_normal_correlation_is_that_of_the_closed_forms() {
        let lognormals = [0.3, 0.8].map(|cov| Law::lognormal_with_cov(2.0, cov).unwrap());
        let uniforms = [Law::uniform(0.5, 2.0).unwrap(); 2];
        for asked in [-0.7, 0.0, 0.4, 0.95] {
            let exact = f64::ln_1p(asked * 0.24) / (1.09f64.ln() * 1.64f64.ln()).sqrt();
            assert!((normal_correlation(lognormals, asked).unwrap() - exact).abs() < 1e-9);
            let exact = 2.0 * (std::f64::consts::PI * asked / 6.0).sin();
            assert!((normal_correlation(uniforms, asked).unwrap() - exact).abs() < 1e-9);
        }
    }

    #[test]
    fn correlations_that_cannot_be_are_refused() {
        // Two lognormal variables of cov 1 correlate by no less than exp(−ln 2) − 1.
        let skewed = Law::lognormal_with_cov(1.0, 1.0).unwrap();
        let refusal = normal_correlation([skewed; 2], -0.6).unwrap_err().to_string();
        assert!(refusal.contains("between -0.5000 and 1.0000"), "{refusal}");
        let opposed = Mat::from_fn(3, 3, |i, j| if i == j { 1.0 } else { -0.6 });
        let three = CorrelatedLaws::new(vec![Law::normal(0.0, 1.0).unwrap(); 3], opposed.as_ref());
        assert_eq!(three.unwrap_err(), Error::Correlations);
    }
}
