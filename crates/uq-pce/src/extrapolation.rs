//! How much of an expansion rests on inputs that no run has reached.

use uq_linalg::MatRef;
use uq_stats::{Design, Law};

use crate::error::expect_size;
use crate::{Error, Expansion};

const POINTS: usize = 8192;

impl Expansion {
    /// The share of each output's variance that is lost when every input is held within the range of
    /// the `runs`. A polynomial that is exact on them may take much of its variance from beyond.
    ///
    /// # Errors
    ///
    /// If `laws` and the columns of `runs` are not one for each input.
    pub fn variance_beyond(&self, laws: &[Law], runs: MatRef<'_, f64>) -> Result<Vec<f64>, Error> {
        expect_size("the number of inputs of the runs", runs.ncols(), laws.len())?;
        let mut held = Design::Sobol.points(0, laws, POINTS)?;
        for (column, own) in held.col_iter_mut().zip(runs.col_iter()) {
            let low = own.min().unwrap_or(f64::MIN);
            let high = own.max().unwrap_or(f64::MAX);
            column.iter_mut().for_each(|value| *value = value.clamp(low, high));
        }
        let (_, centred) = uq_stats::centre(self.evaluate(held.as_ref())?.as_ref());
        let outputs = centred.col_iter().zip(self.standard_deviation());
        Ok(outputs.map(|(within, whole)| 1.0 - (within.norm_l2() / whole).powi(2) / POINTS as f64).collect())
    }
}

#[cfg(test)]
mod tests {
    use uq_linalg::Mat;

    use super::*;
    use crate::{Basis, Input};

    #[test]
    fn a_line_cut_to_half_its_range_loses_half_its_variance() {
        // On [-1, 1], x has the variance 1/3, and x held within ±1/2 has 1/6.
        let law = Law::uniform(-1.0, 1.0).unwrap();
        let runs = Mat::from_fn(5, 1, |run, _| 0.25 * run as f64 - 0.5);
        let basis = Basis::hyperbolic(&[Input::from_law(law)], 1, 1.0).unwrap();
        let line = Expansion::least_squares(&basis, runs.as_ref(), runs.as_ref()).unwrap();
        assert!((line.variance_beyond(&[law], runs.as_ref()).unwrap()[0] - 0.5).abs() < 1e-4);
    }
}
