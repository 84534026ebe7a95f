mod between;
mod dynamics;

use uq_linalg::dense::{add_product, check_finite};
use uq_linalg::{Mat, MatRef};
use uq_stats::{SampleId, Sampler};

use crate::error::{expect_size, expect_some, positive};
use crate::{Error, ModalModel, Quantity, RandomModel, Realisation};
use between::Substeps;
use dynamics::Dynamics;

/// A transient analysis from rest, under loads that vary linearly between equal time steps.
///
/// The state is advanced by its matrix exponential, which is exact for such loads at any step:
/// there is no numerical damping and no period error. The static correction follows the load in
/// the displacement and its slope in the velocity. It adds nothing to the acceleration, since the
/// load has no curvature.
#[derive(Clone, Debug)]
pub struct Transient {
    step: f64,
    amplitudes: Mat<f64>,
    quantity: Quantity,
}

impl Transient {
    /// An analysis with the amplitudes of the loads: a row per time from 0, a column per load.
    ///
    /// # Errors
    ///
    /// If the step is not positive and finite, there are fewer than two times, or an amplitude is not
    /// finite.
    pub fn new(step: f64, amplitudes: Mat<f64>, quantity: Quantity) -> Result<Self, Error> {
        positive("the time step", step)?;
        expect_some("time step", amplitudes.nrows().saturating_sub(1))?;
        check_finite(amplitudes.as_ref())?;
        Ok(Self { step, amplitudes, quantity })
    }

    /// The time step.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The amplitudes of the loads: a row per time, a column per load.
    pub fn amplitudes(&self) -> uq_linalg::MatRef<'_, f64> {
        self.amplitudes.as_ref()
    }

    /// What is observed.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// The root-mean-square angular frequency of the sharpest load.
    pub fn load_omega(&self) -> f64 {
        let of_load = |load: usize| {
            let signal = self.amplitudes.col_as_slice(load);
            let slopes: f64 = signal.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
            let squares: f64 = signal.iter().map(|value| value * value).sum();
            (slopes / squares.max(f64::MIN_POSITIVE)).sqrt() / self.step
        };
        (0..self.amplitudes.ncols()).map(of_load).fold(0.0, f64::max)
    }

    /// The responses: a row per time, a column per response.
    ///
    /// # Errors
    ///
    /// If the model has another number of loads, or structural damping.
    pub fn response(&self, structure: &Realisation) -> Result<Mat<f64>, Error> {
        self.check(structure.model())?;
        let dynamics = Dynamics::of(structure, self.step, self.quantity)?;
        self.march(structure.model(), &dynamics, |_, _| {})
    }

    /// The largest size of each response, between the times too, to about 0.2 %.
    ///
    /// # Errors
    ///
    /// As for [`response`](Self::response).
    pub fn peaks(&self, structure: &Realisation) -> Result<Vec<f64>, Error> {
        self.check(structure.model())?;
        let (_, peaks) = self.response_and_peaks(structure, Substeps::needed(self, structure)?)?;
        Ok(peaks)
    }

    /// A sampler whose row is [`response`](Self::response), column after column, and then the
    /// [`peaks`](Self::peaks).
    ///
    /// # Errors
    ///
    /// As for [`response`](Self::response).
    pub fn histories<'a>(&'a self, model: &'a RandomModel) -> Result<TransientHistories<'a>, Error> {
        self.check(model.nominal())?;
        let mut substeps = Substeps::needed(self, &Realisation::from(model.nominal()))?;
        // Modelling errors excite modes that the nominal structure leaves still. A draw that fails
        // here will be reported where it is sampled.
        for draw in (0..2).filter_map(|index| model.draw(SampleId::new(0, index)).ok()) {
            substeps = Substeps::needed(self, &draw).map_or(substeps, |needed| substeps.at_least(needed));
        }
        Ok(TransientHistories { transient: self, model, substeps })
    }

    fn check(&self, model: &ModalModel) -> Result<(), Error> {
        expect_size("the number of load histories", self.amplitudes.ncols(), model.load_count())?;
        if model.loss_factor().is_some() { Err(Error::StructuralTransient) } else { Ok(()) }
    }

    /// Steps through the times. `visit` is shown the states of each batch, and its first time.
    fn march(
        &self,
        model: &ModalModel,
        dynamics: &Dynamics,
        mut visit: impl FnMut(MatRef<'_, f64>, usize),
    ) -> Result<Mat<f64>, Error> {
        const BATCH: usize = 64;
        let (times, loads) = self.amplitudes.shape();
        let motions = 2 * model.omega.len();
        let advance = dynamics.advance(1)?;
        let mut response = Mat::zeros(times, model.response_count());
        let mut states = Mat::<f64>::zeros(advance.ncols(), BATCH + 1);
        for start in (0..times).step_by(BATCH) {
            let count = BATCH.min(times - start);
            for (k, time) in (start..start + count).enumerate() {
                for load in 0..loads {
                    let now = self.amplitudes[(time, load)];
                    let next = self.amplitudes[((time + 1).min(times - 1), load)];
                    states[(motions + load, k)] = now;
                    states[(motions + loads + load, k)] = next - now;
                }
                let (done, mut later) = states.as_mut().split_at_col_mut(k + 1);
                later.as_mut().col_mut(0).fill(0.0);
                let next = later.submatrix_mut(0, 0, motions, 1);
                add_product(next, 1.0, advance.subrows(0, motions), done.as_ref().subcols(k, 1));
            }
            let seen = states.submatrix(dynamics.first_observed, 0, dynamics.observe.ncols(), count);
            add_product(
                response.subrows_mut(start, count),
                1.0,
                seen.transpose(),
                dynamics.observe.transpose(),
            );
            // The last time begins no step.
            visit(states.subcols(0, count.min(times - 1 - start)), start);
            let last = states.col(count).to_owned();
            states.col_mut(0).copy_from(last);
        }
        self.add_direct_terms(model, &mut response);
        check_finite(response.as_ref())?;
        Ok(response)
    }

    /// Adds the static correction and the motion of the base.
    fn add_direct_terms(&self, model: &ModalModel, response: &mut Mat<f64>) {
        for (load, base) in model.bases.iter().enumerate() {
            let history = self.amplitudes.col_as_slice(load);
            let mut add = |series: &[f64], weights: &[f64]| {
                let column = |values| MatRef::from_column_major_slice(values, <[f64]>::len(values), 1);
                add_product(response.as_mut(), 1.0, column(series), column(weights).transpose());
            };
            let correction = model.static_correction.col_as_slice(load);
            match self.quantity {
                Quantity::Displacement => add(history, correction),
                Quantity::Velocity => add(&self.slopes(history), correction),
                Quantity::Acceleration => {}
            }
            if let Some(carried) = base {
                add(&self.base_motion(history, self.quantity), carried);
            }
        }
    }

    fn slopes(&self, history: &[f64]) -> Vec<f64> {
        let around = |k: usize| (k.saturating_sub(1), (k + 1).min(history.len() - 1));
        (0..history.len())
            .map(around)
            .map(|(a, b)| (history[b] - history[a]) / ((b - a) as f64 * self.step))
            .collect()
    }

    /// The base's own displacement, velocity or acceleration, integrated exactly.
    fn base_motion(&self, acceleration: &[f64], quantity: Quantity) -> Vec<f64> {
        let h = self.step;
        let order = quantity.order() as usize;
        let mut state = [0.0, 0.0, acceleration[0]];
        let later = acceleration[1..].iter().map(move |&next| {
            let [position, velocity, now] = state;
            state = [
                position + h * velocity + h * h * (now / 3.0 + next / 6.0),
                velocity + h * (now + next) / 2.0,
                next,
            ];
            state[order]
        });
        std::iter::once(state[order]).chain(later).collect()
    }
}

