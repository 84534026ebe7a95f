//! `analysis = "seismic"`: floor spectra, drifts and fragility of an uncertain inelastic structure.

mod fragility;
mod frame;
mod laws;
mod records;
mod results;
mod structure;

use std::f64::consts::TAU;

use uq_linalg::Error as LinalgError;
use uq_nonlinear::{
    Basis, Discrepancy, Dispersion, Error, Measures, MixedModel, Motion, ReducedFrame, Sharing, Spectrum,
    Study,
};
use uq_report::significant;
use uq_stats::{BandOptions, QuantileType, Team};

use super::export::Export;
use super::sampling::{self, Settings};
use super::{Analysis, Outcome, modes_used};
use crate::fault::{Failure, Place};
use crate::model::check::{self, Findings};
use crate::model::uncertainty;
use crate::runner::{Runner, serve};
use crate::study::{SampleCount, Section, Value, grid};
use crate::terminal::{Facts, counted};
use fragility::Fragility;
use records::Records;
pub use records::SUSPECT_G;
use structure::Structure;

const KEYS: [&str; 10] = [
    "responses",
    "drifts",
    "base",
    "hz",
    "damping",
    "motion",
    "linear_comparison",
    "fragility",
    "basis",
    "tolerance",
];

#[derive(Clone, Copy, PartialEq)]
enum Vectors {
    Corrected,
    Modes,
    Complete,
}

struct SeismicStudy {
    structure: Structure,
    records: Records,
    hz: Vec<f64>,
    measures: Measures,
    spectrum_name: String,
    vectors: Vectors,
    tolerance: Discrepancy,
    dispersion: Dispersion,
    dispersion_place: Place,
    sharing: Sharing,
    is_printed: bool,
    compares: bool,
    fragility: Fragility,
    settings: Settings,
    export: Export,
}

