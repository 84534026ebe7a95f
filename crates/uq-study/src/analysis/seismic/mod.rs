//! `analysis = "seismic"`: floor spectra, drifts and fragility of an uncertain inelastic structure.

mod by_record;
mod curves;
mod fragility;
mod frame;
mod gauges;
mod gravity;
mod keys;
mod laws;
mod nominal;
mod present;
mod records;
mod sections;
mod stability;
mod structure;

use std::f64::consts::TAU;

use uq_linalg::Error as LinalgError;
use uq_nonlinear::{
    Basis, Discrepancy, Dispersion, Error as FrameError, Measures, MixedModel, Motion, ReducedFrame, Sharing,
    Study,
};
use uq_stats::BandOptions;

use super::export::Export;
use super::{Analysis, Kind, modes_used, templates};
use crate::fault::{Error, Place};
use crate::model::uncertainty::MATRICES;
use crate::model::{Findings, check};
use crate::outcome::{Results, bands};
use crate::run::sampling::Sampling;
use crate::run::{Host, Runner, serve};
use crate::text::Facts;
use by_record::ByRecord;
use curves::Curves;
use fragility::Fragility;
use records::Records;
pub use records::record_warning;
use structure::Structure;

pub const KIND: Kind = Kind {
    name: "seismic",
    keys: keys::KEYS,
    default_samples: 300,
    read: |root, samples| Ok(Box::new(SeismicStudy::read(root, samples)?)),
    templates: templates!["seismic.toml", "record.csv"],
};

#[derive(Clone, Copy, PartialEq)]
enum BasisKind {
    Corrected,
    Modes,
    Complete,
}

#[derive(Clone, Copy, PartialEq)]
enum StiffnessError {
    Scaled,
    AsPrinted,
}

struct SeismicStudy {
    structure: Structure,
    records: Records,
    /// The oscillators of the floor spectra, and what drives them.
    hz: Vec<f64>,
    damping: f64,
    motion: Motion,
    measures: Measures,
    basis: BasisKind,
    tolerance: Discrepancy,
    dispersion: Dispersion,
    dispersion_place: Place,
    sharing: Sharing,
    stiffness_error: StiffnessError,
    has_linear_comparison: bool,
    fragility: Fragility,
    sampling: Sampling,
    export: Export,
}

impl SeismicStudy {
    fn explain(&self, error: FrameError) -> Error {
        let (place, remedy) = match error {
            FrameError::Modal(uq_modal::Error::Dispersion { .. }) => {
                (&self.dispersion_place, "lower the dispersion, or keep more modes")
            }
            FrameError::Linalg(LinalgError::TooFewModes { .. } | LinalgError::TooManyModes { .. })
            | FrameError::Count { .. } => (&self.structure.selection.place, "change the modes or the basis"),
            FrameError::NotHeld
            | FrameError::Linalg(LinalgError::Mechanism { .. } | LinalgError::Singular) => {
                (&self.structure.place, "add supports, and join every mass to a member")
            }
            FrameError::Linalg(LinalgError::Indefinite { .. } | LinalgError::NoMass) => {
                (&self.structure.place, "correct the structure")
            }
            _ => return Error::Other(format!("the nominal structure: {error}")),
        };
        place.fault(error, remedy).into()
    }

    /// The reduced model, and how far it lies from the full one.
    fn reduce(&self) -> Result<(ReducedFrame, Discrepancy), FrameError> {
        let frame = &self.structure.frame;
        let modes = self.structure.selection.request();
        let motion = self.records.strongest();
        let reduced = match self.basis {
            BasisKind::Corrected => {
                let grown = frame.reduce_within(&modes, motion, &self.measures, self.tolerance)?;
                return Ok((grown.frame, grown.discrepancy));
            }
            BasisKind::Modes => frame.reduce(Basis::Modes(modes))?,
            BasisKind::Complete => frame.reduce(Basis::Complete)?,
        };
        let discrepancy =
            Discrepancy::between(&reduced.respond(motion)?, &frame.respond(motion)?, &self.measures)?;
        Ok((reduced, discrepancy))
    }

    fn sampler(&self, reduced: &ReducedFrame) -> Result<Study, FrameError> {
        // A complete basis holds more modes than were asked for.
        let selection = &self.structure.selection;
        let modes_below = |hz: f64| reduced.omega().partition_point(|&omega| omega <= TAU * hz);
        let mut dispersion = self.dispersion;
        dispersion.random_modes =
            dispersion.random_modes.or(selection.count).or(selection.max_hz.map(modes_below));

        let mut model = MixedModel::new(reduced.clone(), dispersion, self.sharing)?;
        if self.stiffness_error == StiffnessError::AsPrinted {
            model = model.as_printed();
        }
        let study = Study::new(model, self.records.motions.clone(), self.measures.clone())?
            .with_free_vibration()
            .with_fragility(self.fragility.scales.clone(), self.fragility.limits.clone())?;
        Ok(if self.has_linear_comparison { study.with_linear_comparison() } else { study })
    }
}

impl Analysis for SeismicStudy {
    fn facts(&self) -> Facts {
        self.describe()
    }

    fn tables(&self) -> &'static [&'static str] {
        &[
            bands::BAND,
            bands::BAND_ERROR,
            bands::CONVERGENCE,
            present::LINEAR_BAND,
            bands::PEAKS,
            nominal::HYSTERESIS,
            curves::TABLE,
            check::TABLE,
        ]
    }

    fn check(&self) -> Result<Findings, Error> {
        self.structure.frame.check().map_err(|error| self.explain(error))?;
        Ok(Findings { warnings: Vec::new(), model: self.structure.model_check()? })
    }

    fn banding(&self) -> Option<BandOptions> {
        Some(self.sampling.banding)
    }

    fn is_shared(&self) -> bool {
        true
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        let explain = |error| self.explain(error);
        let (reduced, discrepancy) = self.reduce().map_err(explain)?;
        let sampler = self.sampler(&reduced).map_err(explain)?;
        let nominal = sampler.nominal_row().map_err(explain)?;
        runner.share(|| reduced.pack());
        let matrices = |id| MATRICES.into_iter().zip(sampler.model().draw(id).matrices()).collect();
        self.export.check_matrices(runner.seed(), matrices)?;

        let mut results = Results::new();
        let layout = sampler.layout();
        let (tally, ending) = runner.tally(&sampler, self.sampling.banding)?;
        let sampled = self.sampling.conclude(&mut results, &tally, ending)?;
        self.add_stability(&mut results);
        self.add_peaks(&mut results, &layout, &nominal, &sampled);
        self.add_spectra(&mut results, &sampler, runner.seed(), &nominal, &sampled);
        self.export.add_matrices(&mut results, runner.seed(), matrices);
        if !layout.fragility.is_empty() {
            let originals = self.records.originals();
            let by_record = ByRecord::count(&originals, &sampler, &tally, runner)?;
            let events = &sampled.band[layout.fragility];
            Curves::new(&self.fragility, events, sampled.successes, &by_record)?.add(&mut results);
        }
        self.add_nominal(&mut results, &reduced, discrepancy).map_err(explain)?;
        if let Some(check) = self.structure.model_check()? {
            modes_used::add_model_check(&mut results, &check);
        }
        Ok(results)
    }

    fn serve(&self, model: &[u8], seed: u64, host: &dyn Host) -> Result<(), Error> {
        let sampler =
            self.sampler(&self.structure.frame.unpack(model)).map_err(|error| self.explain(error))?;
        serve(&sampler, seed, host)
    }
}
