//! Quantiles of a transfer function's modulus over many sets of modal parameters.

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use uq_linalg::{Mat, c64};
use uq_stats::{QuantileType, quantile};

use super::{Sweep, Transfer};
use crate::Error;

/// So many frequencies use so many rows while those are in the cache.
const FREQUENCIES: usize = 8;
const ROWS: usize = 256;

/// A row per structure: each mode's eigenvalue and effective parameter, the static part, the mass.
pub(super) struct Table {
    pub transfer: Transfer,
    pub values: Mat<f64>,
}

impl Table {
    /// The quantiles at each frequency. `fixed` is the `Σ eₖ Hₖ` of any other modes.
    pub fn quantiles(
        mut self,
        sweep: &Sweep,
        fixed: &[c64],
        probabilities: &[f64],
    ) -> Result<Vec<Vec<f64>>, Error> {
        for column in (0..self.values.ncols() - 2).step_by(2) {
            self.values.col_as_slice_mut(column).iter_mut().for_each(|value| *value = value.sqrt());
        }
        let group = |(omega, fixed): (&[f64], &[c64])| {
            let moduli = Arch::new().dispatch(Moduli { table: &self, sweep, omega, fixed });
            let read = |moduli: Vec<f64>| -> Result<Vec<f64>, Error> {
                probabilities.iter().map(|&p| Ok(quantile(&moduli, p, QuantileType::Linear)?)).collect()
            };
            moduli.into_iter().map(read)
        };
        sweep.omega.par_chunks(FREQUENCIES).zip(fixed.par_chunks(FREQUENCIES)).flat_map_iter(group).collect()
    }
}

struct Moduli<'a> {
    /// With angular frequencies in place of its eigenvalues.
    table: &'a Table,
    sweep: &'a Sweep,
    omega: &'a [f64],
    fixed: &'a [c64],
}

impl WithSimd for Moduli<'_> {
    type Output = Vec<Vec<f64>>;

    /// The compiler vectorises these loops for the instructions that the dispatch enables.
    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        let Table { transfer, values } = self.table;
        let count = values.nrows();
        let last = values.ncols() - 2;
        let mut moduli = vec![vec![0.0; count]; self.omega.len()];
        for first in (0..count).step_by(ROWS) {
            let rows = first..count.min(first + ROWS);
            let pair = |column: usize| {
                values.col_as_slice(column)[rows.clone()]
                    .iter()
                    .zip(&values.col_as_slice(column + 1)[rows.clone()])
            };
            for ((&omega, fixed), moduli) in self.omega.iter().zip(self.fixed).zip(&mut moduli) {
                let mut real = [fixed.re; ROWS];
                let mut imaginary = [fixed.im; ROWS];
                let gain = transfer.gain(omega);
                for column in (0..last).step_by(2) {
                    for ((re, im), (&natural, &effective)) in
                        real.iter_mut().zip(&mut imaginary).zip(pair(column))
                    {
                        let term = self.sweep.term(omega, natural, effective);
                        *re += term.re;
                        *im += term.im;
                    }
                }
                let sums = real.iter().zip(&imaginary).zip(pair(last));
                for (modulus, ((re, im), (constant, mass))) in moduli[rows.clone()].iter_mut().zip(sums) {
                    *modulus =
                        ((constant - omega * omega * mass + gain * re).powi(2) + (gain * im).powi(2)).sqrt();
                }
            }
        }
        moduli
    }
}
