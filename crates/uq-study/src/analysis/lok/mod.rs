//! `analysis = "lok"`: intervals from what is not known of each part's stiffness.

mod bounds;
mod keys;
mod present;

use uq_linalg::Error as LinalgError;
use uq_lok::{Error as LokError, Interval, Intervals, LokModel, LokOptions, Part};

use super::{Analysis, Kind, modes_used, templates};
use crate::fault::{Error, Place};
use crate::model::labels::SignedRow;
use crate::model::{Findings, Matrices, advice, check};
use crate::outcome::Results;
use crate::run::Runner;
use crate::text::{Facts, counted, percent};
use bounds::Bound;
use present::Presentation;

pub const KIND: Kind = Kind {
    name: "lok",
    keys: keys::KEYS,
    default_samples: 10_000,
    read: |root, samples| Ok(Box::new(LokStudy::read(root, samples)?)),
    templates: templates!["lok.toml", "mass.mtx", "root.mtx", "middle.mtx", "tip.mtx"],
};

/// The most parts among the facts.
const LISTED_PARTS: usize = 12;

struct LokStudy {
    matrices: Matrices,
    /// By part.
    bounds: Vec<Bound>,
    /// Whether the study gives the whole stiffness beside the parts'.
    has_total: bool,
    options: LokOptions,
    statics: Option<Statics>,
    parts_place: Place,
}

struct Statics {
    forces: Vec<(usize, f64)>,
    labels: Vec<String>,
    rows: Vec<SignedRow>,
    place: Place,
}

impl LokStudy {
    fn model(&self) -> Result<LokModel, Error> {
        let mut parts = Vec::new();
        for (part, bound) in self.matrices.parts.iter().zip(&self.bounds) {
            parts.extend(
                part.stiffness.as_ref().map(|matrix| Part::new(&part.name, matrix.values.clone(), bound.lok)),
            );
        }
        let model = LokModel::new(parts).map_err(|error| self.explain(error))?;
        if self.has_total {
            model.check_total(&self.matrices.stiffness.values).map_err(|error| self.explain(error))?;
        }
        Ok(model)
    }

    fn displacements(
        &self,
        model: &LokModel,
        statics: &Statics,
        runner: &Runner<'_>,
    ) -> Result<Intervals, Error> {
        let rows: Vec<usize> = statics.rows.iter().map(|dof| dof.row).collect();
        let found = model.displacements(&statics.forces, &rows, &self.options, runner.monte_carlo);
        let mut found = found.map_err(|error| match error {
            LokError::Free => statics.place.fault(error, "list the supports under `fixed`").into(),
            LokError::Parameter { .. } | LokError::Linalg(LinalgError::Mechanism { .. }) => {
                statics.place.fault(error, "check the loads and the responses").into()
            }
            _ => self.explain(error),
        })?;
        for (interval, dof) in found.intervals.iter_mut().zip(&statics.rows) {
            if dof.sign < 0.0 {
                reverse(interval);
            }
        }
        Ok(found)
    }

    fn explain(&self, error: LokError) -> Error {
        let matrices = &self.matrices;
        let (place, remedy) = match &error {
            LokError::Linalg(cause) => return matrices.sources.explain(cause.clone()),
            LokError::IndefinitePart { part, row } => {
                let matrix = matrices
                    .parts
                    .iter()
                    .find(|own| own.name == *part)
                    .and_then(|part| part.stiffness.as_ref());
                let place =
                    matrix.map_or(self.parts_place.clone(), |matrix| matrix.source.place_of_row(*row));
                (place, "export the part's own elements")
            }
            LokError::Total { row, .. } => (
                matrices.stiffness.source.place_of_row(*row),
                "list every part once; one that has no bound is taken as certain",
            ),
            LokError::NoElasticMode => (matrices.selection.place.clone(), "raise it"),
            LokError::Parameter { .. } => (self.parts_place.clone(), "merge some parts"),
            _ => return Error::other(error),
        };
        place.fault(error, remedy).into()
    }
}

impl Analysis for LokStudy {
    fn facts(&self) -> Facts {
        let probability = percent(self.options.probability, 10);
        let tracking = keys::TRACKINGS.name_of(self.options.tracking);
        let mut facts = vec![
            ("Analysis", format!("lack of knowledge, {probability} intervals, modes by {tracking}")),
            ("Model", format!("{}, {}", self.matrices.describe(), counted(self.bounds.len(), "part"))),
        ];
        for (part, bound) in self.matrices.parts.iter().zip(&self.bounds).take(LISTED_PARTS) {
            facts.push(("Part", format!("{}: {}", part.name, bound.description)));
        }
        facts
    }

    fn tables(&self) -> &'static [&'static str] {
        &[
            "intervals.csv",
            "envelope.csv",
            "shares.csv",
            "static_intervals.csv",
            "static_envelope.csv",
            "static_shares.csv",
            check::TABLE,
        ]
    }

    fn check(&self) -> Result<Findings, Error> {
        self.model()?;
        let modes = self.matrices.modes()?;
        let warnings = advice::on_rounding(&modes).into_iter().collect();
        Ok(Findings { warnings, model: Some(self.matrices.check(&modes, &[])) })
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Results, Error> {
        let model = self.model()?;
        let nominal = model.nominal_modes(&self.matrices.mass.values, &self.matrices.selection.request());
        let nominal = nominal.map_err(|error| self.explain(error))?;
        let modes = nominal.modes();
        let displacements = match &self.statics {
            Some(statics) => Some((statics, self.displacements(&model, statics, runner)?)),
            None => None,
        };
        let frequencies = runner
            .watched(runner.monte_carlo.samples(), |driver| nominal.intervals(&self.options, driver))?;
        let frequencies = frequencies.map_err(|error| self.explain(error))?;

        let mut results = Results::new();
        results.warnings.extend(advice::on_rounding(&modes));
        let parts: Vec<&str> = self.matrices.parts.iter().map(|part| part.name.as_str()).collect();
        Presentation::of_frequencies(&frequencies, &parts, &self.options).add(&mut results);
        if let Some((statics, found)) = &displacements {
            Presentation::of_displacements(found, &statics.labels, &parts, &self.options).add(&mut results);
        }
        modes_used::add_model_check(&mut results, &self.matrices.check(&modes, &[]));
        Ok(results)
    }
}

/// Turns the interval of a displacement into that of the opposite direction.
fn reverse(interval: &mut Interval) {
    interval.nominal = -interval.nominal;
    [interval.lower, interval.upper] = [-interval.upper, -interval.lower];
    interval.envelope = (-interval.envelope.1, -interval.envelope.0);
}
