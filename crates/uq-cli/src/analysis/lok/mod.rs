//! `analysis = "lok"`: intervals from what is not known of each part's stiffness.

mod bounds;
mod results;

use uq_lok::{Error, Interval, Lok, LokModel, LokOptions, Method, Part, Reading, Tracking};
use uq_report::significant;
use uq_stats::samples_needed;

use super::{Analysis, Outcome, modes_used};
use crate::fault::{Failure, Place};
use crate::model::check::{self, Findings};
use crate::model::labels::SignedRow;
use crate::model::{Matrices, advice, matrices, units};
use crate::runner::Runner;
use crate::study::{SampleCount, Section, Value};
use crate::terminal::{self, Facts, counted};

const METHODS: [(&str, Method); 6] = [
    ("automatic", Method::Automatic),
    ("first-order", Method::FirstOrder),
    ("convolution", Method::Convolution),
    ("extension", Method::Extension),
    ("full-solves", Method::FullSolves),
    ("envelope", Method::Envelope),
];
const READINGS: [(&str, Reading); 3] =
    [("split", Reading::Split), ("independent", Reading::Independent), ("scaled", Reading::Scaled)];
const TRACKINGS: [(&str, Tracking); 2] = [("rank", Tracking::Rank), ("shape", Tracking::Shape)];

