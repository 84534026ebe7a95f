//! Quick looks at the measurements: swapped channels, and a shift of all frequencies.

use uq_modal::ModalSum;

use super::population::Fitted;
use super::response::{Factors, levels, shifted_levels};
use super::{Specimen, mean, median};

/// The least distance between the lines that are compared, in `ln ω`.
const SPACING: f64 = 0.005;

/// A swap must leave no more than this share of the misfit.
const CONVINCING: f64 = 0.7;

/// The common shifts of `ln ω` that are tried: so many steps of this size to either side.
const SHIFT_STEP: f64 = 0.004;
const SHIFT_STEPS: i32 = 60;

/// Two curves of a specimen that fit each other's place far better than their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Swap {
    /// The specimen, from 0.
    pub specimen: usize,
    /// The two curves of the model.
    pub curves: [usize; 2],
}

/// The mean distance between two curves of levels, beside a constant.
fn misfit(measured: &[f64], model: &[f64]) -> f64 {
    let mut differences: Vec<f64> =
        measured.iter().zip(model).map(|(measured, model)| measured - model).collect();
    let constant = median(&mut differences);
    mean(differences.iter().map(|difference| (difference - constant).abs()))
}

pub fn swaps(sum: &ModalSum, fitted: &[Fitted]) -> Vec<Swap> {
    let modes = sum.omega.len();
    let mut swaps = Vec::new();
    for (specimen, own) in fitted.iter().enumerate() {
        let Specimen { omega, levels: measured, curves } = own.specimen.thinned(SPACING);
        // The amplitudes have bent towards whatever was given, so they are left nominal.
        let mut values = own.factors(modes, sum.inertia.len());
        values[2 * modes..].fill(0.0);
        let model = levels(sum, Factors::of(&values, modes), &omega);
        let as_curve = |column: usize, other: usize| {
            misfit(measured.col_as_slice(column), &model[curves[other] * omega.len()..])
        };
        let in_place: Vec<f64> = (0..curves.len()).map(|column| as_curve(column, column)).collect();
        for first in 0..curves.len() {
            let is_swapped = |&second: &usize| {
                as_curve(first, second) < CONVINCING * in_place[first]
                    && as_curve(second, first) < CONVINCING * in_place[second]
            };
            let others = (first + 1..curves.len()).filter(is_swapped);
            swaps.extend(others.map(|second| Swap { specimen, curves: [curves[first], curves[second]] }));
        }
    }
    swaps
}

/// The one shift of all `ln ωⱼ`, within ±0.24, that brings the model's curves nearest to a specimen's.
/// It is 0 for a specimen with curves that the model lacks.
pub fn common_shift(sum: &ModalSum, specimen: &Specimen) -> f64 {
    let Specimen { omega, levels: measured, curves } = specimen.thinned(SPACING);
    if curves.iter().any(|&curve| curve >= sum.inertia.len()) {
        return 0.0;
    }
    let tried = (-SHIFT_STEPS..=SHIFT_STEPS).map(|step| {
        let shift = SHIFT_STEP * f64::from(step);
        let model = shifted_levels(sum, shift, &omega);
        let of_column =
            |column: usize| misfit(measured.col_as_slice(column), &model[curves[column] * omega.len()..]);
        (shift, (0..curves.len()).map(of_column).sum::<f64>())
    });
    tried.min_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0.0, |(shift, _)| shift)
}
