//! The modal parameters of a sample of structures.

use uq_linalg::Mat;

use super::quantiles::Table;
use super::{ModalTerms, Sweep};
use crate::Error;
use crate::error::{expect_size, expect_some, require};

/// The most modes that may take each other's places.
const WIDEST_CROSSING: usize = 16;

/// One transfer function from each of several runs of a solver. Modes are paired by their place.
#[derive(Clone, Debug, PartialEq)]
pub struct ModalRuns {
    pub(super) runs: Vec<ModalTerms>,
}

impl ModalRuns {
    /// All runs must have the same number of modes.
    ///
    /// # Errors
    ///
    /// If there is no run, or the runs differ in their number of modes or their transfer function.
    pub fn new(runs: Vec<ModalTerms>) -> Result<Self, Error> {
        expect_some("run", runs.len())?;
        for run in &runs {
            expect_size("a run's number of modes", run.eigenvalues.len(), runs[0].eigenvalues.len())?;
            if run.transfer != runs[0].transfer {
                return Err(Error::MixedTransfers);
            }
        }
        Ok(Self { runs })
    }

    /// The runs.
    pub fn runs(&self) -> &[ModalTerms] {
        &self.runs
    }

    /// The number of modes in each.
    pub fn mode_count(&self) -> usize {
        self.runs[0].eigenvalues.len()
    }

    /// The mean of every parameter.
    pub fn mean(&self) -> ModalTerms {
        let mean =
            |of: &dyn Fn(&ModalTerms) -> f64| self.runs.iter().map(of).sum::<f64>() / self.runs.len() as f64;
        let modes = 0..self.mode_count();
        ModalTerms {
            transfer: self.runs[0].transfer,
            eigenvalues: modes.clone().map(|k| mean(&|run| run.eigenvalues[k])).collect(),
            effective: modes.map(|k| mean(&|run| run.effective[k])).collect(),
            static_part: mean(&|run| run.static_part),
            mass: mean(&|run| run.mass),
        }
    }

    /// Undoes crossings with silent modes (Dubreuil et al. 2018, section 5.2.2), whose effective
    /// parameter is at most `silence` times the largest. Where neighbours hold the same number of other
    /// modes from run to run, those come first, by rank. This only renames modes: no run's response
    /// changes.
    ///
    /// # Errors
    ///
    /// If `silence` is not from 0 to below 1.
    pub fn merged(mut self, silence: f64) -> Result<Self, Error> {
        require((0.0..1.0).contains(&silence), "the level of silence", silence, "from 0 to below 1")?;
        let floor = silence * self.largest_effective();
        let mut first = 0;
        while first < self.mode_count() {
            // Of the runs, how many have the commonest number of active modes in `first..end`.
            let vote = |end: usize| {
                let mut votes = [0; WIDEST_CROSSING + 1];
                let active =
                    |run: &ModalTerms| run.effective[first..end].iter().filter(|e| e.abs() > floor).count();
                self.runs.iter().for_each(|run| votes[active(run)] += 1);
                (0..votes.len()).map(|active| (votes[active], end, active)).max().unwrap_or_default()
            };
            let ends = first + 1..=self.mode_count().min(first + WIDEST_CROSSING);
            let (votes, end, active) = ends.rev().map(vote).max_by_key(|vote| vote.0).unwrap_or_default();
            // A few runs may differ, where an active mode happens to pass through zero.
            if 10 * votes < 9 * self.runs.len() {
                first += 1;
                continue;
            }
            for run in &mut self.runs {
                let mut modes = Vec::from_iter(first..end);
                modes.sort_by(|&a, &b| run.effective[b].abs().total_cmp(&run.effective[a].abs()));
                modes[..active].sort_unstable();
                modes[active..].sort_unstable();
                for values in [&mut run.eigenvalues, &mut run.effective] {
                    let moved: Vec<f64> = modes.iter().map(|&mode| values[mode]).collect();
                    values[first..end].copy_from_slice(&moved);
                }
            }
            first = end;
        }
        Ok(self)
    }

    /// The runs with these modes alone.
    ///
    /// # Errors
    ///
    /// If `modes` is empty or names a mode that the runs lack.
    pub fn with_modes(&self, modes: &[usize]) -> Result<Self, Error> {
        expect_some("mode", modes.len())?;
        for &mode in modes {
            require(mode < self.mode_count(), "a mode's index", mode as f64, "below the number of modes")?;
        }
        let pick = |values: &[f64]| modes.iter().map(|&mode| values[mode]).collect();
        let kept = |run: &ModalTerms| ModalTerms {
            eigenvalues: pick(&run.eigenvalues),
            effective: pick(&run.effective),
            ..*run
        };
        Ok(Self { runs: self.runs.iter().map(kept).collect() })
    }

    /// Direct Monte Carlo: the quantile of the runs' own moduli at each frequency.
    ///
    /// # Errors
    ///
    /// If the probability is not from 0 to 1, or a modulus is not finite.
    pub fn quantiles(&self, sweep: &Sweep, probability: f64) -> Result<Vec<f64>, Error> {
        let table = Table {
            transfer: self.runs[0].transfer,
            values: self.table(&Vec::from_iter(0..self.mode_count())),
        };
        Ok(table.quantiles(sweep, &vec![0.0.into(); sweep.omega.len()], &[probability])?.concat())
    }

    pub(super) fn largest_effective(&self) -> f64 {
        self.runs.iter().flat_map(|run| &run.effective).fold(0.0, |largest, e| e.abs().max(largest))
    }

    /// A row per run, in the columns of a [`Table`].
    pub(super) fn table(&self, modes: &[usize]) -> Mat<f64> {
        Mat::from_fn(self.runs.len(), 2 * modes.len() + 2, |row, column| {
            let run = &self.runs[row];
            match modes.get(column / 2) {
                Some(&mode) => [run.eigenvalues[mode], run.effective[mode]][column % 2],
                None => [run.static_part, run.mass][column % 2],
            }
        })
    }
}
