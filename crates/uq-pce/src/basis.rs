use uq_linalg::dense::check_finite;
use uq_linalg::{Mat, MatRef};

use crate::Error;
use crate::error::{expect_size, within};
use crate::polynomials::Recurrence;

pub(crate) const MAX_DIMENSION: usize = 1000;
const MAX_DEGREE: usize = 100;
const MAX_TERMS: usize = 100_000;

/// Products of orthonormal polynomials, one per input, ordered by total degree from the constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Basis {
    inputs: Vec<Recurrence>,
    terms: Vec<Term>,
}

/// The inputs that a term depends on, each with its degree.
pub(crate) type Term = Vec<(usize, usize)>;

impl Basis {
    /// All Hermite polynomials of independent standard normal inputs up to a total degree.
    /// The limits are 1,000 inputs, degree 100 and 100,000 terms.
    pub fn hermite(dimension: usize, degree: usize) -> Result<Self, Error> {
        Ok(Self {
            terms: total_degree(dimension, degree)?,
            inputs: vec![Recurrence::hermite(degree); dimension],
        })
    }

    /// The number of inputs.
    pub fn dimension(&self) -> usize {
        self.inputs.len()
    }

    /// The number of terms.
    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// The highest total degree.
    pub fn degree(&self) -> usize {
        self.terms.last().map_or(0, total)
    }

    /// The value of every term, a column each, at points given as rows.
    pub fn evaluate(&self, points: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        expect_size("the dimension of the points", points.ncols(), self.dimension())?;
        check_finite(points)?;
        let mut values = Mat::zeros(points.nrows(), self.terms.len());
        for (point, row) in points.row_iter().zip(values.row_iter_mut()) {
            let factors: Vec<Vec<f64>> =
                self.inputs.iter().zip(point.iter()).map(|(input, &x)| input.values(x).collect()).collect();
            for (value, term) in row.iter_mut().zip(&self.terms) {
                *value = term.iter().map(|&(input, degree)| factors[input][degree]).product();
            }
        }
        check_finite(values.as_ref())?;
        Ok(values)
    }
}

pub(crate) fn total(term: &Term) -> usize {
    term.iter().map(|factor| factor.1).sum()
}

pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |count, i| count * n.saturating_sub(i) as f64 / (i + 1) as f64).round()
}

/// All multi-indices up to a total degree, lowest first.
pub(crate) fn total_degree(dimension: usize, degree: usize) -> Result<Vec<Term>, Error> {
    within("the dimension", dimension as f64, 1, MAX_DIMENSION)?;
    within("the degree", degree as f64, 0, MAX_DEGREE)?;
    within("the number of terms", binomial(dimension + degree, degree), 1, MAX_TERMS)?;
    let mut terms: Vec<Term> = vec![Vec::new()];
    // Raising only the last input used, or a later one, reaches each term once.
    let mut next = 0;
    while next < terms.len() && total(&terms[next]) < degree {
        for input in terms[next].last().map_or(0, |factor| factor.0)..dimension {
            let mut raised = terms[next].clone();
            match raised.last_mut() {
                Some(factor) if factor.0 == input => factor.1 += 1,
                _ => raised.push((input, 1)),
            }
            terms.push(raised);
        }
        next += 1;
    }
    Ok(terms)
}