pub fn read(root: &Section<'_>, samples: &SampleCount) -> Option<Box<dyn Analysis>> {
    let section = root
        .require("seismic", "[seismic]")?
        .table(&[&KEYS[..], &records::KEYS, &sampling::KEYS].concat())?;
    let structure = Structure::read(root, &section);
    let modes = structure.as_ref().and_then(|structure| structure.selection.count);
    let uncertain = root
        .get("uncertainty")
        .and_then(|table| table.table(&["dispersion", "random_modes", "hinges", "stiffness_error"]));
    let dispersion =
        uncertain.as_ref().map(|table| uncertainty::read_dispersion(table, modes)).unwrap_or_default();
    let sharing = uncertain.as_ref().and_then(|table| {
        table.get("hinges")?.choice(&[("shared", Sharing::Shared), ("per-hinge", Sharing::PerHinge)])
    });

    let is_printed = uncertain
        .as_ref()
        .and_then(|table| table.get("stiffness_error")?.choice(&[("scaled", false), ("printed", true)]));
    let hz = section.or(
        "hz",
        (0..=80).map(|k| 0.5 * 10f64.powf(f64::from(k) / 40.0)).collect(),
        grid::frequencies,
    );
    let units = structure.as_ref().and_then(|structure| structure.units);
    let records = Records::read(&section, units, hz.as_ref().and_then(|hz| hz.last().copied()));
    let damping = section.or("damping", 0.05, |ratio| {
        ratio.number_where("from 0 to 1, such as 0.05 for 5 %", |ratio| (0.0..=1.0).contains(&ratio))
    });
    let references = [("absolute", Motion::Absolute), ("relative", Motion::Relative)];
    let reference = section.or("motion", Motion::Absolute, |motion| motion.choice(&references));
    let bases =
        [("corrected", Vectors::Corrected), ("modes", Vectors::Modes), ("complete", Vectors::Complete)];
    let vectors = section.or("basis", Vectors::Corrected, |basis| basis.choice(&bases));
    let tolerance = section.or("tolerance", Discrepancy::new(1e-3, 0.02), |tolerance| {
        let table = tolerance.table(&["displacement", "spectrum"])?;
        Some(Discrepancy::new(
            table.or("displacement", 1e-3, Value::positive)?,
            table.or("spectrum", 0.02, Value::positive)?,
        ))
    });
    let (compares, fragility) =
        (section.or("linear_comparison", false, Value::flag), Fragility::read(&section));
    if is_printed == Some(true) {
        root.reader.warn("With the printed stiffness error, a soft draw can collapse for a negative stiffness alone. Compare with \"scaled\".");
    }
    let mut settings = Settings::read(root, &section, samples)?;
    if section.get("quantile").is_none() {
        settings.banding.kind = QuantileType::IntegerPart;
    }

    let (structure, records, hz, reference) = (structure?, records?, hz?, reference?);
    if structure.extent * records.metres > 1000.0 {
        root.reader.warn(format!(
            "The frame is {} m across. If it is not drawn in metres, set `length_unit`.",
            significant(structure.extent * records.metres, 4)
        ));
    }
    if samples.count < records.motions.len() {
        root.reader
            .warn("There are fewer samples than records, so the last records are left out of the bands.");
    } else if samples.count < 100 * records.motions.len()
        && !samples.count.is_multiple_of(records.motions.len())
    {
        root.reader.warn(
            "The number of samples is no multiple of the number of records, so the first records weigh more.",
        );
    }
    let (floors, drifts) = (structure.floors.len(), structure.drifts.len());
    let measures = Spectrum::new(hz.iter().map(|hz| hz.recip()).collect(), damping?).and_then(|spectrum| {
        records.motions.iter().try_for_each(|motion| spectrum.check_step(motion.step()))?;
        Measures::new(spectrum, 0..floors)
            .with_drifts(floors..floors + drifts)
            .with_motion(reference)
            .with_unit(records.gravity)
    });
    let measures = root.reader.accept(measures.map_err(|error| {
        section.place_of("hz").fault(error, "correct the frequencies, which start above 0")
    }))?;
    let kind = if reference == Motion::Absolute { "absolute" } else { "relative" };
    let (points, fragility) = (floors * hz.len(), fragility?);
    let width =
        points * (1 + usize::from(compares?)) + drifts + 3 + fragility.scales.len() * fragility.limits.len();
    Some(Box::new(SeismicStudy {
        settings: settings.for_rows(&section, samples, width, points)?,
        export: Export::read(root, samples, points)?,
        spectrum_name: format!("{kind} floor spectra at {} % damping", significant(100.0 * damping?, 4)),
        dispersion_place: uncertain.map_or(root.place(), |table| table.place()),
        sharing: sharing.unwrap_or(Sharing::Shared),
        is_printed: is_printed.unwrap_or(false),
        vectors: vectors?,
        tolerance: tolerance?,
        compares: compares?,
        fragility,
        structure,
        records,
        hz,
        measures,
        dispersion,
    }))
}

impl SeismicStudy {
    fn explain(&self, error: Error) -> Failure {
        let (place, remedy) = match error {
            Error::Modal(uq_modal::Error::Dispersion { .. }) => {
                (&self.dispersion_place, "lower the dispersion, or keep more modes")
            }
            Error::Linalg(LinalgError::TooFewModes { .. } | LinalgError::TooManyModes { .. })
            | Error::Count { .. } => (&self.structure.selection.place, "change the modes or the basis"),
            Error::NotHeld | Error::Linalg(LinalgError::Mechanism { .. } | LinalgError::Singular) => {
                (&self.structure.place, "add supports, and join every mass to a member")
            }
            Error::Linalg(LinalgError::Indefinite { .. } | LinalgError::NoMass) => {
                (&self.structure.place, "correct the structure")
            }
            _ => return Failure::Other(format!("the nominal structure: {error}")),
        };
        place.fault(error, remedy).into()
    }

    /// The reduced model, and how far it lies from the full one.
    fn reduce(&self) -> Result<(ReducedFrame, Discrepancy), Error> {
        let (frame, modes, motion) =
            (&self.structure.frame, self.structure.selection.request(), self.records.strongest());
        let reduced = match self.vectors {
            Vectors::Corrected => {
                return frame
                    .reduce_within(&modes, motion, &self.measures, self.tolerance)
                    .map(|growth| (growth.frame, growth.discrepancy));
            }
            Vectors::Modes => frame.reduce(Basis::Modes(modes))?,
            Vectors::Complete => frame.reduce(Basis::Complete)?,
        };
        let discrepancy =
            Discrepancy::between(&reduced.respond(motion)?, &frame.respond(motion)?, &self.measures)?;
        Ok((reduced, discrepancy))
    }

