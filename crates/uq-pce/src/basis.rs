use uq_linalg::dense::check_finite;
use uq_linalg::{Mat, MatRef};

use crate::error::{expect_size, within};
use crate::{Error, Input};

pub(crate) const MAX_DIMENSION: usize = 1000;
pub(crate) const MAX_DEGREE: usize = 100;
const MAX_TERMS: usize = 100_000;

/// The most points times terms that are held at once.
pub(crate) const MAX_VALUES: usize = 200_000_000;

/// Products of orthonormal polynomials, one per independent input, ordered by total degree from
/// the constant. The limits are 1,000 inputs, degree 100 and 100,000 terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Basis {
    pub(crate) inputs: Vec<Input>,
    pub(crate) terms: Vec<Term>,
}

/// The inputs that a term depends on, each with its degree.
pub(crate) type Term = Vec<(usize, usize)>;

impl Basis {
    /// All terms up to a total degree.
    ///
    /// # Errors
    ///
    /// If there is no input, the inputs or the terms are too many, or the degree is above the limit or
    /// beyond an input's polynomials.
    pub fn new(inputs: &[Input], degree: usize) -> Result<Self, Error> {
        Self::hyperbolic(inputs, degree, 1.0)
    }

    /// The terms whose degrees have a q-norm of at most `degree`. A `q` below 1 drops high
    /// interactions first.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new), and if `q` is not from 0.1 to 1.
    pub fn hyperbolic(inputs: &[Input], degree: usize, q: f64) -> Result<Self, Error> {
        let terms = terms_within(inputs.len(), degree, q)?;
        Ok(Self { terms, inputs: inputs.iter().map(|input| input.up_to(degree)).collect::<Result<_, _>>()? })
    }

    /// All Hermite polynomials of standard normal inputs up to a total degree.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn hermite(dimension: usize, degree: usize) -> Result<Self, Error> {
        Self::new(&standard_normals(dimension)?, degree)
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

    /// For each term, the inputs that it depends on, from 0, each with its degree.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = &[(usize, usize)]> {
        self.terms.iter().map(Vec::as_slice)
    }

    /// The value of every term, a column each, at points given as rows.
    ///
    /// # Errors
    ///
    /// As for [`check_points`](Self::check_points), and if the values are too many or overflow.
    pub fn evaluate(&self, points: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
        self.check_points(points)?;
        within("points times terms", points.nrows() as f64 * self.terms.len() as f64, 0, MAX_VALUES)?;
        let mut values = Mat::full(points.nrows(), self.terms.len(), 1.0);
        for (index, (input, column)) in self.inputs.iter().zip(points.col_iter()).enumerate() {
            let mut factors = Mat::zeros(points.nrows(), input.recurrence.steps.len() + 1);
            for (row, &x) in factors.row_iter_mut().zip(column.iter()) {
                row.iter_mut()
                    .zip(input.recurrence.values(input.standardised(x)))
                    .for_each(|(slot, value)| *slot = value);
            }
            for (at, term) in self.terms.iter().enumerate() {
                if let Some(&(_, degree)) = term.iter().find(|factor| factor.0 == index) {
                    let pairs = values.col_as_slice_mut(at).iter_mut().zip(factors.col_as_slice(degree));
                    pairs.for_each(|(value, factor)| *value *= factor);
                }
            }
        }
        check_finite(values.as_ref())?;
        Ok(values)
    }

    /// Refuses points that are not finite or lie outside their laws.
    ///
    /// # Errors
    ///
    /// If there is such a point, or the points have not one column for each input.
    pub fn check_points(&self, points: MatRef<'_, f64>) -> Result<(), Error> {
        expect_size("the dimension of the points", points.ncols(), self.dimension())?;
        for (input, (law, values)) in self.inputs.iter().zip(points.col_iter()).enumerate() {
            let (lower, upper) = law.reach();
            if let Some(point) = values.iter().position(|x| !(lower..=upper).contains(x)) {
                return Err(Error::Outside { point, input, value: values[point] });
            }
        }
        Ok(())
    }
}

pub(crate) fn standard_normals(dimension: usize) -> Result<Vec<Input>, Error> {
    within("the dimension", dimension as f64, 1, MAX_DIMENSION)?;
    Ok(vec![Input::standard_normal(); dimension])
}

pub(crate) fn total(term: &Term) -> usize {
    term.iter().map(|factor| factor.1).sum()
}

pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |count, i| count * n.saturating_sub(i) as f64 / (i + 1) as f64).round()
}

/// All multi-indices whose q-norm is at most `degree`, lowest total degree first.
pub(crate) fn terms_within(dimension: usize, degree: usize, q: f64) -> Result<Vec<Term>, Error> {
    within("the dimension", dimension as f64, 1, MAX_DIMENSION)?;
    within("the degree", degree as f64, 0, MAX_DEGREE)?;
    if !(0.1..=1.0).contains(&q) {
        return Err(crate::error::refuse("the exponent q", q, "from 0.1 to 1"));
    } else if q == 1.0 {
        within("the number of terms", binomial(dimension + degree, degree), 1, MAX_TERMS)?;
    }
    let budget = (degree as f64).powf(q) * (1.0 + 1e-12);
    let (mut terms, mut next): (Vec<Term>, usize) = (vec![Vec::new()], 0);
    // Raising only the last input used, or a later one, reaches each term once.
    while next < terms.len() {
        let last = terms[next].last().map(|factor| factor.0);
        for input in last.unwrap_or(0)..dimension {
            let mut raised = terms[next].clone();
            match raised.last_mut() {
                Some(factor) if factor.0 == input => factor.1 += 1,
                _ => raised.push((input, 1)),
            }
            if raised.iter().map(|factor| (factor.1 as f64).powf(q)).sum::<f64>() <= budget {
                terms.push(raised);
            } else if last != Some(input) {
                break;
            }
        }
        within("the number of terms so far", terms.len() as f64, 1, MAX_TERMS)?;
        next += 1;
    }
    Ok(terms)
}
