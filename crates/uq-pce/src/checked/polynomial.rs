//! One output's polynomial, seen both under the laws and at the runs.

use std::collections::BTreeMap;

use uq_linalg::MatRef;

use crate::Basis;
use crate::basis::Term;

#[derive(Clone, Default)]
pub struct Polynomial {
    pub terms: BTreeMap<Term, f64>,
    pub at_runs: Vec<f64>,
}

impl Polynomial {
    /// From coefficients on some columns of the basis's `values` at the runs.
    pub fn new(basis: &Basis, values: MatRef<'_, f64>, columns: &[(usize, f64)]) -> Self {
        let mut polynomial = Self { terms: BTreeMap::new(), at_runs: vec![0.0; values.nrows()] };
        for &(column, coefficient) in columns {
            polynomial.terms.insert(basis.terms[column].clone(), coefficient);
            for (sum, value) in polynomial.at_runs.iter_mut().zip(values.col(column).iter()) {
                *sum += coefficient * value;
            }
        }
        polynomial
    }

    pub fn combination<'a>(parts: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut sum = Self::default();
        for (weight, part) in parts {
            for (term, coefficient) in &part.terms {
                *sum.terms.entry(term.clone()).or_default() += weight * coefficient;
            }
            sum.at_runs.resize(part.at_runs.len(), 0.0);
            for (sum, value) in sum.at_runs.iter_mut().zip(&part.at_runs) {
                *sum += weight * value;
            }
        }
        sum
    }

    pub fn mean_of(parts: &[Self]) -> Self {
        Self::combination(parts.iter().map(|part| (1.0 / parts.len() as f64, part)))
    }

    /// The mean square of the difference, over `unit` squared.
    pub fn distance(&self, other: &Self, unit: f64) -> Distance {
        let difference = Self::combination([(1.0, self), (-1.0, other)]);
        let square = |value: &f64| (value / unit).powi(2);
        Distance {
            under_laws: difference.terms.values().map(square).sum(),
            at_runs: difference.at_runs.iter().map(square).sum::<f64>() / self.at_runs.len() as f64,
        }
    }

    /// Each input's first and total index.
    pub fn indices(&self, inputs: usize) -> Vec<[f64; 2]> {
        let varying = || self.terms.iter().filter(|(term, _)| !term.is_empty());
        let deviation = varying().fold(0.0, |norm, (_, coefficient)| coefficient.hypot(norm));
        let mut indices = vec![[0.0; 2]; inputs];
        for (term, coefficient) in varying().filter(|_| deviation > 0.0) {
            let share = (coefficient / deviation).powi(2);
            for &(input, _) in term {
                indices[input][0] += share * f64::from(term.len() == 1);
                indices[input][1] += share;
            }
        }
        indices
    }
}

#[derive(Clone, Copy, Default)]
pub struct Distance {
    pub under_laws: f64,
    pub at_runs: f64,
}