/// The [`Sampler`] of a random model's time responses, from [`Transient::histories`].
#[derive(Clone, Copy, Debug)]
pub struct TransientHistories<'a> {
    transient: &'a Transient,
    model: &'a RandomModel,
    substeps: Substeps,
}

/// The scratch memory of [`TransientHistories`].
#[derive(Debug)]
pub struct TransientWorkspace {
    structure: Realisation,
}

impl Sampler for TransientHistories<'_> {
    type Workspace = TransientWorkspace;
    type Error = Error;

    fn width(&self) -> usize {
        (self.transient.amplitudes.nrows() + 1) * self.model.nominal().response_count()
    }

    fn workspace(&self) -> TransientWorkspace {
        TransientWorkspace { structure: self.model.blank() }
    }

    fn sample(&self, id: SampleId, workspace: &mut TransientWorkspace, row: &mut [f64]) -> Result<(), Error> {
        let structure = &mut workspace.structure;
        expect_size("the length of the row", row.len(), self.width())?;
        self.model.redraw(&self.model.parameters(id), id, structure)?;
        self.fill(structure, row)
    }
}

impl TransientHistories<'_> {
    /// The row of the structure without uncertainty.
    ///
    /// # Errors
    ///
    /// If the time integration breaks down or its response is not finite.
    pub fn nominal_row(&self) -> Result<Vec<f64>, Error> {
        let mut row = vec![0.0; self.width()];
        self.fill(&Realisation::from(self.model.nominal()), &mut row).map(|()| row)
    }

    /// Whether the peaks are found between the steps. They are not if modes that matter swing some
    /// hundred times within one step.
    pub fn resolves_peaks(&self) -> bool {
        self.substeps.is_enough
    }

    fn fill(&self, structure: &Realisation, row: &mut [f64]) -> Result<(), Error> {
        let (response, peaks) = self.transient.response_and_peaks(structure, self.substeps)?;
        let (histories, peaks_in_row) = row.split_at_mut(response.nrows() * response.ncols());
        for (column, history) in histories.chunks_mut(response.nrows()).enumerate() {
            history.copy_from_slice(response.col_as_slice(column));
        }
        peaks_in_row.copy_from_slice(&peaks);
        Ok(())
    }
}
