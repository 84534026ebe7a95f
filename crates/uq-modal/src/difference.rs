//! How far the responses of one model lie from those of a better one.

use crate::{Error, Frf, ModalModel, Realisation, Transient};

/// A curve that stays below this share of the largest is zero by symmetry, but for rounding.
const NEGLIGIBLE: f64 = 1e-5;

/// An FRF's error is measured against its highest value within this factor in frequency, so that
/// an antiresonance that has moved a little does not count as a large error.
const NEIGHBOURHOOD: f64 = 1.15;

/// The largest relative difference between two models' responses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// Its size, as a share of the reference.
    pub share: f64,
    /// The column of the response in which it lies.
    pub curve: usize,
    /// The angular frequency at which it lies; `None` for a peak in time.
    pub omega: Option<f64>,
}

impl Frf {
    /// The largest difference between the moduli of two models, relative to the highest modulus of
    /// the reference within 15 % in frequency.
    ///
    /// # Errors
    ///
    /// As for [`response`](Self::response).
    pub fn difference(&self, model: &ModalModel, reference: &ModalModel) -> Result<Difference, Error> {
        let omega = self.omega();
        let found = self.nominal_moduli(model)?;
        let right = self.nominal_moduli(reference)?;
        let curves = right.len().min(found.len()) / omega.len();
        let mut largest = Difference::default();
        for (point, &at) in omega.iter().enumerate() {
            let from = omega.partition_point(|&other| other < at / NEIGHBOURHOOD);
            let to = omega.partition_point(|&other| other <= at * NEIGHBOURHOOD);
            let of_curve = |curve: usize| curve * omega.len();
            let floor =
                NEGLIGIBLE * (0..curves).map(|curve| right[of_curve(curve) + point]).fold(0.0, f64::max);
            for curve in 0..curves {
                let here = of_curve(curve) + point;
                let error = (found[here] - right[here]).abs();
                if error <= largest.share * right[here].max(floor) {
                    continue;
                }
                let nearby = right[of_curve(curve) + from..of_curve(curve) + to].iter().copied();
                let share = error / nearby.fold(floor, f64::max);
                if share > largest.share {
                    largest = Difference { share, curve, omega: Some(at) };
                }
            }
        }
        Ok(largest)
    }
}

impl Transient {
    /// The largest difference between the peaks of two models, relative to the reference's.
    ///
    /// # Errors
    ///
    /// As for [`response`](Self::response).
    pub fn difference(&self, model: &ModalModel, reference: &ModalModel) -> Result<Difference, Error> {
        let found = self.peaks(&Realisation::from(model))?;
        let right = self.peaks(&Realisation::from(reference))?;
        let floor = NEGLIGIBLE * right.iter().copied().fold(0.0, f64::max);
        let mut largest = Difference::default();
        for (curve, (found, right)) in found.iter().zip(right).enumerate() {
            let share = (found - right).abs() / right.max(floor);
            if share > largest.share {
                largest = Difference { share, curve, omega: None };
            }
        }
        Ok(largest)
    }
}