fn name_of<T: PartialEq>(choices: &[(&'static str, T)], chosen: T) -> &'static str {
    choices.iter().find(|choice| choice.1 == chosen).map_or("", |choice| choice.0)
}

struct LokStudy {
    matrices: Matrices,
    /// By part, with its description.
    loks: Vec<(Lok, String)>,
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

pub fn read(root: &Section<'_>, samples: &SampleCount) -> Option<Box<dyn Analysis>> {
    let model = root.require("model", "[model]").and_then(|model| {
        model.table(&[&["modes", "max_hz", "rigid_body_modes", "units"][..], &matrices::KEYS].concat())
    });
    let matrices = model.as_ref().and_then(|model| {
        model
            .require("parts", "[[model.parts]]")
            .and_then(|_| Matrices::read(model, units::read(root, model)))
    });
    let section = root.require("lok", "[lok]")?.table(&[
        "probability",
        "bounds",
        "method",
        "reading",
        "follow",
        "tolerance",
        "static",
    ])?;
    let mut options = read_options(&section, samples);
    let bounds = section.require("bounds", "bounds = { NAME = 0.08 }");
    let (model, matrices) = (model?, matrices?);
    let statics = section.get("static").and_then(|table| read_statics(&table, &matrices));
    if let Some(part) = matrices.parts.iter().find(|part| part.stiffness.is_none()) {
        return model
            .get("parts")?
            .fail(format!("part \"{}\" has no stiffness", part.name), "give every part its `stiffness`");
    }
    options.rigid_count = matrices.selection.rigid_count;
    let outputs =
        matrices.selection.count.unwrap_or(1).max(statics.as_ref().map_or(0, |statics| statics.rows.len()));
    super::sampling::check_memory(&section, samples, 4 * outputs)?;
    Some(Box::new(LokStudy {
        loks: bounds::read(&bounds?, &matrices.parts)?,
        has_total: model.get("stiffness").is_some(),
        options,
        parts_place: model.place_of("parts"),
        statics,
        matrices,
    }))
}

/// A faulty key is recorded and left at its default.
fn read_options(section: &Section<'_>, samples: &SampleCount) -> LokOptions {
    let mut options = LokOptions::new(
        section.get("probability").and_then(|probability| probability.probability()).unwrap_or(0.99),
    );
    options.method =
        section.get("method").and_then(|method| method.choice(&METHODS)).unwrap_or(options.method);
    options.reading =
        section.get("reading").and_then(|reading| reading.choice(&READINGS)).unwrap_or(options.reading);
    options.tracking =
        section.get("follow").and_then(|follow| follow.choice(&TRACKINGS)).unwrap_or(options.tracking);
    let tolerance = section.get("tolerance").and_then(|value| {
        value.number_where("from 1e-6 to 0.1", |tolerance| (1e-6..=0.1).contains(&tolerance))
    });
    options.tolerance = tolerance.unwrap_or(options.tolerance);
    let needed = samples_needed(options.probability).unwrap_or(0);
    if samples.count < needed && !matches!(options.method, Method::Convolution | Method::Envelope) {
        section.reader.warn(format!(
            "Too few samples for a probability of {}: use at least {needed} samples.",
            options.probability
        ));
    }
    options
}

fn read_statics(value: &Value<'_>, matrices: &Matrices) -> Option<Statics> {
    let table = value.table(&["force", "loads", "responses"])?;
    let row = |dof: &Value<'_>| matrices.row(dof);
    let responses = table
        .require("responses", "responses = [1]")
        .and_then(|list| list.each(|dof| Some((dof.label()?, row(&dof)?))));
    let forces = match table.one_of(&["force", "loads"], "force = 1")? {
        ("force", dof) => row(&dof).map(|dof| vec![(dof.row, dof.sign)])?,
        (_, loads) => loads.each(|load| {
            let load = load.table(&["dof", "amplitude"])?;
            let dof = row(&load.require("dof", "dof = 1")?);
            let amplitude = load.or("amplitude", 1.0, Value::number);
            Some((dof?.row, dof?.sign * amplitude?))
        })?,
    };
    let (labels, rows) = responses?.into_iter().unzip();
    Some(Statics { forces, labels, rows, place: value.place() })
}

impl LokStudy {
    fn model(&self) -> Result<LokModel, Failure> {
        let parts = self.matrices.parts.iter().zip(&self.loks);
        let parts = parts.filter_map(|(part, (lok, _))| {
            Some(Part::new(&part.name, part.stiffness.as_ref()?.values.clone(), *lok))
        });
        let model = LokModel::new(parts.collect()).map_err(|error| self.explain(error))?;
        if self.has_total {
            model.check_total(&self.matrices.stiffness.values).map_err(|error| self.explain(error))?;
        }
        Ok(model)
    }

    fn explain(&self, error: Error) -> Failure {
        let file_of = |name: &str| {
            self.matrices.parts.iter().find(|part| part.name == name).and_then(|part| part.stiffness.as_ref())
        };
        let (place, remedy) = match &error {
            Error::Linalg(cause) => return self.matrices.sources.explain(cause.clone()),
            Error::IndefinitePart { part, row } => (
                file_of(part).map_or(self.parts_place.clone(), |file| file.source.place_of_row(*row)),
                "export the part's own elements",
            ),
            Error::Total { row, .. } => (
                self.matrices.stiffness.source.place_of_row(*row),
                "list every part once; one that has no bound is taken as certain",
            ),
            Error::Parameter { .. } => (self.parts_place.clone(), "merge some parts"),
            _ => return Failure::other(error),
        };
        place.fault(error, remedy).into()
    }
}

impl Analysis for LokStudy {
    fn facts(&self) -> Facts {
        let percent = significant(100.0 * self.options.probability, 10);
        let mut facts = vec![
            (
                "Analysis",
                format!(
                    "lack of knowledge, {percent} % intervals, modes by {}",
                    name_of(&TRACKINGS, self.options.tracking)
                ),
            ),
            ("Model", format!("{}, {}", self.matrices.describe(), counted(self.loks.len(), "part"))),
        ];
        facts.extend(
            self.matrices
                .parts
                .iter()
                .zip(&self.loks)
                .take(12)
                .map(|(part, (_, described))| ("Part", format!("{}: {described}", part.name))),
        );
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

    fn check(&self) -> Result<(), Failure> {
        self.model().map(drop)
    }

    fn check_model(&self) -> Result<Findings, Failure> {
        let modes = self.matrices.modes()?;
        let warnings = advice::on_rounding(&modes).into_iter().collect();
        Ok(Findings { warnings, model: Some(self.matrices.check(&modes, &[])) })
    }

    fn run(&self, runner: &Runner<'_>) -> Result<Outcome, Failure> {
        let monte_carlo = runner.monte_carlo;
        let model = self.model()?;
        let modes = self.matrices.modes()?;
        let count = modes.omega().len() - modes.rigid_count();
        if count == 0 {
            return Err(self
                .matrices
                .selection
                .place
                .fault("no elastic mode lies below this frequency", "raise it")
                .into());
        }
        let mut outcome = Outcome::new(advice::on_rounding(&modes).into_iter().collect());
        let names: Vec<&str> = self.matrices.parts.iter().map(|part| part.name.as_str()).collect();
        let displacements = self.statics.as_ref().map(|statics| {
            let rows: Vec<usize> = statics.rows.iter().map(|dof| dof.row).collect();
            model.displacements(&statics.forces, &rows, &self.options, monte_carlo).map_err(|error| {
                match error {
                    Error::Free => statics.place.fault(error, "list the supports under `fixed`").into(),
                    Error::Parameter { .. } | Error::Linalg(uq_linalg::Error::Mechanism { .. }) => {
                        statics.place.fault(error, "check the loads and the responses").into()
                    }
                    _ => self.explain(error),
                }
            })
        });
        let displacements = displacements.transpose()?;
        let frequencies = terminal::with_progress(monte_carlo.samples(), monte_carlo, |driver| {
            model.frequencies(&self.matrices.mass.values, count, &self.options, driver)
        });
        results::add_frequencies(
            &mut outcome,
            &frequencies.map_err(|error| self.explain(error))?,
            &names,
            &self.options,
        );
        if let Some((mut found, statics)) = displacements.zip(self.statics.as_ref()) {
            let reversed = found.intervals.iter_mut().zip(&statics.rows).filter(|(_, dof)| dof.sign < 0.0);
            reversed.for_each(|(interval, _)| reverse(interval));
            results::add_displacements(&mut outcome, &found, &statics.labels, &names, &self.options);
        }
        modes_used::add_model_check(&mut outcome, &self.matrices.check(&modes, &[]));
        Ok(outcome)
    }
}

/// Turns the interval of a displacement into that of the opposite direction.
fn reverse(interval: &mut Interval) {
    interval.nominal = -interval.nominal;
    [interval.lower, interval.upper] = [-interval.upper, -interval.lower];
    interval.envelope = (-interval.envelope.1, -interval.envelope.0);
}
