use std::ops::Range;

use uq_stats::{SampleId, Sampler};

use crate::error::{count, expect_size, positive};
use crate::spectrum::Oscillators;
use crate::{Error, GroundMotion, Measures, MixedModel, ReducedFrame, Response};

/// A limit state. A collapse exceeds every one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// Any drift passes this value.
    Drift(f64),
    /// Any hinge passes this ductility.
    Ductility(f64),
    /// Any hinge passes its collapse deformation, or the weight overturns the frame.
    Collapse,
}

/// Where a [`Study`]'s row holds what. An event is 1 or 0, so its mean is its probability.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RowLayout {
    /// The floor spectra, one after the other.
    pub spectra: Range<usize>,
    /// Those of the linear comparison, if there is one.
    pub linear: Range<usize>,
    /// The peak of each drift.
    pub drifts: Range<usize>,
    /// The largest ductility of any hinge.
    pub ductility: usize,
    /// The event of collapse.
    pub collapse: usize,
    /// The event that a step was subdivided.
    pub subdivision: usize,
    /// For each limit in turn, the event of exceeding it at each scale: its fragility curve.
    pub fragility: Range<usize>,
}

/// The [`Sampler`] of a mixed model's earthquake response (Appendix C).
///
/// The samples take the motions in turn, so with several the results hold the scatter from record
/// to record too. A sample is the same structure at every scale of its motion.
#[derive(Clone, Debug)]
pub struct Study {
    model: MixedModel,
    motions: Vec<(GroundMotion, Oscillators)>,
    measures: Measures,
    scales: Vec<f64>,
    limits: Vec<Limit>,
    compares: bool,
    rings: bool,
}

impl Study {
    /// A study of up to 10,000 motions.
    ///
    /// # Errors
    ///
    /// If there are no motions or too many, the frame lacks a gauge that is measured, or a period is
    /// too short for a motion's step.
    pub fn new(model: MixedModel, motions: Vec<GroundMotion>, measures: Measures) -> Result<Self, Error> {
        count("the number of motions", motions.len(), 1, 10_000)?;
        measures.check(model.nominal().system.gauges.ncols())?;
        let prepare =
            |motion: GroundMotion| measures.spectrum.oscillators(motion.step()).map(|bank| (motion, bank));
        let motions = motions.into_iter().map(prepare).collect::<Result<_, _>>()?;
        Ok(Self {
            model,
            motions,
            measures,
            scales: Vec::new(),
            limits: Vec::new(),
            compares: false,
            rings: false,
        })
    }

    /// Adds the spectra of the same structures with hinges that keep their initial slopes.
    #[must_use]
    pub fn with_linear_comparison(self) -> Self {
        Self { compares: true, ..self }
    }

    /// Follows each structure past its motion's end until its speed stays below 1 % of its greatest, and
    /// then the floors' oscillators. Without this, every peak is of the motion's own duration.
    ///
    /// A structure that is hardly damped is left after 50 periods of its first mode. No more steps
    /// follow a motion than 20,000, or its own number if that is more.
    #[must_use]
    pub fn with_free_vibration(self) -> Self {
        Self { rings: true, ..self }
    }

    /// Adds fragility curves: whether each limit is exceeded when the motion is multiplied by each
    /// scale. Every scale costs one more solution.
    ///
    /// # Errors
    ///
    /// If a scale or a limit is not positive and finite, or a drift is limited but none is measured.
    pub fn with_fragility(self, scales: Vec<f64>, limits: Vec<Limit>) -> Result<Self, Error> {
        scales.iter().try_for_each(|&scale| positive("a scale", scale))?;
        for limit in &limits {
            if let Limit::Drift(value) | Limit::Ductility(value) = *limit {
                positive("a limit", value)?;
            }
            if let Limit::Drift(_) = limit {
                count("the number of drifts", self.measures.drifts.len(), 1, crate::Frame::MAX_HINGES)?;
            }
        }
        Ok(Self { scales, limits, ..self })
    }

    /// The random model.
    pub fn model(&self) -> &MixedModel {
        &self.model
    }

    /// The layout of a row.
    pub fn layout(&self) -> RowLayout {
        let spectra = self.measures.floors.len() * self.measures.spectrum.periods().len();
        let linear = spectra..if self.compares { 2 * spectra } else { spectra };
        let end = linear.end + self.measures.drifts.len();
        RowLayout {
            spectra: 0..spectra,
            drifts: linear.end..end,
            linear,
            ductility: end,
            collapse: end + 1,
            subdivision: end + 2,
            fragility: end + 3..end + 3 + self.scales.len() * self.limits.len(),
        }
    }

    /// The row of the nominal structure, averaged over the motions.
    ///
    /// # Errors
    ///
    /// If a motion cannot be scaled, or the response to one cannot be solved.
    pub fn nominal_row(&self) -> Result<Vec<f64>, Error> {
        let mut mean = vec![0.0; self.width()];
        let mut row = vec![0.0; self.width()];
        for motion in 0..self.motions.len() {
            self.fill(self.model.nominal(), motion, &mut row)?;
            mean.iter_mut().zip(&row).for_each(|(mean, value)| *mean += value / self.motions.len() as f64);
        }
        Ok(mean)
    }

    fn fill(&self, frame: &ReducedFrame, motion: usize, row: &mut [f64]) -> Result<(), Error> {
        expect_size("the length of the row", row.len(), self.width())?;
        let (motion, oscillators) = &self.motions[motion];
        let layout = self.layout();
        let response = self.respond(frame, motion)?;
        self.measures.fill_spectra(oscillators, &response, &mut row[layout.spectra]);
        if self.compares {
            self.measures.fill_spectra(
                oscillators,
                &self.respond(&frame.linear(), motion)?,
                &mut row[layout.linear],
            );
        }
        row[layout.drifts]
            .iter_mut()
            .zip(self.measures.peak_drifts(&response))
            .for_each(|(to, peak)| *to = peak);
        row[layout.ductility] = response.ductility();
        row[layout.collapse] = f64::from(response.collapse_time().is_some());
        row[layout.subdivision] = f64::from(response.subdivided_steps() > 0);
        for (at, &scale) in self.scales.iter().enumerate() {
            let scaled = (scale != 1.0).then(|| self.respond(frame, &motion.scaled(scale)?)).transpose()?;
            for (curve, &limit) in self.limits.iter().enumerate() {
                let exceeds = self.exceeds(scaled.as_ref().unwrap_or(&response), limit);
                row[layout.fragility.start + curve * self.scales.len() + at] = f64::from(exceeds);
            }
        }
        Ok(())
    }

    fn respond(&self, frame: &ReducedFrame, motion: &GroundMotion) -> Result<Response, Error> {
        if self.rings { frame.respond_until_at_rest(motion) } else { frame.respond(motion) }
    }

    fn exceeds(&self, response: &Response, limit: Limit) -> bool {
        response.collapse_time().is_some()
            || match limit {
                Limit::Drift(most) => self.measures.peak_drifts(response).any(|drift| drift > most),
                Limit::Ductility(most) => response.ductility() > most,
                Limit::Collapse => false,
            }
    }
}

impl Sampler for Study {
    type Workspace = ();
    type Error = Error;

    fn width(&self) -> usize {
        self.layout().fragility.end
    }

    fn workspace(&self) {}

    fn sample(&self, id: SampleId, (): &mut (), row: &mut [f64]) -> Result<(), Error> {
        self.fill(&self.model.draw(id), id.index() % self.motions.len(), row)
    }
}
