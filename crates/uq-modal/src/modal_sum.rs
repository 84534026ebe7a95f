//! A frequency response as a sum over modes, and a model whose modes were changed one by one.

use uq_linalg::faer::Scale;
use uq_linalg::{Mat, c64};

use crate::error::{expect_size, non_negative, positive};
use crate::{Damping, Error, Frf, ModalModel, Quantity, Realisation};

/// The curves of an [`Frf`] with uncoupled viscous damping. As a displacement, curve `c` is
/// `Σⱼ residues[c, j] / (ωⱼ² − ω² + 2iζⱼωⱼω) − inertia[c] / ω² + flexibility[c]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModalSum {
    /// The angular frequencies of the elastic modes.
    pub omega: Vec<f64>,
    /// Their damping ratios.
    pub damping_ratios: Vec<f64>,
    /// A row for each curve, and a column for each elastic mode.
    pub residues: Mat<c64>,
    /// The acceleration that the rigid-body modes and a moving base give each curve.
    pub inertia: Vec<c64>,
    /// The displacement that the modes left out give it.
    pub flexibility: Vec<c64>,
    /// What is observed.
    pub quantity: Quantity,
}

impl Frf {
    /// The terms of a model's curves, in the order of [`response`](Self::response).
    ///
    /// # Errors
    ///
    /// If the analysis does not fit the model.
    pub fn modal_sum(&self, model: &ModalModel) -> Result<ModalSum, Error> {
        self.check(model)?;
        let loads = Realisation::from(model).loads();
        let responses = model.response_count();
        let curves = self.case_count(model) * responses;
        let under_case = |curve: usize, of_load: &dyn Fn(usize, usize) -> f64| -> c64 {
            let term = |load| self.amplitude(load, curve / responses) * of_load(curve % responses, load);
            (0..loads.ncols()).map(term).sum()
        };
        let residue =
            |curve, mode| under_case(curve, &|at, load| model.responses[(mode, at)] * loads[(mode, load)]);

        let rigid = model.rigid_count();
        let modes = model.omega().len();
        let mut inertia = Vec::new();
        let mut flexibility = Vec::new();
        for curve in 0..curves {
            let carried =
                under_case(curve, &|at, load| model.bases[load].as_ref().map_or(0.0, |base| base[at]));
            inertia.push(carried + (0..rigid).map(|mode| residue(curve, mode)).sum::<c64>());
            let of_shapes =
                (modes..model.omega.len()).map(|shape| residue(curve, shape) / model.omega[shape].powi(2));
            flexibility.push(
                under_case(curve, &|at, load| model.static_correction[(at, load)]) + of_shapes.sum::<c64>(),
            );
        }
        Ok(ModalSum {
            omega: model.omega()[rigid..].to_vec(),
            damping_ratios: model.damping_ratios().split_off(rigid),
            residues: Mat::from_fn(curves, modes - rigid, |curve, mode| residue(curve, rigid + mode)),
            inertia,
            flexibility,
            quantity: self.quantity(),
        })
    }
}

/// What measurements changed in each elastic mode of a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModalChanges {
    /// A factor on each frequency.
    pub frequency_factors: Vec<f64>,
    /// Each damping ratio, in place of the model's damping.
    pub damping_ratios: Vec<f64>,
    /// A factor on each mode's part of every response.
    pub amplitude_factors: Vec<f64>,
    /// A factor on every response to a force, as from a common error of stiffness and mass. Such an error
    /// leaves the response to a base as it is.
    pub gain: f64,
}

impl ModalChanges {
    /// Changes with one value of each kind for every elastic mode.
    ///
    /// # Errors
    ///
    /// If the lists differ in length, a factor is not positive, or a ratio is negative.
    pub fn new(
        frequency_factors: Vec<f64>,
        damping_ratios: Vec<f64>,
        amplitude_factors: Vec<f64>,
        gain: f64,
    ) -> Result<Self, Error> {
        let changes = Self { frequency_factors, damping_ratios, amplitude_factors, gain };
        changes.check(changes.frequency_factors.len())?;
        Ok(changes)
    }

    fn check(&self, modes: usize) -> Result<(), Error> {
        expect_size("the number of frequencies", self.frequency_factors.len(), modes)?;
        expect_size("the number of damping ratios", self.damping_ratios.len(), modes)?;
        expect_size("the number of amplitudes", self.amplitude_factors.len(), modes)?;
        for &factor in self.frequency_factors.iter().chain(&self.amplitude_factors).chain([&self.gain]) {
            positive("a factor", factor)?;
        }
        self.damping_ratios.iter().try_for_each(|&ratio| non_negative("a damping ratio", ratio))
    }
}

