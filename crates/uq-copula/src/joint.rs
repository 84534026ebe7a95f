//! A law of many variables in their own units.

use rayon::prelude::*;
use uq_stats::{Mat, MatRef, MonteCarlo};

use crate::data::{check_values, units};
use crate::error::expect_size;
use crate::unit::Unit;
use crate::{Error, Margin, Vine, VineOptions, check_data, pseudo_observations};

/// Margins joined by a vine.
#[derive(Clone, Debug)]
pub struct JointLaw {
    margins: Vec<Margin>,
    vine: Vine,
}

impl JointLaw {
    /// Joins a margin for each variable of the vine.
    ///
    /// # Errors
    ///
    /// If there is not one margin for each variable.
    pub fn new(margins: Vec<Margin>, vine: Vine) -> Result<Self, Error> {
        expect_size("the number of margins", margins.len(), vine.dimension())?;
        Ok(Self { margins, vine })
    }

    /// Fits the vine to the ranks of the data, so that a poor margin cannot distort it. Columns
    /// that rank alike get the strongest dependence that the families have.
    ///
    /// # Errors
    ///
    /// As for [`check_data`], and if there is not one margin for each column or the settings are
    /// unsound.
    pub fn fit(data: MatRef<'_, f64>, margins: Vec<Margin>, settings: &VineOptions) -> Result<Self, Error> {
        check_data(data)?;
        expect_size("the number of margins", margins.len(), data.ncols())?;
        Self::new(margins, Vine::fit_columns(units(pseudo_observations(data)?.as_ref()), settings)?)
    }

    /// The margins.
    pub fn margins(&self) -> &[Margin] {
        &self.margins
    }

    /// The vine.
    pub fn vine(&self) -> &Vine {
        &self.vine
    }

    /// The logarithm of the density at each row.
    ///
    /// # Errors
    ///
    /// If there is not one column for each variable, or a value is not finite.
    pub fn ln_pdf(&self, data: MatRef<'_, f64>) -> Result<Vec<f64>, Error> {
        expect_size("the number of columns", data.ncols(), self.margins.len())?;
        check_values(data, 0, f64::is_finite, "finite")?;
        let level = |row, column: usize| self.margins[column].cdf(data[(row, column)]);
        let levels = Mat::from_fn(data.nrows(), data.ncols(), |i, j| Unit::new(level(i, j)).open());
        let mut densities = self.vine.ln_pdf(levels.as_ref())?;
        for (density, row) in densities.iter_mut().zip(data.row_iter()) {
            *density += row.iter().zip(&self.margins).map(|(&x, margin)| margin.ln_pdf(x)).sum::<f64>();
        }
        Ok(densities)
    }

    /// A row for each sample of the run.
    ///
    /// # Errors
    ///
    /// As for [`Vine::sample`].
    pub fn sample(&self, monte_carlo: MonteCarlo<'_>) -> Result<Mat<f64>, Error> {
        self.in_own_units(self.vine.sample(monte_carlo)?)
    }

    /// Draws with some variables held at values, as in [`Vine::sample_given`].
    ///
    /// # Errors
    ///
    /// As for [`Vine::sample_given`], and if a value lies outside its margin.
    pub fn sample_given(
        &self,
        given: &[(usize, f64)],
        monte_carlo: MonteCarlo<'_>,
    ) -> Result<Mat<f64>, Error> {
        let mut levels = given.to_vec();
        for (column, value) in &mut levels {
            let level = self.margins.get(*column).map_or(0.5, |margin| margin.cdf(*value));
            if !(level > 0.0 && level < 1.0) {
                return Err(Error::Column {
                    column: *column,
                    cause: format!("is held at {value}, outside its margin"),
                });
            }
            *value = level;
        }
        let mut draws = self.in_own_units(self.vine.sample_given(&levels, monte_carlo)?)?;
        given.iter().for_each(|&(column, value)| draws.col_mut(column).fill(value));
        Ok(draws)
    }

    fn in_own_units(&self, levels: Mat<f64>) -> Result<Mat<f64>, Error> {
        let column = |(column, margin): (usize, &Margin)| {
            levels.col_as_slice(column).iter().map(|&level| margin.quantile(level)).collect()
        };
        let columns: Vec<Vec<f64>> =
            self.margins.par_iter().enumerate().map(column).collect::<Result<_, _>>()?;
        Ok(Mat::from_fn(levels.nrows(), levels.ncols(), |row, column| columns[column][row]))
    }
}
