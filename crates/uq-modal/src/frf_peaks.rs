//! Each sample's own highest response within the band.

use uq_linalg::c64;
use uq_stats::{SampleId, Sampler};

use crate::error::expect_size;
use crate::summit::{STENCIL, summit};
use crate::{Error, Frf, FrfWorkspace, ModalModel, RandomModel, Realisation};

/// The relative step of the search, away from any mode and at the sharpest.
const WIDEST_STEP: f64 = 0.1;
const FINEST_STEP: f64 = 1e-3;

/// The search allows for modes that scatter by this factor.
const SCATTER: f64 = 1.6;

/// The [`Sampler`] of a random model's response moduli and their peaks, from [`Frf::moduli_and_peaks`].
#[derive(Clone, Debug)]
pub struct FrfPeaks<'a> {
    /// At the analysis's frequencies and at those that the search adds between them.
    sweep: Frf,
    model: &'a RandomModel,
    /// The rows of the sweep that the analysis asked for.
    asked: Vec<usize>,
    /// The rows that are searched, which are about evenly spaced.
    searched: Vec<usize>,
    /// The least share of a resonance's height that its nearest searched row shows.
    least_seen: f64,
}

impl Frf {
    /// A sampler whose row is that of [`moduli`](Self::moduli), and then the highest modulus of each
    /// curve from the first frequency to the last, between the frequencies too.
    ///
    /// Frequencies are added where their step is wider than a resonance, and the summit of each
    /// high resonance is interpolated. An undamped resonance has no height, and so no true peak.
    ///
    /// # Errors
    ///
    /// As for [`moduli`](Self::moduli).
    pub fn moduli_and_peaks<'a>(&self, model: &'a RandomModel) -> Result<FrfPeaks<'a>, Error> {
        self.check(model.nominal())?;
        let steps = Steps::of(model.nominal(), self.omega());
        let mut omega = vec![self.omega()[0]];
        let mut asked = vec![0];
        for pair in self.omega().windows(2) {
            omega.extend(steps.between(pair[0], pair[1]));
            asked.push(omega.len());
            omega.push(pair[1]);
        }
        let searched = steps.thinned(&omega);
        Ok(FrfPeaks { sweep: self.at(omega)?, model, asked, searched, least_seen: steps.least_seen() })
    }
}

/// How finely the band must be searched.
struct Steps {
    /// The frequency and damping ratio of each elastic mode that may come into the band.
    modes: Vec<(f64, f64)>,
    /// Below this frequency the response has no features.
    lowest: f64,
    band_width: f64,
}

impl Steps {
    fn of(model: &ModalModel, omega: &[f64]) -> Self {
        let bottom = omega[0];
        let top = omega[omega.len() - 1];
        let is_near = |mode: &(f64, f64)| mode.0 > bottom / SCATTER && mode.0 < top * SCATTER;
        let modes = model.omega().iter().copied().zip(model.damping_ratios());
        let first = model.omega().get(model.rigid_count()).copied().unwrap_or(top);
        Self { modes: modes.filter(is_near).collect(), lowest: first / SCATTER, band_width: top - bottom }
    }

    /// The width of the sharpest resonance that may lie at this frequency.
    fn at(&self, omega: f64) -> f64 {
        let from = self.modes.partition_point(|mode| mode.0 < omega / SCATTER);
        let nearby = self.modes[from..].iter().take_while(|mode| mode.0 < omega * SCATTER);
        let share = nearby.map(|mode| 2.0 * mode.1).fold(WIDEST_STEP, f64::min).max(FINEST_STEP);
        let step = (share * omega).max(WIDEST_STEP * (self.lowest - omega)).max(FINEST_STEP * self.lowest);
        step.min(self.band_width / (2 * STENCIL) as f64)
    }

    /// The frequencies to add between two of the analysis.
    fn between(&self, from: f64, to: f64) -> Vec<f64> {
        let mut marched = Vec::new();
        let mut omega = from;
        while omega < to {
            omega = (omega + self.at(omega)).max(omega.next_up());
            marched.push(omega);
        }
        marched.pop();
        let shrink = (to - from) / (omega - from);
        marched.iter().map(|omega| (from + (omega - from) * shrink).min(to)).collect()
    }