impl ModalModel {
    /// The model with these changes. Its modes are sorted again, since some may have crossed.
    ///
    /// # Errors
    ///
    /// If the changes are not one for each elastic mode, or the model has static shapes for dampers.
    pub fn changed(&self, changes: &ModalChanges) -> Result<Self, Error> {
        let rigid = self.rigid_count();
        expect_size("the number of static shapes", self.static_shapes, 0)?;
        changes.check(self.omega.len() - rigid)?;
        let of_mode =
            |values: &[f64], mode: usize| mode.checked_sub(rigid).map_or(1.0, |elastic| values[elastic]);
        let omega = |mode: usize| self.omega[mode] * of_mode(&changes.frequency_factors, mode);
        let mut order: Vec<usize> = (0..self.omega.len()).collect();
        order.sort_by(|&a, &b| omega(a).total_cmp(&omega(b)));

        let mut changed = self.clone();
        changed.omega = order.iter().map(|&mode| omega(mode)).collect();
        changed.damping = Damping::Ratios(
            order[rigid..].iter().map(|&mode| of_mode(&changes.damping_ratios, mode)).collect(),
        );
        for (new, &old) in order.iter().enumerate() {
            changed.loads.row_mut(new).copy_from(self.loads.row(old));
            changed
                .responses
                .row_mut(new)
                .copy_from(self.responses.row(old) * Scale(of_mode(&changes.amplitude_factors, old)));
        }
        changed.scaled(changes.gain.recip(), changes.gain.recip())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn model() -> ModalModel {
        let shapes = |offset: usize| Mat::from_fn(3, 2, |mode, at| ((mode * 2 + at + offset) as f64).sin());
        let model = ModalModel::new(vec![3.0, 4.0, 9.0], Damping::Ratio(0.03), shapes(1), shapes(8)).unwrap();
        let correction = Mat::from_fn(2, 2, |at, load| 0.01 * (1 + at + 2 * load) as f64);
        model.with_static_correction(correction).unwrap().with_base_load(1, vec![1.0, 0.0]).unwrap()
    }

    fn displacement(sum: &ModalSum, curve: usize, w: f64) -> c64 {
        let pole =
            |j: usize| c64::new(sum.omega[j].powi(2) - w * w, 2.0 * sum.damping_ratios[j] * sum.omega[j] * w);
        let modes: c64 = (0..sum.omega.len()).map(|j| sum.residues[(curve, j)] / pole(j)).sum();
        modes - sum.inertia[curve] / (w * w) + sum.flexibility[curve]
    }

    #[test]
    fn the_sum_is_the_response_under_phased_forces_and_bases() {
        let cases = Mat::from_fn(2, 2, |load, case| c64::new(1.0 + load as f64, case as f64 - 0.3));
        let frf = Frf::new(vec![3.7], Quantity::Displacement).unwrap().with_load_cases(cases).unwrap();
        let direct = frf.response(&(&model()).into()).unwrap();
        let sum = frf.modal_sum(&model()).unwrap();
        assert!((0..4).all(|curve| (displacement(&sum, curve, 3.7) - direct[(0, curve)]).norm() < 1e-12));
    }

    #[test]
    fn crossed_modes_keep_their_own_changes_and_a_base_takes_no_gain() {
        let changes =
            ModalChanges::new(vec![1.5, 0.9, 1.0], vec![0.01, 0.02, 0.05], vec![1.2, 0.7, 1.0], 3.0).unwrap();
        let frf = Frf::new(vec![3.7], Quantity::Displacement).unwrap();
        let found = frf.response(&(&model().changed(&changes).unwrap()).into()).unwrap();
        let mut sum = frf.modal_sum(&model()).unwrap();
        sum.omega = vec![4.5, 3.6, 9.0];
        sum.damping_ratios = changes.damping_ratios.clone();
        sum.residues =
            Mat::from_fn(4, 3, |curve, mode| sum.residues[(curve, mode)] * changes.amplitude_factors[mode]);
        for (curve, gain) in [3.0, 3.0, 1.0, 1.0].into_iter().enumerate() {
            assert!((displacement(&sum, curve, 3.7) * gain - found[(0, curve)]).norm() < 1e-12);
        }
    }
}
