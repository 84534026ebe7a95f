//! Growing a basis until the reduced model agrees with the full one.

use uq_linalg::ModeRequest;

use crate::basis::Growing;
use crate::error::require;
use crate::motion::peak;
use crate::{Error, Frame, GroundMotion, Measures, ReducedFrame, Response};

const MAX_BLOCKS: usize = 8;

/// How far a response lies from a better one, at the worst gauge.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Discrepancy {
    /// The largest difference of a history, over its peak.
    pub displacement: f64,
    /// The largest relative difference of a floor spectrum.
    pub spectrum: f64,
}

impl Discrepancy {
    /// The two differences, to use as a tolerance.
    pub fn new(displacement: f64, spectrum: f64) -> Self {
        Self { displacement, spectrum }
    }

    /// Of `response` from `better`, whose time step may be a whole part of the other's.
    ///
    /// # Errors
    ///
    /// As for [`Measures::spectra`], and if the gauges differ in number or the ratio of the steps is
    /// not a whole number.
    pub fn between(response: &Response, better: &Response, measures: &Measures) -> Result<Self, Error> {
        let parts = response.step / better.step;
        let gauges = better.displacements.ncols();
        require(
            parts > 0.5 && (parts - parts.round()).abs() < 1e-9,
            "the ratio of the time steps",
            parts,
            "a whole number",
        )?;
        crate::error::expect_size("the number of gauges", response.displacements.ncols(), gauges)?;
        let share = |error: f64, size: f64| if error == 0.0 { 0.0 } else { error / size };
        let histories = (0..gauges).map(|gauge| {
            let [own, exact] = [response, better].map(|response| response.displacements.col_as_slice(gauge));
            let errors: Vec<f64> =
                own.iter().zip(exact.iter().step_by(parts.round() as usize)).map(|(a, b)| a - b).collect();
            // A gauge that symmetry keeps still reads round-off alone.
            share(peak(&errors), peak(exact).max(1e-6 * better.displacements.norm_max()))
        });
        let own = measures.spectra(response)?;
        let exact = measures.spectra(better)?;
        let floor = 1e-6 * peak(&exact);
        let spectra = own.iter().zip(&exact).map(|(own, exact)| share((own - exact).abs(), exact.max(floor)));
        Ok(Self { displacement: histories.fold(0.0, f64::max), spectrum: spectra.fold(0.0, f64::max) })
    }

    /// The larger of its two ratios to a tolerance, which is met at 1 or below.
    fn ratio_to(&self, tolerance: Self) -> f64 {
        (self.displacement / tolerance.displacement).max(self.spectrum / tolerance.spectrum)
    }
}

/// The outcome of [`Frame::reduce_within`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Growth {
    /// The first model within the tolerance, or else the closest.
    pub frame: ReducedFrame,
    /// Its discrepancy from the full model.
    pub discrepancy: Discrepancy,
    /// Whether that is within the tolerance.
    pub converged: bool,
}

impl Frame {
    /// Adds blocks of static correction to the modes, up to eight, until the nominal response to
    /// `motion` agrees with that of the full model.
    ///
    /// # Errors
    ///
    /// As for [`reduce`](Self::reduce), [`respond`](Self::respond) and [`Measures::spectra`], and if a
    /// tolerance is not positive and finite. A tolerance that is missed is no error; see
    /// [`Growth::converged`].
    pub fn reduce_within(
        &self,
        modes: &ModeRequest,
        motion: &GroundMotion,
        measures: &Measures,
        tolerance: Discrepancy,
    ) -> Result<Growth, Error> {
        for share in [tolerance.displacement, tolerance.spectrum] {
            crate::error::positive("a tolerance", share)?;
        }
        let mut growing = Growing::new(self, *modes)?;
        let full = self.respond(motion)?;
        let judge = |growing: &Growing<'_>| -> Result<Growth, Error> {
            let frame = self.project(&growing.vectors()?)?;
            let discrepancy = Discrepancy::between(&frame.respond(motion)?, &full, measures)?;
            Ok(Growth { frame, discrepancy, converged: discrepancy.ratio_to(tolerance) <= 1.0 })
        };
        // The first block is always taken: a stronger motion may bend hinges that this one does not.
        growing.add_block()?;
        let mut best = judge(&growing)?;
        for _ in 1..MAX_BLOCKS {
            if best.converged || !growing.add_block()? {
                break;
            }
            let next = judge(&growing)?;
            if next.discrepancy.ratio_to(tolerance) < best.discrepancy.ratio_to(tolerance) {
                best = next;
            }
        }
        Ok(best)
    }
}
