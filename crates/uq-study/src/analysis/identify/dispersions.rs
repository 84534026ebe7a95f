//! The dispersions, from a file of measured moduli per specimen.

use uq_modal::RandomModel;
use uq_report::significant;
use uq_stats::BandPoint;
use uq_validation::{DispersionModel, Error as FitError, Measurement, Operator, Specimens};

use super::posterior::Posterior;
use super::{advice, present, side_band};
use crate::analysis::frf::FrfStudy;
use crate::analysis::measured::MeasuredCurves;
use crate::fault::{Error, Place};
use crate::outcome::Results;
use crate::run::Runner;
use crate::text::counted;

pub struct Dispersions {
    pub unknown: Vec<(String, Operator)>,
    pub specimens: Vec<MeasuredCurves>,
    pub samples: usize,
    pub samples_place: Place,
    pub noise: Option<f64>,
    pub posterior: Option<Posterior>,
}

impl Dispersions {
    pub fn describe(&self) -> String {
        format!("frequency responses of {}", counted(self.specimens.len(), "specimen"))
    }

    pub fn align(&self, study: &FrfStudy, model: &RandomModel) -> Result<Specimens, Error> {
        let measurements: Vec<Measurement> =
            self.specimens.iter().map(|specimen| specimen.measurement.clone()).collect();
        let mut aligned = Specimens::align(&measurements, &study.frf, model.nominal());
        if let Some(noise) = self.noise {
            aligned = aligned.and_then(|specimens| specimens.with_noise(noise));
        }
        aligned.map_err(|error| self.explain(error, study))
    }

    fn explain(&self, error: FitError, study: &FrfStudy) -> Error {
        let file = |specimen: usize| self.specimens[specimen].origin.place();
        let fault = match error {
            FitError::NoOverlap { specimen } => {
                let cause = "this specimen's frequencies have no overlap with the others'";
                file(specimen).fault(cause, "measure all over a common range")
            }
            FitError::Level { specimen, response, ratio } => {
                let name = &study.names[response];
                let ratio = significant(ratio, 2);
                let quantity = study.problem.excitation.quantity_name();
                file(specimen).fault(
                    format!("the level of {name} is {ratio} times the model's, which suggests other units"),
                    format!(
                        "give the modulus of the {quantity} per unit load in the model's units, or change \
                         `quantity`"
                    ),
                )
            }
            FitError::SilentResponse { response } => {
                let cause = format!("the model's response {} is zero", study.names[response]);
                study.hz_place.fault(cause, "leave it out of `responses`")
            }
            FitError::TooFewSamples { .. } => {
                self.samples_place.fault(error, "raise `samples` in `[identify]`")
            }
            FitError::Modal(error) => return study.explain(error),
            _ => return Error::other(error),
        };
        fault.into()
    }

    pub fn identify(
        &self,
        results: &mut Results,
        study: &FrfStudy,
        model: &RandomModel,
        specimens: &Specimens,
        runner: &Runner<'_>,
    ) -> Result<RandomModel, Error> {
        let (names, operators): (Vec<&str>, Vec<Operator>) =
            self.unknown.iter().map(|(name, operator)| (name.as_str(), *operator)).unzip();
        let total = DispersionModel::total_samples(&operators, self.samples);
        let found = runner.watched(total, |driver| {
            DispersionModel::simulate(model, specimens, &operators, driver.with_samples(self.samples))?
                .identify(specimens)
        })?;
        let found = found.map_err(|error| self.explain(error, study))?;

        results.report.heading("Dispersions");
        present::add_estimates(results, "dispersion", &names, found.estimates());
        present::add_dispersion_likelihoods(results, &names, &found)?;
        present::add_plausibility(results, &found, specimens);
        let band = identified_band(study, found.model(), specimens, runner).map_err(Error::other)?;
        let shares = specimens.coverage(&band).map_err(Error::other)?;
        results.warnings.extend(advice::on_bias(
            study,
            found.model(),
            &self.specimens,
            specimens.omega(),
            &band,
        )?);
        present::add_coverage(results, study, &self.specimens, &shares, specimens.noise());
        if let Some(posterior) = &self.posterior {
            posterior.add(results, study, found.model(), specimens, &self.specimens, runner)?;
        }
        Ok(found.model().clone())
    }
}

/// The identified band, on the specimens' own frequencies.
fn identified_band(
    study: &FrfStudy,
    model: &RandomModel,
    specimens: &Specimens,
    runner: &Runner<'_>,
) -> Result<Vec<BandPoint>, FitError> {
    let frf = study.frf.at(specimens.omega().to_vec())?;
    side_band(&frf.moduli(model)?, study, runner)
}
