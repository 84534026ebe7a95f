use std::ops::Range;

use crate::error::{count, positive};
use crate::motion::peak;
use crate::spectrum::Oscillators;
use crate::{Error, Motion, Response, Spectrum};

/// What is measured on a response: the spectra of some gauges and the peaks of others.
#[derive(Clone, Debug, PartialEq)]
pub struct Measures {
    pub(crate) spectrum: Spectrum,
    pub(crate) floors: Range<usize>,
    pub(crate) drifts: Range<usize>,
    motion: Motion,
    unit: f64,
}

impl Measures {
    /// Absolute spectra of the frame's gauges in the range `floors`.
    pub fn new(spectrum: Spectrum, floors: Range<usize>) -> Self {
        Self { spectrum, floors, drifts: 0..0, motion: Motion::Absolute, unit: 1.0 }
    }

    /// Sets the gauges that are drifts.
    #[must_use]
    pub fn with_drifts(self, drifts: Range<usize>) -> Self {
        Self { drifts, ..self }
    }

    /// Sets the acceleration that drives the spectra. Equipment on a floor feels the absolute one; Eq. 18
    /// is printed with the relative one.
    #[must_use]
    pub fn with_motion(self, motion: Motion) -> Self {
        Self { motion, ..self }
    }

    /// Divides the spectra by an acceleration, such as gravity (Eq. 17).
    ///
    /// # Errors
    ///
    /// If the acceleration is not positive and finite.
    pub fn with_unit(self, acceleration: f64) -> Result<Self, Error> {
        positive("the unit of acceleration", acceleration).map(|()| Self { unit: acceleration, ..self })
    }

    /// The floor spectra of a response, one after the other. They end where the response does.
    ///
    /// # Errors
    ///
    /// If the response lacks a gauge that is measured, or a period is too short for its time step.
    pub fn spectra(&self, response: &Response) -> Result<Vec<f64>, Error> {
        self.check(response.displacements.ncols())?;
        let mut spectra = vec![0.0; self.floors.len() * self.spectrum.periods().len()];
        self.fill_spectra(&self.spectrum.oscillators(response.step)?, response, &mut spectra);
        Ok(spectra)
    }

    pub(crate) fn check(&self, gauges: usize) -> Result<(), Error> {
        count("the last gauge measured", self.floors.end.max(self.drifts.end), 0, gauges)
    }

    pub(crate) fn fill_spectra(&self, oscillators: &Oscillators, response: &Response, spectra: &mut [f64]) {
        let absolute = (self.motion == Motion::Absolute).then(|| response.absolute_accelerations());
        let accelerations = absolute.as_ref().unwrap_or(&response.accelerations);
        for (floor, spectrum) in self.floors.clone().zip(spectra.chunks_mut(self.spectrum.periods().len())) {
            oscillators.peaks(accelerations.col_as_slice(floor), response.sequel, spectrum);
            spectrum.iter_mut().for_each(|value| *value /= self.unit);
        }
    }

    pub(crate) fn peak_drifts(&self, response: &Response) -> impl Iterator<Item = f64> {
        self.drifts.clone().map(|gauge| peak(response.displacements.col_as_slice(gauge)))
    }
}