    /// The rows of both ends, and of frequencies at least a third of a step apart.
    fn thinned(&self, omega: &[f64]) -> Vec<usize> {
        let last = omega.len() - 1;
        let mut rows = vec![0];
        for row in 1..last {
            let least = self.at(omega[row]) / 3.0;
            if omega[row] - omega[rows[rows.len() - 1]] > least && omega[last] - omega[row] > least {
                rows.push(row);
            }
        }
        rows.push(last);
        rows
    }

    /// It allows for a draw with a third of the nominal damping.
    fn least_seen(&self) -> f64 {
        let sharpest = self.modes.iter().map(|mode| 2.0 * mode.1 / FINEST_STEP).fold(1.0, f64::min);
        0.25 * sharpest.max(1e-3)
    }
}

impl FrfPeaks<'_> {
    /// The row of the structure without uncertainty.
    ///
    /// # Errors
    ///
    /// As for [`Frf::response`].
    pub fn nominal_row(&self) -> Result<Vec<f64>, Error> {
        let mut workspace = self.workspace();
        workspace.structure = Realisation::from(self.model.nominal());
        let mut row = vec![0.0; self.width()];
        self.fill(&mut workspace, &mut row)?;
        Ok(row)
    }

    fn fill(&self, workspace: &mut FrfWorkspace, row: &mut [f64]) -> Result<(), Error> {
        let FrfWorkspace { structure, sweep, response } = workspace;
        self.sweep.solve(structure, sweep, response)?;
        let (moduli, peaks) = row.split_at_mut(self.asked.len() * response.ncols());
        for (curve, (moduli, peak)) in moduli.chunks_mut(self.asked.len()).zip(peaks).enumerate() {
            let values = response.col_as_slice(curve);
            for (modulus, &row) in moduli.iter_mut().zip(&self.asked) {
                *modulus = values[row].norm_sqr().sqrt();
            }
            *peak = self.peak(values);
        }
        Ok(())
    }

    fn peak(&self, values: &[c64]) -> f64 {
        let sampled = values.iter().map(c64::norm_sqr).fold(0.0, |a, b| if b > a { b } else { a });
        let mut highest = sampled.sqrt();
        let count = self.searched.len();
        if count < STENCIL || highest == 0.0 {
            return highest;
        }
        let square = |at: usize| values[self.searched[at]].norm_sqr();
        let least_square = sampled * self.least_seen * self.least_seen;
        for at in 0..count {
            let here = square(at);
            if here < least_square
                || here < square(at.saturating_sub(1))
                || here < square((at + 1).min(count - 1))
            {
                continue;
            }
            let first = at.saturating_sub(STENCIL / 2).min(count - STENCIL);
            let rows: [usize; STENCIL] = std::array::from_fn(|k| self.searched[first + k]);
            let found =
                summit(rows.map(|row| self.sweep.omega()[row]), rows.map(|row| values[row]), at - first);
            // Anything higher is a false pole of the interpolation.
            if found * self.least_seen * 0.25 < here.sqrt() {
                highest = highest.max(found);
            }
        }
        highest
    }
}

impl Sampler for FrfPeaks<'_> {
    type Workspace = FrfWorkspace;
    type Error = Error;

    fn width(&self) -> usize {
        let nominal = self.model.nominal();
        (self.asked.len() + 1) * self.sweep.case_count(nominal) * nominal.response_count()
    }

    fn workspace(&self) -> FrfWorkspace {
        FrfWorkspace::of(self.model)
    }

    fn sample(&self, id: SampleId, workspace: &mut FrfWorkspace, row: &mut [f64]) -> Result<(), Error> {
        expect_size("the length of the row", row.len(), self.width())?;
        self.model.redraw(&self.model.parameters(id), id, &mut workspace.structure)?;
        self.fill(workspace, row)
    }
}
