//! The peaks of a time response between its steps.
//!
//! The response at any point of a step is linear in the state at its start, so a few more rows of
//! observation give it exactly. A parabola through the highest three finds the summit.

use uq_linalg::dense::{add_product, product};
use uq_linalg::{Mat, MatRef};

use super::Transient;
use super::dynamics::Dynamics;
use crate::{Error, ModalModel, Quantity, Realisation};

const MAX_PARTS: usize = 1024;

/// The parts are enough when parabolas through their ends miss no point halfway between by this
/// share of the peak. A summit is then several times closer.
const TOLERANCE: f64 = 2e-3;

/// Or when they follow the cubic of a ramp, and the highest mode turns by this angle in one of them.
const PARTS_OF_A_RAMP: usize = 16;
const FINEST_ANGLE: f64 = 0.4;

/// A response that stays below this share of the largest is zero by symmetry, but for rounding.
const NEGLIGIBLE: f64 = 1e-5;

/// Into how many parts a step is divided.
#[derive(Clone, Copy, Debug)]
pub(super) struct Substeps {
    parts: usize,
    pub is_enough: bool,
}

impl Substeps {
    pub fn at_least(self, other: Self) -> Self {
        Self { parts: self.parts.max(other.parts), is_enough: self.is_enough && other.is_enough }
    }

    pub fn needed(transient: &Transient, structure: &Realisation) -> Result<Self, Error> {
        let model = structure.model();
        let angle = transient.step * model.omega[model.omega.len() - 1];
        let dynamics = Dynamics::of(structure, transient.step, transient.quantity)?;
        let mut parts = 2;
        while parts < PARTS_OF_A_RAMP || angle > FINEST_ANGLE * parts as f64 {
            if parts == MAX_PARTS {
                return Ok(Self { parts, is_enough: false });
            }
            let mut misses = vec![0.0_f64; model.response_count()];
            let mut peaks = misses.clone();
            transient.scan(model, &dynamics, 2 * parts, |response, values| {
                misses[response] = misses[response].max(largest_miss(values));
                peaks[response] = values.iter().fold(peaks[response], |peak, value| peak.max(value.abs()));
            })?;
            let floor = NEGLIGIBLE * peaks.iter().copied().fold(0.0, f64::max);
            if misses.iter().zip(&peaks).all(|(miss, peak)| *miss <= TOLERANCE * peak.max(floor)) {
                break;
            }
            parts *= 2;
        }
        Ok(Self { parts, is_enough: true })
    }
}

/// How far the odd values lie from parabolas through the even ones.
fn largest_miss(values: &[f64]) -> f64 {
    let miss = |five: &[f64]| {
        let first = (3.0 * five[0] + 6.0 * five[2] - five[4]) / 8.0 - five[1];
        let second = (3.0 * five[4] + 6.0 * five[2] - five[0]) / 8.0 - five[3];
        first.abs().max(second.abs())
    };
    values.windows(5).step_by(4).map(miss).fold(0.0, f64::max)
}

/// The largest size of a smooth curve, from evenly spaced values that include both its ends.
fn summit(values: &[f64]) -> f64 {
    let mut highest = values[0].abs().max(values[values.len() - 1].abs());
    for (at, triple) in values.windows(3).enumerate() {
        let slope = (triple[2] - triple[0]) / 2.0;
        let curvature = triple[0] - 2.0 * triple[1] + triple[2];
        let offset = -slope / curvature;
        // Each parabola serves around its middle, and the outer two as far as the ends.
        let from = if at == 0 { -1.0 } else { -0.6 };
        let to = if at + 3 == values.len() { 1.0 } else { 0.6 };
        let turning =
            if (from..=to).contains(&offset) { triple[1] + slope * offset / 2.0 } else { triple[1] };
        highest = highest.max(turning.abs()).max(triple[1].abs());
    }
    highest
}

impl Transient {
    pub(super) fn response_and_peaks(
        &self,
        structure: &Realisation,
        substeps: Substeps,
    ) -> Result<(Mat<f64>, Vec<f64>), Error> {
        let model = structure.model();
        let dynamics = Dynamics::of(structure, self.step, self.quantity)?;
        let mut peaks = vec![0.0_f64; model.response_count()];
        let response = self.scan(model, &dynamics, substeps.parts, |response, values| {
            // No parabola rises by more than a quarter above its points.
            let may_be_higher = values.iter().any(|value| 1.25 * value.abs() > peaks[response]);
            if may_be_higher {
                peaks[response] = peaks[response].max(summit(values));
            }
        })?;
        for (peak, history) in peaks.iter_mut().zip(response.col_iter()) {
            *peak = peak.max(history.norm_max());
        }
        Ok((response, peaks))
    }

