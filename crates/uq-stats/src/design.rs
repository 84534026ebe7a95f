use uq_linalg::Mat;

use crate::{Error, Law, Sobol, latin_hypercube};

/// A way to spread the runs of a solver over independent inputs.
///
/// ```
/// use uq_stats::{Design, Law};
///
/// let runs = Design::Sobol.points(1, &[Law::uniform(2.0, 3.0)?, Law::normal(0.0, 1.0)?], 64)?;
/// assert_eq!(runs.shape(), (64, 2));
/// # Ok::<(), uq_stats::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Design {
    /// Scrambled [`Sobol`] points. A larger design starts with the smaller one.
    Sobol,
    /// A [`latin_hypercube`].
    LatinHypercube,
}

impl Design {
    /// A row for each of `count` runs, and a column for each law.
    ///
    /// # Errors
    ///
    /// If there are no laws, or more inputs or values than the design allows.
    pub fn points(self, seed: u64, laws: &[Law], count: usize) -> Result<Mat<f64>, Error> {
        let mut points = self.levels(seed, laws.len(), count)?;
        for (column, law) in points.col_iter_mut().zip(laws) {
            for value in column.iter_mut() {
                *value = law.quantile(*value)?;
            }
        }
        Ok(points)
    }

    fn levels(self, seed: u64, inputs: usize, count: usize) -> Result<Mat<f64>, Error> {
        if self == Self::LatinHypercube {
            return latin_hypercube(seed, inputs, count);
        }
        let sobol = Sobol::new(seed, inputs)?;
        let by_rows: Vec<f64> = (0..count).flat_map(|index| sobol.point(index)).collect();
        Ok(Mat::from_fn(count, inputs, |run, input| by_rows[run * inputs + input]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_slice_of_equal_probability_has_one_run() {
        let laws = [Law::lognormal_with_cov(2e11, 0.1).unwrap(), Law::uniform(-1.0, 3.0).unwrap()];
        for design in [Design::Sobol, Design::LatinHypercube] {
            let points = design.points(3, &laws, 32).unwrap();
            for (column, law) in points.col_iter().zip(laws) {
                let mut slices: Vec<usize> = column.iter().map(|&x| (32.0 * law.cdf(x)) as usize).collect();
                slices.sort_unstable();
                assert!(slices.into_iter().eq(0..32), "{design:?}");
            }
        }
    }
}
