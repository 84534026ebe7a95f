//! Each sample's own highest response within the band.

use std::array::from_fn;

use uq_linalg::{Mat, c64};
use uq_stats::{SampleId, Sampler};

use crate::error::expect_size;
use crate::summit::{STENCIL, summit};
use crate::{Error, Frf, FrfWorkspace, ModalModel, RandomModel, Realisation};

/// The relative step of the search, away from any mode, at the bluntest and at the sharpest.
const WIDEST_STEP: f64 = 0.1;
const BLUNT_STEP: f64 = 0.04;
const FINEST_STEP: f64 = 1e-3;

/// Two interpolations of a summit must agree to this share, or else the steps around it are
/// divided by `FINER`.
const AGREEMENT: f64 = 2e-3;
const FINER: usize = 8;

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
        let nearby = &self.modes[from..self.modes.partition_point(|mode| mode.0 < omega * SCATTER).max(from)];
        let ratio = nearby.iter().map(|mode| mode.1).fold(f64::INFINITY, f64::min);
        // Resonances that overlap can hide a summit between two samples.
        let spacing = 2.0 * SCATTER.ln() / nearby.len() as f64;
        let width = if spacing < 10.0 * ratio { ratio } else { 2.0 * ratio };
        let share = if nearby.is_empty() { WIDEST_STEP } else { width.clamp(FINEST_STEP, BLUNT_STEP) };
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
        let mut unresolved = Vec::new();
        for (curve, moduli) in moduli.chunks_mut(self.asked.len()).enumerate() {
            let values = response.col_as_slice(curve);
            for (modulus, &row) in moduli.iter_mut().zip(&self.asked) {
                *modulus = values[row].norm_sqr().sqrt();
            }
            peaks[curve] = self.peak(values, &mut |at| unresolved.push((curve, at)));
        }
        if unresolved.is_empty() {
            return Ok(());
        }

        // Crowded resonances are swept again, far more finely.
        let mut omega: Vec<f64> = unresolved.iter().flat_map(|&(_, at)| self.around(at)).collect();
        omega.sort_by(f64::total_cmp);
        omega.dedup();
        let finer = self.sweep.at(omega)?;
        let mut closer = Mat::new();
        finer.solve(structure, sweep, &mut closer)?;
        for (curve, at) in unresolved {
            let omega = self.around(at);
            let first = finer.omega().partition_point(|&other| other < omega[0]);
            let values = &closer.col_as_slice(curve)[first..];
            let square = |&at: &usize| values[at].norm_sqr();
            let top = (0..omega.len()).max_by(|a, b| square(a).total_cmp(&square(b))).unwrap_or(0);
            let start = top.saturating_sub(STENCIL / 2).min(omega.len() - STENCIL);
            let found = summit(from_fn(|k| omega[start + k]), from_fn(|k| values[start + k]), top - start);
            peaks[curve] = peaks[curve].max(square(&top).sqrt()).max(found);
        }
        Ok(())
    }

    /// Frequencies from the searched one before `at` to the one after it.
    fn around(&self, at: usize) -> Vec<f64> {
        let omega = |at: usize| self.sweep.omega()[self.searched[at]];
        let last = (at + 1).min(self.searched.len() - 1);
        let mut around = Vec::new();
        for gap in at.saturating_sub(1)..last {
            let step = (omega(gap + 1) - omega(gap)) / FINER as f64;
            around.extend((0..FINER).map(|part| omega(gap) + part as f64 * step));
        }
        around.push(omega(last));
        around
    }

    /// The highest modulus that is sure. `mark_unresolved` is told the searched frequencies around
    /// which there may be a higher one.
    fn peak(&self, values: &[c64], mark_unresolved: &mut dyn FnMut(usize)) -> f64 {
        let sampled = values.iter().map(c64::norm_sqr).fold(0.0, |a, b| if b > a { b } else { a });
        let mut highest = sampled.sqrt();
        let count = self.searched.len();
        if count <= STENCIL || highest == 0.0 {
            return highest;
        }
        let square = |at: usize| values[self.searched[at]].norm_sqr();
        let least_square = sampled * self.least_seen * self.least_seen;
        for at in 0..count {
            let here = square(at);
            if here < least_square {
                continue;
            }
            let neighbours = [at.saturating_sub(1), (at + 1).min(count - 1)];
            let is_summit = neighbours.iter().all(|&other| square(other) <= here);
            // A high sample on a slope may lie beside a narrow summit, if the response turns fast there.
            let change = |other: usize| (values[self.searched[other]] - values[self.searched[at]]).norm_sqr();
            let may_hide_one =
                here > 0.6 * sampled && neighbours.iter().any(|&other| change(other) > 0.3 * here);
            if !is_summit && !may_hide_one {
                continue;
            }
            let interpolate = |first: usize| {
                let rows: [usize; STENCIL] = from_fn(|k| self.searched[first + k]);
                summit(rows.map(|row| self.sweep.omega()[row]), rows.map(|row| values[row]), at - first)
            };
            // Two stencils that agree vouch for each other.
            let first = at.saturating_sub(STENCIL / 2).min(count - STENCIL);
            let found = interpolate(first);
            if 1.5 * found < highest {
                continue;
            }
            let leans_left = first > 0 && at - first < STENCIL - 2;
            let other = if leans_left {
                Some(first - 1)
            } else {
                (at > first + 1 && first + STENCIL < count).then_some(first + 1)
            };
            let is_falling = other.is_none() && found <= here.sqrt() * (1.0 + AGREEMENT);
            match other.map(interpolate) {
                Some(second) if (second / found - 1.0).abs() < AGREEMENT => highest = highest.max(found),
                Some(second) if 1.2 * second.max(found) < highest => {}
                None if is_falling => {}
                _ => mark_unresolved(at),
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
