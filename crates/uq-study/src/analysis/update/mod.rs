//! `analysis = "update"`: the band of a new specimen, from a model that is fitted to the measured ones.

mod advice;
mod keys;
mod present;

use uq_modal::{Dispersion, ModalSum, uq_randmat::max_dispersion};
use uq_stats::{Alone, BandOptions};
use uq_validation::{Error as FitError, Estimate, Evidence, Update};

use super::frf::FrfStudy;
use super::measured::{self, MeasuredCurves, MeasuredFrequencies};
use super::{Analysis, Kind, modes_used, templates};
use crate::fault::{Error, Place};
use crate::model::updated::{self, UpdatedModes};
use crate::model::{Findings, ModeSource, SolvedModel, advice as model_advice, check};
use crate::outcome::Results;
use crate::outcome::bands::{self, Curves};
use crate::run::Runner;
use crate::text::{Facts, counted};

pub const KIND: Kind = Kind {
    name: "update",
    keys: keys::KEYS,
    default_samples: 1000,
    read: |root, samples| Ok(Box::new(UpdateStudy::read(root, samples)?)),
    templates: templates![
        "update.toml",
        "stiffness.mtx",
        "mass.mtx",
        "beam-1.csv",
        "beam-2.csv",
        "beam-3.csv",
        "beam-4.csv",
        "beam-5.csv"
    ],
};

/// The widest gamma law and the share of the largest dispersion that an updated model is given.
const MOST_COV: f64 = 0.5;
const MOST_DISPERSION: f64 = 0.95;

struct UpdateStudy {
    frf: FrfStudy,
    specimens: Vec<MeasuredCurves>,
    frequencies: Option<MeasuredFrequencies>,
    place: Place,
}

impl UpdateStudy {
    fn fit(&self, solved: &SolvedModel, sum: ModalSum, seed: u64) -> Result<Update, Error> {
        let mut evidence =
            Evidence::new(self.specimens.iter().map(MeasuredCurves::to_specimen).collect::<Result<_, _>>()?);
        evidence.energy_shares = solved.energy_shares.clone();
        if let Some(table) = &self.frequencies {
            table.check_level(&sum.omega)?;
            evidence.modes = table.modes.clone();
            evidence.omega = table.omega.clone();
        }
        Update::fit(sum, evidence, self.frf.sampling.banding.probability, seed).map_err(|error| match error {
            FitError::SilentResponse { response } => {
                let cause = format!("the model's response {} is zero", self.frf.names[response]);
                self.place.fault(cause, "leave it out of `responses`").into()
            }
            FitError::Parameter { .. } | FitError::Empty { .. } => {
                self.place.fault(error, "keep more modes").into()
            }
            _ => Error::other(error),
        })
    }

    fn add_bands(
        &self,
        results: &mut Results,
        update: &Update,
        solved: &SolvedModel,
        runner: &Runner<'_>,
    ) -> Result<(), Error> {
        let study = &self.frf;
        let forecast = update.forecast(study.frf.omega()).map_err(Error::other)?;
        let mut nominal = study
            .frf
            .moduli_and_peaks(&solved.random)
            .and_then(|row| row.nominal_row())
            .map_err(|error| study.explain(error))?;
        let mut sampled = study.sampling.sample(results, runner, &forecast)?;
        update.widen(&mut sampled.band);
        study.add_peaks(
            results,
            &nominal.split_off(forecast.point_count()),
            &sampled.band.split_off(forecast.point_count()),
        );
        present::add_plots_before(results, self, &nominal);
        let curves = Curves {
            names: &study.names,
            column: "frequency_hz",
            abscissa: &study.hz,
            nominal: &nominal,
            frame: &|curve| study.frame(curve),
            overlay: &|plot, curve| measured::draw(plot, &self.specimens, curve),
        };
        curves.add_bands(results, &sampled);
        Ok(())
    }

    /// The bias, with the scatter in Soize's terms. That is widened for the doubt about the mean.
    fn updated_file(&self, update: &Update) -> Result<String, Error> {
        let mut changes = update.changes().map_err(Error::other)?;
        // Under a base, a gain can only be the sensors'.
        if self.frf.problem.excitation.loads.iter().any(|load| load.base().is_some()) {
            changes.gain = 1.0;
        }
        let nominal_omega: Vec<f64> = update.modes().iter().map(|mode| mode.nominal_omega).collect();
        let growth = (1.0 + 1.0 / update.specimen_count() as f64).sqrt();
        let grown =
            |term: Option<Estimate>, most: f64| term.map_or(0.0, |term| (growth * term.value).min(most));
        let terms = update.soize_terms();
        let most = MOST_DISPERSION * max_dispersion(nominal_omega.len());
        let dispersion = Dispersion::new(
            0.0,
            grown(terms.damping_dispersion, most),
            grown(terms.stiffness_dispersion, most),
        );
        Ok(UpdatedModes { nominal_omega, changes, place: self.place.clone() }
            .to_toml(grown(terms.cov, MOST_COV), dispersion))
    }
}

impl Analysis for UpdateStudy {
    fn facts(&self) -> Facts {
        let mut facts = self.frf.facts();
        facts.retain(|(name, _)| !["Dispersion", "Scale", "Dependence"].contains(name));
        facts[0].1.insert_str(0, "update from measurements, then ");
        if !self.specimens.is_empty() {
            facts.push((
                "Measured",
                format!("frequency responses of {}", counted(self.specimens.len(), "specimen")),
            ));
        }
        facts.extend(self.frequencies.iter().map(|table| ("Measured", table.describe())));
        facts
    }

    fn tables(&self) -> &'static [&'static str] {
        &[
            bands::BAND,
            bands::BAND_ERROR,
            bands::CONVERGENCE,
            bands::PEAKS,
            present::MODES,
            present::SCORES,
            updated::FILE,
            modes_used::TABLE,
            check::TABLE,
        ]
    }

    fn check(&self) -> Result<Findings, Error> {
        self.frf.check()
    }

    fn banding(&self) -> Option<BandOptions> {
        self.frf.banding()
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        let study = &self.frf;
        let solved = study.problem.solve(ModeSource::Solve(&Alone))?;
        let sum = study.frf.modal_sum(solved.random.nominal()).map_err(|error| study.explain(error))?;
        let nominal_ratios = sum.damping_ratios.clone();
        let update = self.fit(&solved, sum, runner.seed())?;

        let mut results = Results::new();
        results.warnings.extend(solved.warnings.iter().cloned());
        let top = study.frf.omega()[study.hz.len() - 1];
        results.warnings.extend(model_advice::on_truncation(&solved, "The frequency band", top));
        results.warnings.extend(advice::on_update(self, &update));
        study.add_truncation(&mut results, &solved);
        present::add_scores(&mut results, &update);
        present::add_modes(&mut results, self, &update, &nominal_ratios);
        present::add_soize_terms(&mut results, self, &update);
        results.file(updated::FILE, self.updated_file(&update)?);
        self.add_bands(&mut results, &update, &solved, runner)?;
        modes_used::add(&mut results, &solved);
        Ok(results)
    }
}