    /// Marches, and shows `visit` each response and its values at the parts' ends, step by step.
    fn scan(
        &self,
        model: &ModalModel,
        dynamics: &Dynamics,
        parts: usize,
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Result<Mat<f64>, Error> {
        let of_state = self.observers_of_state(model, dynamics, parts)?;
        let (of_base, base_states) = self.observers_of_base(model, parts);
        let mut values = Mat::new();
        self.march(model, dynamics, |states: MatRef<'_, f64>, start| {
            values.resize_with(of_state.nrows(), states.ncols(), |_, _| 0.0);
            values.fill(0.0);
            add_product(values.as_mut(), 1.0, of_state.as_ref(), states);
            add_product(values.as_mut(), 1.0, of_base.as_ref(), base_states.subcols(start, states.ncols()));
            for step in 0..states.ncols() {
                for (response, values) in values.col_as_slice(step).chunks_exact(parts + 1).enumerate() {
                    visit(response, values);
                }
            }
        })
    }

    /// For each response, a row for the start of a step and for the end of each of its parts.
    fn observers_of_state(
        &self,
        model: &ModalModel,
        dynamics: &Dynamics,
        parts: usize,
    ) -> Result<Mat<f64>, Error> {
        let advance = dynamics.advance(parts)?;
        let responses = model.response_count();
        let loads = model.load_count();
        let first_load = 2 * model.omega.len();
        let mut observe = Mat::zeros(responses, advance.ncols());
        observe.subcols_mut(dynamics.first_observed, dynamics.observe.ncols()).copy_from(&dynamics.observe);
        for (response, load) in
            (0..responses).flat_map(|response| (0..loads).map(move |load| (response, load)))
        {
            let correction = model.static_correction[(response, load)];
            match self.quantity {
                Quantity::Displacement => observe[(response, first_load + load)] += correction,
                Quantity::Velocity => {
                    observe[(response, first_load + loads + load)] += correction / self.step
                }
                Quantity::Acceleration => {}
            }
        }
        let mut observers = Mat::zeros(responses * (parts + 1), advance.ncols());
        for point in 0..=parts {
            for response in 0..responses {
                observers.row_mut(response * (parts + 1) + point).copy_from(observe.row(response));
            }
            observe = product(observe.as_ref(), advance.as_ref());
        }
        Ok(observers)
    }

    /// The same rows for the bases' own motion, and what they read at each time: each base's
    /// displacement, velocity and acceleration, and the slope of that.
    fn observers_of_base(&self, model: &ModalModel, parts: usize) -> (Mat<f64>, Mat<f64>) {
        const DERIVATIVES: usize = 4;
        let is_carried = |(load, carried): (usize, &Option<Vec<f64>>)| Some((load, carried.clone()?));
        let bases: Vec<(usize, Vec<f64>)> = model.bases.iter().enumerate().filter_map(is_carried).collect();
        let mut series: Vec<Vec<f64>> = Vec::new();
        for (load, _) in &bases {
            let acceleration = self.amplitudes.col_as_slice(*load);
            series.push(self.base_motion(acceleration, Quantity::Displacement));
            series.push(self.base_motion(acceleration, Quantity::Velocity));
            series.push(acceleration.to_vec());
            series.push(acceleration.windows(2).map(|pair| (pair[1] - pair[0]) / self.step).collect());
        }
        let states = Mat::from_fn(series.len(), self.amplitudes.nrows() - 1, |row, time| series[row][time]);
        let order = self.quantity.order() as usize;
        let observers = Mat::from_fn(model.response_count() * (parts + 1), series.len(), |row, column| {
            let time = self.step * (row % (parts + 1)) as f64 / parts as f64;
            let taylor = [1.0, time, time * time / 2.0, time.powi(3) / 6.0];
            let carried = bases[column / DERIVATIVES].1[row / (parts + 1)];
            (column % DERIVATIVES).checked_sub(order).map_or(0.0, |power| carried * taylor[power])
        });
        (observers, states)
    }
}
