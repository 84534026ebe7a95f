//! The `[frf]` table.

use std::f64::consts::TAU;

use uq_modal::{Frf, Mat, c64};

use super::FrfStudy;
use super::variance_split::{VARIANCE_SPLIT, VarianceSplit};
use crate::analysis::export::{EXPORT, Export};
use crate::keys::*;
use crate::model::assembly::OUTPUTS;
use crate::model::excitation::{
    BASE_KEYS, Drive, Excitation, FORCE_KEYS, LoadKeys, Pattern, QUANTITY, RESPONSES_OR_OUTPUTS,
};
use crate::model::uncertainty::{UNCERTAINTY, Uncertainty};
use crate::model::units::UNITS;
use crate::model::{MODEL, ModelDraft, Problem};
use crate::run::sampling::{LIMIT, LONG_RUN_KEYS, PROBABILITY, QUANTILE, SampleCount, Sampling};

pub(super) const HZ: Required<Grid> = key(
    "hz",
    Grid,
    "The frequencies. A range takes a `step`, or `points` with a `spacing` of `\"linear\"` or `\"log\"`.",
)
.required("hz = { from = 1.0, to = 500.0, step = 1.0 }");
const PHASE: Defaulted<Number> = key("phase_deg", Number::ANY, "Its phase, in degrees.").or(0.0);
pub(super) const LOADS: LoadKeys = LoadKeys::new(
    "The DOF of a unit force. A list gives an FRF for each force, named `response/force`.",
    Table(&[&FORCE_KEYS, &PHASE]),
    Table(&[&BASE_KEYS, &PHASE]),
);

pub const FRF: Required<Table> = key(
    "frf",
    Table(&[&HZ, &RESPONSES_OR_OUTPUTS, &LOADS, &QUANTITY, &PROBABILITY, &QUANTILE, &LIMIT, &VARIANCE_SPLIT]),
    "The frequency response.",
)
.required("[frf]");

pub const KEYS: Table = Table(&[&UNITS, &MODEL, &UNCERTAINTY, &FRF, &EXPORT, &LONG_RUN_KEYS]);

/// The analyses that build on an FRF take no assembly, and so no outputs.
pub(super) const OWN_KEYS: Table = Table(&[&KEYS, &OUTPUTS]);

impl FrfStudy {
    /// For an analysis that finds the modelling errors from measurements, as dispersions.
    pub fn read_to_fit(root: &Section, samples: &SampleCount) -> Read<Self> {
        let study = Self::read(root, samples)?;
        let uncertainty = &study.problem.uncertainty;
        if uncertainty.scatter != [0.0; 3] {
            root.reader.report(
                uncertainty.scatter_place.fault("this analysis takes no `scatter`", "give a `dispersion`"),
            );
        }
        Ok(study)
    }

    pub fn read(root: &Section, samples: &SampleCount) -> Read<Self> {
        let model = ModelDraft::read(root);
        let uncertainty = Uncertainty::read(root, &model);
        let section = FRF.read(root)?;
        let sampling = Sampling::read(root, &section, samples, QUANTILE.read(&section));
        let split = VarianceSplit::read(&section, &uncertainty);
        let hz = HZ.read(&section);
        let (excitation, drives) = Excitation::read(&section, &model, &LOADS)?;
        let hz = hz?;

        let has_separate_forces = LOADS.force.is_in(&section);
        let amplitudes: Vec<c64> = drives.iter().map(complex_amplitude).collect();
        let mut frf = Frf::new(hz.iter().map(|hz| TAU * hz).collect(), excitation.quantity);
        if !has_separate_forces {
            let one_case = Mat::from_fn(amplitudes.len(), 1, |load, _| amplitudes[load]);
            frf = frf.and_then(|frf| frf.with_load_cases(one_case));
        }
        let grid = HZ.need(&section)?;
        let frf = grid.accept(frf, "correct the frequencies")?;

        let names = curve_names(&excitation, has_separate_forces);
        let points = hz.len() * names.len();
        let export = Export::read(root, samples, points)?;
        let sampling = sampling.for_rows(&section, samples, points + names.len(), points)?;
        let top_omega = TAU * hz[hz.len() - 1];
        Ok(Self {
            problem: Problem {
                model: model.complete()?,
                uncertainty,
                excitation,
                top_omega,
                needs_energy_shares: false,
            },
            frf,
            hz,
            hz_place: grid.place(),
            names,
            sampling,
            is_per_unit_load: has_separate_forces || amplitudes == [c64::ONE],
            split: split?,
            export,
        })
    }
}

pub(super) fn complex_amplitude(drive: &Drive) -> c64 {
    c64::from_polar(drive.amplitude, PHASE.read(&drive.table).to_radians())
}

/// The responses' labels; with several separate forces, `response/force`.
fn curve_names(excitation: &Excitation, has_separate_forces: bool) -> Vec<String> {
    let responses = excitation.response_labels();
    if !has_separate_forces || excitation.loads.len() == 1 {
        return responses;
    }
    let mut names = Vec::new();
    for force in excitation.loads.iter().filter_map(Pattern::force) {
        names.extend(responses.iter().map(|response| format!("{response}/{}", force.label)));
    }
    names
}
