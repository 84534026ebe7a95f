//! `analysis = "transient"`: a confidence band on the response to a load history.

mod assembled;
mod keys;
mod present;
mod shock;
mod signals;

use uq_io::FunctionKind;
use uq_modal::Transient;
use uq_report::Plot;
use uq_stats::BandOptions;

use super::export::{Export, Meaning, modal_matrices};
use super::{Analysis, Kind, modes_used, templates};
use crate::fault::Error;
use crate::model::{Findings, ModeSource, Problem, check, mean_shift};
use crate::outcome::Results;
use crate::outcome::bands::{self, Curves, NO_OVERLAY};
use crate::run::sampling::Sampling;
use crate::run::{Host, Runner, serve};
use crate::text::Facts;
use shock::{Shock, WithShock};

pub const KIND: Kind = Kind {
    name: "transient",
    keys: keys::KEYS,
    default_samples: 1000,
    read: |root, samples| match crate::model::assembly::is_in(root) {
        true => Ok(Box::new(assembled::read(root, samples)?)),
        false => Ok(Box::new(TransientStudy::read(root, samples)?)),
    },
    templates: templates!["transient.toml", "stiffness.mtx", "mass.mtx", "pulse.csv"],
};

struct TransientStudy {
    problem: Problem,
    transient: Transient,
    times: Vec<f64>,
    shock: Option<Shock>,
    sampling: Sampling,
    export: Export,
}

impl Analysis for TransientStudy {
    fn facts(&self) -> Facts {
        self.describe()
    }

    fn tables(&self) -> &'static [&'static str] {
        &[
            bands::BAND,
            bands::BAND_ERROR,
            bands::PEAKS,
            bands::CONVERGENCE,
            shock::TABLE,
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
        let model = &solved.random;
        let names = self.problem.excitation.response_labels();
        let points = self.times.len() * names.len();
        let sampler = self.transient.histories(model).map_err(|error| self.problem.explain(error))?;
        let nominal_row = sampler.nominal_row().map_err(Error::other)?;
        let (nominal, nominal_peaks) = nominal_row.split_at(points);

        let mut results = Results::new();
        results.warnings.extend(self.advice(&solved, nominal));
        if !sampler.resolves_peaks() {
            results.warn(
                "Modes that matter swing too often within a step for their peaks to be found. Take a \
                 smaller step.",
            );
        }
        if let Some(full) = &solved.full_model {
            let difference = self.transient.difference(model.nominal(), &full.model).map_err(Error::other)?;
            modes_used::add_truncation(&mut results, difference, full.is_converged, &names);
        }
        self.export.check_matrices(runner.seed(), |id| modal_matrices(model, id))?;

        let rows_lack_peaks = runner.continues_first_version(&sampler, self.sampling.banding)?;
        let sampled = self.sampling.sample(
            &mut results,
            runner,
            &WithShock::new(&sampler, self.shock.as_ref(), self.times.len()),
        )?;
        let peaks = match rows_lack_peaks {
            true => self.sampling.sample_apart(&mut results, runner, &sampler, points)?,
            false => sampled.band[points..nominal_row.len()].to_vec(),
        };
        self.add_peaks(&mut results, &names, nominal_peaks, &peaks);

        let quantity = self.problem.excitation.quantity_name();
        let curves = Curves {
            names: &names,
            column: "time_s",
            abscissa: &self.times,
            nominal,
            frame: &|curve| Plot::new(&format!("Response {}", names[curve]), "Time (s)", quantity),
            overlay: NO_OVERLAY,
        };
        curves.add_bands(&mut results, &sampled);
        if let Some(shock) = &self.shock {
            let spectra = shock.of(nominal, self.times.len()).map_err(Error::other)?;
            shock.add(&mut results, &spectra, &sampled);
        }
        let meaning = Meaning::of(FunctionKind::TimeResponse, &self.problem, false);
        self.export.add_samples(&mut results, &sampler, runner.seed(), &curves, &meaning);
        self.export.add_matrices(&mut results, runner.seed(), |id| modal_matrices(model, id));
        modes_used::add(&mut results, &solved);
        mean_shift::add(&mut results, model.dispersion());
        Ok(results)
    }

    fn serve(&self, model: &[u8], seed: u64, host: &dyn Host) -> Result<(), Error> {
        let model = self.problem.solve(ModeSource::Received(model))?.random;
        let sampler = self.transient.histories(&model).map_err(|error| self.problem.explain(error))?;
        serve(&WithShock::new(&sampler, self.shock.as_ref(), self.times.len()), seed, host)
    }
}
