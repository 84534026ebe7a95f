//! Outputs as sums of a basis's terms.

use serde_json::json;
use uq_linalg::dense::{check_finite, product};
use uq_linalg::{Mat, MatRef};

use crate::basis::{MAX_DEGREE, total};
use crate::error::expect_size;
use crate::stored::field;
use crate::{Basis, Error, Input, Quadrature, stored};

/// A polynomial chaos expansion of one or many outputs.
///
/// ```
/// use uq_pce::{Basis, Expansion, Mat, Quadrature};
///
/// // The square of a standard normal variable has the mean 1 and the variance 2.
/// let rule = Quadrature::gauss_hermite(1, 3)?;
/// let squares = Mat::from_fn(3, 1, |point, _| rule.points()[(point, 0)].powi(2));
/// let expansion = Expansion::project(&Basis::hermite(1, 2)?, &rule, squares.as_ref())?;
/// assert!((expansion.mean()[0] - 1.0).abs() < 1e-12);
/// assert!((expansion.covariance()[(0, 0)] - 2.0).abs() < 1e-12);
/// # Ok::<(), uq_pce::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Expansion {
    basis: Basis,
    /// By output, then by term.
    coefficients: Vec<Vec<f64>>,
    pub(crate) errors: Option<Vec<f64>>,
}

/// The shares of one output's variance, by input.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SobolIndices {
    /// What each input causes alone.
    pub first: Vec<f64>,
    /// What it causes alone and with others.
    pub total: Vec<f64>,
}

impl Expansion {
    /// From a row of coefficients per term and a column per output.
    ///
    /// # Errors
    ///
    /// If there is not one row for each term, or a coefficient is not finite.
    pub fn new(basis: Basis, coefficients: MatRef<'_, f64>) -> Result<Self, Error> {
        expect_size("the number of coefficients", coefficients.nrows(), basis.term_count())?;
        check_finite(coefficients)?;
        let coefficients = coefficients.col_iter().map(|column| column.iter().copied().collect()).collect();
        Ok(Self { basis, coefficients, errors: None })
    }

    /// By projection, from the outputs at the points of a rule for the same inputs.
    ///
    /// # Errors
    ///
    /// If the outputs are not one finite row for each point, the rule is for other inputs or too coarse
    /// for the basis, or the basis cannot be evaluated at its points.
    pub fn project(basis: &Basis, rule: &Quadrature, outputs: MatRef<'_, f64>) -> Result<Self, Error> {
        expect_size("the number of rows of outputs", outputs.nrows(), rule.weights().len())?;
        rule.check_for(basis)?;
        check_finite(outputs)?;
        // Without its mean, an output's variation is not lost to rounding.
        let (means, mut weighted) = uq_stats::centre(outputs);
        weighted
            .row_iter_mut()
            .zip(rule.weights())
            .for_each(|(row, weight)| row.iter_mut().for_each(|y| *y *= weight));
        let mut coefficients = product(basis.evaluate(rule.points())?.transpose(), weighted.as_ref());
        coefficients.row_mut(0).iter_mut().zip(means).for_each(|(constant, mean)| *constant += mean);
        Self::new(basis.clone(), coefficients.as_ref())
    }

    /// The basis.
    pub fn basis(&self) -> &Basis {
        &self.basis
    }

    /// The coefficients of each output, term by term.
    pub fn coefficients(&self) -> &[Vec<f64>] {
        &self.coefficients
    }

    /// For a regression, each output's leave-one-out mean square error over its variance, with the
    /// correction of Chapelle et al. 2002 for few points.
    pub fn leave_one_out(&self) -> Option<&[f64]> {
        self.errors.as_deref()
    }

    /// The mean of each output.
    pub fn mean(&self) -> Vec<f64> {
        self.coefficients.iter().map(|output| output[0]).collect()
    }

    /// The covariance of the outputs.
    pub fn covariance(&self) -> Mat<f64> {
        let varying = Mat::from_fn(self.basis.term_count() - 1, self.coefficients.len(), |i, j| {
            self.coefficients[j][i + 1]
        });
        product(varying.transpose(), varying.as_ref())
    }

    /// The standard deviation of each output.
    pub fn standard_deviation(&self) -> Vec<f64> {
        self.coefficients
            .iter()
            .map(|output| MatRef::from_column_major_slice(&output[1..], output.len() - 1, 1).norm_l2())
            .collect()
    }

    /// Sobol's indices of each output. An output without variance is refused.
    ///
    /// # Errors
    ///
    /// If an output is constant.
    pub fn sobol_indices(&self) -> Result<Vec<SobolIndices>, Error> {
        let of_output = |(output, (coefficients, deviation)): (usize, (&Vec<f64>, f64))| {
            if deviation <= f64::EPSILON * coefficients[0].abs() {
                return Err(Error::Constant { output });
            }
            let zeros = vec![0.0; self.basis.dimension()];
            let mut indices = SobolIndices { first: zeros.clone(), total: zeros };
            for (term, coefficient) in self.basis.terms.iter().zip(coefficients) {
                for &(input, _) in term {
                    let share = (coefficient / deviation).powi(2);
                    indices.total[input] += share;
                    indices.first[input] += share * f64::from(term.len() == 1);
                }
            }
            Ok(indices)
        };
        self.coefficients.iter().zip(self.standard_deviation()).enumerate().map(of_output).collect()
    }

    /// The whole expansion, with a format version.
    pub fn to_json(&self) -> String {
        let inputs = Vec::from_iter(self.basis.inputs.iter().map(Input::to_stored));
        let basis = json!({ "inputs": inputs, "terms": self.basis.terms });
        stored::write(
            "chaos",
            &json!({ "basis": basis, "coefficients": self.coefficients, "errors": self.errors }),
        )
    }

    /// Reads what [`to_json`](Self::to_json) wrote.
    ///
    /// # Errors
    ///
    /// If the text is not a stored expansion that this release reads, or its contents do not fit
    /// together.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let model = stored::read("chaos", text)?;
        let inputs = field::<Vec<_>>(&model["basis"], "inputs")?
            .iter()
            .map(Input::from_stored)
            .collect::<Result<_, _>>()?;
        let basis = Basis { inputs, terms: field(&model["basis"], "terms")? };
        let expansion =
            Self { basis, coefficients: field(&model, "coefficients")?, errors: field(&model, "errors")? };
        let Self { basis: Basis { inputs, terms }, coefficients, errors } = &expansion;
        let has = |&(input, degree): &(usize, usize)| {
            inputs
                .get(input)
                .is_some_and(|input| (1..=input.recurrence.steps.len().min(MAX_DEGREE)).contains(&degree))
        };
        let is_sound = inputs.iter().all(Input::is_sound)
            && terms.iter().all(|term| term.iter().all(has) && term.is_sorted_by(|a, b| a.0 < b.0))
            && terms.first().is_some_and(Vec::is_empty)
            && terms.is_sorted_by_key(total)
            && terms.iter().collect::<std::collections::HashSet<_>>().len() == terms.len()
            && coefficients.iter().all(|output| output.len() == terms.len())
            && errors.as_ref().is_none_or(|errors| errors.len() == coefficients.len());
        if is_sound {
            Ok(expansion)
        } else {
            Err(Error::Stored("its inputs, terms and coefficients do not fit together".into()))
        }
    }
}
