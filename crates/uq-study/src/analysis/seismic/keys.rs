//! The `[seismic]` table, and the `[uncertainty]` of an earthquake study.

use uq_nonlinear::{Discrepancy, Measures, Motion, Sharing, Spectrum};
use uq_stats::QuantileType;

use super::fragility::{FRAGILITY, Fragility};
use super::frame::FRAME;
use super::gauges::{DRIFTS, RESPONSES};
use super::laws::HINGES;
use super::records::{self, Records};
use super::structure::{BASE, MODEL, Structure};
use super::{BasisKind, SeismicStudy, StiffnessError, gravity};
use crate::analysis::export::{EXPORT, Export};
use crate::keys::*;
use crate::model::excitation::MOTIONS;
use crate::model::uncertainty::{MODELLING_ERROR_KEYS, read_dispersion};
use crate::model::units::UNITS;
use crate::run::sampling::{LIMIT, LONG_RUN_KEYS, PROBABILITY, SampleCount, Sampling, quantile_key};

const SHARING: Defaulted<Choice<Sharing>> = key(
    "hinges",
    Choice(&[("shared", Sharing::Shared), ("per-hinge", Sharing::PerHinge)]),
    "Whether one draw of a law's parameters serves all its hinges.",
)
.or(Sharing::Shared);
const STIFFNESS_ERROR: Defaulted<Choice<StiffnessError>> = key(
    "stiffness_error",
    Choice(&[("scaled", StiffnessError::Scaled), ("printed", StiffnessError::AsPrinted)]),
    "Whether the error scales the yielded stiffness too, or is added whole as in the paper.",
)
.or(StiffnessError::Scaled);
const UNCERTAINTY: Key<Table> =
    key("uncertainty", Table(&[&MODELLING_ERROR_KEYS, &SHARING, &STIFFNESS_ERROR]), "What is uncertain.");

const ON_DISPLACEMENT: Defaulted<Number> =
    key("displacement", Number::POSITIVE, "On the displacements.").or(1e-3);
const ON_SPECTRUM: Defaulted<Number> = key("spectrum", Number::POSITIVE, "On the spectra.").or(0.02);

const HZ: Key<Grid> =
    key("hz", Grid, "The frequencies of the floor spectra's oscillators.").unless_given("0.5 to 50");
const DAMPING: Defaulted<Number> = key(
    "damping",
    Number::at_least(0.0).at_most(1.0).hinting(", such as 0.05 for 5 %"),
    "Their damping ratio.",
)
.or(0.05);
const MOTION: Defaulted<Choice<Motion>> =
    key("motion", MOTIONS, "The acceleration that drives them. The paper's Eq. 18 has the relative one.")
        .or(Motion::Absolute);
const LINEAR_COMPARISON: Defaulted<Flag> =
    key("linear_comparison", Flag, "Adds the bands with hinges that keep their initial slopes.").or(false);
const BASIS: Defaulted<Choice<BasisKind>> = key(
    "basis",
    Choice(&[
        ("corrected", BasisKind::Corrected),
        ("modes", BasisKind::Modes),
        ("complete", BasisKind::Complete),
    ]),
    "The reduced basis: modes with a static correction, modes alone as in the paper, or all of up to 6,000 \
     DOFs.",
)
.or(BasisKind::Corrected);
const TOLERANCE: Key<Table> = key(
    "tolerance",
    Table(&[&ON_DISPLACEMENT, &ON_SPECTRUM]),
    "The correction grows until the nominal response to the strongest record is this close to the full \
     model's.",
)
.unless_given("0.001 and 0.02");
const QUANTILE: Defaulted<Choice<QuantileType>> = quantile_key(QuantileType::IntegerPart);

const SEISMIC: Required<Table> = key(
    "seismic",
    Table(&[
        &records::KEYS,
        &BASE,
        &gravity::KEYS,
        &RESPONSES,
        &HZ,
        &DAMPING,
        &MOTION,
        &DRIFTS,
        &FRAGILITY,
        &LINEAR_COMPARISON,
        &BASIS,
        &TOLERANCE,
        &PROBABILITY,
        &QUANTILE,
        &LIMIT,
    ]),
    "The records, and what is observed.",
)
.required("[seismic]");

