//! `analysis = "frf"`: a confidence band on the modulus of the frequency response.

mod assembled;
mod keys;
mod present;
mod variance_split;

use uq_io::FunctionKind;
use uq_modal::{Error as ModalError, Frf, FrfModuli};
use uq_stats::{BandOptions, Sampler};

pub use keys::{FRF, KEYS};
use variance_split::VarianceSplit;
pub use variance_split::{VARIANCE_SPLIT, usual_degree};

use super::export::{Export, Meaning, modal_matrices};
use super::{Analysis, Kind, modes_used, templates};
use crate::fault::{Error, Place};
use crate::model::{Findings, ModeSource, Problem, SolvedModel, advice, check, mean_shift};
use crate::outcome::Results;
use crate::outcome::bands::{self, Curves, NO_OVERLAY, Overlay, Sampled};
use crate::run::sampling::Sampling;
use crate::run::{Host, Runner, serve};
use crate::text::{Facts, hz};

pub const KIND: Kind = Kind {
    name: "frf",
    keys: keys::OWN_KEYS,
    default_samples: 1000,
    read: |root, samples| match crate::model::assembly::is_in(root) {
        true => Ok(Box::new(assembled::read(root, samples)?)),
        false => Ok(Box::new(FrfStudy::read(root, samples)?)),
    },
    templates: templates!["frf.toml", "stiffness.mtx", "mass.mtx"],
};

/// A lower damping ratio is the rounding of none.
const LEAST_DAMPING: f64 = 1e-9;

pub struct FrfStudy {
    pub problem: Problem,
    pub frf: Frf,
    pub hz: Vec<f64>,
    pub hz_place: Place,
    /// A name per curve, in the order of a sample's row.
    pub names: Vec<String>,
    pub sampling: Sampling,
    is_per_unit_load: bool,
    split: Option<VarianceSplit>,
    export: Export,
}

impl FrfStudy {
    pub fn explain(&self, error: ModalError) -> Error {
        let ModalError::Unbounded { omega } = error else { return self.problem.explain(error) };
        let (cause, remedy) = match omega {
            0.0 => (
                "a free body, or a base under constant acceleration, moves without bound",
                "start the frequencies above 0",
            ),
            _ => ("it is an undamped resonance", "add damping, or move the frequencies"),
        };
        self.hz_place.fault(format!("there is no response at {}: {cause}", hz(omega)), remedy).into()
    }

    /// Samples the model and adds its bands and all that follows.
    pub fn add_results(
        &self,
        results: &mut Results,
        solved: &SolvedModel,
        runner: &Runner<'_>,
        overlay: Overlay<'_>,
    ) -> Result<(), Error> {
        let model = &solved.random;
        let nominal = self.frf.nominal_moduli(model.nominal()).map_err(|error| self.explain(error))?;
        self.add_truncation(results, solved);
        let sampler = self.frf.moduli(model).map_err(|error| self.explain(error))?;
        self.export.check_matrices(runner.seed(), |id| modal_matrices(model, id))?;
        let sampled = self.sample(results, solved, runner, &sampler)?;

        let curves = Curves {
            names: &self.names,
            column: "frequency_hz",
            abscissa: &self.hz,
            nominal: &nominal,
            frame: &|curve| self.frame(curve),
            overlay,
        };
        curves.add_bands(results, &sampled);
        let meaning = Meaning::of(FunctionKind::FrequencyResponse, &self.problem, self.is_per_unit_load);
        self.export.add_samples(results, &sampler, runner.seed(), &curves, &meaning);
        self.export.add_matrices(results, runner.seed(), |id| modal_matrices(model, id));
        if let Some(split) = &self.split {
            split.add(results, self, model, &curves, runner)?;
        }
        modes_used::add(results, solved);
        mean_shift::add(results, model.dispersion());
        Ok(())
    }

    pub fn add_truncation(&self, results: &mut Results, solved: &SolvedModel) {
        // An undamped resonance of the full model may fall on a frequency, and compare with nothing.
        if let Some(full) = &solved.full_model
            && let Ok(difference) = self.frf.difference(solved.random.nominal(), &full.model)
        {
            modes_used::add_truncation(results, difference, full.is_converged, &self.names);
        }
    }

    /// Takes the samples, and adds their peaks unless an undamped resonance has none.
    fn sample(
        &self,
        results: &mut Results,
        solved: &SolvedModel,
        runner: &Runner<'_>,
        moduli: &FrfModuli<'_>,
    ) -> Result<Sampled, Error> {
        let is_bounded = self.undamped_mode(solved).is_none();
        let rows_have_peaks = !runner.continues_first_version(moduli, self.sampling.banding)? && is_bounded;
        runner.share(|| vec![u8::from(rows_have_peaks)]);
        if !is_bounded {
            return self.sampling.sample(results, runner, moduli);
        }

        let with_peaks = self.frf.moduli_and_peaks(&solved.random).map_err(|error| self.explain(error))?;
        let points = moduli.width();
        let nominal = with_peaks.nominal_row().map_err(|error| self.explain(error))?.split_off(points);
        let mut sampled = match rows_have_peaks {
            true => self.sampling.sample(results, runner, &with_peaks)?,
            false => self.sampling.sample(results, runner, moduli)?,
        };
        let peaks = match rows_have_peaks {
            true => sampled.band.split_off(points),
            false => self.sampling.sample_apart(results, runner, &with_peaks, points)?,
        };
        self.add_peaks(results, &nominal, &peaks);
        Ok(sampled)
    }

    /// The angular frequency of a mode within the band that nothing damps.
    fn undamped_mode(&self, solved: &SolvedModel) -> Option<f64> {
        let model = solved.random.nominal();
        let omega = self.frf.omega();
        let is_inside = |natural: f64| natural > omega[0] && natural <= omega[omega.len() - 1];
        let mut modes = model.omega().iter().copied().zip(model.damping_ratios());
        modes
            .find(|&(natural, ratio)| is_inside(natural) && ratio < LEAST_DAMPING)
            .map(|(natural, _)| natural)
    }
}

impl Analysis for FrfStudy {
    fn facts(&self) -> Facts {
        self.describe()
    }

    fn tables(&self) -> &'static [&'static str] {
        &[
            bands::BAND,
            bands::BAND_ERROR,
            bands::CONVERGENCE,
            bands::PEAKS,
            variance_split::TABLE,
            modes_used::TABLE,
            check::TABLE,
        ]
    }

    fn check(&self) -> Result<Findings, Error> {
        self.problem.check()
    }

    fn banding(&self) -> Option<BandOptions> {
        Some(self.sampling.banding)
    }

    fn is_shared(&self) -> bool {
        true
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        let solved = self.problem.solve(ModeSource::Solve(runner.team))?;
        let mut results = Results::new();
        results.warnings.extend(self.advice(&solved));
        results.warnings.extend(advice::on_uncertainty(&self.problem, &solved));
        self.add_results(&mut results, &solved, runner, NO_OVERLAY)?;
        Ok(results)
    }

    fn serve(&self, model: &[u8], seed: u64, host: &dyn Host) -> Result<(), Error> {
        let model = self.problem.solve(ModeSource::Received(model))?.random;
        let explain = |error| self.explain(error);
        let rows_have_peaks = host.team().broadcast(Vec::new()) == [1];
        match rows_have_peaks {
            true => serve(&self.frf.moduli_and_peaks(&model).map_err(explain)?, seed, host),
            false => serve(&self.frf.moduli(&model).map_err(explain)?, seed, host),
        }
    }
}
