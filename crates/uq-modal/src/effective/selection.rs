//! Forward selection of the modes that matter (Dubreuil et al. 2018, section 4.1.2).

use rayon::prelude::*;
use uq_linalg::c64;

use super::{ModalRuns, ModalTerms, Sweep};
use crate::Error;
use crate::error::non_negative;

/// What becomes of a mode that is not selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unselected {
    /// It keeps its mean parameters, as in the text of Dubreuil et al. 2018.
    AtMean,
    /// It is left out, as in their algorithm.
    Dropped,
}

/// One step of the selection.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SelectedMode {
    /// The mode added, from 0.
    pub mode: usize,
    /// The mean square error of the modulus that is left (Dubreuil et al. 2018, Eq. 10), over that with
    /// no mode selected.
    pub error: f64,
}

impl Unselected {
    /// The `eₖ Hₖ` of an unselected mode.
    pub(super) fn term(self, sweep: &Sweep, omega: f64, mean: &ModalTerms, mode: usize) -> c64 {
        sweep.term(
            omega,
            mean.eigenvalues[mode].sqrt(),
            mean.effective[mode] * f64::from(self == Self::AtMean),
        )
    }
}

impl ModalRuns {
    /// Adds the mode that lowers the error most, until that is at most `tolerance` or no mode is left.
    ///
    /// # Errors
    ///
    /// If the tolerance is negative or not finite.
    pub fn select(
        &self,
        sweep: &Sweep,
        tolerance: f64,
        unselected: Unselected,
    ) -> Result<Vec<SelectedMode>, Error> {
        non_negative("the selection's tolerance", tolerance)?;
        let mean = self.mean();
        let mut left = Vec::from_iter(0..self.mode_count());
        let stand_ins: Vec<Vec<c64>> = left
            .iter()
            .map(|&mode| {
                sweep.omega.iter().map(|&omega| unselected.term(sweep, omega, &mean, mode)).collect()
            })
            .collect();
        // What selecting a mode adds to the response, run by run and frequency by frequency.
        let changes = |mode: usize| {
            let stand_in = &stand_ins[mode];
            self.runs.iter().flat_map(move |run| {
                let natural = run.eigenvalues[mode].sqrt();
                let effective = run.effective[mode];
                let change = move |(&omega, held)| {
                    (sweep.term(omega, natural, effective) - held) * run.transfer.gain(omega)
                };
                sweep.omega.iter().zip(stand_in).map(change)
            })
        };
        let modulus = |value: c64| value.norm_sqr().sqrt();
        let mut partial: Vec<c64> = self.runs.iter().flat_map(|run| run.response(sweep)).collect();
        let exact: Vec<f64> = partial.iter().map(|&value| modulus(value)).collect();
        for &mode in &left {
            partial.iter_mut().zip(changes(mode)).for_each(|(value, change)| *value -= change);
        }
        let start: f64 =
            partial.iter().zip(&exact).map(|(&value, exact)| (modulus(value) - exact).powi(2)).sum();

        let mut steps: Vec<SelectedMode> = Vec::new();
        while !left.is_empty() && steps.last().is_none_or(|step| step.error > tolerance) {
            let error_with = |&mode: &usize| -> f64 {
                let square = |(at, change): (usize, c64)| (modulus(partial[at] + change) - exact[at]).powi(2);
                changes(mode).enumerate().map(square).sum()
            };
            let errors: Vec<f64> = left.par_iter().map(error_with).collect();
            let best = (0..left.len()).min_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
            let mode = left.remove(best);
            partial.iter_mut().zip(changes(mode)).for_each(|(value, change)| *value += change);
            steps.push(SelectedMode { mode, error: errors[best] / start.max(f64::MIN_POSITIVE) });
        }
        Ok(steps)
    }
}