pub const KEYS: Table =
    Table(&[&UNITS, &FRAME, &MODEL, &HINGES, &UNCERTAINTY, &SEISMIC, &EXPORT, &LONG_RUN_KEYS]);

/// A row holds the ductility, a collapse and a subdivided step beside its spectra, drifts and fragility.
const SINGLE_OUTPUTS: usize = 3;

impl SeismicStudy {
    pub fn read(root: &Section, samples: &SampleCount) -> Read<Self> {
        let section = SEISMIC.read(root)?;
        let structure = Structure::read(root, &section);
        let known = structure.as_ref().ok();
        let uncertainty = UNCERTAINTY.read(root).unwrap_or_else(|| root.emptied());
        let dispersion = read_dispersion(&uncertainty, known.and_then(|structure| structure.selection.count));
        let hz = HZ.read(&section).unwrap_or_else(usual_frequencies);
        let records = Records::read(&section, known.and_then(|structure| structure.units), hz[hz.len() - 1]);
        let fragility = Fragility::read(&section);
        let stiffness_error = STIFFNESS_ERROR.read(&uncertainty);
        if stiffness_error == StiffnessError::AsPrinted {
            root.reader.warn(
                "With the printed stiffness error, a soft draw can collapse for a negative stiffness alone. \
                 Compare with \"scaled\".",
            );
        }
        let sampling = Sampling::read(root, &section, samples, QUANTILE.read(&section));
        let structure = structure?;
        let records = records?;
        let fragility = fragility?;
        root.reader.warn_of_all(records.warning_of_length(structure.extent));
        root.reader.warn_of_all(records.warning_of_turns(samples.count));

        let damping = DAMPING.read(&section);
        let motion = MOTION.read(&section);
        let measures =
            measures(&structure, &records, &hz, damping).map(|measures| measures.with_motion(motion));
        let measures = measures
            .map_err(|error| HZ.place(&section).fault(error, "correct the frequencies, which start above 0"));
        let measures = root.reader.accept(measures)?;

        let has_linear_comparison = LINEAR_COMPARISON.read(&section);
        let points = structure.floors.len() * hz.len();
        let spectra = if has_linear_comparison { 2 * points } else { points };
        let width = spectra + structure.drifts.len() + SINGLE_OUTPUTS + fragility.event_count();
        let tolerance = TOLERANCE.read(&section).unwrap_or_else(|| section.emptied());
        Ok(Self {
            sampling: sampling.for_rows(&section, samples, width, points)?,
            export: Export::read(root, samples, points)?,
            basis: BASIS.read(&section),
            tolerance: Discrepancy::new(ON_DISPLACEMENT.read(&tolerance), ON_SPECTRUM.read(&tolerance)),
            sharing: SHARING.read(&uncertainty),
            dispersion_place: uncertainty.place(),
            structure,
            records,
            hz,
            damping,
            motion,
            measures,
            dispersion,
            stiffness_error,
            has_linear_comparison,
            fragility,
        })
    }
}

/// Forty to a decade, from 0.5 to 50 Hz.
fn usual_frequencies() -> Vec<f64> {
    (0..=80).map(|k| 0.5 * 10f64.powf(f64::from(k) / 40.0)).collect()
}

fn measures(
    structure: &Structure,
    records: &Records,
    hz: &[f64],
    damping: f64,
) -> Result<Measures, uq_nonlinear::Error> {
    let spectrum = Spectrum::new(hz.iter().map(|hz| hz.recip()).collect(), damping)?;
    for motion in &records.motions {
        spectrum.check_step(motion.step())?;
    }
    let floors = structure.floors.len();
    Measures::new(spectrum, 0..floors)
        .with_drifts(floors..floors + structure.drifts.len())
        .with_unit(records.gravity)
}