    fn sampler(&self, reduced: &ReducedFrame) -> Result<Study, Error> {
        // A complete basis holds more modes than were asked for.
        let (selection, mut dispersion) = (&self.structure.selection, self.dispersion);
        let below = |hz: f64| reduced.omega().partition_point(|&omega| omega <= TAU * hz);
        dispersion.random_modes = dispersion.random_modes.or(selection.count).or(selection.max_hz.map(below));
        let model = MixedModel::new(reduced.clone(), dispersion, self.sharing)?;
        let study = Study::new(
            if self.is_printed { model.as_printed() } else { model },
            self.records.motions.clone(),
            self.measures.clone(),
        )?;
        let study = study.with_fragility(self.fragility.scales.clone(), self.fragility.limits.clone())?;
        Ok(if self.compares { study.with_linear_comparison() } else { study })
    }
}

impl Analysis for SeismicStudy {
    fn facts(&self) -> Facts {
        let Structure { frame, hinge_names, scattered_laws, floors, damping, .. } = &self.structure;
        let drawn =
            if self.sharing == Sharing::Shared { "one draw for all" } else { "each drawn on its own" };
        vec![
            (
                "Analysis",
                format!("earthquake response, {} band on {}", self.settings.percent(), self.spectrum_name),
            ),
            ("Model", format!("{}, {}", counted(frame.size(), "DOF"), counted(hinge_names.len(), "hinge"))),
            (
                "Hinge scatter",
                if scattered_laws.is_empty() {
                    "none".into()
                } else {
                    format!("of \"{}\"; {drawn}", scattered_laws.join("\", \""))
                },
            ),
            ("Damping", damping.clone()),
            ("Ground", self.records.describe()),
            ("Dispersion", uncertainty::describe(self.dispersion)),
            (
                "Size",
                format!(
                    "{} at {}; {}",
                    counted(floors.len(), "response"),
                    counted(self.hz.len(), "frequency"),
                    self.settings.describe_memory()
                ),
            ),
        ]
    }

    fn tables(&self) -> &'static [&'static str] {
        &[
            "band.csv",
            "band_error.csv",
            "convergence.csv",
            "linear_band.csv",
            "peaks.csv",
            "hysteresis.csv",
            fragility::TABLE,
            check::TABLE,
        ]
    }

    fn check(&self) -> Result<(), Failure> {
        self.structure.frame.check().map_err(|error| self.explain(error))
    }

    fn check_model(&self) -> Result<Findings, Failure> {
        self.structure.check()
    }

    fn banding(&self) -> Option<BandOptions> {
        Some(self.settings.banding)
    }

    fn is_shared(&self) -> bool {
        true
    }

    fn serve(&self, model: &[u8], seed: u64, team: &dyn Team) -> Result<(), Failure> {
        serve(
            &self.sampler(&self.structure.frame.unpack(model)).map_err(|error| self.explain(error))?,
            seed,
            team,
        )
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Outcome, Failure> {
        let (reduced, discrepancy) = self.reduce().map_err(|error| self.explain(error))?;
        let sampler = self.sampler(&reduced).map_err(|error| self.explain(error))?;
        let nominal = sampler.nominal_row().map_err(|error| self.explain(error))?;
        runner.share(|| reduced.pack());
        let (mut outcome, layout, seed) =
            (Outcome::new(Vec::new()), sampler.layout(), runner.monte_carlo.seed());
        let add_matrices = self.export.plan_matrices(seed, |id| {
            Some(uncertainty::MATRICES.into_iter().zip(sampler.model().draw(id).matrices()).collect())
        })?;
        let sampled = self.settings.sample(&mut outcome, runner, &sampler)?;
        self.add_peaks(&mut outcome, &layout, &nominal, &sampled.band, sampled.successes);
        self.add_spectra(&mut outcome, &sampler, seed, &nominal, &sampled);
        add_matrices(&mut outcome);
        self.fragility.add(&mut outcome, &sampled.band[layout.fragility], sampled.successes)?;
        self.add_nominal(&mut outcome, &reduced, discrepancy).map_err(|error| self.explain(error))?;
        if let Some(check) = self.structure.check()?.model {
            modes_used::add_model_check(&mut outcome, &check);
        }
        Ok(outcome)
    }
}
